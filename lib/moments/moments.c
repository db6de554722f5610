/* Sets up the recurrence, and runs it forward. The doubling is that of the kernel polynomial method
 * (Weisse, Wellein, Alvermann and Fehske, 2006, equations 34 and 35). */
#include "moments.h"

#ifdef __x86_64__
#include <xmmintrin.h>

enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };

unsigned psc_flush_denormals(void) {
  const unsigned saved = _mm_getcsr();
  _mm_setcsr(saved | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
  return saved;
}

void psc_restore_denormals(unsigned saved) {
  _mm_setcsr(saved);
}
#else
unsigned psc_flush_denormals(void) {
  return 0;
}

void psc_restore_denormals(unsigned saved) {
  (void)saved;
}
#endif

/* Doubling halves the solves and adds products, so it pays up to this many wells for each source.
 */
static const double DOUBLING_PAYS = 1.6;
/* A factorisation reaches about this share of the block kernels' speed. */
static const double FACTOR_PACE = 0.5;

/* Beyond the cache, shifts that are solved in turn are no slower, and share their memory. */
enum { MOST_CACHED_CELLS = 200 * 200 };

const psc_block_kernels *psc_moments_kernels(psc_model_spec spec, size_t shifts) {
  /* Coarse matrices are too badly conditioned for single precision. */
  const bool single = spec.rough && spec.kind == PSC_FINE;
  return psc_block_kernels_best(single, shifts % 4 == 0 || shifts == 3 ? 4 : psc_min(shifts, 2));
}

static void enlist(psc_moments *m, const size_t *points, size_t *width) {
  for (size_t pair = 0; pair < m->request->pair_count; pair++) {
    if (m->vector_of[points[pair]] != SIZE_MAX) continue;
    m->vector_of[points[pair]] = *width;
    m->wells[(*width)++] = points[pair];
  }
}

static psc_status choose_wells(psc_scope *scope, size_t points, bool gradient, psc_moments *m,
                               size_t *width) {
  PSC_NEW(scope, m->wells, points);
  PSC_NEW(scope, m->vector_of, points);
  for (size_t p = 0; p < points; p++) m->vector_of[p] = SIZE_MAX;
  size_t sources = 0;
  enlist(m, m->request->source, &sources);
  *width = sources;
  enlist(m, m->request->point, width);

  const size_t terms = m->request->terms;
  const bool all_wells = (double)*width <= DOUBLING_PAYS * (double)sources;
  m->in_powers = all_wells && gradient && terms <= PSC_MOST_POWERS;
  m->doubled = all_wells && terms % 2 == 0 && !m->in_powers;
  m->length = m->doubled ? terms / 2 : terms;
  if (!m->doubled && !m->in_powers) *width = sources;
  return PSC_OK;
}

/* Without a gradient, the groups share one factor, and the recurrence needs only three vectors. */
static psc_status group_shifts(psc_scope *scope, bool gradient, psc_moments *m) {
  const size_t slots = m->solver.kernels->slots;
  PSC_NEW(scope, m->groups, m->group_count);
  for (size_t g = 0; g < m->group_count; g++) {
    psc_shift_group *group = &m->groups[g];
    if (gradient || g == 0) {
      PSC_TRY(psc_block_factor_new(scope, &m->solver, &group->factor));
      for (size_t k = 0; k < m->length; k++) {
        group->x[k] = group->x[k % 3];
        if (gradient || k < 3)
          PSC_TRY(psc_packs_new(scope, &m->solver, psc_block_size(&m->solver), &group->x[k]));
      }
    } else {
      *group = *m->groups;
    }

    group->first = g * slots;
    group->count = psc_min(slots, m->request->shift_count - group->first);
    for (size_t slot = 0; slot < slots; slot++)
      group->factor.shifts.of[slot] =
          m->request->shifts[group->first + psc_min(slot, group->count - 1)];
  }
  return PSC_OK;
}

static psc_status add_work_space(psc_scope *scope, bool gradient, psc_moments *m) {
  const size_t entries = m->system.space.fold.matrix_size, width = m->solver.shape.width;
  PSC_TRY(psc_packs_new(scope, &m->solver, entries / PSC_LANES, &m->storage));
  for (size_t k = 0; k < (gradient && !m->in_powers ? PSC_SPARE_BLOCKS : 1); k++)
    PSC_TRY(psc_packs_new(scope, &m->solver, psc_block_size(&m->solver), &m->spare[k]));
  if (m->doubled || m->in_powers)
    PSC_TRY(psc_packs_new(scope, &m->solver, PSC_MOST_POWERS * width * width, &m->small));
  if (!gradient) return PSC_OK;

  PSC_TRY(psc_packs_new(scope, &m->solver, entries / PSC_LANES, &m->by_shifted));
  PSC_TRY(psc_packs_new(scope, &m->solver, entries / PSC_LANES, &m->by_mass));
  PSC_NEW(scope, m->by_flow, entries);
  PSC_NEW(scope, m->by_storage, entries);
  return PSC_OK;
}

static psc_status check_memory(psc_scope *scope, const psc_mesh *mesh, psc_model_spec spec,
                               const psc_moments *m, size_t width) {
  const psc_fold fold = spec.kind == PSC_FINE
                            ? psc_fold_of(mesh->x.n, mesh->y.n, 1)
                            : psc_fold_of(mesh->x.coarse, mesh->y.coarse, spec.basis->functions);
  const size_t shifts = spec.gradient ? m->request->shift_count : 1,
               blocks = spec.gradient ? shifts * m->length + PSC_SPARE_BLOCKS : 4;
  const size_t arrays =
      8 * fold.matrix_size + blocks * width * fold.size + 16 * psc_mesh_cells(mesh);
  return psc_memory_check(
      scope, psc_dissection_bytes(&fold, shifts) + sizeof(double) * (double)arrays, "the model");
}

psc_status psc_moments_new(psc_scope *scope, const psc_forcing *forcing,
                           const psc_moment_request *request, psc_model_spec spec,
                           psc_moments **moments) {
  const bool in_turn = !spec.gradient && psc_mesh_cells(forcing->mesh) > MOST_CACHED_CELLS;
  const psc_block_kernels *kernels =
      request->kernels ? request->kernels
                       : psc_moments_kernels(spec, in_turn ? 1 : request->shift_count);
  psc_moments *m;
  size_t width;
  PSC_NEW(scope, m, 1);
  m->request = request;
  m->group_count = (request->shift_count + kernels->slots - 1) / kernels->slots;
  PSC_TRY(choose_wells(scope, forcing->point_count, spec.gradient, m, &width));
  PSC_TRY(check_memory(scope, forcing->mesh, spec, m, width));

  PSC_TRY(spec.kind == PSC_FINE ? psc_fine_system_new(scope, forcing, request, &m->system)
                                : psc_coarse_system_new(scope, forcing, request, spec, &m->system));
  PSC_TRY(psc_block_solver_new(scope, kernels, &m->system, width, &m->solver));
  PSC_TRY(group_shifts(scope, spec.gradient, m));
  *moments = m;
  return add_work_space(scope, spec.gradient, m);
}

static void read_moments(const psc_moments *m, const psc_shift_group *group, const void *block,
                         size_t term, double *values) {
  const psc_moment_request *request = m->request;
  for (size_t pair = 0; pair < request->pair_count; pair++)
    for (size_t slot = 0; slot < group->count; slot++)
      values[psc_moment_place(m, group, pair, slot) + term] =
          (term == 0 ? 1 : group->factor.shifts.of[slot]) *
          psc_block_read(&m->solver, block, m->vector_of[request->source[pair]], slot,
                         request->point[pair]);
}

/* C_a C_b = (C_(a + b) + C_(a - b)) / 2 turns the product of x[a] and M x[b] into a moment. */
static void double_moments(const psc_moments *m, const psc_shift_group *group, const void *x,
                           const void *image, size_t term, double *values) {
  const psc_block_kernels *kernels = m->solver.kernels;
  const size_t width = m->solver.shape.width;
  kernels->gram(&m->solver.shape, x, image, m->small);
  for (size_t pair = 0; pair < m->request->pair_count; pair++) {
    const size_t a = m->vector_of[m->request->source[pair]],
                 b = m->vector_of[m->request->point[pair]];
    for (size_t slot = 0; slot < group->count; slot++) {
      const size_t place =
          psc_pack_place(kernels, psc_max(a, b) * PSC_LANES, width, psc_min(a, b), slot);
      double product = 0, *moments = values + psc_moment_place(m, group, pair, slot);
      for (size_t lane = 0; lane < PSC_LANES; lane++)
        product += psc_pack_get(kernels, m->small, place + lane);
      product *= group->factor.shifts.of[slot];
      moments[term] = term <= 2 ? product : 2 * product - moments[2 - term % 2];
    }
  }
}

static void advance(const psc_moments *m, const psc_shift_group *group, double *values) {
  const psc_block_solver *solver = &m->solver;
  void *const *x = group->x, *image = m->spare[0];
  psc_solve_wells(m, group);
  read_moments(m, group, x[0], 0, values);

  for (size_t k = 0; k + (m->doubled ? 0 : 1) < m->length; k++) {
    solver->kernels->apply(&solver->shape, m->storage, x[k], image);
    if (m->doubled && k > 0) double_moments(m, group, x[k - 1], image, 2 * k, values);
    if (m->doubled) double_moments(m, group, x[k], image, 2 * k + 1, values);
    if (k + 1 == m->length) break;

    psc_block_solve(solver, &group->factor, false, image);
    if (!m->doubled) read_moments(m, group, image, k + 1, values);
    const psc_recurrence step = psc_recurrence_at(k);
    const psc_by_slot weights[] = {psc_shifts_times(group, step.scale), psc_every_slot(step.own),
                                   psc_every_slot(step.before)};
    solver->kernels->combine(psc_block_size(solver), weights,
                             (const void *[]){image, x[k], x[k ? k - 1 : 0]}, x[k + 1]);
  }
}

bool psc_moments_solve(psc_moments *m, const psc_medium *medium, double *values) {
  if (!m->system.ops->assemble(&m->system, medium)) return false;
  if (!m->in_powers)
    psc_block_repeat(&m->solver, m->system.space.fold.matrix_size / PSC_LANES, m->system.storage,
                     m->storage);

  const unsigned saved = psc_flush_denormals();
  bool solved = true;
  for (psc_shift_group *group = m->groups; solved && group < m->groups + m->group_count; group++) {
    solved = psc_block_factorise(&m->solver, &group->factor);
    if (solved) (m->in_powers ? psc_powers_advance : advance)(m, group, values);
  }
  psc_restore_denormals(saved);

  return solved &&
         psc_all_finite(m->request->pair_count * m->request->shift_count * m->request->terms,
                        values);
}

static double flops_of_a_shift(const psc_moments *m) {
  const psc_fold *fold = &m->system.space.fold;
  const double width = (double)m->solver.shape.width,
               products = m->doubled || m->in_powers ? 2 * width : 0;
  return (double)m->length * width *
         (m->solver.dissection.solve_flops + 2 * (double)fold->matrix_size +
          (5 + products) * (double)fold->size);
}

double psc_moments_flops(const psc_moments *m) {
  return m->system.flops + (double)m->request->shift_count *
                               (m->solver.dissection.factor_flops + flops_of_a_shift(m));
}

/* A gradient counts as twice this, and in powers most of its work is done on the way out. */
double psc_moments_cost(const psc_moments *m) {
  const double of_a_group = m->solver.dissection.factor_flops / FACTOR_PACE +
                            flops_of_a_shift(m) / (m->in_powers ? 2 : 1);
  return m->system.flops / FACTOR_PACE + (double)m->group_count * of_a_group;
}
