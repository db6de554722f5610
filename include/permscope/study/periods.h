/* A test's schedule as an analyst reads it: a few periods, each at one rate. */
#ifndef PERMSCOPE_STUDY_PERIODS_H
#define PERMSCOPE_STUDY_PERIODS_H

#include <permscope/problem.h>

/* The rate is that of the test's wells together, without a neighbour's that was pumping before the
 * test. It is 0 in a recovery. */
typedef struct {
  double start, rate;
  double volume; /* of a slug at its start, or 0 */
} psc_period;

/* A period lasts until the next. There are none if the test never pumps. */
typedef struct {
  size_t count;
  psc_period *items;
  size_t wells, well; /* how many it pumps, and the first of them */
} psc_periods;

psc_status psc_periods_of(psc_scope *scope, const psc_problem *problem, size_t test,
                          psc_periods *periods);
/* The period that a reading belongs to. One at the moment of a change belongs to that before. */
size_t psc_period_at(const psc_periods *periods, double time);
/* The sum over the first `count` changes of rate, of each change times the logarithm of its age.
 * In radial flow the drawdown is this over 4 pi T, plus a constant for each period. */
double psc_superposed(const psc_periods *periods, size_t count, double time);

#endif
