/* Models map a field to predicted readings, and give gradients by their adjoint. */
#ifndef PERMSCOPE_MODEL_H
#define PERMSCOPE_MODEL_H

#include <permscope/aquifer.h>
#include <permscope/heads/superposition.h>
#include <permscope/model/correction.h>
#include <permscope/theis.h>

/* All that does not depend on the field. Models on any number of threads may share one. */
typedef struct {
  const psc_problem *problem;
  psc_forcing forcing;
  /* One of these three: */
  const psc_aquifer_setup *aquifer;
  psc_superposition *superposition; /* where the problem has its own conditions */
  psc_spans spans;
} psc_experiment;

psc_status psc_experiment_new(psc_scope *scope, const psc_problem *problem,
                              psc_experiment *experiment);

/* Whether this tolerance in time would make a problem cheaper to solve. */
bool psc_can_loosen(const psc_problem *problem, double tolerance);
/* The same at a `tolerance` in time; or `own` itself, if that is steady, gridless or as loose. */
psc_status psc_experiment_loosen(psc_scope *scope, const psc_experiment *own, double tolerance,
                                 const psc_experiment **loose);

static inline bool psc_model_has_gradient(psc_model_kind kind) {
  return kind == PSC_FINE || kind == PSC_FROZEN;
}

/* The nearest model that has a gradient: `spec`'s own, if it has one. */
psc_model_spec psc_model_with_gradient(psc_model_spec spec);

/* How often a guide can halve the grid. */
size_t psc_model_most_halvings(const psc_problem *problem, psc_model_kind kind);

psc_status psc_model_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         psc_model **model);
/* False if the field overflows or its matrix cannot be factored. */
bool psc_model_predict(psc_model *model, const psc_parameters *at, double *predicted);
/* The gradient of weights . predicted at the last prediction; it may be taken many times. It is
 * added to `by`, which has the arrays that the prediction's parameters had. */
void psc_model_adjoint(psc_model *model, const double *weights, psc_parameters *by);
/* Floating-point operations in one prediction, padding aside. */
double psc_model_flops(const psc_model *model);
/* The processor time that it takes to build the local functions again for the last field. */
double psc_model_time_basis(psc_model *model);
/* The flops again, with operations that wait on memory counted several times: a stand-in for time.
 */
double psc_model_cost(const psc_model *model);

#endif
