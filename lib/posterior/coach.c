/* What a posterior and its guide tell HMC, which knows neither. */
#include <permscope/posterior/guide.h>
#include <permscope/posterior/interweave.h>

static const double WALL_STIFFNESS = 2;

typedef struct {
  psc_guide *guide;
  bool fell_back;
} coach;

static psc_surrogate *active(const coach *c) {
  return c->fell_back ? c->guide->nearest : c->guide->chosen;
}

static psc_status fit(psc_scope *scope, void *state, const double *states, size_t count,
                      psc_random *random, psc_metric *metric) {
  const coach *c = state;
  return psc_metric_refit(scope, active(c), c->guide->mode, states, count, random, metric);
}

static psc_status steer(psc_scope *scope, void *state, bool misled, const psc_metric *around,
                        psc_target *guide) {
  coach *c = state;
  c->fell_back = misled;
  if (around && !misled) PSC_TRY(psc_guide_move(scope, c->guide, around));
  *guide = psc_surrogate_target(active(c));
  return PSC_OK;
}

/* The data let a new body start to appear, and then stop it within an interface's width. */
static double walls_of(const psc_prior *prior) {
  return prior->facies > 0 ? WALL_STIFFNESS / (prior->width * prior->width) : 0;
}

psc_status psc_guide_spec(psc_scope *scope, psc_guide *guide, psc_posterior *exact,
                          psc_hmc_spec *spec) {
  coach *c;
  PSC_NEW(scope, c, 1);
  c->guide = guide;
  *spec = (psc_hmc_spec){.target = psc_posterior_target(exact),
                         .guide = psc_surrogate_target(guide->chosen),
                         .metric = &guide->mode->metric,
                         .coach = {c, fit, steer},
                         .walls = walls_of(exact->prior),
                         .replicas = 1,
                         .most_leaps = PSC_MOST_LEAPS,
                         .acceptance = PSC_ACCEPTANCE_AIM};
  return psc_interweave_new(scope, exact, &spec->between);
}
