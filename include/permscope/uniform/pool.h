/* The one posterior of a uniform study: its allowed candidates, each as often as it is probable. */
#ifndef PERMSCOPE_UNIFORM_POOL_H
#define PERMSCOPE_UNIFORM_POOL_H

#include <permscope/chain/run.h>
#include <permscope/uniform.h>

/* `prior` is the study's, and must agree with the analysis. `settings` gets the fingerprint of all
 * that the analysis adds. */
psc_status psc_analysis_pool(psc_scope *scope, const psc_analysis *analysis,
                             const psc_experiment *experiment, const psc_prior *prior,
                             psc_schedule schedule, psc_sampler *sampler, psc_pooled *pooled,
                             uint64_t *settings);

#endif
