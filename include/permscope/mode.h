/* The search for a posterior's mode. */
#ifndef PERMSCOPE_MODE_H
#define PERMSCOPE_MODE_H

#include <permscope/curvature.h>

typedef struct {
  psc_metric metric; /* centred on the mode */
  psc_gauss_newton data;
  double energy; /* minus the log density */
  size_t evaluations;
} psc_mode;

/* Marks the latent values that the search sets by their evidence: the fields' hyperparameters. */
psc_status psc_mode_held(psc_scope *scope, const psc_prior *prior, bool **held);
/* Start 0 is the prior's centre; others are random. */
psc_status psc_mode_find(psc_scope *scope, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode);
/* Finishes the best of the starts: gives a level set its texture, and fits the final metric. The TV
 * term's curvature is averaged nearby, since flat regions exaggerate it at the mode itself. */
psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode);

#endif
