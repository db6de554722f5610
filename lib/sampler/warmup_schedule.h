/* The stages of HMC's warm-up, as in Stan, counted in steps.
 *
 *     | initial buffer | window | window ...   | final buffer |
 *
 * In the initial buffer a chain comes down from its dispersed start. Each window gathers states,
 * and ends with a new metric, length of trajectory and guide. The final buffer settles the step
 * size. */
#ifndef PERMSCOPE_SAMPLER_WARMUP_SCHEDULE_H
#define PERMSCOPE_SAMPLER_WARMUP_SCHEDULE_H

#include <permscope/sampler/hmc.h>

/* From `start` up to, but not with, `end`. */
typedef struct {
  uint64_t start, end;
} psc_step_range;

enum { PSC_MOST_WINDOWS = 48 };

typedef struct {
  uint64_t length, initial_buffer;
  size_t window_count;
  psc_step_range windows[PSC_MOST_WINDOWS]; /* the last one first */
  uint64_t review; /* the last window's guide is judged after so many steps; 0 for never */
} psc_warmup_schedule;

psc_warmup_schedule psc_warmup_schedule_of(uint64_t length, const psc_hmc_tuning *tuning);
/* The window that holds a step; NULL in the buffers. */
const psc_step_range *psc_window_of(const psc_warmup_schedule *schedule, uint64_t index);

#endif
