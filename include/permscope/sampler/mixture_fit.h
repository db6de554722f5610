/* Fits a mixture to points, by expectation-maximisation. */
#ifndef PERMSCOPE_SAMPLER_MIXTURE_FIT_H
#define PERMSCOPE_SAMPLER_MIXTURE_FIT_H

#include <permscope/sampler/mixture.h>

typedef struct psc_mixture_fit psc_mixture_fit;
psc_status psc_mixture_fit_new(psc_scope *scope, size_t dimension, size_t most_points,
                               psc_mixture_fit **fit);
/* One step toward `count` points, which are worth `effective` independent ones. A component with
 * few of them stays near where it was. Maps get terms only if `bends`. Never allocates. */
void psc_mixture_fit_step(psc_mixture_fit *fit, psc_mixture *mixture, const double *points,
                          size_t count, double effective, bool bends);

#endif
