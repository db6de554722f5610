/* The parts of forecasts and rankings, against closed forms and brute force. */
#include "../../lib/forecast/parts.h"
#include "unit.h"

/* The aim is (a, b), and each of `width` readings is gain a + its own draw, in a sluggish chain. */
static psc_worth worth_of(psc_scope *scope, size_t width, double gain, uint64_t seed) {
  const size_t draws = 600;
  const double kept = 0.7, fresh = sqrt(1 - kept * kept);
  double *aimed = doubles(scope, 2 * draws), *readings = doubles(scope, width * draws);
  double *now = doubles(scope, 2 + width);
  psc_random random = psc_random_at(seed, 0, PSC_STREAM_STEP, 0);
  psc_normals(&random, 2 + width, now);
  for (size_t d = 0; d < draws; d++) {
    for (size_t k = 0; k < 2 + width; k++) now[k] = kept * now[k] + fresh * psc_normal(&random);
    psc_copy(2, now, aimed + 2 * d);
    for (size_t k = 0; k < width; k++) readings[d * width + k] = gain * now[0] + now[2 + k];
  }

  psc_aim aim;
  psc_worth worth;
  psc_centre_columns(draws, width, readings, now);
  MUST(scope, psc_aim_new(scope, draws, 2, aimed, &aim));
  MUST(scope, psc_worth_of(scope, &aim, width, readings, &worth));
  return worth;
}

/* With errors of 1, the readings' precision about a is width gain^2 / 2, and a is half of the aim.
 * One sample on both sides would give useless readings a worth of 0.05. */
static void the_worth_of_readings_is_that_of_the_gaussian_formula(void **state) {
  enum { WIDTH = 20, SEEDS = 12 };
  const double gains[] = {0, 0.3};
  for (size_t g = 0; g < PSC_COUNT(gains); g++) {
    const double precision = WIDTH * gains[g] * gains[g] / 2,
                 exact = precision / (1 + precision) / 2;
    double mean = 0, squares = 0, errors = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
      const psc_worth worth = worth_of(*state, WIDTH, gains[g], seed);
      mean += worth.fall / SEEDS;
      squares += pow(worth.fall - exact, 2) / SEEDS;
      errors += pow(psc_worth_error(&worth, &(psc_worth){0}), 2) / SEEDS;
    }
    assert_near(mean, exact, 0.01 + 0.1 * exact);
    assert_below(fabs(log(errors / squares)) / 2, log(2.5));
  }
}

static const size_t READINGS = 3, SCALED_DRAWS = 200;

static double share_within(const psc_bounds *bounds, const double *linear, const double *values,
                           double factor) {
  double within = 0;
  for (size_t d = 0; d < SCALED_DRAWS; d++) {
    bool all = true;
    for (size_t r = 0, at = d * READINGS; r < READINGS; r++, at++) {
      const double value = linear[at] * factor + (values[at] - linear[at]) * factor * factor;
      all &= !bounds->given[PSC_LIMIT][r] || value <= bounds->value[PSC_LIMIT][r];
      all &= !bounds->given[PSC_TARGET][r] || value >= bounds->value[PSC_TARGET][r];
    }
    within += all;
  }
  return within / (double)SCALED_DRAWS;
}

/* A pumped well with a loss and a limit, a pit with a target, and a rise that is capped. */
static void the_least_and_largest_rates_are_the_ends_that_keep_all_bounds(void **state) {
  const char *names[] = {"A"};
  psc_plan plan = {.problem = {.test_count = 1, .test_names = names, .well_names = names},
                   .bounds = {{(size_t[]){1, 0, 0}, (size_t[]){0, 1, 1}},
                              {(double[]){6, 0, 0}, (double[]){0, 0.8, -2.2}}},
                   .tables.readings = "asked"};
  MUST(*state, psc_readings_new(*state, READINGS, &plan.problem.readings));
  double *linear = random_doubles(*state, READINGS * SCALED_DRAWS, 0.15, 3);
  psc_forecast forecast = {.draws = SCALED_DRAWS,
                           .values = doubles(*state, READINGS * SCALED_DRAWS),
                           .mean = doubles(*state, READINGS),
                           .confidence = 0.9};
  for (size_t at = 0; at < READINGS * SCALED_DRAWS; at++) {
    linear[at] = (at % READINGS == 2 ? -1 : 1) * exp(linear[at]);
    forecast.values[at] = linear[at] + (at % READINGS == 0);
  }

  const psc_report_units units = psc_report_units_none();
  MUST(*state, psc_find_rates(*state, &plan, &units, linear, &forecast));
  const double factor = *forecast.largest.factor;
  assert_true(share_within(&plan.bounds, linear, forecast.values, factor * (1 - 1e-9)) >= 0.9);
  for (size_t k = 0; k < 100; k++)
    assert_below(
        share_within(&plan.bounds, linear, forecast.values, factor * (1 + 1e-9) + 0.01 * (double)k),
        0.9);

  const double least = *forecast.least.factor;
  assert_true(share_within(&plan.bounds, linear, forecast.values, least * (1 + 1e-9)) >= 0.9);
  for (size_t k = 1; k < 100; k++)
    assert_below(share_within(&plan.bounds, linear, forecast.values, least * 0.01 * (double)k),
                 0.9);

  plan.bounds.value[PSC_TARGET][1] = 2;
  assert_int_equal(psc_find_rates(*state, &plan, &units, linear, &forecast), PSC_FAILED);
  assert_non_null(strstr(psc_message(*state), "both the limits and the targets"));
}

UNIT_MAIN(UNIT(the_worth_of_readings_is_that_of_the_gaussian_formula),
          UNIT(the_least_and_largest_rates_are_the_ends_that_keep_all_bounds))
