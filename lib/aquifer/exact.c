/* Transfers in a uniform, unbounded aquifer: K0(q r) / (2 pi T), with q^2 = k(p) / T. That is
 * Theis's (1935) solution, and by the choice of k those of Hantush and Jacob (1955) and Boulton
 * (1963). A well with a casing is a cylinder, which multiplies its flow by 1 / (z K1(z)) for z = q
 * r_w (van Everdingen and Hurst, 1949). */
#include "rings.h"
#include "zones.h"

#include <math.h>
#include <string.h>

struct psc_exact {
  const psc_problem *problem;
  const psc_network *network;
  const psc_lattice *lattice;
  const psc_complex_kernels *kernels;
  size_t points;
  psc_zones zones;
  psc_spacing spacing;
  double log_anisotropy;
  size_t *zone_of_well;
  double *by_log_radii;  /* by well */
  psc_complex *q, *by_q; /* [zone][point] */
  /* [well][point]: exp(-z) / (z K1), and the Bessel functions of that z, times exp(z) */
  psc_complex *walls, *by_log_walls;
  psc_bessel *wall_bessels;
  psc_bessel *bessels; /* [pair][path][point] */
  psc_path *solved;    /* [pair][path]: that those belong to; a distance of 0 if q has changed */
  bool *q_changed;     /* by zone, at the last solve */
  psc_complex *own;    /* [pair][point]: all that was added, times T */
  /* For the lattice: */
  double *weights, *weight_slopes;
  psc_complex *resolvents, *resolvent_slopes; /* [zone][node][point] */
  psc_complex *line;
};

psc_status psc_exact_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                         const psc_network *network, const psc_lattice *lattice,
                         psc_exact **exact) {
  psc_exact *e;
  PSC_NEW(scope, e, 1);
  *e = (psc_exact){.problem = problem,
                   .network = network,
                   .lattice = lattice,
                   .kernels = psc_complex_kernels_best(),
                   .points = contour->count,
                   .log_anisotropy = NAN};
  PSC_TRY(psc_zones_new(scope, problem, network, lattice != NULL, &e->zones));
  PSC_TRY(psc_spacing_new(scope, problem, network, &e->spacing));

  const size_t wells = problem->point_count, pairs = network->pair_count,
               nodes = lattice ? lattice->node_count : 0;
  PSC_NEW(scope, e->zone_of_well, wells);
  PSC_NEW(scope, e->by_log_radii, wells);
  PSC_NEW(scope, e->q, e->zones.count * e->points);
  PSC_NEW(scope, e->by_q, e->zones.count * e->points);
  PSC_NEW(scope, e->walls, wells * e->points);
  PSC_NEW(scope, e->wall_bessels, wells * e->points);
  PSC_NEW(scope, e->by_log_walls, wells * e->points);
  PSC_NEW(scope, e->bessels, pairs * PSC_PATHS * e->points);
  PSC_NEW(scope, e->solved, pairs * PSC_PATHS);
  PSC_NEW(scope, e->q_changed, e->zones.count);
  PSC_NEW(scope, e->own, pairs * e->points);
  PSC_NEW(scope, e->weights, pairs * nodes);
  PSC_NEW(scope, e->weight_slopes, pairs * nodes);
  PSC_NEW(scope, e->resolvents, e->zones.count * nodes * e->points);
  PSC_NEW(scope, e->resolvent_slopes, e->zones.count * nodes * e->points);
  PSC_NEW(scope, e->line, e->points);

  for (size_t pair = 0; pair < pairs; pair++)
    if (network->source[pair] == network->point[pair])
      e->zone_of_well[network->source[pair]] = e->zones.of_pair[pair];
  *exact = e;
  return PSC_OK;
}

static void set_anisotropy(psc_exact *e, double wanted) {
  if (e->lattice) wanted = fmin(fmax(wanted, e->lattice->low), e->lattice->high);
  if (e->lattice && wanted != e->log_anisotropy)
    psc_lattice_weights(e->lattice, e->network->pair_count, wanted, e->weights, e->weight_slopes);
  e->log_anisotropy = wanted;
}

static void set_zone(psc_exact *e, const psc_layer *layer, size_t zone) {
  const psc_properties *is = &e->zones.zones[zone].is;
  const double per_kappa = exp(-is->log_kappa), capacity = exp(is->log_capacity);
  const size_t nodes = e->lattice ? e->lattice->node_count : 0;
  e->q_changed[zone] = false;
  for (size_t n = 0, at = zone * e->points; n < e->points; n++, at++) {
    e->line[n] = (capacity * layer->storage[n] + layer->leakance) * per_kappa +
                 (e->lattice ? e->lattice->floor : 0);
    const psc_complex q = psc_root(e->line[n]);
    if (q != e->q[at]) e->q_changed[zone] = true;
    e->q[at] = q;
  }

  psc_complex *resolvents = e->resolvents + zone * nodes * e->points;
  for (size_t l = 0; l < nodes; l++)
    for (size_t n = 0; n < e->points; n++)
      resolvents[l * e->points + n] =
          e->lattice->nodes[l] * psc_inverse(e->lattice->nodes[l] + e->line[n]);
}

