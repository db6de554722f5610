/* The state of the recurrence x[0] = inverse(K) b, x[k] = C_k(2 T - 1) x[0], for a block of wells.
 */
#ifndef PERMSCOPE_MOMENTS_MOMENTS_H
#define PERMSCOPE_MOMENTS_MOMENTS_H

#include "blocks.h"

/* The shifts that share packs. */
typedef struct {
  size_t first, count; /* among the request's; spare slots repeat the last */
  psc_block_factor factor;
  void *x[PSC_MOST_MOMENTS];
} psc_shift_group;

enum { PSC_SPARE_BLOCKS = 4, PSC_MOST_POWERS = 3 };

struct psc_moments {
  const psc_moment_request *request;
  psc_system system;
  psc_block_solver solver;
  /* With a vector from both wells of every pair, their products give two moments for each solve.
   * Otherwise the sources' vectors are read at the points. */
  bool doubled;
  bool in_powers; /* those vectors give a few moments directly, and their gradient: see powers.c */
  size_t length;  /* vectors of the recurrence */
  size_t *wells, *vector_of; /* the point of each vector, and the way back */
  size_t group_count;
  psc_shift_group *groups;
  void *storage;                         /* M, in every slot */
  void *spare[PSC_SPARE_BLOCKS], *small; /* the second holds three matrices among the wells */
  /* For the gradient: */
  void *by_shifted, *by_mass; /* stencils, in packs */
  double *by_flow, *by_storage;
};

/* x[k + 1] = scale T x[k] + own x[k] + before x[k - 1] */
typedef struct {
  double scale, own, before;
} psc_recurrence;

static inline psc_recurrence psc_recurrence_at(size_t k) {
  return k == 0 ? (psc_recurrence){2, -1, 0} : (psc_recurrence){4, -2, -1};
}

static inline psc_by_slot psc_every_slot(double value) {
  return (psc_by_slot){{value, value, value, value}};
}

static inline psc_by_slot psc_shifts_times(const psc_shift_group *group, double value) {
  psc_by_slot scaled = group->factor.shifts;
  for (size_t slot = 0; slot < PSC_MOST_SLOTS; slot++) scaled.of[slot] *= value;
  return scaled;
}

/* The place of a pair's first moment for a slot's shift. */
static inline size_t psc_moment_place(const psc_moments *m, const psc_shift_group *group,
                                      size_t pair, size_t slot) {
  return (pair * m->request->shift_count + group->first + slot) * m->request->terms;
}

/* wells.c: sets x[0]. */
void psc_solve_wells(const psc_moments *m, const psc_shift_group *group);
/* Makes matrix `index` of m->small symmetric, with half of each pair's weight on each side. That
 * weight sums those of its moments times their `shares`, and is scaled by slot. */
void psc_spread_weights(const psc_moments *m, const psc_shift_group *group, const double *weights,
                        const double *shares, psc_by_slot scales, size_t index);

/* powers.c: one group's moments, and what they add to the gradient. */
void psc_powers_advance(const psc_moments *m, const psc_shift_group *group, double *values);
void psc_powers_adjoint(const psc_moments *m, const psc_shift_group *group, const double *weights);

/* Far from a well the vectors underflow, which some processors do slowly. Between these two calls
 * such numbers count as 0. */
unsigned psc_flush_denormals(void);
void psc_restore_denormals(unsigned saved);

#endif
