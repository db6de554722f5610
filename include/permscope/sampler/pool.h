/* Samples several models at once. Each step picks one by its probability, and moves that model's
 * own Markov chain. So R-hat and ESS test each model's draws, as for any other sampler. */
#ifndef PERMSCOPE_SAMPLER_POOL_H
#define PERMSCOPE_SAMPLER_POOL_H

#include <permscope/sampler/mixture.h>

typedef struct {
  psc_target target;
  const psc_mixture *proposal;
  double probability; /* up to a common factor */
  size_t start_count;
  const double *starts; /* latent vectors from its posterior */
} psc_pool_member;

/* The sampler's position is a latent vector of the member that psc_pool_current names. */
psc_status psc_pool_new(psc_scope *scope, const psc_pool_member *members, size_t count,
                        psc_schedule schedule, psc_sampler *sampler);
size_t psc_pool_current(const psc_sampler *sampler);

#endif
