/* The sampler's storage is S + S_d / (1 + delay / time). Both logarithms move by one shift, which
 * depends on their difference alone; so the map has a determinant of 1. */
#include <permscope/prior/storage_ridge.h>

#include <math.h>

enum { STORAGE, DELAYED, DELAY };

static double softplus(double x) {
  return fmax(x, 0) + log1p(exp(-fabs(x)));
}

static double logistic(double x) {
  return 1 / (1 + exp(-x));
}

/* The logarithm of that sum over S. */
static psc_ridge_change whole_shift(const psc_storage_ridge *ridge, const double *latent) {
  double logs[PSC_RIDGE_UNKNOWNS];
  for (size_t k = 0; k < PSC_RIDGE_UNKNOWNS; k++)
    logs[k] = ridge->mean[k] + ridge->sd[k] * latent[ridge->places[k]];
  const double lateness = logs[DELAY] - log(ridge->time);
  const double released = logs[DELAYED] - logs[STORAGE] - softplus(lateness);

  const double share = logistic(released);
  return (psc_ridge_change){softplus(released),
                            {-share * ridge->sd[STORAGE], share * ridge->sd[DELAYED],
                             -share * logistic(lateness) * ridge->sd[DELAY]}};
}

/* The geometric mean of the fitted readings' times, or 0. */
static double typical_time(const psc_readings *readings) {
  double sum = 0, count = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r] || !(readings->time[r] > 0)) continue;
    sum += log(readings->time[r]);
    count++;
  }
  return count > 0 ? exp(sum / count) : 0;
}

psc_storage_ridge psc_storage_ridge_at(const psc_readings *readings,
                                       const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                                       const size_t places[PSC_RIDGE_UNKNOWNS],
                                       const double *anchor) {
  static const psc_unknown UNKNOWNS[] = {PSC_LOG_STORAGE, PSC_LOG_DELAYED_STORAGE, PSC_LOG_DELAY};
  psc_storage_ridge ridge = {0};
  for (size_t k = 0; k < PSC_RIDGE_UNKNOWNS; k++) {
    const psc_scalar_prior *scalar = &scalar_priors[UNKNOWNS[k]];
    if (psc_scalar_prior_dimension(scalar) != 1) return ridge;
    ridge.places[k] = places[k];
    ridge.mean[k] = *scalar->mean;
    ridge.sd[k] = *scalar->sd;
    ridge.anchor[k] = anchor[places[k]];
  }

  ridge.time = typical_time(readings);
  if (ridge.time > 0) ridge.at_anchor = whole_shift(&ridge, anchor);
  return ridge;
}

psc_ridge_change psc_ridge_forward(const psc_storage_ridge *ridge, double *latent) {
  if (!(ridge->time > 0)) return (psc_ridge_change){0};
  psc_ridge_change change = whole_shift(ridge, latent);
  change.shift -= ridge->at_anchor.shift;
  for (size_t k = 0; k < PSC_RIDGE_UNKNOWNS; k++) {
    change.shift -= ridge->at_anchor.slopes[k] * (latent[ridge->places[k]] - ridge->anchor[k]);
    change.slopes[k] -= ridge->at_anchor.slopes[k];
  }

  for (size_t k = STORAGE; k <= DELAYED; k++)
    latent[ridge->places[k]] -= change.shift / ridge->sd[k];
  return change;
}

void psc_ridge_adjoint(const psc_storage_ridge *ridge, const psc_ridge_change *change,
                       double *gradient) {
  if (!(ridge->time > 0)) return;
  double by_shift = 0;
  for (size_t k = STORAGE; k <= DELAYED; k++) by_shift -= gradient[ridge->places[k]] / ridge->sd[k];
  for (size_t k = 0; k < PSC_RIDGE_UNKNOWNS; k++)
    gradient[ridge->places[k]] += by_shift * change->slopes[k];
}

double psc_ridge_energy(const psc_storage_ridge *ridge, const psc_ridge_change *change,
                        const double *latent, double *gradient) {
  if (!(ridge->time > 0)) return 0;
  double energy = 0, by_shift = 0;
  for (size_t k = STORAGE; k <= DELAYED; k++) {
    const double own = latent[ridge->places[k]], step = change->shift / ridge->sd[k];
    energy -= step * (own + step / 2);
    by_shift -= own / ridge->sd[k];
    if (gradient) gradient[ridge->places[k]] -= step;
  }

  for (size_t k = 0; gradient && k < PSC_RIDGE_UNKNOWNS; k++)
    gradient[ridge->places[k]] += by_shift * change->slopes[k];
  return energy;
}
