#include <permscope/sampler/mixture_fit.h>
#include <permscope/sampler/transport_fit.h>

#include <gsl/gsl_sort_double.h>
#include <lapacke.h>
#include <math.h>

/* What a component was counts as this many points for each dimension. */
static const double INERTIA = 1.5;
/* No component's weight falls below about this, so a small mode is still proposed. */
static const double LEAST_WEIGHT = 0.02;
/* In nats of likelihood, when two maps are compared. */
static const double TERM_PENALTY = 2;
/* A point with a smaller share in a component is left out of its fit. */
static const double LEAST_SHARE = 0.01;

struct psc_mixture_fit {
  size_t dimension;
  psc_transport_fit *terms;
  psc_membership *memberships;
  double *offset, *squares, *matrix;
  size_t *ranked, *order;
  /* In a step: */
  const double *given;
  size_t count;
  double effective;
  /* Of one component's points: */
  double *points, *worths, *precisions;
};

psc_status psc_mixture_fit_new(psc_scope *scope, size_t dimension, size_t most_points,
                               psc_mixture_fit **fit) {
  psc_mixture_fit *f;
  PSC_NEW(scope, f, 1);
  f->dimension = dimension;
  PSC_NEW(scope, f->memberships, most_points);
  PSC_NEW(scope, f->ranked, dimension);
  PSC_NEW(scope, f->order, dimension);
  PSC_NEW(scope, f->offset, dimension);
  PSC_NEW(scope, f->squares, dimension * dimension);
  PSC_NEW(scope, f->matrix, dimension * dimension);
  PSC_NEW(scope, f->points, most_points * dimension);
  PSC_NEW(scope, f->worths, most_points);
  PSC_NEW(scope, f->precisions, most_points);
  *fit = f;
  return psc_transport_fit_new(scope, dimension, most_points, &f->terms);
}

static psc_cloud gather(const psc_mixture_fit *f, size_t k, const size_t *order) {
  const size_t n = f->dimension;
  size_t own = 0;
  for (size_t p = 0; p < f->count; p++) {
    const psc_membership *of = &f->memberships[p];
    if (!(of->shares[k] > LEAST_SHARE)) continue;
    for (size_t j = 0; j < n; j++) f->points[own * n + j] = f->given[p * n + order[j]];
    f->worths[own] = of->shares[k] * f->effective / (double)f->count;
    f->precisions[own] = f->worths[own] * (double)(PSC_STUDENT_DEGREES + n) /
                         (PSC_STUDENT_DEGREES + of->distances[k]);
    own++;
  }
  return (psc_cloud){own, f->points, f->worths};
}

/* Offsets are from the present centre, which keeps the digits of a narrow component. */
static void sum_moments(const psc_mixture_fit *f, size_t count, const double *centre) {
  const size_t n = f->dimension;
  psc_zero(n, f->offset);
  psc_zero(n * n, f->squares);
  for (size_t p = 0; p < count; p++) {
    const double *point = f->points + p * n;
    for (size_t i = 0; i < n; i++) {
      const double weighted = f->precisions[p] * (point[i] - centre[i]);
      f->offset[i] += weighted;
      for (size_t j = 0; j <= i; j++) f->squares[i * n + j] += weighted * (point[j] - centre[j]);
    }
  }
}

/* A lower triangle by rows is LAPACK's upper one. */
static bool root_of_inverse(int size, double *matrix) {
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) == 0 &&
         LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) == 0 &&
         LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) == 0;
}

/* A row should be a smooth function of the later ones. That is mostly so if the entries that the
 * data leave nearly to their prior come last. But a skin may run on where S has come to an end, and
 * then the order of the unknowns serves better. */
typedef enum { BY_ENTRY, BY_RISING_VARIANCE } ordering;

