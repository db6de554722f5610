/* A prior, a model and data, joined into a target; its mode and its curvature. */
#ifndef PERMSCOPE_POSTERIOR_H
#define PERMSCOPE_POSTERIOR_H

#include <permscope/model.h>
#include <permscope/posterior/errors.h>
#include <permscope/prior.h>
#include <permscope/sampler.h>

typedef struct {
  const psc_experiment *experiment;
  const psc_prior *prior;
  psc_model_spec spec;
  psc_prior_map parameters;
  psc_model *model;
  psc_likelihood likelihood;
  psc_tv tv;
  /* Departures from the true posterior, for searches and guides: */
  double smoothing;
  double blur_weight;
  double *shift; /* added to the predictions */
  double *tilt;  /* adds tilt . latent to the potential */
  /* At the last evaluation: */
  double *latent, *predicted;
  double misfit, potential;
  bool current;
  double *by_predicted;
  psc_parameters by;
} psc_posterior;

psc_status psc_posterior_new(psc_scope *scope, const psc_experiment *experiment,
                             const psc_prior *prior, psc_model_spec spec,
                             psc_posterior **posterior);
psc_target psc_posterior_target(psc_posterior *posterior);
bool psc_posterior_evaluate(psc_posterior *posterior, const double *latent, double *gradient);
/* The gradient of weights . predicted by the latent vector, at the last evaluation. */
void psc_posterior_pull(psc_posterior *posterior, const double *weights, double *gradient);
/* Shifts and tilts a surrogate so that at `latent` it has the predictions of `exact` and, if both
 * have one, its gradient. */
psc_status psc_posterior_correct(psc_scope *scope, psc_posterior *surrogate, psc_posterior *exact,
                                 const double *latent);
/* Floating-point operations in one evaluation without a gradient. */
double psc_posterior_flops(const psc_posterior *posterior);
/* The nearest posterior that has a gradient: the same one if its model has. */
psc_status psc_posterior_differentiable(psc_scope *scope, const psc_posterior *exact,
                                        psc_posterior **nearest);

/* The data's Gauss-Newton curvature in the latent variables, rows' rows. */
typedef struct {
  size_t count;
  double *rows;
} psc_gauss_newton;

psc_status psc_gauss_newton_at(psc_scope *scope, psc_posterior *posterior, const double *latent,
                               psc_gauss_newton *curvature);

/* Sets a metric's directions from the data's curvature plus the TV term's, which is averaged over
 * `states`. With `random`, the data's curvature at those states is sketched and blended in. */
psc_status psc_metric_fit(psc_scope *scope, psc_posterior *posterior, const psc_gauss_newton *data,
                          const double *states, size_t count, psc_random *random,
                          psc_metric *metric);

typedef struct {
  psc_metric metric; /* centred on the mode */
  psc_gauss_newton data;
  double energy; /* minus the log density */
  size_t evaluations;
} psc_mode;

/* Start 0 is the prior's centre; others are random. */
psc_status psc_mode_find(psc_scope *scope, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode);
/* Replaces the TV curvature at the mode, where flat regions exaggerate it, by its average nearby.
 */
psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode);

typedef enum {
  PSC_GUIDE_AUTO,
  PSC_GUIDE_EXACT,
  PSC_GUIDE_LOOSE,
  PSC_GUIDE_FROZEN
} psc_guide_choice;

/* What HMC needs to sample a posterior. */
typedef struct {
  psc_posterior *chosen;  /* the surrogate that promises the most draws for the work */
  psc_posterior *nearest; /* the fallback; the same if no surrogate does better */
  const psc_mode *mode;
  const char *name, *fallback_name;
  double disagreement; /* the sd of its error in the potential, near the mode */
  psc_target fallback;
  psc_metric_source source;
} psc_guide;

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide);
psc_hmc_spec psc_guide_spec(psc_guide *guide, psc_posterior *exact);

#endif
