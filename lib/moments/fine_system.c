/* One unknown a node. */
#include "system.h"

typedef struct {
  const psc_kernels *kernels;
  psc_cell_grid grid;
  size_t cells;
  uint32_t *places; /* by cell, in the folded arrays */
  psc_medium folded, by_folded;
} fine_system;

static void fold_values(const fine_system *fine, const double *values, double *folded) {
  for (size_t c = 0; c < fine->cells; c++) folded[fine->places[c]] = values[c];
}

static void unfold_values(const fine_system *fine, const double *folded, double *values) {
  for (size_t c = 0; c < fine->cells; c++) values[c] = folded[fine->places[c]];
}

static bool assemble(psc_system *system, const psc_medium *medium) {
  const fine_system *fine = system->state;
  const psc_medium *folded = &fine->folded;
  fold_values(fine, medium->along_x, folded->along_x);
  fold_values(fine, medium->along_y, folded->along_y);
  fold_values(fine, medium->capacity, folded->capacity);
  fold_values(fine, medium->leakance, folded->leakance);

  fine->kernels->assemble_medium(
      &fine->grid, &(psc_cell_values){folded->along_x, folded->along_y, folded->leakance},
      system->flow);
  fine->kernels->assemble_medium(&fine->grid, &(psc_cell_values){.mass = folded->capacity},
                                 system->storage);
  for (size_t b = 0; b < system->request->bed_count; b++) {
    const psc_location *place = &system->request->beds[b].place;
    psc_system_add_bed(system, place->i, place->j, medium->beds[b], place->weights);
  }
  return true;
}

static void adjoint(psc_system *system, const double *by_flow, const double *by_storage,
                    psc_medium *by) {
  const fine_system *fine = system->state;
  const psc_medium *folded = &fine->by_folded;
  fine->kernels->medium_adjoint(
      &fine->grid, by_flow, &(psc_cell_values){folded->along_x, folded->along_y, folded->leakance});
  fine->kernels->medium_adjoint(&fine->grid, by_storage,
                                &(psc_cell_values){.mass = folded->capacity});

  unfold_values(fine, folded->along_x, by->along_x);
  unfold_values(fine, folded->along_y, by->along_y);
  unfold_values(fine, folded->capacity, by->capacity);
  unfold_values(fine, folded->leakance, by->leakance);
  for (size_t b = 0; b < system->request->bed_count; b++) {
    const psc_location *place = &system->request->beds[b].place;
    by->beds[b] = psc_system_bed_adjoint(system, place->i, place->j, by_flow, place->weights);
  }
}

static const psc_system_ops FINE = {assemble, adjoint};

psc_status psc_fine_system_new(psc_scope *scope, const psc_forcing *forcing,
                               const psc_moment_request *request, psc_system *system) {
  const psc_mesh *mesh = forcing->mesh;
  const psc_fold fold = psc_fold_of(mesh->x.n, mesh->y.n, 1);
  fine_system *fine;
  PSC_TRY(psc_system_start(scope, forcing, request, fold, system));
  PSC_NEW(scope, fine, 1);
  *fine = (fine_system){.kernels = psc_kernels_best(), .cells = psc_mesh_cells(mesh)};
  system->ops = &FINE;
  system->state = fine;
  system->fine = true;
  system->flops = 130 * (double)fine->cells;

  PSC_TRY(psc_fold_mesh(scope, mesh, &fold, &fine->grid, &fine->places));
  PSC_TRY(psc_medium_new(scope, fold.size, 0, &fine->folded));
  PSC_TRY(psc_medium_new(scope, fold.size, 0, &fine->by_folded));
  for (size_t p = 0; p < forcing->point_count; p++)
    psc_copy(4, forcing->points[p].weights, system->space.point_weights + 4 * p);
  return PSC_OK;
}
