#include <permscope/sampler.h>

#include <math.h>

static const struct {
  size_t most_directions;   /* of a metric */
  size_t most_entries;      /* in those, which bounds their memory */
  size_t fewest_directions; /* whatever their memory: one that is left out shortens every step */
} TUNING = {.most_directions = 600, .most_entries = 4000000, .fewest_directions = 160};

psc_status psc_metric_new(psc_scope *scope, size_t dimension, psc_metric *metric) {
  const size_t affordable =
      psc_max(TUNING.fewest_directions, TUNING.most_entries / psc_max(dimension, 1));
  *metric =
      (psc_metric){.dimension = dimension,
                   .capacity = psc_min(dimension, psc_min(TUNING.most_directions, affordable))};
  PSC_NEW(scope, metric->centre, dimension);
  PSC_NEW(scope, metric->directions, metric->capacity * dimension);
  PSC_NEW(scope, metric->curvatures, metric->capacity);
  PSC_NEW(scope, metric->work, metric->capacity);
  return PSC_OK;
}

psc_status psc_metric_clone(psc_scope *scope, const psc_metric *from, bool share_directions,
                            psc_metric *to) {
  PSC_TRY(psc_metric_new(scope, from->dimension, to));
  const size_t rank = psc_min(psc_metric_rank(from), to->capacity);
  psc_copy(from->dimension, from->centre, to->centre);
  psc_copy(rank, from->curvatures, to->curvatures);
  if (share_directions)
    to->directions = from->directions;
  else
    psc_copy(rank * from->dimension, from->directions, to->directions);
  return PSC_OK;
}

size_t psc_metric_rank(const psc_metric *metric) {
  size_t rank = 0;
  while (rank < metric->capacity && metric->curvatures[rank] > 0) rank++;
  return rank;
}

void psc_metric_apply(const psc_metric *metric, double beta, double power, double *x) {
  const size_t rank = psc_metric_rank(metric);
  psc_gemv(rank, metric->dimension, metric->directions, x, metric->work);
  for (size_t k = 0; k < rank; k++) {
    const double precision = 1 + beta * metric->curvatures[k];
    metric->work[k] *= (power == -1 ? 1 / precision : pow(precision, power)) - 1;
  }
  psc_add_rows(rank, metric->dimension, 1, metric->directions, metric->work, x);
}

double psc_metric_energy(const psc_metric *metric, double beta, const double *x) {
  const size_t rank = psc_metric_rank(metric);
  psc_gemv(rank, metric->dimension, metric->directions, x, metric->work);
  double twice = psc_dot(metric->dimension, x, x);
  for (size_t k = 0; k < rank; k++)
    twice += beta * metric->curvatures[k] * metric->work[k] * metric->work[k];
  return twice / 2;
}

void psc_metric_draw(const psc_metric *metric, psc_random *random, double spread, double *latent) {
  psc_normals(random, metric->dimension, latent);
  psc_metric_apply(metric, 1, -0.5, latent);
  psc_scale(metric->dimension, spread, latent);
  psc_axpy(metric->dimension, 1, metric->centre, latent);
}

void psc_metric_prune(psc_metric *metric, double weakest) {
  size_t kept = 0;
  while (kept < metric->capacity && metric->curvatures[kept] > weakest) kept++;

  const size_t dropped = psc_metric_rank(metric) - kept;
  psc_zero(dropped * metric->dimension, metric->directions + kept * metric->dimension);
  psc_zero(metric->capacity - kept, metric->curvatures + kept);
}
