/* Pumping studies against exact solutions, and their gradients against differences. */
#include "one_test.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_TIMES = 32 };

typedef struct {
  double settings[6]; /* resistance, delayed storage, delay, casing radius, skin, distance */
  size_t count;
  double time[MOST_TIMES], drawdown[MOST_TIMES];
} type_curve;

static size_t read_type_curves(type_curve *curves) {
  FILE *file = fopen("tests/data/type-curves.csv", "r");
  char line[256];
  size_t count = 0;
  assert_non_null(fgets(line, sizeof line, file));
  while (fgets(line, sizeof line, file)) {
    double values[8];
    char *at = line;
    for (size_t k = 0; k < 8; k++) {
      at = strchr(at, ',') + 1;
      values[k] = strtod(at, NULL);
    }
    if (count == 0 || largest_difference(6, values, curves[count - 1].settings) > 0)
      psc_copy(6, values, curves[count++].settings);
    type_curve *curve = &curves[count - 1];
    curve->time[curve->count] = values[6];
    curve->drawdown[curve->count++] = values[7];
  }
  fclose(file);
  return count;
}

static psc_problem *problem_of(psc_scope *scope, const type_curve *curve, psc_mesh mesh) {
  const double *is = curve->settings;
  const double x[] = {0.7, 0.7 + 0.8 * is[5]}, y[] = {-1.3, -1.3 + 0.6 * is[5]};
  psc_problem *problem = one_test(scope, mesh, is[5] > 0 ? 2 : 1, x, y, curve->count, curve->time);
  know(scope, problem, PSC_LOG_RESISTANCE, is[0]);
  know(scope, problem, PSC_LOG_DELAYED_STORAGE, is[1]);
  know(scope, problem, PSC_LOG_DELAY, is[2]);
  problem->bores =
      (psc_bores){copy_of(scope, 2, (double[]){0.1, 0}), copy_of(scope, 2, (double[]){is[3], 0}),
                  copy_of(scope, 2, (double[]){is[4], 0})};
  MUST(scope, psc_state_wells(scope, 0, problem));
  return problem;
}

static void type_curves_with_and_without_a_grid(void **state) {
  type_curve curves[20] = {0};
  assert_int_equal(read_type_curves(curves), 18);
  const psc_mesh mesh = square_mesh(*state, 12, 36, 12, 1.7);
  double worst[2] = {0, 0};
  for (const type_curve *curve = curves; curve < curves + 18; curve++) {
    psc_problem *problem = problem_of(*state, curve, mesh);
    for (size_t gridless = 0; gridless < 2; gridless++) {
      problem->gridless = gridless;
      worst[gridless] =
          fmax(worst[gridless],
               relative_error(curve->count, uniform_prediction(*state, problem), curve->drawdown));
    }
  }
  print_message("# worst error: %.1e on the grid, %.1e without\n", worst[0], worst[1]);
  assert_below(worst[0], 1e-3);
  assert_below(worst[1], 1e-5);
}

/* A line through (30, 0) at `angle` to the y axis, as a river or as the aquifer's edge. */
static void check_image_well(psc_scope *scope, double angle, bool river) {
  static size_t one_line[4];
  const double c = cos(angle), s = sin(angle), far = 1e5, *time = log_times(scope, 12, 10, 1e4);
  psc_problem *problem = one_test(scope, square_mesh(scope, 40, 41, 24, 1.25), 2, (double[]){0, 8},
                                  (double[]){0, 9}, 12, time);
  const psc_lines lines = {
      river ? 2 : 4, one_line,
      copy_of(scope, 4,
              (double[]){30 + far * s, 30 - far * s, 30 - far * (s + c), 30 + far * (s - c)}),
      copy_of(scope, 4, (double[]){-far * c, far * c, far * (c - s), -far * (c + s)}),
      river ? copy_of(scope, 2, (double[]){10, 10}) : NULL};
  *(river ? &problem->rivers : &problem->outline) = lines;

  double exact[12];
  for (size_t k = 0; k < 12; k++)
    exact[k] = theis(hypot(8, 9), time[k]) +
               (river ? -1 : 1) * theis(hypot(60 * c * c - 8, 60 * c * s - 9), time[k]);
  const double error = relative_error(12, uniform_prediction(scope, problem), exact);
  print_message("# %s at %.1f: %.2f %%\n", river ? "river" : "barrier", angle, 100 * error);
  assert_below(error, 0.01);
}

