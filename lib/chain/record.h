/* Turns a sampler's state into the record of a draw. */
#ifndef PERMSCOPE_CHAIN_RECORD_H
#define PERMSCOPE_CHAIN_RECORD_H

#include <permscope/chain/run.h>

typedef struct {
  const psc_run *run;
  const psc_sampled *sampled;
  double *record, *log_densities;
  double *latent; /* of the last draw that this process recorded, if `recorded` */
  bool recorded;
  /* Since the last draw: */
  psc_tally recent;
  double *kappa_sum;
  double *anchored; /* the predictions at the sampler's anchor, if it has one */
} psc_recorder;

/* The prior of an unknown that differs from draw to draw; else NULL. */
const psc_scalar_prior *psc_run_prior_of(const psc_run *run, psc_unknown unknown);
/* What a new chain of this run holds. */
psc_sampled psc_run_describe(const psc_run *run);
/* `sampled` may yet lose or gain optional series, until the first draw. */
psc_status psc_recorder_new(psc_scope *scope, const psc_run *run, const psc_sampled *sampled,
                            psc_recorder *recorder);
/* Adds the present state to the mean of kappa, which can rest on rare, huge values. */
void psc_recorder_average(psc_recorder *recorder);
/* Fills the record after `steps` steps, the last of which was `last`. False if the model cannot be
 * solved there. */
bool psc_recorder_draw(psc_recorder *recorder, size_t steps, const psc_transition *last,
                       const psc_tally *totals);

#endif
