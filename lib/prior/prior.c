/* What a prior states, and where that lies in its latent vector. */
#include <permscope/prior.h>

#include <math.h>

size_t psc_prior_offset(const psc_prior *prior, psc_unknown unknown) {
  size_t offset = psc_modes_count(&prior->modes) + prior->facies;
  for (size_t u = 0; u < unknown; u++)
    offset += psc_scalar_prior_dimension(&prior->scalar_priors[u]);
  return offset;
}

size_t psc_prior_dimension(const psc_prior *prior) {
  const size_t extra_fields = prior->scalar_priors[PSC_LOG_STORAGE_VARIANCE].count +
                              prior->scalar_priors[PSC_LOG_TEXTURE].count;
  return psc_prior_offset(prior, PSC_UNKNOWNS) + extra_fields * psc_modes_count(&prior->modes);
}

size_t psc_prior_hyperparameters(const psc_prior *prior, size_t places[PSC_MOST_HYPERPARAMETERS]) {
  size_t count = 0;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (psc_unknown_table[u].subject != PSC_OF_FIELDS) continue;
    const size_t entries = psc_scalar_prior_dimension(&prior->scalar_priors[u]);
    for (size_t k = 0; k < entries && count < PSC_MOST_HYPERPARAMETERS; k++)
      places[count++] = psc_prior_offset(prior, u) + k;
  }
  return count;
}

psc_status psc_prior_adopt(psc_scope *scope, const psc_problem *problem, psc_prior *prior) {
  if (problem->aquifer != PSC_ANY_AQUIFER) prior->aquifer = problem->aquifer;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    psc_scalar_prior *scalar = &prior->scalar_priors[u];
    if (scalar->count == 0) *scalar = problem->scalar_priors[u];
    if (psc_unknown_table[u].extent == PSC_ON_WELLS && scalar->count > 0 &&
        scalar->count != problem->point_count)
      return PSC_FAIL(scope, "states %s for %zu wells, but the problem has %zu",
                      psc_unknown_table[u].name, scalar->count, problem->point_count);
    if (psc_unknown_table[u].extent == PSC_ON_LAYERS && scalar->count > 0 &&
        scalar->count != problem->stack.count)
      return PSC_FAIL(scope, "states %s for %zu layers, but the problem has %zu",
                      psc_unknown_table[u].name, scalar->count, problem->stack.count);
  }
  return PSC_OK;
}

void psc_prior_start(const psc_prior *prior, double *latent) {
  psc_zero(psc_prior_dimension(prior), latent);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->scalar_priors[u].start)
      psc_scalar_prior_invert(&prior->scalar_priors[u], prior->scalar_priors[u].start,
                              latent + psc_prior_offset(prior, u));
}

void psc_prior_straighten(psc_prior *prior, const psc_readings *readings, const double *mode) {
  const size_t places[] = {psc_prior_offset(prior, PSC_LOG_STORAGE),
                           psc_prior_offset(prior, PSC_LOG_DELAYED_STORAGE),
                           psc_prior_offset(prior, PSC_LOG_DELAY)};
  prior->ridge = psc_storage_ridge_at(readings, prior->scalar_priors, places, mode);
}

static psc_status check_field(psc_scope *scope, const psc_prior *prior) {
  const psc_scalar_prior *scalar_priors = prior->scalar_priors;
  if (prior->variance < 0 || prior->tv < 0)
    return PSC_FAIL(scope, "the variance and the TV weight must not be negative");
  if (!(prior->length[0] > 0 && prior->length[1] > 0))
    return PSC_FAIL(scope, "the length must be positive");
  for (size_t j = 0; j < prior->modes.count_y; j++)
    if (prior->modes.kept[j] > prior->modes.count_x)
      return PSC_FAIL(scope, "row %zu of the modes is longer than their table", j);
  if (prior->modes.smoothness < 0 ||
      (scalar_priors[PSC_LOG_LENGTH].count && !prior->modes.squares[0]))
    return PSC_FAIL(scope, "its modes do not suit its kernel");

  /* The TV prior's normalising constant depends on both, and is not known. */
  if (prior->tv > 0 &&
      scalar_priors[PSC_LOG_VARIANCE].count + scalar_priors[PSC_LOG_LENGTH].count > 0)
    return PSC_FAIL(scope, "with a TV weight, the variance and the length cannot be inferred; give "
                           "both as numbers");
  return PSC_OK;
}

static psc_status check_facies(psc_scope *scope, const psc_prior *prior) {
  if (prior->facies < 2 || prior->facies > PSC_MAX_FACIES)
    return PSC_FAIL(scope, "a level set needs a prior for each of 2 to %d facies", PSC_MAX_FACIES);
  if (prior->tv > 0)
    return PSC_FAIL(scope, "a TV weight and facies are two ways to get edges; choose one");
  if (!(prior->width > 0)) return PSC_FAIL(scope, "the interfaces' width must be positive");
  for (size_t k = 0; k < prior->facies; k++) {
    if (prior->facies_sd[k] < 0) return PSC_FAIL(scope, "the sd of a facies must not be negative");
    if (k >= 2 && prior->thresholds[k - 1] <= prior->thresholds[k - 2])
      return PSC_FAIL(scope, "the thresholds must ascend");
  }
  return PSC_OK;
}

psc_status psc_prior_check(psc_scope *scope, const psc_prior *prior) {
  const psc_known *known = &prior->known;
  PSC_TRY(psc_scalar_priors_check(scope, prior->scalar_priors));
  PSC_TRY(check_field(scope, prior));
  for (size_t k = 0; k < known->count; k++)
    if (known->sigma[k] <= 0 && !(known->value[k] >= 0 && known->value[k] < (double)prior->facies))
      return PSC_FAIL(scope, "borehole %zu has neither a sigma nor one of the facies", k);
  return prior->facies > 0 ? check_facies(scope, prior) : PSC_OK;
}

uint64_t psc_prior_fingerprint(const psc_prior *prior) {
  const psc_scalar_prior *mean = &prior->scalar_priors[PSC_MEAN_LOG_KAPPA],
                         *storage = &prior->scalar_priors[PSC_LOG_STORAGE];
  const bool stored = storage->count > 0;
  const double settings[] = {*mean->mean,
                             *mean->sd,
                             prior->variance,
                             prior->tv,
                             prior->width,
                             stored,
                             stored ? *storage->mean : 0,
                             stored ? *storage->sd : 0};
  const psc_known *known = &prior->known;
  uint64_t hash = psc_hash_values(PSC_HASH_START, settings, PSC_COUNT(settings));
  hash = psc_modes_hash(hash, &prior->mesh, &prior->modes);
  if (prior->modes.squares[0]) hash = psc_hash_values(hash, prior->length, 2);
  for (size_t k = 0; k < known->count; k++)
    hash = psc_hash_values(hash,
                           (double[]){(double)known->cell[k], known->value[k], known->sigma[k]}, 3);
  hash = psc_hash_values(hash, prior->facies_mean, prior->facies);
  hash = psc_hash_values(hash, prior->facies_sd, prior->facies);
  hash = psc_hash_values(hash, prior->thresholds, prior->facies ? prior->facies - 1 : 0);
  if (storage->capped) hash = psc_hash_values(hash, &storage->ceiling, 1);
  return psc_scalar_priors_hash(hash, prior->scalar_priors, PSC_LOG_STORAGE + 1);
}
