/* The numeric half of a quilt's Cholesky: the squares group by group, then the seams. */
#include <permscope/linalg/quilt.h>

#include <string.h>

psc_status psc_quilt_factor_new(psc_scope *scope, const psc_quilt *quilt,
                                psc_quilt_factor *factor) {
  factor->quilt = quilt;
  PSC_NEED(factor->seams =
               psc_alloc(scope, quilt->panel_size, psc_real_bytes(quilt->squares.kernels)));
  return psc_squares_array(scope, &quilt->squares, quilt->inner.factor_size, &factor->squares);
}

static void *squares_of(const psc_quilt_factor *factor, size_t group) {
  return psc_squares_part(&factor->quilt->squares, factor->squares,
                          factor->quilt->inner.factor_size, group);
}

bool psc_quilt_factorise(psc_quilt_factor *factor, const void *matrix) {
  const psc_quilt *quilt = factor->quilt;
  const psc_quilt_kernels *kernels = quilt->squares.kernels;
  memset(factor->seams, 0, quilt->panel_size * psc_real_bytes(kernels));

  for (size_t group = 0; group < quilt->squares.groups; group++) {
    const void *entries = psc_squares_part(&quilt->squares, matrix, quilt->entries, group);
    if (!kernels->factor_fronts(
            quilt->inner.fronts, quilt->inner.front_count, entries,
            psc_squares_part(&quilt->squares, quilt->live, quilt->squares.rows, group),
            squares_of(factor, group), quilt->work))
      return false;
    kernels->add_lanes(quilt->rim_entries.moves, quilt->rim_entries.count, entries, quilt->work);
    kernels->add_moves(quilt->updates[group].moves, quilt->updates[group].count, quilt->work,
                       factor->seams);
  }
  return kernels->factor_seams(quilt->seams, quilt->seam_count, factor->seams, quilt->work);
}

static void clear_rim(const psc_quilt *quilt, char *x) {
  const psc_front *root = &quilt->inner.fronts[quilt->inner.front_count - 1];
  const size_t bytes = quilt->squares.kernels->width * psc_real_bytes(quilt->squares.kernels);
  for (size_t i = 0; i < root->border; i++)
    memset(x + root->rows[root->pivots + i] * bytes, 0, bytes);
}

void psc_quilt_solve(const psc_quilt_factor *factor, void *x) {
  const psc_quilt *quilt = factor->quilt;
  const psc_quilt_kernels *kernels = quilt->squares.kernels;
  const psc_dissection *inner = &quilt->inner;
  for (size_t group = 0; group < quilt->squares.groups; group++)
    kernels->forward_fronts(inner->fronts, inner->front_count, squares_of(factor, group),
                            psc_squares_part(&quilt->squares, x, quilt->squares.rows, group),
                            quilt->work);

  memset(quilt->on_seams, 0, quilt->unknowns * psc_real_bytes(kernels));
  kernels->add_moves(quilt->loads.moves, quilt->loads.count, x, quilt->on_seams);
  kernels->solve_seams(quilt->seams, quilt->seam_count, factor->seams, quilt->on_seams,
                       quilt->work);
  for (size_t group = 0; group < quilt->squares.groups; group++)
    clear_rim(quilt, psc_squares_part(&quilt->squares, x, quilt->squares.rows, group));
  kernels->return_moves(quilt->loads.moves, quilt->loads.count, quilt->on_seams, x);

  /* The last group is the one that is still in the cache. */
  for (size_t group = quilt->squares.groups; group-- > 0;)
    kernels->backward_fronts(inner->fronts, inner->front_count, squares_of(factor, group),
                             psc_squares_part(&quilt->squares, x, quilt->squares.rows, group),
                             quilt->work);
}
