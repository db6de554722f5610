/* Water that is released after a short delay passes for ordinary storage. So the readings may fix
 * only a sum of the two, and the posterior is then a thin ridge with a sharp bend in their
 * logarithms. A sampler may take coordinates in which that ridge is straight. They keep volume, so
 * the posterior stays the same. */
#ifndef PERMSCOPE_PRIOR_STORAGE_RIDGE_H
#define PERMSCOPE_PRIOR_STORAGE_RIDGE_H

#include <permscope/problem.h>

enum { PSC_RIDGE_UNKNOWNS = 3 };

/* What one change of coordinates did: both logarithms fell by `shift`. */
typedef struct {
  double shift, slopes[PSC_RIDGE_UNKNOWNS];
} psc_ridge_change;

typedef struct {
  double time; /* at which the sum is taken; 0 leaves the coordinates as they are */
  /* The storage, the delayed storage and the delay: */
  size_t places[PSC_RIDGE_UNKNOWNS];
  double mean[PSC_RIDGE_UNKNOWNS], sd[PSC_RIDGE_UNKNOWNS];
  /* The two sets of coordinates agree at this point, to first order. */
  double anchor[PSC_RIDGE_UNKNOWNS];
  psc_ridge_change at_anchor;
} psc_storage_ridge;

/* `places` are those of the three unknowns in the latent vector. */
psc_storage_ridge psc_storage_ridge_at(const psc_readings *readings,
                                       const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                                       const size_t places[PSC_RIDGE_UNKNOWNS],
                                       const double *anchor);
/* From the sampler's coordinates to the prior's, in place. */
psc_ridge_change psc_ridge_forward(const psc_storage_ridge *ridge, double *latent);
/* From a gradient by the prior's coordinates to one by the sampler's, in place. */
void psc_ridge_adjoint(const psc_storage_ridge *ridge, const psc_ridge_change *change,
                       double *gradient);
/* What the prior's energy at `latent`, in its own coordinates, has over a standard normal's in the
 * sampler's. Adds its gradient, unless given NULL. */
double psc_ridge_energy(const psc_storage_ridge *ridge, const psc_ridge_change *change,
                        const double *latent, double *gradient);

#endif
