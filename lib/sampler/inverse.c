#include "inverse.h"

#include <cblas.h>

/* A smaller metric stays in the cache anyway. */
enum { FEWEST_ENTRIES = 16384 };
/* Rows are used twice, so they go in blocks that stay in the cache meanwhile. */
enum { BLOCK_ROWS = 8 };
/* The inverse cancels all but 1 / curvature of a direction, which single precision would lose. */
static const double STIFFEST_ROUGH = 1e4;

psc_status psc_inverse_new(psc_scope *scope, const psc_metric *metric, psc_inverse *inverse) {
  PSC_NEW(scope, inverse->directions, metric->capacity * metric->dimension);
  PSC_NEW(scope, inverse->given, metric->dimension);
  PSC_NEW(scope, inverse->change, metric->dimension);
  psc_inverse_update(inverse, metric);
  return PSC_OK;
}

void psc_inverse_update(psc_inverse *inverse, const psc_metric *metric) {
  const size_t rank = psc_metric_rank(metric), dimension = metric->dimension;
  size_t precise = rank * dimension < FEWEST_ENTRIES ? rank : 0;
  while (precise < rank && metric->curvatures[precise] > STIFFEST_ROUGH) precise++;

  inverse->precise = *metric;
  inverse->precise.capacity = precise;
  inverse->rough = rank - precise;
  inverse->curvatures = metric->curvatures + precise;
  for (size_t i = 0; i < inverse->rough * dimension; i++)
    inverse->directions[i] = (float)metric->directions[precise * dimension + i];
}

static void apply_rough(const psc_inverse *inverse, double beta, double *x) {
  const size_t dimension = inverse->precise.dimension;
  for (size_t i = 0; i < dimension; i++) {
    inverse->given[i] = (float)x[i];
    inverse->change[i] = 0;
  }

  for (size_t first = 0; first < inverse->rough; first += BLOCK_ROWS) {
    const size_t rows = psc_min(BLOCK_ROWS, inverse->rough - first);
    const float *block = inverse->directions + first * dimension;
    float overlaps[BLOCK_ROWS] = {0};
    cblas_sgemv(CblasRowMajor, CblasNoTrans, (int)rows, (int)dimension, 1, block, (int)dimension,
                inverse->given, 1, 1, overlaps, 1);
    for (size_t k = 0; k < rows; k++)
      overlaps[k] *= (float)(1 / (1 + beta * inverse->curvatures[first + k]) - 1);
    cblas_sgemv(CblasRowMajor, CblasTrans, (int)rows, (int)dimension, 1, block, (int)dimension,
                overlaps, 1, 1, inverse->change, 1);
  }

  for (size_t i = 0; i < dimension; i++) x[i] += inverse->change[i];
}

void psc_inverse_apply(const psc_inverse *inverse, double beta, double *x) {
  if (inverse->rough == 0) {
    psc_metric_apply(&inverse->precise, beta, -1, x);
    return;
  }

  /* One half of the stiff part shrinks what is rounded, and the other what rounding leaves. */
  psc_metric_apply(&inverse->precise, beta, -0.5, x);
  apply_rough(inverse, beta, x);
  psc_metric_apply(&inverse->precise, beta, -0.5, x);
}
