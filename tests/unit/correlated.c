/* Correlated errors: against the dense Gaussian, finite differences, and their own draws. */
#include "error_cases.h"

#include <gsl/gsl_sort_double.h>
#include <lapacke.h>

/* The last well is pumped in the first test. It has no lag, and the filter takes it backward. */
static void add_pump(psc_problem *problem) {
  static size_t test[] = {0}, well[] = {WELLS - 1};
  static double start[] = {0}, rate[] = {1};
  problem->pumping = (psc_pumping){1, test, well, start, rate, NULL};
}

/* A background of 1 cm or so, in which each well's barometric efficiency is its first state. */
static void add_background(psc_scope *scope, psc_readings *readings) {
  psc_background *background = &readings->background;
  background->loads = random_doubles(scope, readings->count * RANK, 0.01, 21);
  background->variance = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) background->variance[r] = 1e-6 * (double)(r % 3);
  background->efficiency = (psc_efficiencies){doubles(scope, WELLS), doubles(scope, WELLS),
                                              doubles(scope, (size_t)WELLS * RANK),
                                              psc_alloc(scope, WELLS, sizeof(size_t))};
  for (size_t well = 0; well < WELLS; well++) background->efficiency.loads[well * RANK] = 1;
}

/* By the sums that define it, for the even steps in ln t of make_tests. */
static double *dense_envelope(psc_scope *scope, const psc_readings *readings,
                              const double *values) {
  const size_t n = readings->count, stride = (size_t)WELLS * TESTS;
  const double *t = readings->time, step = log(t[0] / t[stride]);
  double *envelope = doubles(scope, n);
  for (size_t i = 0; i < n; i++) {
    double total = 0;
    for (size_t j = i % stride; j < n; j += stride) {
      const bool last = j < stride, first = j + stride >= n;
      double three[] = {last ? 0 : fabs(values[j - stride]), fabs(values[j]),
                        first ? 0 : fabs(values[j + stride])};
      gsl_sort(three, 1, 3);
      const double weight = fmin((first || last ? 1 : 2) * step, 2) * exp(-fabs(log(t[i] / t[j])));
      envelope[i] += weight * three[1];
      total += weight;
    }
    envelope[i] /= total;
  }
  return envelope;
}

/* The covariance of make_tests's errors with a pump and a background, term by term. */
static double *dense_covariance(psc_scope *scope, const psc_readings *readings, const double *d) {
  const size_t n = readings->count, stride = (size_t)WELLS * TESTS;
  const double *size = TRUE_SIZES, *t = readings->time;
  double *model = dense_envelope(scope, readings, readings->observed ? readings->observed : d);
  for (size_t r = 0; r < n; r++)
    model[r] = size[2] * fabs(d[r]) + LEAST_MODEL * (r % stride == WELLS - 1 ? 0.5 : 1) *
                                          (readings->observed ? model[r] : fabs(d[r]));
  const double *loads = readings->background.loads;
  double *slope = doubles(scope, n), *matrix = doubles(scope, n * n);
  for (size_t r = 0; r < n; r++) {
    const size_t a = r >= stride ? r - stride : r, b = r + stride < n ? r + stride : r;
    slope[r] = r % stride == WELLS - 1 ? 0 : (d[a] - d[b]) / log(t[a] / t[b]);
  }

  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      if (readings->test[i] != readings->test[j]) continue;
      double *entry = &matrix[i * n + j];
      *entry = pow(size[3], 2) * d[i] * d[j] + (i == j) * pow(size[0], 2);
      if (readings->point[i] != readings->point[j]) continue;
      *entry += exp(-fabs(log(t[i] / t[j])) / size[5]) * (pow(size[1], 2) + model[i] * model[j]) +
                pow(size[4], 2) * slope[i] * slope[j];
      *entry += psc_dot(RANK, loads + i * RANK, loads + j * RANK) +
                (i == j) * readings->background.variance[i];
    }
  return matrix;
}

