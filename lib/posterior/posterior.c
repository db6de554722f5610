#include <permscope/posterior.h>

#include <math.h>
#include <string.h>

psc_status psc_posterior_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_posterior **posterior) {
  const psc_problem *problem = experiment->problem;
  if (psc_prior_dimension(prior) == 0)
    return PSC_FAIL(scope, "the prior leaves nothing unknown; give it a variance, an unknown mean "
                           "or an unknown storage");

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
  psc_parameters_clear(psc_mesh_cells(&p->prior->mesh), p->prior->scalar_priors, &p->by);
}

const psc_parameters *psc_posterior_parameters(psc_posterior *p, const double *latent) {
  p->current = false;
  psc_prior_forward(&p->parameters, latent);
  return &p->parameters.at;
}

bool psc_posterior_predict(psc_posterior *p, const double *latent) {
  psc_copy(psc_prior_dimension(p->prior), latent, p->latent);
  return psc_model_predict(p->model, psc_posterior_parameters(p, latent), p->predicted);
}

/* The terms that act on the latent vector itself. Adds their gradient, unless given NULL. */
static double latent_terms(psc_posterior *p, double *gradient) {
  psc_prior_map *map = &p->parameters;
  return psc_known_misfit(map, gradient) +
         psc_ridge_energy(&p->prior->ridge, &map->ridge, map->latent, gradient);
}

bool psc_posterior_weigh(psc_posterior *p, const double *predicted, psc_departure departure,
                         psc_weight *weight, double *gradient) {
  const psc_parameters *at = &p->parameters.at;
  if (!gradient) {
    weight->misfit = psc_misfit(&p->likelihood, at, predicted, NULL, NULL);
    weight->potential = weight->misfit +
                        psc_tv_value(&p->tv, at->log_kappa, departure.smoothing, NULL) +
                        latent_terms(p, NULL);
    return isfinite(weight->potential);
  }

  clear_gradient(p);
  weight->misfit = psc_misfit(&p->likelihood, at, predicted, p->by_predicted, &p->by);
  psc_model_adjoint(p->model, p->by_predicted, &p->by);
  weight->potential =
      weight->misfit + psc_tv_value(&p->tv, at->log_kappa, departure.smoothing, p->by.log_kappa);
  if (departure.field_tilt)
    psc_axpy(psc_mesh_cells(&p->prior->mesh), 1, departure.field_tilt, p->by.log_kappa);
  psc_prior_adjoint(&p->parameters, &p->by, gradient);
  weight->potential += latent_terms(p, gradient);
  return isfinite(weight->potential) && psc_all_finite(psc_prior_dimension(p->prior), gradient);
}

static bool conclude(psc_posterior *p, double *gradient) {
  psc_weight weight;
  p->current = psc_posterior_weigh(p, p->predicted, (psc_departure){0}, &weight, gradient);
  p->misfit = weight.misfit;
  p->potential = weight.potential;
  return p->current;
}

bool psc_posterior_evaluate(psc_posterior *p, const double *latent, double *gradient) {
  return psc_posterior_predict(p, latent) && conclude(p, gradient);
}

bool psc_posterior_recall(psc_posterior *p, const double *latent, const double *predicted) {
  psc_copy(psc_prior_dimension(p->prior), latent, p->latent);
  psc_copy(p->experiment->problem->readings.count, predicted, p->predicted);
  psc_posterior_parameters(p, latent);
  return conclude(p, NULL);
}

bool psc_posterior_is_at(const psc_posterior *p, const double *latent) {
  return p->current &&
         memcmp(p->latent, latent, psc_prior_dimension(p->prior) * sizeof *latent) == 0;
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

void psc_posterior_adjoint(psc_posterior *p, const double *weights, double *gradient) {
  clear_gradient(p);
  psc_model_adjoint(p->model, weights, &p->by);
  psc_prior_adjoint(&p->parameters, &p->by, gradient);
}

double psc_posterior_flops(const psc_posterior *posterior) {
  /* The field's exponential and its TV take about 45 operations a cell. */
  const size_t pointwise = 45 * psc_mesh_cells(&posterior->prior->mesh);
  return psc_model_flops(posterior->model) + psc_prior_flops(&posterior->parameters) +
         (double)pointwise;
}
