/* The second verdict, on simulated tests whose right model is known. */
#include "unit.h"

#include <permscope/study/adequacy.h>

#include <gsl/gsl_sf_expint.h>
#include <stdlib.h>

enum { SIZES = 6, MOST_WELLS = 12 };
static const char *NAMES[MOST_WELLS] = {"A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L"};

static double well_function(double u) {
  return u < 50 ? gsl_sf_expint_E1(u) : 0;
}

/* Theis's drawdown, where well p responds after 10 (1 + p) seconds. */
static double theis(const psc_readings *readings, size_t r, double later) {
  return well_function(10 * (double)(1 + readings->point[r]) * later / readings->time[r]) / 4;
}

/* One test, read from 20 s to 40,000 s, in which drawdowns are about 1. */
static psc_problem *make_test(psc_scope *scope, size_t wells, size_t times) {
  psc_problem *problem = psc_alloc(scope, 1, sizeof *problem);
  *problem = (psc_problem){.test_count = 1,
                           .point_count = wells,
                           .x = random_doubles(scope, wells, 1, 1),
                           .y = random_doubles(scope, wells, 1, 2),
                           .well_names = NAMES,
                           .test_names = NAMES};
  psc_readings *readings = &problem->readings;
  MUST(scope, psc_readings_new(scope, wells * times, readings));
  readings->sigma = doubles(scope, readings->count);
  readings->infer_sigma = true;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t step = r / wells;
    readings->point[r] = r % wells;
    readings->time[r] = 20 * pow(2000, (double)step / (double)(times - 1));
    readings->use[r] = 1;
    readings->sigma[r] = 1;
  }
  return problem;
}

/* Least squares for Theis's two constants, by Gauss and Newton. */
static double *fit_theis(psc_scope *scope, const psc_readings *readings) {
  const size_t n = readings->count;
  double *fit = doubles(scope, n), *slope = doubles(scope, n), later = 1;
  for (size_t round = 0; round < 4; round++) {
    for (size_t r = 0; r < n; r++) {
      fit[r] = theis(readings, r, later);
      slope[r] = -exp(-10 * (double)(1 + readings->point[r]) * later / readings->time[r]) / 4;
    }
    const double ff = psc_dot(n, fit, fit), fs = psc_dot(n, fit, slope),
                 ss = psc_dot(n, slope, slope);
    const double fy = psc_dot(n, fit, readings->observed),
                 sy = psc_dot(n, slope, readings->observed);
    later *= exp(fmax(-1.5, fmin((ff * sy - fs * fy) / (ss * fy - fs * sy), 1.5)));
    psc_scale(n, fy / ff, fit);
  }
  return fit;
}

static psc_adequacy judge(psc_scope *scope, const psc_problem *problem, const double *predicted) {
  psc_design design;
  psc_adequacy adequacy;
  MUST(scope, psc_design_of(scope, problem, &design));
  MUST(scope, psc_judge_fit(scope, &problem->readings, &design, predicted,
                            (psc_model_tried){.aquifer = "confined", .uniform = true}, &adequacy));
  return adequacy;
}

typedef struct {
  const char *name;
  double sizes[SIZES]; /* in the order of the unknowns */
  bool given, heavy;
} noise;

static const noise NOISES[] = {
    {"white, given", {0.02, 0, 0, 0, 0, 2}, .given = true},
    {"white", {0.02, 0, 0, 0, 0, 2}, .given = false},
    {"white, weak signal", {0.5, 0, 0, 0, 0, 2}, .given = false},
    {"drift", {0.01, 0.05, 0, 0, 0, 2}, .given = false},
    {"drift, weak signal", {0.1, 0.4, 0, 0, 0, 2}, .given = false},
    {"short drift", {0.02, 0.2, 0, 0, 0, 0.5}, .given = false},
    {"all terms", {0.016, 0.034, 0.08, 0.04, 0.23, 2.2}, .given = false},
    {"all terms, heavy tails", {0.016, 0.034, 0.08, 0.04, 0.23, 2.2}, .heavy = true}};

