/* What a draw says of the ground: which parts its model has, and how far a drawdown spreads. */
#include <permscope/draws.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* A leaky aquifer's cone stops at about this many leakage factors, sqrt(T c). */
static const double LEAKAGE_FACTORS = 2;

double psc_draw_value(const psc_draws *draws, const psc_draw *draw, psc_unknown unknown,
                      double otherwise) {
  const psc_scalar_prior *stated = &draws->source.problem->scalar_priors[unknown];
  const double *values = draw->values[unknown];
  if (!values && stated->count > 0) values = stated->mean;
  return psc_has_value(unknown, values) ? *values : otherwise;
}

double psc_draws_share(const psc_draws *draws, psc_unknown unknown) {
  double count = 0;
  for (size_t k = 0; k < draws->count; k++)
    count += !isnan(psc_draw_value(draws, &draws->draws[k], unknown, NAN));
  return count / (double)draws->count;
}

psc_straight_boundary psc_draw_boundary(const psc_draws *draws, const psc_draw *draw) {
  const psc_problem *problem = draws->source.problem;
  const double barrier = psc_draw_value(draws, draw, PSC_LOG_BARRIER_DISTANCE, NAN),
               log_distance = psc_draw_value(draws, draw, PSC_LOG_RIVER_DISTANCE, barrier);
  if (isnan(log_distance)) return (psc_straight_boundary){PSC_NO_BOUNDARY, .offset = INFINITY};

  const size_t origin = problem->pumping.well[0];
  const double angle = psc_draw_value(draws, draw, PSC_BOUNDARY_DIRECTION, 0);
  return (psc_straight_boundary){.kind = isnan(barrier) ? PSC_RIVER : PSC_BARRIER,
                                 .normal = {cos(angle), sin(angle)},
                                 .offset = exp(log_distance) + cos(angle) * problem->x[origin] +
                                           sin(angle) * problem->y[origin]};
}

static bool lies_under_an_aquitard(const psc_stack *stack) {
  bool any = false;
  for (size_t k = 0; k < stack->pumped; k++) any |= stack->kind[k] == PSC_AQUITARD_LAYER;
  return any;
}

/* The pumped aquifer's storage that has come into play after `time`. */
static double storage_after(const psc_draws *draws, const psc_draw *draw, double time) {
  const psc_problem *problem = draws->source.problem;
  const double delayed = exp(psc_draw_value(draws, draw, PSC_LOG_DELAYED_STORAGE, -INFINITY)),
               delay = exp(psc_draw_value(draws, draw, PSC_LOG_DELAY, 0)),
               yield = exp(psc_draw_value(draws, draw, PSC_LOG_SPECIFIC_YIELD, -INFINITY));
  return exp(psc_draw_value(draws, draw, PSC_LOG_STORAGE, log(problem->storage))) +
         delayed * time / (time + delay) + (lies_under_an_aquitard(&problem->stack) ? 0 : yield);
}

psc_status psc_draws_reach(psc_scope *scope, const psc_draws *draws, double time, double quantile,
                           double *reach) {
  double *reaches;
  PSC_NEW(scope, reaches, draws->count);
  for (size_t k = 0; k < draws->count; k++) {
    const psc_draw *draw = &draws->draws[k];
    const double stretch = exp(fabs(psc_draw_value(draws, draw, PSC_LOG_ANISOTROPY, 0)) / 2);
    const double resistance = exp(psc_draw_value(draws, draw, PSC_LOG_RESISTANCE, INFINITY));
    reaches[k] = sqrt(stretch * exp(draw->kappa.mean) *
                      fmin(time / storage_after(draws, draw, time),
                           LEAKAGE_FACTORS * LEAKAGE_FACTORS * resistance));
  }
  gsl_sort(reaches, 1, draws->count);
  *reach = reaches[(size_t)(quantile * (double)(draws->count - 1))];
  return PSC_OK;
}
