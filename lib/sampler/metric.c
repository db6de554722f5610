#include <permscope/sampler.h>

#include <math.h>

enum { MOST_DIRECTIONS = 600, FEWEST_DIRECTIONS = 40, MOST_ENTRIES = 4000000 };

psc_status psc_metric_new(psc_scope *scope, size_t dimension, psc_metric *metric) {
  const size_t affordable = psc_max(FEWEST_DIRECTIONS, MOST_ENTRIES / psc_max(dimension, 1));
  *metric = (psc_metric){.dimension = dimension,
                         .capacity = psc_min(dimension, psc_min(MOST_DIRECTIONS, affordable))};
  PSC_NEW(scope, metric->centre, dimension);
  PSC_NEW(scope, metric->directions, metric->capacity * dimension);
  PSC_NEW(scope, metric->curvatures, metric->capacity);
  PSC_NEW(scope, metric->work, metric->capacity);
  return PSC_OK;
}

psc_status psc_metric_clone(psc_scope *scope, const psc_metric *from, psc_metric *to) {
  PSC_TRY(psc_metric_new(scope, from->dimension, to));
  const size_t rank = psc_min(psc_metric_rank(from), to->capacity);
  psc_copy(from->dimension, from->centre, to->centre);
  psc_copy(rank * from->dimension, from->directions, to->directions);
  psc_copy(rank, from->curvatures, to->curvatures);
  return PSC_OK;
}

size_t psc_metric_rank(const psc_metric *metric) {
  size_t rank = 0;
  while (rank < metric->capacity && metric->curvatures[rank] > 0) rank++;
  return rank;
}

void psc_metric_apply(const psc_metric *metric, double heat, double power, double *x) {
  const size_t rank = psc_metric_rank(metric);
  psc_gemv(rank, metric->dimension, metric->directions, x, metric->work);
  for (size_t k = 0; k < rank; k++) {
    const double precision = 1 + heat * metric->curvatures[k];
    metric->work[k] *= (power == -1 ? 1 / precision : pow(precision, power)) - 1;
  }
  psc_add_rows(rank, metric->dimension, 1, metric->directions, metric->work, x);
}

double psc_metric_energy(const psc_metric *metric, double heat, const double *x) {
  const size_t rank = psc_metric_rank(metric);
  psc_gemv(rank, metric->dimension, metric->directions, x, metric->work);
  double twice = psc_dot(metric->dimension, x, x);
  for (size_t k = 0; k < rank; k++)
    twice += heat * metric->curvatures[k] * metric->work[k] * metric->work[k];
  return twice / 2;
}

void psc_metric_draw(const psc_metric *metric, psc_random *random, double spread, double *latent) {
  psc_normals(random, metric->dimension, latent);
  psc_metric_apply(metric, 1, -0.5, latent);
  psc_scale(metric->dimension, spread, latent);
  psc_axpy(metric->dimension, 1, metric->centre, latent);
}

psc_status psc_metric_soften(psc_scope *parent, psc_metric *metric, const double *states,
                             size_t count) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const size_t rank = psc_metric_rank(metric), dimension = metric->dimension;
  double *whitened, *axes, *variances, *precision, *old;
  PSC_NEW(scope, whitened, count * rank);
  PSC_NEW(scope, axes, rank * rank);
  PSC_NEW(scope, variances, rank);
  PSC_NEW(scope, precision, rank * rank);
  PSC_NEW(scope, old, rank * dimension);
  psc_gemm(PSC_NT, count, rank, dimension, 1, states, metric->directions, 0, whitened);
  psc_gemv(rank, dimension, metric->directions, metric->centre, metric->work);
  for (size_t s = 0; s < count; s++)
    for (size_t k = 0; k < rank; k++)
      whitened[s * rank + k] =
          (whitened[s * rank + k] - metric->work[k]) * sqrt(1 + metric->curvatures[k]);
  psc_gemm(PSC_TN, rank, rank, count, 1 / (double)(count - 1), whitened, whitened, 0, axes);
  PSC_TRY(psc_eigen(scope, rank, axes, variances));
  /* Chance alone takes variances up to Marchenko and Pastur's edge, and adds `ratio` to large ones.
   * A chain's states are correlated, so they count as half as many. */
  const double ratio = 2 * (double)rank / (double)count, edge = pow(1 + sqrt(ratio), 2);
  for (size_t j = 0; j < rank; j++)
    for (size_t k = 0; k < rank; k++)
      axes[j * rank + k] *=
          sqrt((1 + metric->curvatures[k]) / (variances[j] > edge ? variances[j] - ratio : 1));
  psc_gemm(PSC_TN, rank, rank, rank, 1, axes, axes, 0, precision);
  PSC_TRY(psc_eigen(scope, rank, precision, variances));
  psc_copy(rank * dimension, metric->directions, old);
  psc_gemm(PSC_NN, rank, dimension, rank, 1, precision, old, 0, metric->directions);
  for (size_t k = 0; k < rank; k++) metric->curvatures[k] = fmax(variances[k] - 1, 0);
  psc_scope_free(scope);
  return PSC_OK;
}
