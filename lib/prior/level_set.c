/* The field steps from one facies' value to the next, logistically, as the level passes each
 * threshold (Iglesias, Lu and Stuart 2016). */
#include <permscope/prior.h>

/* Cells that pass each interface together, in vectors. */
enum { STRIP = 256 };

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

static void forward(psc_prior_map *map, const double *own) {
  const psc_prior *prior = map->prior;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  for (size_t k = 0; k < prior->facies; k++)
    map->values[k] = psc_prior_mean(map) + prior->facies_mean[k] + prior->facies_sd[k] * own[k];
  for (size_t c = 0; c < cells; c++) map->at.log_kappa[c] = map->values[0];
  for (size_t k = 1; k < prior->facies; k++) {
    double *step = map->steps + (k - 1) * cells;
    map->kernels->logistic(cells, map->level, prior->thresholds[k - 1], 1 / map->width, step);
    psc_axpy(cells, map->values[k] - map->values[k - 1], step, map->at.log_kappa);
  }
}

static void adjoint(psc_prior_map *map, psc_parameters *by, double *by_own) {
  const psc_prior *prior = map->prior;
  double *gradient = by->log_kappa;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  /* The gradient summed over the cells that are in facies k or beyond. */
  double reached = psc_sum(cells, gradient);
  for (size_t k = 0; k < prior->facies; k++) {
    const double beyond =
        k + 1 < prior->facies ? psc_dot(cells, gradient, map->steps + k * cells) : 0;
    by_own[k] = prior->facies_sd[k] * (reached - beyond);
    reached = beyond;
  }

  for (size_t first = 0; first < cells; first += STRIP) {
    const size_t count = psc_min(STRIP, cells - first);
    double slopes[STRIP] = {0};
    for (size_t k = 1; k < prior->facies; k++) {
      const double *step = map->steps + (k - 1) * cells + first;
      const double height = (map->values[k] - map->values[k - 1]) / map->width;
      for (size_t c = 0; c < count; c++) slopes[c] += height * step[c] * (1 - step[c]);
    }
    for (size_t c = 0; c < count; c++) gradient[first + c] *= slopes[c];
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

const psc_shape_ops psc_shape_level_set = {start, forward, adjoint, blur};
