/* Sums of lagged products of several series, for all lags at once. */
#ifndef PERMSCOPE_STATISTICS_AUTOCOVARIANCE_H
#define PERMSCOPE_STATISTICS_AUTOCOVARIANCE_H

#include <permscope/base.h>

typedef struct psc_autocovariance psc_autocovariance;

psc_status psc_autocovariance_new(psc_scope *scope, size_t length, psc_autocovariance **work);
/* sums[lag] = the sum, over `count` series laid end to end, of x[i] x[i + lag]. */
void psc_lagged_products(psc_autocovariance *work, size_t count, const double *series,
                         double *sums);

#endif
