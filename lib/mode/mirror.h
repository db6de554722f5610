#ifndef PERMSCOPE_MODE_MIRROR_H
#define PERMSCOPE_MODE_MIRROR_H

#include <permscope/posterior.h>

/* Where a facies' value is in the latent vector. */
size_t psc_facies_latent(const psc_prior *prior, size_t facies);
/* Puts a level set's facies in the opposite roles. */
psc_status psc_mirror(psc_scope *scope, psc_posterior *posterior, const bool *held, double *latent);

#endif
