#include <permscope/posterior.h>

#include <math.h>

psc_status psc_posterior_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_posterior **posterior) {
  const psc_problem *problem = experiment->problem;
  if (psc_prior_dimension(prior) == 0)
    return PSC_FAIL(scope, "the prior leaves nothing unknown; give prior-gen a --variance, a "
                           "--mean-sd or a --log-storage");
  psc_posterior *p;
  PSC_NEW(scope, p, 1);
  *p = (psc_posterior){.experiment = experiment, .prior = prior, .spec = spec};
  PSC_TRY(psc_likelihood_new(scope, problem, &p->likelihood));
  PSC_TRY(psc_model_new(scope, experiment, spec, &p->model));
  PSC_TRY(psc_prior_map_new(scope, prior, &p->parameters));
  PSC_TRY(psc_tv_new(scope, prior, &p->tv));
  PSC_NEW(scope, p->latent, psc_prior_dimension(prior));
  PSC_NEW(scope, p->predicted, problem->readings.count);
  PSC_NEW(scope, p->by_predicted, problem->readings.count);
  PSC_TRY(psc_prior_gradient_new(scope, &p->parameters, &p->by));
  *posterior = p;
  return PSC_OK;
}

static void clear_gradient(psc_posterior *p) {
  psc_parameters_clear(psc_mesh_cells(&p->prior->mesh), p->prior->beliefs, &p->by);
}

bool psc_posterior_evaluate(psc_posterior *p, const double *latent, double *gradient) {
  const psc_problem *problem = p->experiment->problem;
  const size_t dimension = psc_prior_dimension(p->prior);
  p->current = false;
  psc_copy(dimension, latent, p->latent);
  psc_prior_push(&p->parameters, latent);
  if (!psc_model_predict(p->model, &p->parameters.at, p->predicted)) return false;
  if (p->shift) psc_axpy(problem->readings.count, 1, p->shift, p->predicted);

  if (gradient) clear_gradient(p);
  p->misfit = psc_misfit(&p->likelihood, &p->parameters.at, p->predicted,
                         gradient ? p->by_predicted : NULL, gradient ? &p->by : NULL);
  if (gradient) psc_model_pull(p->model, p->by_predicted, &p->by);
  p->potential = p->misfit + psc_tv_value(&p->tv, p->parameters.at.log_kappa, p->smoothing,
                                          gradient ? p->by.log_kappa : NULL);
  if (p->tilt) p->potential += psc_dot(dimension, p->tilt, latent);
  if (gradient) {
    psc_prior_pull(&p->parameters, &p->by, gradient);
    if (p->tilt) psc_axpy(dimension, 1, p->tilt, gradient);
    if (!psc_all_finite(dimension, gradient)) return false;
  }
  p->potential += psc_prior_blur(&p->parameters, p->blur_weight, p->by.log_kappa, gradient);
  p->current = isfinite(p->potential);
  return p->current;
}

static bool evaluate(void *state, const double *latent, double *potential, double *gradient) {
  psc_posterior *posterior = state;
  const bool finite = psc_posterior_evaluate(posterior, latent, gradient);
  *potential = posterior->potential;
  return finite;
}

psc_target psc_posterior_target(psc_posterior *posterior) {
  return (psc_target){psc_prior_dimension(posterior->prior), posterior, evaluate};
}

void psc_posterior_pull(psc_posterior *p, const double *weights, double *gradient) {
  clear_gradient(p);
  psc_model_pull(p->model, weights, &p->by);
  psc_prior_pull(&p->parameters, &p->by, gradient);
}

psc_status psc_posterior_correct(psc_scope *scope, psc_posterior *surrogate, psc_posterior *exact,
                                 const double *latent) {
  const size_t readings = exact->experiment->problem->readings.count;
  const size_t dimension = psc_prior_dimension(exact->prior);
  surrogate->shift = surrogate->tilt = NULL;
  if (!psc_posterior_evaluate(exact, latent, NULL) ||
      !psc_posterior_evaluate(surrogate, latent, NULL))
    return PSC_FAIL(scope, "the model cannot be solved at the mode; check the prior's mean");
  PSC_NEW(scope, surrogate->shift, readings);
  for (size_t r = 0; r < readings; r++)
    surrogate->shift[r] = exact->predicted[r] - surrogate->predicted[r];
  if (!exact->spec.gradient || !surrogate->spec.gradient) return PSC_OK;
  double *own;
  PSC_NEW(scope, own, dimension);
  PSC_NEW(scope, surrogate->tilt, dimension);
  psc_misfit(&exact->likelihood, &exact->parameters.at, exact->predicted, exact->by_predicted,
             NULL);
  psc_posterior_pull(exact, exact->by_predicted, surrogate->tilt);
  psc_posterior_pull(surrogate, exact->by_predicted, own);
  psc_axpy(dimension, -1, own, surrogate->tilt);
  if (exact->tilt) psc_axpy(dimension, 1, exact->tilt, surrogate->tilt);
  return PSC_OK;
}

psc_status psc_posterior_differentiable(psc_scope *scope, const psc_posterior *exact,
                                        psc_posterior **nearest) {
  psc_model_spec spec = exact->spec;
  if (!psc_model_has_gradient(spec.kind)) spec.kind = spec.kind == PSC_VS ? PSC_FROZEN : PSC_FINE;
  spec.gradient = true;
  return psc_posterior_new(scope, exact->experiment, exact->prior, spec, nearest);
}

double psc_posterior_flops(const psc_posterior *posterior) {
  const psc_modes *modes = &posterior->prior->modes;
  const psc_mesh *mesh = &posterior->prior->mesh;
  /* Two products make the field; its exponential and its TV take about 45 operations a cell. */
  const size_t field =
      2 * modes->count_y * mesh->x.n * (modes->count_x + mesh->y.n) + 45 * psc_mesh_cells(mesh);
  return psc_model_flops(posterior->model) + (double)field;
}
