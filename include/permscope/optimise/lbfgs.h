/* L-BFGS (Liu and Nocedal 1989), in coordinates that a metric whitens. */
#ifndef PERMSCOPE_OPTIMISE_LBFGS_H
#define PERMSCOPE_OPTIMISE_LBFGS_H

#include <permscope/sampler.h>

/* `evaluate` returns false where the energy cannot be computed. */
typedef struct {
  void *state;
  bool (*evaluate)(void *state, const double *latent, double *energy, double *gradient);
  const bool *held; /* by latent value: it stays as it is */
} psc_objective;

typedef struct {
  size_t most_iterations;
  double slope; /* the length of the whitened gradient at which it stops */
} psc_lbfgs_settings;

typedef struct {
  double gain; /* in nats */
  size_t evaluations;
} psc_descent;

/* Moves the metric's centre downhill. */
psc_status psc_lbfgs_descend(psc_scope *scope, psc_objective objective, psc_lbfgs_settings settings,
                             psc_metric *metric, psc_descent *descent);

#endif
