/* Split HMC (Shahbaba, Lan, Johnson and Neal 2014; preconditioned as by Casas, Sanz-Serna and Shaw
 * 2022). Motion in the metric's Gaussian is a rotation, done exactly; only the guide's departure
 * from that Gaussian acts through kicks.
 *
 * Stiff directions make the error in the energy swing from one leapfrog step to the next. So a
 * trajectory is judged by a window of states at each end, where the swings cancel (Neal 1994). */
#include "trajectory.h"

#include <math.h>

typedef enum { ARRIVED, DIVERGED, FAILED } ending;

static psc_status particle_new(psc_scope *scope, size_t dimension, psc_particle *particle) {
  double *room;
  PSC_NEW(scope, room, psc_point_size(dimension));
  PSC_NEW(scope, particle->velocity, dimension);
  particle->point = psc_point_in(room, dimension);
  return PSC_OK;
}

psc_status psc_dynamics_new(psc_scope *scope, const psc_hmc_spec *spec,
                            const psc_hmc_tuning *tuning, psc_dynamics *d) {
  const psc_target guide = spec->guide;
  *d = (psc_dynamics){.guide = guide, .tuning = tuning};
  PSC_TRY(psc_metric_clone(scope, spec->metric, spec->may_spoil_metric, &d->metric));
  PSC_TRY(psc_inverse_new(scope, &d->metric, &d->inverse));
  PSC_TRY(particle_new(scope, guide.dimension, &d->trial));
  PSC_TRY(particle_new(scope, guide.dimension, &d->start));
  PSC_TRY(particle_new(scope, guide.dimension, &d->moving));
  PSC_NEW(scope, d->acceleration, guide.dimension);
  return PSC_OK;
}

bool psc_dynamics_evaluate(const psc_dynamics *d, psc_point point) {
  return d->guide.evaluate(d->guide.state, point.latent, &point.potential->guided, point.gradient);
}

/* Sets d->acceleration: the part of it that the rotation leaves out. */
static void accelerate(const psc_dynamics *d, psc_point point, double beta) {
  const size_t dimension = d->metric.dimension;
  double *acceleration = d->acceleration;
  for (size_t i = 0; i < dimension; i++)
    acceleration[i] = point.latent[i] + beta * point.gradient[i];
  psc_inverse_apply(&d->inverse, beta, acceleration);
  for (size_t i = 0; i < dimension; i++)
    acceleration[i] = point.latent[i] - d->metric.centre[i] - acceleration[i];
}

static void kick(const psc_dynamics *d, psc_particle *particle, double time) {
  psc_axpy(d->metric.dimension, time, d->acceleration, particle->velocity);
}

static void rotate(const psc_dynamics *d, psc_particle *particle, double angle) {
  const double c = cos(angle), s = sin(angle), *centre = d->metric.centre;
  double *latent = particle->point.latent, *velocity = particle->velocity;
  for (size_t i = 0; i < d->metric.dimension; i++) {
    const double offset = latent[i] - centre[i];
    latent[i] = centre[i] + c * offset + s * velocity[i];
    velocity[i] = c * velocity[i] - s * offset;
  }
}

static double energy_at_rest(const psc_dynamics *d, psc_point point, double beta) {
  return beta * point.potential->guided +
         psc_dot(d->metric.dimension, point.latent, point.latent) / 2;
}

static void copy_particle(const psc_dynamics *d, const psc_particle *from, psc_particle *to) {
  psc_copy(psc_point_size(d->metric.dimension), from->point.latent, to->point.latent);
  psc_copy(d->metric.dimension, from->velocity, to->velocity);
  to->energy = from->energy;
}

/* Takes d->moving some leapfrog steps on, and finds its energy. d->acceleration must be its own. */
static ending advance(psc_dynamics *d, double beta, double time, size_t steps, double highest,
                      size_t *evaluations) {
  psc_particle *particle = &d->moving;
  for (size_t k = 0; k < steps; k++) {
    kick(d, particle, k == 0 ? time / 2 : time);
    rotate(d, particle, time);
    ++*evaluations;
    if (!psc_dynamics_evaluate(d, particle->point)) return FAILED;
    if (energy_at_rest(d, particle->point, beta) > highest) return DIVERGED;
    accelerate(d, particle->point, beta);
  }
  kick(d, particle, time / 2);

  particle->energy = energy_at_rest(d, particle->point, beta) +
                     psc_metric_energy(&d->metric, beta, particle->velocity);
  return particle->energy <= highest ? ARRIVED : DIVERGED;
}

/* One try at a trajectory. It runs from a window of states that holds `from` to another. */
typedef struct {
  const psc_particle *from;
  size_t behind;      /* states of the first window that lie behind `from` */
  double sense;       /* 1 for forwards, and -1 for backwards */
  psc_random *random; /* picks d->trial from the last window; with NULL, that stays as it is */
  size_t *evaluations;
  /* Results: */
  double lowest, highest; /* of the energies */
  double first, last;     /* the logarithms of the windows' probabilities, over that of `from` */
  size_t beyond;          /* states of the last window that lie beyond d->trial */
} attempt;

