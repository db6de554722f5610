/* Fits a metric: the leading eigenvectors of the data's curvature plus the TV term's. */
#include <permscope/posterior.h>

#include <math.h>

enum { SKETCHES = 512, MOST_ENTRIES = 4000000, DENSE_UP_TO = 1000 };
/* Weaker curvature is left to the kicks. */
static const double WEAKEST = 0.15;
/* In typical slopes: it tames the rare cell that is flat in one of the states. */
static const double SMOOTHING = 0.1;

typedef struct {
  psc_surrogate *surrogate;
  size_t dimension;
  psc_gauss_newton data;
  double *tensors; /* the TV term's; NULL without one */
} hessian;

/* For standard normal e, the mean of (J' e)(J' e)' is J' J. Few such rows distort the spectrum, so
 * the curvature at the mode keeps a weight of two rows for each of its own. */
static psc_status blend_sketches(psc_scope *scope, hessian *h, const double *states, size_t count,
                                 psc_random *random) {
  psc_posterior *posterior = h->surrogate->posterior;
  const size_t readings = posterior->experiment->problem->readings.count;
  const size_t each = psc_min(SKETCHES, MOST_ENTRIES / h->dimension) / count;
  const psc_gauss_newton mode = h->data;
  const double total = (double)(count * each + 2 * mode.count);
  double *noise;
  PSC_NEW(scope, noise, readings);
  PSC_NEW(scope, h->data.rows, (mode.count + count * each) * h->dimension);
  if (mode.count > 0)
    psc_axpy(mode.count * h->dimension, sqrt(2 * (double)mode.count / total), mode.rows,
             h->data.rows);
  for (size_t s = 0; s < count; s++) {
    if (!psc_surrogate_evaluate(h->surrogate, states + s * h->dimension, NULL)) continue;
    for (size_t k = 0; k < each; k++) {
      psc_normals(random, readings, noise);
      psc_scale(readings, 1 / sqrt(total), noise);
      psc_whiten(&posterior->likelihood, true, noise);
      psc_posterior_pull(posterior, noise, h->data.rows + h->data.count++ * h->dimension);
    }
  }
  return PSC_OK;
}

static psc_status average_tv(psc_scope *scope, hessian *h, const double *states, size_t count) {
  psc_posterior *posterior = h->surrogate->posterior;
  const double smoothing = fmax(SMOOTHING * posterior->tv.typical_slope, h->surrogate->smoothing);
  PSC_NEW(scope, h->tensors, 3 * psc_mesh_cells(posterior->tv.mesh));
  for (size_t s = 0; s < count; s++) {
    psc_posterior_push(posterior, states + s * h->dimension);
    psc_tv_add_tensors(&posterior->tv, posterior->parameters.at.log_kappa, smoothing,
                       1 / (double)count, h->tensors);
  }
  return PSC_OK;
}

/* images = vectors H. A prior with TV is affine, and TV does not see its constant part. */
static psc_status apply(psc_scope *scope, const hessian *h, size_t count, const double *vectors,
                        double *images) {
  psc_posterior *posterior = h->surrogate->posterior;
  for (size_t v = 0; h->tensors && v < count; v++) {
    psc_posterior_push(posterior, vectors + v * h->dimension);
    psc_parameters_clear(psc_mesh_cells(posterior->tv.mesh), posterior->prior->beliefs,
                         &posterior->by);
    psc_tv_apply_tensors(&posterior->tv, h->tensors, posterior->parameters.at.log_kappa,
                         posterior->by.log_kappa);
    psc_prior_pull(&posterior->parameters, &posterior->by, images + v * h->dimension);
  }
  double *overlaps;
  PSC_NEW(scope, overlaps, count * h->data.count);
  psc_gemm(PSC_NT, count, h->data.count, h->dimension, 1, vectors, h->data.rows, 0, overlaps);
  psc_gemm(PSC_NN, count, h->dimension, h->data.count, 1, overlaps, h->data.rows,
           h->tensors ? 1 : 0, images);
  return PSC_OK;
}

/* An orthonormal basis of the leading directions: the data's rows, filled up at random if there is
 * a TV term, after one step of subspace iteration. */
static psc_status leading_subspace(psc_scope *scope, const hessian *h, size_t size, double *basis,
                                   double *spare) {
  psc_random random = psc_random_at(0, 0, PSC_STREAM_SKETCH, 1);
  const size_t known = h->data.count <= size ? h->data.count : 0;
  psc_copy(known * h->dimension, h->data.rows, spare);
  psc_normals(&random, (size - known) * h->dimension, spare + known * h->dimension);
  PSC_TRY(psc_orthonormalise(scope, size, h->dimension, spare));
  PSC_TRY(apply(scope, h, size, spare, basis));
  return psc_orthonormalise(scope, size, h->dimension, basis);
}

static psc_status diagonalise(psc_scope *scope, const hessian *h, psc_metric *metric) {
  const size_t dimension = h->dimension;
  const size_t low_rank =
      h->tensors ? metric->capacity : psc_min(metric->capacity, psc_max(h->data.count, 1));
  const bool dense = dimension <= DENSE_UP_TO && 2 * low_rank > dimension;
  const size_t size = dense ? dimension : low_rank;
  double *basis, *images, *projected, *values;
  PSC_NEW(scope, basis, size * dimension);
  PSC_NEW(scope, images, size * dimension);
  PSC_NEW(scope, projected, size * size);
  PSC_NEW(scope, values, size);
  for (size_t i = 0; dense && i < size; i++) basis[i * size + i] = 1;
  if (!dense) PSC_TRY(leading_subspace(scope, h, size, basis, images));
  PSC_TRY(apply(scope, h, size, basis, dense ? projected : images));
  if (!dense) psc_gemm(PSC_NT, size, size, dimension, 1, basis, images, 0, projected);
  PSC_TRY(psc_eigen(scope, size, projected, values));
  size_t rank = 0;
  while (rank < psc_min(size, metric->capacity) && values[rank] > WEAKEST) rank++;
  psc_zero(metric->capacity, metric->curvatures);
  psc_zero(metric->capacity * dimension, metric->directions);
  psc_copy(rank, values, metric->curvatures);
  psc_gemm(PSC_NN, rank, dimension, size, 1, projected, basis, 0, metric->directions);
  return PSC_OK;
}

psc_status psc_metric_fit(psc_scope *parent, psc_surrogate *surrogate, const psc_gauss_newton *data,
                          const double *states, size_t count, psc_random *random,
                          psc_metric *metric) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  hessian h = {.surrogate = surrogate, .dimension = metric->dimension, .data = *data};
  if (random) PSC_TRY(blend_sketches(scope, &h, states, count, random));
  if (surrogate->posterior->tv.weight > 0) PSC_TRY(average_tv(scope, &h, states, count));
  PSC_TRY(diagonalise(scope, &h, metric));
  psc_scope_free(scope);
  return PSC_OK;
}
