/* Bilinear finite elements: a problem on the mesh's nodes, the spaces that it is solved in, and
 * small local problems. */
#ifndef PERMSCOPE_FEM_H
#define PERMSCOPE_FEM_H

#include <permscope/problem.h>

/* A point's cell, and the weights of that cell's corners. */
typedef struct {
  size_t i, j;
  double weights[4];
} psc_location;

/* The bilinear interpolant of values by node. */
double psc_interpolate(const psc_mesh *mesh, const psc_location *at, const double *values);

/* A drive is one vector: the head or the inflow at the nodes of each side in turn, and then the
 * factor of each source, in the order of psc_source_schedule. */
const psc_axis *psc_side_axis(const psc_mesh *mesh, size_t side);
/* Where a side's values begin; for PSC_SIDES, where the factors do. */
size_t psc_drive_start(const psc_mesh *mesh, size_t side);
size_t psc_drive_size(const psc_problem *problem);
/* What holds from `time` on; PSC_ALWAYS gives what holds before time 0. */
void psc_drive_at(const psc_problem *problem, double time, double *drive);

/* What drives the flow and where it is read, for any field and any space. */
typedef struct {
  const psc_mesh *mesh;
  bool fixed[PSC_SIDES];
  bool planar;  /* the lift is one plane */
  double *lift; /* by node: a smooth function that has the fixed heads */
  double *load; /* by node: sources and boundary fluxes */
  size_t point_count;
  psc_location *points;
  double *point_lift;
} psc_forcing;

/* That of the problem before anything changes, and that of any drive. */
psc_status psc_forcing_new(psc_scope *scope, const psc_problem *problem, psc_forcing *forcing);
psc_status psc_forcing_of(psc_scope *scope, const psc_problem *problem, const double *drive,
                          psc_forcing *forcing);
bool psc_node_fixed(const psc_forcing *forcing, size_t i, size_t j);

/* A space of functions `lift + R x` on a folded lattice. Where a call takes `lifted`, x stands for
 * that whole function; otherwise for R x alone. */
typedef struct psc_space psc_space;

typedef struct {
  /* False if the space cannot be built for this field. */
  bool (*set_field)(psc_space *space, const double *kappa);
  /* Fills `matrix` with mass M + stiffness A, and `lift_load` with that form applied to the lift.
   */
  void (*assemble)(psc_space *space, double mass, double stiffness);
  void (*apply_mass)(psc_space *space, const double *x, bool lifted, double *y);
  /* Sum scale a_cell(y, x) over calls, then hand the sums over and start again. NULL where R
   * depends on the field, as the sums are then not the whole derivative. */
  void (*add_forms)(psc_space *space, double scale, const double *y, const double *x, bool lifted);
  void (*take_forms)(psc_space *space, double *by_cell);
} psc_space_ops;

struct psc_space {
  const psc_space_ops *ops;
  void *state;
  const psc_forcing *forcing;
  struct psc_locals *locals; /* of a coarse space; else NULL */
  psc_fold fold;
  bool fixed[PSC_SIDES]; /* sides of the lattice that have no unknowns */
  double *matrix, *lift_load, *load;
  /* R x at a point is a weighted sum of 4 * block entries of x. */
  uint32_t *point_entries;
  double *point_weights;
  double setup_flops, mass_flops; /* for one field, and for one product with M */
  double streamed_bytes;          /* of tables that are read once for each field */
};

/* Allocates the arrays that all spaces have. */
psc_status psc_space_start(psc_scope *scope, const psc_forcing *forcing, psc_fold fold,
                           psc_space *space);
double psc_space_read(const psc_space *space, size_t point, const double *x);
/* The transpose: adds a point source to a load. */
void psc_space_inject(const psc_space *space, size_t point, double strength, double *load);
psc_status psc_fine_space_new(psc_scope *scope, const psc_forcing *forcing, psc_space *space);

psc_status psc_cell_grid_new(psc_scope *scope, size_t nx, size_t ny, psc_cell_grid *grid);
void psc_cell_grid_set(psc_cell_grid *grid, size_t lane, size_t a, size_t b, double hx, double hy);

/* A mesh's cells in the lanes of its fold, and the place of each in arrays on them. */
psc_status psc_fold_mesh(psc_scope *scope, const psc_mesh *mesh, const psc_fold *fold,
                         psc_cell_grid *grid, uint32_t **places);

/* A rectangle of cells, with plain (y, x) arrays on its nodes and cells. */
typedef struct {
  size_t nx, ny;
  const double *hx, *hy;
} psc_patch;

static inline size_t psc_patch_nodes(const psc_patch *patch) {
  return (patch->nx + 1) * (patch->ny + 1);
}

static inline size_t psc_patch_cells(const psc_patch *patch) {
  return patch->nx * patch->ny;
}

static inline bool psc_patch_interior(const psc_patch *patch, size_t node) {
  const size_t i = node % (patch->nx + 1), j = node / (patch->nx + 1);
  return i > 0 && i < patch->nx && j > 0 && j < patch->ny;
}

/* forms[cell * stride] = a_cell(y, x), the stiffness form at kappa = 1. */
void psc_patch_forms(const psc_patch *patch, const double *y, const double *x, size_t stride,
                     double *forms);

/* A matrix on a patch no larger than the one it was made for. */
typedef struct {
  psc_patch patch;
  double *diagonals; /* the main one, then east, north-west, north and north-east */
  double *band, *interior, *spare;
} psc_patch_matrix;

psc_status psc_patch_matrix_new(psc_scope *scope, size_t nx, size_t ny, psc_patch_matrix *matrix);
/* Both terms are weighted by kappa; NULL means 1. */
void psc_patch_assemble(psc_patch_matrix *matrix, const psc_patch *patch, const double *kappa,
                        double mass, double stiffness);
void psc_patch_apply(const psc_patch_matrix *matrix, const double *x, double *y);
/* Factors the interior block in band form. */
bool psc_patch_factor(psc_patch_matrix *matrix);
/* Turns a load into the solution that is zero on the boundary. */
void psc_patch_solve(const psc_patch_matrix *matrix, double *x);
/* Replaces the interior of x by the harmonic extension of its boundary values. */
void psc_patch_extend(const psc_patch_matrix *matrix, double *x);

#endif
