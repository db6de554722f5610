/* The effective transmissivity is Cardwell and Parsons's (1945) upper bound: cells side by side
 * first, and those strips in series. Bilinear elements are stiff, and come closest to that one. */
#include "merged.h"

#include <permscope/aquifer.h>

#include <math.h>

/* Flow must be about even across a merged cell. So its width is at most this share of its distance
 * from the nearest well. */
static const double WIDEST = 0.35;
/* A halving is of use if it leaves at most this share of the cells. */
static const double WORTHWHILE = 0.8;

typedef struct {
  const psc_axis *axis;
  const double *wells;
  size_t well_count, halvings, trimmed;
} merger;

static merger merger_along(const psc_problem *problem, bool x, psc_model_spec spec) {
  return (merger){x ? &problem->mesh.x : &problem->mesh.y, x ? problem->x : problem->y,
                  problem->point_count, spec.halvings, spec.trimmed};
}

static bool is_far(const merger *m, size_t first, size_t end) {
  const double low = m->axis->edges[first], high = m->axis->edges[end];
  for (size_t w = 0; w < m->well_count; w++)
    if (high - low > WIDEST * fmax(low - m->wells[w], m->wells[w] - high)) return false;
  return true;
}

static size_t kept_first(const merger *m) {
  return psc_min(m->trimmed, m->axis->pad[0]);
}

static size_t kept_end(const merger *m) {
  return m->axis->n - psc_min(m->trimmed, m->axis->pad[1]);
}

/* The end of the merged cell that starts at `first`. None straddles an edge of the core. */
static size_t end_from(const merger *m, size_t first) {
  const size_t core_first = m->axis->pad[0], core_end = m->axis->n - m->axis->pad[1];
  const size_t wall = first < core_first ? core_first : first < core_end ? core_end : kept_end(m);
  const size_t last = psc_min(wall, first + ((size_t)1 << m->halvings));

  size_t end = first + 1;
  while (end < last && is_far(m, first, end + 1)) end++;
  return end;
}

static size_t count_along(merger m) {
  size_t count = 0;
  for (size_t first = kept_first(&m); first < kept_end(&m); first = end_from(&m, first)) count++;
  return count;
}

static double cells_after(const psc_problem *problem, size_t halvings) {
  const psc_model_spec spec = {.halvings = halvings};
  return (double)(count_along(merger_along(problem, true, spec)) *
                  count_along(merger_along(problem, false, spec)));
}

size_t psc_aquifer_most_halvings(const psc_problem *problem) {
  if (problem->gridless) return 0;
  size_t most = 0;
  while (cells_after(problem, most + 1) <= WORTHWHILE * cells_after(problem, most)) most++;
  return most;
}

static psc_status merge_axis(psc_scope *scope, merger m, psc_axis *coarse, psc_merged_axis *map) {
  const psc_axis *fine = m.axis;
  *coarse = (psc_axis){0};
  PSC_NEW(scope, coarse->edges, count_along(m) + 1);
  PSC_NEW(scope, map->parent, fine->n);
  PSC_NEW(scope, map->share, fine->n);

  /* A cell that is left off has no share in the first. */
  coarse->edges[0] = fine->edges[kept_first(&m)];
  for (size_t first = kept_first(&m), end; first < kept_end(&m); first = end) {
    end = end_from(&m, first);
    for (size_t i = first; i < end; i++) {
      map->parent[i] = coarse->n;
      map->share[i] = fine->widths[i] / (fine->edges[end] - fine->edges[first]);
    }
    coarse->edges[++coarse->n] = fine->edges[end];
    coarse->pad[0] += first < fine->pad[0];
    coarse->pad[1] += end > fine->n - fine->pad[1];
  }
  return PSC_OK;
}

