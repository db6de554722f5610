/* Sets the fields' hyperparameters by their evidence, since their joint mode is degenerate. */
#ifndef PERMSCOPE_MODE_EVIDENCE_H
#define PERMSCOPE_MODE_EVIDENCE_H

#include <permscope/mode.h>

/* `latent` is the mode with the hyperparameters held, and `data` the curvature there. Moves them
 * toward a higher evidence, and sets `change` to the nats that it expects of that. */
psc_status psc_evidence_step(psc_scope *scope, psc_posterior *posterior,
                             const psc_gauss_newton *data, double *latent, double *change);

#endif
