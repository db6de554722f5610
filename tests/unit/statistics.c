#include "../../lib/statistics/autocovariance.h"
#include "unit.h"

#include <permscope/statistics/derivative.h>
#include <permscope/tables.h>

#include <gsl/gsl_sf_expint.h>

static void describe(psc_scope *scope, size_t chains, const size_t *lengths, const double *draws,
                     double *statistics) {
  psc_describer *describer;
  MUST(scope, psc_describer_new(scope, chains, lengths, &describer));
  psc_describe(describer, draws, statistics);
  psc_describe_exponential(describer, draws, statistics);
  assert_true(psc_all_finite(PSC_STATISTICS, statistics));
}

/* R's posterior 1.4.0 gives these for chains of odd length with ties. */
static void diagnostics_match_the_reference(void **state) {
  psc_job job = {.scope = *state};
  psc_table_column columns[] = {{.names = "chain0", .quantity = PSC_PLAIN},
                                {.names = "chain1", .quantity = PSC_PLAIN},
                                {.names = "chain2", .quantity = PSC_PLAIN},
                                {.names = "chain3", .quantity = PSC_PLAIN}};
  psc_table table = {.columns = columns, .column_count = 4};
  MUST(*state, psc_table_read(&job, "tests/data/four_chains.csv", &table));
  double *draws = doubles(*state, 4 * table.rows), statistics[PSC_STATISTICS];
  for (size_t c = 0; c < 4; c++) psc_copy(table.rows, columns[c].numbers, draws + c * table.rows);
  describe(*state, 4, (size_t[]){table.rows, table.rows, table.rows, table.rows}, draws,
           statistics);
  assert_near(statistics[PSC_RHAT], 1.0899535855, 1e-8);
  assert_near(statistics[PSC_ESS_BULK], 42.14024203, 1e-6);
  assert_near(statistics[PSC_ESS_TAIL], 101.92308452, 1e-6);
}

static double *autoregression(psc_scope *scope, size_t count, double rho, uint64_t seed) {
  double *x = random_doubles(scope, count, 1, seed);
  for (size_t i = 1; i < count; i++) x[i] = rho * x[i - 1] + sqrt(1 - rho * rho) * x[i];
  return x;
}

/* The slower one needs more lags than are taken directly, and so the transform. */
static void the_ess_of_an_autoregression_is_known(void **state) {
  const double rhos[] = {0.5, 0.995};
  for (size_t k = 0; k < 2; k++) {
    double statistics[PSC_STATISTICS];
    describe(*state, 2, (size_t[]){200000, 200000}, autoregression(*state, 400000, rhos[k], 1),
             statistics);
    assert_near(statistics[PSC_ESS_BULK] / (400000 * (1 - rhos[k]) / (1 + rhos[k])), 1,
                k ? 0.2 : 0.04);
    assert_near(statistics[PSC_UPPER], 1.96, k ? 0.2 : 0.03);
    assert_near(statistics[PSC_EXP_MEAN], exp(0.5), 4 * statistics[PSC_EXP_ERROR]);
  }
}

static void the_transform_gives_the_plain_lagged_products(void **state) {
  const size_t lengths[] = {2, 3, 16, 17, 100};
  for (size_t k = 0; k < PSC_COUNT(lengths); k++)
    for (size_t count = 1; count <= 9; count++) {
      const size_t n = lengths[k];
      double *series = random_doubles(*state, count * n, 1, k), *sums = doubles(*state, n);
      psc_autocovariance *work;
      MUST(*state, psc_autocovariance_new(*state, n, &work));
      psc_lagged_products(work, count, series, sums);
      for (size_t lag = 0; lag < n; lag++) {
        double plain = 0;
        for (size_t c = 0; c < count; c++)
          plain += psc_dot(n - lag, series + c * n, series + c * n + lag);
        assert_near(sums[lag], plain, 1e-11);
      }
    }
}

static void a_tail_that_is_one_value_is_not_judged(void **state) {
  double *draws = random_doubles(*state, 2000, 1, 2), statistics[PSC_STATISTICS];
  for (size_t i = 0; i < 2000; i++) draws[i] = fmin(draws[i], 1);
  describe(*state, 2, (size_t[]){1000, 1000}, draws, statistics);
  assert_below(1000, statistics[PSC_ESS_TAIL]);
}

static void unequal_chains_pool_every_draw_and_compare_their_ends(void **state) {
  double *draws = random_doubles(*state, 500, 1, 1), unequal[PSC_STATISTICS], ends[PSC_STATISTICS],
         sum = 0;
  for (size_t i = 0; i < 500; i++) sum += draws[i];
  describe(*state, 2, (size_t[]){300, 200}, draws, unequal);
  describe(*state, 2, (size_t[]){200, 200}, draws + 100, ends);
  assert_near(unequal[PSC_MEAN], sum / 500, 1e-12);
  assert_near(unequal[PSC_ESS_BULK], ends[PSC_ESS_BULK], 1e-9);
}

