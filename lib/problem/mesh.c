#include <permscope/problem/mesh.h>

#include <math.h>

/* Positions closer than this share of a cell are the same position. */
static const double SLACK = 1e-7;

psc_status psc_axis_new(psc_scope *scope, size_t cells, double low, double high,
                        const size_t pad[2], double growth, psc_axis *axis) {
  *axis = (psc_axis){.n = cells + pad[0] + pad[1], .pad = {pad[0], pad[1]}};
  PSC_NEW(scope, axis->edges, axis->n + 1);

  double *core = axis->edges + pad[0];
  for (size_t i = 0; i < cells; i++) core[i] = low + (high - low) * (double)i / (double)cells;
  core[cells] = high;

  double width = (high - low) / (double)cells;
  for (size_t k = 1; k <= psc_max(pad[0], pad[1]); k++) {
    width *= growth;
    if (k <= pad[0]) axis->edges[pad[0] - k] = axis->edges[pad[0] - k + 1] - width;
    if (k <= pad[1]) core[cells + k] = core[cells + k - 1] + width;
  }
  return PSC_OK;
}

static psc_status finish_axis(psc_scope *scope, char name, psc_axis *axis) {
  if (axis->n == 0 || axis->n > PSC_MAX_SIDE)
    return PSC_FAIL(scope, "%zu cells along %c; the limits are 1 and %d", axis->n, name,
                    PSC_MAX_SIDE);
  if (axis->pad[0] + axis->pad[1] >= axis->n)
    return PSC_FAIL(scope, "the padding along %c leaves no cells", name);
  if (axis->coarse > 0 && axis->n % axis->coarse != 0)
    return PSC_FAIL(scope,
                    "%zu coarse cells do not divide the %zu fine cells along %c%s; "
                    "choose a divisor",
                    axis->coarse, axis->n, name,
                    psc_core_cells(axis) < axis->n ? " (padding included)" : "");
  PSC_NEW(scope, axis->centres, axis->n);
  PSC_NEW(scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) {
    const double width = axis->edges[i + 1] - axis->edges[i];
    if (!(width > 1e-30 && width < 1e30 && width > 1e-11 * fabs(axis->edges[i])))
      return PSC_FAIL(scope,
                      "cell %zu along %c has the unusable width %g; check the extent and growth", i,
                      name, width);
    axis->widths[i] = width;
    axis->centres[i] = axis->edges[i] + width / 2;
  }
  return PSC_OK;
}

psc_status psc_mesh_finish(psc_scope *scope, psc_mesh *mesh) {
  PSC_TRY(finish_axis(scope, 'x', &mesh->x));
  PSC_TRY(finish_axis(scope, 'y', &mesh->y));
  if (psc_mesh_cells(mesh) > PSC_MAX_CELLS)
    return PSC_FAIL(scope, "%zu cells; the limit is %d", psc_mesh_cells(mesh), PSC_MAX_CELLS);
  if ((mesh->x.coarse == 0) != (mesh->y.coarse == 0))
    return PSC_FAIL(scope, "the coarse grid has only one direction");
  return PSC_OK;
}

static bool same_axis(const psc_axis *a, const psc_axis *b) {
  if (a->n != b->n) return false;
  for (size_t i = 0; i <= a->n; i++)
    if (fabs(a->edges[i] - b->edges[i]) > SLACK * a->widths[psc_min(i, a->n - 1)]) return false;
  return true;
}

bool psc_mesh_same(const psc_mesh *a, const psc_mesh *b) {
  return same_axis(&a->x, &b->x) && same_axis(&a->y, &b->y);
}

bool psc_axis_locate(const psc_axis *axis, double position, size_t *cell, double *fraction) {
  size_t low = 0, high = axis->n;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    if (position >= axis->edges[middle])
      low = middle;
    else
      high = middle;
  }
  const double through = (position - axis->edges[low]) / axis->widths[low];
  *cell = low;
  *fraction = fmin(fmax(through, 0), 1);
  return through >= -SLACK && through <= 1 + SLACK;
}

static bool in_core(const psc_axis *axis, size_t i) {
  return i >= axis->pad[0] && i < axis->n - axis->pad[1];
}

double psc_core_area(const psc_mesh *mesh, size_t cell) {
  const bool core = in_core(&mesh->x, cell % mesh->x.n) && in_core(&mesh->y, cell / mesh->x.n);
  return core ? psc_cell_area(mesh, cell) : 0;
}

double psc_axis_next_crossing(const psc_axis *axis, double from, double to, double done) {
  double next = 1;
  for (size_t i = 0; to != from && i <= axis->n; i++) {
    const double share = (axis->edges[i] - from) / (to - from);
    if (share > done) next = fmin(next, share);
  }
  return next;
}
