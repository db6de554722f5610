/* All regressions come from one matrix of cross products, by the sweep operator (Goodnight, 1979).
 * Its columns are the entries, then a constant, then the terms that are on offer. */
#include <permscope/linalg.h>
#include <permscope/sampler/transport_fit.h>

#include <math.h>

/* Terms are offered in the entries that the others determine best: corners in so many, products of
 * so many, and the like of the predictions of so many. The first few are also paired with corners.
 */
enum { CORNERED = 12, PAIRED = 8, PREDICTED = 5, LEADING = 3, KNOTS = 7 };
enum {
  MOST_OFFERED = CORNERED * KNOTS + PAIRED * (PAIRED + 1) / 2 + PREDICTED * (KNOTS + PREDICTED) +
                 LEADING * (LEADING - 1) * KNOTS
};
/* A row's shifts and its scales each have a constant besides these. */
enum { MOST_SCALES = 3, MOST_SHIFTS = PSC_MOST_TERMS_A_ROW - MOST_SCALES - 2, SCORING_STEPS = 6 };
/* In sds of an entry. */
static const double KNOT_SPACING = 0.6, CORNER_WIDTH = 0.25, SIGMOID_WIDTH = 2;
/* In nats of likelihood: what a term must gain. Chance gives the best of hundreds about 4. */
static const double SHIFT_PENALTY = 6, SCALE_PENALTY = 4;
/* A column of which the regression leaves a smaller share is taken to add nothing. */
static const double DEPENDENT = 1e-10;

struct psc_transport_fit {
  size_t dimension;
  psc_map_term *columns;
  double *values;             /* [column][point], times the root of the point's worth */
  double *products, *trial;   /* swept by the later entries; and by a row's terms too */
  double *squares;            /* by column, before any sweep */
  double *sds, *inflations;   /* by entry */
  double *sigmoids, *surplus; /* [entry][point], less their means; a row's squared residuals */
  double *predictions;        /* [point][entry] */
  size_t *ranked;
  /* In a fit: */
  psc_cloud cloud;
  size_t count, shared; /* columns; and those before the ones that are each for one row */
  double worth;
};

psc_status psc_transport_fit_new(psc_scope *scope, size_t dimension, size_t most_points,
                                 psc_transport_fit **fit) {
  const size_t columns = dimension + 1 + MOST_OFFERED;
  psc_transport_fit *f;
  PSC_NEW(scope, f, 1);
  *f = (psc_transport_fit){.dimension = dimension};
  PSC_NEW(scope, f->columns, columns);
  PSC_NEW(scope, f->values, columns * most_points);
  PSC_NEW(scope, f->products, columns * columns);
  PSC_NEW(scope, f->trial, columns * columns);
  PSC_NEW(scope, f->squares, columns);
  PSC_NEW(scope, f->sds, dimension);
  PSC_NEW(scope, f->inflations, dimension);
  PSC_NEW(scope, f->sigmoids, dimension * most_points);
  PSC_NEW(scope, f->predictions, dimension * most_points);
  PSC_NEW(scope, f->surplus, most_points);
  PSC_NEW(scope, f->ranked, dimension);
  *fit = f;
  return PSC_OK;
}

static const double *point_of(const psc_transport_fit *f, size_t p) {
  return f->cloud.points + p * f->dimension;
}

/* By falling variance inflation, which is large for the entries that make up a ridge. */
static void rank_entries(psc_transport_fit *f, const psc_transport *map) {
  const size_t n = f->dimension;
  for (size_t i = 0; i < n; i++) {
    double square = 0;
    for (size_t p = 0; p < f->cloud.count; p++)
      square += f->cloud.worths[p] * pow(point_of(f, p)[i] - map->centre[i], 2);
    f->sds[i] = sqrt(square / f->worth);
    f->inflations[i] = square * psc_dot(i + 1, map->root + i * n, map->root + i * n);

    size_t place = i;
    for (; place > 0 && f->inflations[f->ranked[place - 1]] < f->inflations[i]; place--)
      f->ranked[place] = f->ranked[place - 1];
    f->ranked[place] = i;
  }
}

