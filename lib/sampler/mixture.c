#include <permscope/sampler/mixture.h>

#include <gsl/gsl_sf_gamma.h>
#include <lapacke.h>
#include <math.h>

static const double DEGREES = 6;
/* In a fit, what a component was counts as this many points for each dimension. */
static const double INERTIA = 1.5;
/* No component's weight falls below about this, so a small mode is still proposed. */
static const double LEAST_WEIGHT = 0.02;

/* The sums of a fit, by component. */
typedef struct {
  double *offsets, *squares;
  double shares[PSC_MOST_COMPONENTS], precisions[PSC_MOST_COMPONENTS];
} moments;

psc_status psc_mixture_new(psc_scope *scope, size_t dimension, psc_mixture *mixture) {
  *mixture = (psc_mixture){.dimension = dimension, .scale = 0.5, .step = 0.5};
  PSC_NEW(scope, mixture->weights, PSC_MOST_COMPONENTS);
  PSC_NEW(scope, mixture->centres, PSC_MOST_COMPONENTS * dimension);
  PSC_NEW(scope, mixture->roots, PSC_MOST_COMPONENTS * dimension * dimension);
  PSC_NEW(scope, mixture->work, (PSC_MOST_COMPONENTS + 1) * dimension * (dimension + 1));
  return PSC_OK;
}

static double *centre_of(const psc_mixture *m, size_t k) {
  return m->centres + k * m->dimension;
}

static double *root_of(const psc_mixture *m, size_t k) {
  return m->roots + k * m->dimension * m->dimension;
}

void psc_mixture_add(psc_mixture *m, double weight, const double *centre, const double *root) {
  m->weights[m->count] = weight;
  psc_copy(m->dimension, centre, centre_of(m, m->count));
  psc_copy(m->dimension * m->dimension, root, root_of(m, m->count++));
}

void psc_mixture_finish(psc_mixture *m) {
  const double n = (double)m->dimension;
  const double shared =
      gsl_sf_lngamma((DEGREES + n) / 2) - gsl_sf_lngamma(DEGREES / 2) - n / 2 * log(DEGREES / 2);
  psc_scale(m->count, 1 / psc_sum(m->count, m->weights), m->weights);
  for (size_t k = 0; k < m->count; k++) {
    m->log_constants[k] = shared + log(m->weights[k]);
    for (size_t i = 0; i < m->dimension; i++)
      m->log_constants[k] += log(root_of(m, k)[i * m->dimension + i]);
  }
}

void psc_mixture_copy(const psc_mixture *from, psc_mixture *to) {
  to->count = 0;
  to->scale = from->scale;
  to->step = from->step;
  for (size_t k = 0; k < from->count; k++)
    psc_mixture_add(to, from->weights[k], centre_of(from, k), root_of(from, k));
  psc_mixture_finish(to);
}

/* Mahalanobis's, squared. */
static double distance_to(const psc_mixture *m, size_t k, const double *point) {
  const size_t n = m->dimension;
  const double *root = root_of(m, k), *centre = centre_of(m, k);
  double square = 0;
  for (size_t j = 0; j < n; j++) {
    double whitened = 0;
    for (size_t i = j; i < n; i++) whitened += root[i * n + j] * (point[i] - centre[i]);
    square += whitened * whitened;
  }
  return square;
}

psc_membership psc_mixture_membership(const psc_mixture *m, const double *point) {
  psc_membership of = {0};
  double highest = -INFINITY, sum = 0;
  for (size_t k = 0; k < m->count; k++) {
    of.distances[k] = distance_to(m, k, point);
    of.shares[k] = m->log_constants[k] -
                   (DEGREES + (double)m->dimension) / 2 * log1p(of.distances[k] / DEGREES);
    highest = fmax(highest, of.shares[k]);
  }
  for (size_t k = 0; k < m->count; k++) sum += of.shares[k] = exp(of.shares[k] - highest);
  for (size_t k = 0; k < m->count; k++) of.shares[k] /= sum;
  of.log_density = highest + log(sum);
  return of;
}

double psc_mixture_log_density(const psc_mixture *m, const double *point) {
  return psc_mixture_membership(m, point).log_density;
}

void psc_unwhiten(size_t n, const double *root, double *values) {
  for (size_t j = n; j-- > 0;) {
    for (size_t i = j + 1; i < n; i++) values[j] -= root[i * n + j] * values[i];
    values[j] /= root[j * n + j];
  }
}