psc_status psc_merged_new(psc_scope *scope, const psc_problem *problem, psc_model_spec spec,
                          psc_merged **merged) {
  psc_merged *m;
  PSC_NEW(scope, m, 1);
  *m = (psc_merged){.problem = *problem, .fine = &problem->mesh};
  psc_mesh *mesh = &m->problem.mesh;
  PSC_TRY(merge_axis(scope, merger_along(problem, true, spec), &mesh->x, &m->x));
  PSC_TRY(merge_axis(scope, merger_along(problem, false, spec), &mesh->y, &m->y));
  PSC_TRY(psc_mesh_finish(scope, mesh));

  const size_t in_x = mesh->y.n * m->fine->x.n, in_y = m->fine->y.n * mesh->x.n;
  PSC_NEW(scope, m->strips_x, in_x);
  PSC_NEW(scope, m->strips_y, in_y);
  PSC_NEW(scope, m->by_strips, m->fine->x.n);
  *merged = m;
  return psc_forcing_new(scope, &m->problem, &m->forcing);
}

/* Adds one fine row, times `scale`, to a merged one. */
static void merge_row(const psc_merged *m, double scale, const double *row, double *merged) {
  for (size_t i = 0; i < m->fine->x.n; i++)
    merged[m->x.parent[i]] += scale * m->x.share[i] * row[i];
}

/* The transpose of that, which sets the row. */
static void spread_row(const psc_merged *m, double scale, const double *merged, double *row) {
  for (size_t i = 0; i < m->fine->x.n; i++) row[i] = scale * m->x.share[i] * merged[m->x.parent[i]];
}

static void invert(size_t count, double *values) {
  for (size_t k = 0; k < count; k++) values[k] = 1 / values[k];
}

void psc_merged_forward(const psc_merged *m, const psc_medium *fine, psc_medium *coarse) {
  const psc_mesh *mesh = &m->problem.mesh;
  const size_t columns = m->fine->x.n, across = mesh->x.n, cells = psc_mesh_cells(mesh);
  double *const sums[] = {coarse->along_x, coarse->along_y, coarse->capacity, coarse->leakance};
  for (size_t k = 0; k < PSC_COUNT(sums); k++) psc_zero(cells, sums[k]);
  psc_zero(mesh->y.n * columns, m->strips_x);
  psc_zero(m->fine->y.n * across, m->strips_y);

  for (size_t j = 0; j < m->fine->y.n; j++) {
    const size_t row = j * columns, parent = m->y.parent[j];
    const double share = m->y.share[j];
    merge_row(m, share, fine->capacity + row, coarse->capacity + parent * across);
    merge_row(m, share, fine->leakance + row, coarse->leakance + parent * across);
    psc_axpy(columns, share, fine->along_x + row, m->strips_x + parent * columns);
    merge_row(m, 1, fine->along_y + row, m->strips_y + j * across);
    invert(across, m->strips_y + j * across);
    psc_axpy(across, share, m->strips_y + j * across, coarse->along_y + parent * across);
  }

  invert(mesh->y.n * columns, m->strips_x);
  for (size_t parent = 0; parent < mesh->y.n; parent++)
    merge_row(m, 1, m->strips_x + parent * columns, coarse->along_x + parent * across);
  invert(cells, coarse->along_x);
  invert(cells, coarse->along_y);
}

static double square(double x) {
  return x * x;
}

void psc_merged_adjoint(const psc_merged *m, const psc_medium *coarse, const psc_medium *by_coarse,
                        psc_medium *by_fine) {
  const size_t columns = m->fine->x.n, across = m->problem.mesh.x.n;
  for (size_t j = 0; j < m->fine->y.n; j++) {
    const size_t row = j * columns, parent = m->y.parent[j] * across;
    const double share = m->y.share[j];
    spread_row(m, share, by_coarse->capacity + parent, by_fine->capacity + row);
    spread_row(m, share, by_coarse->leakance + parent, by_fine->leakance + row);

    for (size_t k = 0; k < across; k++)
      m->by_strips[k] = by_coarse->along_y[parent + k] *
                        square(coarse->along_y[parent + k] * m->strips_y[j * across + k]);
    spread_row(m, share, m->by_strips, by_fine->along_y + row);

    const double *strips = m->strips_x + m->y.parent[j] * columns;
    spread_row(m, share, by_coarse->along_x + parent, by_fine->along_x + row);
    for (size_t i = 0; i < columns; i++)
      by_fine->along_x[row + i] *= square(coarse->along_x[parent + m->x.parent[i]] * strips[i]);
  }
}
