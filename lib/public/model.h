/* What stands behind the public library's handle. */
#ifndef PERMSCOPE_PUBLIC_MODEL_H
#define PERMSCOPE_PUBLIC_MODEL_H

#include <permscope.h>
#include <permscope/cli/inversion.h>

struct permscope_model {
  psc_scope *scope;
  psc_job job;
  psc_text notes;
  psc_inversion inversion;
  psc_posterior *posterior; /* NULL without a prior; else the next two are its own */
  psc_model *forward;
  psc_likelihood *likelihood;
  const char *no_likelihood; /* why it cannot be used, or NULL */
  /* A user's field, with the other unknowns held. */
  psc_parameters at, by;
  const psc_scalar_prior *scalar_priors;
  double *predicted, *by_predicted;
};

#endif
