/* The field is the level itself, scaled and shifted. */
#include <permscope/prior.h>

#include <math.h>

static void push(psc_prior_map *map, const double *own) {
  (void)own;
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  const double mean = psc_prior_mean(map), sd = sqrt(map->prior->variance);
  for (size_t c = 0; c < cells; c++) map->at.log_kappa[c] = mean + sd * map->level[c];
}

static void pull(psc_prior_map *map, double *gradient, double *by_own) {
  (void)by_own;
  psc_scale(psc_mesh_cells(&map->prior->mesh), sqrt(map->prior->variance), gradient);
}

const psc_shape_ops psc_shape_gaussian = {NULL, push, pull, NULL};
