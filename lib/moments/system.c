/* What the fine and the coarse system share. */
#include "system.h"

psc_status psc_system_start(psc_scope *scope, const psc_forcing *forcing,
                            const psc_moment_plan *plan, psc_fold fold, psc_system *system) {
  *system = (psc_system){.plan = plan};
  PSC_TRY(psc_space_start(scope, forcing, fold, &system->space));
  PSC_NEW(scope, system->flow, fold.matrix_size);
  PSC_NEW(scope, system->storage, fold.matrix_size);
  return PSC_OK;
}

void psc_system_add_bed(const psc_system *system, size_t i, size_t j, double conductance,
                        const double *weights) {
  const psc_fold *fold = &system->space.fold;
  const size_t block = fold->block;
  for (size_t row = 0; row < 4 * block; row++)
    for (size_t column = 0; column < 4 * block; column++)
      system->flow[psc_fold_entry(fold, i, j, row / block, row % block, column / block) +
                   column % block * PSC_LANES] += conductance * weights[row] * weights[column];
}
