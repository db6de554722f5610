#include <permscope/sampler/transport.h>

#include <math.h>

typedef struct {
  double value, slope;
} tangent;

static inline tangent tangent_at(const psc_factor *factor, const double *point) {
  if (factor->shape == PSC_CONSTANT_FACTOR) return (tangent){1, 0};
  const double d = point[factor->entry] - factor->knot;
  if (factor->shape == PSC_LINE_FACTOR) return (tangent){d, 1};
  const double square = factor->width * factor->width, corner = sqrt(d * d + square);
  if (factor->shape == PSC_CORNER_FACTOR) return (tangent){corner, d / corner};
  return (tangent){d / corner, square / (corner * corner * corner)};
}

double psc_factor_value(const psc_factor *factor, const double *point) {
  return tangent_at(factor, point).value;
}

typedef struct {
  double shift, scale, size;
} row_sums;

static void add_term(const psc_map_term *term, const double *point, row_sums *sums) {
  *(term->scales ? &sums->scale : &sums->shift) += term->coefficient *
                                                   tangent_at(&term->factors[0], point).value *
                                                   tangent_at(&term->factors[1], point).value;
}

/* Of the entries after the row's own. */
static double linear_part(const psc_transport *map, const double *root, size_t row,
                          const double *point) {
  const size_t n = map->dimension;
  double sum = 0;
  for (size_t i = row + 1; i < n; i++) sum += root[i * n + row] * (point[i] - map->centre[i]);
  return sum;
}

double psc_transport_predict(const psc_transport *map, size_t row, const double *point) {
  return map->centre[row] - linear_part(map, map->straight_root, row, point) /
                                map->straight_root[row * map->dimension + row];
}

/* The terms of one row. */
typedef struct {
  size_t first, end;
} span;

static span terms_before(const psc_transport *map, size_t row, span next) {
  span own = {next.first, next.first};
  while (own.first > 0 && map->terms[own.first - 1].row == row) own.first--;
  return own;
}

static span terms_after(const psc_transport *map, size_t row, span last) {
  span own = {last.end, last.end};
  while (own.end < map->term_count && map->terms[own.end].row == row) own.end++;
  return own;
}

/* May leave the row's prediction in its entry. */
static row_sums sum_terms(const psc_transport *map, size_t row, span terms, double *point) {
  row_sums sums = {.size = 1};
  if (terms.first == terms.end) return sums;
  point[row] = psc_transport_predict(map, row, point);
  for (size_t t = terms.first; t < terms.end; t++) add_term(&map->terms[t], point, &sums);
  sums.size = exp(sums.scale);
  return sums;
}

static double whiten(const psc_transport *map, double *values) {
  const size_t n = map->dimension;
  double scales = 0;
  span terms = {.first = map->term_count};
  for (size_t j = 0; j < n; j++) {
    const double own = map->root[j * n + j] * (values[j] - map->centre[j]);
    terms = terms_before(map, j, terms);
    const row_sums sums = sum_terms(map, j, terms, values);
    values[j] = (own + linear_part(map, map->root, j, values) - sums.shift) / sums.size;
    scales += sums.scale;
  }
  return scales;
}

static double unwhiten(const psc_transport *map, double *values) {
  const size_t n = map->dimension;
  double scales = 0;
  span terms = {0};
  for (size_t j = n; j-- > 0;) {
    const double whitened = values[j];
    terms = terms_after(map, j, terms);
    const row_sums sums = sum_terms(map, j, terms, values);
    const double own = whitened * sums.size + sums.shift - linear_part(map, map->root, j, values);
    values[j] = map->centre[j] + own / map->root[j * n + j];
    scales += sums.scale;
  }
  return scales;
}

static void add_term_adjoint(const psc_map_term *term, const double *point, row_sums by,
                             double *gradient) {
  const tangent a = tangent_at(&term->factors[0], point), b = tangent_at(&term->factors[1], point);
  const double weight = term->coefficient * (term->scales ? by.scale : by.shift);
  gradient[term->factors[0].entry] += weight * a.slope * b.value;
  gradient[term->factors[1].entry] += weight * a.value * b.slope;
}

static void adjoint(const psc_transport *map, double *point, const double *whitened,
                    double *gradient) {
  const size_t n = map->dimension;
  span terms = {.first = map->term_count};
  for (size_t j = 0; j < n; j++) {
    const double by_shift = gradient[j] / map->root[j * n + j];
    terms = terms_before(map, j, terms);
    const double by_whitened = by_shift * sum_terms(map, j, terms, point).size;
    const row_sums by = {.shift = by_shift, .scale = by_whitened * whitened[j] - 1};

    gradient[j] = 0;
    for (size_t t = terms.first; t < terms.end; t++)
      add_term_adjoint(&map->terms[t], point, by, gradient);
    const double by_prediction = gradient[j] / map->straight_root[j * n + j];
    for (size_t i = j + 1; i < n; i++)
      gradient[i] -=
          by_shift * map->root[i * n + j] + by_prediction * map->straight_root[i * n + j];
    gradient[j] = by_whitened;
  }
}

static double *by_rows(const psc_transport *map, const double *values, size_t vector) {
  double *ordered = map->work + vector * map->dimension;
  for (size_t j = 0; j < map->dimension; j++) ordered[j] = values[map->order[j]];
  return ordered;
}

/* From the first vector of the work space. */
static void by_entries(const psc_transport *map, double *values) {
  for (size_t j = 0; j < map->dimension; j++) values[map->order[j]] = map->work[j];
}

double psc_transport_whiten(const psc_transport *map, double *values) {
  const double scales = whiten(map, by_rows(map, values, 0));
  by_entries(map, values);
  return scales;
}

double psc_transport_unwhiten(const psc_transport *map, double *values) {
  const double scales = unwhiten(map, by_rows(map, values, 0));
  by_entries(map, values);
  return scales;
}

void psc_transport_adjoint(const psc_transport *map, const double *point, const double *whitened,
                           double *gradient) {
  adjoint(map, by_rows(map, point, 1), by_rows(map, whitened, 2), by_rows(map, gradient, 0));
  by_entries(map, gradient);
}