static void set_wall(psc_exact *e, size_t well) {
  const double wall = e->spacing.bores[well].wall;
  const psc_complex *q = e->q + e->zone_of_well[well] * e->points;
  psc_bessel *k = e->wall_bessels + well * e->points;
  if (wall > 0) e->kernels->bessel_k(e->points, q, wall, wall, k);
  for (size_t n = 0; n < e->points; n++)
    e->walls[well * e->points + n] = wall > 0 ? psc_inverse(wall * q[n] * k[n].order1) : 1;
}

static psc_bessel *bessels_of(const psc_exact *e, size_t pair, size_t way) {
  return e->bessels + (pair * PSC_PATHS + way) * e->points;
}

static psc_complex walls_of(const psc_exact *e, const psc_well_pair *wells, const psc_path *path,
                            size_t n) {
  const psc_complex first = e->walls[wells->a * e->points + n] * (1 / (2 * M_PI));
  return path->own ? first : first * e->walls[wells->b * e->points + n];
}

/* Finite differences nudge one unknown at a time, and most leave most paths as they were. */
static void solve_paths(psc_exact *e, size_t pair) {
  const psc_well_pair *wells = &e->spacing.pairs[pair];
  const size_t zone = e->zones.of_pair[pair];
  psc_path *solved = e->solved + pair * PSC_PATHS;
  if (e->q_changed[zone]) memset(solved, 0, PSC_PATHS * sizeof *solved);
  for (size_t way = 0; way < wells->path_count; way++) {
    const psc_path *path = &wells->paths[way];
    if (path->distance == solved[way].distance && path->open == solved[way].open) continue;
    e->kernels->bessel_k(e->points, e->q + zone * e->points, path->distance, path->open,
                         bessels_of(e, pair, way));
    solved[way] = *path;
  }
}

static void pair_forward(psc_exact *e, const psc_layer *layer, size_t pair, psc_complex *transfer) {
  const psc_well_pair *wells = &e->spacing.pairs[pair];
  const size_t zone = e->zones.of_pair[pair], nodes = e->lattice ? e->lattice->node_count : 0;
  const double skin = wells->a == wells->b ? fmax(layer->skin[wells->a], 0) / (2 * M_PI) : 0;
  psc_complex *own = e->own + pair * e->points;
  for (size_t n = 0; n < e->points; n++) own[n] = skin;
  solve_paths(e, pair);
  for (size_t way = 0; way < wells->path_count; way++) {
    const psc_path *path = &wells->paths[way];
    const psc_bessel *k = bessels_of(e, pair, way);
    for (size_t n = 0; n < e->points; n++)
      own[n] += path->weight * walls_of(e, wells, path, n) * k[n].order0;
  }

  if (e->lattice)
    psc_add_rows(nodes, 2 * e->points, -1, (double *)(e->resolvents + zone * nodes * e->points),
                 e->weights + pair * nodes, (double *)own);
  psc_axpy(2 * e->points, exp(-e->zones.zones[zone].is.log_kappa), (double *)own,
           (double *)(transfer + pair * e->points));
}

void psc_exact_forward(psc_exact *e, const psc_layer *layer, const double *areas,
                       psc_complex *transfer) {
  set_anisotropy(e, layer->log_anisotropy);
  psc_spacing_set(&e->spacing, layer, e->log_anisotropy, areas);
  psc_zones_forward(&e->zones, layer);
  for (size_t zone = 0; zone < e->zones.count; zone++) set_zone(e, layer, zone);

  for (size_t k = 0; k < e->network->used_count; k++) set_wall(e, e->network->used[k]);
  for (size_t pair = 0; pair < e->network->pair_count; pair++)
    pair_forward(e, layer, pair, transfer);
}

/* The lattice's derivatives by q^2. */
static void differentiate_resolvents(const psc_exact *e) {
  const size_t nodes = e->lattice->node_count;
  for (size_t row = 0; row < e->zones.count * nodes; row++) {
    const double scale = -1 / e->lattice->nodes[row % nodes];
    for (size_t at = row * e->points; at < (row + 1) * e->points; at++) {
      const double real = creal(e->resolvents[at]), imaginary = cimag(e->resolvents[at]);
      e->resolvent_slopes[at] = psc_complex_of(scale * (real * real - imaginary * imaginary),
                                               scale * 2 * real * imaginary);
    }
  }
}

