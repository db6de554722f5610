/* The whole bilinear space: one unknown a node. */
#include <permscope/fem.h>

typedef struct {
  const psc_kernels *kernels;
  psc_cell_grid grid;
  uint32_t *cell_entries;
  double *kappa, *lift, *forms, *whole, *line;
} fine_space;

static bool set_field(psc_space *space, const double *kappa) {
  const fine_space *fine = space->state;
  const size_t cells = psc_mesh_cells(space->forcing->mesh);
  for (size_t c = 0; c < cells; c++) fine->kappa[fine->cell_entries[c]] = kappa[c];
  return true;
}

static void assemble(psc_space *space, double mass, double stiffness) {
  const fine_space *fine = space->state;
  fine->kernels->assemble_cells(&fine->grid, fine->kappa, mass, stiffness, space->matrix);
  if (fine->lift)
    fine->kernels->apply_stencil(fine->grid.nx, fine->grid.ny, 1, space->matrix, fine->lift,
                                 space->lift_load);
}

static const double *whole_function(const psc_space *space, const double *x, bool lifted) {
  const fine_space *fine = space->state;
  if (!lifted || !fine->lift) return x;
  psc_copy(space->fold.size, x, fine->whole);
  psc_axpy(space->fold.size, 1, fine->lift, fine->whole);
  return fine->whole;
}

static void apply_mass(psc_space *space, const double *x, bool lifted, double *y) {
  const fine_space *fine = space->state;
  fine->kernels->apply_mass(&fine->grid, whole_function(space, x, lifted), y, fine->line);
}

static void add_forms(psc_space *space, double scale, const double *y, const double *x,
                      bool lifted) {
  const fine_space *fine = space->state;
  fine->kernels->add_cell_forms(&fine->grid, scale, y, whole_function(space, x, lifted),
                                fine->forms);
}

static void take_forms(psc_space *space, double *by_cell) {
  const fine_space *fine = space->state;
  const size_t cells = psc_mesh_cells(space->forcing->mesh);
  for (size_t c = 0; c < cells; c++) by_cell[c] = fine->forms[fine->cell_entries[c]];
  psc_zero(space->fold.size, fine->forms);
}

static const psc_space_ops FINE = {set_field, assemble, apply_mass, add_forms, take_forms};

static void fold_cell(psc_space *space, size_t i, size_t j) {
  fine_space *fine = space->state;
  const psc_mesh *mesh = space->forcing->mesh;
  for (size_t c = 0; c < 4; c++) {
    const size_t node = (j + c / 2) * (mesh->x.n + 1) + i + c % 2;
    const size_t corner = psc_fold_corner(&space->fold, i, j, c);
    fine->lift[corner] = space->forcing->lift[node];
    /* A node's load goes to one of its cells. */
    if ((c % 2 == 0 || i + 1 == mesh->x.n) && (c / 2 == 0 || j + 1 == mesh->y.n))
      space->load[corner] = space->forcing->load[node];
  }
}

psc_status psc_fine_space_new(psc_scope *scope, const psc_forcing *forcing, psc_space *space) {
  const psc_mesh *mesh = forcing->mesh;
  const psc_fold fold = psc_fold_of(mesh->x.n, mesh->y.n, 1);
  PSC_TRY(psc_space_start(scope, forcing, fold, space));
  fine_space *fine;
  PSC_NEW(scope, fine, 1);
  space->ops = &FINE;
  space->state = fine;
  fine->kernels = psc_kernels_best();
  PSC_TRY(psc_fold_mesh(scope, mesh, &fold, &fine->grid, &fine->cell_entries));
  PSC_NEW(scope, fine->kappa, fold.size);
  PSC_NEW(scope, fine->lift, fold.size);
  PSC_NEW(scope, fine->forms, fold.size);
  PSC_NEW(scope, fine->whole, fold.size);
  PSC_NEW(scope, fine->line, (fold.qx + 3) * PSC_LANES);
  for (size_t s = 0; s < PSC_SIDES; s++) space->fixed[s] = forcing->fixed[s];
  for (size_t j = 0; j < mesh->y.n; j++)
    for (size_t i = 0; i < mesh->x.n; i++) fold_cell(space, i, j);
  if (psc_dot(fold.size, fine->lift, fine->lift) == 0) fine->lift = NULL;
  for (size_t p = 0; p < forcing->point_count; p++)
    psc_copy(4, forcing->points[p].weights, space->point_weights + 4 * p);
  space->setup_flops = 64 * (double)psc_mesh_nodes(mesh);
  space->mass_flops = 12 * (double)psc_mesh_nodes(mesh);
  return PSC_OK;
}
