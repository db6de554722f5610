/* Transfers in a uniform, unbounded aquifer: K0(q r) / (2 pi T), with q^2 = k(p) / T. That is
 * Theis's (1935) solution, and by the choice of k those of Hantush and Jacob (1955) and Boulton
 * (1963). A well with a casing is a cylinder, which multiplies its flow by 1 / (z K1(z)) for z = q
 * r_w (van Everdingen and Hurst, 1949). Anisotropy stretches the distances (Papadopulos, 1965). */
#include "zones.h"

#include <math.h>
#include <string.h>

/* A length in the stretched aquifer, and the slope of its logarithm by that of the anisotropy. */
typedef struct {
  double length, slope;
} stretched;

typedef struct {
  stretched radius; /* a negative skin has widened it */
  double by_log_radius;
  bool cylinder;
  size_t zone;
} bore;

struct psc_exact {
  const psc_problem *problem;
  const psc_network *network;
  const psc_lattice *lattice;
  size_t points;
  psc_zones zones;
  double log_anisotropy;
  bore *bores;
  psc_complex *q, *by_q; /* [zone][point] */
  psc_complex *walls, *wall_slopes,
      *by_log_walls; /* [well][point]: exp(-z) / (z K1), and the slope of its logarithm */
  psc_bessel *bessels, *image_bessels; /* [pair][point] */
  psc_complex *own;                    /* [pair][point]: all that was added, times T */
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
                   .points = contour->count,
                   .log_anisotropy = NAN};
  PSC_TRY(psc_zones_new(scope, problem, network, lattice != NULL, &e->zones));
  const size_t wells = problem->point_count, pairs = network->pair_count,
               nodes = lattice ? lattice->node_count : 0;
  PSC_NEW(scope, e->bores, wells);
  PSC_NEW(scope, e->q, e->zones.count * e->points);
  PSC_NEW(scope, e->by_q, e->zones.count * e->points);
  PSC_NEW(scope, e->walls, wells * e->points);
  PSC_NEW(scope, e->wall_slopes, wells * e->points);
  PSC_NEW(scope, e->by_log_walls, wells * e->points);
  PSC_NEW(scope, e->bessels, pairs * e->points);
  PSC_NEW(scope, e->image_bessels, pairs * e->points);
  PSC_NEW(scope, e->own, pairs * e->points);
  PSC_NEW(scope, e->weights, pairs * nodes);
  PSC_NEW(scope, e->weight_slopes, pairs * nodes);
  PSC_NEW(scope, e->resolvents, e->zones.count * nodes * e->points);
  PSC_NEW(scope, e->resolvent_slopes, e->zones.count * nodes * e->points);
  PSC_NEW(scope, e->line, e->points);

  for (size_t pair = 0; pair < pairs; pair++) {
    const size_t a = network->source[pair], b = network->point[pair];
    if (a == b) e->bores[a].zone = e->zones.of_pair[pair];
    if (problem->x[a] == problem->x[b] && problem->y[a] == problem->y[b] &&
        !psc_has_radius(problem, a) && !psc_has_radius(problem, b))
      return PSC_FAIL(scope, "a reading lies in a pumped well that has no radius");
  }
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
  for (size_t n = 0; n < e->points; n++) {
    e->line[n] = (capacity * layer->storage[n] + layer->leakance) * per_kappa +
                 (e->lattice ? e->lattice->floor : 0);
    e->q[zone * e->points + n] = csqrt(e->line[n]);
  }

  psc_complex *resolvents = e->resolvents + zone * nodes * e->points;
  for (size_t l = 0; l < nodes; l++)
    for (size_t n = 0; n < e->points; n++)
      resolvents[l * e->points + n] =
          e->lattice->nodes[l] * psc_inverse(e->lattice->nodes[l] + e->line[n]);
}

/* A stretched circle acts as one with the mean of its half axes (Kucuk and Brigham, 1979). */
static void set_bore(psc_exact *e, const psc_layer *layer, const double *areas, size_t well) {
  bore *b = &e->bores[well];
  const double nominal = psc_has_radius(e->problem, well) ? e->problem->bores.radius[well] : 0;
  b->radius = (stretched){nominal * cosh(e->log_anisotropy / 4) * exp(fmax(-layer->skin[well], 0)),
                          tanh(e->log_anisotropy / 4) / 4};
  b->cylinder = areas[well] > 0;

  for (size_t n = 0, at = well * e->points; n < e->points; n++, at++) {
    e->walls[at] = 1;
    if (!b->cylinder) continue;
    const psc_complex z = b->radius.length * e->q[b->zone * e->points + n];
    const psc_bessel k = psc_bessel_k(z, 1);
    const psc_complex per_k1 = psc_inverse(k.k1);
    e->walls[at] = per_k1 * psc_inverse(z);
    e->wall_slopes[at] = k.k0 * per_k1 - 1;
  }
}

