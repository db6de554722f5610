#include "zones.h"

#include <math.h>

/* A pair's own properties count less as a bell curve of this many cells, and not at all below this
 * weight. */
static const double NEAR_CELLS = 2, LEAST_LOCALITY = 0.01;

/* The two cells whose centres bracket a position, the second one's weight, and the width there. */
static double bracket(const psc_axis *axis, double position, size_t cells[2], double *width) {
  double through;
  psc_axis_locate(axis, position, &cells[0], &through);
  *width = fmax(*width, axis->widths[cells[0]]);
  cells[1] = cells[0];
  if (through < 0.5 && cells[0] > 0) cells[1]--;
  if (through > 0.5 && cells[0] + 1 < axis->n) cells[1]++;
  return fabs(through - 0.5);
}

/* Returns the size of the well's cell. */
static double surround(const psc_problem *problem, size_t well, psc_surroundings *around) {
  size_t columns[2], rows[2];
  double width = 0;
  const double s = bracket(&problem->mesh.x, problem->x[well], columns, &width);
  const double t = bracket(&problem->mesh.y, problem->y[well], rows, &width);
  for (size_t c = 0; c < 4; c++) {
    around->cells[c] = rows[c / 2] * problem->mesh.x.n + columns[c % 2];
    around->weights[c] = (c % 2 ? s : 1 - s) * (c / 2 ? t : 1 - t);
  }
  return width;
}

static psc_status weigh_region(psc_scope *scope, const psc_mesh *mesh, psc_zones *zones) {
  double total = 0;
  PSC_NEW(scope, zones->regional, zones->cells);
  for (size_t c = 0; c < zones->cells; c++) {
    zones->regional[c] = psc_core_area(mesh, c);
    total += zones->regional[c];
  }
  psc_scale(zones->cells, 1 / total, zones->regional);
  return PSC_OK;
}

psc_status psc_zones_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                         bool local, psc_zones *zones) {
  *zones = (psc_zones){.count = 1, .cells = psc_mesh_cells(&problem->mesh)};
  PSC_NEW(scope, zones->zones, 1 + network->pair_count);
  PSC_NEW(scope, zones->of_pair, network->pair_count);
  PSC_NEW(scope, zones->around, problem->point_count);
  PSC_TRY(weigh_region(scope, &problem->mesh, zones));
  if (!local) return PSC_OK;

  for (size_t pair = 0; pair < network->pair_count; pair++) {
    const size_t a = network->source[pair], b = network->point[pair];
    const double cell =
        fmax(surround(problem, a, &zones->around[a]), surround(problem, b, &zones->around[b]));
    const double distance = hypot(problem->x[a] - problem->x[b], problem->y[a] - problem->y[b]);
    const double locality = exp(-pow(distance / (NEAR_CELLS * cell), 2));
    if (locality < LEAST_LOCALITY) continue;
    zones->of_pair[pair] = zones->count;
    zones->zones[zones->count++] = (psc_zone){.wells = {a, b}, .locality = locality};
  }
  return PSC_OK;
}

/* Cells that meet at a well pass its flow side by side, so their mean is the arithmetic one. */
static double log_mean(const psc_surroundings *around, const double *field) {
  double sum = 0;
  for (size_t c = 0; c < 4; c++) sum += around->weights[c] * exp(field[around->cells[c]]);
  return log(sum);
}

static double blend(const psc_zones *zones, const psc_zone *zone, const double *field,
                    double regional) {
  const double own = (log_mean(&zones->around[zone->wells[0]], field) +
                      log_mean(&zones->around[zone->wells[1]], field)) /
                     2;
  return regional + zone->locality * (own - regional);
}

void psc_zones_forward(psc_zones *zones, const psc_layer *layer) {
  psc_properties *region = &zones->zones->is;
  region->log_kappa = psc_dot(zones->cells, zones->regional, layer->log_kappa);
  region->log_capacity =
      layer->storage_field ? psc_dot(zones->cells, zones->regional, layer->storage_field) : 0;

  for (psc_zone *zone = zones->zones + 1; zone < zones->zones + zones->count; zone++) {
    zone->is.log_kappa = blend(zones, zone, layer->log_kappa, region->log_kappa);
    zone->is.log_capacity =
        layer->storage_field ? blend(zones, zone, layer->storage_field, region->log_capacity) : 0;
  }
}

static void blend_adjoint(const psc_zones *zones, const psc_zone *zone, const double *field,
                          double by_blend, double *by_field) {
  for (size_t end = 0; end < 2; end++) {
    const psc_surroundings *around = &zones->around[zone->wells[end]];
    const double mean = log_mean(around, field);
    for (size_t c = 0; c < 4; c++)
      by_field[around->cells[c]] +=
          by_blend * zone->locality / 2 * around->weights[c] * exp(field[around->cells[c]] - mean);
  }
}

void psc_zones_adjoint(const psc_zones *zones, const psc_layer *layer, psc_layer *by) {
  psc_properties region = zones->zones->by;
  for (const psc_zone *zone = zones->zones + 1; zone < zones->zones + zones->count; zone++) {
    region.log_kappa += (1 - zone->locality) * zone->by.log_kappa;
    region.log_capacity += (1 - zone->locality) * zone->by.log_capacity;
    blend_adjoint(zones, zone, layer->log_kappa, zone->by.log_kappa, by->log_kappa);
    if (by->storage_field)
      blend_adjoint(zones, zone, layer->storage_field, zone->by.log_capacity, by->storage_field);
  }

  psc_axpy(zones->cells, region.log_kappa, zones->regional, by->log_kappa);
  if (by->storage_field)
    psc_axpy(zones->cells, region.log_capacity, zones->regional, by->storage_field);
}
