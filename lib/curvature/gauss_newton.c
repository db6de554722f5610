/* The data inform far fewer directions than there are readings or unknowns. So find the range of
 * the whitened Jacobian J from random directions, and take one adjoint solve for each vector of it.
 */
#include <permscope/curvature.h>

#include <math.h>

static const struct {
  size_t most_rows;    /* of the curvature */
  size_t most_entries; /* in those rows, which bounds their memory */
  size_t fewest_rows;  /* that are allowed whatever their memory */
  double negligible; /* the squared Frobenius norm of what may be left of J, in the prior's units */
  size_t patience;   /* so many directions in a row must find no more than that */
  double nudge;      /* for differences */
} TUNING = {.most_rows = 400,
            .most_entries = 24000000,
            .fewest_rows = 20,
            .negligible = 0.5,
            .patience = 4,
            .nudge = 1e-6};

/* Lists orthonormal vectors that span J's range, as far as it matters. */
static psc_status find_range(psc_scope *scope, psc_posterior *posterior, const double *latent,
                             size_t most, double *range, size_t *count) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  const size_t readings = posterior->experiment->problem->readings.count;
  double *centre, *nudged, *overlaps;
  PSC_NEW(scope, centre, readings);
  PSC_NEW(scope, nudged, dimension);
  PSC_NEW(scope, overlaps, most);
  psc_copy(readings, posterior->predicted, centre);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_SKETCH, 0);
  for (size_t quiet = 0; *count < most && quiet < TUNING.patience;) {
    double *image = range + *count * readings;
    psc_normals(&random, dimension, nudged);
    for (size_t i = 0; i < dimension; i++) nudged[i] = latent[i] + TUNING.nudge * nudged[i];
    if (!psc_posterior_evaluate(posterior, nudged, NULL)) break;
    for (size_t r = 0; r < readings; r++)
      image[r] = (posterior->predicted[r] - centre[r]) / TUNING.nudge;
    psc_whiten(&posterior->likelihood, false, image);
    for (size_t pass = 0; pass < 2; pass++) {
      psc_gemv(*count, readings, range, image, overlaps);
      psc_add_rows(*count, readings, -1, range, overlaps, image);
    }
    const double square = psc_dot(readings, image, image);
    quiet = square < TUNING.negligible ? quiet + 1 : 0;
    if (square < 1e-6 * TUNING.negligible) continue;
    psc_scale(readings, 1 / sqrt(square), image);
    ++*count;
  }
  return PSC_OK;
}

/* The sizes of the errors move no prediction, so their information is a row each. */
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

static psc_status add_borehole_rows(psc_scope *scope, psc_posterior *posterior,
                                    psc_gauss_newton *curvature) {
  const size_t dimension = psc_prior_dimension(posterior->prior),
               count = posterior->prior->known.count;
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

psc_status psc_gauss_newton_at(psc_scope *parent, psc_posterior *posterior, const double *latent,
                               psc_gauss_newton *curvature) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  const size_t readings = posterior->experiment->problem->readings.count;
  const size_t affordable =
      psc_max(TUNING.fewest_rows, TUNING.most_entries / psc_max(dimension, readings));
  const size_t most = psc_min(psc_min(dimension, readings), psc_min(TUNING.most_rows, affordable));
  *curvature = (psc_gauss_newton){0};
  PSC_NEW(parent, curvature->rows,
          (most + PSC_UNKNOWNS + posterior->prior->known.count) * dimension);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  double *range;
  PSC_NEW(scope, range, most * readings);
  if (!psc_posterior_evaluate(posterior, latent, NULL))
    return PSC_FAIL(scope, "the model overflows or cannot be factored; check the prior's mean");
  PSC_TRY(find_range(scope, posterior, latent, most, range, &curvature->count));
  psc_posterior_evaluate(posterior, latent, NULL);
  for (size_t k = 0; k < curvature->count; k++) {
    psc_whiten(&posterior->likelihood, true, range + k * readings);
    psc_posterior_adjoint(posterior, range + k * readings, curvature->rows + k * dimension);
  }
  add_error_rows(posterior, curvature);
  PSC_TRY(add_borehole_rows(scope, posterior, curvature));
  psc_scope_free(scope);
  return PSC_OK;
}
