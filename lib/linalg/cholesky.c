/* The numeric half of the Cholesky: the quadrants side by side, then the creases between them. */
#include <permscope/linalg.h>

psc_status psc_cholesky_new(psc_scope *scope, const psc_dissection *plan, psc_cholesky *factor) {
  factor->plan = plan;
  PSC_NEW(scope, factor->panels, plan->factor_size * PSC_LANES);
  PSC_NEW(scope, factor->tiles, 16 * psc_triangle(plan->side));
  return PSC_OK;
}

static void add_moves(const psc_move *moves, size_t count, const double *from, double *to) {
  for (size_t m = 0; m < count; m++) to[moves[m].to] += from[moves[m].from];
}

bool psc_factor_creases(const psc_dissection *plan, double *tiles) {
  for (size_t i = plan->crease_size; i < 4 * plan->side; i++) tiles[psc_tile_entry(i, i)] = 1;
  return plan->kernels->factor_tiles(plan->side, tiles);
}

bool psc_cholesky_factor(psc_cholesky *factor, const double *matrix) {
  const psc_dissection *plan = factor->plan;
  if (!plan->kernels->factor_fronts(plan->fronts, plan->front_count, matrix, plan->live,
                                    factor->panels, plan->work))
    return false;
  psc_zero(16 * psc_triangle(plan->side), factor->tiles);
  add_moves(plan->from_update, plan->update_moves, plan->work, factor->tiles);
  add_moves(plan->from_matrix, plan->matrix_moves, matrix, factor->tiles);
  return psc_factor_creases(plan, factor->tiles);
}

static void clear_rows(const uint32_t *rows, size_t count, double *x) {
  for (size_t r = 0; r < count; r++)
    for (size_t lane = 0; lane < PSC_LANES; lane++) x[(size_t)rows[r] * PSC_LANES + lane] = 0;
}

void psc_cholesky_solve(const psc_cholesky *factor, double *x) {
  const psc_dissection *plan = factor->plan;
  const psc_front *root = &plan->fronts[plan->front_count - 1];
  plan->kernels->forward_fronts(plan->fronts, plan->front_count, factor->panels, x, plan->work);
  psc_zero(4 * plan->side, plan->crease);
  add_moves(plan->from_vector, plan->vector_moves, x, plan->crease);
  plan->kernels->solve_tiles(plan->side, factor->tiles, plan->crease);
  clear_rows(root->rows + root->pivots, root->border, x);
  clear_rows(plan->trimmed, plan->trimmed_count, x);
  for (size_t m = 0; m < plan->vector_moves; m++)
    x[plan->from_vector[m].from] = plan->crease[plan->from_vector[m].to];
  plan->kernels->backward_fronts(plan->fronts, plan->front_count, factor->panels, x, plan->work);
}
