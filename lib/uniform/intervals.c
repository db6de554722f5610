#include "intervals.h"

#include <permscope/statistics.h>

#include <math.h>

psc_status psc_fits_interval(psc_scope *parent, const psc_analysis *analysis, psc_fit_set fits,
                             psc_unknown unknown, size_t entry, psc_fit_interval *found) {
  psc_scope *scope = psc_scope_child(parent);
  double *values, *weights, shares[PSC_CANDIDATES];
  psc_sort_item *order;
  size_t count = 0;
  PSC_NEED(scope);
  PSC_NEW(scope, values, analysis->count * analysis->draws);
  PSC_NEW(scope, weights, analysis->count * analysis->draws);
  PSC_NEW(scope, order, 2 * analysis->count * analysis->draws);
  psc_analysis_shares(analysis, fits, shares);
  for (size_t k = 0; k < analysis->count; k++)
    for (size_t d = 0; shares[k] > 0 && d < analysis->draws; d++) {
      values[count] = psc_fit_draw(&analysis->fits[k], d).values[unknown][entry];
      weights[count++] = shares[k] / (double)analysis->draws;
    }
  psc_sort(count, values, order);

  double passed = 0;
  for (const psc_sort_item *item = order; item < order + count; item++) {
    const double value =
        psc_unknown_table[unknown].logarithm ? exp(values[item->index]) : values[item->index];
    if (passed <= psc_quantile_level(PSC_LOWER)) found->lower = value;
    if (passed <= psc_quantile_level(PSC_MEDIAN)) found->median = value;
    if (passed <= psc_quantile_level(PSC_UPPER)) found->upper = value;
    passed += weights[item->index];
  }
  psc_scope_free(scope);
  return PSC_OK;
}