static void rivers_and_barriers_match_image_wells(void **state) {
  for (size_t k = 0; k < 4; k++) check_image_well(*state, k / 2 ? 0.5 : 0, k % 2);
}

/* Far from the ends of a long strip, the flow is one-dimensional: s = Q / (width) * (1 / C + L /
 * T). */
static void a_bed_resists_by_its_conductance(void **state) {
  static size_t one_line[2];
  psc_mesh mesh = square_mesh(*state, 20, 10, 0, 1);
  MUST(*state, psc_axis_new(*state, 50, -10, 90, (size_t[]){0, 0}, 1, &mesh.x));
  MUST(*state, psc_mesh_finish(*state, &mesh));
  psc_problem *problem =
      one_test(*state, mesh, 2, (double[]){0, 50}, (double[]){0, 3}, 1, (double[]){0});
  problem->steady = true;
  problem->near_field = false;
  memset(problem->sides, 0, sizeof problem->sides);
  problem->rivers =
      (psc_lines){2, one_line, (double[]){80, 80}, (double[]){-20, 20}, (double[]){2e-5, 0}};
  assert_near(*uniform_prediction(*state, problem) / (RATE / 20 * (1 / 2e-5 + 30 / T)), 1, 1e-6);
  know(*state, problem, PSC_LOG_BED_CONDUCTANCE, 5e-6);
  assert_near(*uniform_prediction(*state, problem) / (RATE / 20 * (1 / 5e-6 + 30 / T)), 1, 1e-6);
}

static void anisotropy_stretches_distances(void **state) {
  const double *time = log_times(*state, 10, 10, 1e4);
  psc_problem *problem = one_test(*state, square_mesh(*state, 12, 36, 12, 1.7), 2,
                                  (double[]){1, 21}, (double[]){2, 9}, 10, time);
  double exact[10];
  for (size_t k = 0; k < 10; k++) exact[k] = theis(sqrt(20 * 20 / 2.0 + 7 * 7 * 2), time[k]);
  know(*state, problem, PSC_LOG_ANISOTROPY, 4);
  assert_below(relative_error(10, uniform_prediction(*state, problem), exact), 1e-3);
  problem->near_field = false;
  problem->mesh = square_mesh(*state, 36, 36, 20, 1.3);
  assert_below(relative_error(10, uniform_prediction(*state, problem), exact), 0.01);
}

static void a_thousand_rates_superpose(void **state) {
  enum { RATES = 1000, TIMES = 25 };
  const double *time = log_times(*state, TIMES, 3, 2e4);
  psc_problem *problem = one_test(*state, square_mesh(*state, 2, 20, 1, 2), 2, (double[]){0, 10},
                                  (double[]){0, 0}, TIMES, time);
  psc_pumping *pumping = &problem->pumping;
  size_t *zeros = psc_alloc(*state, RATES, sizeof *zeros);
  *pumping = (psc_pumping){
      RATES, zeros, zeros, doubles(*state, RATES), random_doubles(*state, RATES, RATE, 1), NULL};
  problem->gridless = true;

  double exact[TIMES] = {0};
  for (size_t p = 0; p < RATES; p++) {
    pumping->start[p] = 10 * (double)p;
    for (size_t k = 0; k < TIMES; k++)
      exact[k] += psc_rate_change(pumping, p) / RATE * theis(10, time[k] - pumping->start[p]);
  }
  assert_below(relative_error(TIMES, uniform_prediction(*state, problem), exact), 1e-6);
}

/* Table 1 of Cooper, Bredehoeft and Papadopulos (1967), for alpha = 0.001. */
static void a_slug_decays_as_tabulated(void **state) {
  const double beta[] = {0.01, 0.1, 1, 10}, share[] = {0.9853, 0.9183, 0.5729, 0.0482},
               casing = 0.1 * sqrt(S / 1e-3);
  double time[4];
  for (size_t k = 0; k < 4; k++) time[k] = beta[k] * casing * casing / T;
  psc_problem *problem = one_test(*state, square_mesh(*state, 6, 9, 8, 1.7), 1, (double[]){0.4},
                                  (double[]){0.2}, 4, time);
  problem->bores = (psc_bores){(double[]){0.1}, (double[]){casing}, NULL};
  *problem->pumping.rate = 0;
  problem->pumping.volume = (double[]){M_PI * casing * casing};
  assert_below(largest_difference(4, uniform_prediction(*state, problem), share), 2e-4);
}

