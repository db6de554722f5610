/* Coarsens a field through a hierarchy of grids, and takes the adjoint of that. */
#include "hierarchy.h"

#include <string.h>

/* The corners at the ends of each side. */
static const size_t ENDS[PSC_SIDES][2] = {
    [PSC_LEFT] = {0, 2}, [PSC_RIGHT] = {1, 3}, [PSC_BOTTOM] = {0, 1}, [PSC_TOP] = {2, 3}};

/* A child's corner is its parent's own, the centre, or else the middle of this side. */
static psc_side side_of(size_t child, size_t corner) {
  if (child % 2 == corner % 2) return child % 2 ? PSC_RIGHT : PSC_LEFT;
  return child / 2 ? PSC_TOP : PSC_BOTTOM;
}

static bool is_centre(size_t child, size_t corner) {
  return child + corner == 3;
}

static void add_to(const psc_quilt_kernels *kernels, void *array, size_t place, double value) {
  psc_real_set(kernels, array, place, psc_real_get(kernels, array, place) + value);
}

/* The parent's four functions at a child's corner. For the middle of a side, it returns the
 * reciprocal of what conducts to that. */
static double basis_at(const psc_hierarchy_grid *grid, const psc_point_cell *parent, size_t child,
                       size_t corner, double basis[4]) {
  const psc_quilt_kernels *kernels = grid->squares.kernels;
  const size_t plane = PSC_SQUARES * grid->squares.rows;
  const void *values = grid->links->values;
  for (size_t c = 0; c < 4; c++)
    basis[c] = is_centre(child, corner) ? psc_real_get(kernels, values, parent->centre + c * plane)
                                        : c == corner && c == child;
  if (corner == child || is_centre(child, corner)) return 0;

  const psc_side side = side_of(child, corner);
  const double first = psc_real_get(kernels, values, parent->halves[side]);
  const double second = psc_real_get(kernels, values, parent->halves[side] + plane);
  const double per_side = 1 / (first + second + PSC_LEAST_CONDUCTANCE);
  basis[ENDS[side][0]] = first * per_side;
  basis[ENDS[side][1]] = second * per_side;
  return per_side;
}

static void coarsen_point(const psc_hierarchy_grid *grid, const psc_point_cell *child,
                          psc_point_cell *parent) {
  double weights[4] = {0}, basis[4];
  for (size_t corner = 0; corner < 4; corner++) {
    basis_at(grid, parent, child->child, corner, basis);
    for (size_t c = 0; c < 4; c++) weights[c] += child->weights[corner] * basis[c];
  }
  memcpy(parent->weights, weights, sizeof weights);
}

/* Turns the gradient by the parent's weights into that by the child's, and adds to the grid's. */
static void coarsen_point_adjoint(const psc_hierarchy_grid *grid, const psc_point_cell *child,
                                  const psc_point_cell *parent, double by_weights[4]) {
  const psc_quilt_kernels *kernels = grid->squares.kernels;
  const size_t plane = PSC_SQUARES * grid->squares.rows;
  double by_child[4] = {0}, basis[4];
  for (size_t corner = 0; corner < 4; corner++) {
    const double weight = child->weights[corner],
                 per_side = basis_at(grid, parent, child->child, corner, basis);
    for (size_t c = 0; c < 4; c++) by_child[corner] += basis[c] * by_weights[c];

    for (size_t c = 0; c < 4 && is_centre(child->child, corner); c++)
      add_to(kernels, grid->links->by, parent->centre + c * plane, weight * by_weights[c]);
    const psc_side side = side_of(child->child, corner);
    for (size_t end = 0; end < 2 && per_side > 0; end++)
      add_to(kernels, grid->links->by, parent->halves[side] + end * plane,
             weight * per_side * (by_weights[ENDS[side][end]] - by_child[corner]));
  }
  memcpy(by_weights, by_child, sizeof by_child);
}

/* Both squares get the sum of what each has for an edge on their seam. It is its own transpose. */
static void share_edges(const psc_hierarchy_grid *grid, void *planes) {
  const psc_quilt_kernels *kernels = grid->squares.kernels;
  kernels->add_moves(grid->twins.moves, grid->twins.count, planes, planes);
  kernels->return_moves(grid->twins.moves, grid->twins.count, planes, planes);
}

void psc_hierarchy_set_field(psc_hierarchy *hierarchy, const double *kappa) {
  const struct psc_hierarchy_levels *levels = hierarchy->levels;
  const psc_quilt_kernels *kernels = levels->kernels;
  void *finest = levels->grids[0].links->values;
  kernels->scatter(levels->cells, levels->places, kappa, finest);
  kernels->return_moves(levels->pieces.moves, levels->pieces.count, finest, finest);

  for (const psc_hierarchy_grid *fine = levels->grids; fine < levels->grids + levels->halvings;
       fine++) {
    const psc_hierarchy_grid *coarse = fine + 1;
    for (size_t g = 0; g < fine->squares.groups; g++)
      kernels->sum_edges(&fine->links[g], &coarse->links[g]);
    share_edges(coarse, coarse->links->values);
    for (size_t g = 0; g < fine->squares.groups; g++)
      kernels->halve(&fine->links[g], &coarse->links[g]);
  }

  for (size_t p = 0; p < hierarchy->forcing.point_count; p++) {
    psc_point_cell *cells = levels->point_cells + p * (levels->halvings + 1);
    for (size_t g = 1; g <= levels->halvings; g++)
      coarsen_point(&levels->grids[g], &cells[g - 1], &cells[g]);
    memcpy(hierarchy->forcing.points[p].weights, cells[levels->halvings].weights,
           sizeof cells->weights);
  }
}

void psc_hierarchy_adjoint(psc_hierarchy *hierarchy, double *by_cell) {
  const struct psc_hierarchy_levels *levels = hierarchy->levels;
  const psc_quilt_kernels *kernels = levels->kernels;
  for (size_t p = 0; p < hierarchy->forcing.point_count; p++) {
    const psc_point_cell *cells = levels->point_cells + p * (levels->halvings + 1);
    for (size_t g = levels->halvings; g > 0; g--)
      coarsen_point_adjoint(&levels->grids[g], &cells[g - 1], &cells[g],
                            hierarchy->by_weights + 4 * p);
  }
  psc_zero(4 * hierarchy->forcing.point_count, hierarchy->by_weights);

  for (const psc_hierarchy_grid *coarse = levels->grids + levels->halvings; coarse > levels->grids;
       coarse--) {
    const psc_hierarchy_grid *fine = coarse - 1;
    for (size_t g = 0; g < fine->squares.groups; g++)
      kernels->halved_adjoint(&fine->links[g], &coarse->links[g]);
    share_edges(coarse, coarse->links->by);
    for (size_t g = 0; g < fine->squares.groups; g++)
      kernels->edges_adjoint(&fine->links[g], &coarse->links[g]);
    memset(coarse->links->by, 0,
           coarse->squares.rows * PSC_SQUARES * PSC_PLANES * psc_real_bytes(kernels));
  }

  void *finest = levels->grids[0].links->by;
  kernels->add_moves(levels->pieces.moves, levels->pieces.count, finest, finest);
  kernels->gather(levels->cells, levels->places, finest, by_cell);
}
