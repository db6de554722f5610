/* What the filter of correlated errors has learnt of the background. */
#ifndef PERMSCOPE_ERRORS_BACKGROUND_STATES_H
#define PERMSCOPE_ERRORS_BACKGROUND_STATES_H

#include "error_filter.h"
#include "filter_order.h"

/* As psc_background_left, from the steps of a misfit. */
void psc_background_states(const psc_problem *problem, const psc_filter_order *order,
                           const filter_step *steps, psc_random *random, double *left,
                           double *efficiency);

#endif
