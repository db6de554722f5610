/* The searches for the mode of a field that is not cut into facies. */
#include "evidence.h"
#include "searches.h"

#include <math.h>

static const struct {
  psc_precision given;    /* with the hyperparameters given */
  psc_precision inferred; /* chains that move them gain nothing from a more precise mode */
  size_t evidence_rounds; /* after so many, the hyperparameters stay */
} TUNING = {.given = {{120, 0.003}, 0.05}, .inferred = {{100, 0.1}, 1}, .evidence_rounds = 12};

psc_status psc_search_field(psc_search *s, uint64_t seed, uint64_t start) {
  psc_search_start(s, seed, start);
  for (size_t round = 0; round < s->tuning->most_rounds; round++) {
    const bool sharp = psc_search_sharpen(s, round);
    if (s->gain > s->tuning->short_way) PSC_TRY(psc_search_measure(s));
    PSC_TRY(psc_search_descend(s, TUNING.given));
    if (sharp && psc_search_settled(s, TUNING.given)) break;
  }
  return PSC_OK;
}

static psc_status move_hyperparameters(psc_search *s, double *gain) {
  double *latent = s->mode->metric.centre;
  if (!psc_posterior_evaluate(s->cheap->posterior, latent, NULL))
    return PSC_FAIL(s->scope, "the model overflows or cannot be factored at the mode");
  PSC_TRY(psc_evidence_step(s->scope, s->cheap->posterior, &s->data, latent, gain));
  return *gain > s->tuning->short_way ? psc_search_measure(s) : PSC_OK;
}

psc_status psc_search_by_evidence(psc_search *s, uint64_t seed, uint64_t start) {
  psc_search_start(s, seed, start);
  for (size_t round = 0; round < s->tuning->most_rounds; round++) {
    const bool sharp = psc_search_sharpen(s, round);
    PSC_TRY(psc_search_measure(s));

    /* The evidence needs a mode, which the first round has yet to find. */
    double gain = round == 0 ? INFINITY : 0;
    if (round > 0 && round <= TUNING.evidence_rounds) PSC_TRY(move_hyperparameters(s, &gain));
    PSC_TRY(psc_search_descend(s, TUNING.inferred));
    if (sharp && psc_search_settled(s, TUNING.inferred) && gain < TUNING.inferred.settled) break;
  }
  return PSC_OK;
}
