/* The fine model as one would first write it: assemble, refactor with simplicial CHOLMOD in a
 * reused ordering, and take every time step. It is the yardstick for speed, and for the tests an
 * implementation that shares no solver, stencil or recurrence with the library. */
#ifndef PERMSCOPE_TESTS_BASELINE_H
#define PERMSCOPE_TESTS_BASELINE_H

#include "fixtures.h"

typedef struct baseline baseline;

/* The problem must be steady or have a time step, with its readings in order of time. */
baseline *baseline_new(psc_scope *scope, const psc_problem *problem);
bool baseline_predict(baseline *b, const double *log_kappa, double *predicted);
/* Only CHOLMOD's share of the last steady prediction: one factorisation and one solve. */
void baseline_refactor_and_solve(baseline *b);

#endif
