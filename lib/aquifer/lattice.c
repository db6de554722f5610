/* The transfers of a uniform aquifer on the grid, continued outward until it passes for unbounded.
 * They separate by axis, so two small eigenproblems give the whole spectrum, which is then spread
 * over a few nodes by Lagrange's interpolation in ln lambda. */
#include "layer.h"

#include <lapacke.h>
#include <math.h>

/* The grid is continued by cells that grow this fast, to the larger of these multiples of its core
 * and of itself. */
static const double GROWTH = 1.25, CORES_AWAY = 100, MESHES_AWAY = 2;
/* The drawdown must fall by this many e-folds on its way there. */
static const double FOLDS = 7;
static const double SPACING = 0.35;
/* An unknown anisotropy is covered this far to each side of its prior's mean, in its logarithm. */
static const double ANISOTROPY_REACH = 4;
enum { ORDER = 6, DEGREES = 11 };

/* One axis's modes, with heads of 0 at its ends, and their values at the wells. */
typedef struct {
  size_t count;
  double *values;
  double *at_wells; /* [well][mode] */
} spectrum;

static size_t cells_to_reach(double width, double distance) {
  return (size_t)ceil(log1p(distance * (GROWTH - 1) / (width * GROWTH)) / log(GROWTH));
}

static psc_status extend(psc_scope *scope, const psc_axis *axis, double distance, psc_axis *longer,
                         size_t *before) {
  *before = cells_to_reach(axis->widths[0], distance);
  const size_t after = cells_to_reach(axis->widths[axis->n - 1], distance);
  *longer = (psc_axis){.n = *before + axis->n + after};
  PSC_NEW(scope, longer->widths, longer->n);
  psc_copy(axis->n, axis->widths, longer->widths + *before);
  for (size_t i = *before; i-- > 0;) longer->widths[i] = GROWTH * longer->widths[i + 1];
  for (size_t i = *before + axis->n; i < longer->n; i++)
    longer->widths[i] = GROWTH * longer->widths[i - 1];
  return PSC_OK;
}

static psc_status find_modes(psc_scope *scope, const psc_axis *axis, double distance, size_t wells,
                             const double *positions, spectrum *modes) {
  psc_axis longer;
  size_t before;
  PSC_TRY(extend(scope, axis, distance, &longer, &before));
  const size_t n = modes->count = longer.n - 1;
  double *vectors, *mass;
  PSC_NEW(scope, vectors, n * n);
  PSC_NEW(scope, mass, n * n);
  PSC_NEW(scope, modes->values, n);
  PSC_NEW(scope, modes->at_wells, wells * n);

  for (size_t i = 0; i < n; i++) {
    const double left = longer.widths[i], right = longer.widths[i + 1];
    vectors[i * n + i] = 1 / left + 1 / right;
    mass[i * n + i] = (left + right) / 3;
    if (i + 1 == n) continue;
    vectors[i * n + i + 1] = -1 / right;
    mass[i * n + i + 1] = right / 6;
  }
  const int info = LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', (int)n, vectors, (int)n, mass,
                                  (int)n, modes->values);
  if (info != 0 || !(modes->values[0] > 0))
    return PSC_FAIL(scope, "the cells differ too much in size; use less padding or less growth");

  for (size_t w = 0; w < wells; w++) {
    size_t cell;
    double through;
    psc_axis_locate(axis, positions[w], &cell, &through);
    for (size_t k = 0; k < n; k++) {
      const double *ends = vectors + k * n + before + cell - 1;
      modes->at_wells[w * n + k] = (1 - through) * ends[0] + through * ends[1];
    }
  }
  return PSC_OK;
}

/* The first of the nodes around `position`, in spacings from node 0, and their weights. */
static size_t interpolate(double position, double weights[ORDER]) {
  const size_t first = (size_t)position - (ORDER / 2 - 1);
  for (size_t k = 0; k < ORDER; k++) {
    double above = 1, below = 1;
    for (size_t other = 0; other < ORDER; other++) {
      if (other == k) continue;
      above *= position - (double)(first + other);
      below *= (double)k - (double)other;
    }
    weights[k] = above / below;
  }
  return first;
}

typedef struct {
  const psc_lattice *lattice;
  size_t pairs;
  spectrum x, y;
  double *in_x, *in_y;      /* [mode][pair]: the product of the mode's values at the two wells */
  double *spread, *partial; /* for one mode along y: [mode along x][node], and [pair][node] */
} spreader;

static psc_status pair_up(psc_scope *scope, const psc_network *network, const spectrum *modes,
                          double **products) {
  PSC_NEW(scope, *products, modes->count * network->pair_count);
  for (size_t k = 0; k < modes->count; k++)
    for (size_t pair = 0; pair < network->pair_count; pair++)
      (*products)[k * network->pair_count + pair] =
          modes->at_wells[network->source[pair] * modes->count + k] *
          modes->at_wells[network->point[pair] * modes->count + k];
  return PSC_OK;
}

