/* A few moments between wells that all have a vector. With p[k] = T^k inverse(K) b, the moment
 * b' p[k] changes by
 *
 *     -sum over i + j = k of p[i]' dK p[j]  +  shift * sum over i + j = k - 1 of p[i]' dM p[j],
 *
 * so the gradient needs no solve of its own. Powers are as good as Chebyshev's polynomials for so
 * few, and spare the passes of their recurrence. */
#include "moments.h"

#include <string.h>

/* The share of a power in a moment of moments.h. The third is 2 T^2 - T, and the others are powers.
 */
static double share_in(size_t term, size_t power) {
  if (term == 2) return power == 2 ? 2 : power == 1 ? -1 : 0;
  return term == power;
}

static void add_moments(const psc_moments *m, const psc_shift_group *group, size_t power,
                        double *values) {
  const psc_moment_request *request = m->request;
  for (size_t pair = 0; pair < request->pair_count; pair++)
    for (size_t slot = 0; slot < group->count; slot++) {
      double *moments = values + psc_moment_place(m, group, pair, slot);
      const double value =
          psc_block_read(&m->solver, group->x[power], m->vector_of[request->source[pair]], slot,
                         request->point[pair]);
      for (size_t term = 0; term < request->terms; term++)
        moments[term] = (power == 0 ? 0 : moments[term]) + share_in(term, power) * value;
    }
}

void psc_powers_advance(const psc_moments *m, const psc_shift_group *group, double *values) {
  const psc_block_solver *solver = &m->solver;
  psc_by_slot less_one = group->factor.shifts;
  for (size_t slot = 0; slot < PSC_MOST_SLOTS; slot++) less_one.of[slot]--;
  /* m->storage is shift M here. */
  solver->kernels->shift(m->system.space.fold.matrix_size / PSC_LANES, m->system.storage, &less_one,
                         m->system.storage, m->storage);

  psc_solve_wells(m, group);
  add_moments(m, group, 0, values);
  for (size_t k = 1; k < m->length; k++) {
    solver->kernels->apply(&solver->shape, m->storage, group->x[k - 1], group->x[k]);
    psc_block_solve(solver, &group->factor, false, group->x[k]);
    add_moments(m, group, k, values);
  }
}

/* Sums the products of p[i] and p[j] under the weights of the power i + j + `lag`. */
static void sum_products(const psc_moments *m, const psc_shift_group *group, const double *weights,
                         size_t lag, void *sums) {
  const psc_block_solver *solver = &m->solver;
  memset(sums, 0, m->system.space.fold.matrix_size / PSC_LANES * psc_pack_bytes(solver->kernels));
  for (size_t i = 0; 2 * i + lag < m->length; i++) {
    const size_t count = m->length - 2 * i - lag;
    for (size_t k = 0; k < count; k++) {
      double shares[PSC_MOST_MOMENTS] = {0};
      for (size_t term = 0; term < m->length; term++)
        shares[term] = share_in(term, 2 * i + k + lag);
      psc_spread_weights(m, group, weights, shares, psc_every_slot(k == 0 ? 1 : 2), k);
    }
    solver->kernels->mix(&solver->shape, count, (const void *const *)group->x + i, m->small, false,
                         m->spare[0]);
    solver->kernels->add_products(&solver->shape, m->spare[0], group->x[i], sums);
  }
}

void psc_powers_adjoint(const psc_moments *m, const psc_shift_group *group, const double *weights) {
  const psc_block_kernels *kernels = m->solver.kernels;
  const size_t entries = m->system.space.fold.matrix_size / PSC_LANES;
  sum_products(m, group, weights, 0, m->by_shifted);
  sum_products(m, group, weights, 1, m->by_mass);

  const psc_by_slot minus_one = psc_every_slot(-1), minus_shifts = psc_shifts_times(group, -1);
  kernels->sum_slots(entries, m->by_shifted, &minus_one, m->by_flow);
  kernels->sum_slots(entries, m->by_shifted, &minus_shifts, m->by_storage);
  kernels->sum_slots(entries, m->by_mass, &group->factor.shifts, m->by_storage);
}
