/* The field steps from one facies' value to the next, logistically, as the level passes each
 * threshold (Iglesias, Lu and Stuart 2016). */
#include <permscope/prior.h>

/* Beyond this many widths a step is complete to rounding. */
static const double SATURATED = 40;

size_t psc_facies_of(const psc_prior *prior, double level) {
  size_t facies = 0;
  while (facies + 1 < prior->facies && level > prior->thresholds[facies]) facies++;
  return facies;
}

static psc_status start(psc_scope *scope, psc_prior_map *map) {
  map->kernels = psc_kernels_best();
  PSC_NEW(scope, map->steps, (map->prior->facies - 1) * psc_mesh_cells(&map->prior->mesh));
  return PSC_OK;
}

static void push(psc_prior_map *map, const double *own) {
  const psc_prior *prior = map->prior;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  for (size_t k = 0; k < prior->facies; k++)
    map->values[k] = psc_prior_mean(map) + prior->facies_mean[k] + prior->facies_sd[k] * own[k];
  for (size_t c = 0; c < cells; c++) map->at.log_kappa[c] = map->values[0];
  for (size_t k = 1; k < prior->facies; k++) {
    double *step = map->steps + (k - 1) * cells;
    const double threshold = prior->thresholds[k - 1], per_width = 1 / map->width;
    for (size_t c = 0; c < cells; c++) {
      const double below = (threshold - map->level[c]) * per_width;
      const double capped = below < SATURATED ? below : SATURATED;
      step[c] = capped > -SATURATED ? capped : -SATURATED;
    }
    map->kernels->exponential(cells, step, 0, 2 * SATURATED, step);
    for (size_t c = 0; c < cells; c++) step[c] = 1 / (1 + step[c]);
    psc_axpy(cells, map->values[k] - map->values[k - 1], step, map->at.log_kappa);
  }
}

static void pull(psc_prior_map *map, psc_parameters *by, double *by_own) {
  const psc_prior *prior = map->prior;
  double *gradient = by->log_kappa;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  double reached = 0; /* the gradient summed over the cells that are in facies k or beyond */
  for (size_t c = 0; c < cells; c++) reached += gradient[c];
  for (size_t k = 0; k < prior->facies; k++) {
    const double beyond =
        k + 1 < prior->facies ? psc_dot(cells, gradient, map->steps + k * cells) : 0;
    by_own[k] = prior->facies_sd[k] * (reached - beyond);
    reached = beyond;
  }
  const double per_width = 1 / map->width;
  for (size_t c = 0; c < cells; c++) {
    double slope = 0;
    for (size_t k = 1; k < prior->facies; k++) {
      const double step = map->steps[(k - 1) * cells + c];
      slope += (map->values[k] - map->values[k - 1]) * step * (1 - step);
    }
    gradient[c] *= slope * per_width;
  }
}

static double blur(const psc_prior_map *map, double *by_level) {
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  double total = 0;
  psc_zero(cells, by_level);
  for (size_t k = 0; k + 1 < map->prior->facies; k++)
    for (size_t c = 0; c < cells; c++) {
      const double step = map->steps[k * cells + c],
                   between = 4 * step * (1 - step) / (double)cells;
      total += between;
      by_level[c] += between * (1 - 2 * step) / map->width;
    }
  return total;
}

const psc_shape_ops psc_shape_level_set = {start, push, pull, blur};
