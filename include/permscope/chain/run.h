/* The loop around a sampler. */
#ifndef PERMSCOPE_CHAIN_RUN_H
#define PERMSCOPE_CHAIN_RUN_H

#include <permscope/chain.h>

/* Called now and then with the work done. Returning false asks for a stop. */
typedef struct {
  void *state;
  bool (*report)(void *state, size_t done, size_t total);
} psc_observer;

/* The posteriors of the members of a pooling sampler. */
typedef struct {
  size_t count;
  psc_posterior *posteriors[PSC_CANDIDATES];
  psc_candidate candidates[PSC_CANDIDATES];
} psc_pooled;

typedef struct {
  psc_sampler *sampler;
  psc_posterior *posterior; /* what the sampler's target is; of a pool, the one that names it */
  const psc_pooled *pooled; /* or NULL */
  const char *name;
  uint64_t settings; /* the fingerprint of the sampler's own */
  size_t steps, thin;
  bool average; /* keep the mean of kappa over the steps that thinning drops */
  double checkpoint_seconds;
  double time_budget; /* in seconds, after which the chain ends early; 0 for none */
  const char *output;
  psc_observer observer;
} psc_run;

/* Sums over steps. Checkpoints hold them as doubles, in this order. */
typedef struct {
  double accepted, diverged, failed, evaluations;
  double last_step_size;
  double cut_short, exchanges_tried, exchanges_made;
} psc_tally;

typedef struct {
  size_t steps, draws;
  psc_tally tally; /* over the steps after the warm-up; `failed` includes the warm-up */
} psc_run_outcome;

uint64_t psc_posterior_fingerprint(const psc_posterior *posterior);
/* Starts, resumes or extends the chain, and writes it. */
psc_status psc_run_chain(psc_job *job, const psc_run *run, psc_run_outcome *outcome);

#endif