static void spread_modes(const spreader *s, double log_anisotropy, double *weights) {
  const size_t nodes = s->lattice->node_count;
  const double stretch = exp(log_anisotropy / 2);
  psc_zero(s->pairs * nodes, weights);
  for (size_t j = 0; j < s->y.count; j++) {
    psc_zero(s->x.count * nodes, s->spread);
    for (size_t i = 0; i < s->x.count; i++) {
      const double lambda = s->x.values[i] * stretch + s->y.values[j] / stretch;
      double shares[ORDER];
      const size_t first = interpolate(log(lambda / *s->lattice->nodes) / SPACING, shares);
      for (size_t k = 0; k < ORDER; k++) s->spread[i * nodes + first + k] = shares[k] / lambda;
    }

    psc_gemm(PSC_TN, s->pairs, nodes, s->x.count, 1, s->in_x, s->spread, 0, s->partial);
    for (size_t pair = 0; pair < s->pairs; pair++)
      psc_axpy(nodes, s->in_y[j * s->pairs + pair], s->partial + pair * nodes,
               weights + pair * nodes);
  }
}

static psc_status lay_nodes(psc_scope *scope, const spectrum *x, const spectrum *y,
                            psc_lattice *lattice) {
  const double margin =
      exp(fmax(fabs(lattice->low), fabs(lattice->high)) / 2 + SPACING * ORDER / 2);
  const double lowest = (x->values[0] + y->values[0]) / margin;
  const double highest = (x->values[x->count - 1] + y->values[y->count - 1]) * margin;
  lattice->node_count = 2 + (size_t)(log(highest / lowest) / SPACING);
  PSC_NEW(scope, lattice->nodes, lattice->node_count);
  for (size_t l = 0; l < lattice->node_count; l++)
    lattice->nodes[l] = lowest * exp(SPACING * (double)l);
  return PSC_OK;
}

static double span_of(const psc_axis *axis) {
  return fmax(CORES_AWAY * (psc_core_high(axis) - psc_core_low(axis)),
              MESHES_AWAY * (axis->edges[axis->n] - axis->edges[0]));
}

psc_status psc_lattice_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                           psc_lattice *lattice) {
  const psc_scalar_prior *anisotropy = &problem->scalar_priors[PSC_LOG_ANISOTROPY];
  const bool unknown = psc_scalar_prior_dimension(anisotropy) > 0;
  const double centre = anisotropy->count ? *anisotropy->mean : 0,
               reach = unknown ? ANISOTROPY_REACH : 0;
  const double distance = fmax(span_of(&problem->mesh.x), span_of(&problem->mesh.y));
  *lattice = (psc_lattice){.floor = pow(FOLDS / distance, 2) * exp((fabs(centre) + reach) / 2),
                           .degrees = unknown ? DEGREES : 1,
                           .low = centre - reach,
                           .high = centre + reach};

  psc_scope *passing = psc_scope_child(scope);
  PSC_NEED(passing);
  spreader s = {.lattice = lattice, .pairs = network->pair_count};
  PSC_TRY(find_modes(passing, &problem->mesh.x, distance, problem->point_count, problem->x, &s.x));
  PSC_TRY(find_modes(passing, &problem->mesh.y, distance, problem->point_count, problem->y, &s.y));
  PSC_TRY(pair_up(passing, network, &s.x, &s.in_x));
  PSC_TRY(pair_up(passing, network, &s.y, &s.in_y));
  PSC_TRY(lay_nodes(scope, &s.x, &s.y, lattice));

  const size_t size = s.pairs * lattice->node_count;
  double *sample;
  PSC_NEW(passing, s.spread, s.x.count * lattice->node_count);
  PSC_NEW(passing, s.partial, size);
  PSC_NEW(passing, sample, size);
  PSC_NEW(scope, lattice->weights, lattice->degrees * size);
  const double degrees = (double)lattice->degrees;
  for (size_t k = 0; k < lattice->degrees; k++) {
    const double angle = M_PI * ((double)k + 0.5) / degrees;
    spread_modes(&s, centre + reach * cos(angle), sample);
    for (size_t d = 0; d < lattice->degrees; d++)
      psc_axpy(size, (d ? 2 : 1) / degrees * cos((double)d * angle), sample,
               lattice->weights + d * size);
  }

  psc_scope_free(passing);
  return PSC_OK;
}

void psc_lattice_weights(const psc_lattice *lattice, size_t pairs, double log_anisotropy,
                         double *weights, double *slopes) {
  const size_t size = pairs * lattice->node_count;
  psc_copy(size, lattice->weights, weights);
  psc_zero(size, slopes);
  if (lattice->degrees == 1) return;

  const double reach = (lattice->high - lattice->low) / 2,
               x = (log_anisotropy - lattice->low) / reach - 1;
  double value[DEGREES] = {1, x}, slope[DEGREES] = {0, 1};
  for (size_t d = 2; d < DEGREES; d++) {
    value[d] = 2 * x * value[d - 1] - value[d - 2];
    slope[d] = 2 * value[d - 1] + 2 * x * slope[d - 1] - slope[d - 2];
  }
  psc_add_rows(DEGREES - 1, size, 1, lattice->weights + size, value + 1, weights);
  psc_add_rows(DEGREES, size, 1 / reach, lattice->weights, slope, slopes);
}
