/* How late a pumped well answers its pump, which starts slowly or by another clock. */
#ifndef PERMSCOPE_ERRORS_LATE_START_H
#define PERMSCOPE_ERRORS_LATE_START_H

#include <permscope/problem.h>

/* A pumped well's own readings in one test, in the order of time. */
typedef struct {
  const psc_readings *readings;
  const size_t *order;
  size_t count;
  double start; /* of its pump */
} psc_own_curve;

/* For how long after the start it has moved less than any aquifer or casing would allow. */
double psc_silence(const psc_own_curve *curve);

/* How far it moves in the `span` after its reading `k`. */
double psc_move_within(const psc_own_curve *curve, size_t k, double span);

#endif
