/* What the fine and the coarse system share. */
#include "system.h"

psc_status psc_medium_new(psc_scope *scope, size_t cells, size_t beds, psc_medium *medium) {
  PSC_NEW(scope, medium->beds, beds);
  PSC_NEW(scope, medium->along_x, cells);
  PSC_NEW(scope, medium->along_y, cells);
  PSC_NEW(scope, medium->capacity, cells);
  PSC_NEW(scope, medium->leakance, cells);
  return PSC_OK;
}

psc_status psc_system_start(psc_scope *scope, const psc_forcing *forcing,
                            const psc_moment_request *request, psc_fold fold, psc_system *system) {
  *system = (psc_system){.request = request};
  PSC_TRY(psc_space_start(scope, forcing, fold, &system->space));
  PSC_NEW(scope, system->flow, fold.matrix_size);
  PSC_NEW(scope, system->storage, fold.matrix_size);
  return PSC_OK;
}

static size_t entry_of(const psc_fold *fold, size_t i, size_t j, size_t row, size_t column) {
  const size_t block = fold->block;
  return psc_fold_entry(fold, i, j, row / block, row % block, column / block) +
         column % block * PSC_LANES;
}

void psc_system_add_bed(const psc_system *system, size_t i, size_t j, double conductance,
                        const double *weights) {
  const psc_fold *fold = &system->space.fold;
  for (size_t row = 0; row < 4 * fold->block; row++)
    for (size_t column = 0; column < 4 * fold->block; column++)
      system->flow[entry_of(fold, i, j, row, column)] +=
          conductance * weights[row] * weights[column];
}

double psc_system_bed_adjoint(const psc_system *system, size_t i, size_t j, const double *by_flow,
                              const double *weights) {
  const psc_fold *fold = &system->space.fold;
  double sum = 0;
  for (size_t row = 0; row < 4 * fold->block; row++)
    for (size_t column = 0; column < 4 * fold->block; column++)
      sum += by_flow[entry_of(fold, i, j, row, column)] * weights[row] * weights[column];
  return sum;
}