/* Returns the derivative by the anisotropy. */
static double lattice_adjoint(const psc_exact *e, size_t pair, const psc_complex *by_transfer,
                              double per_kappa) {
  const size_t zone = e->zones.of_pair[pair], nodes = e->lattice->node_count,
               table = zone * nodes * e->points;
  psc_zero(2 * e->points, (double *)e->line);
  psc_add_rows(nodes, 2 * e->points, -per_kappa, (double *)(e->resolvent_slopes + table),
               e->weights + pair * nodes, (double *)e->line);
  for (size_t n = 0, at = zone * e->points; n < e->points; n++, at++)
    e->by_q[at] += by_transfer[n] * e->line[n] * 2 * e->q[at];
  if (e->lattice->degrees == 1) return 0;

  psc_zero(2 * e->points, (double *)e->line);
  psc_add_rows(nodes, 2 * e->points, -per_kappa, (double *)(e->resolvents + table),
               e->weight_slopes + pair * nodes, (double *)e->line);
  return e->kernels->real_dot(e->points, by_transfer, e->line);
}

/* Returns the derivatives by the path's distance and by its weight. */
static psc_path path_adjoint(psc_exact *e, size_t pair, size_t way, const psc_complex *by_transfer,
                             double per_kappa) {
  const psc_well_pair *wells = &e->spacing.pairs[pair];
  const psc_path *path = &wells->paths[way];
  const psc_bessel *k = bessels_of(e, pair, way);
  const size_t row = e->zones.of_pair[pair] * e->points;
  psc_path by = {0};
  for (size_t n = 0; n < e->points; n++) {
    const psc_complex scaled = per_kappa * by_transfer[n] * walls_of(e, wells, path, n),
                      by_weight = scaled * k[n].order0, by_log = path->weight * by_weight,
                      by_argument = -path->weight * scaled * k[n].order1;
    e->by_log_walls[wells->a * e->points + n] += by_log;
    if (!path->own) e->by_log_walls[wells->b * e->points + n] += by_log;
    e->by_q[row + n] += path->distance * by_argument + path->open * by_log;
    by.distance += creal(by_argument * e->q[row + n]);
    by.open += creal(by_log * e->q[row + n]);
    by.weight += creal(by_weight);
  }

  if (path->open < path->distance) {
    e->by_log_radii[wells->a] += by.open * e->spacing.bores[wells->a].wall;
    e->by_log_radii[wells->b] += by.open * e->spacing.bores[wells->b].wall;
  } else {
    by.distance += by.open;
  }
  return by;
}

/* Folds the derivatives by the second barrier's images into those by the paths that they mirror. */
static void corner_adjoint(const psc_exact *e, const psc_layer *layer, const psc_well_pair *wells,
                           psc_path *by_paths, psc_layer *by) {
  const size_t half = wells->path_count / 2;
  const double share = psc_image_of(e->problem, &layer->corner, wells->a, wells->b).share;
  psc_image by_image = {0};
  for (size_t way = 0; way < half; way++) {
    const double by_square =
                     by_paths[half + way].distance / (2 * wells->paths[half + way].distance),
                 by_weight = by_paths[way].weight + by_paths[half + way].weight;
    by_image.excess += by_square;
    by_image.share += by_weight * wells->paths[way].weight / share;
    by_paths[way].distance += 2 * wells->paths[way].distance * by_square;
    by_paths[way].weight = by_weight * share;
  }
  psc_image_adjoint(e->problem, &layer->corner, wells->a, wells->b, by_image, &by->by_corner);
}

/* Returns the derivative by the logarithm of the distance between the wells. */
static double paths_adjoint(psc_exact *e, const psc_layer *layer, size_t pair,
                            const psc_complex *by_transfer, double per_kappa, psc_layer *by) {
  const psc_well_pair *wells = &e->spacing.pairs[pair];
  if (wells->path_count == 0) return 0;
  psc_path by_paths[PSC_PATHS] = {0};
  for (size_t way = 0; way < wells->path_count; way++)
    by_paths[way] = path_adjoint(e, pair, way, by_transfer, per_kappa);
  if (layer->rings.log_distance)
    return psc_rings_adjoint(&layer->rings, wells, by_paths, &by->rings);
  if (layer->corner.sign != 0) corner_adjoint(e, layer, wells, by_paths, by);

  const psc_path by_straight = by_paths[PSC_STRAIGHT], by_mirrored = by_paths[PSC_FROM_IMAGE];
  const double distance = wells->distance.length;
  if (wells->path_count == 1) return by_straight.distance * distance;

  const psc_image by_image = {by_mirrored.distance / (2 * wells->paths[PSC_FROM_IMAGE].distance),
                              by_straight.weight + layer->images.sign * by_mirrored.weight};
  psc_image_adjoint(e->problem, &layer->images, wells->a, wells->b, by_image, &by->by_images);
  return (by_straight.distance + 2 * distance * by_image.excess) * distance;
}

