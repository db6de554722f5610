/* Hamiltonian moves in the whitened coordinates of a component of a mixture. They reach what the
 * mixture misses of a posterior's ridges and tails. */
#ifndef PERMSCOPE_SAMPLER_MIXTURE_HMC_H
#define PERMSCOPE_SAMPLER_MIXTURE_HMC_H

#include <permscope/sampler/mixture.h>

enum { PSC_MOST_MIXTURE_LEAPFROGS = 24 };

typedef struct {
  double *point, *whitened, *momentum, *gradient;
  double log_density, energy; /* the energy is in whitened coordinates, with the momentum's */
} psc_phase_point;

typedef struct {
  psc_target target; /* with a gradient */
  size_t most_leapfrogs;
  bool refines; /* an unstable trajectory is tried again with finer steps; at first it is */
  psc_phase_point start, end, reversed;
} psc_mixture_hmc;

psc_status psc_mixture_hmc_new(psc_scope *scope, psc_target target, size_t most_leapfrogs,
                               psc_mixture_hmc *hmc);

typedef struct {
  bool accepted;
  size_t component, gradients;
  double chance; /* that the first try has by its energy alone: what the step size is tuned by */
} psc_mixture_transition;

/* If the move is accepted, changes the point and its log density. Never allocates. */
psc_mixture_transition psc_mixture_hmc_move(const psc_mixture_hmc *hmc, const psc_mixture *mixture,
                                            psc_random *random, double *point, double *log_density);

#endif
