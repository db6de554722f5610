/* The envelope of a series: the size of its readings, smoothed along the reading clock.
 *
 * It scales the fixed share of the model's error term, for which nothing else will do. A share of
 * the prediction charges a fit for its size once for every reading, through the log determinant, so
 * dense series would favour small drawdowns. A share of the reading can explain the reading, noise
 * and all, with no aquifer. The sampled share stays with the prediction: it shrinks where it is not
 * needed, and of the envelope it would grow to hide a wrong shape behind a small prediction. */
#ifndef PERMSCOPE_ERRORS_ENVELOPE_H
#define PERMSCOPE_ERRORS_ENVELOPE_H

#include <permscope/base.h>

/* For one series's `readings`, in the order of time. The other arrays are by reading, and `totals`
 * is work space. */
void psc_envelope(size_t count, const size_t *readings, const double *clock, const double *values,
                  double *envelope, double *totals);

#endif