static void light_tails_give_the_dense_gaussian(void **state) {
  psc_problem *problem = make_tests(*state, 3);
  add_pump(problem);
  add_background(*state, &problem->readings);
  const double *truth = simulate(*state, problem, 1);
  const size_t n = problem->readings.count;
  double *factor = dense_covariance(*state, &problem->readings, truth);
  double *errors = doubles(*state, n), *solved = doubles(*state, n);
  for (size_t r = 0; r < n; r++) errors[r] = solved[r] = problem->readings.observed[r] - truth[r];
  assert_int_equal(LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)n, 1, factor, (int)n, solved, 1), 0);
  double expected = psc_dot(n, errors, solved) / 2;
  for (size_t r = 0; r < n; r++) expected += log(factor[r * n + r] * sqrt(2 * M_PI));

  psc_likelihood likelihood = light_tailed(*state, problem);
  assert_near(misfit_of(&likelihood, truth), expected, 1e-3);
  psc_whiten(&likelihood, false, errors);
  psc_whiten(&likelihood, true, errors);
  assert_below(largest_difference(n, errors, solved), 1e-4 * psc_largest(n, solved));
}

/* Given errors e with the covariance K, a state with the loads u has the mean u' K^-1 e and the
 * variance 1 - u' K^-1 u. */
static void the_background_has_the_dense_posterior(void **state) {
  enum { DRAWS = 2000 };
  psc_problem *problem = make_tests(*state, 2);
  psc_readings *readings = &problem->readings;
  add_pump(problem);
  add_background(*state, readings);
  const double *truth = simulate(*state, problem, 13), *loads = readings->background.loads;
  const size_t n = readings->count, stride = (size_t)WELLS * TESTS;
  double *matrix = dense_covariance(*state, readings, truth), *solved = doubles(*state, 2 * n);
  for (size_t r = 0; r < n; r++) {
    solved[r] = readings->observed[r] - truth[r];
    solved[n + r] = r % stride == 0 ? loads[r * RANK] : 0;
  }
  assert_int_equal(LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', (int)n, 2, matrix, (int)n, solved, (int)n),
                   0);

  psc_likelihood likelihood = light_tailed(*state, problem);
  double *left = doubles(*state, n), efficiency[WELLS], mean = 0, variance = 1, found = 0;
  misfit_of(&likelihood, truth);
  psc_background_left(&likelihood, NULL, left, efficiency);
  for (size_t i = 0; i < n; i++) {
    double expected = 0;
    for (size_t j = i % stride; j < n; j += stride)
      expected += psc_dot(RANK, loads + i * RANK, loads + j * RANK) * solved[j];
    assert_near(left[i], expected, 1e-6);
  }
  for (size_t r = 0; r < n; r += stride) {
    mean += loads[r * RANK] * solved[r];
    variance -= loads[r * RANK] * solved[n + r];
  }
  assert_near(efficiency[0], mean, 1e-4);

  psc_random random = psc_random_at(14, 0, PSC_STREAM_RECORD, 0);
  for (size_t k = 0; k < DRAWS; k++) {
    psc_background_left(&likelihood, &random, NULL, efficiency);
    found += pow(efficiency[0] - mean, 2) / DRAWS;
  }
  assert_near(found / variance, 1, 0.1);
}

static void draws_have_the_dense_covariance(void **state) {
  enum { DRAWS = 4000 };
  psc_problem *problem = make_tests(*state, 1);
  const size_t n = problem->readings.count;
  add_pump(problem);
  add_background(*state, &problem->readings);
  const double *truth = curves_at(*state, &problem->readings, 0, 0);
  const double *expected = dense_covariance(*state, &problem->readings, truth);
  double *found = doubles(*state, n * n), *draw = doubles(*state, n);
  psc_likelihood likelihood = light_tailed(*state, problem);
  psc_random random = psc_random_at(2, 0, PSC_STREAM_NOISE, 0);
  misfit_of(&likelihood, truth);

  for (size_t k = 0; k < DRAWS; k++) {
    psc_replicate(&likelihood, &random, draw, NULL);
    psc_axpy(n, -1, truth, draw);
    psc_gemm(PSC_NT, n, n, 1, 1.0 / DRAWS, draw, draw, 1, found);
  }
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++)
      assert_near(found[i * n + j], expected[i * n + j],
                  0.1 * sqrt(expected[i * n + i] * expected[j * n + j]));
}

