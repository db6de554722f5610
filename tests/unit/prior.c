#include "unit.h"

static void the_modes_factor_the_kernel(void **state) {
  psc_prior prior = {
      .mesh = make_mesh(*state, 13, 9, 0, 0, 2), .variance = 0.4, .length = {0.15, 0.3}};
  const psc_mesh *mesh = &prior.mesh;
  const size_t cells = psc_mesh_cells(mesh);
  state_scalar(*state, &prior, PSC_MEAN_LOG_KAPPA, -10, 0);
  MUST(*state, psc_modes_smooth(*state, mesh, prior.length, 1e-7, &prior.modes));
  const size_t dimension = psc_prior_dimension(&prior);
  assert_true(dimension < cells);
  psc_prior_map map;
  MUST(*state, psc_prior_map_new(*state, &prior, &map));
  double *columns = doubles(*state, dimension * cells),
         *covariance = doubles(*state, cells * cells);
  for (size_t k = 0; k < dimension; k++) {
    double *latent = doubles(*state, dimension);
    latent[k] = 1;
    psc_prior_forward(&map, latent);
    for (size_t c = 0; c < cells; c++) columns[k * cells + c] = map.at.log_kappa[c] + 10;
  }
  psc_gemm(PSC_TN, cells, cells, dimension, 1, columns, columns, 0, covariance);
  for (size_t a = 0; a < cells; a++)
    for (size_t b = 0; b < cells; b++) {
      const double dx = (mesh->x.centres[a % 17] - mesh->x.centres[b % 17]) / 0.15,
                   dy = (mesh->y.centres[a / 17] - mesh->y.centres[b / 17]) / 0.3;
      assert_near(covariance[a * cells + b], 0.4 * exp(-(dx * dx + dy * dy) / 2), 1e-6);
    }
}

static void white_blocks_take_one_latent_value_each(void **state) {
  psc_prior prior = {.mesh = make_mesh(*state, 6, 4, 0, 0, 0), .variance = 4};
  state_scalar(*state, &prior, PSC_MEAN_LOG_KAPPA, 1, 0);
  psc_prior_map map;
  MUST(*state, psc_modes_blocks(*state, &prior.mesh, (size_t[]){3, 2}, &prior.modes));
  MUST(*state, psc_prior_map_new(*state, &prior, &map));
  const double latent[] = {1, 2, 3, 4, 5, 6};
  psc_prior_forward(&map, latent);
  for (size_t c = 0; c < 24; c++)
    assert_near(map.at.log_kappa[c], 1 + 2 * latent[c / 12 * 3 + c % 6 / 2], 1e-14);
}

static double plain_tv(const psc_mesh *mesh, const double *field) {
  const size_t nx = mesh->x.n, ny = mesh->y.n;
  const double *x = mesh->x.centres, *y = mesh->y.centres;
  double total = 0;
  for (size_t j = 0, c = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++, c++) {
      const double gx = i + 1 < nx ? (field[c + 1] - field[c]) / (x[i + 1] - x[i]) : 0;
      const double gy = j + 1 < ny ? (field[c + nx] - field[c]) / (y[j + 1] - y[j]) : 0;
      total += mesh->x.widths[i] * mesh->y.widths[j] * hypot(gx, gy);
    }
  return total;
}

static void tv_matches_its_definition_at_every_width(void **state) {
  for (size_t nx = 1; nx < 20; nx++) {
    const psc_prior *prior =
        make_prior(*state, make_mesh(*state, nx, 1 + nx % 4, 0, 0, nx % 3), 1, 0.2, 7);
    const double *field = random_doubles(*state, psc_mesh_cells(&prior->mesh), 1, nx);
    psc_tv tv;
    MUST(*state, psc_tv_new(*state, prior, &tv));
    assert_near(psc_tv_value(&tv, field, 0, NULL), 7 * plain_tv(&prior->mesh, field), 1e-11);
  }
}

static void tv_of_a_step_is_its_height_times_its_length(void **state) {
  const psc_prior *prior = make_prior(*state, make_mesh(*state, 10, 6, 0, 0, 0), 1, 0.2, 300);
  double field[60], gradient[60] = {0};
  for (size_t c = 0; c < 60; c++) field[c] = c % 10 < 4 ? 0 : 2;
  psc_tv tv;
  MUST(*state, psc_tv_new(*state, prior, &tv));
  assert_near(psc_tv_value(&tv, field, 0, gradient), 600, 1e-10);
  assert_true(psc_all_finite(60, gradient));
}

static void tv_tensors_are_its_hessian(void **state) {
  const psc_prior *prior = make_prior(*state, make_mesh(*state, 5, 4, 0, 0, 1), 1, 0.2, 3);
  double *field = random_doubles(*state, 42, 1, 1), tensors[126] = {0}, image[42],
         gradients[2][42] = {{0}};
  const double *direction = random_doubles(*state, 42, 1, 2);
  psc_tv tv;
  MUST(*state, psc_tv_new(*state, prior, &tv));
  psc_tv_add_tensors(&tv, field, 0.5, 1, tensors);
  psc_tv_apply_tensors(&tv, tensors, direction, image);
  for (size_t side = 0; side < 2; side++) {
    psc_axpy(42, side ? 2e-6 : -1e-6, direction, field);
    psc_tv_value(&tv, field, 0.5, gradients[side]);
  }
  for (size_t c = 0; c < 42; c++)
    assert_near(image[c], (gradients[1][c] - gradients[0][c]) / 2e-6, 1e-6);
}

static void a_sharp_level_set_takes_its_facies_values(void **state) {
  psc_prior *prior = make_prior(*state, make_mesh(*state, 20, 20, 0, 0, 0), 1, 0.1, 0);
  prior->facies = 3;
  prior->facies_mean = (double[]){-1, 4, 2};
  prior->facies_sd = (double[]){0, 0, 0};
  prior->thresholds = (double[]){0, 0.7};
  prior->width = 1e-9;
  psc_prior_map map;
  size_t seen[3] = {0};
  MUST(*state, psc_prior_map_new(*state, prior, &map));
  psc_prior_forward(&map, random_doubles(*state, psc_prior_dimension(prior), 1, 1));
  for (size_t c = 0; c < 400; c++) {
    const size_t facies = (map.level[c] > 0) + (map.level[c] > 0.7);
    assert_int_equal(psc_facies_of(prior, map.level[c]), facies);
    assert_near(map.at.log_kappa[c], prior->facies_mean[facies], 1e-12);
    seen[facies]++;
  }
  assert_true(seen[0] && seen[1] && seen[2]);
}

UNIT_MAIN(UNIT(the_modes_factor_the_kernel), UNIT(white_blocks_take_one_latent_value_each),
          UNIT(tv_matches_its_definition_at_every_width),
          UNIT(tv_of_a_step_is_its_height_times_its_length), UNIT(tv_tensors_are_its_hessian),
          UNIT(a_sharp_level_set_takes_its_facies_values))
