/* Wells in a stack of layers that is uniform and unbounded. The transfers between their screens are
 * solved at a few real points of the Laplace domain, the shifts, where every number is real.
 * docs/layers.md describes the model, and kernels/layers.h its solution. */
#ifndef PERMSCOPE_LAYERS_H
#define PERMSCOPE_LAYERS_H

#include <permscope/kernels/layers.h>
#include <permscope/problem/stack_properties.h>

#include <complex.h>

enum { PSC_DRAINAGE_DELAYS = 3 };

/* The ground in one draw; or a gradient by the logarithms of its numbers. A 0 leaves a term out. */
typedef struct {
  psc_layer_properties layers[PSC_MOST_LAYERS];
  /* For a unit of head, the top yields leakance + p Sy mean(1 / (1 + p delay)). */
  double leakance, specific_yield, drainage_delays[PSC_DRAINAGE_DELAYS];
  /* The pumped layer's Ss gains matrix_storage / (1 + p matrix_delay). */
  double matrix_storage, matrix_delay;
} psc_ground;

/* `log_t` and `log_s` are those of the pumped layer. */
psc_ground psc_ground_at(const psc_problem *problem, const psc_parameters *at, double log_t,
                         double log_s);
/* Sets the gradients by those two, and adds to the others. */
void psc_ground_adjoint(const psc_stack *stack, const psc_ground *by_ground, double *by_log_t,
                        double *by_log_s, psc_parameters *by);

/* A function of p whose poles are real and negative, as a transfer's are, is fixed by its values at
 * the shifts: a rational function through them has the same inverse transform. */
typedef struct {
  size_t count; /* a multiple of PSC_MOST_LANES */
  double *p, *poles;
} psc_shifts;

/* For lags from `first` to `last`. A `last` of 0 stands for the steady state, whose shifts are 0.
 */
psc_status psc_shifts_new(psc_scope *scope, double first, double last, double tolerance,
                          psc_shifts *shifts);
/* The weight of one shift's value in the value at p. */
double complex psc_shift_weight(const psc_shifts *shifts, size_t shift, double complex p);

/* What a well does. One that is pumped has one level if it has a radius. */
typedef struct {
  bool used, pumped;
  bool has_level;   /* its transfer to itself is needed */
  bool even_inflow; /* in proportion to Kh, whatever its radius */
} psc_well_role;

typedef struct {
  psc_profile profile;
  const psc_layer_kernels *kernels;
  const psc_stack *stack;
  psc_shifts shifts;
  size_t *screen_of; /* by well; piezometers without a radius share the screens that they can */
  /* What the modes were last found for: */
  bool solved;
  psc_ground ground;
  struct psc_opening *openings; /* by screen */
  psc_layer_modes *batches;     /* as many as cover the shifts */
  double *work, *sums;
  size_t pair_count;
  psc_profile_gradient by; /* after an adjoint, its screens hold the gradients by radius and skin */
} psc_layered;

/* The problem gives the stack, the wells and the tolerance. */
psc_status psc_layered_new(psc_scope *scope, const psc_problem *problem, const psc_well_role *roles,
                           const psc_shifts *shifts, size_t pair_count, bool gradient,
                           psc_layered *layered);

static inline psc_screen *psc_screen_of(const psc_layered *layered, size_t well) {
  return &layered->profile.screens[layered->screen_of[well]];
}

/* Solves for the ground, and for each screen's radius and skin as the caller has set them. Only
 * what has changed is solved again. False if the ground's numbers are too extreme. */
bool psc_layered_solve(psc_layered *layered, const psc_ground *ground);
/* Sets transfer[pair][shift] to the sum of the pair's paths. */
void psc_layered_transfers(const psc_layered *layered, size_t count, const psc_screen_path *paths,
                           double *transfer);
/* Of the last solution and these paths, for a model made with `gradient`. Adds to `by_ground`, and
 * sets the distances and weights of `by_paths`. */
void psc_layered_adjoint(psc_layered *layered, size_t count, const psc_screen_path *paths,
                         const double *by_transfer, psc_ground *by_ground,
                         psc_screen_path *by_paths);
/* Roughly, in one solution for new ground. */
double psc_layered_flops(const psc_layered *layered);

#endif
