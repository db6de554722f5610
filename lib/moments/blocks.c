/* The creases stay in double precision, whatever the packs hold. */
#include "blocks.h"

#include <string.h>

psc_status psc_packs_new(psc_scope *scope, const psc_block_solver *solver, size_t count,
                         void **packs) {
  PSC_NEED(*packs = psc_alloc(scope, count, psc_pack_bytes(solver->kernels)));
  return PSC_OK;
}

psc_status psc_block_solver_new(psc_scope *scope, const psc_block_kernels *kernels,
                                const psc_system *system, size_t width, psc_block_solver *solver) {
  const psc_fold *fold = &system->space.fold;
  const bool free[PSC_SIDES] = {false};
  *solver =
      (psc_block_solver){.kernels = kernels,
                         .system = system,
                         .shape = {fold->qx, fold->qy, fold->block, fold->size / PSC_LANES, width}};
  /* Coarse functions vanish on fixed heads by themselves. */
  PSC_TRY(psc_dissection_new(scope, fold, system->fine ? system->space.forcing->fixed : free,
                             &solver->dissection));

  size_t pivots = 0;
  for (size_t f = 0; f < solver->dissection.front_count; f++)
    pivots = psc_max(pivots, solver->dissection.fronts[f].pivots);
  PSC_TRY(psc_packs_new(scope, solver, psc_max(pivots * width, solver->dissection.work_size),
                        &solver->work));
  PSC_TRY(psc_packs_new(scope, solver, fold->matrix_size / PSC_LANES, &solver->matrix));
  PSC_TRY(psc_packs_new(scope, solver, solver->shape.rows, &solver->live));
  psc_block_repeat(solver, solver->shape.rows, solver->dissection.live, solver->live);
  return PSC_OK;
}

void psc_block_repeat(const psc_block_solver *solver, size_t count, const double *lanes,
                      void *packs) {
  solver->kernels->shift(count, lanes, &(psc_by_slot){{0}}, lanes, packs);
}

psc_status psc_block_factor_new(psc_scope *scope, const psc_block_solver *solver,
                                psc_block_factor *factor) {
  for (size_t slot = 0; slot < solver->kernels->slots; slot++)
    PSC_NEW(scope, factor->tiles[slot], 16 * psc_triangle(solver->dissection.side));
  return psc_packs_new(scope, solver, solver->dissection.factor_size, &factor->panels);
}

void psc_block_clear(const psc_block_solver *solver, void *block) {
  memset(block, 0, psc_block_size(solver) * psc_pack_bytes(solver->kernels));
}

static void add_slot(const psc_block_kernels *kernels, const psc_move *moves, size_t count,
                     const void *packs, size_t slot, double *to) {
  for (const psc_move *move = moves; move < moves + count; move++)
    to[move->to] += psc_pack_get(kernels, packs, psc_pack_place(kernels, move->from, 1, 0, slot));
}

bool psc_block_factorise(const psc_block_solver *solver, psc_block_factor *factor) {
  const psc_block_kernels kernels = *solver->kernels;
  const psc_system *system = solver->system;
  const psc_dissection *dissection = &solver->dissection;
  kernels.shift(system->space.fold.matrix_size / PSC_LANES, system->flow, &factor->shifts,
                system->storage, solver->matrix);
  if (!kernels.factor(dissection->fronts, dissection->front_count, solver->matrix, solver->live,
                      factor->panels, solver->work))
    return false;

  for (size_t slot = 0; slot < kernels.slots; slot++) {
    double *tiles = factor->tiles[slot];
    psc_zero(16 * psc_triangle(dissection->side), tiles);
    add_slot(&kernels, dissection->from_update, dissection->update_moves, solver->work, slot,
             tiles);
    add_slot(&kernels, dissection->from_matrix, dissection->matrix_moves, solver->matrix, slot,
             tiles);
    if (!psc_factor_creases(dissection, tiles)) return false;
  }
  return true;
}

