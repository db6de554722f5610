#include "disc.h"

#include <math.h>

static const double RING_RATIO = 3;

struct psc_disc {
  const psc_spacing *spacing;
  const psc_complex_kernels *kernels;
  size_t points;
  /* At the last pass: */
  const psc_complex *q;
  double radius, contrast, slowness; /* R, c, and q' / q */
  psc_complex *reflected, *passed;   /* by point: A exp(2 q' R), and B exp((q' - q) R) */
  psc_complex *walls; /* [well][point]: exp(-z) over the flow through the wall, for z = q' r_w */
  psc_complex *shape;
  psc_bessel *k, *i, *outer_k;
};

psc_status psc_disc_new(psc_scope *scope, const psc_spacing *spacing, size_t points,
                        psc_disc **disc) {
  psc_disc *d;
  PSC_NEW(scope, d, 1);
  *d = (psc_disc){.spacing = spacing, .kernels = psc_complex_kernels_best(), .points = points};
  PSC_NEW(scope, d->reflected, points);
  PSC_NEW(scope, d->passed, points);
  PSC_NEW(scope, d->walls, spacing->problem->point_count * points);
  PSC_NEW(scope, d->shape, points);
  PSC_NEW(scope, d->k, points);
  PSC_NEW(scope, d->i, points);
  PSC_NEW(scope, d->outer_k, points);
  *disc = d;
  return PSC_OK;
}

static void match_at_edge(psc_disc *d) {
  const double inner = d->slowness * d->radius;
  d->kernels->bessel_k(d->points, d->q, inner, inner, d->k);
  d->kernels->bessel_i(d->points, d->q, inner, -inner, d->i);
  d->kernels->bessel_k(d->points, d->q, d->radius, d->radius, d->outer_k);
  for (size_t n = 0; n < d->points; n++) {
    const psc_bessel *i = &d->i[n], *outer = &d->outer_k[n];
    const psc_complex flows =
        d->contrast * inner * i->order1 * outer->order0 + d->radius * i->order0 * outer->order1;
    d->passed[n] = d->contrast * psc_inverse(d->q[n] * flows);
    d->reflected[n] = (d->passed[n] * outer->order0 - d->k[n].order0) * psc_inverse(i->order0);
  }
}

/* The functions inside the disc, at a distance, times exp(q' open). */
static void evaluate_inside(const psc_disc *d, double distance, double open) {
  d->kernels->bessel_k(d->points, d->q, d->slowness * distance, d->slowness * open, d->k);
  d->kernels->bessel_i(d->points, d->q, d->slowness * distance,
                       d->slowness * (open - 2 * d->radius), d->i);
}

static void set_wall(const psc_disc *d, size_t well) {
  const double wall = d->spacing->bores[well].wall;
  if (wall > 0) evaluate_inside(d, wall, wall);
  for (size_t n = 0; n < d->points; n++)
    d->walls[well * d->points + n] =
        wall > 0 ? psc_inverse(d->slowness * wall * d->q[n] *
                               (d->k[n].order1 - d->reflected[n] * d->i[n].order1))
                 : 1;
}

static void set_shape(const psc_disc *d, const psc_path *path) {
  const double open = fmin(path->open, d->radius);
  if (path->distance <= d->radius) {
    evaluate_inside(d, path->distance, open);
    for (size_t n = 0; n < d->points; n++)
      d->shape[n] = d->k[n].order0 + d->reflected[n] * d->i[n].order0;
    return;
  }

  d->kernels->bessel_k(d->points, d->q, path->distance,
                       d->radius - d->slowness * (d->radius - open), d->k);
  for (size_t n = 0; n < d->points; n++) d->shape[n] = d->passed[n] * d->k[n].order0;
}

static void add_path(const psc_disc *d, const psc_layer *layer, const psc_well_pair *pair,
                     const psc_path *path, double scale, psc_complex *transfer) {
  const psc_complex *wall_a = d->walls + pair->a * d->points,
                    *wall_b = d->walls + pair->b * d->points;
  const double skin = fmax(layer->skin[pair->a], 0);
  set_shape(d, path);
  for (size_t n = 0; n < d->points; n++) {
    const psc_complex drawdown = wall_a[n] * d->shape[n];
    transfer[n] += scale * path->weight * (path->own ? drawdown + skin : drawdown * wall_b[n]);
  }
}

/* By Abel's summation, each edge of a ring counts by the change of resistance across it. */
static void add_rings(const psc_disc *d, const psc_layer *layer, const psc_well_pair *pair,
                      psc_path edge, double scale, psc_complex *transfer) {
  const double *log_distance = layer->log_apparent_distance;
  double within = 0;
  edge.distance =
      fmax(edge.distance * exp(log_distance[pair->a] + log_distance[pair->b]), edge.open);
  for (size_t ring = 0; ring <= PSC_COUNT(layer->log_ring_contrasts); ring++) {
    const double *contrast =
        ring < PSC_COUNT(layer->log_ring_contrasts) ? layer->log_ring_contrasts[ring] : NULL;
    const double beyond = contrast ? exp(-contrast[pair->a] - contrast[pair->b]) : 1;
    add_path(d, layer, pair, &edge, scale * (beyond - within), transfer);
    within = beyond;
    edge.distance *= RING_RATIO;
  }
}

void psc_disc_forward(psc_disc *d, const psc_layer *layer, const psc_complex *q,
                      double transmissivity, psc_complex *transfer) {
  const psc_network *network = d->spacing->network;
  d->q = q;
  d->contrast = exp(layer->log_disc_contrast);
  d->slowness = 1 / sqrt(d->contrast);
  /* A disc within a well's wall is one that ends there. */
  d->radius = exp(layer->log_disc_radius);
  for (size_t k = 0; k < network->used_count; k++)
    d->radius = fmax(d->radius, d->spacing->bores[network->used[k]].wall);

  match_at_edge(d);
  for (size_t k = 0; k < network->used_count; k++) set_wall(d, network->used[k]);
  const double scale = 1 / (2 * M_PI * d->contrast * transmissivity);
  for (size_t index = 0; index < network->pair_count; index++) {
    const psc_well_pair *pair = &d->spacing->pairs[index];
    for (size_t way = 0; way < pair->path_count; way++)
      if (layer->log_apparent_distance && pair->a != pair->b)
        add_rings(d, layer, pair, pair->paths[way], scale, transfer + index * d->points);
      else
        add_path(d, layer, pair, &pair->paths[way], scale, transfer + index * d->points);
  }
}
