/* Dense helpers over BLAS and LAPACK, and a sparse Cholesky that knows the grid. */
#ifndef PERMSCOPE_LINALG_H
#define PERMSCOPE_LINALG_H

#include <permscope/kernels.h>

/* Dense matrices are row-major and tightly packed. */
typedef enum { PSC_NN, PSC_NT, PSC_TN } psc_transposes;

/* c (m by n) = alpha op(a) op(b) + beta c, summing over k. */
void psc_gemm(psc_transposes form, size_t m, size_t n, size_t k, double alpha, const double *a,
              const double *b, double beta, double *c);
/* y = a x, and y += alpha a' x, for a of m by n. */
void psc_gemv(size_t m, size_t n, const double *a, const double *x, double *y);
void psc_add_rows(size_t m, size_t n, double alpha, const double *a, const double *x, double *y);
double psc_dot(size_t n, const double *x, const double *y);
double psc_sum(size_t n, const double *x);
/* The largest magnitude. */
double psc_largest(size_t n, const double *x);
void psc_axpy(size_t n, double alpha, const double *x, double *y);
void psc_scale(size_t n, double alpha, double *x);
void psc_copy(size_t n, const double *from, double *to);
void psc_zero(size_t n, double *x);
bool psc_all_finite(size_t n, const double *x);
/* Replaces a symmetric matrix by its eigenvectors, one a row, largest eigenvalue first. */
psc_status psc_eigen(psc_scope *scope, size_t n, double *matrix, double *values);
/* Replaces m rows of length n >= m by orthonormal ones that span them. */
psc_status psc_orthonormalise(psc_scope *scope, size_t m, size_t n, double *rows);
/* Puts BLAS on one thread, so that results do not depend on the cores, and claims its buffer. */
psc_status psc_blas_start(psc_scope *scope);

typedef enum { PSC_LEFT, PSC_RIGHT, PSC_BOTTOM, PSC_TOP, PSC_SIDES } psc_side;

/* A lattice of nx by ny cells with `block` unknowns a node, folded twice like a sheet of paper.
 * Its quadrants then have one shape and lie in the four lanes of a vector, so that plain scalar
 * algorithms run at full vector width. Node (a, b) of a quadrant is a and b steps from the
 * creases.
 *
 * A node on a crease appears in several lanes. A solution holds its value in each; a load holds
 * shares that add up to it. So the plain dot product of a load and a solution is the true one.
 *
 * A matrix holds, for each unknown, 3 runs of 3 * block entries: its 9-point stencil. */
typedef struct {
  size_t nx, ny, block;
  size_t qx, qy;            /* cells of a quadrant; with an odd count, one lane has a dummy */
  size_t size, matrix_size; /* in doubles */
} psc_fold;

psc_fold psc_fold_of(size_t nx, size_t ny, size_t block);
/* Corners of cell (i, j) are numbered with x fastest. These return offsets in doubles; the next
 * unknown of the same node is PSC_LANES further. A cell's own datum has an offset too. */
size_t psc_fold_corner(const psc_fold *fold, size_t i, size_t j, size_t corner);
size_t psc_fold_entry(const psc_fold *fold, size_t i, size_t j, size_t row_corner, size_t row,
                      size_t column_corner);
size_t psc_fold_cell(const psc_fold *fold, size_t i, size_t j);
/* The lattice node at (a, b) of a lane; false for a dummy. */
bool psc_fold_node(const psc_fold *fold, size_t a, size_t b, size_t lane, size_t *i, size_t *j);

/* A nested-dissection ordering of a folded lattice, with the work space to factor along it. */
typedef struct {
  const psc_kernels *kernels;
  psc_fold fold;
  double *live;
  psc_front *fronts;
  size_t front_count, factor_size, work_size;
  uint32_t *trimmed; /* rows that are fixed in every lane, and so in no front */
  size_t trimmed_count;
  /* The creases form one dense system, of `side` tiles. Moves count doubles. */
  size_t crease_size, side;
  psc_move *from_update, *from_matrix, *from_vector;
  size_t update_moves, matrix_moves, vector_moves;
  double *work, *crease;
  double factor_flops, solve_flops;
} psc_dissection;

typedef struct {
  const psc_dissection *dissection;
  double *panels, *tiles;
} psc_cholesky;

/* The unknowns on `fixed` sides are held at zero. */
psc_status psc_dissection_new(psc_scope *scope, const psc_fold *fold, const bool fixed[PSC_SIDES],
                              psc_dissection *dissection);
/* An upper estimate, to refuse a grid before work on it starts. */
double psc_dissection_bytes(const psc_fold *fold, size_t factors);
psc_status psc_cholesky_new(psc_scope *scope, const psc_dissection *dissection,
                            psc_cholesky *factor);
/* False if the matrix is not positive definite in floating point. */
bool psc_cholesky_factor(psc_cholesky *factor, const double *matrix);
/* Its last step, on tiles that hold the creases' matrix. */
bool psc_factor_creases(const psc_dissection *dissection, double *tiles);
/* Turns a load into its solution. */
void psc_cholesky_solve(const psc_cholesky *factor, double *x);

/* The offset of entry (row >= column) in a packed triangle of tiles. */
static inline size_t psc_tile_entry(size_t row, size_t column) {
  return 16 * (psc_triangle(row / 4) + column / 4) + 4 * (column % 4) + row % 4;
}

#endif
