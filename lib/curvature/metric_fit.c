/* Fits a metric: the leading eigenvectors of the data's curvature plus the TV term's. */
#include <permscope/curvature.h>
#include <permscope/linalg/columns.h>

#include <math.h>

static const struct {
  size_t dense_up_to; /* the dimension up to which the whole matrix is formed */
  double weakest;     /* weaker curvature is left to the kicks */
  double
      smoothing; /* in typical slopes: it tames the rare cell that is flat in one of the states */
} TUNING = {.dense_up_to = 1000, .weakest = 0.15, .smoothing = 0.1};

typedef struct {
  psc_posterior *posterior;
  size_t dimension;
  psc_gauss_newton data;
  double *tensors; /* the TV term's; NULL without one */
} hessian;

static psc_status average_tv(psc_scope *scope, hessian *h, double smoothing, const double *states,
                             size_t count) {
  psc_posterior *posterior = h->posterior;
  smoothing = fmax(TUNING.smoothing * posterior->tv.typical_slope, smoothing);
  PSC_NEW(scope, h->tensors, 3 * psc_mesh_cells(posterior->tv.mesh));
  for (size_t s = 0; s < count; s++) {
    psc_posterior_parameters(posterior, states + s * h->dimension);
    psc_tv_add_tensors(&posterior->tv, posterior->parameters.at.log_kappa, smoothing,
                       1 / (double)count, h->tensors);
  }
  return PSC_OK;
}

/* A prior with TV is affine, and TV does not see its constant part. */
static void apply_tv(const hessian *h, const double *vector, double *image) {
  psc_posterior *posterior = h->posterior;
  const psc_parameters *at = psc_posterior_parameters(posterior, vector);
  psc_parameters_clear(psc_mesh_cells(posterior->tv.mesh), posterior->prior->scalar_priors,
                       &posterior->by);
  psc_tv_apply_tensors(&posterior->tv, h->tensors, at->log_kappa, posterior->by.log_kappa);
  psc_prior_adjoint(&posterior->parameters, &posterior->by, image);
}

/* images = vectors H */
static psc_status apply(psc_scope *scope, const hessian *h, size_t count, const double *vectors,
                        double *images) {
  for (size_t v = 0; v < count; v++)
    apply_tv(h, vectors + v * h->dimension, images + v * h->dimension);

  double *overlaps;
  PSC_NEW(scope, overlaps, count * h->data.count);
  psc_gemm(PSC_NT, count, h->data.count, h->dimension, 1, vectors, h->data.rows, 0, overlaps);
  psc_gemm(PSC_NN, count, h->dimension, h->data.count, 1, overlaps, h->data.rows, 1, images);
  return PSC_OK;
}

/* Takes the leading `values` as the curvatures, and returns how many directions they need. */
static size_t adopt(size_t size, const double *values, psc_metric *metric) {
  size_t rank = 0;
  while (rank < psc_min(size, metric->capacity) && values[rank] > TUNING.weakest) rank++;

  psc_metric_prune(metric, INFINITY);
  psc_copy(rank, values, metric->curvatures);
  return rank;
}

static psc_status fit_whole(psc_scope *scope, const hessian *h, psc_metric *metric) {
  const size_t size = h->dimension;
  double *matrix, *unit, *values;
  PSC_NEW(scope, matrix, size * size);
  PSC_NEW(scope, unit, size);
  PSC_NEW(scope, values, size);
  for (size_t i = 0; h->tensors && i < size; i++) {
    unit[i] = 1;
    apply_tv(h, unit, matrix + i * size);
    unit[i] = 0;
  }
  psc_gemm(PSC_TN, size, size, h->data.count, 1, h->data.rows, h->data.rows, 1, matrix);

  PSC_TRY(psc_eigen(scope, size, matrix, values));
  psc_copy(adopt(size, values, metric) * size, matrix, metric->directions);
  return PSC_OK;
}

/* Without a TV term the directions lie in the span of the rows, whose products tell them. */
static psc_status fit_rows(psc_scope *scope, const hessian *h, psc_metric *metric) {
  const size_t size = h->data.count;
  const psc_columns first = psc_columns_from(h->dimension, 0);
  double *products, *values, *band, *mixed;
  PSC_NEW(scope, products, size * size);
  PSC_NEW(scope, values, size);
  PSC_NEW(scope, band, size * first.width);
  PSC_NEW(scope, mixed, size * first.width);
  for (psc_columns c = first; c.width > 0; c = psc_columns_next(c)) {
    psc_columns_get(c, size, h->data.rows, band);
    psc_gemm(PSC_NT, size, size, c.width, 1, band, band, 1, products);
  }
  PSC_TRY(psc_eigen(scope, size, products, values));

  const size_t rank = adopt(size, values, metric);
  for (psc_columns c = first; c.width > 0; c = psc_columns_next(c)) {
    psc_columns_get(c, size, h->data.rows, band);
    psc_gemm(PSC_NN, rank, c.width, size, 1, products, band, 0, mixed);
    psc_columns_set(c, rank, mixed, metric->directions);
  }
  return psc_orthonormalise(scope, rank, h->dimension, metric->directions);
}

/* One step of subspace iteration (Halko, Martinsson and Tropp 2011) from the data's rows, filled up
 * at random. */
static psc_status fit_subspace(psc_scope *scope, const hessian *h, psc_metric *metric) {
  const size_t size = metric->capacity, dimension = h->dimension;
  const size_t known = h->data.count <= size ? h->data.count : 0;
  double *basis, *images, *projected, *values;
  PSC_NEW(scope, basis, size * dimension);
  PSC_NEW(scope, images, size * dimension);
  PSC_NEW(scope, projected, size * size);
  PSC_NEW(scope, values, size);

  psc_random random = psc_random_at(0, 0, PSC_STREAM_SKETCH, 1);
  psc_copy(known * dimension, h->data.rows, images);
  psc_normals(&random, (size - known) * dimension, images + known * dimension);
  PSC_TRY(psc_orthonormalise(scope, size, dimension, images));
  PSC_TRY(apply(scope, h, size, images, basis));
  PSC_TRY(psc_orthonormalise(scope, size, dimension, basis));

  PSC_TRY(apply(scope, h, size, basis, images));
  psc_gemm(PSC_NT, size, size, dimension, 1, basis, images, 0, projected);
  PSC_TRY(psc_eigen(scope, size, projected, values));
  const size_t rank = adopt(size, values, metric);
  psc_gemm(PSC_NN, rank, dimension, size, 1, projected, basis, 0, metric->directions);
  return PSC_OK;
}

static psc_status diagonalise(psc_scope *scope, const hessian *h, psc_metric *metric) {
  if (h->tensors && h->dimension > TUNING.dense_up_to) return fit_subspace(scope, h, metric);
  if (h->tensors || h->data.count >= h->dimension) return fit_whole(scope, h, metric);
  return fit_rows(scope, h, metric);
}

psc_status psc_metric_fit(psc_scope *parent, psc_posterior *posterior, double smoothing,
                          const psc_gauss_newton *data, const double *states, size_t count,
                          psc_metric *metric) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  hessian h = {.posterior = posterior, .dimension = metric->dimension, .data = *data};
  if (posterior->tv.weight > 0) PSC_TRY(average_tv(scope, &h, smoothing, states, count));
  PSC_TRY(diagonalise(scope, &h, metric));
  psc_scope_free(scope);
  return PSC_OK;
}
