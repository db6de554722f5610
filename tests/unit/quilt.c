/* Quilts and hierarchies with every set of kernels that the processor runs, against CHOLMOD's plain
 * stepping and against differences. */
#include "../support/baseline.h"
#include "unit.h"

#include <permscope/multiscale/hierarchy.h>

#include <stdlib.h>

static const char *const LIMITS[] = {"portable", "avx2", "none"};

/* The bits of `sides` choose which have fixed heads; the others have an inflow. */
static psc_problem *awkward_problem(psc_scope *scope, size_t nx, size_t ny, size_t pad,
                                    unsigned sides) {
  psc_problem *problem = make_problem(scope, make_mesh(scope, nx, ny, 0, 0, pad), 5, 2, 0.02, 0.04);
  for (size_t s = 0; s < PSC_SIDES; s++)
    problem->sides[s] = sides >> s & 1 ? (psc_boundary){PSC_HEAD, {1 + 0.1 * (double)s, -0.5, 0.3}}
                                       : (psc_boundary){PSC_FLUX, {0.2}};
  problem->recharge = 2;
  problem->dt = 0.01;
  problem->tolerance = 0;
  return problem;
}

static void a_quilt_steps_as_cholmod_does_at_every_width(void **state) {
  for (unsigned sides = 0; sides < 16; sides++) {
    psc_scope *scope = psc_scope_child(*state);
    const psc_problem *problem =
        awkward_problem(scope, 12 + sides, 12 + sides * 7 % 23, sides % 3, sides);
    const size_t readings = problem->readings.count;
    const double *field = random_doubles(scope, psc_mesh_cells(&problem->mesh), 1, sides);
    double *expected = doubles(scope, readings);
    assert_true(baseline_predict(baseline_new(scope, problem), field, expected));

    for (size_t k = 0; k < 2 * PSC_COUNT(LIMITS); k++) {
      setenv("PERMSCOPE_KERNELS", LIMITS[k / 2], 1);
      const psc_model_spec spec = {.rough = k % 2};
      assert_below(largest_difference(readings, predict(scope, problem, spec, field), expected),
                   spec.rough ? 2e-5 : 1e-12);
    }
    psc_scope_free(scope);
  }
}

static void a_quilt_refuses_an_indefinite_matrix_wherever_the_fault_lies(void **state) {
  enum { CELLS = 13 };
  const bool fixed[PSC_SIDES] = {false};
  const psc_quilt_kernels *kernels = psc_quilt_kernels_best(true);
  psc_quilt quilt;
  psc_quilt_factor factor;
  float *matrix;
  MUST(*state, psc_quilt_new(*state, kernels, CELLS, CELLS, fixed, &quilt));
  MUST(*state, psc_quilt_factor_new(*state, &quilt, &factor));
  MUST(*state, psc_squares_array(*state, &quilt.squares, quilt.entries, (void **)&matrix));
  const size_t width = kernels->width, side = quilt.squares.sx;
  for (size_t at = 0; at < quilt.entries * PSC_SQUARES; at++)
    matrix[at] = at / width % 9 == 4 ? 1.F : 0.F;
  assert_true(psc_quilt_factorise(&factor, matrix));

  for (size_t cell = 0; cell < (size_t)CELLS * CELLS; cell++) {
    const size_t i = cell % CELLS, j = cell / CELLS, square = j / side * PSC_QUILT_SIDE + i / side;
    const size_t entry =
        square / width * quilt.entries + 9 * (j % side * (side + 1) + i % side) + 4;
    matrix[entry * width + square % width] = cell % 2 ? -10 : NAN;
    assert_false(psc_quilt_factorise(&factor, matrix));
    matrix[entry * width + square % width] = 1;
  }
}

static void single_precision_is_blind_to_the_datum_of_steady_heads(void **state) {
  psc_problem *problem = awkward_problem(*state, 20, 17, 0, 3);
  problem->steady = true;
  problem->sides[PSC_LEFT].value[0] += 3000;
  problem->sides[PSC_RIGHT].value[0] += 3000;
  const double *field = random_doubles(*state, psc_mesh_cells(&problem->mesh), 1, 1);
  assert_below(largest_difference(problem->readings.count, predict(*state, problem, FINE, field),
                                  predict(*state, problem, (psc_model_spec){.rough = true}, field)),
               2e-5);
}

