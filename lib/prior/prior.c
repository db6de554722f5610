/* What all priors share: the unit Gaussian field under them, the mean and the storage. */
#include <permscope/prior.h>

#include <math.h>

size_t psc_prior_offset(const psc_prior *prior, psc_unknown unknown) {
  size_t offset = psc_modes_count(&prior->modes) + prior->facies;
  for (size_t u = 0; u < unknown; u++) offset += psc_belief_dimension(&prior->beliefs[u]);
  return offset;
}

size_t psc_prior_dimension(const psc_prior *prior) {
  return psc_prior_offset(prior, PSC_UNKNOWNS);
}

psc_status psc_prior_adopt(psc_scope *scope, const psc_problem *problem, psc_prior *prior) {
  if (problem->aquifer != PSC_ANY_AQUIFER) prior->aquifer = problem->aquifer;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    psc_belief *belief = &prior->beliefs[u];
    if (belief->count == 0) *belief = problem->beliefs[u];
    if (psc_unknown_table[u].extent == PSC_ON_WELLS && belief->count > 0 &&
        belief->count != problem->point_count)
      return PSC_FAIL(scope, "states %s for %zu wells, but the problem has %zu",
                      psc_unknown_table[u].name, belief->count, problem->point_count);
  }
  return PSC_OK;
}

void psc_prior_start(const psc_prior *prior, double *latent) {
  psc_zero(psc_prior_dimension(prior), latent);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->beliefs[u].start)
      psc_belief_invert(&prior->beliefs[u], prior->beliefs[u].start,
                        latent + psc_prior_offset(prior, u));
}

psc_status psc_prior_check(psc_scope *scope, const psc_prior *prior) {
  if (prior->variance < 0 || prior->tv < 0)
    return PSC_FAIL(scope, "the variance and the TV weight must not be negative");
  PSC_TRY(psc_beliefs_check(scope, prior->beliefs));
  if (!(prior->length[0] > 0 && prior->length[1] > 0))
    return PSC_FAIL(scope, "--length must be positive");
  for (size_t j = 0; j < prior->modes.count_y; j++)
    if (prior->modes.kept[j] > prior->modes.count_x)
      return PSC_FAIL(scope, "row %zu of the modes is longer than their table", j);
  if (prior->facies == 0) return PSC_OK;
  if (prior->facies < 2 || prior->facies > PSC_MAX_FACIES)
    return PSC_FAIL(scope, "--facies: give it once for each of 2 to %d facies", PSC_MAX_FACIES);
  if (prior->tv > 0)
    return PSC_FAIL(scope, "--tv and --facies are two ways to get edges; choose one");
  if (!(prior->width > 0)) return PSC_FAIL(scope, "--width must be positive");
  for (size_t k = 0; k < prior->facies; k++) {
    if (prior->facies_sd[k] < 0) return PSC_FAIL(scope, "--facies: an sd must not be negative");
    if (k >= 2 && prior->thresholds[k - 1] <= prior->thresholds[k - 2])
      return PSC_FAIL(scope, "--threshold: the levels must ascend");
  }
  return PSC_OK;
}

uint64_t psc_prior_fingerprint(const psc_prior *prior) {
  const psc_belief *mean = &prior->beliefs[PSC_MEAN_LOG_KAPPA],
                   *storage = &prior->beliefs[PSC_LOG_STORAGE];
  const bool stored = storage->count > 0;
  const double settings[] = {*mean->mean,
                             *mean->sd,
                             prior->variance,
                             prior->tv,
                             prior->width,
                             stored,
                             stored ? *storage->mean : 0,
                             stored ? *storage->sd : 0};
  const psc_modes *modes = &prior->modes;
  uint64_t hash = psc_hash_values(PSC_HASH_START, settings, PSC_COUNT(settings));
  hash = psc_hash_values(hash, modes->in_x, modes->count_x * prior->mesh.x.n);
  hash = psc_hash_values(hash, modes->in_y, modes->count_y * prior->mesh.y.n);
  hash = psc_hash_word(hash, psc_modes_count(modes));
  hash = psc_hash_values(hash, prior->facies_mean, prior->facies);
  hash = psc_hash_values(hash, prior->facies_sd, prior->facies);
  hash = psc_hash_values(hash, prior->thresholds, prior->facies ? prior->facies - 1 : 0);
  if (storage->capped) hash = psc_hash_values(hash, &storage->ceiling, 1);
  return psc_beliefs_hash(hash, prior->beliefs, PSC_LOG_STORAGE + 1);
}

