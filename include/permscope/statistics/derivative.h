/* The logarithmic derivative of a drawdown curve. */
#ifndef PERMSCOPE_STATISTICS_DERIVATIVE_H
#define PERMSCOPE_STATISTICS_DERIVATIVE_H

#include <permscope/base.h>

/* The slope of `values` by `clock`, which must not fall, from the nearest readings that lie at
 * least `window` to each side. It is NaN within half a window of the ends. */
void psc_log_derivative(size_t count, const double *clock, const double *values, double window,
                        double *slopes);

#endif
