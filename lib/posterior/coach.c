/* What a posterior and its guide tell HMC, which knows neither. */
#include <permscope/posterior/guide.h>

typedef struct {
  psc_guide *guide;
  psc_target fallback;
  psc_metric_source source;
} coach;

static psc_status refit(psc_scope *scope, void *state, const psc_target *active,
                        const double *states, size_t count, psc_random *random,
                        psc_metric *metric) {
  const coach *c = state;
  return psc_metric_fit(scope, active->state, &c->guide->mode->data, states, count, random, metric);
}

psc_status psc_guide_spec(psc_scope *scope, psc_guide *guide, psc_posterior *exact,
                          psc_hmc_spec *spec) {
  coach *c;
  PSC_NEW(scope, c, 1);
  *c = (coach){guide, psc_surrogate_target(guide->nearest), {c, refit}};
  *spec = (psc_hmc_spec){.target = psc_posterior_target(exact),
                         .guide = psc_surrogate_target(guide->chosen),
                         .fallback = guide->chosen == guide->nearest ? NULL : &c->fallback,
                         .metric = &guide->mode->metric,
                         .source = &c->source,
                         .replicas = 1,
                         .most_leaps = PSC_MOST_LEAPS,
                         .acceptance = PSC_ACCEPTANCE_AIM};
  return PSC_OK;
}
