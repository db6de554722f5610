/* A target's whole density, for the samplers and optimisers of a few unknowns. */
#ifndef PERMSCOPE_SAMPLER_DENSITY_H
#define PERMSCOPE_SAMPLER_DENSITY_H

#include <permscope/sampler.h>

#include <math.h>

/* No posterior of a few unknowns has a latent value this large, so the model is spared the try. */
static inline bool psc_is_within_reach(size_t dimension, const double *latent) {
  return psc_dot(dimension, latent, latent) < 1e4 + 4 * (double)dimension;
}

/* Without the standard normal's constant; minus infinity where the target cannot be solved. */
static inline double psc_target_log_density(const psc_target *target, const double *latent) {
  double potential;
  if (!psc_is_within_reach(target->dimension, latent) ||
      !target->evaluate(target->state, latent, &potential, NULL))
    return -INFINITY;
  return -potential - psc_dot(target->dimension, latent, latent) / 2;
}

#endif
