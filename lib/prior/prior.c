/* What all priors share: the unit Gaussian field under them, the mean and the storage. */
#include <permscope/prior.h>

#include <math.h>

static bool storage_unknown(const psc_prior *prior) {
  return prior->has_storage && prior->storage_sd > 0;
}

size_t psc_prior_dimension(const psc_prior *prior) {
  return psc_modes_count(&prior->modes) + prior->facies + (prior->mean_sd > 0) +
         storage_unknown(prior);
}

psc_status psc_prior_check(psc_scope *scope, const psc_prior *prior) {
  if (prior->variance < 0 || prior->tv < 0 || prior->mean_sd < 0 || prior->storage_sd < 0)
    return PSC_FAIL(scope, "the variance, the TV weight and every sd must not be negative");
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
  const double settings[] = {prior->mean,         prior->mean_sd,   prior->variance,
                             prior->tv,           prior->width,     prior->has_storage,
                             prior->storage_mean, prior->storage_sd};
  const psc_modes *modes = &prior->modes;
  uint64_t hash = psc_hash_values(PSC_HASH_START, settings, PSC_COUNT(settings));
  hash = psc_hash_values(hash, modes->in_x, modes->count_x * prior->mesh.x.n);
  hash = psc_hash_values(hash, modes->in_y, modes->count_y * prior->mesh.y.n);
  hash = psc_hash_word(hash, psc_modes_count(modes));
  hash = psc_hash_values(hash, prior->facies_mean, prior->facies);
  hash = psc_hash_values(hash, prior->facies_sd, prior->facies);
  return psc_hash_values(hash, prior->thresholds, prior->facies ? prior->facies - 1 : 0);
}

psc_status psc_prior_map_new(psc_scope *scope, const psc_prior *prior, psc_prior_map *map) {
  *map = (psc_prior_map){.prior = prior,
                         .shape = prior->facies ? &psc_shape_level_set : &psc_shape_gaussian,
                         .width = prior->width};
  PSC_NEW(scope, map->level, psc_mesh_cells(&prior->mesh));
  PSC_NEW(scope, map->log_kappa, psc_mesh_cells(&prior->mesh));
  PSC_NEW(scope, map->grid, prior->modes.count_y * prior->modes.count_x);
  PSC_NEW(scope, map->half, prior->modes.count_y * prior->mesh.x.n);
  return map->shape->start ? map->shape->start(scope, map) : PSC_OK;
}

void psc_prior_push(psc_prior_map *map, const double *latent) {
  const psc_prior *prior = map->prior;
  const psc_modes *modes = &prior->modes;
  const size_t nx = prior->mesh.x.n, ny = prior->mesh.y.n;
  psc_zero(modes->count_y * modes->count_x, map->grid);
  for (size_t j = 0; j < modes->count_y; latent += modes->kept[j++])
    psc_copy(modes->kept[j], latent, map->grid + j * modes->count_x);
  psc_gemm(PSC_NN, modes->count_y, nx, modes->count_x, 1, map->grid, modes->in_x, 0, map->half);
  psc_gemm(PSC_TN, ny, nx, modes->count_y, 1, modes->in_y, map->half, 0, map->level);
  const double *scalar = latent + prior->facies;
  map->mean = prior->mean + (prior->mean_sd > 0 ? prior->mean_sd * *scalar++ : 0);
  map->log_storage =
      prior->storage_mean + (storage_unknown(prior) ? prior->storage_sd * *scalar : 0);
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

void psc_prior_pull(psc_prior_map *map, double *by_log_kappa, double by_log_storage,
                    double *by_latent) {
  const psc_prior *prior = map->prior;
  const psc_modes *modes = &prior->modes;
  const size_t nx = prior->mesh.x.n, ny = prior->mesh.y.n;
  double *by_own = by_latent + psc_modes_count(modes), *scalar = by_own + prior->facies;
  if (prior->mean_sd > 0) {
    double sum = 0;
    for (size_t c = 0; c < nx * ny; c++) sum += by_log_kappa[c];
    *scalar++ = prior->mean_sd * sum;
  }
  if (storage_unknown(prior)) *scalar = prior->storage_sd * by_log_storage;
  map->shape->pull(map, by_log_kappa, by_own);
  psc_zero(psc_modes_count(modes), by_latent);
  add_by_modes(map, 1, by_log_kappa, by_latent);
}

double psc_prior_blur(psc_prior_map *map, double weight, double *work, double *by_latent) {
  if (weight == 0 || !map->shape->blur) return 0;
  const double blur = map->shape->blur(map, work);
  if (by_latent) add_by_modes(map, weight, work, by_latent);
  return weight * blur;
}
