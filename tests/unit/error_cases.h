/* Simulated tests with correlated errors, for the suites of that error model. */
#ifndef PERMSCOPE_TESTS_ERROR_CASES_H
#define PERMSCOPE_TESTS_ERROR_CASES_H

#include "unit.h"

enum { WELLS = 3, TESTS = 2, FIRST = PSC_LOG_WHITE_ERROR, SIZES = 6, RANK = PSC_BACKGROUND_RANK };
static const double LEAST_MODEL = 0.01;
static const double TRUE_SIZES[SIZES] = {0.002, 0.004, 0.05, 0.03, 0.2, 2};

/* Drawdowns with the shape of Theis's, for a factor on T and one on S. */
static inline double *curves_at(psc_scope *scope, const psc_readings *readings, double log_t,
                                double log_s) {
  double *values = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) {
    const double delay = 20 * pow(3, (double)readings->point[r]) * exp(log_s - log_t);
    values[r] = 0.1 * exp(-log_t) * log1p(readings->time[r] / delay);
  }
  return values;
}

/* Four decades in each well and test, listed latest first, with the wells interleaved. */
static inline psc_problem *make_tests(psc_scope *scope, size_t per_decade) {
  psc_problem *problem = psc_alloc(scope, 1, sizeof *problem);
  *problem = (psc_problem){.test_count = TESTS, .point_count = WELLS, .errors = PSC_CORRELATED};
  psc_readings *readings = &problem->readings;
  MUST(scope, psc_readings_new(scope, (4 * per_decade + 1) * WELLS * TESTS, readings));
  readings->sigma = doubles(scope, readings->count);
  readings->infer_sigma = true;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t step = r / WELLS / TESTS;
    readings->point[r] = r % WELLS;
    readings->test[r] = r / WELLS % TESTS;
    readings->time[r] = pow(10, 5 - (double)step / (double)per_decade);
    readings->use[r] = 1;
    readings->sigma[r] = 1;
  }
  for (size_t k = 0; k < SIZES; k++)
    MUST(scope,
         psc_scalar_prior_new(scope, 1, log(TRUE_SIZES[k]), 1, &problem->scalar_priors[FIRST + k]));
  return problem;
}

static inline psc_likelihood likelihood_of(psc_scope *scope, const psc_problem *problem) {
  psc_likelihood likelihood;
  MUST(scope, psc_likelihood_new(scope, problem, &likelihood));
  return likelihood;
}

static inline psc_likelihood light_tailed(psc_scope *scope, const psc_problem *problem) {
  psc_likelihood likelihood = {.ops = &psc_correlated_errors};
  MUST(scope, psc_correlated_errors_new(scope, problem, (psc_error_tails){1e7, 1e7, LEAST_MODEL},
                                        &likelihood.state));
  return likelihood;
}

static inline double misfit_of(psc_likelihood *likelihood, const double *predicted) {
  return psc_misfit(likelihood, &(psc_parameters){0}, predicted, NULL, NULL);
}

/* Measures the problem with normal errors of its own sizes, and returns the true values. */
static inline double *simulate(psc_scope *scope, psc_problem *problem, uint64_t seed) {
  double *truth = curves_at(scope, &problem->readings, 0, 0);
  double *observed = doubles(scope, problem->readings.count);
  problem->readings.observed = NULL;
  psc_likelihood likelihood = light_tailed(scope, problem);
  psc_random random = psc_random_at(seed, 0, PSC_STREAM_NOISE, 0);
  misfit_of(&likelihood, truth);
  psc_replicate(&likelihood, &random, observed, NULL);
  problem->readings.observed = observed;
  return truth;
}

#endif
