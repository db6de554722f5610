/* Fits the linear model of a multiscale model's error (model/correction.h). Most such models have
 * no adjoint, so the slopes are differences: one solve of each model for each mode. */
#include <permscope/study/sweeps.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* The root mean square of a step in log_kappa: far above the rounding of a basis in single
 * precision, and small enough for the error to be linear. */
static const double STEP = 0.01;
/* A mode with less of the leading one's variance is rounding. */
static const double LEAST_VARIANCE = 1e-10;
enum { PRIOR_DRAWS = 100 };

/* The eigenvectors of the covariance of the prior's rows, and of its columns. Their products are
 * the prior's own modes if its kernel is separable, and otherwise the best such basis. */
static psc_status find_functions(psc_scope *scope, const psc_prior *prior, uint64_t seed,
                                 psc_correction *c, double *x_variances, double *y_variances) {
  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n;
  psc_prior_map map;
  double *latent, *last;
  PSC_TRY(psc_prior_map_new(scope, prior, &map));
  PSC_NEW(scope, latent, psc_prior_dimension(prior));
  PSC_NEW(scope, last, nx * ny);
  PSC_NEW(scope, c->x.functions, nx * nx);
  PSC_NEW(scope, c->y.functions, ny * ny);
  for (size_t draw = 0; draw <= PRIOR_DRAWS; draw++) {
    psc_prior_draw(&map, seed, PSC_STREAM_TRAINING, draw, latent);
    psc_axpy(nx * ny, -1, map.at.log_kappa, last); /* a difference of two draws has no mean */
    if (draw > 0) psc_gemm(PSC_TN, nx, nx, ny, 1, last, last, 1, c->x.functions);
    if (draw > 0) psc_gemm(PSC_NT, ny, ny, nx, 1, last, last, 1, c->y.functions);
    psc_copy(nx * ny, map.at.log_kappa, last);
  }
  PSC_TRY(psc_eigen(scope, nx, c->x.functions, x_variances));
  return psc_eigen(scope, ny, c->y.functions, y_variances);
}

/* Keeps the `most` products of the largest variance. */
static psc_status choose_modes(psc_scope *scope, const psc_prior *prior, size_t most, uint64_t seed,
                               psc_correction *c) {
  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n;
  double *in_x, *in_y, *variances;
  PSC_NEW(scope, in_x, nx);
  PSC_NEW(scope, in_y, ny);
  PSC_NEW(scope, variances, nx * ny);
  PSC_NEW(scope, c->pairs, nx * ny);
  PSC_TRY(find_functions(scope, prior, seed, c, in_x, in_y));
  for (size_t k = 0; k < nx * ny; k++)
    variances[k] = -fmax(in_y[k / nx], 0) * fmax(in_x[k % nx], 0);
  gsl_sort_index(c->pairs, variances, 1, nx * ny);

  c->modes = 1;
  while (c->modes < psc_min(most, nx * ny) &&
         variances[c->pairs[c->modes]] < LEAST_VARIANCE * variances[c->pairs[0]])
    c->modes++;
  for (size_t k = 0; k < c->modes; k++) {
    c->x.count = psc_max(c->x.count, c->pairs[k] % nx + 1);
    c->y.count = psc_max(c->y.count, c->pairs[k] / nx + 1);
  }
  for (size_t k = 0; k < c->modes; k++)
    c->pairs[k] = c->pairs[k] / nx * c->x.count + c->pairs[k] % nx;
  return PSC_OK;
}

/* The fields that are solved: the centre, a step in the storage, and then a step along each mode.
 */
enum { CENTRE, STORAGE, FIRST_MODE };

static double step_of(const psc_correction *c, size_t field) {
  return field == STORAGE ? STEP : STEP * sqrt((double)psc_mesh_cells(&c->mesh));
}

static double *error_of(const psc_correction *c, size_t field) {
  if (field >= FIRST_MODE) return c->slopes + (field - FIRST_MODE) * c->readings;
  return field == CENTRE ? c->offset : c->storage_slope;
}

static psc_status place_field(const psc_correction *c, const psc_prior_map *centre, size_t field,
                              psc_batch *batch, size_t item) {
  PSC_TRY(psc_batch_take(batch, PSC_LOG_STORAGE, 1));
  PSC_TRY(psc_batch_put(batch, item, centre));
  const psc_parameters at = psc_batch_item(batch, item);
  *at.values[PSC_LOG_STORAGE] = c->log_storage + (field == STORAGE ? step_of(c, field) : 0);
  if (field < FIRST_MODE) return PSC_OK;

  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n, pair = c->pairs[field - FIRST_MODE];
  psc_gemm(PSC_NN, ny, nx, 1, step_of(c, field), c->y.functions + pair / c->x.count * ny,
           c->x.functions + pair % c->x.count * nx, 1, at.log_kappa);
  return PSC_OK;
}

/* Adds `sign` times a model's predictions to each field's error. */
static psc_status add_predictions(psc_scope *parent, const psc_experiment *experiment,
                                  psc_model_spec spec, const psc_prior_map *centre, double sign,
                                  const psc_correction *c) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const size_t fields = FIRST_MODE + c->modes;
  psc_batch *batch;
  PSC_TRY(psc_batch_new(scope, experiment, spec, fields, &batch));
  for (size_t first = 0; first < fields; first += batch->size) {
    const size_t count = psc_min(batch->size, fields - first);
    for (size_t k = 0; k < count; k++) PSC_TRY(place_field(c, centre, first + k, batch, k));
    if (psc_batch_run(scope, batch, first, count) != PSC_OK)
      return PSC_FAIL(scope, "the %s model cannot be solved at this field",
                      psc_model_names[spec.kind]);
    for (size_t k = 0; k < count; k++)
      psc_axpy(c->readings, sign, batch->predicted + k * c->readings, error_of(c, first + k));
  }
  psc_scope_free(scope);
  return PSC_OK;
}

psc_status psc_correction_fit(psc_scope *scope, const psc_experiment *experiment,
                              psc_model_spec spec, const psc_prior_map *centre, size_t most_modes,
                              uint64_t seed, psc_correction *c) {
  const psc_problem *problem = experiment->problem;
  *c = (psc_correction){.mesh = problem->mesh,
                        .readings = problem->readings.count,
                        .log_storage = psc_log_storage_of(problem, &centre->at),
                        .kind = spec.kind,
                        .flow = psc_flow_fingerprint(problem),
                        .basis = psc_basis_fingerprint(spec.basis, spec.kind == PSC_VS)};
  PSC_NEW(scope, c->centre, psc_mesh_cells(&c->mesh));
  psc_copy(psc_mesh_cells(&c->mesh), centre->at.log_kappa, c->centre);
  PSC_TRY(choose_modes(scope, centre->prior, most_modes, seed, c));
  PSC_TRY(psc_memory_check(scope, 8 * (double)c->modes * (double)c->readings, "the correction"));
  PSC_NEW(scope, c->offset, c->readings);
  PSC_NEW(scope, c->storage_slope, c->readings);
  PSC_NEW(scope, c->slopes, c->modes * c->readings);

  PSC_TRY(add_predictions(scope, experiment, (psc_model_spec){.kind = PSC_FINE}, centre, 1, c));
  PSC_TRY(add_predictions(scope, experiment, spec, centre, -1, c));
  for (size_t field = STORAGE; field < FIRST_MODE + c->modes; field++) {
    psc_axpy(c->readings, -1, c->offset, error_of(c, field));
    psc_scale(c->readings, 1 / step_of(c, field), error_of(c, field));
  }
  return PSC_OK;
}
