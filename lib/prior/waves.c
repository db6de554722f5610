/* The eigenvectors of the Laplacian, by finite volumes along each axis. Every Matern field is a sum
 * of them, as it solves a stochastic PDE in that operator (Lindgren, Rue and Lindstrom 2011). */
#include <permscope/prior/field.h>

#include <math.h>

/* The ends of an axis reflect the waves, which would raise the variance near them. So ghost cells,
 * each this much wider than the last, move the ends this many spans away from the core. */
static const double GHOST_GROWTH = 2, GHOST_SPANS = 3;
enum { MOST_GHOSTS = 24 };

typedef struct {
  size_t count, first; /* `first` is where the real cells start */
  double *widths;
} long_axis;

static size_t ghosts_needed(double width, double missing) {
  size_t ghosts = 0;
  for (; missing > 0 && ghosts < MOST_GHOSTS; ghosts++) {
    missing -= width;
    width *= GHOST_GROWTH;
  }
  return ghosts;
}

static psc_status lengthen(psc_scope *scope, const psc_axis *axis, double length,
                           long_axis *longer) {
  const size_t n = axis->n;
  const double low = psc_core_low(axis), high = psc_core_high(axis);
  const double reach = GHOST_SPANS * fmax(high - low, length);
  const size_t before = ghosts_needed(axis->widths[0], reach - (low - axis->edges[0]));
  const size_t after = ghosts_needed(axis->widths[n - 1], reach - (axis->edges[n] - high));
  *longer = (long_axis){.count = before + n + after, .first = before};
  PSC_NEW(scope, longer->widths, longer->count);

  psc_copy(n, axis->widths, longer->widths + before);
  for (size_t g = 0; g < before; g++)
    longer->widths[before - 1 - g] = axis->widths[0] * pow(GHOST_GROWTH, (double)g);
  for (size_t g = 0; g < after; g++)
    longer->widths[before + n + g] = axis->widths[n - 1] * pow(GHOST_GROWTH, (double)g);
  return PSC_OK;
}

/* Minus the Laplacian's matrix would have the longest waves last, so this is the Laplacian. */
static void fill_laplacian(const long_axis *longer, double *matrix) {
  const size_t n = longer->count;
  const double *widths = longer->widths;
  for (size_t i = 0; i + 1 < n; i++) {
    const double link = 2 / (widths[i] + widths[i + 1]);
    matrix[i * n + i] -= link / widths[i];
    matrix[(i + 1) * n + i + 1] -= link / widths[i + 1];
    matrix[i * n + i + 1] = matrix[(i + 1) * n + i] = link / sqrt(widths[i] * widths[i + 1]);
  }
}

typedef struct {
  size_t count;
  double *values, *squares; /* in the real cells, and of the wavenumbers */
} waves;

static psc_status find_waves(psc_scope *scope, const psc_axis *axis, double length, waves *found) {
  long_axis longer;
  double *vectors;
  PSC_TRY(lengthen(scope, axis, length, &longer));
  const size_t n = found->count = longer.count;
  PSC_NEW(scope, vectors, n * n);
  PSC_NEW(scope, found->squares, n);
  PSC_NEW(scope, found->values, n * axis->n);
  fill_laplacian(&longer, vectors);
  PSC_TRY(psc_eigen(scope, n, vectors, found->squares));

  for (size_t k = 0; k < n; k++) {
    const double *vector = vectors + k * n, sign = psc_leading_sign(vector);
    found->squares[k] = fmax(-found->squares[k], 0);
    for (size_t i = 0; i < axis->n; i++)
      found->values[k * axis->n + i] = sign * vector[longer.first + i] / sqrt(axis->widths[i]);
  }
  return PSC_OK;
}

/* The spectrum along one axis, the other being summed over. */
static double line_spectrum(double smoothness, double square) {
  return smoothness == 0 ? exp(-square / 2) : pow(1 + square / (2 * smoothness), -smoothness - 0.5);
}

static void level_variance(const psc_axis *axis, double smoothness, double length, waves *along) {
  for (size_t i = 0; i < axis->n; i++) {
    double variance = 0;
    for (size_t k = 0; k < along->count; k++)
      variance += line_spectrum(smoothness, along->squares[k] * length * length) *
                  pow(along->values[k * axis->n + i], 2);
    for (size_t k = 0; k < along->count; k++) along->values[k * axis->n + i] /= sqrt(variance);
  }
}

/* The (k L)^2 beyond which the share `cut` of the variance lies. */
static double highest_square(double smoothness, double cut) {
  return smoothness == 0 ? -2 * log(cut) : 2 * smoothness * expm1(-log(cut) / smoothness);
}

psc_status psc_modes_waves(psc_scope *scope, const psc_mesh *mesh, psc_wave_spec spec,
                           psc_modes *modes) {
  const psc_axis *axes[] = {&mesh->x, &mesh->y};
  waves along[2];
  for (size_t d = 0; d < 2; d++) {
    PSC_TRY(find_waves(scope, axes[d], spec.usual[d], &along[d]));
    if (spec.points) level_variance(axes[d], spec.smoothness, spec.usual[d], &along[d]);
  }
  *modes = (psc_modes){.in_x = along[0].values,
                       .in_y = along[1].values,
                       .squares = {along[0].squares, along[1].squares},
                       .smoothness = spec.smoothness};

  const double highest = highest_square(spec.smoothness, spec.cut);
  PSC_NEW(scope, modes->kept, along[1].count);
  for (size_t j = 0; j < along[1].count; j++) {
    const double room = highest - along[1].squares[j] * pow(spec.shortest[1], 2);
    for (size_t i = 0; i < along[0].count; i++)
      modes->kept[j] += along[0].squares[i] * pow(spec.shortest[0], 2) <= room;
    modes->count_y += modes->kept[j] > 0;
  }
  modes->count_x = modes->kept[0];
  return PSC_OK;
}
