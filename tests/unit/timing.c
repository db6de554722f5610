/* Time offsets, against Theis's curve at the shifted times; and the clock of the errors. */
#include "unit.h"

#include <permscope/model/timing.h>
#include <permscope/problem/curves.h>

#include <gsl/gsl_sf_expint.h>

enum { WELLS = 3, PUMPED = 0, PER_PERIOD = 31, OFFSETS = 3 };
static const double STOP = 12000, DIFFUSION_TIMES[WELLS] = {0.01, 30, 300};

typedef struct {
  const psc_problem *problem;
} exact_model;

static double well_function(size_t well, double age) {
  const double u = DIFFUSION_TIMES[well] / age;
  return age > 0 && u < 500 ? gsl_sf_expint_E1(u) : 0;
}

static double drawdown_at(size_t well, double time, double late_start, double late_stop) {
  return well_function(well, time - late_start) - well_function(well, time - STOP - late_stop);
}

/* Each reading has a term of its own added, which stands in log_kappa. */
static bool predict_exactly(void *state, const psc_parameters *at, double *predicted) {
  const psc_readings *readings = &((exact_model *)state)->problem->readings;
  for (size_t r = 0; r < readings->count; r++)
    predicted[r] = drawdown_at(readings->point[r], readings->time[r], 0, 0) + at->log_kappa[r];
  return true;
}

static void add_weights(void *state, const double *weights, psc_parameters *by) {
  psc_axpy(((exact_model *)state)->problem->readings.count, 1, weights, by->log_kappa);
}

static const psc_model_ops EXACT = {.predict = predict_exactly, .adjoint = add_weights};

/* Ten readings a decade from 10 s after the start, and after the stop; the latest come first. */
static psc_problem *make_test(psc_scope *scope) {
  static size_t zeros[2];
  static double starts[] = {0, 12000}, rates[] = {1, 0};
  psc_problem *problem = psc_alloc(scope, 1, sizeof *problem);
  *problem = (psc_problem){.test_count = 1,
                           .point_count = WELLS,
                           .errors = PSC_CORRELATED,
                           .near_field = true,
                           .pumping = {2, zeros, zeros, starts, rates, NULL}};
  psc_readings *readings = &problem->readings;
  MUST(scope, psc_readings_new(scope, (size_t)2 * WELLS * PER_PERIOD, readings));
  readings->observed = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) {
    const size_t step = r / WELLS % PER_PERIOD;
    readings->point[r] = r % WELLS;
    readings->time[r] = (r < readings->count / 2 ? STOP : 0) + pow(10, 4 - (double)step / 10);
    readings->use[r] = 1;
  }
  return problem;
}

static psc_model retimed(psc_scope *scope, psc_problem *problem, psc_parameters *at) {
  exact_model *exact = psc_alloc(scope, 1, sizeof *exact);
  psc_model model = {&EXACT, exact};
  exact->problem = problem;
  MUST(scope, psc_state_offsets(scope, problem));
  MUST(scope, psc_model_retime(scope, problem, &model));
  MUST(scope,
       psc_parameters_new(scope, problem->readings.count, false, problem->scalar_priors, at));
  return model;
}

static void set_offsets(psc_parameters *at, const double offsets[OFFSETS]) {
  for (size_t k = 0; k < OFFSETS; k++) at->values[PSC_TIME_OFFSET + k][PUMPED] = offsets[k];
}

/* The spline knows nothing of the first 10 s of a period, nor of a change that comes early. */
static void offsets_give_the_shifted_curve(void **state) {
  const double cases[][OFFSETS] = {{0, 0, 0}, {45, 0, 45}, {-20, -20, -20}, {0, 60, 0}, {3, 3, 50}};
  psc_problem *problem = make_test(*state);
  const psc_readings *readings = &problem->readings;
  psc_parameters at;
  psc_model model = retimed(*state, problem, &at);
  double *predicted = doubles(*state, readings->count);

  for (size_t c = 0; c < PSC_COUNT(cases); c++) {
    set_offsets(&at, cases[c]);
    assert_true(psc_model_predict(&model, &at, predicted));
    for (size_t r = 0; r < readings->count; r++) {
      const double time = readings->time[r], start = cases[c][readings->point[r] == PUMPED ? 2 : 0];
      const double age = time - (time > STOP ? STOP + cases[c][1] : start);
      if (c > 0 && age > 0 && age < 10) continue;
      assert_near(predicted[r], drawdown_at(readings->point[r], time, start, cases[c][1]),
                  c > 0 ? 0.008 : 1e-12);
    }
  }
}

/* The readings begin when the pump does, five minutes after its stated start. */
static void ages_before_the_first_reading_follow_theis(void **state) {
  psc_problem *problem = make_test(*state);
  psc_readings *readings = &problem->readings;
  for (size_t r = 0; r < readings->count; r++)
    readings->time[r] += readings->time[r] < STOP ? 300 : 0;
  psc_parameters at;
  psc_model model = retimed(*state, problem, &at);
  double *predicted = doubles(*state, readings->count);
  set_offsets(&at, (double[]){300, 0, 300});
  psc_model_predict(&model, &at, predicted);
  for (size_t r = 0; r < readings->count; r++) {
    const double exact = drawdown_at(readings->point[r], readings->time[r], 300, 0);
    assert_near(predicted[r], exact, 0.05 + 0.02 * exact);
  }
}

