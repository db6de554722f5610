/* A mode by the method of Levenberg (1944) and Marquardt (1963): the exact gradient, and Fisher's
 * information for the curvature. It follows the bent valleys of well tests far better than L-BFGS.
 */
#include "small.h"

#include <lapacke.h>
#include <math.h>

static const double NUDGE = 1e-6;
/* In nats. */
static const double SETTLED = 1e-3;
/* The damping is added to the prior's unit precision; a step is at most this many of its sds. */
static const double FIRST_DAMPING = 1, DAMPING_FACTOR = 5, LONGEST_STEP = 1;
enum { MOST_RETREATS = 16 };

struct psc_descent {
  psc_posterior *posterior;
  size_t dimension, readings;
  double *gradient, *trial, *curvature;
  double *jacobian; /* [latent][reading], whitened */
};

double psc_energy(psc_posterior *posterior, const double *latent) {
  if (!psc_posterior_evaluate(posterior, latent, NULL)) return INFINITY;
  return posterior->potential + psc_dot(psc_prior_dimension(posterior->prior), latent, latent) / 2;
}

psc_status psc_peak_new(psc_scope *scope, size_t dimension, psc_peak *peak) {
  peak->energy = INFINITY;
  PSC_NEW(scope, peak->centre, dimension);
  PSC_NEW(scope, peak->root, dimension * dimension);
  return PSC_OK;
}

double psc_peak_sharpness(size_t dimension, const psc_peak *peak) {
  double sum = 0;
  for (size_t i = 0; i < dimension; i++) sum += log(peak->root[i * dimension + i]);
  return sum;
}

psc_status psc_descent_new(psc_scope *scope, psc_posterior *posterior, psc_descent **descent) {
  psc_descent *d;
  PSC_NEW(scope, d, 1);
  *d = (psc_descent){.posterior = posterior,
                     .dimension = psc_prior_dimension(posterior->prior),
                     .readings = posterior->experiment->problem->readings.count};
  PSC_NEW(scope, d->gradient, d->dimension);
  PSC_NEW(scope, d->trial, d->dimension);
  PSC_NEW(scope, d->curvature, d->dimension * d->dimension);
  PSC_NEW(scope, d->jacobian, d->dimension * d->readings);
  *descent = d;
  return PSC_OK;
}

/* The sizes of the errors come last, and move no prediction. */
static size_t moving_count(const psc_prior *prior) {
  size_t count = 0;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].subject != PSC_OF_ERRORS &&
        psc_scalar_prior_dimension(&prior->scalar_priors[u]) > 0)
      count = psc_prior_offset(prior, u) + psc_scalar_prior_dimension(&prior->scalar_priors[u]);
  return count;
}

static void add_error_information(const psc_descent *d, const double *latent) {
  const psc_prior *prior = d->posterior->prior;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (psc_unknown_table[u].subject != PSC_OF_ERRORS ||
        psc_scalar_prior_dimension(&prior->scalar_priors[u]) == 0)
      continue;
    const size_t i = psc_prior_offset(prior, u);
    const double root = sqrt(psc_error_information(&d->posterior->likelihood, u));
    double slope;
    psc_scalar_prior_adjoint(&prior->scalar_priors[u], latent + i, &root, &slope);
    d->curvature[i * d->dimension + i] += slope * slope;
  }
}

/* Sets the gradient and the curvature, and returns the energy. */
static double linearise(const psc_descent *d, const double *latent) {
  psc_posterior *posterior = d->posterior;
  const size_t moving = moving_count(posterior->prior);
  for (size_t i = 0; i < moving; i++) {
    psc_copy(d->dimension, latent, d->trial);
    d->trial[i] += NUDGE;
    if (!psc_posterior_predict(posterior, d->trial)) return INFINITY;
    psc_copy(d->readings, posterior->predicted, d->jacobian + i * d->readings);
  }
  if (!psc_posterior_evaluate(posterior, latent, d->gradient)) return INFINITY;
  psc_axpy(d->dimension, 1, latent, d->gradient);

  for (double *row = d->jacobian; row < d->jacobian + moving * d->readings; row += d->readings) {
    psc_axpy(d->readings, -1, posterior->predicted, row);
    psc_scale(d->readings, 1 / NUDGE, row);
    psc_whiten(&posterior->likelihood, false, row);
  }
  psc_gemm(PSC_NT, d->dimension, d->dimension, d->readings, 1, d->jacobian, d->jacobian, 0,
           d->curvature);
  add_error_information(d, latent);
  return posterior->potential + psc_dot(d->dimension, latent, latent) / 2;
}

static bool factor(const psc_descent *d, double damping, double *root) {
  const int n = (int)d->dimension;
  psc_copy(d->dimension * d->dimension, d->curvature, root);
  for (size_t i = 0; i < d->dimension; i++) root[i * d->dimension + i] += 1 + damping;
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, root, n) == 0;
}

/* Leaves the step's end in `trial`, and returns its energy. */
static double try_step(const psc_descent *d, double damping, psc_peak *peak) {
  const int n = (int)d->dimension;
  if (!factor(d, damping, peak->root)) return INFINITY;
  psc_copy(d->dimension, d->gradient, d->trial);
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', n, 1, peak->root, n, d->trial, n);
  psc_scale(d->dimension, -1 / fmax(1, psc_largest(d->dimension, d->trial) / LONGEST_STEP),
            d->trial);
  psc_axpy(d->dimension, 1, peak->centre, d->trial);
  return psc_energy(d->posterior, d->trial);
}

void psc_descend(psc_descent *d, size_t most_steps, psc_peak *peak) {
  double damping = FIRST_DAMPING, gain = INFINITY;
  peak->energy = linearise(d, peak->centre);
  for (size_t step = 0; step < most_steps && gain > SETTLED && isfinite(peak->energy); step++) {
    double energy = try_step(d, damping, peak);
    for (size_t retreat = 0; retreat < MOST_RETREATS && !(energy < peak->energy); retreat++) {
      damping *= DAMPING_FACTOR;
      energy = try_step(d, damping, peak);
    }
    if (!(energy < peak->energy)) break;

    damping /= DAMPING_FACTOR;
    gain = peak->energy - energy;
    psc_copy(d->dimension, d->trial, peak->centre);
    peak->energy = linearise(d, peak->centre);
  }
  if (isfinite(peak->energy) && !factor(d, 0, peak->root)) peak->energy = INFINITY;
}
