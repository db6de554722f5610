/* Solves in a space on a folded lattice. */
#include "solver.h"

typedef struct {
  psc_space space;
  psc_dissection dissection;
  psc_cholesky *factors;
} folded;

static bool set_field(void *state, const double *kappa) {
  folded *f = state;
  return f->space.ops->set_field(&f->space, kappa);
}

static bool factor(void *state, size_t index, const psc_span *span) {
  folded *f = state;
  f->space.ops->assemble(&f->space, span->mass, span->shift);
  return psc_cholesky_factor(&f->factors[index], f->space.matrix);
}

static void solve(void *state, size_t index, void *x) {
  psc_cholesky_solve(&((const folded *)state)->factors[index], x);
}

static void set_load(void *state, double strength, bool lifted, void *y) {
  const psc_space *space = &((const folded *)state)->space;
  psc_zero(space->fold.size, y);
  psc_axpy(space->fold.size, strength, space->load, y);
  if (lifted) psc_axpy(space->fold.size, -1, space->lift_load, y);
}

static void apply_mass(void *state, const void *x, bool lifted, void *y) {
  folded *f = state;
  f->space.ops->apply_mass(&f->space, x, lifted, y);
}

static void combine(void *state, const double weights[3], const void *u, const void *v, void *y) {
  const folded *f = state;
  f->dissection.kernels->recur(f->space.fold.size, weights, u, v, y);
}

static double dot(void *state, const void *u, const void *v) {
  return psc_dot(((const folded *)state)->space.fold.size, u, v);
}

static void read_points(void *state, const void *x, bool lifted, size_t stride, double *values,
                        double *corners) {
  (void)corners;
  const psc_space *space = &((const folded *)state)->space;
  for (size_t p = 0; p < space->forcing->point_count; p++)
    values[p * stride] = psc_space_read(space, p, x) + (lifted ? space->forcing->point_lift[p] : 0);
}

static void inject(void *state, size_t first, size_t count, size_t stride, const double *strengths,
                   void *load) {
  const psc_space *space = &((const folded *)state)->space;
  for (size_t p = 0; p < count; p++)
    psc_space_inject(space, first + p, strengths[p * stride], load);
}

static void add_forms(void *state, double scale, const void *y, const void *x, bool lifted) {
  folded *f = state;
  f->space.ops->add_forms(&f->space, scale, y, x, lifted);
}

static void take_forms(void *state, double *by_cell) {
  folded *f = state;
  f->space.ops->take_forms(&f->space, by_cell);
}

static const psc_solver_ops FOLDED = {set_field,  factor,  solve,     set_load,
                                      apply_mass, combine, dot,       read_points,
                                      NULL,       inject,  add_forms, take_forms};

psc_status psc_folded_solver_new(psc_scope *scope, const psc_forcing *forcing, psc_model_spec spec,
                                 size_t factors, psc_solver *solver) {
  folded *f;
  PSC_NEW(scope, f, 1);
  psc_space *space = &f->space;
  PSC_TRY(spec.kind == PSC_FINE ? psc_fine_space_new(scope, forcing, space)
                                : psc_coarse_space_new(scope, forcing, psc_model_locals(spec.kind),
                                                       spec.basis, space));
  PSC_TRY(psc_dissection_new(scope, &space->fold, space->fixed, &f->dissection));
  PSC_NEW(scope, f->factors, factors);
  for (size_t k = 0; k < factors; k++)
    PSC_TRY(psc_cholesky_new(scope, &f->dissection, &f->factors[k]));

  *solver = (psc_solver){.ops = &FOLDED,
                         .state = f,
                         .vector_bytes = space->fold.size * sizeof(double),
                         .locals = space->locals,
                         .setup_flops = space->setup_flops,
                         .factor_flops = f->dissection.factor_flops,
                         .step_flops = f->dissection.solve_flops + space->mass_flops +
                                       5 * (double)space->fold.size,
                         .flop_cost = 1,
                         .streamed_bytes = space->streamed_bytes};
  return PSC_OK;
}
