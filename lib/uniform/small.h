/* Posteriors of a few unknowns, where dense matrices and many evaluations are cheap. Nothing here
 * allocates once it is made, so that several can be worked on at once. */
#ifndef PERMSCOPE_UNIFORM_SMALL_H
#define PERMSCOPE_UNIFORM_SMALL_H

#include <permscope/posterior.h>

/* Minus the log density of a latent vector; infinite where the model cannot be solved. */
double psc_energy(psc_posterior *posterior, const double *latent);

/* A centre, and the lower Cholesky factor of a precision. */
typedef struct {
  double *centre, *root;
  double energy; /* at the centre, if that is a mode */
} psc_peak;

psc_status psc_peak_new(psc_scope *scope, size_t dimension, psc_peak *peak);
/* The logarithm of the root's determinant. */
double psc_peak_sharpness(size_t dimension, const psc_peak *peak);

typedef struct psc_descent psc_descent;
psc_status psc_descent_new(psc_scope *scope, psc_posterior *posterior, psc_descent **descent);
/* Moves the centre to a mode, and sets the rest of the peak. */
void psc_descend(psc_descent *descent, size_t most_steps, psc_peak *peak);

typedef struct psc_swarm psc_swarm;
/* It will give `sweeps` times `particles` draws. */
psc_status psc_swarm_new(psc_scope *scope, psc_posterior *posterior, size_t particles,
                         size_t sweeps, psc_swarm **swarm);
/* Fills `draws` with latent vectors, and returns the logarithm of the evidence. */
double psc_swarm_run(psc_swarm *swarm, const psc_peak *peaks, size_t count, psc_random *random,
                     double *draws);

#endif
