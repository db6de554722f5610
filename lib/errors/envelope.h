/* The envelope of a series: the size of its drawdown, smoothed along the reading clock.
 *
 * It scales the model's error term, for which neither the prediction nor the reading will do. A
 * term that scales with the prediction charges a fit for its size once for every reading, through
 * the log determinant, so dense series would favour small drawdowns. One that scales with the
 * reading can explain the reading, noise and all, with no aquifer. */
#ifndef PERMSCOPE_ERRORS_ENVELOPE_H
#define PERMSCOPE_ERRORS_ENVELOPE_H

#include <permscope/base.h>

/* A reading's part in the smoothing of its series. */
typedef struct {
  size_t reading;
  double decay;  /* of the kernel since the point before; 0 at the start of a series */
  double weight; /* the span of the clock that it stands for */
  double per_total;
} psc_envelope_point;

/* Lays out one series, whose readings are in the order of time. */
void psc_envelope_lay_out(size_t count, const size_t *readings, const double *clock,
                          psc_envelope_point *points);
/* Both arrays are by reading. The points may be those of several series. */
void psc_envelope(size_t count, const psc_envelope_point *points, const double *values,
                  double *envelope);

#endif
