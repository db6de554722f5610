/* Chooses how a problem is solved. */
#include <permscope/model.h>
#include <permscope/model/timing.h>

size_t psc_model_most_halvings(const psc_problem *problem, psc_model_kind kind) {
  if (kind != PSC_FINE) return 0;
  return psc_is_aquifer_problem(problem) ? psc_aquifer_most_halvings(problem)
                                         : psc_heads_most_halvings(problem);
}

psc_model_spec psc_model_with_gradient(psc_model_spec spec) {
  if (!psc_model_has_gradient(spec.kind)) {
    spec.kind = spec.kind == PSC_VS && !spec.correction ? PSC_FROZEN : PSC_FINE;
    spec.correction = NULL;
  }
  spec.gradient = true;
  return spec;
}

psc_status psc_experiment_new(psc_scope *scope, const psc_problem *problem,
                              psc_experiment *experiment) {
  *experiment = (psc_experiment){.problem = problem};
  PSC_TRY(psc_problem_check(scope, problem));
  PSC_TRY(psc_forcing_new(scope, problem, &experiment->forcing));
  if (psc_is_aquifer_problem(problem))
    return psc_aquifer_setup_new(scope, problem, &experiment->forcing, &experiment->aquifer);
  if (!psc_has_conditions(&problem->conditions))
    return psc_spans_new(scope, problem, &experiment->spans);
  PSC_NEW(scope, experiment->superposition, 1);
  return psc_superposition_new(scope, problem, experiment->superposition);
}

bool psc_can_loosen(const psc_problem *problem, double tolerance) {
  return !problem->steady && !problem->gridless && problem->tolerance < tolerance;
}

psc_status psc_experiment_loosen(psc_scope *scope, const psc_experiment *own, double tolerance,
                                 const psc_experiment **loose) {
  *loose = own;
  if (!psc_can_loosen(own->problem, tolerance)) return PSC_OK;

  psc_problem *problem;
  psc_experiment *experiment;
  PSC_NEW(scope, problem, 1);
  PSC_NEW(scope, experiment, 1);
  *problem = *own->problem;
  problem->tolerance = tolerance;
  *loose = experiment;
  return psc_experiment_new(scope, problem, experiment);
}

psc_status psc_model_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         psc_model **model) {
  PSC_NEW(scope, *model, 1);
  if (experiment->aquifer)
    PSC_TRY(psc_aquifer_model_new(scope, experiment->aquifer, spec, *model));
  else if (experiment->superposition)
    PSC_TRY(psc_superposed_model_new(scope, experiment->superposition, spec, *model));
  else
    PSC_TRY(psc_stepping_new(scope, experiment->problem, &experiment->forcing, &experiment->spans,
                             spec, *model));
  PSC_TRY(psc_model_retime(scope, experiment->problem, *model));
  return spec.correction ? psc_model_correct(scope, experiment->problem, spec.correction, *model)
                         : PSC_OK;
}

bool psc_model_predict(psc_model *model, const psc_parameters *at, double *predicted) {
  return model->ops->predict(model->state, at, predicted);
}

void psc_model_adjoint(psc_model *model, const double *weights, psc_parameters *by) {
  model->ops->adjoint(model->state, weights, by);
}

double psc_model_flops(const psc_model *model) {
  return model->ops->flops(model->state);
}

double psc_model_cost(const psc_model *model) {
  return model->ops->cost(model->state);
}

double psc_model_time_basis(psc_model *model) {
  return model->ops->time_basis ? model->ops->time_basis(model->state) : 0;
}