static void reorder(const psc_mixture_fit *f, ordering how, psc_transport *map) {
  const size_t n = f->dimension;
  const int size = (int)n;
  size_t *ranked = f->ranked;
  psc_copy(n * n, map->straight_root, f->squares);
  if (LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, f->squares, size) != 0) return;
  for (size_t j = 0; j < n; j++) ranked[map->order[j]] = j;
  if (how == BY_RISING_VARIANCE) gsl_sort_index(ranked, f->squares, n + 1, n);
  for (size_t i = 0; i < n; i++) {
    f->order[i] = map->order[ranked[i]];
    f->offset[i] = map->centre[ranked[i]];
    for (size_t j = 0; j <= i; j++)
      f->matrix[i * n + j] =
          f->squares[psc_max(ranked[i], ranked[j]) * n + psc_min(ranked[i], ranked[j])];
  }
  if (!root_of_inverse(size, f->matrix)) return;
  psc_copy(n * n, f->matrix, map->straight_root);
  psc_copy(n, f->offset, map->centre);
  for (size_t i = 0; i < n; i++) map->order[i] = f->order[i];
}

static void fit_straight(const psc_mixture_fit *f, size_t count, double *centre, double *root) {
  const size_t n = f->dimension;
  const int size = (int)n;
  const double inertia = INERTIA * (double)n, total = psc_sum(count, f->precisions) + inertia;
  double *matrix = f->matrix;
  sum_moments(f, count, centre);
  psc_copy(n * n, root, matrix);
  if (LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, matrix, size) != 0) return;

  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      matrix[i * n + j] = (inertia * matrix[i * n + j] + f->squares[i * n + j] -
                           f->offset[i] * f->offset[j] / total) /
                          total;
  if (!root_of_inverse(size, matrix)) return;
  psc_copy(n * n, matrix, root);
  psc_axpy(n, 1 / total, f->offset, centre);
}

static void straighten(psc_transport *map) {
  psc_copy(map->dimension * map->dimension, map->straight_root, map->root);
  map->term_count = 0;
}

/* Returns the log likelihood of the component's points under the map, less its terms' penalty. */
static double bend(const psc_mixture_fit *f, size_t k, ordering how, psc_transport *map) {
  const size_t n = f->dimension;
  reorder(f, how, map);
  straighten(map);
  const psc_cloud cloud = gather(f, k, map->order);
  psc_transport_bend(f->terms, cloud, map);

  double score = -TERM_PENALTY * (double)map->term_count, log_determinant = 0;
  for (size_t j = 0; j < n; j++) log_determinant += log(map->root[j * n + j]);
  for (size_t p = 0; p < cloud.count; p++) {
    for (size_t j = 0; j < n; j++) f->offset[map->order[j]] = cloud.points[p * n + j];
    const double scales = psc_transport_whiten(map, f->offset);
    score += cloud.worths[p] * (log_determinant - scales - psc_dot(n, f->offset, f->offset) / 2);
  }
  return score;
}

void psc_mixture_fit_step(psc_mixture_fit *f, psc_mixture *m, const double *points, size_t count,
                          double effective, bool bends) {
  f->given = points;
  f->count = count;
  f->effective = effective;
  for (size_t p = 0; p < count; p++)
    f->memberships[p] = psc_mixture_membership(m, points + p * m->dimension);

  for (size_t k = 0; k < m->count; k++) {
    psc_transport *map = &m->maps[k];
    const psc_cloud cloud = gather(f, k, map->order);
    m->weights[k] = psc_sum(cloud.count, cloud.worths) / effective + LEAST_WEIGHT;
    if (k < m->borrowed) continue;
    fit_straight(f, cloud.count, map->centre, map->straight_root);
    straighten(map);
    if (!bends) continue;
    const double by_variance = bend(f, k, BY_RISING_VARIANCE, map);
    if (map->term_count > 0 && bend(f, k, BY_ENTRY, map) < by_variance)
      bend(f, k, BY_RISING_VARIANCE, map);
  }
  psc_mixture_finish(m);
}
