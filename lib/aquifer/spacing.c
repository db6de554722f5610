#include "rings.h"

#include <math.h>

psc_status psc_spacing_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                           psc_spacing *spacing) {
  *spacing = (psc_spacing){.problem = problem, .network = network};
  PSC_NEW(scope, spacing->bores, problem->point_count);
  PSC_NEW(scope, spacing->pairs, network->pair_count);
  for (size_t pair = 0; pair < network->pair_count; pair++) {
    const size_t a = network->source[pair], b = network->point[pair];
    spacing->pairs[pair] = (psc_well_pair){.a = a, .b = b};
    if (problem->x[a] == problem->x[b] && problem->y[a] == problem->y[b] &&
        !psc_has_radius(problem, a) && !psc_has_radius(problem, b))
      return PSC_FAIL(scope, "a reading lies in a pumped well that has no radius");
  }
  return PSC_OK;
}

static void set_distance(const psc_spacing *spacing, double stretch, psc_well_pair *pair) {
  const psc_problem *problem = spacing->problem;
  const psc_bore *bores = spacing->bores;
  const size_t a = pair->a, b = pair->b,
               wider = bores[a].radius.length >= bores[b].radius.length ? a : b;
  const double along = pow(problem->x[a] - problem->x[b], 2) / stretch,
               across = pow(problem->y[a] - problem->y[b], 2) * stretch,
               length = sqrt(along + across);
  pair->inside = length <= bores[wider].radius.length ? wider : SIZE_MAX;
  pair->distance = pair->inside == wider
                       ? bores[wider].radius
                       : (psc_stretched){length, (across - along) / (4 * (along + across))};
}

/* Each path so far gets its mirror image in the second barrier. */
static void mirror_paths(psc_image image, double walls, psc_well_pair *pair) {
  for (size_t way = 0; way < pair->path_count; way++) {
    psc_path *path = &pair->paths[way];
    const double mirrored = sqrt(path->distance * path->distance + image.excess);
    path->weight *= image.share;
    path[pair->path_count] = (psc_path){mirrored, fmin(walls, mirrored), path->weight, false};
  }
  pair->path_count *= image.share == 0 ? 0 : 2;
}

static void set_paths(const psc_spacing *spacing, const psc_layer *layer, psc_well_pair *pair) {
  const psc_images *images = &layer->images;
  const double straight = pair->distance.length,
               walls = spacing->bores[pair->a].wall + spacing->bores[pair->b].wall;
  const psc_image image = psc_image_of(spacing->problem, images, pair->a, pair->b);
  const double mirrored = sqrt(straight * straight + image.excess);
  pair->paths[PSC_STRAIGHT] =
      (psc_path){straight, fmin(walls, straight), image.share, pair->a == pair->b};
  pair->paths[PSC_FROM_IMAGE] =
      (psc_path){mirrored, fmin(walls, mirrored), images->sign * image.share, false};
  pair->path_count = image.share == 0 ? 0 : images->sign == 0 ? 1 : 2;
  if (layer->corner.sign != 0)
    mirror_paths(psc_image_of(spacing->problem, &layer->corner, pair->a, pair->b), walls, pair);
  if (layer->rings.log_distance) psc_rings_set(&layer->rings, walls, pair);
}

void psc_spacing_set(psc_spacing *spacing, const psc_layer *layer, double log_anisotropy,
                     const double *areas) {
  const psc_problem *problem = spacing->problem;
  const psc_network *network = spacing->network;
  /* A stretched circle acts as one with the mean of its half axes (Kucuk and Brigham, 1979). */
  const psc_stretched circle = {cosh(log_anisotropy / 4), tanh(log_anisotropy / 4) / 4};
  for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
    const double nominal = psc_has_radius(problem, *well) ? problem->bores.radius[*well] : 0,
                 radius = nominal * circle.length * exp(fmax(-layer->skin[*well], 0));
    spacing->bores[*well] = (psc_bore){{radius, circle.slope}, areas[*well] > 0 ? radius : 0};
  }

  const double stretch = exp(log_anisotropy / 2);
  for (size_t pair = 0; pair < network->pair_count; pair++) {
    set_distance(spacing, stretch, &spacing->pairs[pair]);
    set_paths(spacing, layer, &spacing->pairs[pair]);
  }
}
