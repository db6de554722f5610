/* The creases are factored in double precision, whatever the packs hold. */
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

  const size_t side = solver->dissection.side;
  size_t pivots = 4 * side;
  for (size_t f = 0; f < solver->dissection.front_count; f++)
    pivots = psc_max(pivots, solver->dissection.fronts[f].pivots);
  PSC_TRY(psc_packs_new(scope, solver, psc_max(pivots * width, solver->dissection.work_size),
                        &solver->work));
  PSC_TRY(psc_packs_new(scope, solver, fold->matrix_size / PSC_LANES, &solver->matrix));
  PSC_TRY(psc_packs_new(scope, solver, side * width, &solver->creases));
  PSC_NEW(scope, solver->tiles, 16 * psc_triangle(side));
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
  PSC_TRY(psc_packs_new(scope, solver, 4 * psc_triangle(solver->dissection.side), &factor->tiles));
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
    double *tiles = solver->tiles;
    psc_zero(16 * psc_triangle(dissection->side), tiles);
    add_slot(&kernels, dissection->from_update, dissection->update_moves, solver->work, slot,
             tiles);
    add_slot(&kernels, dissection->from_matrix, dissection->matrix_moves, solver->matrix, slot,
             tiles);
    if (!psc_factor_creases(dissection, tiles)) return false;
    kernels.set_slot(4 * psc_triangle(dissection->side), tiles, slot, factor->tiles);
  }
  return true;
}

static void clear_rows(const psc_block_solver *solver, const uint32_t *rows, size_t count,
                       void *block) {
  const size_t bytes = solver->shape.width * psc_pack_bytes(solver->kernels);
  for (size_t r = 0; r < count; r++) memset((char *)block + rows[r] * bytes, 0, bytes);
}

/* A node on a crease is in several lanes. Its load is their sum, and each gets its solution. */
static void solve_creases(const psc_block_solver *solver, const void *tiles, void *block) {
  const psc_block_kernels *kernels = solver->kernels;
  const psc_dissection *dissection = &solver->dissection;
  const psc_front *root = &dissection->fronts[dissection->front_count - 1];
  const psc_move *moves = dissection->from_vector;
  const size_t width = solver->shape.width;
  memset(solver->creases, 0, dissection->side * width * psc_pack_bytes(kernels));
  for (size_t m = 0; m < dissection->vector_moves; m++)
    kernels->add_lane(width, block, moves[m].from, solver->creases, moves[m].to);

  kernels->solve_tiles(dissection->side, tiles, width, solver->creases, solver->work);
  clear_rows(solver, root->rows + root->pivots, root->border, block);
  for (size_t m = 0; m < dissection->vector_moves; m++)
    kernels->add_lane(width, solver->creases, moves[m].to, block, moves[m].from);
}

void psc_block_solve(const psc_block_solver *solver, const psc_block_factor *factor, bool sparse,
                     void *block) {
  const psc_dissection *dissection = &solver->dissection;
  const size_t width = solver->shape.width;
  solver->kernels->forward(dissection->fronts, dissection->front_count, factor->panels, width,
                           sparse, block, solver->work);
  solve_creases(solver, factor->tiles, block);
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
