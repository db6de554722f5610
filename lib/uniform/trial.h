/* The work on one kind of aquifer. */
#ifndef PERMSCOPE_UNIFORM_TRIAL_H
#define PERMSCOPE_UNIFORM_TRIAL_H

#include "small.h"

#include <permscope/uniform.h>

enum { PSC_MOST_PEAKS = 6 };

/* A posterior of the uniform aquifer, with the work space to find its modes. */
typedef struct {
  psc_prior prior;
  psc_posterior *posterior;
  psc_descent *descent;
  size_t dimension;
  psc_peak peaks[PSC_MOST_PEAKS]; /* the lowest first */
} psc_landscape;

typedef struct {
  psc_aquifer_kind kind;
  /* Under independent errors the modes are easier to find, so the search starts there. */
  psc_landscape plain, full;
  psc_swarm *swarm; /* NULL in a quick analysis */
  size_t starts, draws;
  double *latents, *candidate;
  psc_random random;
  double log_evidence;
} psc_trial;

/* `full` is NULL in a quick analysis. */
psc_status psc_trial_new(psc_scope *scope, const psc_experiment *plain, const psc_experiment *full,
                         psc_aquifer_kind kind, psc_analysis_spec spec, psc_trial *trial);
/* Searches around the least-squares mode of `confined`, or from scratch if that is the trial
 * itself. */
void psc_trial_search(psc_trial *trial, const psc_trial *confined);
void psc_trial_weigh(psc_trial *trial);

/* Judges each fit, unless the analysis is quick, and sets the probabilities and the best. */
psc_status psc_analysis_compare(psc_scope *scope, const psc_problem *problem,
                                psc_analysis_spec spec, psc_analysis *analysis);

static inline const psc_landscape *psc_trial_result(const psc_trial *trial) {
  return trial->swarm ? &trial->full : &trial->plain;
}

#endif
