/* Times that are not as stated. After each marked change of a well's rate, a reading at the age a
 * shows what the model predicts for the age a - offset. The offset is a sum of unknowns by well:
 *
 *   PSC_TIME_OFFSET    of the well that starts to pump: its pump started late, or slowly
 *   PSC_CHANGE_OFFSET  of the well whose rate changes later, as when it stops
 *   PSC_CLOCK_OFFSET   of the well that is read, if the test pumps it: its own clock is ahead
 *
 * A clock that is off in every logger is the first two together. */
#ifndef PERMSCOPE_MODEL_TIMING_H
#define PERMSCOPE_MODEL_TIMING_H

#include <permscope/model/spec.h>
#include <permscope/problem.h>

/* States each offset that fitted readings can tell of, if the errors are correlated. A slug has
 * none, since its well's record shows when it went in. */
psc_status psc_state_offsets(psc_scope *scope, psc_problem *problem);

/* Makes `model` predict what was measured: shifted by the stated offsets, and counted from a
 * series's first reading where the observed values are. It leaves the model as it is if the problem
 * has neither, or has no observed values, as in a forecast. */
psc_status psc_model_retime(psc_scope *scope, const psc_problem *problem, psc_model *model);

#endif