static void a_forecast_has_the_likelihoods_model_term(void **state) {
  (void)state;
  double model = log(0.03), well = log(0.1);
  psc_parameters at = {0};
  assert_near(psc_model_error_sd(&at, false), 0, 1e-12);
  at.values[PSC_LOG_MODEL_ERROR] = &model;
  assert_near(psc_model_error_sd(&at, true), 0.035, 1e-12);
  at.values[PSC_LOG_WELL_ERROR] = &well;
  assert_near(psc_model_error_sd(&at, false), 0.04, 1e-12);
  assert_near(psc_model_error_sd(&at, true), 0.105, 1e-12);
}

static void check_gradient(psc_scope *scope, psc_problem *problem, double *predicted) {
  const size_t n = problem->readings.count;
  psc_likelihood likelihood = likelihood_of(scope, problem);
  psc_parameters by;
  MUST(scope, psc_parameters_new(scope, 1, false, problem->scalar_priors, &by));
  double *by_predicted = doubles(scope, n);
  psc_misfit(&likelihood, &(psc_parameters){0}, predicted, by_predicted, &by);

  for (size_t k = 0; k < n + SIZES + 1; k++) {
    if (k >= n && !by.values[FIRST + k - n]) continue;
    double *value = k < n ? &predicted[k] : problem->scalar_priors[FIRST + k - n].mean;
    const double exact = k < n ? by_predicted[k] : *by.values[FIRST + k - n];
    const double step = k < n ? 1e-7 : 1e-5, kept = *value;
    *value = kept + step;
    const double above = misfit_of(&likelihood, predicted);
    *value = kept - step;
    const double below = misfit_of(&likelihood, predicted);
    *value = kept;
    assert_near(exact, (above - below) / (2 * step), 1e-4 * (1 + fabs(exact)));
  }

  double *a = random_doubles(scope, n, 1, 3), *b = random_doubles(scope, n, 1, 4);
  double *whitened = random_doubles(scope, n, 1, 3);
  psc_whiten(&likelihood, false, whitened);
  const double forward = psc_dot(n, whitened, b);
  psc_whiten(&likelihood, true, b);
  assert_near(psc_dot(n, a, b), forward, 1e-9 * fabs(forward));
}

static void gradients_are_exact_on_awkward_readings(void **state) {
  psc_problem *problem = make_tests(*state, 3);
  psc_readings *readings = &problem->readings;
  readings->time[readings->count - 1] = 0;
  readings->time[12] = readings->time[18];
  add_pump(problem);
  add_background(*state, readings);
  double *predicted = simulate(*state, problem, 5);
  for (size_t r = 0; r < readings->count; r++) {
    readings->use[r] = r % 7 != 3 && r % 6 != 1;
    readings->sigma[r] = 0.001 * (double)(1 + r % 4);
    if (r % 11 == 0) readings->observed[r] += 0.004 * (double)r;
  }
  check_gradient(*state, problem, predicted);

  for (size_t variant = 0; variant < 8; variant++) {
    readings->infer_sigma = variant & 1;
    problem->steady = variant & 2;
    problem->test_count = variant & 4 ? TESTS : 0;
    MUST(*state, psc_state_errors(*state, problem));
    assert_int_equal(problem->scalar_priors[PSC_LOG_WHITE_ERROR].count, readings->infer_sigma);
    assert_int_equal(problem->scalar_priors[PSC_LOG_LAG_ERROR].count, !problem->steady);
    assert_int_equal(problem->scalar_priors[PSC_LOG_RATE_ERROR].count, problem->test_count > 0);
    assert_int_equal(problem->scalar_priors[PSC_LOG_WELL_ERROR].count, 1);
    check_gradient(*state, problem, predicted);
  }
}

