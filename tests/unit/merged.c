/* The merged grid that guides pumping studies, against the grid that it is made from. */
#include "unit.h"

#include "../../lib/aquifer/merged.h"

static const psc_model_spec MERGED = {.gradient = true, .halvings = 2};

/* The mesh has odd counts, and the site a river and an outline. */
static psc_problem *site(psc_scope *scope) {
  static size_t one_line[3];
  static double river[3][2] = {{0.93, 1.1}, {-1, 2}, {3, 3}};
  static double outline[2][3] = {{-0.6, 4, -0.3}, {-0.6, -0.4, 4}};
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 95, 81, 0, 0, 5), 4, 0.01, 0.5);
  problem->near_field = true;
  problem->tolerance = 1e-4;
  problem->rivers = (psc_lines){2, one_line, river[0], river[1], river[2]};
  problem->outline = (psc_lines){3, one_line, outline[0], outline[1], NULL};
  return problem;
}

static void cells_stay_whole_at_the_wells_and_grow_away_from_them(void **state) {
  const psc_problem *problem = site(*state);
  psc_merged *merged;
  MUST(*state, psc_merged_new(*state, problem, MERGED, &merged));
  const psc_axis *fine = &problem->mesh.x, *coarse = &merged->problem.mesh.x;
  assert_true(psc_model_most_halvings(problem, PSC_FINE) >= 1);
  assert_below((double)psc_mesh_cells(&merged->problem.mesh), 0.6 * psc_mesh_cells(&problem->mesh));
  assert_true(psc_core_low(coarse) == psc_core_low(fine));
  assert_true(psc_core_high(coarse) == psc_core_high(fine));

  for (size_t w = 0; w < problem->point_count; w++)
    assert_near(coarse->widths[merged->forcing.points[w].i], 1.0 / 95, 1e-12);
}

/* Layers conduct by their arithmetic mean along them, and by their harmonic mean across. */
static void layers_keep_their_conductance(void **state) {
  const psc_problem *problem = site(*state);
  psc_merged *merged;
  MUST(*state, psc_merged_new(*state, problem, MERGED, &merged));
  const psc_mesh *meshes[] = {&problem->mesh, &merged->problem.mesh};
  psc_medium media[2];
  for (size_t k = 0; k < 2; k++)
    MUST(*state, psc_medium_new(*state, psc_mesh_cells(meshes[k]), 0, &media[k]));
  const double *layers = random_doubles(*state, meshes[0]->x.n, 2, 1);
  for (size_t c = 0; c < psc_mesh_cells(meshes[0]); c++)
    media->along_x[c] = media->along_y[c] = media->capacity[c] = exp(layers[c % meshes[0]->x.n]);
  psc_merged_forward(merged, &media[0], &media[1]);

  double across[2] = {0}, along[2] = {0}, stored[2] = {0};
  for (size_t k = 0; k < 2; k++)
    for (size_t c = 0; c < psc_mesh_cells(meshes[k]); c++) {
      across[k] += psc_cell_area(meshes[k], c) / media[k].along_x[c];
      along[k] += psc_cell_area(meshes[k], c) * media[k].along_y[c];
      stored[k] += psc_cell_area(meshes[k], c) * media[k].capacity[c];
    }
  assert_near(across[1] / across[0], 1, 1e-12);
  assert_near(along[1] / along[0], 1, 1e-12);
  assert_near(stored[1] / stored[0], 1, 1e-12);
}

static void predictions_follow_the_field(void **state) {
  const psc_problem *problem = site(*state);
  const size_t readings = problem->readings.count;
  const double *field = prior_field(*state, make_prior(*state, problem->mesh, 1, 0.15, 0), 1);
  const double *exact = predict(*state, problem, FINE, field);
  const double *uniform =
      predict(*state, problem, FINE, doubles(*state, psc_mesh_cells(&problem->mesh)));
  assert_below(largest_difference(readings, predict(*state, problem, MERGED, field), exact),
               0.02 * largest_difference(readings, uniform, exact));
}

static void a_trimmed_padding_is_a_narrower_one(void **state) {
  psc_problem *problems[2];
  for (size_t k = 0; k < 2; k++)
    problems[k] = make_pumping(*state, make_mesh(*state, 9, 8, 0, 0, 2 + 2 * k), 4, 0.01, 50);
  const psc_mesh *narrow = &problems[0]->mesh, *wide = &problems[1]->mesh;
  const double *field = random_doubles(*state, psc_mesh_cells(wide), 1, 1);
  double *inner = doubles(*state, psc_mesh_cells(narrow));
  for (size_t j = 0; j < narrow->y.n; j++)
    psc_copy(narrow->x.n, field + (j + 2) * wide->x.n + 2, inner + j * narrow->x.n);

  const size_t readings = problems[0]->readings.count;
  const double *expected = predict(*state, problems[0], FINE, inner),
               *trimmed = predict(*state, problems[1], (psc_model_spec){.trimmed = 2}, field);
  assert_below(largest_difference(readings, trimmed, expected), 1e-10);
  assert_below(1e-3,
               largest_difference(readings, predict(*state, problems[1], FINE, field), expected));
}

static void the_gradient_matches_differences(void **state) {
  const psc_problem *problem = site(*state);
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  const double step = 1e-4, *weights = random_doubles(*state, readings, 1, 1);
  psc_model *model =
      make_model(*state, problem, (psc_model_spec){.gradient = true, .halvings = 2, .trimmed = 1});
  double *predicted = doubles(*state, readings);
  psc_parameters at = {.log_kappa = random_doubles(*state, cells, 1, 2),
                       .storage_field = random_doubles(*state, cells, 1, 3)},
                 by = {.log_kappa = doubles(*state, cells),
                       .storage_field = doubles(*state, cells)};
  assert_true(psc_model_predict(model, &at, predicted));
  psc_model_adjoint(model, weights, &by);

  double *const fields[2][2] = {{at.log_kappa, by.log_kappa}, {at.storage_field, by.storage_field}};
  for (size_t f = 0; f < 2; f++) {
    const double *direction = random_doubles(*state, cells, 1, 4 + f);
    double slope = 0;
    for (int sign = 1; sign >= -1; sign -= 2) {
      psc_axpy(cells, sign * step, direction, fields[f][0]);
      assert_true(psc_model_predict(model, &at, predicted));
      slope += sign * psc_dot(readings, weights, predicted) / (2 * step);
      psc_axpy(cells, -sign * step, direction, fields[f][0]);
    }
    assert_near(psc_dot(cells, fields[f][1], direction) / slope, 1, 1e-4);
  }
}

UNIT_MAIN(UNIT(cells_stay_whole_at_the_wells_and_grow_away_from_them),
          UNIT(layers_keep_their_conductance), UNIT(predictions_follow_the_field),
          UNIT(a_trimmed_padding_is_a_narrower_one), UNIT(the_gradient_matches_differences))