psc_status psc_prior_map_new(psc_scope *scope, const psc_prior *prior, psc_prior_map *map) {
  *map = (psc_prior_map){.prior = prior,
                         .shape = prior->facies ? &psc_shape_level_set : &psc_shape_gaussian,
                         .width = prior->width};
  PSC_NEW(scope, map->level, psc_mesh_cells(&prior->mesh));
  PSC_NEW(scope, map->latent, psc_prior_dimension(prior));
  PSC_TRY(psc_parameters_new(scope, psc_mesh_cells(&prior->mesh), false, prior->beliefs, &map->at));
  PSC_NEW(scope, map->grid, prior->modes.count_y * prior->modes.count_x);
  PSC_NEW(scope, map->half, prior->modes.count_y * prior->mesh.x.n);
  return map->shape->start ? map->shape->start(scope, map) : PSC_OK;
}

psc_status psc_prior_gradient_new(psc_scope *scope, const psc_prior_map *map, psc_parameters *by) {
  return psc_parameters_new(scope, psc_mesh_cells(&map->prior->mesh), map->at.storage_field != NULL,
                            map->prior->beliefs, by);
}

void psc_prior_push(psc_prior_map *map, const double *latent) {
  const psc_prior *prior = map->prior;
  const psc_modes *modes = &prior->modes;
  const size_t nx = prior->mesh.x.n, ny = prior->mesh.y.n;
  psc_copy(psc_prior_dimension(prior), latent, map->latent);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    psc_belief_push(&prior->beliefs[u], latent + psc_prior_offset(prior, u), map->at.values[u]);

  psc_zero(modes->count_y * modes->count_x, map->grid);
  for (size_t j = 0; j < modes->count_y; latent += modes->kept[j++])
    psc_copy(modes->kept[j], latent, map->grid + j * modes->count_x);
  psc_gemm(PSC_NN, modes->count_y, nx, modes->count_x, 1, map->grid, modes->in_x, 0, map->half);
  psc_gemm(PSC_TN, ny, nx, modes->count_y, 1, modes->in_y, map->half, 0, map->level);
  map->shape->push(map, latent);
}

static void add_by_modes(psc_prior_map *map, double scale, const double *by_level,
                         double *by_latent) {
  const psc_modes *modes = &map->prior->modes;
  const size_t nx = map->prior->mesh.x.n, ny = map->prior->mesh.y.n;
  psc_gemm(PSC_NN, modes->count_y, nx, ny, 1, modes->in_y, by_level, 0, map->half);
  psc_gemm(PSC_NT, modes->count_y, modes->count_x, nx, 1, map->half, modes->in_x, 0, map->grid);
  for (size_t j = 0; j < modes->count_y; by_latent += modes->kept[j++])
    psc_axpy(modes->kept[j], scale, map->grid + j * modes->count_x, by_latent);
}

void psc_prior_pull(psc_prior_map *map, psc_parameters *by, double *by_latent) {
  const psc_prior *prior = map->prior;
  const size_t modes = psc_modes_count(&prior->modes), cells = psc_mesh_cells(&prior->mesh);
  for (size_t c = 0; c < cells; c++) *by->values[PSC_MEAN_LOG_KAPPA] += by->log_kappa[c];

  map->shape->pull(map, by->log_kappa, by_latent + modes);
  psc_zero(modes, by_latent);
  add_by_modes(map, 1, by->log_kappa, by_latent);

  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const size_t offset = psc_prior_offset(prior, u);
    psc_belief_pull(&prior->beliefs[u], map->latent + offset, by->values[u], by_latent + offset);
  }
}

double psc_prior_blur(psc_prior_map *map, double weight, double *work, double *by_latent) {
  if (weight == 0 || !map->shape->blur) return 0;
  const double blur = map->shape->blur(map, work);
  if (by_latent) add_by_modes(map, weight, work, by_latent);
  return weight * blur;
}
