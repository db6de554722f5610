/* Times that are not as stated. After each marked change of a well's rate, a reading at the age a
 * shows what the model predicts for the age a - offset. The offset is one of three unknowns of that
 * well:
 *
 *   PSC_TIME_OFFSET    for its start: the pump started late or slowly, or the clocks disagree
 *   PSC_CHANGE_OFFSET  for its later changes, such as its stop
 *   PSC_CLOCK_OFFSET   for its start in its own series, where other wells are read too
 *
 * The last is not added to the first: its own series fixes it so closely that the two would form a
 * narrow ridge. */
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
