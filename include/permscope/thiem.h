/* Thiem's solution (1906) for steady drawdowns, s = Q ln(R / r) / (2 pi T), as a first estimate. */
#ifndef PERMSCOPE_THIEM_H
#define PERMSCOPE_THIEM_H

#include <permscope/problem.h>

typedef struct {
  double transmissivity, rms;
  double radius; /* of influence, R */
} psc_steady_cone;

/* Least squares over the fitted readings. */
psc_status psc_thiem_fit(psc_scope *scope, const psc_problem *problem, psc_steady_cone *cone);

#endif
