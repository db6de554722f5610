/* The fine model against closed forms, and against CHOLMOD stepped plainly. */
#include "../support/baseline.h"
#include "unit.h"

#include <gsl/gsl_sf_expint.h>

static psc_problem *mixed_problem(psc_scope *scope, psc_mesh mesh, unsigned kinds) {
  psc_problem *problem = make_problem(scope, mesh, 4, 6, 0, 0.5);
  for (size_t s = 0; s < PSC_SIDES; s++, kinds /= 3)
    problem->sides[s] = (psc_boundary){kinds % 3, {1 + (double)s, -0.5, 0.3}};
  problem->dt = 0.005;
  problem->storage = 1.7;
  problem->recharge = 0.8;
  return problem;
}

static void every_boundary_kind_on_every_side_matches_the_baseline(void **state) {
  for (unsigned kinds = 0; kinds < 81; kinds++) {
    psc_scope *scope = psc_scope_child(*state);
    psc_problem *problem = mixed_problem(
        scope, make_mesh(scope, 1 + kinds % 8, 1 + kinds % 5, 0, 0, kinds % 2), kinds);
    const size_t count = problem->readings.count;
    const double *field = random_doubles(scope, psc_mesh_cells(&problem->mesh), 1, kinds);
    double *expected = doubles(scope, count);
    assert_true(baseline_predict(baseline_new(scope, problem), field, expected));
    assert_below(largest_difference(count, predict(scope, problem, FINE, field), expected), 2e-5);
    problem->tolerance = 0;
    assert_below(largest_difference(count, predict(scope, problem, FINE, field), expected), 1e-10);
    problem->steady = true;
    if (psc_problem_check(scope, problem) == PSC_OK) {
      assert_true(baseline_predict(baseline_new(scope, problem), field, expected));
      assert_below(largest_difference(count, predict(scope, problem, FINE, field), expected),
                   1e-10);
    }
    psc_scope_free(scope);
  }
}

static void the_error_follows_the_tolerance(void **state) {
  psc_problem *problem = make_case_one(*state, 30, 0);
  const size_t count = problem->readings.count;
  const double *field = random_doubles(*state, 900, 2, 3);
  double *expected = doubles(*state, count);
  assert_true(baseline_predict(baseline_new(*state, problem), field, expected));
  for (int digits = 2; digits <= 10; digits += 2) {
    problem->tolerance = pow(10, -digits);
    assert_below(largest_difference(count, predict(*state, problem, FINE, field), expected),
                 10 * problem->tolerance);
  }
}

/* A unit source on the unit square with zero heads, by its double sine series. */
static double series_solution(double x, double y, double t) {
  double u = 0;
  for (int m = 1; m < 400; m += 2)
    for (int n = 1; n < 400; n += 2) {
      const double rate = M_PI * M_PI * (m * m + n * n);
      u += 16 / (M_PI * M_PI * m * n) * sin(m * M_PI * x) * sin(n * M_PI * y) * -expm1(-rate * t) /
           rate;
    }
  return u;
}

static void it_converges_at_second_order(void **state) {
  double errors[3];
  for (size_t level = 0; level < 3; level++) {
    const size_t n = (size_t)20 << level;
    psc_problem *problem = make_problem(*state, make_mesh(*state, n, n, 0, 0, 0), 3, 2, 0.03, 0.1);
    for (size_t s = 0; s < PSC_SIDES; s++) problem->sides[s].kind = PSC_HEAD;
    problem->recharge = 1;
    problem->tolerance = 1e-10;
    const double *u = predict(*state, problem, FINE, doubles(*state, n * n));
    errors[level] = 0;
    for (size_t r = 0; r < problem->readings.count; r++)
      errors[level] =
          fmax(errors[level], fabs(u[r] - series_solution(problem->x[r % 9], problem->y[r % 9],
                                                          problem->readings.time[r])));
  }
  assert_near(log2(errors[0] / errors[1]), 2, 0.15);
  assert_near(log2(errors[1] / errors[2]), 2, 0.15);
}

static void an_inflow_through_layers_gives_their_resistance(void **state) {
  psc_problem *problem = make_problem(*state, make_mesh(*state, 4, 3, 0, 0, 0), 2, 1, 0, 0);
  problem->steady = true;
  problem->sides[PSC_LEFT] = (psc_boundary){PSC_FLUX, {3}};
  problem->sides[PSC_RIGHT] = (psc_boundary){PSC_HEAD, {1}};
  double field[12];
  for (size_t c = 0; c < 12; c++) field[c] = c % 4 < 2 ? log(2) : log(0.5);
  assert_near(predict(*state, problem, FINE, field)[0], 1 + 3 * (0.45 / 2 + 0.5 / 0.5), 1e-12);
}

static void a_closed_box_stores_what_the_plume_gives(void **state) {
  psc_problem *problem = make_problem(*state, make_mesh(*state, 25, 20, 0, 0, 0), 2, 2, 10, 30);
  problem->plume_count = 1;
  problem->plumes = (double[]){0.5, 0.45, 0.07, 2};
  problem->storage = 3;
  problem->tolerance = 1e-9;
  const double *u = predict(*state, problem, FINE, doubles(*state, 500));
  assert_near((u[4] - u[0]) / 20, 2 * 2 * M_PI * 0.07 * 0.07 / 3, 1e-7);
}