/* How two wells lie to each other. */
typedef struct {
  size_t a, b;
  size_t inside; /* the well whose radius is the distance, or SIZE_MAX */
  stretched distance;
  double open; /* the part of the distance that lies within the cylinders */
} geometry;

static double wall_of(const bore *b) {
  return b->cylinder ? b->radius.length : 0;
}

static geometry geometry_of(const psc_exact *e, size_t pair) {
  geometry g = {.a = e->network->source[pair], .b = e->network->point[pair], .inside = SIZE_MAX};
  const double stretch = exp(e->log_anisotropy / 2);
  const double along = pow(e->problem->x[g.a] - e->problem->x[g.b], 2) / stretch;
  const double across = pow(e->problem->y[g.a] - e->problem->y[g.b], 2) * stretch;
  const size_t wider = e->bores[g.a].radius.length >= e->bores[g.b].radius.length ? g.a : g.b;
  if (sqrt(along + across) <= e->bores[wider].radius.length) {
    g.inside = wider;
    g.distance = e->bores[wider].radius;
  } else {
    g.distance = (stretched){sqrt(along + across), (across - along) / (4 * (along + across))};
  }
  g.open = fmin(wall_of(&e->bores[g.a]) + wall_of(&e->bores[g.b]), g.distance.length);
  return g;
}

static psc_complex walls_of(const psc_exact *e, const geometry *g, size_t n) {
  const psc_complex first = e->walls[g->a * e->points + n] / (2 * M_PI);
  return g->a == g->b ? first : first * e->walls[g->b * e->points + n];
}

/* The image of a well is another well, even to itself. */
static psc_complex image_walls_of(const psc_exact *e, const geometry *g, size_t n) {
  return e->walls[g->a * e->points + n] * e->walls[g->b * e->points + n] / (2 * M_PI);
}

static double excess_of(const psc_exact *e, const psc_layer *layer, const geometry *g) {
  return layer->images.sign != 0 ? psc_image_excess(e->problem, &layer->images, g->a, g->b) : 0;
}

static void image_forward(psc_exact *e, const psc_layer *layer, size_t pair, const geometry *g) {
  const double distance = sqrt(g->distance.length * g->distance.length + excess_of(e, layer, g));
  const double open = fmin(wall_of(&e->bores[g->a]) + wall_of(&e->bores[g->b]), distance);
  for (size_t n = 0, at = pair * e->points; n < e->points; n++, at++) {
    e->image_bessels[at] = psc_bessel_k(distance * e->q[n], open / distance);
    e->own[at] += layer->images.sign * image_walls_of(e, g, n) * e->image_bessels[at].k0;
  }
}

static void pair_forward(psc_exact *e, const psc_layer *layer, size_t pair, psc_complex *transfer) {
  const geometry g = geometry_of(e, pair);
  const size_t zone = e->zones.of_pair[pair], nodes = e->lattice ? e->lattice->node_count : 0;
  const double skin = g.a == g.b ? fmax(layer->skin[g.a], 0) / (2 * M_PI) : 0;
  psc_complex *own = e->own + pair * e->points;
  if (excess_of(e, layer, &g) < 0) return;
  for (size_t n = 0; n < e->points; n++) {
    psc_bessel *k = &e->bessels[pair * e->points + n];
    *k = psc_bessel_k(g.distance.length * e->q[zone * e->points + n], g.open / g.distance.length);
    own[n] = walls_of(e, &g, n) * k->k0 + skin;
  }

  if (layer->images.sign != 0) image_forward(e, layer, pair, &g);
  if (e->lattice)
    psc_add_rows(nodes, 2 * e->points, -1, (double *)(e->resolvents + zone * nodes * e->points),
                 e->weights + pair * nodes, (double *)own);
  psc_axpy(2 * e->points, exp(-e->zones.zones[zone].is.log_kappa), (double *)own,
           (double *)(transfer + pair * e->points));
}

void psc_exact_forward(psc_exact *e, const psc_layer *layer, const double *areas,
                       psc_complex *transfer) {
  set_anisotropy(e, layer->log_anisotropy);
  psc_zones_forward(&e->zones, layer);
  for (size_t zone = 0; zone < e->zones.count; zone++) set_zone(e, layer, zone);
  for (size_t k = 0; k < e->network->used_count; k++)
    set_bore(e, layer, areas, e->network->used[k]);
  for (size_t pair = 0; pair < e->network->pair_count; pair++)
    pair_forward(e, layer, pair, transfer);
}

static double real_dot(size_t count, const psc_complex *a, const psc_complex *b) {
  double sum = 0;
  for (size_t n = 0; n < count; n++) sum += creal(a[n]) * creal(b[n]) - cimag(a[n]) * cimag(b[n]);
  return sum;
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
  return real_dot(e->points, by_transfer, e->line);
}