static void held_out_readings_are_predicted_without_themselves(void **state) {
  psc_problem *problem = make_tests(*state, 3);
  psc_readings *readings = &problem->readings;
  const size_t n = readings->count;
  for (size_t r = 0; r < n; r++) readings->use[r] = r % 6 != 0 && r % 5 != 0;
  double *first = doubles(*state, n), *second = doubles(*state, n), *densities = doubles(*state, n);
  const double *truth = simulate(*state, problem, 6);
  psc_likelihood likelihood = likelihood_of(*state, problem);

  const double misfit = misfit_of(&likelihood, truth);
  psc_random random = psc_random_at(1, 0, PSC_STREAM_RECORD, 0), same = random;
  psc_replicate(&likelihood, &random, first, densities);
  double sum = 0;
  for (size_t r = 0; r < n; r++) {
    if (readings->use[r]) sum += densities[r];
    if (!readings->use[r]) readings->observed[r] += 1;
  }
  assert_near(sum, -misfit, 1e-9);
  assert_near(misfit_of(&likelihood, truth), misfit, 1e-12);
  psc_replicate(&likelihood, &same, second, densities);
  assert_below(largest_difference(n, first, second), 1e-12);
}

static void the_order_of_the_wells_does_not_change_the_misfit(void **state) {
  psc_problem *problem = make_tests(*state, 3);
  psc_readings *readings = &problem->readings;
  const double *truth = simulate(*state, problem, 15);
  problem->well_names = (const char *[]){"A", "B", "C"};
  psc_likelihood listed = likelihood_of(*state, problem);
  const double misfit = misfit_of(&listed, truth);

  for (size_t r = 0; r < readings->count; r++) readings->point[r] = WELLS - 1 - readings->point[r];
  problem->well_names = (const char *[]){"C", "B", "A"};
  psc_likelihood reversed = likelihood_of(*state, problem);
  assert_near(misfit_of(&reversed, truth), misfit, 1e-12);
}

static void information_is_the_variance_of_the_score(void **state) {
  enum { DRAWS = 600 };
  psc_problem *problem = make_tests(*state, 3);
  const size_t n = problem->readings.count;
  const double *truth = simulate(*state, problem, 10);
  double *next = doubles(*state, n), *densities = doubles(*state, n);
  psc_likelihood likelihood = likelihood_of(*state, problem);
  psc_parameters by;
  MUST(*state, psc_parameters_new(*state, 1, false, problem->scalar_priors, &by));
  psc_random random = psc_random_at(11, 0, PSC_STREAM_NOISE, 0);
  double means[SIZES] = {0}, squares[SIZES] = {0}, stated[SIZES] = {0};
  misfit_of(&likelihood, truth);

  for (size_t draw = 0; draw < DRAWS; draw++) {
    psc_replicate(&likelihood, &random, next, densities);
    psc_copy(n, next, problem->readings.observed);
    psc_parameters_clear(1, problem->scalar_priors, &by);
    psc_misfit(&likelihood, &(psc_parameters){0}, truth, NULL, &by);
    for (size_t k = 0; k < SIZES; k++) {
      means[k] += *by.values[FIRST + k] / DRAWS;
      squares[k] += pow(*by.values[FIRST + k], 2) / DRAWS;
      stated[k] += psc_error_information(&likelihood, FIRST + k) / DRAWS;
    }
  }
  /* A score has mean 0 only if the draws follow the density. */
  for (size_t k = 0; k < SIZES; k++) {
    assert_below(fabs(means[k]), 4 * sqrt(squares[k] / DRAWS));
    assert_near(stated[k] / squares[k], 1, 0.3);
  }
}

UNIT_MAIN(UNIT(light_tails_give_the_dense_gaussian), UNIT(draws_have_the_dense_covariance),
          UNIT(the_order_of_the_wells_does_not_change_the_misfit),
          UNIT(a_forecast_has_the_likelihoods_model_term),
          UNIT(the_background_has_the_dense_posterior),
          UNIT(gradients_are_exact_on_awkward_readings),
          UNIT(held_out_readings_are_predicted_without_themselves),
          UNIT(information_is_the_variance_of_the_score))