static bool flags_the_right_model(psc_scope *scope, size_t wells, size_t times, const noise *kind,
                                  uint64_t seed) {
  psc_problem *problem = make_test(scope, wells, times);
  psc_readings *readings = &problem->readings;
  double *truth = doubles(scope, readings->count), *observed = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) {
    truth[r] = theis(readings, r, 1);
    readings->sigma[r] = kind->sizes[0];
  }
  for (size_t k = 0; k < SIZES; k++)
    if (kind->sizes[k] > 0)
      MUST(scope, psc_scalar_prior_new(scope, 1, log(kind->sizes[k]), 0,
                                       &problem->scalar_priors[PSC_LOG_WHITE_ERROR + k]));

  psc_likelihood errors = {.ops = &psc_correlated_errors};
  const psc_error_tails tails =
      kind->heavy ? (psc_error_tails){5, 4, 0} : (psc_error_tails){1e6, 1e6, 0};
  psc_random random = psc_random_at(seed, wells * times, PSC_STREAM_NOISE, kind - NOISES);
  MUST(scope, psc_correlated_errors_new(scope, problem, tails, &errors.state));
  psc_misfit(&errors, &(psc_parameters){0}, truth, NULL, NULL);
  psc_replicate(&errors, &random, observed, NULL);

  readings->observed = observed;
  readings->infer_sigma = !kind->given;
  problem->errors = kind->sizes[1] > 0 ? PSC_CORRELATED : PSC_INDEPENDENT;
  return !judge(scope, problem, fit_theis(scope, readings)).adequate;
}

/* SEEDS=200 prints the rates that docs/validation.md reports. */
static void right_models_are_seldom_flagged(void **state) {
  const size_t designs[][2] = {{1, 5},  {1, 12}, {1, 40}, {1, 300},
                               {2, 15}, {4, 8},  {4, 60}, {12, 20}};
  const char *asked = getenv("SEEDS");
  const size_t seeds = asked ? strtoul(asked, NULL, 10) : 15, kinds = PSC_COUNT(NOISES);
  const size_t trials = seeds * PSC_COUNT(designs);
  double overall = 0;

  for (const noise *kind = NOISES; kind < NOISES + PSC_COUNT(NOISES); kind++) {
    print_message("%-24s", kind->name);
    for (size_t d = 0; d < PSC_COUNT(designs); d++) {
      double flagged = 0;
      for (uint64_t seed = 0; seed < seeds; seed++) {
        psc_scope *scope = psc_scope_child(*state);
        flagged += flags_the_right_model(scope, designs[d][0], designs[d][1], kind, seed);
        psc_scope_free(scope);
      }
      print_message(" %5.1f", 100 * flagged / (double)seeds);
      overall += flagged / (double)trials;
    }
    print_message(" %%\n");
  }
  assert_below(overall, 0.03 * (double)kinds);
}

typedef enum { RIVER, BARRIER, DELAY, MISPLACED } flaw;

static double flawed(const psc_readings *readings, size_t r, flaw kind) {
  const double direct = theis(readings, r, 1), image = well_function(3000 / readings->time[r]) / 4;
  if (kind == RIVER) return direct - image;
  if (kind == BARRIER) return direct + image;
  if (kind == DELAY) return direct - theis(readings, r, 10) + theis(readings, r, 150);
  return readings->point[r] == 1 ? 0.4 * direct : direct;
}

static void wrong_models_are_flagged_and_named(void **state) {
  const char *advice[] = {[RIVER] = "levels off more than predicted. Try leakage",
                          [BARRIER] = "rises faster than predicted",
                          [DELAY] = "pauses and then rises again. Try delayed storage",
                          [MISPLACED] = "worst is well B"};
  for (flaw kind = RIVER; kind <= MISPLACED; kind++)
    for (size_t variant = 0; variant < 4; variant++) {
      psc_problem *problem = make_test(*state, 3, variant & 1 ? 400 : 25);
      psc_readings *readings = &problem->readings;
      problem->errors = variant & 2 ? PSC_CORRELATED : PSC_INDEPENDENT;
      readings->observed = random_doubles(*state, readings->count, 0.01, variant);
      for (size_t r = 0; r < readings->count; r++)
        readings->observed[r] += flawed(readings, r, kind);
      const double *fit = fit_theis(*state, readings);

      /* A wild reading must not pass for noise. */
      if (variant & 2) readings->observed[31] += 50;
      const psc_adequacy adequacy = judge(*state, problem, fit);
      if (adequacy.adequate || !strstr(adequacy.verdict, advice[kind]))
        fail_msg("flaw %d, variant %zu: %s", kind, variant, adequacy.verdict);

      /* What `auto` has tried is not advised again. */
      problem->aquifer = PSC_ANY_AQUIFER;
      assert_null(strstr(judge(*state, problem, fit).verdict, "AQUIFER"));
    }
}