static bool can_refine(const psc_dynamics *d, psc_trajectory trajectory) {
  return trajectory.steps <= trajectory.most_steps &&
         trajectory.refinements < d->tuning->most_refinements;
}

/* The energy is taken in the windows, and at the same states in between from either end. */
static bool is_weighed(const psc_dynamics *d, psc_trajectory trajectory, size_t state) {
  const size_t depth = psc_min(state, trajectory.steps + trajectory.window - 1 - state);
  return depth < trajectory.window || depth % d->tuning->check_every == 0;
}

static double log_sum(double a, double b) {
  return fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* Counts d->moving into its window, if it is in one. */
static void weigh(psc_dynamics *d, psc_trajectory trajectory, size_t state, attempt *a) {
  const double weight =
      (a->from->energy - d->moving.energy) / (trajectory.spread * trajectory.spread);
  if (state < trajectory.window) a->first = log_sum(a->first, weight);
  if (state < trajectory.steps) return;

  a->last = log_sum(a->last, weight);
  if (!a->random || (weight < a->last && log(psc_uniform(a->random)) >= weight - a->last)) return;
  copy_particle(d, &d->moving, &d->trial);
  a->beyond = trajectory.steps + trajectory.window - 1 - state;
}

/* From the start to one end of the trajectory. */
static ending sweep(psc_dynamics *d, psc_trajectory trajectory, size_t end, attempt *a) {
  const bool back = end < a->behind;
  const double time = (back ? -a->sense : a->sense) * trajectory.step_size;
  const double tolerance = can_refine(d, trajectory) ? d->tuning->unstable : d->tuning->divergent;
  if (end == a->behind) return ARRIVED;
  copy_particle(d, a->from, &d->moving);
  accelerate(d, d->moving.point, trajectory.beta);

  for (size_t state = a->behind; state != end;) {
    size_t steps = 0;
    do {
      state = back ? state - 1 : state + 1;
      steps++;
    } while (!is_weighed(d, trajectory, state));
    const ending how = advance(d, trajectory.beta, time, steps,
                               a->from->energy + d->tuning->divergent, a->evaluations);
    if (how != ARRIVED) return how;

    a->lowest = fmin(a->lowest, d->moving.energy);
    a->highest = fmax(a->highest, d->moving.energy);
    if (a->highest - a->lowest > tolerance) return DIVERGED;
    weigh(d, trajectory, state, a);
  }
  return ARRIVED;
}

static ending integrate(psc_dynamics *d, psc_trajectory trajectory, attempt *a) {
  a->lowest = a->highest = a->from->energy;
  a->first = 0;
  a->last = -INFINITY;
  const ending behind = sweep(d, trajectory, 0, a);
  return behind == ARRIVED ? sweep(d, trajectory, trajectory.steps + trajectory.window - 1, a)
                           : behind;
}

static psc_trajectory refined(const psc_dynamics *d, psc_trajectory trajectory) {
  trajectory.step_size /= (double)d->tuning->refinement;
  trajectory.steps *= d->tuning->refinement;
  trajectory.refinements++;
  return trajectory;
}

static void draw_velocity(psc_dynamics *d, psc_point from, psc_trajectory trajectory,
                          psc_random *random) {
  const size_t dimension = d->metric.dimension;
  const double beta = trajectory.beta;
  double *velocity = d->start.velocity;
  psc_normals(random, dimension, velocity);
  psc_scale(dimension, trajectory.spread, velocity);
  d->start.energy = energy_at_rest(d, from, beta) + psc_dot(dimension, velocity, velocity) / 2;
  psc_metric_apply(&d->metric, beta, -0.5, velocity);
  psc_copy(psc_point_size(dimension), from.latent, d->start.point.latent);
}

/* An unstable trajectory is tried again in smaller steps, so that narrow regions are entered
 * and left (delayed rejection: Modi, Barnett and Carpenter 2024). That is reversible if the way
 * back would have needed the same steps, so each coarser trajectory must fail from the end too.
 */
psc_trajectory_result psc_dynamics_propose(psc_dynamics *d, psc_point from,
                                           psc_trajectory trajectory, psc_random *random,
                                           psc_transition *transition) {
  draw_velocity(d, from, trajectory, random);
  attempt out = {
      .from = &d->start, .sense = 1, .random = random, .evaluations = &transition->evaluations};
  if (trajectory.window > 1) out.behind = (size_t)(psc_uniform(random) * (double)trajectory.window);

  psc_trajectory fine = trajectory;
  ending end = integrate(d, fine, &out);
  while (end != ARRIVED && can_refine(d, fine)) {
    fine = refined(d, fine);
    end = integrate(d, fine, &out);
  }
  transition->failed = end == FAILED;
  transition->diverged = end != ARRIVED;

  psc_trajectory_result result = {
      .energy = d->start.energy, .rise = INFINITY, .retried = fine.refinements > 0};
  if (end != ARRIVED) return result;
  attempt home = {
      .from = &d->trial, .behind = out.beyond, .sense = -1, .evaluations = out.evaluations};
  for (; trajectory.steps < fine.steps; trajectory = refined(d, trajectory))
    if (integrate(d, trajectory, &home) == ARRIVED) return result;
  result.rise = out.first - out.last;
  return result;
}
