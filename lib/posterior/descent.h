/* One round of the search for a mode. */
#ifndef PERMSCOPE_POSTERIOR_DESCENT_H
#define PERMSCOPE_POSTERIOR_DESCENT_H

#include <permscope/posterior.h>

/* What the search minimises: a surrogate's energy, plus a charge for blur between facies. */
typedef struct {
  psc_surrogate *surrogate;
  double blur_weight;
  const bool *held; /* by latent value */
} psc_objective;

bool psc_objective_evaluate(const psc_objective *objective, const double *latent, double *energy,
                            double *gradient);

typedef struct {
  double gain; /* in nats */
  size_t evaluations;
} psc_minimum;

/* Moves the metric's centre downhill, until the whitened gradient is `slope` long. */
psc_status psc_minimise(psc_scope *scope, const psc_objective *objective, double slope,
                        size_t most_iterations, psc_metric *metric, psc_minimum *descent);

#endif
