/* Theis's solution (1935), for first estimates and checks. */
#ifndef PERMSCOPE_THEIS_H
#define PERMSCOPE_THEIS_H

#include <permscope/problem.h>

/* An unbounded uniform aquifer. */
typedef struct {
  double transmissivity, storage, rms;
} psc_aquifer;

double psc_theis(const psc_problem *problem, size_t reading, double transmissivity, double storage);
/* Least squares over the fitted readings, weighted by their sigmas if they have any. */
psc_status psc_theis_fit(psc_scope *scope, const psc_problem *problem, psc_aquifer *aquifer);

#endif