/* Flow across layers is in the basis of every halving, however thin and unlike they are. */
static void a_hierarchy_is_exact_across_layers(void **state) {
  for (size_t along_y = 0; along_y < 2; along_y++) {
    psc_problem *problem = awkward_problem(*state, 49, 51, 2, 0);
    for (size_t s = 0; s < PSC_SIDES; s++)
      problem->sides[s] =
          (psc_boundary){s / 2 == along_y ? PSC_HEAD : PSC_NOFLOW, {(double)(s % 2)}};
    problem->steady = true;
    problem->recharge = 0;
    const psc_mesh *mesh = &problem->mesh;
    const double *layers = random_doubles(*state, mesh->y.n, 2, 1);
    double *field = doubles(*state, psc_mesh_cells(mesh));
    for (size_t c = 0; c < psc_mesh_cells(mesh); c++)
      field[c] = layers[along_y ? c / mesh->x.n : c % mesh->x.n];

    const double *expected = predict(*state, problem, FINE, field);
    assert_int_equal(psc_model_most_halvings(problem, PSC_FINE), 2);
    for (size_t k = 0; k < 2 * PSC_COUNT(LIMITS); k++) {
      setenv("PERMSCOPE_KERNELS", LIMITS[k / 2], 1);
      const double *found =
          predict(*state, problem, (psc_model_spec){.halvings = 1 + k % 2}, field);
      assert_below(largest_difference(problem->readings.count, found, expected), 1e-9);
    }
  }
}

static void a_hierarchy_follows_a_sharp_disc_in_time(void **state) {
  enum { CELLS = 50 };
  const psc_problem *problem = awkward_problem(*state, CELLS, CELLS, 0, 5);
  double *field = doubles(*state, (size_t)CELLS * CELLS);
  const double *plain = predict(*state, problem, FINE, field);
  for (size_t c = 0; c < (size_t)CELLS * CELLS; c++)
    field[c] = hypot(problem->mesh.x.centres[c % CELLS] - 0.4,
                     problem->mesh.y.centres[c / CELLS] - 0.3) < 0.22
                   ? 2
                   : 0;

  const size_t readings = problem->readings.count;
  const double *expected = predict(*state, problem, FINE, field);
  const double *found =
      predict(*state, problem, (psc_model_spec){.rough = true, .halvings = 1}, field);
  assert_below(largest_difference(readings, found, expected),
               0.02 * largest_difference(readings, plain, expected));
}

static double weighted(psc_model *model, const psc_parameters *at, size_t count,
                       const double *weights, double *predicted) {
  assert_true(psc_model_predict(model, at, predicted));
  return psc_dot(count, weights, predicted);
}

static void check_gradient(psc_scope *scope, const psc_problem *problem, size_t halvings) {
  const double nudge = 1e-5;
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  const double *weights = random_doubles(scope, readings, 1, 1);
  /* The last entry of each is the storage's. */
  const double *way = random_doubles(scope, cells + 1, 1, 2);
  double *field = random_doubles(scope, cells + 1, 1, 3), *predicted = doubles(scope, readings);
  const psc_parameters at = {.log_kappa = field, .values[PSC_LOG_STORAGE] = field + cells};

  double *gradients[2];
  psc_model *model = NULL;
  for (size_t precise = 0; precise < 2; precise++) {
    model = make_model(scope, problem,
                       (psc_model_spec){.gradient = true, .rough = !precise, .halvings = halvings});
    weighted(model, &at, readings, weights, predicted);
    /* An adjoint pass leaves nothing behind for the next. */
    for (size_t pass = 0; pass < 2; pass++) {
      double *by = gradients[precise] = doubles(scope, cells + 1);
      psc_model_adjoint(model, weights,
                        &(psc_parameters){.log_kappa = by, .values[PSC_LOG_STORAGE] = by + cells});
    }
  }
  assert_below(largest_difference(cells + 1, gradients[0], gradients[1]),
               1e-3 * psc_largest(cells + 1, gradients[1]));

  psc_axpy(cells + 1, nudge, way, field);
  const double above = weighted(model, &at, readings, weights, predicted);
  psc_axpy(cells + 1, -2 * nudge, way, field);
  const double slope = (above - weighted(model, &at, readings, weights, predicted)) / (2 * nudge);
  assert_near(psc_dot(cells + 1, gradients[1], way), slope,
              1e-6 * sqrt(psc_dot(cells + 1, gradients[1], gradients[1])));
}

static void gradients_match_differences_on_every_rung(void **state) {
  for (size_t k = 0; k < 3 * PSC_COUNT(LIMITS); k++) {
    psc_scope *scope = psc_scope_child(*state);
    psc_problem *problem = awkward_problem(scope, 47 + k % 4, 48, 1, 1 + (unsigned)k);
    problem->steady = k % 4 == 1;
    problem->tolerance = 1e-3;
    setenv("PERMSCOPE_KERNELS", LIMITS[k / 3], 1);
    check_gradient(scope, problem, k % 3);
    psc_scope_free(scope);
  }
}

UNIT_MAIN(UNIT(a_quilt_steps_as_cholmod_does_at_every_width),
          UNIT(a_quilt_refuses_an_indefinite_matrix_wherever_the_fault_lies),
          UNIT(single_precision_is_blind_to_the_datum_of_steady_heads),
          UNIT(a_hierarchy_is_exact_across_layers), UNIT(a_hierarchy_follows_a_sharp_disc_in_time),
          UNIT(gradients_match_differences_on_every_rung))
