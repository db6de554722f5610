#include "differences.h"

#include <math.h>

/* In sds of the prior. */
static const double NUDGE = 1e-5;

typedef struct {
  psc_posterior *posterior;
  size_t dimension, readings;
  bool *moves; /* by latent value: whether it changes the predictions */
  double *nudged;
  double *jacobian; /* [latent][reading] */
} differences;

static bool evaluate(void *state, const double *latent, double *potential, double *gradient) {
  const psc_target target = psc_posterior_target(((differences *)state)->posterior);
  return target.evaluate(target.state, latent, potential, gradient);
}

static bool predict_nudged(const differences *d, const double *latent) {
  for (size_t i = 0; i < d->dimension; i++) {
    if (!d->moves[i]) continue;
    psc_copy(d->dimension, latent, d->nudged);
    d->nudged[i] += NUDGE;
    if (!psc_posterior_predict(d->posterior, d->nudged)) return false;
    psc_copy(d->readings, d->posterior->predicted, d->jacobian + i * d->readings);
  }
  return true;
}

static void add_error_information(const differences *d, const double *latent, double *information) {
  const psc_prior *prior = d->posterior->prior;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &prior->scalar_priors[u];
    if (psc_unknown_table[u].subject != PSC_OF_ERRORS || scalar->count != 1 || *scalar->sd == 0)
      continue;
    const size_t i = psc_prior_offset(prior, u);
    const double root = sqrt(psc_error_information(&d->posterior->likelihood, u));
    double slope;
    psc_scalar_prior_adjoint(scalar, latent + i, &root, &slope);
    information[i * d->dimension + i] += slope * slope;
  }
}

static bool linearise(void *state, const double *latent, double *potential, double *gradient,
                      double *information) {
  const differences *d = state;
  psc_posterior *p = d->posterior;
  if (!predict_nudged(d, latent) || !psc_posterior_predict(p, latent)) return false;

  psc_parameters_clear(psc_mesh_cells(&p->prior->mesh), p->prior->scalar_priors, &p->by);
  *potential = psc_misfit(&p->likelihood, &p->parameters.at, p->predicted, p->by_predicted, &p->by);
  psc_prior_adjoint(&p->parameters, &p->by, gradient);
  for (size_t i = 0; i < d->dimension; i++) {
    if (!d->moves[i]) continue;
    double *row = d->jacobian + i * d->readings;
    psc_axpy(d->readings, -1, p->predicted, row);
    psc_scale(d->readings, 1 / NUDGE, row);
    gradient[i] += psc_dot(d->readings, row, p->by_predicted);
    psc_whiten(&p->likelihood, false, row);
  }

  psc_gemm(PSC_NT, d->dimension, d->dimension, d->readings, 1, d->jacobian, d->jacobian, 0,
           information);
  add_error_information(d, latent, information);
  return isfinite(*potential) && psc_all_finite(d->dimension, gradient);
}

psc_status psc_differences_new(psc_scope *scope, psc_posterior *posterior,
                               psc_linearisable *linearisable) {
  const psc_prior *prior = posterior->prior;
  differences *d;
  PSC_NEW(scope, d, 1);
  *d = (differences){.posterior = posterior,
                     .dimension = psc_prior_dimension(prior),
                     .readings = posterior->experiment->problem->readings.count};
  PSC_NEW(scope, d->moves, d->dimension);
  PSC_NEW(scope, d->nudged, d->dimension);
  PSC_NEW(scope, d->jacobian, d->dimension * d->readings);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; k < psc_scalar_prior_dimension(&prior->scalar_priors[u]); k++)
      d->moves[psc_prior_offset(prior, u) + k] = psc_unknown_table[u].subject != PSC_OF_ERRORS;

  *linearisable = (psc_linearisable){{d->dimension, d, evaluate}, linearise};
  return PSC_OK;
}
