/* A posterior's curvature, and the samplers' metric that is fitted to it. */
#ifndef PERMSCOPE_CURVATURE_H
#define PERMSCOPE_CURVATURE_H

#include <permscope/posterior.h>

/* The data's Gauss-Newton curvature in the latent variables, rows' rows. */
typedef struct {
  size_t count;
  double *rows;
} psc_gauss_newton;

psc_status psc_gauss_newton_at(psc_scope *scope, psc_posterior *posterior, const double *latent,
                               psc_gauss_newton *curvature);

/* Sets a metric's directions from the data's curvature plus the TV term's, which is smoothed by at
 * least `smoothing` and averaged over `states`. The rows may lie where the directions will, if the
 * metric has none. */
psc_status psc_metric_fit(psc_scope *scope, psc_posterior *posterior, double smoothing,
                          const psc_gauss_newton *data, const double *states, size_t count,
                          psc_metric *metric);

/* Fits the metric anew, to the spread of a posterior whose typical `states` a chain has found.
 * `walls` is as in psc_hmc_spec. */
psc_status psc_metric_linearise(psc_scope *scope, psc_surrogate *surrogate, double walls,
                                const double *states, size_t count, psc_random *random,
                                psc_metric *metric);

#endif
