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
  double share; /* w */
  const psc_complex *layered;
  psc_complex *flat, *change, *by_flat; /* G(lumped and uniform), and the bracket */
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
  PSC_NEW(scope, m->flat, network->pair_count * contour->count);
  PSC_NEW(scope, m->change, network->pair_count * contour->count);
  PSC_NEW(scope, m->by_flat, network->pair_count * contour->count);
  return psc_exact_new(scope, problem, contour, network, NULL, &m->uniform);
}

/* The ground's storage has the region's factor in it already, and the grid applies the field's. */
static double storage_scale(const psc_stack_map *m) {
  return m->share * exp(-m->zones->zones->is.log_capacity);
}

void psc_stack_map_lump(psc_stack_map *m, const psc_ground *ground, bool whole, psc_layer *layer) {
  m->lumped = psc_lumped_of(m->lumped.stack, ground, whole);
  m->share = exp(m->zones->zones->is.log_kappa) / m->lumped.transmissivity;
  const double leakance = creal(psc_lumped_sink(&m->lumped, 0)), scale = storage_scale(m),
               last = m->contour->last;
  layer->leakance = m->share * leakance;
  layer->delayed = *m->contour->p != 0;
  if (!layer->delayed) return;

  layer->late_storage = scale * last * (creal(psc_lumped_sink(&m->lumped, 1 / last)) - leakance);
  for (size_t n = 0; n < m->contour->count; n++)
    layer->storage[n] = scale * (psc_lumped_sink(&m->lumped, m->contour->p[n]) - leakance);
}

static void share_adjoint(const psc_stack_map *m, double by_logarithm) {
  m->zones->zones->by.log_kappa += by_logarithm;
  psc_lumped_transmissivity_adjoint(&m->lumped, -by_logarithm, m->by_ground);
}

void psc_stack_map_lump_adjoint(const psc_stack_map *m, const psc_layer *layer,
                                const psc_layer *by) {
  const double scale = storage_scale(m), last = m->contour->last;
  double by_leakance = m->share * by->leakance, by_log_scale = 0;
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
  share_adjoint(m, by_log_scale + by->leakance * layer->leakance);
}

/* The w and c of a pair. */
typedef struct {
  double share, contrast;
  psc_zone *zone;
} blend;

static blend blend_of(const psc_stack_map *m, size_t pair) {
  psc_zone *region = m->zones->zones, *zone = region + m->zones->of_pair[pair];
  if (!psc_lumped_has_well(&m->lumped, m->network->source[pair]) ||
      !psc_lumped_has_well(&m->lumped, m->network->point[pair]))
    return (blend){0, 1, region};
  return (blend){m->share, exp(region->is.log_kappa - zone->is.log_kappa), zone};
}

void psc_stack_map_blend(psc_stack_map *m, const psc_layer *layer, const double *areas,
                         const psc_complex *layered, psc_complex *transfer) {
  const size_t points = m->contour->count;
  m->layered = layered;
  memset(m->flat, 0, m->network->pair_count * points * sizeof *m->flat);
  psc_exact_forward(m->uniform, layer, areas, m->flat);
  for (size_t pair = 0; pair < m->network->pair_count; pair++) {
    const blend b = blend_of(m, pair);
    for (size_t at = pair * points; at < (pair + 1) * points; at++) {
      m->change[at] = transfer[at] - b.contrast * m->flat[at];
      transfer[at] = b.contrast * layered[at] + b.share * m->change[at];
    }
  }
}

void psc_stack_map_blend_adjoint(psc_stack_map *m, const psc_layer *layer, psc_complex *by_transfer,
                                 psc_complex *by_layered, psc_layer *by) {
  const size_t points = m->contour->count;
  double by_log_share = 0;
  for (size_t pair = 0; pair < m->network->pair_count; pair++) {
    const blend b = blend_of(m, pair);
    double by_log_contrast = 0;
    for (size_t at = pair * points; at < (pair + 1) * points; at++) {
      by_layered[at] = b.contrast * by_transfer[at];
      m->by_flat[at] = -b.share * by_layered[at];
      by_transfer[at] *= b.share;
      by_log_share += creal(by_transfer[at] * m->change[at]);
      by_log_contrast += creal(by_layered[at] * m->layered[at] + m->by_flat[at] * m->flat[at]);
    }
    m->zones->zones->by.log_kappa += by_log_contrast;
    b.zone->by.log_kappa -= by_log_contrast;
  }
  share_adjoint(m, by_log_share);
  psc_exact_adjoint(m->uniform, layer, m->by_flat, by);
}
