/* What boreholes show, as readings of the field itself. A value has a normal error. A facies is a
 * pair of soft walls for the level, which lie so far inside its thresholds that they all but never
 * let it out. */
#include <permscope/prior.h>

#include <math.h>

/* In widths of an interface: where a wall starts, and how far on it has cost half a nat. */
static const double WALL_MARGIN = 3, WALL_SOFTNESS = 0.75;

typedef struct {
  double residual, slope; /* in sds, and per unit of `of` */
  double *of;             /* the gradient that it belongs in */
} reading;

static reading read_facies(const psc_prior_map *map, size_t cell, size_t facies) {
  const psc_prior *prior = map->prior;
  const double low = facies > 0 ? prior->thresholds[facies - 1] : -INFINITY;
  const double high = facies + 1 < prior->facies ? prior->thresholds[facies] : INFINITY;
  const double margin = fmin(WALL_MARGIN * map->width, (high - low) / 3);
  const double level = map->level[cell], allowed = fmin(fmax(level, low + margin), high - margin);

  const double slope = level == allowed ? 0 : WALL_MARGIN / (WALL_SOFTNESS * margin);
  return (reading){(level - allowed) * slope, slope, map->by_level + cell};
}

static reading read_borehole(const psc_prior_map *map, size_t k) {
  const psc_known *known = &map->prior->known;
  const size_t cell = known->cell[k];
  if (known->sigma[k] <= 0) return read_facies(map, cell, (size_t)known->value[k]);
  return (reading){(map->at.log_kappa[cell] - known->value[k]) / known->sigma[k],
                   1 / known->sigma[k], map->by_known.log_kappa + cell};
}

void psc_known_adjoint(psc_prior_map *map, const double *weights, double *by_latent) {
  const psc_prior *prior = map->prior;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  if (prior->known.count == 0) return;
  psc_parameters_clear(cells, prior->scalar_priors, &map->by_known);
  psc_zero(cells, map->by_level);
  for (size_t k = 0; k < prior->known.count; k++) {
    const reading r = read_borehole(map, k);
    *r.of += weights[k] * r.slope;
  }

  psc_prior_adjoint_with(map, &map->by_known, map->by_level, map->by_latent);
  psc_axpy(psc_prior_dimension(prior), 1, map->by_latent, by_latent);
}

double psc_known_misfit(psc_prior_map *map, double *by_latent) {
  double misfit = 0;
  for (size_t k = 0; k < map->prior->known.count; k++) {
    map->residuals[k] = read_borehole(map, k).residual;
    misfit += map->residuals[k] * map->residuals[k] / 2;
  }
  if (by_latent && misfit > 0) psc_known_adjoint(map, map->residuals, by_latent);
  return misfit;
}
