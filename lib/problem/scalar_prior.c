/* The priors of the unknowns, as maps from standard normal values. */
#include <permscope/linalg.h>
#include <permscope/problem/unknowns.h>

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* A value starts to feel a bound this far from it. */
static const double BEND = 0.25;
/* In sds from the mean: no value surprises within the first, and all do past the second. */
static const double USUAL = 1, SURPRISING = 2.576;

psc_status psc_scalar_prior_new(psc_scope *scope, size_t count, double mean, double sd,
                                psc_scalar_prior *scalar) {
  *scalar = (psc_scalar_prior){.count = count};
  PSC_NEW(scope, scalar->mean, count);
  PSC_NEW(scope, scalar->sd, count);
  for (size_t k = 0; k < count; k++) {
    scalar->mean[k] = mean;
    scalar->sd[k] = sd;
  }
  return PSC_OK;
}

size_t psc_scalar_prior_dimension(const psc_scalar_prior *scalar) {
  size_t dimension = 0;
  for (size_t k = 0; k < scalar->count; k++) dimension += scalar->sd[k] > 0;
  return dimension;
}

/* A soft minimum of a value and a limit. */
static double stay_under(double limit, double value) {
  return fmin(value, limit) - BEND * log1p(exp(-fabs(value - limit) / BEND));
}

static double slope_under(double limit, double value) {
  return 1 / (1 + exp((value - limit) / BEND));
}

static double undo_staying_under(double limit, double value) {
  const double room = fmax(limit - value, BEND / 100);
  return limit - room - BEND * log(-expm1(-room / BEND));
}

static double bend(const psc_scalar_prior *scalar, double value) {
  if (scalar->capped) value = stay_under(scalar->ceiling, value);
  return scalar->floored ? -stay_under(-scalar->floor, -value) : value;
}

static double slope_of_bend(const psc_scalar_prior *scalar, double value) {
  const double slope = scalar->capped ? slope_under(scalar->ceiling, value) : 1;
  if (scalar->capped) value = stay_under(scalar->ceiling, value);
  return scalar->floored ? slope * slope_under(-scalar->floor, -value) : slope;
}

static double unbend(const psc_scalar_prior *scalar, double value) {
  if (scalar->floored) value = -undo_staying_under(-scalar->floor, -value);
  return scalar->capped ? undo_staying_under(scalar->ceiling, value) : value;
}

static double stretch(const psc_scalar_prior *scalar, double z) {
  return scalar->tails > 0 ? sinh(scalar->tails * z) / scalar->tails : z;
}

static double unstretch(const psc_scalar_prior *scalar, double x) {
  return scalar->tails > 0 ? asinh(scalar->tails * x) / scalar->tails : x;
}

static double value_at(const psc_scalar_prior *scalar, size_t k, double latent) {
  if (scalar->circular) return scalar->mean[k] + M_PI * erf(latent / M_SQRT2);
  return bend(scalar, scalar->mean[k] + scalar->sd[k] * stretch(scalar, latent));
}

static double slope_at(const psc_scalar_prior *scalar, size_t k, double latent) {
  if (scalar->circular) return sqrt(2 * M_PI) * exp(-latent * latent / 2);
  return scalar->sd[k] * cosh(scalar->tails * latent) *
         slope_of_bend(scalar, scalar->mean[k] + scalar->sd[k] * stretch(scalar, latent));
}

static double latent_at(const psc_scalar_prior *scalar, size_t k, double value) {
  if (!scalar->circular)
    return unstretch(scalar, (unbend(scalar, value) - scalar->mean[k]) / scalar->sd[k]);
  const double turns = remainder(value - scalar->mean[k], 2 * M_PI) / (2 * M_PI);
  return gsl_cdf_ugaussian_Pinv(0.5 + turns * (1 - 1e-9));
}

void psc_scalar_prior_forward(const psc_scalar_prior *scalar, const double *latent,
                              double *values) {
  for (size_t k = 0; k < scalar->count; k++) {
    values[k] = scalar->mean[k];
    if (scalar->sd[k] > 0) values[k] = value_at(scalar, k, *latent++);
  }
}

