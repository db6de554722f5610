/* The field is the level itself, scaled and shifted. */
#include <permscope/prior.h>

#include <math.h>

static double sd_of(const psc_prior_map *map) {
  const double *log_variance = map->at.values[PSC_LOG_VARIANCE];
  return log_variance ? exp(*log_variance / 2) : sqrt(map->prior->variance);
}

static void forward(psc_prior_map *map, const double *own) {
  (void)own;
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  const double mean = psc_prior_mean(map), sd = sd_of(map);
  for (size_t c = 0; c < cells; c++) map->at.log_kappa[c] = mean + sd * map->level[c];
}

static void adjoint(psc_prior_map *map, psc_parameters *by, double *by_own) {
  (void)by_own;
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  psc_scale(cells, sd_of(map), by->log_kappa);
  if (by->values[PSC_LOG_VARIANCE])
    *by->values[PSC_LOG_VARIANCE] += psc_dot(cells, by->log_kappa, map->level) / 2;
}

const psc_shape_ops psc_shape_gaussian = {NULL, forward, adjoint, NULL};
