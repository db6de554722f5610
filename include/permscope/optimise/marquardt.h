/* A mode of a posterior of a few unknowns, by the method of Levenberg (1944) and Marquardt (1963).
 * It follows the bent valleys of well tests far better than L-BFGS. Nothing here allocates once it
 * is made, so that several searches can run at once. */
#ifndef PERMSCOPE_OPTIMISE_MARQUARDT_H
#define PERMSCOPE_OPTIMISE_MARQUARDT_H

#include <permscope/sampler/density.h>

/* A target that also gives the gradient of its potential, and Fisher's information: J' J for the
 * Jacobian J of its whitened residuals. */
typedef struct {
  psc_target target;
  bool (*linearise)(void *state, const double *latent, double *potential, double *gradient,
                    double *information);
} psc_linearisable;

/* Laplace's approximation at a mode. */
typedef struct {
  double *centre;
  double *root;  /* the lower Cholesky factor of the precision */
  double energy; /* minus the log density at the centre; infinite if there is no mode */
} psc_local_mode;

psc_status psc_local_mode_new(psc_scope *scope, size_t dimension, psc_local_mode *mode);
double psc_local_log_evidence(size_t dimension, const psc_local_mode *mode);

typedef struct {
  size_t most_steps, most_retreats;
  double settled;       /* a step that gains fewer nats is the last */
  double first_damping; /* added to the prior's unit precision */
  double damping_factor;
  double longest_step; /* in sds of the prior */
  double same_mode;    /* a point within so many sds of a known mode leads to that one */
} psc_marquardt_settings;

extern const psc_marquardt_settings psc_marquardt_defaults;

typedef struct psc_marquardt psc_marquardt;
psc_status psc_marquardt_new(psc_scope *scope, psc_linearisable problem,
                             psc_marquardt_settings settings, psc_marquardt **search);
/* Moves the centre downhill to a mode, and sets the rest. False if there is none, or if the way
 * leads to one of the `count` that are `known`. */
bool psc_marquardt_descend(psc_marquardt *search, const psc_local_mode *known, size_t count,
                           psc_local_mode *mode);

#endif
