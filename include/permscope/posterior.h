/* A prior, a model and data, joined into a target; and surrogates of that. */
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
/* Gives a level set's interfaces another width than the prior's. */
void psc_surrogate_blur(psc_surrogate *surrogate, double width);
/* Shifts it to have the predictions of `exact` at `latent`, and drops any tilt. */
psc_status psc_surrogate_shift(psc_scope *scope, psc_surrogate *surrogate, psc_posterior *exact,
                               const double *latent);
/* Shifts and tilts it to have the predictions and the gradient of `better` at `latent`. */
psc_status psc_surrogate_match(psc_scope *scope, psc_surrogate *surrogate, psc_surrogate *better,
                               const double *latent);

#endif
