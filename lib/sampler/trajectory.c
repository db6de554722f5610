/* Split HMC (Shahbaba, Lan, Johnson and Neal 2014; preconditioned as by Casas, Sanz-Serna and Shaw
 * 2022). Motion in the metric's Gaussian is a rotation, done exactly; only the guide's departure
 * from that Gaussian acts through kicks. */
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

psc_status psc_dynamics_new(psc_scope *scope, psc_target guide, const psc_metric *metric,
                            const psc_hmc_tuning *tuning, psc_dynamics *d) {
  *d = (psc_dynamics){.guide = guide, .tuning = tuning};
  PSC_TRY(psc_metric_clone(scope, metric, &d->metric));
  PSC_TRY(psc_inverse_new(scope, &d->metric, &d->inverse));
  PSC_TRY(particle_new(scope, guide.dimension, &d->trial));
  PSC_TRY(particle_new(scope, guide.dimension, &d->start));
  PSC_TRY(particle_new(scope, guide.dimension, &d->ghost));
  PSC_NEW(scope, d->force, guide.dimension);
  return PSC_OK;
}

bool psc_dynamics_evaluate(const psc_dynamics *d, psc_point point) {
  return d->guide.evaluate(d->guide.state, point.latent, &point.potential->guided, point.gradient);
}

static void kick(const psc_dynamics *d, psc_particle *particle, double beta, double time) {
  const size_t dimension = d->metric.dimension;
  const double *latent = particle->point.latent, *gradient = particle->point.gradient;
  for (size_t i = 0; i < dimension; i++) d->force[i] = latent[i] + beta * gradient[i];
  psc_inverse_apply(&d->inverse, beta, d->force);
  for (size_t i = 0; i < dimension; i++)
    particle->velocity[i] += time * (latent[i] - d->metric.centre[i] - d->force[i]);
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

/* Moves `to` along a trajectory from `from`: forwards for a `sense` of 1, and backwards for -1. */
static ending integrate(const psc_dynamics *d, const psc_particle *from, psc_trajectory trajectory,
                        double sense, psc_particle *to, size_t *evaluations) {
  const double beta = trajectory.beta, time = sense * trajectory.step_size;
  const double highest = from->energy + d->tuning->divergent;
  psc_copy(psc_point_size(d->metric.dimension), from->point.latent, to->point.latent);
  psc_copy(d->metric.dimension, from->velocity, to->velocity);

  for (size_t k = 0; k < trajectory.steps; k++) {
    kick(d, to, beta, k == 0 ? time / 2 : time);
    rotate(d, to, time);
    ++*evaluations;
    if (!psc_dynamics_evaluate(d, to->point)) return FAILED;
    if (energy_at_rest(d, to->point, beta) > highest) return DIVERGED;
  }
  kick(d, to, beta, time / 2);

  to->energy =
      energy_at_rest(d, to->point, beta) + psc_metric_energy(&d->metric, beta, to->velocity);
  return to->energy <= highest ? ARRIVED : DIVERGED;
}

static psc_trajectory refined(const psc_dynamics *d, psc_trajectory trajectory) {
  trajectory.step_size /= (double)d->tuning->refinement;
  trajectory.steps *= d->tuning->refinement;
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

/* A trajectory that diverges is tried again in smaller steps, so that narrow regions are entered
 * and left (delayed rejection: Modi, Barnett and Carpenter 2024). That is reversible if the way
 * back would have needed the same steps, so each coarser trajectory must diverge from the end too.
 */
psc_trajectory_result psc_dynamics_propose(psc_dynamics *d, psc_point from,
                                           psc_trajectory trajectory, psc_random *random,
                                           psc_transition *transition) {
  size_t *evaluations = &transition->evaluations, refinements = 0;
  draw_velocity(d, from, trajectory, random);
  psc_trajectory fine = trajectory;
  ending end = integrate(d, &d->start, fine, 1, &d->trial, evaluations);
  while (end != ARRIVED && refinements < d->tuning->most_refinements &&
         fine.steps <= trajectory.most_steps) {
    fine = refined(d, fine);
    refinements++;
    end = integrate(d, &d->start, fine, 1, &d->trial, evaluations);
  }
  transition->failed = end == FAILED;
  transition->diverged = end != ARRIVED;

  psc_trajectory_result result = {.energy = d->start.energy, .rise = INFINITY};
  if (end != ARRIVED) return result;
  for (; trajectory.steps < fine.steps; trajectory = refined(d, trajectory))
    if (integrate(d, &d->trial, trajectory, -1, &d->ghost, evaluations) == ARRIVED) return result;
  result.rise = (d->trial.energy - d->start.energy) / (trajectory.spread * trajectory.spread);
  return result;
}