/* A normal vector with the scale matrix of a component, times `size`. */
static void draw_offset(const psc_mixture *m, size_t k, psc_random *random, double size,
                        double *offset) {
  psc_normals(random, m->dimension, offset);
  psc_scale(m->dimension, size, offset);
  psc_unwhiten(m->dimension, root_of(m, k), offset);
}

void psc_mixture_draw(const psc_mixture *m, psc_random *random, double *point) {
  const size_t k = psc_choose(random, m->count, m->weights);
  draw_offset(m, k, random, sqrt(DEGREES / psc_chi_squared(random, DEGREES)), point);
  psc_axpy(m->dimension, 1, centre_of(m, k), point);
}

/* The component and its variance are drawn given the point, and the normal that remains is kept. */
void psc_mixture_move(const psc_mixture *m, psc_random *random, const double *from, double *to) {
  const psc_membership of = psc_mixture_membership(m, from);
  const size_t k = psc_choose(random, m->count, of.shares);
  const double variance =
      (DEGREES + of.distances[k]) / psc_chi_squared(random, DEGREES + (double)m->dimension);
  /* Some moves are short, for where the posterior is narrower than usual. */
  const double beta = fmin(2 * m->scale * psc_uniform(random), 1), kept = sqrt(1 - beta * beta);

  draw_offset(m, k, random, beta * sqrt(variance), to);
  psc_axpy(m->dimension, kept, from, to);
  psc_axpy(m->dimension, 1 - kept, centre_of(m, k), to);
}

void psc_mixture_split(psc_mixture *m, psc_random *random) {
  size_t heaviest = 0;
  for (size_t k = 1; k < m->count; k++)
    if (m->weights[k] > m->weights[heaviest]) heaviest = k;
  m->weights[heaviest] /= 2;
  psc_mixture_add(m, m->weights[heaviest], centre_of(m, heaviest), root_of(m, heaviest));

  draw_offset(m, heaviest, random, 1 / sqrt((double)m->dimension), m->work);
  psc_axpy(m->dimension, 1, m->work, centre_of(m, heaviest));
  psc_axpy(m->dimension, -1, m->work, centre_of(m, m->count - 1));
  psc_mixture_finish(m);
}

/* Offsets are from the present centre, which keeps the digits of a narrow component. */
static void add_point(const psc_mixture *m, const double *point, double worth, moments *sums) {
  const size_t n = m->dimension;
  const psc_membership of = psc_mixture_membership(m, point);
  for (size_t k = 0; k < m->count; k++) {
    const double *centre = centre_of(m, k), share = worth * of.shares[k];
    const double precision = share * (DEGREES + (double)n) / (DEGREES + of.distances[k]);
    sums->shares[k] += share;
    sums->precisions[k] += precision;
    for (size_t i = 0; i < n; i++) {
      const double weighted = precision * (point[i] - centre[i]);
      double *row = sums->squares + (k * n + i) * n;
      sums->offsets[k * n + i] += weighted;
      for (size_t j = 0; j <= i; j++) row[j] += weighted * (point[j] - centre[j]);
    }
  }
}

/* A lower triangle by rows is LAPACK's upper one. */
static void fit_component(psc_mixture *m, size_t k, const moments *sums, double *matrix) {
  const size_t n = m->dimension;
  const int size = (int)n;
  const double inertia = INERTIA * (double)n, total = sums->precisions[k] + inertia;
  const double *offset = sums->offsets + k * n, *squares = sums->squares + k * n * n;
  psc_copy(n * n, root_of(m, k), matrix);
  if (LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) != 0) return;

  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      matrix[i * n + j] =
          (inertia * matrix[i * n + j] + squares[i * n + j] - offset[i] * offset[j] / total) /
          total;
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) != 0 ||
      LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) != 0 ||
      LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) != 0)
    return;
  psc_copy(n * n, matrix, root_of(m, k));
  psc_axpy(n, 1 / total, offset, centre_of(m, k));
}

void psc_mixture_fit(psc_mixture *m, const double *points, size_t count, double effective) {
  const size_t n = m->dimension;
  moments sums = {.offsets = m->work + n * n, .squares = m->work + n * n + m->count * n};
  psc_zero(m->count * n * (n + 1), sums.offsets);
  for (size_t p = 0; p < count; p++) add_point(m, points + p * n, effective / (double)count, &sums);

  for (size_t k = 0; k < m->count; k++) {
    fit_component(m, k, &sums, m->work);
    m->weights[k] = sums.shares[k] / effective + LEAST_WEIGHT;
  }
  psc_mixture_finish(m);
}
