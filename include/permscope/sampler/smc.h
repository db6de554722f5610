/* Draws and the evidence of a posterior of a few unknowns, by sequential Monte Carlo (Del Moral,
 * Doucet and Jasra, 2006). The particles start from a mixture at the modes and are tempered toward
 * the posterior. So a Gaussian posterior takes one stage, and the ridges and plateaus of well tests
 * take a few more. */
#ifndef PERMSCOPE_SAMPLER_SMC_H
#define PERMSCOPE_SAMPLER_SMC_H

#include <permscope/sampler/mixture.h>

typedef struct {
  size_t particles;
  size_t sweeps;          /* moves of every particle in a stage; half of them are fresh draws */
  size_t settling_stages; /* at the posterior itself, while the proposal is still fitted */
  size_t kept_sweeps;     /* after those, for the draws and the evidence */
  size_t components;      /* the fewest that the proposal has */
  size_t most_stages;
  double effective_share; /* of the particles: a stage goes as far as keeps this */
  double acceptance;      /* that local moves are tuned for */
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