static void clear_rows(const psc_block_solver *solver, const uint32_t *rows, size_t count,
                       void *block) {
  const size_t bytes = solver->shape.width * psc_pack_bytes(solver->kernels);
  for (size_t r = 0; r < count; r++) memset((char *)block + rows[r] * bytes, 0, bytes);
}

/* Leaves the solution at the live places of the creases, and their loads elsewhere. */
static void solve_creases(const psc_block_solver *solver, const double *tiles, size_t vector,
                          size_t slot, void *block) {
  const psc_block_kernels kernels = *solver->kernels;
  const psc_dissection *dissection = &solver->dissection;
  const size_t width = solver->shape.width;
  psc_zero(4 * dissection->side, dissection->crease);
  for (const psc_move *move = dissection->from_vector;
       move < dissection->from_vector + dissection->vector_moves; move++)
    dissection->crease[move->to] +=
        psc_pack_get(&kernels, block, psc_pack_place(&kernels, move->from, width, vector, slot));

  dissection->kernels->solve_tiles(dissection->side, tiles, dissection->crease);
  for (const psc_move *move = dissection->from_vector;
       move < dissection->from_vector + dissection->vector_moves; move++)
    psc_pack_set(&kernels, block, psc_pack_place(&kernels, move->from, width, vector, slot),
                 dissection->crease[move->to]);
}

static void clear_fixed_creases(const psc_block_solver *solver, void *block) {
  const psc_front *root = &solver->dissection.fronts[solver->dissection.front_count - 1];
  const size_t width = solver->shape.width, slots = solver->kernels->slots;
  for (size_t at = 0; at < root->border * PSC_LANES; at++) {
    const size_t place =
        (size_t)root->rows[root->pivots + at / PSC_LANES] * PSC_LANES + at % PSC_LANES;
    if (solver->dissection.live[place] != 0) continue;
    for (size_t k = 0; k < width * slots; k++)
      psc_pack_set(solver->kernels, block,
                   psc_pack_place(solver->kernels, place, width, k / slots, k % slots), 0);
  }
}

void psc_block_solve(const psc_block_solver *solver, const psc_block_factor *factor, bool sparse,
                     void *block) {
  const psc_dissection *dissection = &solver->dissection;
  const size_t width = solver->shape.width;
  solver->kernels->forward(dissection->fronts, dissection->front_count, factor->panels, width,
                           sparse, block, solver->work);
  for (size_t slot = 0; slot < solver->kernels->slots; slot++)
    for (size_t vector = 0; vector < width; vector++)
      solve_creases(solver, factor->tiles[slot], vector, slot, block);

  clear_fixed_creases(solver, block);
  clear_rows(solver, dissection->trimmed, dissection->trimmed_count, block);
  solver->kernels->backward(dissection->fronts, dissection->front_count, factor->panels, width,
                            block, solver->work);
}

double psc_block_read(const psc_block_solver *solver, const void *block, size_t vector, size_t slot,
                      size_t point) {
  const psc_space *space = &solver->system->space;
  const size_t count = 4 * space->fold.block;
  double sum = 0;
  for (size_t k = point * count; k < (point + 1) * count; k++)
    sum += space->point_weights[k] *
           psc_pack_get(solver->kernels, block,
                        psc_pack_place(solver->kernels, space->point_entries[k],
                                       solver->shape.width, vector, slot));
  return sum;
}

void psc_block_inject(const psc_block_solver *solver, void *block, size_t vector, size_t slot,
                      size_t point, double strength) {
  const psc_space *space = &solver->system->space;
  const size_t count = 4 * space->fold.block;
  for (size_t k = point * count; k < (point + 1) * count; k++) {
    const size_t place =
        psc_pack_place(solver->kernels, space->point_entries[k], solver->shape.width, vector, slot);
    psc_pack_set(solver->kernels, block, place,
                 psc_pack_get(solver->kernels, block, place) + strength * space->point_weights[k]);
  }
}
