/* The posterior mode, by L-BFGS in coordinates that the curvature whitens. Each round sharpens the
 * TV term or the level set's interfaces, and measures the curvature again. */
#include <permscope/posterior.h>

#include <lbfgs.h>
#include <math.h>

enum { MOST_ROUNDS = 30, ITERATIONS = 120, NEARBY_STATES = 32 };
/* Smoothing is in typical slopes, width in units of the level, and gains in nats. */
static const double FIRST_SMOOTHING = 1, LAST_SMOOTHING = 0.01, FIRST_WIDTH = 0.5, SETTLED = 0.05;

/* A level set's density peaks where the level hugs a threshold everywhere and mimics a smooth
 * field. That peak is so narrow that it holds no probability. Charging about this many nats for
 * each mode so pinned stands in for the lost volume, and keeps the search among fields made of
 * facies. */
static const double NATS_A_MODE = 0.7;

/* While interfaces are wide, an outer facies tends to take an inner one's value and leave it empty.
 * So every second start holds the values for this many rounds, and the level has to climb. */
enum { HELD_ROUNDS = 3 };

typedef struct {
  psc_surrogate *surrogate;
  double blur_weight;
  psc_mode *mode;
  double *latent, *best;
  double first, lowest;
} search;

static double objective(void *state, const double *whitened, double *gradient, int n, double step) {
  (void)step;
  search *s = state;
  const psc_metric *metric = &s->mode->metric;
  const size_t dimension = (size_t)n;
  psc_copy(dimension, whitened, s->latent);
  psc_metric_apply(metric, 1, -0.5, s->latent);
  psc_axpy(dimension, 1, metric->centre, s->latent);
  s->mode->evaluations++;
  if (!psc_surrogate_evaluate(s->surrogate, s->latent, gradient)) {
    psc_zero(dimension, gradient);
    return 1e300; /* the line search backs away from this */
  }
  psc_posterior *posterior = s->surrogate->posterior;
  const double blur =
      psc_prior_blur(&posterior->parameters, s->blur_weight, posterior->by.log_kappa, gradient);
  psc_axpy(dimension, 1, s->latent, gradient);
  psc_metric_apply(metric, 1, -0.5, gradient);
  const double energy =
      s->surrogate->weight.potential + blur + psc_dot(dimension, s->latent, s->latent) / 2;
  if (isinf(s->lowest)) s->first = energy;
  if (energy < s->lowest) {
    s->lowest = energy;
    psc_copy(dimension, s->latent, s->best);
  }
  return energy;
}

static void release_vector(void *vector) {
  lbfgs_free(vector);
}

/* Moves the metric's centre downhill. However L-BFGS stops, the lowest point that it saw stands. */
static psc_status descend(psc_scope *parent, search *s, psc_posterior *exact) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  psc_metric *metric = &s->mode->metric;
  /* A model without a gradient is followed through its nearest neighbour, shifted to agree. */
  if (!psc_model_has_gradient(exact->spec.kind)) {
    exact->parameters.width = s->surrogate->posterior->parameters.width;
    exact->parameters.values_held = s->surrogate->posterior->parameters.values_held;
    PSC_TRY(psc_surrogate_shift(parent, s->surrogate, exact, metric->centre));
    exact->parameters.width = exact->prior->width;
    exact->parameters.values_held = false;
  }
  psc_gauss_newton data;
  PSC_TRY(psc_gauss_newton_at(scope, s->surrogate->posterior, metric->centre, &data));
  PSC_TRY(psc_metric_fit(scope, s->surrogate, &data, metric->centre, 1, NULL, metric));
  double *whitened = lbfgs_malloc((int)metric->dimension);
  if (!whitened) return PSC_FAIL(scope, "out of memory");
  PSC_TRY(psc_defer(scope, release_vector, whitened));
  psc_zero(metric->dimension, whitened);
  lbfgs_parameter_t settings;
  lbfgs_parameter_init(&settings);
  settings.m = 20;
  settings.max_iterations = ITERATIONS;
  settings.linesearch = LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
  settings.epsilon = 1e-3;
  s->lowest = INFINITY;
  lbfgs((int)metric->dimension, whitened, NULL, objective, NULL, s, &settings);
  if (isinf(s->lowest))
    return PSC_FAIL(scope, "the gradient overflows; check the prior's mean and the sigmas");
  psc_copy(metric->dimension, s->best, metric->centre);
  psc_scope_free(scope);
  return PSC_OK;
}

/* Returns whether round `round` has the final sharpness. */
static bool sharpen(psc_surrogate *surrogate, size_t round) {
  psc_posterior *posterior = surrogate->posterior;
  const double smoothing = fmax(FIRST_SMOOTHING * pow(0.1, (double)round), LAST_SMOOTHING);
  const double width = fmax(FIRST_WIDTH * pow(0.55, (double)round), posterior->prior->width);
  surrogate->smoothing = smoothing * posterior->tv.typical_slope;
  posterior->parameters.width = width;
  if (posterior->prior->facies > 0) return width == posterior->prior->width;
  return posterior->tv.weight == 0 || smoothing < 1.01 * LAST_SMOOTHING;
}

psc_status psc_mode_find(psc_scope *parent, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode) {
  const size_t dimension = psc_prior_dimension(exact->prior);
  *mode = (psc_mode){0};
  PSC_TRY(psc_metric_new(parent, dimension, &mode->metric));
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  search s = {.mode = mode};
  PSC_TRY(psc_surrogate_nearest(scope, exact, &s.surrogate));
  s.blur_weight = NATS_A_MODE * (double)dimension;
  PSC_NEW(scope, s.latent, dimension);
  PSC_NEW(scope, s.best, dimension);
  double *latent = mode->metric.centre;
  psc_random random = psc_random_at(seed, start, PSC_STREAM_FIT, 0);
  if (start > 0) psc_metric_draw(&mode->metric, &random, 0.5, s.latent);
  psc_prior_start(exact->prior, latent);
  psc_axpy(dimension, 1, s.latent, latent);
  const size_t held = exact->prior->facies > 2 && start % 2 == 0 ? HELD_ROUNDS : 0;
  for (size_t round = 0; round < MOST_ROUNDS; round++) {
    const bool sharp = sharpen(s.surrogate, round);
    s.surrogate->posterior->parameters.values_held = round < held;
    PSC_TRY(descend(scope, &s, exact));
    if (sharp && round >= held && s.first - s.lowest < SETTLED) break;
  }
  PSC_TRY(psc_gauss_newton_at(parent, s.surrogate->posterior, latent, &mode->data));
  if (!psc_posterior_evaluate(exact, latent, NULL))
    return PSC_FAIL(scope, "the model overflows or cannot be factored at the mode");
  mode->energy = exact->potential + psc_dot(dimension, latent, latent) / 2 +
                 psc_prior_blur(&exact->parameters, s.blur_weight, exact->by.log_kappa, NULL);
  psc_scope_free(scope);
  return PSC_OK;
}

psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode) {
  psc_metric *metric = &mode->metric;
  psc_surrogate *surrogate;
  double *states;
  PSC_TRY(psc_surrogate_nearest(scope, exact, &surrogate));
  PSC_NEW(scope, states, NEARBY_STATES * metric->dimension);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 1);
  for (size_t round = 0; round < (exact->tv.weight > 0 ? 3 : 1); round++) {
    for (size_t s = 0; s < NEARBY_STATES; s++)
      psc_metric_draw(metric, &random, 1, states + s * metric->dimension);
    PSC_TRY(psc_metric_fit(scope, surrogate, &mode->data, states, NEARBY_STATES, NULL, metric));
  }
  return PSC_OK;
}
