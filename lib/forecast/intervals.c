/* The draws that an interval rests on, the model's own error in them, and the interval itself. */
#include "parts.h"

#include <permscope/errors.h>

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

psc_status psc_take_draws(psc_scope *scope, const psc_inference *study, const psc_problem *site,
                          size_t most, psc_draws *draws) {
  if (study->chains->total < PSC_FEWEST_DRAWS)
    return PSC_FAIL(scope, "the chains have %zu draws; sample at least %d", study->chains->total,
                    PSC_FEWEST_DRAWS);
  return psc_draws_take(scope, (psc_draw_source){study->problem, study->prior, study->chains}, site,
                        most, draws);
}

/* Log-normal with a mean of 1. Neighbouring draws take opposite ones, which keeps their noise out
 * of the mean. */
double psc_model_error_factor(const psc_draws *draws, size_t draw, uint64_t seed, size_t curve,
                              bool pumped_well) {
  const psc_parameters at = psc_draw_parameters(&draws->draws[draw]);
  const double sd = (draw % 2 ? -1 : 1) * psc_model_error_sd(&at, pumped_well);
  psc_random random = psc_random_at(seed, curve, PSC_STREAM_MODEL_ERROR, draw / 2);
  return exp(sd * psc_normal(&random) - sd * sd / 2);
}

void psc_add_model_error(const psc_draws *draws, const psc_problem *site, uint64_t seed,
                         double *predicted) {
  const psc_readings *readings = &site->readings;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t test = readings->test[r], point = readings->point[r];
    const bool pumped = psc_is_pumped(site, test, point);
    for (size_t d = 0; d < draws->count; d++)
      predicted[d * readings->count + r] *=
          psc_model_error_factor(draws, d, seed, test * site->point_count + point, pumped);
  }
}

psc_range psc_range_of(size_t draws, const double *values, size_t stride, double *work) {
  const double tail = 0.025;
  for (size_t d = 0; d < draws; d++) work[d] = values[d * stride];
  gsl_sort(work, 1, draws);
  return (psc_range){.mean = gsl_stats_mean(work, 1, draws),
                     .median = gsl_stats_median_from_sorted_data(work, 1, draws),
                     .lower = gsl_stats_quantile_from_sorted_data(work, 1, draws, tail),
                     .upper = gsl_stats_quantile_from_sorted_data(work, 1, draws, 1 - tail)};
}
