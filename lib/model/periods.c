/* Cuts series into periods, and states the priors of their offsets. */
#include "periods.h"

#include <permscope/model/timing.h>
#include <permscope/problem/curves.h>

/* In seconds. Half of all offsets are under 5 s, 95 % under 2 minutes, and 99 % under 10. */
static const double OFFSET_SD = 5, OFFSET_TAILS = 2.5;

typedef struct {
  const psc_problem *problem;
  psc_restart *restarts;
  size_t restart_count;
  psc_series_period *periods;
  size_t count;
} cutter;

static void cut_series(cutter *c, size_t restart, const size_t *order, size_t count) {
  const psc_readings *readings = &c->problem->readings;
  const size_t test = readings->test[*order], first = restart;
  bool follows = false;
  size_t k = 0;
  while (restart < c->restart_count && c->restarts[restart].test == test) {
    const psc_restart *own = &c->restarts[restart], *next = own,
                      *end = c->restarts + c->restart_count;
    while (next < end && next->test == test && next->time == own->time) next++;
    const bool last = next == end || next->test != test;
    while (k < count && readings->time[order[k]] <= own->time) k++;
    size_t within = 0;
    while (k + within < count && (last || readings->time[order[k + within]] <= next->time))
      within++;

    const bool starts = own->time == psc_pump_start(c->problem, test, own->well);
    if (within > 0)
      c->periods[c->count++] = (psc_series_period){within,
                                                   order + k,
                                                   own->time,
                                                   own->well,
                                                   starts ? PSC_TIME_OFFSET : PSC_CHANGE_OFFSET,
                                                   restart == first,
                                                   follows};
    follows = within > 0;
    restart = (size_t)(next - c->restarts);
  }
}

psc_status psc_series_periods_new(psc_scope *scope, const psc_problem *problem,
                                  psc_series_period **periods, size_t *count) {
  const psc_pumping *pumping = &problem->pumping;
  cutter c = {.problem = problem};
  psc_curves curves;
  bool *slugged;
  PSC_TRY(psc_curves_new(scope, &problem->readings, &curves));
  PSC_TRY(psc_restarts_new(scope, pumping, &c.restarts, &c.restart_count));
  PSC_NEW(scope, c.periods, problem->readings.count);
  PSC_NEW(scope, slugged, problem->test_count);
  for (size_t p = 0; pumping->volume && p < pumping->count; p++)
    slugged[pumping->test[p]] |= pumping->volume[p] != 0;

  for (size_t s = 0, restart = 0; s < curves.count; s++) {
    const size_t *order = curves.order + curves.starts[s], test = problem->readings.test[*order];
    while (restart < c.restart_count && c.restarts[restart].test < test) restart++;
    if (!slugged[test]) cut_series(&c, restart, order, curves.starts[s + 1] - curves.starts[s]);
  }
  *periods = c.periods;
  *count = c.count;
  return PSC_OK;
}

static psc_status state(psc_scope *scope, psc_unknown unknown, size_t well, psc_problem *problem) {
  psc_scalar_prior *prior = &problem->scalar_priors[unknown];
  if (prior->count == 0) PSC_TRY(psc_scalar_prior_new(scope, problem->point_count, 0, 0, prior));
  prior->sd[well] = OFFSET_SD;
  prior->tails = OFFSET_TAILS;
  return PSC_OK;
}

static bool any_fitted(const psc_readings *readings, const psc_series_period *period) {
  for (size_t k = 0; k < period->count; k++)
    if (readings->use[period->readings[k]]) return true;
  return false;
}

psc_status psc_state_offsets(psc_scope *scope, psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  if (problem->errors != PSC_CORRELATED || !problem->near_field || problem->steady ||
      !readings->observed)
    return PSC_OK;
  psc_scope *scratch = psc_scope_child(scope);
  psc_series_period *periods;
  size_t count;
  bool *seen_elsewhere; /* by well: its start is read in other wells */
  PSC_NEED(scratch);
  PSC_TRY(psc_series_periods_new(scratch, problem, &periods, &count));
  PSC_NEW(scratch, seen_elsewhere, problem->point_count);

  for (const psc_series_period *period = periods; period < periods + count; period++) {
    if (!any_fitted(readings, period)) continue;
    PSC_TRY(state(scope, period->offset, period->pumped, problem));
    seen_elsewhere[period->pumped] |=
        period->offset == PSC_TIME_OFFSET && !psc_is_own_start(readings, period);
  }
  /* A pumped well's clock can be told from its pump's only by other wells. */
  for (const psc_series_period *period = periods; period < periods + count; period++)
    if (seen_elsewhere[period->pumped] && psc_is_own_start(readings, period) &&
        any_fitted(readings, period))
      PSC_TRY(state(scope, PSC_CLOCK_OFFSET, period->pumped, problem));
  psc_scope_free(scratch);
  return PSC_OK;
}
