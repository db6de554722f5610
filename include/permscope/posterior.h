/* A prior, a model and data, joined into a target; its mode and its curvature. */
#ifndef PERMSCOPE_POSTERIOR_H
#define PERMSCOPE_POSTERIOR_H

#include <permscope/errors.h>
#include <permscope/model.h>
#include <permscope/prior.h>
#include <permscope/sampler.h>

/* The true posterior of one model. Whatever departs from it wraps it: see psc_surrogate. */
typedef struct {
  const psc_experiment *experiment;
  const psc_prior *prior;
  psc_model_spec spec;
  psc_prior_map parameters;
  psc_model *model;
  psc_likelihood likelihood;
  psc_tv tv;
  /* At the last evaluation: */
  double *latent, *predicted;
  double misfit, potential;
  bool current; /* nothing has been evaluated since */
  /* Work space: */
  double *by_predicted;
  psc_parameters by;
} psc_posterior;

psc_status psc_posterior_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_posterior **posterior);
psc_target psc_posterior_target(psc_posterior *posterior);
bool psc_posterior_evaluate(psc_posterior *posterior, const double *latent, double *gradient);
/* Whether the last evaluation was at `latent`, and still stands. */
bool psc_posterior_is_at(const psc_posterior *posterior, const double *latent);

/* The steps of an evaluation: the parameters alone; those and the predictions; and then the
 * potential, were `predicted` the predictions. */
typedef struct {
  double misfit, potential;
} psc_weight;

typedef struct {
  double smoothing;         /* of the TV term */
  const double *field_tilt; /* added to the gradient by log_kappa, unless it is NULL */
} psc_departure;

const psc_parameters *psc_posterior_parameters(psc_posterior *posterior, const double *latent);
bool psc_posterior_predict(psc_posterior *posterior, const double *latent);
bool psc_posterior_weigh(psc_posterior *posterior, const double *predicted, psc_departure departure,
                         psc_weight *weight, double *gradient);

/* Restores an earlier evaluation from its predictions, without solving. No adjoint may follow. */
bool psc_posterior_recall(psc_posterior *posterior, const double *latent, const double *predicted);

/* The gradient of weights . predicted by the latent vector, at the last prediction. */
void psc_posterior_adjoint(psc_posterior *posterior, const double *weights, double *gradient);
/* Floating-point operations in one evaluation without a gradient. */
double psc_posterior_flops(const psc_posterior *posterior);

/* A stand-in for a posterior, for searches and guides: that of a cheaper or a differentiable model,
 * corrected, and with a smooth TV term. */
typedef struct {
  psc_posterior *posterior;
  double smoothing;
  double *shift;      /* added to the predictions */
  double *tilt;       /* adds tilt . latent to the potential */
  double *field_tilt; /* likewise by log_kappa, which holds much further if the prior is bent */
  double *predicted;  /* at the last evaluation, shifted */
  psc_weight weight;  /* likewise, with the tilts in the potential */
  double tilted;      /* what they added */
} psc_surrogate;

/* It starts uncorrected. */
psc_status psc_surrogate_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_surrogate **surrogate);
/* That of the nearest model with a gradient: `exact`'s own, if it has one. */
psc_status psc_surrogate_nearest(psc_scope *scope, const psc_posterior *exact,
                                 psc_surrogate **nearest);
psc_target psc_surrogate_target(psc_surrogate *surrogate);
bool psc_surrogate_evaluate(psc_surrogate *surrogate, const double *latent, double *gradient);
/* Adds `sign` times the gradient of weights . predicted, at the last prediction: what goes through
 * log_kappa to `field_tilt`, and the rest to `tilt`. `work` is a latent vector. */
void psc_add_tilts(psc_posterior *of, const double *weights, double sign, double *work,
                   double *tilt, double *field_tilt);
void psc_surrogate_untilt(psc_surrogate *surrogate);
/* Shifts it to have the predictions of `exact` at `latent`, and drops any tilt. */
psc_status psc_surrogate_shift(psc_scope *scope, psc_surrogate *surrogate, psc_posterior *exact,
                               const double *latent);
/* Shifts and tilts it to have the predictions and the gradient of `better` at `latent`. */
psc_status psc_surrogate_match(psc_scope *scope, psc_surrogate *surrogate, psc_surrogate *better,
                               const double *latent);

/* The data's Gauss-Newton curvature in the latent variables, rows' rows. */
typedef struct {
  size_t count;
  double *rows;
} psc_gauss_newton;

psc_status psc_gauss_newton_at(psc_scope *scope, psc_posterior *posterior, const double *latent,
                               psc_gauss_newton *curvature);

/* Sets a metric's directions from the data's curvature plus the TV term's, which is smoothed by at
 * least `smoothing` and averaged over `states`. */
psc_status psc_metric_fit(psc_scope *scope, psc_posterior *posterior, double smoothing,
                          const psc_gauss_newton *data, const double *states, size_t count,
                          psc_metric *metric);

typedef struct {
  psc_metric metric; /* centred on the mode */
  psc_gauss_newton data;
  double energy; /* minus the log density */
  size_t evaluations;
} psc_mode;

/* Marks the latent values that the search sets by their evidence: the fields' hyperparameters. */
psc_status psc_mode_held(psc_scope *scope, const psc_prior *prior, bool **held);
/* Start 0 is the prior's centre; others are random. */
psc_status psc_mode_find(psc_scope *scope, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode);
/* Finishes the best of the starts: gives a level set its texture, and fits the final metric. The TV
 * term's curvature is averaged nearby, since flat regions exaggerate it at the mode itself. */
psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode);
/* As psc_metric_fit, with the data's curvature averaged over the states too. */
psc_status psc_metric_refit(psc_scope *scope, psc_surrogate *surrogate, const psc_mode *mode,
                            const double *states, size_t count, psc_random *random,
                            psc_metric *metric);

#endif