static psc_factor line(const psc_transport *map, size_t entry) {
  return (psc_factor){PSC_LINE_FACTOR, entry, map->centre[entry], 0};
}

static psc_factor sigmoid(const psc_transport_fit *f, const psc_transport *map, size_t entry) {
  return (psc_factor){PSC_SIGMOID_FACTOR, entry, map->centre[entry], SIGMOID_WIDTH * f->sds[entry]};
}

/* A column's `row` is its first entry. */
static void offer(psc_transport_fit *f, psc_factor a, psc_factor b) {
  const size_t first = b.shape == PSC_CONSTANT_FACTOR ? a.entry : psc_min(a.entry, b.entry);
  f->columns[f->count++] = (psc_map_term){.row = first, .factors = {a, b}};
}

static void offer_corners(psc_transport_fit *f, const psc_transport *map, size_t entry,
                          psc_factor other) {
  for (size_t k = 0; k < KNOTS; k++) {
    const double sd = f->sds[entry], place = KNOT_SPACING * ((double)k - (KNOTS - 1) / 2.0);
    offer(
        f,
        (psc_factor){PSC_CORNER_FACTOR, entry, map->centre[entry] + place * sd, CORNER_WIDTH * sd},
        other);
  }
}

static void list_columns(psc_transport_fit *f, const psc_transport *map) {
  const size_t n = f->dimension, *ranked = f->ranked;
  const psc_factor one = {.shape = PSC_CONSTANT_FACTOR};
  f->count = 0;
  for (size_t i = 0; i < n; i++) offer(f, line(map, i), one);
  offer(f, one, one);
  for (size_t a = 0; a < psc_min(n, CORNERED); a++) {
    if (ranked[a] == 0) continue;
    offer_corners(f, map, ranked[a], one);
    for (size_t b = 0; a < PAIRED && b <= a; b++)
      if (ranked[b] > 0) offer(f, line(map, ranked[a]), line(map, ranked[b]));
    for (size_t b = 0; a < LEADING && b < psc_min(n, LEADING); b++)
      if (b != a && ranked[b] > 0) offer_corners(f, map, ranked[a], line(map, ranked[b]));
  }

  f->shared = f->count;
  for (size_t a = 0; a < psc_min(n, PREDICTED); a++) {
    offer_corners(f, map, ranked[a], one);
    for (size_t b = 0; b < psc_min(n, PREDICTED); b++)
      if (ranked[b] >= ranked[a]) offer(f, line(map, ranked[a]), line(map, ranked[b]));
  }
}

static bool serves(const psc_transport_fit *f, size_t column, size_t row) {
  return column < f->shared ? f->columns[column].row > row : f->columns[column].row == row;
}

static void tabulate_column(const psc_transport_fit *f, size_t column) {
  const psc_map_term *term = &f->columns[column];
  double *values = f->values + column * f->cloud.count;
  for (size_t p = 0; p < f->cloud.count; p++) values[p] = sqrt(f->cloud.worths[p]);
  for (const psc_factor *factor = term->factors; factor < term->factors + 2; factor++) {
    const bool predicted = column >= f->shared && factor->entry == term->row;
    const double *points = predicted ? f->predictions : f->cloud.points;
    for (size_t p = 0; factor->shape != PSC_CONSTANT_FACTOR && p < f->cloud.count; p++)
      values[p] *= psc_factor_value(factor, points + p * f->dimension);
  }
}