static void the_adjoint_matches_differences(void **state) {
  psc_problem *problem = make_test(*state);
  psc_readings *readings = &problem->readings;
  const size_t n = readings->count;
  readings->time[30] = readings->time[33];
  readings->background.from_first = psc_alloc(*state, n, sizeof(size_t));
  for (size_t r = 0; r < n; r++) readings->background.from_first[r] = readings->point[r] == 1;
  psc_parameters at, by;
  psc_model model = retimed(*state, problem, &at);
  MUST(*state, psc_parameters_new(*state, n, false, problem->scalar_priors, &by));
  const double *weights = random_doubles(*state, n, 1, 1), offsets[] = {-7, 24, 18};
  double *predicted = doubles(*state, n);
  set_offsets(&at, offsets);
  psc_model_predict(&model, &at, predicted);
  psc_model_adjoint(&model, weights, &by);
  assert_near(predicted[n - 2], 0, 1e-15);

  for (size_t k = 0; k < n + OFFSETS; k++) {
    double *value = k < n ? &at.log_kappa[k] : &at.values[PSC_TIME_OFFSET + k - n][PUMPED];
    const double kept = *value, step = k < n ? 1e-8 : 1e-5;
    double slope = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
      *value = kept + sign * step;
      psc_model_predict(&model, &at, predicted);
      slope += sign * psc_dot(n, weights, predicted) / (2 * step);
    }
    *value = kept;
    assert_near(k < n ? by.log_kappa[k] : by.values[PSC_TIME_OFFSET + k - n][PUMPED], slope,
                1e-5 * (1 + fabs(slope)));
  }
}

static size_t count_offsets(psc_scope *scope, psc_problem *problem) {
  size_t count = 0;
  MUST(scope, psc_state_offsets(scope, problem));
  for (size_t k = 0; k < OFFSETS; k++)
    count += psc_scalar_prior_dimension(&problem->scalar_priors[PSC_TIME_OFFSET + k]);
  return count;
}

static void only_offsets_that_readings_can_tell_are_stated(void **state) {
  psc_problem *all = make_test(*state), *alone = make_test(*state), *first = make_test(*state),
              *plain = make_test(*state), *slug = make_test(*state);
  for (size_t r = 0; r < all->readings.count; r++) {
    alone->readings.use[r] = alone->readings.point[r] == PUMPED;
    first->readings.use[r] = first->readings.point[r] != PUMPED && first->readings.time[r] < STOP;
  }
  plain->errors = PSC_INDEPENDENT;
  slug->pumping.volume = (double[]){1, 0};
  assert_int_equal(count_offsets(*state, all), 3);
  assert_int_equal(count_offsets(*state, alone), 2);
  assert_int_equal(count_offsets(*state, first), 1);
  assert_int_equal(count_offsets(*state, plain), 0);
  assert_int_equal(count_offsets(*state, slug), 0);
}

static void a_forecast_is_not_shifted(void **state) {
  psc_problem *problem = make_test(*state);
  psc_model model = {&EXACT, NULL};
  MUST(*state, psc_state_offsets(*state, problem));
  problem->readings.observed = NULL;
  MUST(*state, psc_model_retime(*state, problem, &model));
  assert_ptr_equal(model.ops, &EXACT);
}

/* How far the clock runs from 1,000 s to 1,100 s, with rows 10 s apart. */
static double clock_across(psc_scope *scope, double jitter, double rate_after, double slug) {
  enum { ROWS = 1000 };
  psc_problem problem = {.test_count = 1,
                         .pumping = {ROWS, psc_alloc(scope, ROWS, sizeof(size_t)),
                                     psc_alloc(scope, ROWS, sizeof(size_t)), doubles(scope, ROWS),
                                     random_doubles(scope, ROWS, jitter, 12),
                                     doubles(scope, ROWS)}};
  for (size_t p = 0; p < ROWS; p++) {
    problem.pumping.start[p] = 10 * (double)p;
    problem.pumping.rate[p] += p < 100 ? 1 : rate_after;
  }
  problem.pumping.volume[100] = slug;
  MUST(scope, psc_readings_new(scope, 5, &problem.readings));
  psc_copy(5, (double[]){0, 1, 1000, 1100, 9000}, problem.readings.time);

  double *clock;
  MUST(scope, psc_reading_clock(scope, &problem, &clock));
  assert_near(clock[0], 0, 1e-12);
  assert_below(clock[4] - clock[3], 4.5);
  return clock[3] - clock[2];
}

static void the_clock_restarts_at_marked_changes_only(void **state) {
  assert_near(clock_across(*state, 0, 1, 0), log(1.1), 1e-12);
  assert_near(clock_across(*state, 0.05, 1, 0), log(1.1), 0.02);
  assert_near(clock_across(*state, 0, 0, 0), log(6), 1e-12);
  assert_near(clock_across(*state, 0.05, 2, 0), log(6), 0.2);
  assert_near(clock_across(*state, 0, 1, 0.1), log(6), 1e-12);
}

UNIT_MAIN(UNIT(offsets_give_the_shifted_curve), UNIT(ages_before_the_first_reading_follow_theis),
          UNIT(the_adjoint_matches_differences),
          UNIT(only_offsets_that_readings_can_tell_are_stated), UNIT(a_forecast_is_not_shifted),
          UNIT(the_clock_restarts_at_marked_changes_only))
