/* A posterior's stand-in, corrected to first order at one point. */
#include <permscope/posterior.h>

static size_t readings_of(const psc_surrogate *surrogate) {
  return surrogate->posterior->experiment->problem->readings.count;
}

static size_t dimension_of(const psc_surrogate *surrogate) {
  return psc_prior_dimension(surrogate->posterior->prior);
}

static size_t cells_of(const psc_surrogate *surrogate) {
  return psc_mesh_cells(&surrogate->posterior->prior->mesh);
}

psc_status psc_surrogate_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_surrogate **surrogate) {
  psc_surrogate *s;
  PSC_NEW(scope, s, 1);
  PSC_TRY(psc_posterior_new(scope, experiment, prior, spec, &s->posterior));
  PSC_NEW(scope, s->shift, readings_of(s));
  PSC_NEW(scope, s->predicted, readings_of(s));
  PSC_NEW(scope, s->tilt, dimension_of(s));
  PSC_NEW(scope, s->field_tilt, cells_of(s));
  *surrogate = s;
  return PSC_OK;
}

psc_status psc_surrogate_nearest(psc_scope *scope, const psc_posterior *exact,
                                 psc_surrogate **nearest) {
  const psc_model_spec spec = psc_model_with_gradient(exact->spec);
  return psc_surrogate_new(scope, exact->experiment, exact->prior, spec, nearest);
}

bool psc_surrogate_evaluate(psc_surrogate *s, const double *latent, double *gradient) {
  if (!psc_posterior_predict(s->posterior, latent)) return false;
  psc_copy(readings_of(s), s->posterior->predicted, s->predicted);
  psc_axpy(readings_of(s), 1, s->shift, s->predicted);

  const psc_departure departure = {s->smoothing, s->field_tilt};
  if (!psc_posterior_weigh(s->posterior, s->predicted, departure, &s->weight, gradient))
    return false;
  s->tilted = psc_dot(dimension_of(s), s->tilt, latent) +
              psc_dot(cells_of(s), s->field_tilt, s->posterior->parameters.at.log_kappa);
  s->weight.potential += s->tilted;
  if (gradient) psc_axpy(dimension_of(s), 1, s->tilt, gradient);
  return true;
}

static bool evaluate(void *state, const double *latent, double *potential, double *gradient) {
  psc_surrogate *surrogate = state;
  const bool finite = psc_surrogate_evaluate(surrogate, latent, gradient);
  *potential = surrogate->weight.potential;
  return finite;
}

psc_target psc_surrogate_target(psc_surrogate *surrogate) {
  return (psc_target){dimension_of(surrogate), surrogate, evaluate};
}

void psc_surrogate_untilt(psc_surrogate *surrogate) {
  psc_zero(dimension_of(surrogate), surrogate->tilt);
  psc_zero(cells_of(surrogate), surrogate->field_tilt);
}

void psc_surrogate_blur(psc_surrogate *surrogate, double width) {
  surrogate->posterior->parameters.width = width;
  surrogate->posterior->current = false;
}

static psc_status unsolvable(psc_scope *scope) {
  return PSC_FAIL(scope, "the model cannot be solved at the mode; check the prior's mean");
}

static psc_status shift_to(psc_scope *scope, psc_surrogate *s, const double *predicted,
                           const double *latent) {
  if (!psc_posterior_predict(s->posterior, latent)) return unsolvable(scope);
  psc_copy(readings_of(s), predicted, s->shift);
  psc_axpy(readings_of(s), -1, s->posterior->predicted, s->shift);
  psc_surrogate_untilt(s);
  return psc_all_finite(readings_of(s), s->shift) ? PSC_OK : unsolvable(scope);
}

psc_status psc_surrogate_shift(psc_scope *scope, psc_surrogate *surrogate, psc_posterior *exact,
                               const double *latent) {
  if (!psc_posterior_evaluate(exact, latent, NULL)) return unsolvable(scope);
  return shift_to(scope, surrogate, exact->predicted, latent);
}

void psc_add_tilts(psc_posterior *of, const double *weights, double sign, double *work,
                   double *tilt, double *field_tilt) {
  const size_t cells = psc_mesh_cells(&of->prior->mesh);
  psc_parameters_clear(cells, of->prior->scalar_priors, &of->by);
  psc_model_adjoint(of->model, weights, &of->by);
  psc_axpy(cells, sign, of->by.log_kappa, field_tilt);

  psc_zero(cells, of->by.log_kappa);
  psc_prior_adjoint(&of->parameters, &of->by, work);
  psc_axpy(psc_prior_dimension(of->prior), sign, work, tilt);
}

psc_status psc_surrogate_match(psc_scope *scope, psc_surrogate *s, psc_surrogate *better,
                               const double *latent) {
  if (!psc_surrogate_evaluate(better, latent, NULL)) return unsolvable(scope);
  PSC_TRY(shift_to(scope, s, better->predicted, latent));

  /* With equal predictions, the gradients differ only through the models' Jacobians. */
  psc_posterior *theirs = better->posterior;
  double *work;
  PSC_NEW(scope, work, dimension_of(s));
  psc_misfit(&theirs->likelihood, &theirs->parameters.at, better->predicted, theirs->by_predicted,
             NULL);
  psc_add_tilts(theirs, theirs->by_predicted, 1, work, s->tilt, s->field_tilt);
  psc_add_tilts(s->posterior, theirs->by_predicted, -1, work, s->tilt, s->field_tilt);
  psc_axpy(cells_of(s), 1, better->field_tilt, s->field_tilt);
  psc_axpy(dimension_of(s), 1, better->tilt, s->tilt);
  return PSC_OK;
}
