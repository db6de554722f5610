/* Finds every candidate's modes, and then its draws and its evidence. */
#ifndef PERMSCOPE_UNIFORM_WEIGHING_H
#define PERMSCOPE_UNIFORM_WEIGHING_H

#include "search.h"

#include <permscope/sampler/smc.h>
#include <permscope/uniform.h>

typedef struct {
  psc_candidate candidate;
  bool allowed;
  psc_search plain, full; /* under independent errors of one unknown size, and the problem's own */
  double effort;          /* 1, or less where a prediction is dear */
  psc_random random;
  double log_evidence; /* Laplace's, until there are draws */
  double share;        /* of that effort, in its last run of SMC */
  psc_smc *smc;
  size_t *places; /* work space, by latent value */
  psc_mixture proposal;
  psc_smc_result drawn;
} psc_weighed;

typedef struct {
  size_t count;
  psc_weighed each[PSC_CANDIDATES]; /* by their numbers, so the simplest comes first */
  bool quick;                       /* only the plain searches are made */
  bool rough;                       /* nothing will be pooled, so rough probabilities will do */
} psc_weighing;

/* The candidates' searches are started by then. */
psc_status psc_weigh(psc_scope *scope, psc_weighing *weighing);

#endif