static void tabulate(psc_transport_fit *f, const psc_transport *map) {
  const size_t points = f->cloud.count;
  for (size_t p = 0; p < points; p++)
    for (const size_t *i = f->ranked; i < f->ranked + psc_min(f->dimension, PREDICTED); i++)
      f->predictions[p * f->dimension + *i] = psc_transport_predict(map, *i, point_of(f, p));
  for (size_t c = 0; c < f->count; c++) tabulate_column(f, c);
  psc_gemm(PSC_NT, f->count, f->count, points, 1, f->values, f->values, 0, f->products);
  for (size_t c = 0; c < f->count; c++) f->squares[c] = f->products[c * f->count + c];

  for (size_t i = 0; i < f->dimension; i++) {
    const psc_factor factor = sigmoid(f, map, i);
    double *row = f->sigmoids + i * points;
    for (size_t p = 0; p < points; p++) row[p] = psc_factor_value(&factor, point_of(f, p));
    const double mean = psc_dot(points, row, f->cloud.worths) / f->worth;
    for (size_t p = 0; p < points; p++) row[p] -= mean;
  }
}

static bool is_independent(const psc_transport_fit *f, const double *matrix, size_t column) {
  return matrix[column * f->count + column] > DEPENDENT * f->squares[column];
}

/* Afterwards row k holds its coefficient in the regression of each column not yet swept. Among
 * those, the matrix holds the cross products of the residuals. */
static void sweep(size_t size, double *matrix, size_t k) {
  double *pivot = matrix + k * size;
  psc_scale(size, 1 / pivot[k], pivot);
  for (size_t i = 0; i < size; i++)
    if (i != k) psc_axpy(size, -matrix[i * size + k], pivot, matrix + i * size);
}

/* Of one entry on those after it. */
typedef struct {
  size_t row, count, chosen[MOST_SHIFTS];
  const double *swept;
  double freedom; /* the points' worth, less the coefficients */
} regression;

static bool is_chosen(const regression *r, size_t column) {
  for (size_t k = 0; k < r->count; k++)
    if (r->chosen[k] == column) return true;
  return false;
}

static bool choose_shift(psc_transport_fit *f, regression *r) {
  const size_t size = f->count;
  const double *own = r->swept + r->row * size;
  size_t best = 0;
  double most = 0;
  for (size_t c = f->dimension + 1; c < size; c++) {
    if (!serves(f, c, r->row) || is_chosen(r, c) || !is_independent(f, r->swept, c)) continue;
    const double explained = own[c] * own[c] / (r->swept[c * size + c] * own[r->row]);
    if (explained > most) best = c;
    most = fmax(most, explained);
  }
  if (!(-(r->freedom - 2) / 2 * log1p(-most) > SHIFT_PENALTY) ||
      own[r->row] * (1 - most) < DEPENDENT * f->squares[r->row])
    return false;

  if (r->count == 0) psc_copy(size * size, f->products, f->trial);
  sweep(size, f->trial, best);
  r->swept = f->trial;
  r->chosen[r->count++] = best;
  r->freedom--;
  return true;
}

static double coefficient_of(const psc_transport_fit *f, const regression *r, size_t column) {
  return r->swept[column * f->count + r->row];
}

static void square_residuals(const psc_transport_fit *f, const regression *r) {
  const size_t points = f->cloud.count;
  psc_copy(points, f->values + r->row * points, f->surplus);
  for (size_t c = r->row + 1; c < f->count; c++)
    if (c <= f->dimension || is_chosen(r, c))
      psc_axpy(points, -coefficient_of(f, r, c), f->values + c * points, f->surplus);
  for (size_t p = 0; p < points; p++) f->surplus[p] *= f->surplus[p];
}

/* The entry that best explains the residuals' sizes, or 0. The score test takes its variance from
 * the points, since the residuals may have heavy tails. */
