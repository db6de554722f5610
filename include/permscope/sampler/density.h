/* A target's whole density, for the samplers and optimisers of a few unknowns. */
#ifndef PERMSCOPE_SAMPLER_DENSITY_H
#define PERMSCOPE_SAMPLER_DENSITY_H

#include <permscope/sampler.h>

#include <math.h>

/* Without the standard normal's constant; minus infinity where the target cannot be solved. */
static inline double psc_target_log_density(const psc_target *target, const double *latent) {
  double potential;
  if (!target->evaluate(target->state, latent, &potential, NULL)) return -INFINITY;
  return -potential - psc_dot(target->dimension, latent, latent) / 2;
}

#endif
