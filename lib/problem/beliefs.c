/* The priors of the unknowns, as maps from standard normal values. */
#include <permscope/linalg.h>
#include <permscope/problem/unknowns.h>

#include <math.h>
#include <string.h>

/* A value starts to feel a bound this far from it. */
static const double BEND = 0.25;
/* In sds from the mean: no value surprises within the first, and all do past the second. */
static const double USUAL = 1, SURPRISING = 2.576;

psc_status psc_believe(psc_scope *scope, size_t count, double mean, double sd, psc_belief *belief) {
  *belief = (psc_belief){.count = count};
  PSC_NEW(scope, belief->mean, count);
  PSC_NEW(scope, belief->sd, count);
  for (size_t k = 0; k < count; k++) {
    belief->mean[k] = mean;
    belief->sd[k] = sd;
  }
  return PSC_OK;
}

size_t psc_belief_dimension(const psc_belief *belief) {
  size_t dimension = 0;
  for (size_t k = 0; k < belief->count; k++) dimension += belief->sd[k] > 0;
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

static double bend(const psc_belief *belief, double value) {
  if (belief->capped) value = stay_under(belief->ceiling, value);
  return belief->floored ? -stay_under(-belief->floor, -value) : value;
}

static double slope_of_bend(const psc_belief *belief, double value) {
  const double slope = belief->capped ? slope_under(belief->ceiling, value) : 1;
  if (belief->capped) value = stay_under(belief->ceiling, value);
  return belief->floored ? slope * slope_under(-belief->floor, -value) : slope;
}

static double unbend(const psc_belief *belief, double value) {
  if (belief->floored) value = -undo_staying_under(-belief->floor, -value);
  return belief->capped ? undo_staying_under(belief->ceiling, value) : value;
}

void psc_belief_push(const psc_belief *belief, const double *latent, double *values) {
  for (size_t k = 0; k < belief->count; k++) {
    values[k] = belief->mean[k];
    if (belief->sd[k] > 0) values[k] = bend(belief, values[k] + belief->sd[k] * *latent++);
  }
}

void psc_belief_pull(const psc_belief *belief, const double *latent, const double *by_values,
                     double *by_latent) {
  for (size_t k = 0; k < belief->count; k++) {
    if (belief->sd[k] == 0) continue;
    const double slope = slope_of_bend(belief, belief->mean[k] + belief->sd[k] * *latent++);
    *by_latent++ = belief->sd[k] * slope * by_values[k];
  }
}

void psc_belief_invert(const psc_belief *belief, const double *values, double *latent) {
  for (size_t k = 0; k < belief->count; k++)
    if (belief->sd[k] > 0)
      *latent++ = (unbend(belief, values[k]) - belief->mean[k]) / belief->sd[k];
}

static double expected_reach(double sd, double to_bound) {
  return fmin(fmax(to_bound, USUAL * sd), SURPRISING * sd);
}

psc_status psc_belief_expect(psc_scope *scope, const psc_belief *belief, psc_expected *range) {
  PSC_NEW(scope, range->lower, belief->count);
  PSC_NEW(scope, range->upper, belief->count);
  for (size_t k = 0; k < belief->count; k++) {
    const double mean = belief->mean[k], sd = belief->sd[k];
    const double down = expected_reach(sd, belief->floored ? mean - belief->floor : INFINITY),
                 up = expected_reach(sd, belief->capped ? belief->ceiling - mean : INFINITY);
    range->lower[k] = sd > 0 ? bend(belief, mean - down) : mean;
    range->upper[k] = sd > 0 ? bend(belief, mean + up) : mean;
  }
  return PSC_OK;
}

uint64_t psc_beliefs_hash(uint64_t hash, const psc_belief beliefs[PSC_UNKNOWNS], size_t first) {
  for (size_t u = first; u < PSC_UNKNOWNS; u++) {
    const psc_belief *belief = &beliefs[u];
    if (belief->capped) hash = psc_hash_values(hash, &belief->ceiling, 1);
    if (belief->floored) hash = psc_hash_values(hash, &belief->floor, 1);
    if (belief->count == 0) continue;
    hash = psc_hash(hash, psc_unknown_table[u].name, strlen(psc_unknown_table[u].name));
    hash = psc_hash_values(hash, belief->mean, belief->count);
    hash = psc_hash_values(hash, belief->sd, belief->count);
  }
  return hash;
}

psc_status psc_beliefs_check(psc_scope *scope, const psc_belief beliefs[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_unknown_info *info = &psc_unknown_table[u];
    const size_t count = beliefs[u].count;
    if (count > 0 && info->extent != PSC_ON_WELLS && count != (info->extent == PSC_ON_AXES ? 2 : 1))
      return PSC_FAIL(scope, "the prior of %s has %zu entries", info->name, count);
    for (size_t k = 0; k < count; k++)
      if (!(beliefs[u].sd[k] >= 0))
        return PSC_FAIL(scope, "the sd of %s must not be negative", info->name);
  }
  return PSC_OK;
}

psc_status psc_parameters_new(psc_scope *scope, size_t cells, bool storage_field,
                              const psc_belief beliefs[PSC_UNKNOWNS], psc_parameters *parameters) {
  *parameters = (psc_parameters){0};
  PSC_NEW(scope, parameters->log_kappa, cells);
  if (storage_field) PSC_NEW(scope, parameters->storage_field, cells);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (beliefs[u].count > 0) PSC_NEW(scope, parameters->values[u], beliefs[u].count);
  return PSC_OK;
}

void psc_parameters_clear(size_t cells, const psc_belief beliefs[PSC_UNKNOWNS],
                          psc_parameters *parameters) {
  psc_zero(cells, parameters->log_kappa);
  if (parameters->storage_field) psc_zero(cells, parameters->storage_field);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (parameters->values[u]) psc_zero(beliefs[u].count, parameters->values[u]);
}
