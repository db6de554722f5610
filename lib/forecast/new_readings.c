/* The readings that a new well would give, modelled on those that the study has. A few times stand
 * for a whole series, each with the error of an average over its neighbours.
 *
 * A new test needs no solve for each candidate: by reciprocity, the drawdown at an old well from
 * pumping the new one is that at the new one from pumping the old. */
#include "parts.h"

#include <permscope/errors.h>

#include <gsl/gsl_sort.h>
#include <math.h>

enum { MOST_TESTS = 16, MOST_TIMES = 6, FEWEST_TIMES = 3, READINGS_A_WELL = 48 };
static const size_t ANY_TEST = SIZE_MAX;

typedef struct {
  size_t count;
  size_t test[MOST_TESTS * MOST_TIMES];
  double time[MOST_TESTS * MOST_TIMES], sigma[MOST_TESTS * MOST_TIMES];
} pattern;

/* Of `count` flags, an even selection of those that are set. Returns their number. */
static size_t select_evenly(size_t count, const bool *flags, size_t chosen[MOST_TESTS]) {
  size_t total = 0, kept = 0;
  for (size_t k = 0; k < count; k++) total += flags[k];
  const size_t wanted = psc_min(total, MOST_TESTS);
  for (size_t k = 0, seen = 0; k < count && kept < wanted; k++)
    if (flags[k] && seen++ == kept * total / wanted) chosen[kept++] = k;
  return kept;
}

/* Adds a series for `test`, like those that the study fitted in its test `model`. */
static psc_status add_series(psc_scope *scope, const psc_inference *study, size_t model,
                             size_t test, size_t most, pattern *taken) {
  const psc_readings *readings = &study->problem->readings;
  double *times, series = 0;
  size_t count = 0;
  psc_curves curves;
  PSC_NEW(scope, times, readings->count);
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  for (size_t c = 0; c < curves.count; c++) {
    const size_t before = count;
    for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++) {
      const size_t r = curves.order[k];
      if (readings->use[r] && (model == ANY_TEST || readings->test[r] == model))
        times[count++] = readings->time[r];
    }
    series += count > before;
  }
  gsl_sort(times, 1, count);

  const size_t first = taken->count;
  for (size_t k = 1; k <= most; k++) {
    const double time = times[(k * count - 1) / most];
    if (taken->count > first && time == taken->time[taken->count - 1]) continue;
    taken->test[taken->count] = test;
    taken->time[taken->count++] = time;
  }
  const double white = psc_typical_sigma(readings) * psc_noise_scale(study->summary);
  for (size_t k = first; k < taken->count; k++)
    taken->sigma[k] = white * sqrt(series * (double)(taken->count - first) / (double)count);
  return PSC_OK;
}

/* One test for each of the chosen wells, at the study's highest rate. */
static psc_status pump_each(psc_scope *scope, size_t count, const size_t *wells,
                            psc_problem *probe) {
  const double rate = psc_largest(probe->pumping.count, probe->pumping.rate);
  psc_pumping *pumping = &probe->pumping;
  if (rate == 0)
    return PSC_FAIL(scope, "the study pumps no well, so it has no rate for a new test");
  *pumping = (psc_pumping){.count = count};
  probe->test_count = count;
  PSC_NEW(scope, pumping->test, count);
  PSC_NEW(scope, pumping->well, count);
  PSC_NEW(scope, pumping->start, count);
  PSC_NEW(scope, pumping->rate, count);
  for (size_t k = 0; k < count; k++) {
    pumping->test[k] = k;
    pumping->well[k] = wells[k];
    pumping->rate[k] = rate;
  }
  return PSC_OK;
}

static psc_status choose_pattern(psc_scope *scope, const psc_inference *study, psc_well_use use,
                                 psc_problem *probe, pattern *taken) {
  const psc_problem *problem = study->problem;
  const size_t tests = psc_max(problem->test_count, 1);
  bool *fitted, *used;
  size_t chosen[MOST_TESTS];
  PSC_NEW(scope, fitted, tests);
  PSC_TRY(psc_points_used(scope, problem, &used));
  for (size_t r = 0; problem->readings.observed && r < problem->readings.count; r++)
    fitted[problem->readings.test[r]] |= problem->readings.use[r];
  size_t count = select_evenly(tests, fitted, chosen);
  if (count == 0)
    return PSC_FAIL(scope, "the study fitted no readings, on which new ones could be modelled");

  if (use == PSC_NEW_TEST) {
    count = select_evenly(problem->point_count, used, chosen);
    PSC_TRY(pump_each(scope, count, chosen, probe));
  }
  const size_t times =
      psc_min(psc_max(READINGS_A_WELL / psc_max(count, 1), FEWEST_TIMES), MOST_TIMES);
  for (size_t k = 0; k < count; k++)
    PSC_TRY(use == PSC_NEW_TEST ? add_series(scope, study, ANY_TEST, k, times, taken)
                                : add_series(scope, study, chosen[k], chosen[k], times, taken));
  return PSC_OK;
}

/* The sigmas hold the white term. The rate's would tie the candidates to each other. */
static psc_status fix_errors(psc_scope *scope, const psc_summary *summary, psc_problem *probe) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (psc_unknown_table[u].subject != PSC_OF_ERRORS) continue;
    probe->scalar_priors[u] = (psc_scalar_prior){0};
    if (u == PSC_LOG_WHITE_ERROR || u == PSC_LOG_RATE_ERROR ||
        !psc_has_series(&summary->sampled, u))
      continue;
    PSC_TRY(psc_scalar_prior_new(scope, 1, *psc_summary_of(summary, u, PSC_MEDIAN), 0,
                                 &probe->scalar_priors[u]));
  }
  return PSC_OK;
}

psc_status psc_design_readings(psc_scope *scope, const psc_inference *study, psc_well_use use,
                               size_t first, psc_problem *probe, size_t *each) {
  pattern taken = {0};
  PSC_TRY(choose_pattern(scope, study, use, probe, &taken));
  *each = taken.count;

  psc_readings *readings = &probe->readings;
  PSC_TRY(psc_readings_new(scope, (probe->point_count - first) * taken.count, readings));
  PSC_NEW(scope, readings->sigma, readings->count);
  for (size_t point = first, r = 0; point < probe->point_count; point++)
    for (size_t k = 0; k < taken.count; k++, r++) {
      readings->point[r] = point;
      readings->test[r] = taken.test[k];
      readings->time[r] = taken.time[k];
      readings->sigma[r] = taken.sigma[k];
      readings->use[r] = 1;
    }
  return fix_errors(scope, study->summary, probe);
}
