/* The inner loops for one large system, at any vector width and in either precision.
 *
 * The grid is cut into sixteen squares of one shape. A "group" of `width` squares lies in the lanes
 * of a vector, and goes through the kernels of kernels.h. The seams between the squares are then
 * eliminated in dense panels, with vectors running down the columns. */
#ifndef PERMSCOPE_KERNELS_QUILT_H
#define PERMSCOPE_KERNELS_QUILT_H

#include <permscope/kernels.h>

typedef struct {
  uint32_t from, to, count;
} psc_long_move;

/* One step in the elimination of the seams. Its panel is column-major, with three sets of rows:
 * `columns` for the pivots, `border`, and `columns` again, in which the identity turns into the
 * inverse of the pivots' factor. So a solve takes only products. Sizes count single numbers. */
typedef struct {
  size_t first, pivots; /* the unknowns that it eliminates */
  size_t border;
  size_t columns, height; /* padded: to a multiple of four, and to whole vectors */
  size_t panel;           /* its offset */
  uint32_t *rows;         /* the border's unknowns, ascending */
  /* From four columns of its update at a time to the later panels. */
  psc_long_move *runs;
  size_t *run_ends;
} psc_seam;

/* It keeps 0 / 0 out of the cells beyond the grid's end. */
#define PSC_LEAST_CONDUCTANCE 1e-30

/* What a cell of a hierarchy's coarser grids holds (multiscale/hierarchy.h), each in a plane of its
 * own: the conductances of the six links between its corners; those of the two halves of the edges
 * that run east and north from its first corner; and its centre's share of each corner's value. */
enum {
  PSC_LINKS = 6,
  PSC_EAST_HALVES = PSC_LINKS,
  PSC_NORTH_HALVES = PSC_EAST_HALVES + 2,
  PSC_CENTRE = PSC_NORTH_HALVES + 2,
  PSC_PLANES = PSC_CENTRE + 4
};

/* One group's part of one of those grids. The finest has only one plane, of kappa. */
typedef struct {
  psc_cell_grid grid; /* only the finest has widths */
  bool finest;
  size_t plane;      /* lanes from one to the next */
  void *values, *by; /* and a gradient by them */
} psc_rung;

typedef struct {
  const char *name;
  size_t width;
  bool single;

  /* For one group, as in psc_kernels. */
  bool (*factor_fronts)(const psc_front *fronts, size_t count, const void *matrix, const void *live,
                        void *factor, void *work);
  void (*forward_fronts)(const psc_front *fronts, size_t count, const void *factor, void *x,
                         void *work);
  void (*backward_fronts)(const psc_front *fronts, size_t count, const void *factor, void *x,
                          void *work);
  void (*apply_stencil)(size_t nx, size_t ny, size_t block, const void *matrix, const void *x,
                        void *y);
  void (*assemble_cells)(const psc_cell_grid *grid, const void *kappa, double mass,
                         double stiffness, void *matrix);
  void (*apply_mass)(const psc_cell_grid *grid, const void *x, void *y, void *work);
  void (*add_cell_forms)(const psc_cell_grid *grid, double scale, const void *y, const void *x,
                         void *forms);

  /* Set the coarse rung's edges, and once seams have shared those, its centres and links. Each has
   * an adjoint; halved_adjoint goes first, and sets the gradient that edges_adjoint adds to. */
  void (*sum_edges)(const psc_rung *fine, const psc_rung *coarse);
  void (*halve)(const psc_rung *fine, const psc_rung *coarse);
  void (*halved_adjoint)(const psc_rung *fine, const psc_rung *coarse);
  void (*edges_adjoint)(const psc_rung *fine, const psc_rung *coarse);
  /* matrix += stiffness times the links' stencil; and by[link] += scale a_link(y, x). */
  void (*add_links)(const psc_rung *rung, double stiffness, void *matrix);
  void (*add_link_forms)(const psc_rung *rung, double scale, const void *y, const void *x);

  /* False if a pivot is not positive. Both need work space for four of the highest columns. */
  bool (*factor_seams)(const psc_seam *seams, size_t count, void *panels, void *work);
  void (*solve_seams)(const psc_seam *seams, size_t count, const void *panels, void *x, void *work);

  /* Counting whole lanes: y = a u + b v + c y; u . v; and y[to] += x[from]. */
  void (*combine)(size_t count, const double weights[3], const void *u, const void *v, void *y);
  double (*dot)(size_t count, const void *u, const void *v);
  void (*add_lanes)(const psc_move *moves, size_t count, const void *x, void *y);
  /* Counting single numbers: y[to] += x[from]; and back, x[from] = y[to]. */
  void (*add_moves)(const psc_move *moves, size_t count, const void *x, void *y);
  void (*return_moves)(const psc_move *moves, size_t count, const void *y, void *x);
  /* y[places[i]] = x[i], from doubles; and back. */
  void (*scatter)(size_t count, const uint32_t *places, const double *x, void *y);
  void (*gather)(size_t count, const uint32_t *places, const void *y, double *x);
} psc_quilt_kernels;

const psc_quilt_kernels *psc_quilt_kernels_best(bool single);

static inline size_t psc_real_bytes(const psc_quilt_kernels *kernels) {
  return kernels->single ? sizeof(float) : sizeof(double);
}

static inline double psc_real_get(const psc_quilt_kernels *kernels, const void *x, size_t place) {
  return kernels->single ? ((const float *)x)[place] : ((const double *)x)[place];
}

static inline void psc_real_set(const psc_quilt_kernels *kernels, void *x, size_t place,
                                double value) {
  if (kernels->single)
    ((float *)x)[place] = (float)value;
  else
    ((double *)x)[place] = value;
}

#endif
