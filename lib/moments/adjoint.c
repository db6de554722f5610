/* The recurrence backward, for the exact gradient of the moments. The adjoint of x[k] is M z[k], so
 * the z follow the same recurrence, and take one solve a step as the x did. */
#include "moments.h"

#include <string.h>

typedef struct {
  const psc_moments *m;
  const psc_shift_group *group;
  const double *weights;
  void *next, *after; /* z[k + 1] and z[k + 2], each times its load_scale */
  void *solved;       /* the adjoint of the load of step k's solve */
  void *spare;
} retreat;

/* A steady problem has the shift 0, and only the last step. */
static double unit_of(const psc_shift_group *group, size_t slot) {
  const double shift = group->factor.shifts.of[slot];
  return shift == 0 ? 1 : shift;
}

/* The solve that gave x[k] has this times M z[k] as the load of its adjoint. */
static double load_scale(const retreat *r, size_t k, size_t slot) {
  return unit_of(r->group, slot) * (k == 0 ? 1 : psc_recurrence_at(k - 1).scale);
}

static psc_by_slot scaled(const retreat *r, size_t k, double value) {
  psc_by_slot weights;
  for (size_t slot = 0; slot < PSC_MOST_SLOTS; slot++)
    weights.of[slot] = value * load_scale(r, k, slot);
  return weights;
}

static psc_by_slot unscaled(const retreat *r, size_t k, double value) {
  psc_by_slot weights;
  for (size_t slot = 0; slot < PSC_MOST_SLOTS; slot++)
    weights.of[slot] = value / load_scale(r, k, slot);
  return weights;
}

static void inject_weights(const retreat *r, size_t term, void *load) {
  const psc_moment_request *request = r->m->request;
  for (size_t pair = 0; pair < request->pair_count; pair++)
    for (size_t slot = 0; slot < r->group->count; slot++) {
      const double weight = r->weights[psc_moment_place(r->m, r->group, pair, slot) + term];
      psc_block_inject(&r->m->solver, load, r->m->vector_of[request->source[pair]], slot,
                       request->point[pair], unit_of(r->group, slot) * weight);
    }
}

/* Makes matrix `index` hold the weights of the products that gave a moment. Later moments took the
 * first two away again. */
static void spread_weights(const retreat *r, size_t term, double scale, size_t index) {
  double shares[PSC_MOST_MOMENTS] = {0};
  shares[term] = term > 2 ? 2 : 1;
  for (size_t later = term + 2; term <= 2 && later < r->m->request->terms; later += 2)
    shares[later] = -1;
  psc_spread_weights(r->m, r->group, r->weights, shares, psc_shifts_times(r->group, scale), index);
}

/* Gives r->solved half of what the products add to z[k], or with `add` adds that to it. */
static void mix_products(const retreat *r, size_t k, bool add) {
  const psc_block_solver *solver = &r->m->solver;
  const size_t first = k > 0 ? k - 1 : 0, end = psc_min(k + 2, r->m->length);
  for (size_t j = first; j < end; j++) spread_weights(r, k + j + 1, j == k ? 1 : 0.5, j - first);
  solver->kernels->mix(&solver->shape, end - first, (const void *const *)r->group->x + first,
                       r->m->small, add, r->solved);
}

static void combine(const retreat *r, const psc_by_slot weights[3], const void *const x[3],
                    void *y) {
  r->m->solver.kernels->combine(psc_block_size(&r->m->solver), weights, x, y);
}

/* Undoes the solve that gave x[k], where r->next holds z[k]. Its result is not kept: the recurrence
 * gives it back, but for the shift, which is taken out of the sums at the end. */
static void undo_solve(const retreat *r, size_t k) {
  const psc_block_solver *solver = &r->m->solver;
  void *const *x = r->group->x;
  solver->kernels->apply(&solver->shape, r->m->storage, r->next, r->solved);
  if (k == 0 || !r->m->doubled) inject_weights(r, k, r->solved);
  psc_block_solve(solver, &r->group->factor, false, r->solved);

  if (k > 0) {
    const psc_recurrence step = psc_recurrence_at(k - 1);
    combine(r,
            (psc_by_slot[]){psc_every_slot(1 / step.scale), psc_every_slot(-step.own / step.scale),
                            psc_every_slot(-step.before / step.scale)},
            (const void *[]){x[k], x[k - 1], x[k > 1 ? k - 2 : 0]}, r->spare);
  }
  solver->kernels->add_products(&solver->shape, r->solved, k > 0 ? r->spare : x[0],
                                r->m->by_shifted);
}

static void step_back(retreat *r, size_t k) {
  const psc_block_solver *solver = &r->m->solver;
  const bool last = k + 1 == r->m->length, has_after = k + 2 < r->m->length;
  if (last && !r->m->doubled) psc_block_clear(solver, r->solved);
  if (!last) {
    undo_solve(r, k + 1);
    combine(r,
            (psc_by_slot[]){psc_every_slot(-1), unscaled(r, k + 1, psc_recurrence_at(k).own),
                            unscaled(r, k + 2, has_after ? psc_recurrence_at(k + 1).before : 0)},
            (const void *[]){r->solved, r->next, has_after ? r->after : r->next}, r->after);
  }

  /* Each product has two sides, so M takes half of it, and z[k] all. */
  if (r->m->doubled) mix_products(r, k, !last);
  solver->kernels->add_products(&solver->shape, r->solved, r->group->x[k], r->m->by_mass);
  combine(r, (psc_by_slot[]){scaled(r, k, 2), scaled(r, k, !last), psc_every_slot(0)},
          (const void *[]){r->solved, last ? r->solved : r->after, r->solved}, r->after);

  void *current = r->after;
  r->after = r->next;
  r->next = current;
}

static void group_adjoint(const psc_moments *m, const psc_shift_group *group,
                          const double *weights) {
  const psc_block_solver *solver = &m->solver;
  const psc_block_kernels *kernels = solver->kernels;
  const size_t entries = m->system.space.fold.matrix_size / PSC_LANES;
  retreat r = {m, group, weights, m->spare[1], m->spare[2], m->spare[0], m->spare[3]};
  memset(m->by_shifted, 0, entries * psc_pack_bytes(kernels));
  memset(m->by_mass, 0, entries * psc_pack_bytes(kernels));
  for (size_t k = m->length; k-- > 0;) step_back(&r, k);
  undo_solve(&r, 0);

  const psc_by_slot by_flow = unscaled(&r, 0, -1);
  psc_by_slot by_storage;
  for (size_t slot = 0; slot < PSC_MOST_SLOTS; slot++)
    by_storage.of[slot] = by_flow.of[slot] * group->factor.shifts.of[slot];
  const psc_by_slot ones = psc_every_slot(1);
  kernels->sum_slots(entries, m->by_shifted, &by_flow, m->by_flow);
  kernels->sum_slots(entries, m->by_shifted, &by_storage, m->by_storage);
  kernels->sum_slots(entries, m->by_mass, &ones, m->by_storage);
}

void psc_moments_adjoint(psc_moments *m, const double *weights, psc_medium *by) {
  const unsigned saved = psc_flush_denormals();
  psc_zero(m->system.space.fold.matrix_size, m->by_flow);
  psc_zero(m->system.space.fold.matrix_size, m->by_storage);
  for (size_t g = 0; g < m->group_count; g++)
    (m->in_powers ? psc_powers_adjoint : group_adjoint)(m, &m->groups[g], weights);
  psc_restore_denormals(saved);
  m->system.ops->adjoint(&m->system, m->by_flow, m->by_storage, by);
}
