#include <permscope/optimise/lbfgs.h>

#include <lbfgs.h>
#include <math.h>

enum { MEMORY = 20 };
/* The line search backs away from this. */
static const double UNSOLVABLE = 1e300;

typedef struct {
  psc_objective objective;
  const psc_metric *metric;
  double *latent, *best;
  double first, lowest, slope;
  size_t evaluations;
} search;

static double evaluate_whitened(void *state, const double *whitened, double *gradient, int n,
                                double step) {
  (void)step;
  search *s = state;
  const size_t dimension = (size_t)n;
  psc_copy(dimension, whitened, s->latent);
  psc_metric_apply(s->metric, 1, -0.5, s->latent);
  for (size_t i = 0; i < dimension; i++)
    s->latent[i] = s->metric->centre[i] + (s->objective.held[i] ? 0 : s->latent[i]);

  double energy;
  s->evaluations++;
  if (!s->objective.evaluate(s->objective.state, s->latent, &energy, gradient)) {
    psc_zero(dimension, gradient);
    return UNSOLVABLE;
  }
  for (size_t i = 0; i < dimension; i++)
    if (s->objective.held[i]) gradient[i] = 0;
  psc_metric_apply(s->metric, 1, -0.5, gradient);

  if (isinf(s->lowest)) s->first = energy;
  if (energy < s->lowest) {
    s->lowest = energy;
    psc_copy(dimension, s->latent, s->best);
  }
  return energy;
}

/* The library's own test divides the gradient by the distance travelled. */
static int is_flat(void *state, const double *whitened, const double *gradient, double energy,
                   double distance, double slope, double step, int n, int iteration, int trials) {
  (void)whitened, (void)gradient, (void)energy, (void)distance, (void)step, (void)n;
  (void)iteration, (void)trials;
  return slope < ((const search *)state)->slope;
}

static void release_vector(void *vector) {
  lbfgs_free(vector);
}

psc_status psc_lbfgs_descend(psc_scope *parent, psc_objective objective,
                             psc_lbfgs_settings settings, psc_metric *metric,
                             psc_descent *descent) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  search s = {
      .objective = objective, .metric = metric, .lowest = INFINITY, .slope = settings.slope};
  PSC_NEW(scope, s.latent, metric->dimension);
  PSC_NEW(scope, s.best, metric->dimension);
  double *whitened = lbfgs_malloc((int)metric->dimension);
  if (!whitened) return PSC_FAIL(scope, "out of memory");
  PSC_TRY(psc_defer(scope, release_vector, whitened));
  psc_zero(metric->dimension, whitened);

  lbfgs_parameter_t parameters;
  lbfgs_parameter_init(&parameters);
  parameters.m = MEMORY;
  parameters.max_iterations = (int)settings.most_iterations;
  parameters.linesearch = LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
  lbfgs((int)metric->dimension, whitened, NULL, evaluate_whitened, is_flat, &s, &parameters);

  /* However it has stopped, the lowest point that it saw stands. */
  if (isinf(s.lowest))
    return PSC_FAIL(scope, "the gradient overflows; check the prior's mean and the sigmas");
  psc_copy(metric->dimension, s.best, metric->centre);
  *descent = (psc_descent){s.first - s.lowest, s.evaluations};
  psc_scope_free(scope);
  return PSC_OK;
}