/* Returns the derivative by the distance between the wells themselves. */
static double image_adjoint(psc_exact *e, const psc_layer *layer, size_t pair, const geometry *g,
                            const psc_complex *by_transfer, psc_layer *by) {
  const double distance = sqrt(g->distance.length * g->distance.length + excess_of(e, layer, g));
  const double open = fmin(wall_of(&e->bores[g->a]) + wall_of(&e->bores[g->b]), distance);
  const double scale = layer->images.sign * exp(-e->zones.zones->is.log_kappa);
  double by_distance = 0, by_open = 0;
  for (size_t n = 0; n < e->points; n++) {
    const psc_bessel *k = &e->image_bessels[pair * e->points + n];
    const psc_complex scaled = scale * by_transfer[n] * image_walls_of(e, g, n),
                      by_log = scaled * k->k0, by_argument = -scaled * k->k1;
    e->by_log_walls[g->a * e->points + n] += by_log;
    e->by_log_walls[g->b * e->points + n] += by_log;
    e->by_q[n] += distance * by_argument + open * by_log;
    by_distance += creal(by_argument * e->q[n]);
    by_open += creal(by_log * e->q[n]);
  }

  if (open < distance) {
    e->bores[g->a].by_log_radius += by_open * wall_of(&e->bores[g->a]);
    e->bores[g->b].by_log_radius += by_open * wall_of(&e->bores[g->b]);
  } else {
    by_distance += by_open;
  }
  psc_image_excess_adjoint(e->problem, &layer->images, g->a, g->b, by_distance / (2 * distance),
                           &by->by_images);
  return by_distance * g->distance.length / distance;
}

/* Returns the derivative by the anisotropy, but for what comes through the radii. */
static double pair_adjoint(psc_exact *e, const psc_layer *layer, size_t pair,
                           const psc_complex *by_transfer, psc_layer *by) {
  const geometry g = geometry_of(e, pair);
  if (excess_of(e, layer, &g) < 0) return 0;
  psc_zone *zone = &e->zones.zones[e->zones.of_pair[pair]];
  const size_t row = e->zones.of_pair[pair] * e->points;
  const double per_kappa = exp(-zone->is.log_kappa);
  zone->by.log_kappa -= per_kappa * real_dot(e->points, by_transfer, e->own + pair * e->points);

  double by_distance = 0, by_open = 0;
  for (size_t n = 0; n < e->points; n++) {
    const psc_bessel *k = &e->bessels[pair * e->points + n];
    const psc_complex scaled = per_kappa * by_transfer[n] * walls_of(e, &g, n),
                      by_log = scaled * k->k0, by_argument = -scaled * k->k1;
    e->by_log_walls[g.a * e->points + n] += by_log;
    if (g.a != g.b) e->by_log_walls[g.b * e->points + n] += by_log;
    e->by_q[row + n] += g.distance.length * by_argument + g.open * by_log;
    by_distance += creal(by_argument * e->q[row + n]);
    by_open += creal(by_log * e->q[row + n]);
    if (g.a == g.b && layer->skin[g.a] >= 0)
      by->skin[g.a] += per_kappa * creal(by_transfer[n]) / (2 * M_PI);
  }

  if (g.open < g.distance.length) {
    e->bores[g.a].by_log_radius += by_open * wall_of(&e->bores[g.a]);
    e->bores[g.b].by_log_radius += by_open * wall_of(&e->bores[g.b]);
  } else {
    by_distance += by_open;
  }
  if (layer->images.sign != 0) by_distance += image_adjoint(e, layer, pair, &g, by_transfer, by);
  const double by_lattice = e->lattice ? lattice_adjoint(e, pair, by_transfer, per_kappa) : 0;
  if (g.inside == SIZE_MAX) return by_lattice + by_distance * g.distance.length * g.distance.slope;
  e->bores[g.inside].by_log_radius += by_distance * g.distance.length;
  return by_lattice;
}

/* Returns the derivative by the anisotropy. */
static double bore_adjoint(psc_exact *e, const psc_layer *layer, size_t well, psc_layer *by) {
  bore *b = &e->bores[well];
  for (size_t n = 0; b->cylinder && n < e->points; n++) {
    const psc_complex by_z =
        e->by_log_walls[well * e->points + n] * e->wall_slopes[well * e->points + n];
    e->by_q[b->zone * e->points + n] += by_z * b->radius.length;
    b->by_log_radius += creal(by_z * e->q[b->zone * e->points + n]) * b->radius.length;
  }
  if (layer->skin[well] < 0) by->skin[well] -= b->by_log_radius;
  return b->by_log_radius * b->radius.slope;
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
  for (size_t k = 0; k < network->used_count; k++) e->bores[network->used[k]].by_log_radius = 0;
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
