/* The motion of a particle in a guide's potential. */
#ifndef PERMSCOPE_SAMPLER_TRAJECTORY_H
#define PERMSCOPE_SAMPLER_TRAJECTORY_H

#include "inverse.h"

#include <permscope/sampler/hmc.h>

/* One value by the target, and one by the guide. */
typedef struct {
  double exact, guided;
} psc_both;

/* A view of three things that lie end to end, as checkpoints hold them. */
typedef struct {
  double *latent, *gradient; /* the guide's */
  psc_both *potential;
} psc_point;

static inline size_t psc_point_size(size_t dimension) {
  return 2 * dimension + sizeof(psc_both) / sizeof(double);
}

static inline psc_point psc_point_in(double *room, size_t dimension) {
  return (psc_point){room, room + dimension, (psc_both *)(room + 2 * dimension)};
}

typedef struct {
  psc_point point;
  double *velocity;
  double energy; /* by the guide */
} psc_particle;

typedef struct {
  psc_target guide;
  const psc_hmc_tuning *tuning;
  psc_metric metric;
  psc_inverse inverse;
  psc_particle trial; /* where a trajectory has ended */
  psc_particle start, moving;
  double *acceleration;
} psc_dynamics;

typedef struct {
  double beta; /* the inverse temperature */
  double step_size;
  double spread; /* of the velocity. Above 1 the whole density is flattened, the prior's too. */
  size_t steps;
  size_t window;      /* the states at each end, from 1 to `steps` */
  size_t most_steps;  /* of a try that may be repeated in smaller steps; 0 for none */
  size_t refinements; /* how often it has been */
} psc_trajectory;

typedef struct {
  double energy; /* at the start, by the guide */
  double rise;   /* from window to window; infinite if the end is no valid proposal */
  bool retried;  /* in shorter steps */
} psc_trajectory_result;

psc_status psc_dynamics_new(psc_scope *scope, const psc_hmc_spec *spec,
                            const psc_hmc_tuning *tuning, psc_dynamics *dynamics);
/* Sets the point's gradient and guided potential. */
bool psc_dynamics_evaluate(const psc_dynamics *dynamics, psc_point point);
/* Follows a trajectory from a point, with a fresh velocity. Notes in `transition` what it cost, and
 * whether it failed or diverged. */
psc_trajectory_result psc_dynamics_propose(psc_dynamics *dynamics, psc_point from,
                                           psc_trajectory trajectory, psc_random *random,
                                           psc_transition *transition);

#endif
