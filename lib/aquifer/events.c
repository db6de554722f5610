#include "events.h"

/* A reading this soon after a change, as a share of its time, was meant to be at that moment. */
static const double SIMULTANEOUS = 1e-9;

psc_status psc_events_new(psc_scope *scope, const psc_pumping *pumping, size_t tests,
                          psc_events *e) {
  *e = (psc_events){.pumping = pumping};
  PSC_NEW(scope, e->rows, pumping->count);
  PSC_NEW(scope, e->run_starts, pumping->count + 1);
  PSC_NEW(scope, e->first_run, tests + 1);

  for (size_t p = 0; p < pumping->count; p++) {
    if (psc_rate_change(pumping, p) == 0 && !(pumping->volume && pumping->volume[p] != 0)) continue;
    const size_t before = e->count ? e->rows[e->count - 1] : p;
    if (e->count == 0 || pumping->test[before] != pumping->test[p] ||
        pumping->well[before] != pumping->well[p]) {
      e->run_starts[e->run_count++] = e->count;
      e->first_run[pumping->test[p] + 1]++;
    }
    e->rows[e->count++] = p;
  }

  e->run_starts[e->run_count] = e->count;
  for (size_t test = 0; test < tests; test++) e->first_run[test + 1] += e->first_run[test];
  return PSC_OK;
}

size_t psc_end_of_felt(const psc_events *e, size_t run, double time) {
  size_t low = e->run_starts[run], high = e->run_starts[run + 1];
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (time - psc_event_start(e, middle) > SIMULTANEOUS * time)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}
