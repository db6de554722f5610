/* A forecast: the plan solved for each draw, and what the draws agree on. */
#include "parts.h"

#include <math.h>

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

static psc_status predict(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                          uint64_t seed, double **values) {
  PSC_TRY(psc_draws_predict(scope, draws, site, seed, values));
  psc_add_model_error(draws, site, seed, *values);
  return PSC_OK;
}

static bool needs_linear_part(const psc_plan *plan) {
  bool bounded = false;
  for (size_t r = 0; r < plan->problem.readings.count; r++)
    bounded |= psc_is_bounded(&plan->bounds, r);
  return bounded && plan->problem.scalar_priors[PSC_LOG_WELL_LOSS].count > 0;
}

static psc_status predict_without_losses(psc_scope *scope, const psc_draws *draws,
                                         const psc_problem *site, uint64_t seed, double **values) {
  psc_draws lossless;
  double *none;
  PSC_NEW(scope, none, site->point_count);
  for (size_t w = 0; w < site->point_count; w++) none[w] = PSC_LOG_ZERO;
  PSC_TRY(psc_draws_thin(scope, draws, draws->count, &lossless));
  for (size_t d = 0; d < draws->count; d++) lossless.draws[d].values[PSC_LOG_WELL_LOSS] = none;
  return predict(scope, &lossless, site, seed, values);
}

static psc_status put_in_words(const psc_summary *summary, psc_wording findings,
                               psc_forecast *forecast) {
  psc_wording warnings = findings;
  PSC_TRY(psc_forecast_tell(&findings));
  PSC_TRY(psc_repeat_doubts(&warnings.text, summary));
  PSC_TRY(psc_forecast_warn(&warnings));
  forecast->text = findings.text.text;
  forecast->warnings = warnings.text.text ? warnings.text.text : "";
  return PSC_OK;
}

psc_status psc_forecast_make(psc_scope *scope, const psc_inference *study, const psc_plan *plan,
                             psc_forecast_spec spec, psc_forecast *forecast) {
  psc_report_units units = psc_report_units_none();
  psc_draws draws;
  if (study->problem->test_count > 0)
    PSC_TRY(psc_report_units_choose(scope, spec.units, study->problem, &units));
  PSC_TRY(psc_take_draws(scope, study, &plan->problem, spec.draws, &draws));
  *forecast = (psc_forecast){.bounds = plan->bounds,
                             .posterior = study->chains->sampled->posterior,
                             .ensemble = draws.fingerprint,
                             .draws = draws.count,
                             .confidence = spec.confidence};
  const psc_problem *site = &forecast->site;
  PSC_TRY(psc_plan_domain(scope, &draws, plan, &forecast->site));
  PSC_TRY(predict(scope, &draws, site, spec.seed, &forecast->values));
  PSC_TRY(describe(scope, forecast));

  double *linear = forecast->values;
  if (needs_linear_part(plan))
    PSC_TRY(predict_without_losses(scope, &draws, site, spec.seed, &linear));
  PSC_TRY(psc_find_rates(scope, plan, &units, linear, forecast));
  PSC_TRY(psc_forecast_depletion(scope, &draws, site, spec.seed, &forecast->depletion));

  if (spec.maps) PSC_TRY(psc_map_forecast(scope, &draws, spec, forecast));
  return put_in_words(study->summary, (psc_wording){{.scope = scope}, forecast, &draws, units},
                      forecast);
}
