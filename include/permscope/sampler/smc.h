/* Draws and the evidence of a posterior of a few unknowns, by sequential Monte Carlo (Del Moral,
 * Doucet and Jasra, 2006). The particles start from a mixture at the modes and are tempered toward
 * the posterior. They then spread along its ridges by Hamiltonian moves, so the target needs a
 * gradient. */
#ifndef PERMSCOPE_SAMPLER_SMC_H
#define PERMSCOPE_SAMPLER_SMC_H

#include <permscope/sampler/mixture_hmc.h>

typedef struct {
  size_t particles;
  /* A sweep offers each particle a fresh draw of the proposal, and then a local move. */
  size_t sweeps; /* in a stage of tempering, where that move is pCN's */
  /* At the posterior itself that move is HMC's. The proposal is fitted for the usual number of
   * sweeps: for fewer once it is good, and for more while the particles still spread. */
  size_t least_settling, usual_settling, most_settling;
  size_t most_gradients; /* settling ends once so many are spent */
  size_t kept_sweeps;    /* after those, for the draws and the evidence */
  size_t most_leapfrogs;
  bool refines; /* as in psc_mixture_hmc */
  size_t most_stages;
  double effective_share;                /* of the particles: a stage goes as far as keeps this */
  double good_acceptance;                /* of fresh draws */
  double pcn_acceptance, hmc_acceptance; /* that the moves are tuned for */
} psc_smc_settings;

psc_smc_settings psc_smc_defaults(size_t particles);

typedef struct {
  double log_evidence; /* minus infinity if no particle could be solved */
  size_t count;
  const double *draws; /* latent vectors, sweep after sweep */
} psc_smc_result;

typedef struct psc_smc psc_smc;
psc_status psc_smc_new(psc_scope *scope, psc_target target, psc_smc_settings settings,
                       psc_smc **smc);
/* Starts from `mixture`, and leaves it fitted to the posterior. Never allocates. */
psc_smc_result psc_smc_run(psc_smc *smc, psc_mixture *mixture, psc_random *random);

#endif
