/* A schedule as an analyst reads it. */
#include "unit.h"

#include <permscope/study/periods.h>

enum { ROWS = 900 };

static void a_flowmeters_log_gives_its_steps(void **state) {
  size_t zeros[ROWS] = {0};
  double start[ROWS], rate[ROWS];
  /* Two steps and a recovery, with 2 % of jitter, a few spikes, and a meter that creeps. */
  for (size_t k = 0; k < ROWS; k++) {
    const double jitter = 0.02 * sin(2.4 * (double)k) + (k % 97 == 96 ? 0.1 : 0);
    start[k] = 60 * (double)k;
    rate[k] = k < 600 ? (k < 300 ? 0.010 : 0.012) * (1 + jitter) : 1e-4 * fabs(jitter);
  }
  psc_periods periods;
  const psc_problem problem = {.pumping = {ROWS, zeros, zeros, start, rate, NULL}};
  assert_int_equal(psc_periods_of(*state, &problem, 0, &periods), PSC_OK);
  assert_int_equal(periods.count, 3);
  for (size_t k = 0; k < 3; k++) {
    assert_near(periods.items[k].start, 18000 * (double)k, 1e-9);
    assert_near(periods.items[k].rate, ((double[]){0.010, 0.012, 0})[k], 2e-5);
  }
}

static void a_neighbour_that_pumped_before_does_not_hide_the_recovery(void **state) {
  const psc_problem problem = {.pumping = {3, (size_t[]){0, 0, 0}, (size_t[]){0, 1, 1},
                                           (double[]){-1e5, 0, 3600}, (double[]){0.5, 0.01, 0},
                                           NULL}};
  psc_periods periods;
  assert_int_equal(psc_periods_of(*state, &problem, 0, &periods), PSC_OK);
  assert_int_equal(periods.well, 1);
  assert_int_equal(periods.count, 2);
  assert_near(psc_superposed(&periods, 2, 7200), 0.01 * log(2), 1e-12);
}

UNIT_MAIN(UNIT(a_flowmeters_log_gives_its_steps),
          UNIT(a_neighbour_that_pumped_before_does_not_hide_the_recovery))