void psc_scalar_prior_adjoint(const psc_scalar_prior *scalar, const double *latent,
                              const double *by_values, double *by_latent) {
  for (size_t k = 0; k < scalar->count; k++)
    if (scalar->sd[k] > 0) *by_latent++ = slope_at(scalar, k, *latent++) * by_values[k];
}

void psc_scalar_prior_invert(const psc_scalar_prior *scalar, const double *values, double *latent) {
  for (size_t k = 0; k < scalar->count; k++)
    if (scalar->sd[k] > 0) *latent++ = latent_at(scalar, k, values[k]);
}

static double expected_reach(const psc_scalar_prior *scalar, double sd, double to_bound) {
  return fmin(fmax(to_bound, USUAL * sd), stretch(scalar, SURPRISING) * sd);
}

psc_status psc_scalar_prior_expect(psc_scope *scope, const psc_scalar_prior *scalar,
                                   psc_expected *range) {
  PSC_NEW(scope, range->lower, scalar->count);
  PSC_NEW(scope, range->upper, scalar->count);
  for (size_t k = 0; k < scalar->count; k++) {
    const double mean = scalar->mean[k], sd = scalar->sd[k];
    const double down =
                     expected_reach(scalar, sd, scalar->floored ? mean - scalar->floor : INFINITY),
                 up =
                     expected_reach(scalar, sd, scalar->capped ? scalar->ceiling - mean : INFINITY);
    range->lower[k] = sd > 0 ? bend(scalar, mean - down) : mean;
    range->upper[k] = sd > 0 ? bend(scalar, mean + up) : mean;
  }
  return PSC_OK;
}

uint64_t psc_scalar_priors_hash(uint64_t hash, const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                                size_t first) {
  for (size_t u = first; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &scalar_priors[u];
    if (scalar->capped) hash = psc_hash_values(hash, &scalar->ceiling, 1);
    if (scalar->floored) hash = psc_hash_values(hash, &scalar->floor, 1);
    if (scalar->tails > 0) hash = psc_hash_values(hash, &scalar->tails, 1);
    if (scalar->count == 0) continue;
    hash = psc_hash(hash, psc_unknown_table[u].name, strlen(psc_unknown_table[u].name));
    hash = psc_hash_values(hash, scalar->mean, scalar->count);
    hash = psc_hash_values(hash, scalar->sd, scalar->count);
  }
  return hash;
}

psc_status psc_scalar_priors_check(psc_scope *scope,
                                   const psc_scalar_prior scalar_priors[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_unknown_info *info = &psc_unknown_table[u];
    const size_t count = scalar_priors[u].count;
    const bool listed = info->extent == PSC_ON_WELLS || info->extent == PSC_ON_LAYERS;
    if (count > 0 && !listed && count != (info->extent == PSC_ON_AXES ? 2 : 1))
      return PSC_FAIL(scope, "the prior of %s has %zu entries", info->name, count);
    for (size_t k = 0; k < count; k++)
      if (!(scalar_priors[u].sd[k] >= 0))
        return PSC_FAIL(scope, "the sd of %s must not be negative", info->name);
  }
  return PSC_OK;
}

psc_status psc_parameters_new(psc_scope *scope, size_t cells, bool storage_field,
                              const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                              psc_parameters *parameters) {
  *parameters = (psc_parameters){0};
  PSC_NEW(scope, parameters->log_kappa, cells);
  if (storage_field) PSC_NEW(scope, parameters->storage_field, cells);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (scalar_priors[u].count > 0) PSC_NEW(scope, parameters->values[u], scalar_priors[u].count);
  return PSC_OK;
}

void psc_parameters_clear(size_t cells, const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                          psc_parameters *parameters) {
  psc_zero(cells, parameters->log_kappa);
  if (parameters->storage_field) psc_zero(cells, parameters->storage_field);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (parameters->values[u]) psc_zero(scalar_priors[u].count, parameters->values[u]);
}