/* A well in a zone of its own: Thiem's drawdown through two rings. */
static void a_well_feels_the_cells_around_it(void **state) {
  psc_problem *problem = one_test(*state, square_mesh(*state, 60, 30, 0, 1), 2,
                                  (double[]){0.3, 22.3}, (double[]){0.2, 0.2}, 2, (double[]){0, 0});
  problem->steady = true;
  problem->readings.point[0] = 0;
  problem->bores.radius = (double[]){0.05, 0};
  double *field = doubles(*state, 3600);
  for (size_t c = 0; c < 3600; c++)
    field[c] =
        log(hypot(problem->mesh.x.centres[c % 60] - 0.3, problem->mesh.y.centres[c / 60] - 0.2) < 8
                ? T / 5
                : T);
  const double *drawdown = predict(*state, problem, FINE, field);
  assert_near((drawdown[0] - drawdown[1]) /
                  (RATE / (2 * M_PI * T) * (5 * log(8 / 0.05) + log(22.0 / 8))),
              1, 0.01);
}

/* Every unknown at once, on four wells with two tests. */
static psc_problem *everything(psc_scope *scope, psc_parameters *at, psc_scalar_prior *sizes) {
  static size_t one_line[3];
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 8, 6, 4, 5, 2), 6, 0.003, 0.5);
  problem->near_field = true;
  problem->bores = (psc_bores){copy_of(scope, 4, (double[]){0.01, 0.02, 0, 0.01}),
                               copy_of(scope, 4, (double[]){0.05, 0, 0, 0.1}), NULL};
  problem->rivers =
      (psc_lines){2, one_line, copy_of(scope, 2, (double[]){0.9, 1.1}),
                  copy_of(scope, 2, (double[]){-1, 2}), copy_of(scope, 2, (double[]){3, 3})};
  for (size_t r = 0; r < problem->readings.count; r++) problem->readings.test[r] = r / 4 % 2;
  MUST(scope, psc_state_wells(scope, 1, problem));
  MUST(scope, psc_default_prior(scope, PSC_LOG_ANISOTROPY, PSC_LEAKY,
                                &problem->scalar_priors[PSC_LOG_ANISOTROPY]));

  const size_t cells = psc_mesh_cells(&problem->mesh);
  *at = (psc_parameters){
      random_doubles(scope, cells, 0.7, 1), random_doubles(scope, cells, 0.7, 2), {0}};
  for (size_t u = PSC_LOG_STORAGE; u <= PSC_LOG_WELL_LOSS; u++) {
    sizes[u].count = psc_unknown_table[u].extent == PSC_ON_WELLS ? 4 : 1;
    at->values[u] = random_doubles(scope, sizes[u].count, 0.5, u);
  }
  psc_copy(4, (double[]){1.5, -0.8, 0, -0.3}, at->values[PSC_SKIN]);
  psc_copy(4, (double[]){-3, -2.5, 0, -2}, at->values[PSC_LOG_CASING_RADIUS]);
  *at->values[PSC_LOG_DELAY] = -3;
  return problem;
}

static void check_slope(psc_scope *scope, psc_model *model, const psc_parameters *at,
                        const double *weights, size_t readings, size_t count, double *values,
                        const double *gradient) {
  const double step = 1e-4, *direction = random_doubles(scope, count, 1, count);
  double *predicted = doubles(scope, readings), slope = 0;
  for (int sign = 1; sign >= -1; sign -= 2) {
    psc_axpy(count, sign * step, direction, values);
    assert_true(psc_model_predict(model, at, predicted));
    slope += sign * psc_dot(readings, weights, predicted) / (2 * step);
    psc_axpy(count, -sign * step, direction, values);
  }
  assert_true(slope != 0);
  assert_near(psc_dot(count, gradient, direction), slope,
              1e-5 * sqrt(psc_dot(count, gradient, gradient)) + 1e-7);
}