static size_t choose_scale(const psc_transport_fit *f, size_t row) {
  const size_t points = f->cloud.count;
  const double variance = psc_sum(points, f->surplus) / f->worth;
  size_t best = 0;
  double most = SCALE_PENALTY;
  for (size_t i = row + 1; i < f->dimension; i++) {
    double score = 0, square = 0;
    for (size_t p = 0; p < points; p++) {
      const double part =
          (f->surplus[p] - variance * f->cloud.worths[p]) * f->sigmoids[i * points + p];
      score += part;
      square += part * part / f->cloud.worths[p];
    }
    if (!(score * score > 2 * square * most)) continue;
    most = score * score / (2 * square);
    best = i;
  }
  return best;
}

/* By Fisher's scoring. Divides the residuals by the scale that it finds. */
static double fit_scale(const psc_transport_fit *f, size_t entry) {
  const size_t points = f->cloud.count;
  const double *sigmoids = f->sigmoids + entry * points;
  double variance = 0, coefficient = 0;
  for (size_t p = 0; p < points; p++)
    variance += f->cloud.worths[p] * sigmoids[p] * sigmoids[p] / f->worth;
  for (size_t step = 0; step < SCORING_STEPS; step++) {
    const double mean = psc_dot(points, f->surplus, sigmoids) / psc_sum(points, f->surplus);
    const double change = mean / (3 * variance); /* a full step, with 2, can overshoot */
    for (size_t p = 0; p < points; p++) f->surplus[p] *= exp(-2 * change * sigmoids[p]);
    coefficient += change;
  }
  return coefficient;
}

static void add_term(psc_transport *map, psc_map_term term, size_t row, double coefficient) {
  term.row = row;
  term.coefficient = coefficient;
  map->terms[map->term_count++] = term;
}

/* Returns the constant that centres them. */
static double add_scales(const psc_transport_fit *f, size_t row, psc_transport *map) {
  double constant = 0;
  for (size_t k = 0; k < MOST_SCALES; k++) {
    const size_t entry = choose_scale(f, row);
    if (entry == 0) break;
    const psc_factor factor = sigmoid(f, map, entry);
    const double coefficient = fit_scale(f, entry);
    add_term(map, (psc_map_term){.scales = true, .factors = {factor}}, row, coefficient);
    constant += coefficient *
                (f->sigmoids[entry * f->cloud.count] - psc_factor_value(&factor, point_of(f, 0)));
  }
  return constant;
}

static void bend_row(psc_transport_fit *f, size_t row, psc_transport *map) {
  const size_t n = f->dimension, terms_before = map->term_count;
  regression r = {.row = row, .swept = f->products, .freedom = f->worth - (double)(n - row)};
  if (r.freedom < f->worth / 2) return;
  while (r.count < MOST_SHIFTS && choose_shift(f, &r)) continue;
  square_residuals(f, &r);
  const double log_scale = add_scales(f, row, map);
  if (r.count == 0 && map->term_count == terms_before) return;

  /* Points to come lie further from a regression than those that it was fitted to. */
  const double sd = sqrt(psc_sum(f->cloud.count, f->surplus) * f->worth) / r.freedom;
  const double diagonal = 1 / (sd * exp(log_scale));
  map->root[row * n + row] = diagonal;
  for (size_t c = row + 1; c < f->count; c++) {
    const double coefficient = diagonal * coefficient_of(f, &r, c);
    if (c < n)
      map->root[c * n + row] = -coefficient;
    else if (c == n || is_chosen(&r, c))
      add_term(map, f->columns[c], row, coefficient);
  }
}

void psc_transport_bend(psc_transport_fit *f, psc_cloud cloud, psc_transport *map) {
  f->cloud = cloud;
  f->worth = psc_sum(cloud.count, cloud.worths);
  if (f->worth < 2 * (double)f->dimension + SHIFT_PENALTY) return;
  rank_entries(f, map);
  list_columns(f, map);
  tabulate(f, map);
  for (size_t later = f->dimension; later > 0; later--) {
    sweep(f->count, f->products, later);
    if (!is_independent(f, f->products, later - 1)) return;
    bend_row(f, later - 1, map);
  }
}
