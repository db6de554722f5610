/* Chooses a problem's error model. */
#include <permscope/errors.h>

static const psc_error_ops *const MODELS[PSC_ERROR_MODELS] = {
    [PSC_INDEPENDENT] = &psc_independent_errors, [PSC_CORRELATED] = &psc_correlated_errors};

psc_status psc_likelihood_new(psc_scope *scope, const psc_problem *problem,
                              psc_likelihood *likelihood) {
  if (problem->readings.observed && !problem->readings.sigma)
    return PSC_FAIL(scope, "the readings have no sigma; add a sigma column, or give problem-gen a "
                           "sigma for all (a value, or auto)");
  likelihood->ops = MODELS[problem->errors];
  return likelihood->ops->start(scope, problem, &likelihood->state);
}

double psc_misfit(psc_likelihood *likelihood, const psc_parameters *at, const double *predicted,
                  double *by_predicted, psc_parameters *by) {
  return likelihood->ops->misfit(likelihood->state, at, predicted, by_predicted, by);
}

void psc_whiten(psc_likelihood *likelihood, bool transposed, double *values) {
  likelihood->ops->whiten(likelihood->state, transposed, values);
}

double psc_replicate(psc_likelihood *likelihood, psc_random *random, double *replicated,
                     double *log_densities) {
  return likelihood->ops->replicate(likelihood->state, random, replicated, log_densities);
}

double psc_error_information(const psc_likelihood *likelihood, psc_unknown unknown) {
  return likelihood->ops->information ? likelihood->ops->information(likelihood->state, unknown)
                                      : 0;
}

void psc_background_left(const psc_likelihood *likelihood, psc_random *random, double *left,
                         double *efficiency) {
  likelihood->ops->background_left(likelihood->state, random, left, efficiency);
}
