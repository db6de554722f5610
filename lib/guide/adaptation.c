/* What a posterior and its guide tell HMC, which knows neither. */
#include <permscope/guide.h>

/* The curvature of a level set's walls, times the square of its interfaces' width. */
static const double WALL_STIFFNESS = 2;

/* The data let a new body start to appear, and then stop it within an interface's width. */
static double walls_of(const psc_prior *prior) {
  return prior->facies > 0 ? WALL_STIFFNESS / (prior->width * prior->width) : 0;
}

static psc_status fit(psc_scope *scope, void *state, const double *states, size_t count,
                      psc_random *random, psc_metric *metric) {
  const psc_guide *guide = state;
  return psc_metric_linearise(scope, guide->chosen, walls_of(guide->exact->prior), states, count,
                              random, metric);
}

static psc_status choose_guide(psc_scope *scope, void *state, size_t failures,
                               const double *test_points, size_t count, psc_target *target) {
  (void)scope;
  psc_guide *guide = state;
  PSC_TRY(psc_guide_move(guide, failures, test_points, count));
  *target = psc_surrogate_target(guide->chosen);
  return PSC_OK;
}

static double target_cost(const void *state) {
  const psc_guide *guide = state;
  return psc_model_cost(guide->exact->model) /
         psc_leapfrog_cost(guide, psc_model_cost(guide->chosen->posterior->model));
}

psc_hmc_spec psc_guide_spec(psc_guide *guide, psc_posterior *exact) {
  return (psc_hmc_spec){.target = psc_posterior_target(exact),
                        .guide = psc_surrogate_target(guide->chosen),
                        .metric = &guide->mode->metric,
                        .adaptation = {guide, fit, choose_guide, target_cost},
                        .walls = walls_of(exact->prior),
                        .replicas = 1,
                        .most_steps = PSC_MOST_LEAPFROG_STEPS,
                        .acceptance = PSC_ACCEPTANCE_AIM};
}
