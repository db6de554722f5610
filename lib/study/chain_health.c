#include "chain_health.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* NAN if the chain lacks the series. */
static psc_status mean_of(const psc_chain *chain, size_t series, size_t draws, double *values,
                          double *mean) {
  *mean = NAN;
  if (!psc_has_series(&chain->header.sampled, series)) return PSC_OK;
  PSC_TRY(psc_chain_read(chain, series, 0, draws, 0, 1, values));
  *mean = gsl_stats_mean(values, 1, draws);
  return PSC_OK;
}

static size_t longest_stay(size_t count, const double *values) {
  size_t longest = 0, stay = 0;
  for (size_t d = 0; d < count; d++) {
    stay = d > 0 && values[d] == values[d - 1] ? stay + 1 : 1;
    longest = psc_max(longest, stay);
  }
  return longest;
}

static psc_status examine(const psc_chain *chain, size_t draws, double *values,
                          psc_chain_health *health) {
  double diverged, cut_short, density;
  PSC_TRY(mean_of(chain, PSC_DIVERGING, draws, values, &diverged));
  PSC_TRY(mean_of(chain, PSC_CUT_SHORT, draws, values, &cut_short));
  PSC_TRY(mean_of(chain, PSC_EXCHANGE_RATE, draws, values, &health->exchange_rate));
  health->draws = draws;
  health->steps = (double)draws * (double)chain->header.thin;
  health->divergences = diverged * (double)draws;
  health->cut_short = isnan(cut_short) ? 0 : cut_short * (double)draws;

  PSC_TRY(mean_of(chain, PSC_MISFIT, draws, values, &health->misfit));
  health->misfit_sd = draws > 1 ? gsl_stats_sd(values, 1, draws) : 0;
  PSC_TRY(mean_of(chain, PSC_LP, draws, values, &density));
  health->longest_stay = longest_stay(draws, values);
  return PSC_OK;
}

static size_t number_of(const psc_chain *chain) {
  return (size_t)chain->header.numbers[chain->index];
}

psc_status psc_chains_examine(psc_scope *scope, const psc_chain_set *set,
                              psc_chain_health **health) {
  double *values;
  PSC_NEW(scope, values, set->total);
  PSC_NEW(scope, *health, set->count);
  bool distinct = true;
  for (size_t c = 0; c < set->count; c++)
    for (size_t before = 0; before < c; before++)
      distinct &= number_of(&set->chains[before]) != number_of(&set->chains[c]);

  for (size_t c = 0; c < set->count; c++) {
    (*health)[c].number = distinct ? number_of(&set->chains[c]) : c;
    PSC_TRY(examine(&set->chains[c], set->lengths[c], values, &(*health)[c]));
  }
  return PSC_OK;
}
