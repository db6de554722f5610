/* The rows of the pumping table that change anything, in runs of one well in one test. */
#ifndef PERMSCOPE_AQUIFER_EVENTS_H
#define PERMSCOPE_AQUIFER_EVENTS_H

#include <permscope/problem.h>

typedef struct {
  const psc_pumping *pumping;
  size_t count, *rows;
  size_t run_count, *run_starts; /* into `rows`, and one more for the end */
  size_t *first_run;             /* by test, and one more */
} psc_events;

psc_status psc_events_new(psc_scope *scope, const psc_pumping *pumping, size_t tests,
                          psc_events *events);
/* One past the last event of a run that a reading at `time` has felt. */
size_t psc_end_of_felt(const psc_events *events, size_t run, double time);

static inline double psc_event_start(const psc_events *events, size_t event) {
  return events->pumping->start[events->rows[event]];
}

static inline size_t psc_event_well(const psc_events *events, size_t event) {
  return events->pumping->well[events->rows[event]];
}

#endif
