/* A forecast: the plan solved for each member, and what the members agree on. */
#include "parts.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>

psc_range psc_range_of(size_t draws, const double *values, size_t stride, double *work) {
  for (size_t d = 0; d < draws; d++) work[d] = values[d * stride];
  gsl_sort(work, 1, draws);
  return (psc_range){gsl_stats_mean(work, 1, draws),
                     gsl_stats_quantile_from_sorted_data(work, 1, draws, 0.025),
                     gsl_stats_quantile_from_sorted_data(work, 1, draws, 0.975)};
}

static bool breaks(const psc_bounds *bounds, size_t reading, double value) {
  return (bounds->given[PSC_LIMIT][reading] && value > bounds->value[PSC_LIMIT][reading]) ||
         (bounds->given[PSC_TARGET][reading] && value < bounds->value[PSC_TARGET][reading]);
}

static psc_status describe(psc_scope *scope, psc_forecast *forecast) {
  const size_t count = forecast->site.readings.count, draws = forecast->draws;
  double *work;
  PSC_NEW(scope, work, draws);
  PSC_NEW(scope, forecast->mean, count);
  PSC_NEW(scope, forecast->lower, count);
  PSC_NEW(scope, forecast->upper, count);
  PSC_NEW(scope, forecast->failing, count);

  for (size_t r = 0; r < count; r++) {
    const psc_range range = psc_range_of(draws, forecast->values + r, count, work);
    forecast->mean[r] = range.mean;
    forecast->lower[r] = range.lower;
    forecast->upper[r] = range.upper;
    for (size_t d = 0; d < draws; d++)
      forecast->failing[r] += breaks(&forecast->bounds, r, work[d]);
    forecast->failing[r] /= (double)draws;
  }
  return PSC_OK;
}

static psc_status predict(psc_scope *scope, const psc_ensemble *ensemble, psc_prediction_spec spec,
                          double **values) {
  PSC_TRY(psc_ensemble_predict(scope, ensemble, spec, values));
  psc_add_model_error(ensemble, spec, *values);
  return PSC_OK;
}

static bool needs_linear_part(const psc_plan *plan) {
  bool bounded = false;
  for (size_t r = 0; r < plan->problem.readings.count; r++)
    bounded |= psc_is_bounded(&plan->bounds, r);
  return bounded && plan->problem.scalar_priors[PSC_LOG_WELL_LOSS].count > 0;
}

psc_status psc_forecast_make(psc_scope *scope, const psc_inference *study, const psc_plan *plan,
                             psc_forecast_spec spec, psc_forecast *forecast) {
  psc_ensemble ensemble;
  PSC_TRY(psc_ensemble_new(scope, study, &plan->problem, spec.draws, &ensemble));
  *forecast = (psc_forecast){.bounds = plan->bounds,
                             .posterior = study->chains->sampled->posterior,
                             .ensemble = ensemble.fingerprint,
                             .draws = ensemble.count,
                             .confidence = spec.confidence};
  PSC_TRY(psc_plan_domain(scope, &ensemble, plan, &forecast->site));

  psc_prediction_spec asked = {&forecast->site, ensemble.count, spec.seed, .linear = false};
  PSC_TRY(predict(scope, &ensemble, asked, &forecast->values));
  PSC_TRY(describe(scope, forecast));

  double *linear = forecast->values;
  asked.linear = true;
  if (needs_linear_part(plan)) PSC_TRY(predict(scope, &ensemble, asked, &linear));
  PSC_TRY(psc_find_largest_rates(scope, plan, linear, forecast));

  if (spec.maps) PSC_TRY(psc_map_forecast(scope, &ensemble, spec, forecast));
  PSC_TRY(psc_forecast_tell(scope, &ensemble, forecast));
  return psc_forecast_warn(scope, &ensemble, forecast);
}