/* Returns the derivative by the anisotropy, but for what comes through the radii. */
static double pair_adjoint(psc_exact *e, const psc_layer *layer, size_t pair,
                           const psc_complex *by_transfer, psc_layer *by) {
  const psc_well_pair *wells = &e->spacing.pairs[pair];
  psc_zone *zone = &e->zones.zones[e->zones.of_pair[pair]];
  const double per_kappa = exp(-zone->is.log_kappa);
  zone->by.log_kappa -=
      per_kappa * e->kernels->real_dot(e->points, by_transfer, e->own + pair * e->points);
  if (wells->a == wells->b && layer->skin[wells->a] >= 0)
    for (size_t n = 0; n < e->points; n++)
      by->skin[wells->a] += per_kappa * creal(by_transfer[n]) / (2 * M_PI);

  const double by_log_distance = paths_adjoint(e, layer, pair, by_transfer, per_kappa, by),
               by_lattice = e->lattice ? lattice_adjoint(e, pair, by_transfer, per_kappa) : 0;
  if (wells->inside == SIZE_MAX) return by_lattice + by_log_distance * wells->distance.slope;
  e->by_log_radii[wells->inside] += by_log_distance;
  return by_lattice;
}

/* Returns the derivative by the anisotropy. */
static double bore_adjoint(psc_exact *e, const psc_layer *layer, size_t well, psc_layer *by) {
  const psc_bore *bore = &e->spacing.bores[well];
  const size_t row = e->zone_of_well[well] * e->points;
  for (size_t n = 0, at = well * e->points; bore->wall > 0 && n < e->points; n++, at++) {
    const psc_bessel *k = &e->wall_bessels[at];
    const psc_complex by_z = e->by_log_walls[at] * (k->order0 * psc_inverse(k->order1) - 1);
    e->by_q[row + n] += by_z * bore->wall;
    e->by_log_radii[well] += creal(by_z * e->q[row + n]) * bore->wall;
  }
  if (layer->skin[well] < 0) by->skin[well] -= e->by_log_radii[well];
  return e->by_log_radii[well] * bore->radius.slope;
}

static void zone_adjoint(psc_exact *e, const psc_layer *layer, size_t index, psc_layer *by) {
  psc_zone *zone = &e->zones.zones[index];
  const double per_kappa = exp(-zone->is.log_kappa), capacity = exp(zone->is.log_capacity);
  for (size_t n = 0, at = index * e->points; n < e->points; n++, at++) {
    const psc_complex by_k = e->by_q[at] * psc_inverse(e->q[at]) * (per_kappa / 2);
    const double by_stored = capacity * creal(by_k * layer->storage[n]);
    by->storage[n] += capacity * by_k;
    by->leakance += creal(by_k);
    zone->by.log_capacity += by_stored;
    zone->by.log_kappa -= by_stored + layer->leakance * creal(by_k);
  }
}

void psc_exact_adjoint(psc_exact *e, const psc_layer *layer, const psc_complex *by_transfer,
                       psc_layer *by) {
  const psc_network *network = e->network;
  memset(e->by_q, 0, e->zones.count * e->points * sizeof *e->by_q);
  memset(e->by_log_walls, 0, e->problem->point_count * e->points * sizeof *e->by_log_walls);
  for (size_t zone = 0; zone < e->zones.count; zone++)
    e->zones.zones[zone].by = (psc_properties){0};
  psc_zero(e->problem->point_count, e->by_log_radii);
  if (e->lattice) differentiate_resolvents(e);

  double by_anisotropy = 0;
  for (size_t pair = 0; pair < network->pair_count; pair++)
    by_anisotropy += pair_adjoint(e, layer, pair, by_transfer + pair * e->points, by);
  for (size_t k = 0; k < network->used_count; k++)
    by_anisotropy += bore_adjoint(e, layer, network->used[k], by);
  if (layer->log_anisotropy == e->log_anisotropy) by->log_anisotropy += by_anisotropy;

  for (size_t zone = 0; zone < e->zones.count; zone++) zone_adjoint(e, layer, zone, by);
  psc_zones_adjoint(&e->zones, layer, by);
}