static void check_gradients(psc_scope *scope, const psc_problem *problem, psc_model_spec spec,
                            const psc_parameters *at, const psc_scalar_prior *sizes) {
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  const double *weights = random_doubles(scope, readings, 1, 7);
  psc_model *model = make_model(scope, problem, spec);
  psc_parameters by;
  MUST(scope, psc_parameters_new(scope, cells, true, sizes, &by));
  assert_true(psc_model_predict(model, at, doubles(scope, readings)));
  psc_model_adjoint(model, weights, &by);

  check_slope(scope, model, at, weights, readings, cells, at->log_kappa, by.log_kappa);
  check_slope(scope, model, at, weights, readings, cells, at->storage_field, by.storage_field);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (sizes[u].count > 0)
      check_slope(scope, model, at, weights, readings, sizes[u].count, at->values[u], by.values[u]);
}

static void every_gradient_matches_differences(void **state) {
  psc_parameters at;
  psc_scalar_prior sizes[PSC_UNKNOWNS] = {0};
  psc_problem *problem = everything(*state, &at, sizes), exact = *problem;
  exact.gridless = true;
  exact.rivers = (psc_lines){0};
  check_gradients(*state, &exact, (psc_model_spec){.gradient = true}, &at, sizes);
  /* The last barrier has a well within its thickness. */
  const double within =
      log(((exact.x[1] - exact.x[0]) * cos(0.4) + (exact.y[1] - exact.y[0]) * sin(0.4)) / 1.02);
  for (size_t k = 0; k < 3; k++) {
    const psc_unknown line = k == 0 ? PSC_LOG_RIVER_DISTANCE : PSC_LOG_BARRIER_DISTANCE;
    psc_parameters bounded = at;
    psc_scalar_prior more[PSC_UNKNOWNS];
    memcpy(more, sizes, sizeof more);
    more[line].count = more[PSC_BOUNDARY_DIRECTION].count = 1;
    bounded.values[line] = (double[]){k == 0 ? -0.2 : k == 1 ? -1.5 : within};
    bounded.values[PSC_BOUNDARY_DIRECTION] = (double[]){0.4};
    check_gradients(*state, &exact, (psc_model_spec){.gradient = true}, &bounded, more);
  }

  psc_basis basis;
  sizes[PSC_LOG_BED_CONDUCTANCE].count = 1;
  at.values[PSC_LOG_BED_CONDUCTANCE] = (double[]){1};
  check_gradients(*state, problem, (psc_model_spec){.gradient = true}, &at, sizes);
  MUST(*state, psc_basis_new(*state, &problem->mesh, 3, NULL, &basis));
  check_gradients(*state, problem,
                  (psc_model_spec){.kind = PSC_FROZEN, .basis = &basis, .gradient = true}, &at,
                  sizes);
}

/* The recurrences in time solve the same discrete problem by another way. */
static void the_contour_agrees_with_the_recurrences(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 12, 10, 0, 0, 4), 12, 1e-3, 30);
  const size_t readings = problem->readings.count;
  double *field = random_doubles(*state, psc_mesh_cells(&problem->mesh), 1, 3),
         *plain = doubles(*state, readings);
  psc_spans spans;
  psc_model stepper;
  problem->tolerance = 1e-12;
  MUST(*state, psc_spans_new(*state, problem, &spans));
  MUST(*state, psc_stepping_new(*state, problem, &make_experiment(*state, problem)->forcing, &spans,
                                FINE, &stepper));
  assert_true(spans.count > 1);
  assert_true(psc_model_predict(&stepper, FIELD(field), plain));

  for (int digits = 2; digits <= 12; digits += 2) {
    problem->tolerance = pow(10, -digits);
    assert_below(relative_error(readings, predict(*state, problem, FINE, field), plain),
                 fmax(problem->tolerance, 1e-8));
  }
}

UNIT_MAIN(UNIT(a_thousand_rates_superpose), UNIT(every_gradient_matches_differences),
          UNIT(type_curves_with_and_without_a_grid), UNIT(rivers_and_barriers_match_image_wells),
          UNIT(a_bed_resists_by_its_conductance), UNIT(anisotropy_stretches_distances),
          UNIT(a_slug_decays_as_tabulated), UNIT(a_well_feels_the_cells_around_it),
          UNIT(the_contour_agrees_with_the_recurrences))