/* T = 0.02 and S = 0.5, with a recovery in one test and a stepped rate in the other. */
static void drawdown_and_recovery_follow_theis(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 40, 40, 0, 0, 32), 41, 3, 3e5);
  const psc_readings *readings = &problem->readings;
  const size_t cells = psc_mesh_cells(&problem->mesh);
  double *field = doubles(*state, cells);
  for (size_t c = 0; c < cells; c++) field[c] = log(0.02);
  problem->storage = 0.5;
  problem->pumping.start[1] = 40;
  problem->pumping.start[3] = 300;
  const double *drawdown = predict(*state, problem, FINE, field);
  size_t compared = 0;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t test = readings->test[r], at = readings->point[r];
    const double t = readings->time[r], square = pow(problem->x[at] - problem->x[test], 2) +
                                                 pow(problem->y[at] - problem->y[test], 2);
    const double rates[2][2] = {{1, -1}, {0.5, 1.5}}, second = problem->pumping.start[2 * test + 1],
                 scale = square * 0.5 / (4 * 0.02);
    double expected = rates[test][0] * gsl_sf_expint_E1(scale / t);
    if (t > second) expected += rates[test][1] * gsl_sf_expint_E1(fmin(scale / (t - second), 500));
    expected /= 4 * M_PI * 0.02;
    assert_near(psc_theis(problem, r, 0.02, 0.5), expected, 1e-9 * expected);
    if (t > 1e4) continue; /* the boundary is felt */
    assert_near(drawdown[r] / expected, 1, 0.01);
    compared++;
  }
  assert_true(compared > 100);
}

static void five_decades_keep_the_tolerance(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 10, 10, 0, 0, 6), 30, 1e-3, 100);
  const size_t count = problem->readings.count;
  const double *field = random_doubles(*state, psc_mesh_cells(&problem->mesh), 1, 1),
               *fast = predict(*state, problem, FINE, field);
  problem->tolerance = 1e-11;
  const double *tight = predict(*state, problem, FINE, field);
  assert_below(largest_difference(count, fast, tight), 1e-5 * psc_largest(count, tight));
}

static void a_uniform_aquifer_is_recovered_from_its_drawdowns(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 2, 2, 0, 0, 0), 20, 1, 1e4);
  problem->readings.observed = doubles(*state, problem->readings.count);
  for (size_t r = 0; r < problem->readings.count; r++)
    problem->readings.observed[r] = psc_theis(problem, r, 3e-4, 2e-2);
  psc_aquifer aquifer;
  MUST(*state, psc_theis_fit(*state, problem, &aquifer));
  assert_near(aquifer.transmissivity / 3e-4, 1, 1e-4);
  assert_near(aquifer.storage / 2e-2, 1, 1e-4);
}

static void a_failed_field_leaves_the_model_usable(void **state) {
  const psc_problem *problem = make_case_one(*state, 12, 3);
  const psc_basis *basis = make_basis(*state, make_prior(*state, problem->mesh, 0.1, 0.2, 0), 3, 4);
  const double *good = random_doubles(*state, 144, 0.3, 1), wild[] = {NAN, 1e6, -800, 190};
  double *bad = random_doubles(*state, 144, 0.3, 1), *again = doubles(*state, 490);
  for (size_t kind = 0; kind < PSC_MODELS; kind++) {
    const psc_model_spec spec = {.kind = kind, .basis = basis, .gradient = false};
    psc_model *model = make_model(*state, problem, spec);
    for (size_t w = 0; w < PSC_COUNT(wild); w++) {
      bad[70] = wild[w];
      const bool solved = psc_model_predict(model, FIELD(bad), again);
      assert_true(!solved || (w == 3 && psc_all_finite(490, again)));
    }
    assert_true(psc_model_predict(model, FIELD(good), again));
    assert_memory_equal(again, predict(*state, problem, spec, good), 490 * sizeof *again);
  }
}

/* In a closed box a uniform recharge raises all heads by its integral over time. */
static void a_source_that_steps_often_is_solved_once(void **state) {
  enum { STEPS = 100 };
  psc_problem *problem = make_problem(*state, make_mesh(*state, 12, 12, 0, 0, 0), 2, 7, 0.013, 1);
  size_t sources[STEPS] = {0};
  double starts[STEPS], *factors = random_doubles(*state, STEPS, 1, 1);
  for (size_t k = 0; k < STEPS; k++) starts[k] = (double)k / STEPS;
  problem->recharge = 3;
  problem->conditions.schedule = (psc_source_schedule){STEPS, sources, starts, factors};
  assert_int_equal(make_experiment(*state, problem)->superposition->count, 1);

  const double *heads = predict(*state, problem, FINE, random_doubles(*state, 144, 1, 2));
  for (size_t r = 0; r < problem->readings.count; r++) {
    double rise = 0;
    for (size_t k = 0; k < STEPS; k++)
      rise += 3 * factors[k] * fmin(fmax(problem->readings.time[r] - starts[k], 0), 1.0 / STEPS);
    assert_near(heads[r], rise, 1e-4);
  }
}

UNIT_MAIN(UNIT(a_source_that_steps_often_is_solved_once),
          UNIT(every_boundary_kind_on_every_side_matches_the_baseline),
          UNIT(the_error_follows_the_tolerance), UNIT(it_converges_at_second_order),
          UNIT(an_inflow_through_layers_gives_their_resistance),
          UNIT(a_closed_box_stores_what_the_plume_gives), UNIT(drawdown_and_recovery_follow_theis),
          UNIT(five_decades_keep_the_tolerance),
          UNIT(a_uniform_aquifer_is_recovered_from_its_drawdowns),
          UNIT(a_failed_field_leaves_the_model_usable))
