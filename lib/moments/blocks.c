/* Factorisations and the creases stay in double precision, whatever the packs hold. */
#include "blocks.h"

#include <string.h>

psc_status psc_packs_new(psc_scope *scope, const psc_block_solver *solver, size_t count,
                         void **packs) {
  PSC_NEED(*packs = psc_alloc(scope, count, psc_pack_bytes(solver->kernels)));
  return PSC_OK;
}

/* Such packs are plain lanes, so a factor is made in place. */
static bool is_plain(const psc_block_kernels *kernels) {
  return kernels->slots == 1 && !kernels->single;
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
                             &solver->plan));

  size_t pivots = 0;
  for (size_t f = 0; f < solver->plan.front_count; f++)
    pivots = psc_max(pivots, solver->plan.fronts[f].pivots);
  if (!is_plain(kernels)) PSC_NEW(scope, solver->panels, solver->plan.factor_size * PSC_LANES);
  return psc_packs_new(scope, solver, pivots * width, &solver->work);
}

psc_status psc_block_factor_new(psc_scope *scope, const psc_block_solver *solver,
                                psc_block_factor *factor) {
  for (size_t slot = 0; slot < solver->kernels->slots; slot++)
    PSC_NEW(scope, factor->tiles[slot], 16 * psc_triangle(solver->plan.side));
  return psc_packs_new(scope, solver, solver->plan.factor_size, &factor->panels);
}

void psc_block_clear(const psc_block_solver *solver, void *block) {
  memset(block, 0, psc_block_size(solver) * psc_pack_bytes(solver->kernels));
}

bool psc_block_factorise(const psc_block_solver *solver, psc_block_factor *factor) {
  const psc_system *system = solver->system;
  const size_t size = system->space.fold.matrix_size;
  for (size_t slot = 0; slot < solver->kernels->slots; slot++) {
    psc_cholesky one = {&solver->plan, is_plain(solver->kernels) ? factor->panels : solver->panels,
                        factor->tiles[slot]};
    psc_copy(size, system->flow, system->space.matrix);
    psc_axpy(size, factor->shifts.of[slot], system->storage, system->space.matrix);
    if (!psc_cholesky_factor(&one, system->space.matrix)) return false;
    if (!is_plain(solver->kernels))
      solver->kernels->put_slot(solver->plan.factor_size, one.panels, slot, factor->panels);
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
  const psc_dissection *plan = &solver->plan;
  const size_t width = solver->shape.width;
  psc_zero(4 * plan->side, plan->crease);
  for (const psc_move *move = plan->from_vector; move < plan->from_vector + plan->vector_moves;
       move++)
    plan->crease[move->to] +=
        psc_pack_get(&kernels, block, psc_pack_place(&kernels, move->from, width, vector, slot));

  plan->kernels->solve_tiles(plan->side, tiles, plan->crease);
  for (const psc_move *move = plan->from_vector; move < plan->from_vector + plan->vector_moves;
       move++)
    psc_pack_set(&kernels, block, psc_pack_place(&kernels, move->from, width, vector, slot),
                 plan->crease[move->to]);
}

static void clear_fixed_creases(const psc_block_solver *solver, void *block) {
  const psc_front *root = &solver->plan.fronts[solver->plan.front_count - 1];
  const size_t width = solver->shape.width, slots = solver->kernels->slots;
  for (size_t at = 0; at < root->border * PSC_LANES; at++) {
    const size_t place =
        (size_t)root->rows[root->pivots + at / PSC_LANES] * PSC_LANES + at % PSC_LANES;
    if (solver->plan.live[place] != 0) continue;
    for (size_t k = 0; k < width * slots; k++)
      psc_pack_set(solver->kernels, block,
                   psc_pack_place(solver->kernels, place, width, k / slots, k % slots), 0);
  }
}

void psc_block_solve(const psc_block_solver *solver, const psc_block_factor *factor, bool sparse,
                     void *block) {
  const psc_dissection *plan = &solver->plan;
  const size_t width = solver->shape.width;
  solver->kernels->forward(plan->fronts, plan->front_count, factor->panels, width, sparse, block,
                           solver->work);
  for (size_t slot = 0; slot < solver->kernels->slots; slot++)
    for (size_t vector = 0; vector < width; vector++)
      solve_creases(solver, factor->tiles[slot], vector, slot, block);

  clear_fixed_creases(solver, block);
  clear_rows(solver, plan->trimmed, plan->trimmed_count, block);
  solver->kernels->backward(plan->fronts, plan->front_count, factor->panels, width, block,
                            solver->work);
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
