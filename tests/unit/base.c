#include "unit.h"

#include <gsl/gsl_statistics_double.h>

static void count_release(void *counter) {
  ++*(int *)counter;
}

static void a_child_scope_releases_once_whoever_frees_it(void **state) {
  int released = 0;
  psc_scope *parent = psc_scope_child(*state), *early = psc_scope_child(parent),
            *late = psc_scope_child(parent);
  MUST(parent, psc_defer(early, count_release, &released));
  MUST(parent, psc_defer(late, count_release, &released));
  psc_scope_free(early);
  assert_int_equal(released, 1);
  psc_scope_free(parent);
  assert_int_equal(released, 2);
}

static void an_impossible_allocation_says_what_it_needs(void **state) {
  assert_null(psc_alloc(*state, SIZE_MAX / 4, 16));
  assert_non_null(strstr(psc_message(*state), "needs"));
}

static void a_message_stays_on_one_line(void **state) {
  psc_set_message(*state, "bad name '%s'", "a\nb\033[2J");
  assert_string_equal(psc_message(*state), "bad name 'a b [2J'");
}

static double first_normal(uint64_t seed, uint64_t chain, psc_stream stream, uint64_t index) {
  psc_random random = psc_random_at(seed, chain, stream, index);
  return psc_normal(&random);
}

static void streams_are_repeatable_normal_and_independent(void **state) {
  enum { N = 20000 };
  double *draws[5];
  for (size_t k = 0; k < 5; k++) {
    draws[k] = doubles(*state, N);
    /* Each differs from the first in one coordinate; the seeds only above bit 32. */
    for (size_t i = 0; i < N; i++)
      draws[k][i] = first_normal(k == 1 ? UINT64_C(1) << 32 : 0, k == 2,
                                 k == 3 ? PSC_STREAM_NOISE : PSC_STREAM_STEP, i + (k == 4));
    assert_near(gsl_stats_mean(draws[k], 1, N), 0, 4 / sqrt(N));
    assert_near(gsl_stats_variance(draws[k], 1, N), 1, 4 * sqrt(2.0 / N));
    assert_near(gsl_stats_kurtosis(draws[k], 1, N), 0, 4 * sqrt(24.0 / N));
    if (k > 0) assert_near(gsl_stats_correlation(draws[0], 1, draws[k], 1, N), 0, 4 / sqrt(N));
  }
  assert_true(draws[0][7] == first_normal(0, 0, PSC_STREAM_STEP, 7));
}

UNIT_MAIN(UNIT(a_child_scope_releases_once_whoever_frees_it),
          UNIT(an_impossible_allocation_says_what_it_needs), UNIT(a_message_stays_on_one_line),
          UNIT(streams_are_repeatable_normal_and_independent))
