/* Error models: how readings scatter about their predictions. */
#ifndef PERMSCOPE_POSTERIOR_ERRORS_H
#define PERMSCOPE_POSTERIOR_ERRORS_H

#include <permscope/base/random.h>
#include <permscope/problem.h>

/* The functions below, for one error model. All but the first two hold at the last misfit. */
typedef struct {
  psc_status (*start)(psc_scope *scope, const psc_problem *problem, void **state);
  double (*misfit)(void *state, const psc_parameters *at, const double *predicted,
                   double *by_predicted, psc_parameters *by);
  void (*whiten)(void *state, bool transposed, double *values);
  double (*replicate)(void *state, psc_random *random, double *replicated, double *log_densities);
  double (*information)(const void *state, psc_unknown unknown); /* may be NULL */
} psc_error_ops;

extern const psc_error_ops psc_independent_errors;

typedef struct {
  const psc_error_ops *ops;
  void *state;
} psc_likelihood;

psc_status psc_likelihood_new(psc_scope *scope, const psc_problem *problem,
                              psc_likelihood *likelihood);
/* Minus the log likelihood of the fitted readings, up to a constant. Unless they are NULL, sets
 * `by_predicted` to its gradient and adds to `by` that by the error model's own unknowns. */
double psc_misfit(psc_likelihood *likelihood, const psc_parameters *at, const double *predicted,
                  double *by_predicted, psc_parameters *by);
/* values = W values, or W' values, where W' W is the errors' precision. Readings that are not
 * fitted get 0. */
void psc_whiten(psc_likelihood *likelihood, bool transposed, double *values);
/* Draws readings anew, and gives each measured one's log density. Returns the common factor of the
 * sigmas that it drew: 1 unless that is inferred. */
double psc_replicate(psc_likelihood *likelihood, psc_random *random, double *replicated,
                     double *log_densities);
/* The expected curvature of the misfit in one of the error model's own unknowns; else 0. */
double psc_error_information(const psc_likelihood *likelihood, psc_unknown unknown);

#endif
