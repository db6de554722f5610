/* A tensor-product grid. Arrays on it are (y, x), x fastest, both ascending. */
#ifndef PERMSCOPE_PROBLEM_MESH_H
#define PERMSCOPE_PROBLEM_MESH_H

#include <permscope/base.h>

typedef struct {
  size_t n;      /* cells, padding included */
  size_t coarse; /* coarse cells, or 0 */
  size_t pad[2]; /* growing cells at the low and the high end */
  double *edges, *centres, *widths;
} psc_axis;

typedef struct {
  psc_axis x, y;
  const char *crs; /* the coordinate system, such as EPSG:32632, or NULL */
} psc_mesh;

/* `cells` equal cells from low to high, and `pad` more at the ends, each `growth` times the last.
 */
psc_status psc_axis_new(psc_scope *scope, size_t cells, double low, double high,
                        const size_t pad[2], double growth, psc_axis *axis);
/* Checks the counts and edges of both axes, and derives centres and widths. */
psc_status psc_mesh_finish(psc_scope *scope, psc_mesh *mesh);
/* Whether the cells coincide; the coarse grids may differ. */
bool psc_mesh_same(const psc_mesh *a, const psc_mesh *b);
/* The cell that holds a position, and how far through it that lies. The ends belong to the axis. */
bool psc_axis_locate(const psc_axis *axis, double position, size_t *cell, double *fraction);
/* The least share of the way, beyond `done`, at which a segment meets an edge of the cells. */
double psc_axis_next_crossing(const psc_axis *axis, double from, double to, double done);

/* The core is what is not padding. */
static inline size_t psc_core_cells(const psc_axis *axis) {
  return axis->n - axis->pad[0] - axis->pad[1];
}

static inline double psc_core_low(const psc_axis *axis) {
  return axis->edges[axis->pad[0]];
}

static inline double psc_core_high(const psc_axis *axis) {
  return axis->edges[axis->n - axis->pad[1]];
}

static inline size_t psc_mesh_cells(const psc_mesh *mesh) {
  return mesh->x.n * mesh->y.n;
}

static inline size_t psc_mesh_nodes(const psc_mesh *mesh) {
  return (mesh->x.n + 1) * (mesh->y.n + 1);
}

static inline double psc_cell_area(const psc_mesh *mesh, size_t cell) {
  return mesh->x.widths[cell % mesh->x.n] * mesh->y.widths[cell / mesh->x.n];
}

/* The area that counts in scores and facies areas: none in the padding. */
double psc_core_area(const psc_mesh *mesh, size_t cell);

#endif
