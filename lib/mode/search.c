#include "search.h"

#include <math.h>

/* Moments cost about the same at both tolerances, and the rounds would circle about a looser one's
 * error. */
const psc_search_tuning psc_search_defaults = {.most_rounds = 30,
                                               .start_spread = 0.5,
                                               .short_way = 10,
                                               .first_smoothing = 1,
                                               .last_smoothing = 0.01,
                                               .smoothing_ratio = 0.1,
                                               .loose_tolerance = 1e-2,
                                               .loose_moments = 1e-3,
                                               .fewest_cells = 40};

/* The nearest model at a loose tolerance in time and on a multiscale grid, where it can be. */
static psc_status choose_surrogate(psc_search *s) {
  const psc_posterior *nearest = s->nearest->posterior;
  const psc_problem *problem = nearest->experiment->problem;
  const size_t narrowest = psc_min(problem->mesh.x.n, problem->mesh.y.n);
  psc_model_spec spec = nearest->spec;
  while (spec.halvings < psc_model_most_halvings(problem, spec.kind) &&
         narrowest >> (spec.halvings + 1) >= s->tuning->fewest_cells)
    spec.halvings++;

  const double tolerance =
      nearest->experiment->aquifer ? s->tuning->loose_moments : s->tuning->loose_tolerance;
  const psc_experiment *loose;
  PSC_TRY(psc_experiment_loosen(s->scope, nearest->experiment, tolerance, &loose));
  s->cheap = s->nearest;
  if (loose == nearest->experiment && spec.halvings == 0) return PSC_OK;
  return psc_surrogate_new(s->scope, loose, s->prior, spec, &s->cheap);
}

psc_status psc_search_new(psc_scope *parent, const psc_posterior *posterior, psc_mode *mode,
                          psc_search *s) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  *s = (psc_search){
      .scope = scope, .tuning = &psc_search_defaults, .prior = posterior->prior, .mode = mode};
  if (!psc_model_has_gradient(posterior->spec.kind))
    PSC_TRY(psc_surrogate_new(scope, posterior->experiment, s->prior, posterior->spec, &s->model));
  PSC_TRY(psc_surrogate_nearest(scope, posterior, &s->nearest));
  PSC_TRY(choose_surrogate(s));
  return psc_mode_held(scope, s->prior, &s->held);
}

void psc_search_start(psc_search *s, uint64_t seed, uint64_t start) {
  psc_metric *metric = &s->mode->metric;
  psc_random random = psc_random_at(seed, start, PSC_STREAM_FIT, 0);
  psc_prior_start(s->prior, metric->centre);
  for (size_t i = 0; start > 0 && i < metric->dimension; i++)
    if (!s->held[i]) metric->centre[i] += s->tuning->start_spread * psc_normal(&random);
  s->gain = INFINITY;
}

bool psc_search_sharpen(psc_search *s, size_t round) {
  const psc_search_tuning *t = s->tuning;
  const psc_tv *tv = &s->cheap->posterior->tv;
  const double smoothing = t->first_smoothing * pow(t->smoothing_ratio, (double)round);
  s->cheap->smoothing = fmax(smoothing, t->last_smoothing) * tv->typical_slope;
  return tv->weight == 0 || smoothing * sqrt(t->smoothing_ratio) < t->last_smoothing;
}

static void forget_data(psc_search *s) {
  if (s->data_holder) psc_scope_free(s->data_holder);
  s->data_holder = NULL;
  s->data = (psc_gauss_newton){0};
}

psc_status psc_search_measure(psc_search *s) {
  psc_scope *scope = s->scope;
  forget_data(s);
  PSC_NEED(s->data_holder = psc_scope_child(scope));
  return psc_gauss_newton_at(s->data_holder, s->cheap->posterior, s->mode->metric.centre, &s->data);
}

/* A model without a gradient is followed through its nearest neighbour, shifted to agree. */
static psc_status match(psc_search *s) {
  const double *centre = s->mode->metric.centre;
  if (s->model) PSC_TRY(psc_surrogate_shift(s->scope, s->nearest, s->model->posterior, centre));
  s->matched = s->cheap == s->nearest || s->gain <= s->tuning->short_way;
  if (s->cheap != s->nearest) PSC_TRY(psc_surrogate_match(s->scope, s->cheap, s->nearest, centre));

  /* The tilt grows with the residuals, and would mislead once a long descent has removed them. */
  if (!s->matched) psc_surrogate_untilt(s->cheap);
  return PSC_OK;
}

static double energy_of(const psc_search *s, psc_posterior *at, double potential,
                        const double *latent, double *gradient) {
  return potential + psc_dot(s->mode->metric.dimension, latent, latent) / 2 +
         psc_prior_blur(&at->parameters, s->blur_weight, at->by.log_kappa, gradient);
}

bool psc_search_energy(void *search, const double *latent, double *energy, double *gradient) {
  const psc_search *s = search;
  if (!psc_surrogate_evaluate(s->cheap, latent, gradient)) return false;
  *energy = energy_of(s, s->cheap->posterior, s->cheap->weight.potential, latent, gradient);
  for (size_t i = 0; i < s->mode->metric.dimension; i++) gradient[i] += latent[i];
  return true;
}

psc_status psc_search_descend(psc_search *s, psc_precision precision) {
  psc_metric *metric = &s->mode->metric;
  for (size_t k = 0; k < s->data.count; k++)
    for (size_t i = 0; i < metric->dimension; i++)
      if (s->held[i]) s->data.rows[k * metric->dimension + i] = 0;
  PSC_TRY(psc_metric_fit(s->scope, s->cheap->posterior, s->cheap->smoothing, &s->data,
                         metric->centre, 1, metric));

  psc_descent descent;
  PSC_TRY(match(s));
  PSC_TRY(psc_lbfgs_descend(s->scope, (psc_objective){s, psc_search_energy, s->held},
                            precision.descent, metric, &descent));
  s->mode->evaluations += descent.evaluations;
  s->gain = descent.gain;
  return PSC_OK;
}

bool psc_search_settled(const psc_search *s, psc_precision precision) {
  return s->matched && s->gain < precision.settled;
}

psc_status psc_search_conclude(psc_scope *owner, psc_search *s, psc_posterior *posterior) {
  const double *latent = s->mode->metric.centre;
  forget_data(s);
  PSC_TRY(psc_gauss_newton_at(owner, s->cheap->posterior, latent, &s->mode->data));

  /* The posterior's own model has yet to fill its memory, so the search's make room. */
  psc_scope_free(s->scope);
  *s = (psc_search){.mode = s->mode, .blur_weight = s->blur_weight};
  if (!psc_posterior_evaluate(posterior, latent, NULL))
    return PSC_FAIL(owner, "the model overflows or cannot be factored at the mode");
  s->mode->energy = energy_of(s, posterior, posterior->potential, latent, NULL);
  return PSC_OK;
}
