/* What the recurrences in time need of a space and its Cholesky. Only a solver knows how its
 * vectors are laid out, and in what precision. The terms are those of psc_space. */
#ifndef PERMSCOPE_HEADS_SOLVER_H
#define PERMSCOPE_HEADS_SOLVER_H

#include <permscope/heads.h>

typedef struct {
  bool (*set_field)(void *state, const double *kappa);
  /* Factors the span's matrix into place `index`. False if it is not positive definite. */
  bool (*factor)(void *state, size_t index, const psc_span *span);
  /* Turns a load into its solution. */
  void (*solve)(void *state, size_t index, void *x);

  /* y = strength times the background's load, less the last matrix times the lift if `lifted`. */
  void (*set_load)(void *state, double strength, bool lifted, void *y);
  void (*apply_mass)(void *state, const void *x, bool lifted, void *y);
  /* y = a u + b v + c y */
  void (*combine)(void *state, const double weights[3], const void *u, const void *v, void *y);
  double (*dot)(void *state, const void *u, const void *v);
  /* The values at all points, `stride` apart. A solver whose basis follows the field notes four
   * `corners` for each, and points_adjoint adds what the field does to the values through the
   * basis.
   */
  void (*read)(void *state, const void *x, bool lifted, size_t stride, double *values,
               double *corners);
  void (*points_adjoint)(void *state, size_t stride, const double *by_values,
                         const double *corners); /* may be NULL */
  /* The transpose of read, for `count` points from `first`. */
  void (*inject)(void *state, size_t first, size_t count, size_t stride, const double *strengths,
                 void *load);

  void (*add_forms)(void *state, double scale, const void *y, const void *x, bool lifted);
  void (*take_forms)(void *state, double *by_cell);
} psc_solver_ops;

typedef struct {
  const psc_solver_ops *ops;
  void *state;
  size_t vector_bytes;
  psc_locals *locals; /* of a coarse space; else NULL */
  double setup_flops, factor_flops, step_flops;
  double flop_cost, streamed_bytes; /* for psc_model_cost */
} psc_solver;

/* In any space. */
psc_status psc_folded_solver_new(psc_scope *scope, const psc_forcing *forcing, psc_model_spec spec,
                                 size_t factors, psc_solver *solver);
/* For PSC_FINE, on a grid that is large enough for a quilt; in single precision if `spec` is rough.
 */
psc_status psc_quilt_solver_new(psc_scope *scope, const psc_forcing *forcing, psc_model_spec spec,
                                bool steady, size_t factors, psc_solver *solver);

#endif
