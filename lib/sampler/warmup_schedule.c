#include "warmup_schedule.h"

static uint64_t share_of(uint64_t steps, double share) {
  return (uint64_t)((double)steps * share);
}

psc_warmup_schedule psc_warmup_schedule_of(uint64_t length, const psc_hmc_tuning *tuning) {
  const uint64_t final_buffer = share_of(length, tuning->final_buffer),
                 after_review = final_buffer / 2;
  psc_warmup_schedule schedule = {
      .length = length,
      .review = after_review >= tuning->fewest_states ? length - after_review : 0};

  uint64_t end = length - final_buffer;
  do {
    const psc_step_range window = {share_of(end, tuning->window_start), end};
    schedule.windows[schedule.window_count++] = window;
    end = window.start;
  } while (end >= tuning->longest_initial_buffer && schedule.window_count < PSC_MOST_WINDOWS);
  schedule.initial_buffer = end;
  return schedule;
}

const psc_step_range *psc_window_of(const psc_warmup_schedule *schedule, uint64_t index) {
  for (size_t w = 0; w < schedule->window_count; w++)
    if (index >= schedule->windows[w].start && index < schedule->windows[w].end)
      return &schedule->windows[w];
  return NULL;
}