/* Residuals that grow with the drawdown take large steps, yet they are no drift. */
static void a_misfit_in_scale_does_not_pass_for_drift(void **state) {
  const double factors[] = {0.3, 0.6, 1.7, 3};
  for (size_t times = 6; times <= 96; times *= 2)
    for (size_t k = 0; k < PSC_COUNT(factors); k++) {
      psc_problem *problem = make_test(*state, 2, times);
      psc_readings *readings = &problem->readings;
      problem->errors = PSC_CORRELATED;
      readings->observed = random_doubles(*state, readings->count, 0.01, times);
      double *predicted = doubles(*state, readings->count);
      for (size_t r = 0; r < readings->count; r++) {
        predicted[r] = theis(readings, r, 1);
        readings->observed[r] += predicted[r] * (readings->point[r] ? factors[k] : 1);
      }
      assert_false(judge(*state, problem, predicted).adequate);
    }
}

static void given_sigmas_make_a_small_misfit_count(void **state) {
  psc_problem *problem = make_test(*state, 3, 40);
  psc_readings *readings = &problem->readings;
  readings->observed = random_doubles(*state, readings->count, 0.002, 1);
  for (size_t r = 0; r < readings->count; r++) {
    readings->sigma[r] = 0.002;
    readings->observed[r] += theis(readings, r, 1) + 0.01 * sin(log(readings->time[r]));
  }
  const double *fit = fit_theis(*state, readings);

  const psc_adequacy inferred = judge(*state, problem, fit);
  assert_true(inferred.adequate);
  assert_non_null(strstr(inferred.verdict, "too narrow"));
  readings->infer_sigma = false;
  assert_false(judge(*state, problem, fit).adequate);
}

static void steady_heads_are_judged_by_their_neighbours(void **state) {
  enum { SIDE = 8, TRIALS = 200 };
  psc_problem *problem = make_problem(*state, make_mesh(*state, 4, 4, 1, 1, 0), SIDE, 1, 1, 1);
  psc_readings *readings = &problem->readings;
  problem->steady = readings->infer_sigma = true;
  double *predicted = doubles(*state, readings->count), flagged[2] = {0};

  for (size_t trial = 0; trial < 2 * (size_t)TRIALS; trial++) {
    const size_t wrong = trial % 2;
    readings->observed = random_doubles(*state, readings->count, wrong ? 0.01 : 0.1, trial);
    for (size_t r = 0; r < readings->count; r++) {
      const size_t p = readings->point[r];
      readings->use[r] = 1;
      predicted[r] = 350 + problem->x[p];
      readings->observed[r] += predicted[r] + (wrong ? 0.04 * sin(6 * problem->y[p]) : 0);
    }
    flagged[wrong] += !judge(*state, problem, predicted).adequate;
  }
  assert_below(flagged[0], 0.05 * TRIALS);
  assert_below(0.95 * TRIALS, flagged[1]);
}

static void too_little_is_called_untested(void **state) {
  psc_problem *problem = make_test(*state, 1, 2);
  double zeros[2] = {0};
  assert_non_null(strstr(judge(*state, problem, zeros).verdict, "no readings were fitted"));
  problem->readings.observed = zeros;
  const psc_adequacy adequacy = judge(*state, problem, zeros);
  assert_true(adequacy.adequate);
  assert_non_null(strstr(adequacy.verdict, "too few readings"));
}

UNIT_MAIN(UNIT(right_models_are_seldom_flagged), UNIT(wrong_models_are_flagged_and_named),
          UNIT(a_misfit_in_scale_does_not_pass_for_drift),
          UNIT(given_sigmas_make_a_small_misfit_count),
          UNIT(steady_heads_are_judged_by_their_neighbours), UNIT(too_little_is_called_untested))
