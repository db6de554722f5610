/* Error models: how readings scatter about their predictions. */
#ifndef PERMSCOPE_ERRORS_H
#define PERMSCOPE_ERRORS_H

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
  void (*background_left)(const void *state, psc_random *random, double *left, double *efficiency);
} psc_error_ops;

extern const psc_error_ops psc_independent_errors;

/* Correlated errors. Where d is predicted, a reading's error sums these terms. Each has the sd
 * exp(its unknown), and is absent if that unknown is not stated.
 *
 *   white  PSC_LOG_WHITE_ERROR  new for each reading; given sigmas fix it, or weigh it if inferred
 *   drift  PSC_LOG_DRIFT_ERROR  the logger's drift and the rest level; one for each series
 *   model  PSC_LOG_MODEL_ERROR  times |d|: what the model cannot represent; one for each series
 *   lag    PSC_LOG_LAG_ERROR    times t dd/dt: a factor on a series's time, the same all along it
 *   rate   PSC_LOG_RATE_ERROR   times d: a factor on the rates of a test, in all its series
 *
 * A pumped well has no lag, and its model term has the size PSC_LOG_WELL_ERROR. What is not known
 * of the background (problem/background.h) is one more term.
 *
 * Drift and model fade as exp(-gap / memory), over gaps of psc_reading_clock, with the memory
 * exp(PSC_LOG_ERROR_MEMORY). The model's term belongs to the aquifer, and the others to the
 * measuring. */
extern const psc_error_ops psc_correlated_errors;

/* The true drawdown of a new test is d (1 + sd z), with z standard normal. This is that sd: 0 if
 * `at` has no model term. */
double psc_model_error_sd(const psc_parameters *at, bool pumped_well);

/* An innovation has Student's density, and counts half at `wild` times its scale. However well
 * it can be made to fit, a model is no truer than `least_model`, of the series's envelope, or half
 * that in a pumped well. */
typedef struct {
  double degrees, wild, least_model;
} psc_error_tails;

/* Starts psc_correlated_errors with other tails. As both numbers grow, the errors turn normal. */
psc_status psc_correlated_errors_new(psc_scope *scope, const psc_problem *problem,
                                     psc_error_tails tails, void **state);
/* Replaces the problem's scalar priors about its errors by weak ones that are scaled to its
 * readings, or to a signal of 1 if it has none. It states only the terms that apply: none unless
 * problem->errors is PSC_CORRELATED. */
psc_status psc_state_errors(psc_scope *scope, psc_problem *problem);
/* The geometric mean of the sigmas. An inferred white term is that of a reading with this one. */
double psc_typical_sigma(const psc_readings *readings);
/* The size of a large fitted drawdown, or of a head's distance from the median; else 1. */
psc_status psc_signal_size(psc_scope *scope, const psc_problem *problem, double *size);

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
/* Given the readings, a draw of the background, or its mean if `random` is NULL. `left` is by
 * reading: what is still to be taken off the observed values. `efficiency` is by well: the
 * barometric one, where psc_has_efficiency. Both are 0 without a background, and may be NULL. */
void psc_background_left(const psc_likelihood *likelihood, psc_random *random, double *left,
                         double *efficiency);
/* By sample of the problem's whole records, their background with `left` added, which is by
 * reading and may be NULL. */
psc_status psc_records_background(psc_scope *scope, const psc_problem *problem, const double *left,
                                  double **background);

#endif
