/* The data inform far fewer directions than there are readings or unknowns. So find the range of
 * the whitened Jacobian from random directions, and take one adjoint solve for each vector of it.
 */
#include "rows.h"

static const struct {
  double
      negligible; /* the squared Frobenius norm of what may be left of it, in the prior's units */
  double nudge;   /* for differences */
} TUNING = {.negligible = 0.5, .nudge = 1e-6};

static psc_status find_range(psc_scope *scope, psc_posterior *posterior, const double *latent,
                             psc_range *range) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  double *centre, *nudged;
  PSC_NEW(scope, centre, range->readings);
  PSC_NEW(scope, nudged, dimension);
  psc_copy(range->readings, posterior->predicted, centre);

  psc_random random = psc_random_at(0, 0, PSC_STREAM_SKETCH, 0);
  for (double *image; (image = psc_range_next(range));) {
    psc_normals(&random, dimension, nudged);
    for (size_t i = 0; i < dimension; i++) nudged[i] = latent[i] + TUNING.nudge * nudged[i];
    if (!psc_posterior_evaluate(posterior, nudged, NULL)) break;
    for (size_t r = 0; r < range->readings; r++)
      image[r] = (posterior->predicted[r] - centre[r]) / TUNING.nudge;
    psc_whiten(&posterior->likelihood, false, image);
    psc_range_extend(range);
  }
  return PSC_OK;
}

psc_status psc_gauss_newton_at(psc_scope *parent, psc_posterior *posterior, const double *latent,
                               psc_gauss_newton *curvature) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  psc_range range;
  PSC_TRY(psc_range_new(scope, posterior, TUNING.negligible, &range));
  if (!psc_posterior_evaluate(posterior, latent, NULL))
    return PSC_FAIL(scope, "the model overflows or cannot be factored; check the prior's mean");
  PSC_TRY(find_range(scope, posterior, latent, &range));

  *curvature = (psc_gauss_newton){0};
  PSC_NEW(parent, curvature->rows, (range.count + psc_other_rows(posterior->prior)) * dimension);
  psc_posterior_evaluate(posterior, latent, NULL);
  for (; curvature->count < range.count; curvature->count++) {
    double *weights = range.vectors + curvature->count * range.readings;
    psc_whiten(&posterior->likelihood, true, weights);
    psc_posterior_adjoint(posterior, weights, curvature->rows + curvature->count * dimension);
  }
  PSC_TRY(psc_add_other_rows(scope, posterior, curvature));
  psc_scope_free(scope);
  return PSC_OK;
}
