#include "stack_map.h"

#include <permscope/layers/lumped.h>

#include <string.h>

struct psc_stack_map {
  const psc_contour *contour;
  const psc_network *network;
  psc_zones *zones;
  psc_ground *by_ground;
  psc_exact *uniform;
  /* At the last prediction: */
  psc_lumped lumped;
  double *log_kappa;                   /* of the lumped aquifer, by cell */
  double *by_log_kappa, *by_own_field; /* the gradients by that, and by the pumped layer's */
  psc_complex *depth, *by_flat;        /* the bracket, and the adjoint of its second term */
};

psc_status psc_stack_map_new(psc_scope *scope, const psc_problem *problem,
                             const psc_contour *contour, const psc_network *network,
                             psc_zones *zones, psc_ground *by_ground, psc_stack_map **map) {
  psc_stack_map *m;
  PSC_NEW(scope, m, 1);
  *m = (psc_stack_map){.contour = contour,
                       .network = network,
                       .zones = zones,
                       .by_ground = by_ground,
                       .lumped.stack = &problem->stack};
  *map = m;
  PSC_NEW(scope, m->log_kappa, zones->cells);
  PSC_NEW(scope, m->by_log_kappa, zones->cells);
  PSC_NEW(scope, m->depth, network->pair_count * contour->count);
  PSC_NEW(scope, m->by_flat, network->pair_count * contour->count);
  if (!problem->near_field) return PSC_OK;
  return psc_exact_new(scope, problem, contour, network, NULL, &m->uniform);
}

/* The ground's storage has the region's factor in it already, and the grid applies the field's. */
static double storage_scale(const psc_stack_map *m) {
  return exp(-m->zones->zones->is.log_capacity);
}

void psc_stack_map_lump(psc_stack_map *m, const psc_ground *ground, bool whole, psc_layer *layer) {
  m->lumped = psc_lumped_of(m->lumped.stack, ground, whole);
  const double gain = log(m->lumped.transmissivity) - m->zones->zones->is.log_kappa;
  for (size_t c = 0; c < m->zones->cells; c++) m->log_kappa[c] = layer->log_kappa[c] + gain;
  layer->log_kappa = m->log_kappa;

  const double leakance = creal(psc_lumped_sink(&m->lumped, 0)), scale = storage_scale(m),
               last = m->contour->last;
  layer->leakance = leakance;
  layer->delayed = *m->contour->p != 0;
  if (!layer->delayed) return;

  layer->late_storage = scale * last * (creal(psc_lumped_sink(&m->lumped, 1 / last)) - leakance);
  for (size_t n = 0; n < m->contour->count; n++)
    layer->storage[n] = scale * (psc_lumped_sink(&m->lumped, m->contour->p[n]) - leakance);
}

void psc_stack_map_start_adjoint(psc_stack_map *m, psc_layer *by) {
  m->by_own_field = by->log_kappa;
  by->log_kappa = m->by_log_kappa;
  psc_zero(m->zones->cells, m->by_log_kappa);
}

void psc_stack_map_lump_adjoint(const psc_stack_map *m, const psc_layer *layer, psc_layer *by) {
  const double scale = storage_scale(m), last = m->contour->last;
  double by_leakance = by->leakance, by_log_scale = 0;
  for (size_t n = 0; layer->delayed && n < m->contour->count; n++) {
    psc_lumped_sink_adjoint(&m->lumped, m->contour->p[n], scale * by->storage[n], m->by_ground);
    by_leakance -= scale * creal(by->storage[n]);
    by_log_scale += creal(by->storage[n] * layer->storage[n]);
  }
  if (layer->delayed) {
    psc_lumped_sink_adjoint(&m->lumped, 1 / last, scale * last * by->late_storage, m->by_ground);
    by_leakance -= scale * last * by->late_storage;
    by_log_scale += by->late_storage * layer->late_storage;
  }

  psc_lumped_sink_adjoint(&m->lumped, 0, by_leakance, m->by_ground);
  m->zones->zones->by.log_capacity -= by_log_scale;

  const double by_gain = psc_sum(m->zones->cells, m->by_log_kappa);
  m->zones->zones->by.log_kappa -= by_gain;
  psc_lumped_transmissivity_adjoint(&m->lumped, by_gain, m->by_ground);
  psc_axpy(m->zones->cells, 1, m->by_log_kappa, m->by_own_field);
  by->log_kappa = m->by_own_field;
}

static bool is_lumped(const psc_stack_map *m, size_t pair) {
  return psc_lumped_has_well(&m->lumped, m->network->source[pair]) &&
         psc_lumped_has_well(&m->lumped, m->network->point[pair]);
}

static double contrast_of(const psc_stack_map *m, size_t pair) {
  const psc_zone *region = m->zones->zones;
  return exp(region->is.log_kappa - region[m->zones->of_pair[pair]].is.log_kappa);
}

void psc_stack_map_blend(psc_stack_map *m, const psc_layer *layer, const double *areas,
                         const psc_complex *layered, psc_complex *transfer) {
  const size_t points = m->contour->count;
  memset(m->depth, 0, m->network->pair_count * points * sizeof *m->depth);
  psc_exact_forward(m->uniform, layer, areas, m->depth);
  for (size_t pair = 0; pair < m->network->pair_count; pair++) {
    const bool lumped = is_lumped(m, pair);
    const double contrast = contrast_of(m, pair);
    for (size_t at = pair * points; at < (pair + 1) * points; at++) {
      m->depth[at] = layered[at] - m->depth[at];
      transfer[at] = lumped ? transfer[at] + contrast * m->depth[at] : layered[at];
    }
  }
}

void psc_stack_map_blend_adjoint(psc_stack_map *m, const psc_layer *layer, psc_complex *by_transfer,
                                 psc_complex *by_layered, psc_layer *by) {
  const size_t points = m->contour->count;
  for (size_t pair = 0; pair < m->network->pair_count; pair++) {
    const bool lumped = is_lumped(m, pair);
    const double contrast = lumped ? contrast_of(m, pair) : 1;
    double by_log_contrast = 0;
    for (size_t at = pair * points; at < (pair + 1) * points; at++) {
      by_layered[at] = contrast * by_transfer[at];
      if (!lumped) by_transfer[at] = 0;
      m->by_flat[at] = -contrast * by_transfer[at];
      by_log_contrast -= creal(m->by_flat[at] * m->depth[at]);
    }
    m->zones->zones->by.log_kappa += by_log_contrast;
    m->zones->zones[m->zones->of_pair[pair]].by.log_kappa -= by_log_contrast;
  }
  psc_exact_adjoint(m->uniform, layer, m->by_flat, by);
}