static void stuck_and_tiny_chains_count_as_unconverged(void **state) {
  const double stuck[] = {1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2};
  const size_t cases[][3] = {{1, 6, 0}, {2, 6, 6}, {1, 1, 0}, {2, 9, 3}};
  for (size_t k = 0; k < PSC_COUNT(cases); k++) {
    double statistics[PSC_STATISTICS];
    describe(*state, cases[k][0], cases[k] + 1, stuck, statistics);
    assert_true(statistics[PSC_RHAT] == PSC_WORST_RHAT);
  }
}

static void the_sort_orders_both_signs_and_precisions(void **state) {
  double *values = random_doubles(*state, 1001, 100, 1);
  psc_sort_item *order = psc_alloc(*state, 2002, sizeof *order);
  for (size_t pass = 0; pass < 2; pass++) {
    size_t indices = 0;
    psc_sort(1001, values, order);
    for (size_t k = 0; k < 1001; k++) {
      assert_true(k == 0 || values[order[k - 1].index] <= values[order[k].index]);
      indices += order[k].index;
    }
    assert_int_equal(indices, 500500);
    for (size_t k = 0; k < 1001; k++) values[k] = k % 50 ? (float)values[k] : -0.0;
  }
}

/* KL(N(0, 1) || N(m, s^2)) from correlated draws of the first; the error bars should cover it. */
static void a_known_divergence_is_estimated_within_its_errors(void **state) {
  const double m = 0.6, s = 0.8, truth = log(s) + (1 + m * m) / (2 * s * s) - 0.5;
  double squares = 0;
  psc_divergence estimate;
  for (uint64_t seed = 0; seed < 60; seed++) {
    double *d = autoregression(*state, 4000, 0.9, seed);
    for (size_t i = 0; i < 4000; i++) d[i] = 1e4 + pow((d[i] - m) / s, 2) / 2 - d[i] * d[i] / 2;
    MUST(*state, psc_divergence_of(*state, 1, (size_t[]){4000}, d, &estimate));
    squares += pow((estimate.divergence - truth) / estimate.error, 2);
  }
  assert_near(sqrt(squares / 60), 1, 0.3);
  assert_true(estimate.effective_draws > 60);
  MUST(*state, psc_divergence_of(*state, 1, (size_t[]){4000}, random_doubles(*state, 4000, 5, 1),
                                 &estimate));
  assert_below(estimate.effective_draws, 15);
}

static void scores_count_what_they_say(void **state) {
  const psc_mesh mesh = make_mesh(*state, 5, 2, 0, 0, 0);
  const double truth[] = {2, 2, 0, 0, -2, 0, 0, 0, 0, 0},
               mean[] = {1.5, 0.5, 1.5, 0, -2, 0, 0, 0, 0, 0};
  double lower[10], upper[10];
  for (size_t c = 0; c < 10; c++) {
    lower[c] = mean[c] - 0.6;
    upper[c] = mean[c] + 0.6;
  }
  psc_scores scores;
  MUST(*state, psc_score(*state, &mesh, truth, mean, lower, upper, &scores));
  assert_near(scores.relative_error, sqrt(4.75 / 12), 1e-12);
  assert_near(scores.overlap, 2.0 / 4, 1e-12);
  assert_near(scores.coverage, 0.8, 1e-12);
  assert_near(scores.block_coverage, 2.0 / 3, 1e-12);
  assert_int_equal(scores.block_count, 2);
  assert_near(scores.blocks[0].mean, 1, 1e-12);
}

/* That of Theis's W(1 / t) is exp(-1 / t). */
static void the_logarithmic_derivative_is_that_of_theis(void **state) {
  enum { COUNT = 200 };
  double *clock = doubles(*state, COUNT), *values = doubles(*state, COUNT),
         *slopes = doubles(*state, COUNT);
  for (size_t k = 0; k < COUNT; k++) {
    clock[k] = log(0.3 + (double)(k * k) / 2);
    values[k] = gsl_sf_expint_E1(exp(-clock[k]));
  }
  psc_log_derivative(COUNT, clock, values, 0.2, slopes);

  assert_true(isnan(slopes[0]) && isnan(slopes[COUNT - 1]));
  for (size_t k = 4; k < 180; k++) assert_near(slopes[k], exp(-exp(-clock[k])), 0.005);
}

UNIT_MAIN(UNIT(the_logarithmic_derivative_is_that_of_theis),
          UNIT(the_transform_gives_the_plain_lagged_products),
          UNIT(a_tail_that_is_one_value_is_not_judged), UNIT(diagnostics_match_the_reference),
          UNIT(the_ess_of_an_autoregression_is_known),
          UNIT(unequal_chains_pool_every_draw_and_compare_their_ends),
          UNIT(stuck_and_tiny_chains_count_as_unconverged),
          UNIT(the_sort_orders_both_signs_and_precisions),
          UNIT(a_known_divergence_is_estimated_within_its_errors), UNIT(scores_count_what_they_say))
