/* A metric's inverse at a quarter of the memory traffic, and good to about four digits. That does
 * for kicks, which are reversible and keep volume whatever force they apply. */
#ifndef PERMSCOPE_SAMPLER_INVERSE_H
#define PERMSCOPE_SAMPLER_INVERSE_H

#include <permscope/sampler.h>

typedef struct {
  psc_metric precise; /* a view of the leading directions, which keep double precision */
  size_t rough;       /* the number of the others */
  const double *curvatures;
  float *directions, *given, *change;
} psc_inverse;

psc_status psc_inverse_new(psc_scope *scope, const psc_metric *metric, psc_inverse *inverse);
/* Follows a change in the metric. */
void psc_inverse_update(psc_inverse *inverse, const psc_metric *metric);
/* x = H^-1 x */
void psc_inverse_apply(const psc_inverse *inverse, double beta, double *x);

#endif
