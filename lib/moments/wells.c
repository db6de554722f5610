/* What passes between the wells and a block of their vectors. */
#include "moments.h"

#include <string.h>

void psc_solve_wells(const psc_moments *m, const psc_shift_group *group) {
  const psc_block_solver *solver = &m->solver;
  psc_block_clear(solver, group->x[0]);
  for (size_t vector = 0; vector < solver->shape.width; vector++)
    for (size_t slot = 0; slot < solver->kernels->slots; slot++)
      psc_block_inject(solver, group->x[0], vector, slot, m->wells[vector], 1);
  psc_block_solve(solver, &group->factor, true, group->x[0]);
}

void psc_spread_weights(const psc_moments *m, const psc_shift_group *group, const double *weights,
                        const double *shares, psc_by_slot scales, size_t index) {
  const psc_block_kernels *kernels = m->solver.kernels;
  const size_t width = m->solver.shape.width, bytes = width * width * psc_pack_bytes(kernels);
  void *matrix = (char *)m->small + index * bytes;
  memset(matrix, 0, bytes);

  for (size_t pair = 0; pair < m->request->pair_count; pair++) {
    const size_t a = m->vector_of[m->request->source[pair]],
                 b = m->vector_of[m->request->point[pair]];
    for (size_t slot = 0; slot < group->count; slot++) {
      const double *own = weights + psc_moment_place(m, group, pair, slot);
      double value = 0;
      for (size_t term = 0; term < m->request->terms; term++) value += shares[term] * own[term];
      value *= scales.of[slot] * (a == b ? 1 : 0.5);

      const size_t one = psc_pack_place(kernels, a * PSC_LANES, width, b, slot),
                   other = psc_pack_place(kernels, b * PSC_LANES, width, a, slot);
      for (size_t lane = 0; lane < PSC_LANES; lane++) {
        psc_pack_set(kernels, matrix, one + lane, value);
        psc_pack_set(kernels, matrix, other + lane, value);
      }
    }
  }
}
