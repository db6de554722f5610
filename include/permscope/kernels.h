/* The inner loops. lib/kernels compiles one source for each instruction set.
 *
 * Most work on "lanes": four doubles that belong to four separate, identically shaped problems
 * (see psc_fold). Lane arrays are aligned to 32 bytes, and indices and sizes count whole lanes
 * unless they say otherwise. Kernels that take them untyped also serve kernels/quilt.h. */
#ifndef PERMSCOPE_KERNELS_H
#define PERMSCOPE_KERNELS_H

#include <permscope/base.h>

enum { PSC_LANES = 4 };

typedef struct {
  uint32_t from, to;
} psc_move;

/* One step of a multifrontal Cholesky factorisation: it eliminates `pivots` unknowns and leaves
 * an update on the `border` unknowns around them. Its panel of the factor is a packed triangle
 * (with reciprocals on the diagonal) followed by `padded` full rows. */
typedef struct psc_front {
  size_t pivots, border;
  size_t padded;        /* the border rounded up to four; the extra rows are zero */
  size_t panel, update; /* offsets in the factor and in the work space */
  uint32_t *rows;       /* places in a vector: pivots, then border */
  uint32_t *in_parent;  /* each border row's row in the parent front, ascending */
  size_t parent_pivots; /* how many of those are the parent's pivots */
  psc_move *entries;    /* from the matrix to the panel */
  size_t entry_count;
  struct psc_front *children[2];
} psc_front;

/* A rectangle of nx by ny cells. Vectors on its nodes, and arrays on its cells, have a ghost ring
 * of zeros, so their rows are nx + 3 long. Widths have one ghost at each end. */
typedef struct {
  size_t nx, ny;
  void *hx, *hy, *inverse_hx, *inverse_hy;
} psc_cell_grid;

/* From one function of a coarse element to the next: a vector, padded to whole pairs of lanes. */
static inline size_t psc_function_lanes(size_t nx, size_t ny) {
  return psc_round_up((nx + 3) * (ny + 3), 2);
}

/* Arrays on cells: the transmissivities, which may both be NULL, and the weight of the mass. */
typedef struct {
  double *along_x, *along_y, *mass;
} psc_cell_values;

/* Part of a stack of plain (y, x) arrays: its first value, and the steps in y and in the stack. */
typedef struct {
  const float *first;
  size_t row, layer;
} psc_window;

/* A table of `rows` rows for multiply_by_strips is cut into strips of columns, each held whole. */
enum { PSC_STRIP = 48 };

static inline size_t psc_strip_place(size_t rows, size_t row, size_t column) {
  return (column / PSC_STRIP * rows + row) * PSC_STRIP + column % PSC_STRIP;
}

typedef struct {
  const char *name;

  /* False if a pivot is not positive. Unknowns whose `live` is zero are held at zero. */
  bool (*factor_fronts)(const psc_front *fronts, size_t count, const void *matrix, const void *live,
                        void *factor, void *work);
  void (*forward_fronts)(const psc_front *fronts, size_t count, const void *factor, void *x,
                         void *work);
  void (*backward_fronts)(const psc_front *fronts, size_t count, const void *factor, void *x,
                          void *work);
  /* Dense Cholesky on a packed lower triangle of column-major 4 x 4 tiles. */
  bool (*factor_tiles)(size_t side, double *tiles);
  void (*solve_tiles)(size_t side, const double *tiles, double *x);
  /* y = matrix x, for the 9-point block stencil of psc_fold. */
  void (*apply_stencil)(size_t nx, size_t ny, size_t block, const void *matrix, const void *x,
                        void *y);

  /* Bilinear elements: the stencil of mass M + stiffness A(kappa); y = M x; and
   * forms[cell] += scale a_cell(y, x). */
  void (*assemble_cells)(const psc_cell_grid *grid, const void *kappa, double mass,
                         double stiffness, void *matrix);
  void (*apply_mass)(const psc_cell_grid *grid, const void *x, void *y, void *work);
  void (*add_cell_forms)(const psc_cell_grid *grid, double scale, const void *y, const void *x,
                         void *forms);

  /* The stencil of cells with values of their own, and its adjoint. */
  void (*assemble_medium)(const psc_cell_grid *grid, const psc_cell_values *values, double *matrix);
  void (*medium_adjoint)(const psc_cell_grid *grid, const double *by_matrix,
                         const psc_cell_values *by);

  /* Coarse elements, with `count` vectors end to end. weigh_by_hat multiplies each lane's window
   * by the hat of a corner and by `free`, unless that is NULL. gram fills [count][count + 2]
   * products, in row i at least up to column i + 2; count is a multiple of 4. */
  void (*weigh_by_hat)(const psc_cell_grid *grid, size_t corner, const double *free,
                       const psc_window windows[PSC_LANES], size_t count, double *work,
                       double *functions);
  void (*apply_stencil_many)(const psc_cell_grid *grid, size_t count, const double *matrix,
                             const double *x, double *y);
  void (*gram)(const psc_cell_grid *grid, size_t count, const double *functions,
               const double *images, double *products);

  /* result = left table, where left is rows by depth, and `columns` is a multiple of PSC_STRIP. The
   * last two are aligned. */
  void (*multiply_by_strips)(size_t rows, size_t depth, size_t columns, const float *left,
                             const float *strips, float *result);

  /* Plain arrays. y = exp(x + shift), or false if some |x + shift| is not below limit <= 700. */
  bool (*exponential)(size_t count, const double *x, double shift, double limit, double *y);
  /* y = 1 / (1 + exp((middle - x) per_width)) */
  void (*logistic)(size_t count, const double *x, double middle, double per_width, double *y);
  /* previous = a t + b current + c previous */
  void (*recur)(size_t count, const double weights[3], const double *t, const double *current,
                double *previous);
  /* One row of the total variation: returns the sum of width |(gx, gy)|, smoothed, and replaces
   * gx and gy by that sum's derivatives if `derivatives` is set. */
  double (*gradient_norms)(size_t count, const double *width, double smoothing, bool derivatives,
                           double *gx, double *gy);
} psc_kernels;

typedef enum { PSC_PORTABLE, PSC_AVX2, PSC_AVX512 } psc_instructions;

/* The widest that this processor runs, unless PERMSCOPE_KERNELS=portable or avx2 sets a limit. */
psc_instructions psc_instructions_best(void);
const psc_kernels *psc_kernels_best(void);

#endif
