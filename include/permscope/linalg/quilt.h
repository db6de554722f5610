/* A sparse Cholesky for a large grid with one unknown a node, cut into squares as kernels/quilt.h
 * describes.
 *
 * A vector holds group after group, each laid out as psc_cell_grid says, and a matrix likewise. As
 * in psc_fold, a node on a seam appears in several lanes: a solution holds its value in each, and a
 * load holds shares. Cells beyond the grid's end have no width. */
#ifndef PERMSCOPE_LINALG_QUILT_H
#define PERMSCOPE_LINALG_QUILT_H

#include <permscope/kernels/quilt.h>
#include <permscope/linalg.h>

enum { PSC_QUILT_SIDE = 4, PSC_SQUARES = PSC_QUILT_SIDE * PSC_QUILT_SIDE };
/* Cells along each axis, below which the squares would be little but seams. */
enum { PSC_SMALLEST_QUILT = 3 * PSC_QUILT_SIDE };

typedef struct {
  psc_move *moves;
  size_t count;
} psc_moves;

typedef struct {
  const psc_quilt_kernels *kernels;
  size_t sx, sy; /* cells of a square */
  size_t groups;
  size_t rows; /* lanes in a group's part of a vector */
} psc_squares;

/* The smallest that cover nx by ny cells. */
psc_squares psc_squares_of(const psc_quilt_kernels *kernels, size_t nx, size_t ny);
/* Room for `lanes` in each group, and a group's part of that. */
psc_status psc_squares_array(psc_scope *scope, const psc_squares *squares, size_t lanes,
                             void **array);
void *psc_squares_part(const psc_squares *squares, const void *array, size_t lanes, size_t group);
/* The place in a vector of a square's node (a, b); and that of a corner of cell (i, j), with x
 * fastest. A cell's own datum lies at its first corner. */
size_t psc_squares_node(const psc_squares *squares, size_t square, size_t a, size_t b);
size_t psc_squares_corner(const psc_squares *squares, size_t i, size_t j, size_t corner);
/* The widths of nx by ny cells, for each group. */
psc_status psc_squares_grids(psc_scope *scope, const psc_squares *squares, size_t nx,
                             const double *hx, size_t ny, const double *hy, psc_cell_grid *grids);

typedef struct {
  psc_squares squares;
  size_t nx, ny;
  size_t entries;       /* lanes in a group's part of a matrix */
  psc_dissection inner; /* only its fronts and their sizes */
  void *live;

  psc_seam *seams;
  size_t seam_count, unknowns, panel_size, highest;
  psc_moves rim_entries;          /* from a group's matrix to its update */
  psc_moves updates[PSC_SQUARES]; /* by group, from its update to the panels */
  psc_moves loads;                /* from a vector to the seams' unknowns */

  void *work, *on_seams;
  double factor_flops, solve_flops;
} psc_quilt;

typedef struct {
  const psc_quilt *quilt;
  void *squares, *seams;
} psc_quilt_factor;

/* The nodes on `fixed` sides are held at zero. */
psc_status psc_quilt_new(psc_scope *scope, const psc_quilt_kernels *kernels, size_t nx, size_t ny,
                         const bool fixed[PSC_SIDES], psc_quilt *quilt);
psc_status psc_quilt_factor_new(psc_scope *scope, const psc_quilt *quilt, psc_quilt_factor *factor);
/* False if the matrix is not positive definite in floating point. */
bool psc_quilt_factorise(psc_quilt_factor *factor, const void *matrix);
/* Turns a load into its solution. */
void psc_quilt_solve(const psc_quilt_factor *factor, void *x);

#endif
