/* Chooses the search that suits a prior, and fits the metric at the mode that it finds. */
#include "searches.h"

static const struct {
  size_t states; /* near the mode, over which the TV term's curvature is averaged */
  size_t rounds; /* of that, each with draws of the last one's metric */
} TUNING = {.states = 32, .rounds = 2};

static psc_status run_search(psc_search *search, uint64_t seed, uint64_t start) {
  if (search->prior->facies > 0) return psc_search_level_set(search, seed, start);
  for (size_t i = 0; i < search->mode->metric.dimension; i++)
    if (search->held[i]) return psc_search_by_evidence(search, seed, start);
  return psc_search_field(search, seed, start);
}

psc_status psc_mode_find(psc_scope *scope, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode) {
  *mode = (psc_mode){0};
  PSC_TRY(psc_metric_new(scope, psc_prior_dimension(exact->prior), &mode->metric));
  psc_search search;
  PSC_TRY(psc_search_new(scope, exact, mode, &search));
  PSC_TRY(run_search(&search, seed, start));
  return psc_search_conclude(scope, &search, exact);
}

static psc_status add_texture(psc_scope *scope, psc_posterior *exact, psc_mode *mode) {
  psc_search search;
  PSC_TRY(psc_search_new(scope, exact, mode, &search));
  PSC_TRY(psc_search_texture(&search));
  return psc_search_conclude(scope, &search, exact);
}

psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode) {
  psc_metric *metric = &mode->metric;
  if (exact->prior->scalar_priors[PSC_LOG_TEXTURE].count > 0)
    PSC_TRY(add_texture(scope, exact, mode));
  if (exact->tv.weight == 0) return psc_metric_fit(scope, exact, 0, &mode->data, NULL, 0, metric);

  double *states;
  PSC_NEW(scope, states, TUNING.states * metric->dimension);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 1);
  for (size_t round = 0; round < TUNING.rounds; round++) {
    for (size_t s = 0; s < TUNING.states; s++)
      psc_metric_draw(metric, &random, 1, states + s * metric->dimension);
    PSC_TRY(psc_metric_fit(scope, exact, 0, &mode->data, states, TUNING.states, metric));
  }
  return PSC_OK;
}
