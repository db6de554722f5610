/* The numeric half of the Cholesky: the quadrants side by side, then the creases between them. */
#include <permscope/linalg.h>

psc_status psc_cholesky_new(psc_scope *scope, const psc_dissection *dissection,
                            psc_cholesky *factor) {
  factor->dissection = dissection;
  PSC_NEW(scope, factor->panels, dissection->factor_size * PSC_LANES);
  PSC_NEW(scope, factor->tiles, 16 * psc_triangle(dissection->side));
  return PSC_OK;
}

static void add_moves(const psc_move *moves, size_t count, const double *from, double *to) {
  for (size_t m = 0; m < count; m++) to[moves[m].to] += from[moves[m].from];
}

bool psc_factor_creases(const psc_dissection *dissection, double *tiles) {
  for (size_t i = dissection->crease_size; i < 4 * dissection->side; i++)
    tiles[psc_tile_entry(i, i)] = 1;
  return dissection->kernels->factor_tiles(dissection->side, tiles);
}

bool psc_cholesky_factor(psc_cholesky *factor, const double *matrix) {
  const psc_dissection *dissection = factor->dissection;
  if (!dissection->kernels->factor_fronts(dissection->fronts, dissection->front_count, matrix,
                                          dissection->live, factor->panels, dissection->work))
    return false;
  psc_zero(16 * psc_triangle(dissection->side), factor->tiles);
  add_moves(dissection->from_update, dissection->update_moves, dissection->work, factor->tiles);
  add_moves(dissection->from_matrix, dissection->matrix_moves, matrix, factor->tiles);
  return psc_factor_creases(dissection, factor->tiles);
}

static void clear_rows(const uint32_t *rows, size_t count, double *x) {
  for (size_t r = 0; r < count; r++)
    for (size_t lane = 0; lane < PSC_LANES; lane++) x[(size_t)rows[r] * PSC_LANES + lane] = 0;
}

void psc_cholesky_solve(const psc_cholesky *factor, double *x) {
  const psc_dissection *dissection = factor->dissection;
  const psc_front *root = &dissection->fronts[dissection->front_count - 1];
  dissection->kernels->forward_fronts(dissection->fronts, dissection->front_count, factor->panels,
                                      x, dissection->work);
  psc_zero(4 * dissection->side, dissection->crease);
  add_moves(dissection->from_vector, dissection->vector_moves, x, dissection->crease);
  dissection->kernels->solve_tiles(dissection->side, factor->tiles, dissection->crease);
  clear_rows(root->rows + root->pivots, root->border, x);
  clear_rows(dissection->trimmed, dissection->trimmed_count, x);
  for (size_t m = 0; m < dissection->vector_moves; m++)
    x[dissection->from_vector[m].from] = dissection->crease[dissection->from_vector[m].to];
  dissection->kernels->backward_fronts(dissection->fronts, dissection->front_count, factor->panels,
                                       x, dissection->work);
}
