#include "rows.h"

#include <math.h>

static const struct {
  size_t most_rows;    /* of the curvature */
  size_t most_entries; /* in those rows, which bounds their memory */
  size_t fewest_rows;  /* that are allowed whatever their memory */
  size_t patience;     /* so many images in a row must add next to nothing */
  double nudge;        /* of a hyperparameter, for differences */
} TUNING = {
    .most_rows = 400, .most_entries = 24000000, .fewest_rows = 20, .patience = 4, .nudge = 1e-5};

psc_status psc_range_new(psc_scope *scope, const psc_posterior *posterior, double negligible,
                         psc_range *range) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  const size_t readings = posterior->experiment->problem->readings.count;
  const size_t affordable =
      psc_max(TUNING.fewest_rows, TUNING.most_entries / psc_max(dimension, readings));
  *range = (psc_range){
      .readings = readings,
      .negligible = negligible,
      .most = psc_min(psc_min(dimension, readings), psc_min(TUNING.most_rows, affordable))};
  PSC_NEW(scope, range->vectors, range->most * readings);
  PSC_NEW(scope, range->overlaps, range->most);
  return PSC_OK;
}

double *psc_range_next(const psc_range *range) {
  const bool open = range->count < range->most && range->quiet < TUNING.patience;
  return open ? range->vectors + range->count * range->readings : NULL;
}

void psc_range_extend(psc_range *range) {
  double *image = psc_range_next(range);
  for (size_t pass = 0; pass < 2; pass++) {
    psc_gemv(range->count, range->readings, range->vectors, image, range->overlaps);
    psc_add_rows(range->count, range->readings, -1, range->vectors, range->overlaps, image);
  }

  const double square = psc_dot(range->readings, image, image);
  range->quiet = square >= range->negligible && isfinite(square) ? 0 : range->quiet + 1;
  if (!isfinite(square) || square < 1e-6 * range->negligible) return;
  psc_scale(range->readings, 1 / sqrt(square), image);
  range->count++;
}

size_t psc_other_rows(const psc_prior *prior) {
  size_t count = prior->known.count;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    count += psc_scalar_prior_dimension(&prior->scalar_priors[u]) == 1;
  return count;
}

static void add_error_rows(const psc_posterior *posterior, psc_gauss_newton *curvature) {
  const psc_prior *prior = posterior->prior;
  const size_t dimension = psc_prior_dimension(prior);
  for (size_t u = 0; u < PSC_UNKNOWNS && curvature->count < dimension; u++) {
    const double root = sqrt(psc_error_information(&posterior->likelihood, u));
    if (root == 0 || psc_scalar_prior_dimension(&prior->scalar_priors[u]) != 1) continue;
    const size_t offset = psc_prior_offset(prior, u);
    psc_scalar_prior_adjoint(&prior->scalar_priors[u], posterior->latent + offset, &root,
                             curvature->rows + curvature->count++ * dimension + offset);
  }
}

psc_status psc_add_other_rows(psc_scope *scope, psc_posterior *posterior,
                              psc_gauss_newton *curvature) {
  const size_t dimension = psc_prior_dimension(posterior->prior),
               count = posterior->prior->known.count;
  add_error_rows(posterior, curvature);

  double *unit;
  PSC_NEW(scope, unit, count);
  for (size_t k = 0; k < count; k++) {
    double *row = curvature->rows + curvature->count * dimension;
    unit[k] = 1;
    psc_known_adjoint(&posterior->parameters, unit, row);
    unit[k] = 0;
    curvature->count += psc_largest(dimension, row) > 0;
  }
  return PSC_OK;
}

/* The slope of each latent value's log scale by the hyperparameter at `place`. */
static void find_slopes(psc_posterior *posterior, const double *latent, size_t place, double *work,
                        double *slopes) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  psc_copy(dimension, latent, work);
  work[place] += TUNING.nudge;
  psc_posterior_parameters(posterior, work);
  psc_prior_log_scales(&posterior->parameters, slopes);
  psc_posterior_parameters(posterior, latent);
  psc_prior_log_scales(&posterior->parameters, work);
  for (size_t i = 0; i < dimension; i++) slopes[i] = (slopes[i] - work[i]) / TUNING.nudge;
}

/* The slopes as a matrix on the metric's directions, each weighted by how far it is informed. */
static void project_slopes(const psc_metric *metric, const double *slopes, double *work,
                           double *matrix) {
  const size_t rank = psc_metric_rank(metric), dimension = metric->dimension;
  const double *curvatures = metric->curvatures;
  for (size_t j = 0; j < rank; j++) {
    for (size_t i = 0; i < dimension; i++)
      work[i] = slopes[i] * metric->directions[j * dimension + i];
    psc_gemv(rank, dimension, metric->directions, work, matrix + j * rank);
    for (size_t k = 0; k < rank; k++)
      matrix[j * rank + k] /= sqrt((1 + 1 / curvatures[j]) * (1 + 1 / curvatures[k]));
  }
}

/* Fisher's information is twice the products of those matrices. The predictions' own slopes by the
 * hyperparameters hold one half of it, and these rows the other. */
psc_status psc_hyperparameter_rows(psc_scope *scope, psc_posterior *posterior,
                                   const psc_metric *metric, const double *latent,
                                   psc_gauss_newton *curvature) {
  const size_t dimension = metric->dimension, rank = psc_metric_rank(metric);
  size_t places[PSC_MOST_HYPERPARAMETERS];
  const size_t count = psc_prior_hyperparameters(posterior->prior, places);
  *curvature = (psc_gauss_newton){0};
  PSC_NEW(scope, curvature->rows, count * dimension);
  if (count == 0 || rank == 0) return PSC_OK;

  double *slopes, *work, *matrices, *products, *values;
  PSC_NEW(scope, slopes, dimension);
  PSC_NEW(scope, work, dimension);
  PSC_NEW(scope, matrices, count * rank * rank);
  PSC_NEW(scope, products, count * count);
  PSC_NEW(scope, values, count);
  for (size_t h = 0; h < count; h++) {
    find_slopes(posterior, latent, places[h], work, slopes);
    project_slopes(metric, slopes, work, matrices + h * rank * rank);
  }
  psc_gemm(PSC_NT, count, count, rank * rank, 1, matrices, matrices, 0, products);
  PSC_TRY(psc_eigen(scope, count, products, values));

  for (size_t r = 0; r < count && values[r] > 0; r++, curvature->count++)
    for (size_t h = 0; h < count; h++)
      curvature->rows[curvature->count * dimension + places[h]] =
          sqrt(values[r]) * products[r * count + h];
  return PSC_OK;
}
