/* Split HMC (Shahbaba, Lan, Johnson and Neal 2014; preconditioned as by Casas, Sanz-Serna and Shaw
 * 2022). Motion in the metric's Gaussian is a rotation, done exactly; only the guide's departure
 * from that Gaussian acts through kicks. */
#include "trajectory.h"

#include <math.h>

static const double DIVERGENT = 1000;
enum { REFINEMENT = 3, MOST_REFINEMENTS = 3 };

typedef enum { ARRIVED, DIVERGED, FAILED } ending;

static psc_status particle_new(psc_scope *scope, size_t dimension, psc_particle *particle) {
  double *room;
  PSC_NEW(scope, room, psc_point_size(dimension));
  PSC_NEW(scope, particle->velocity, dimension);
  particle->point = psc_point_in(room, dimension);
  return PSC_OK;
}

psc_status psc_dynamics_new(psc_scope *scope, psc_target guide, const psc_metric *metric,
                            psc_dynamics *d) {
  *d = (psc_dynamics){.guide = guide};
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

static void kick(const psc_dynamics *d, psc_particle *particle, double heat, double time) {
  const size_t dimension = d->metric.dimension;
  const double *latent = particle->point.latent, *gradient = particle->point.gradient;
  for (size_t i = 0; i < dimension; i++) d->force[i] = latent[i] + heat * gradient[i];
  psc_inverse_apply(&d->inverse, heat, d->force);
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

static double energy_at_rest(const psc_dynamics *d, psc_point point, double heat) {
  return heat * point.potential->guided +
         psc_dot(d->metric.dimension, point.latent, point.latent) / 2;
}

/* Moves `to` along a course from `from`: forwards for a `sense` of 1, and backwards for -1. */
static ending travel(const psc_dynamics *d, const psc_particle *from, psc_course course,
                     double sense, psc_particle *to, size_t *evaluations) {
  const double heat = course.heat, time = sense * course.step_size;
  const double highest = from->energy + DIVERGENT;
  psc_copy(psc_point_size(d->metric.dimension), from->point.latent, to->point.latent);
  psc_copy(d->metric.dimension, from->velocity, to->velocity);

  for (size_t leap = 0; leap < course.leaps; leap++) {
    kick(d, to, heat, leap == 0 ? time / 2 : time);
    rotate(d, to, time);
    ++*evaluations;
    if (!psc_dynamics_evaluate(d, to->point)) return FAILED;
    if (energy_at_rest(d, to->point, heat) > highest) return DIVERGED;
  }
  kick(d, to, heat, time / 2);

  to->energy =
      energy_at_rest(d, to->point, heat) + psc_metric_energy(&d->metric, heat, to->velocity);
  return to->energy <= highest ? ARRIVED : DIVERGED;
}

static psc_course refined(psc_course course) {
  course.step_size /= REFINEMENT;
  course.leaps *= REFINEMENT;
  return course;
}

static void launch(psc_dynamics *d, psc_point from, psc_course course, psc_random *random) {
  const size_t dimension = d->metric.dimension;
  const double heat = course.heat;
  double *velocity = d->start.velocity;
  psc_normals(random, dimension, velocity);
  psc_scale(dimension, course.spread, velocity);
  d->start.energy = energy_at_rest(d, from, heat) + psc_dot(dimension, velocity, velocity) / 2;
  psc_metric_apply(&d->metric, heat, -0.5, velocity);
  psc_copy(psc_point_size(dimension), from.latent, d->start.point.latent);
}

/* A trajectory that diverges is tried again in smaller steps, so that narrow regions are entered
 * and left (delayed rejection: Modi, Barnett and Carpenter 2024). That is reversible if the way
 * back would have needed the same steps, so each coarser course must diverge from the end too. */
psc_journey psc_dynamics_propose(psc_dynamics *d, psc_point from, psc_course course,
                                 psc_random *random, psc_transition *transition) {
  size_t *evaluations = &transition->evaluations, refinements = 0;
  launch(d, from, course, random);
  psc_course fine = course;
  ending end = travel(d, &d->start, fine, 1, &d->trial, evaluations);
  while (end != ARRIVED && refinements < MOST_REFINEMENTS && fine.leaps <= course.most_leaps) {
    fine = refined(fine);
    refinements++;
    end = travel(d, &d->start, fine, 1, &d->trial, evaluations);
  }
  transition->failed = end == FAILED;
  transition->diverged = end != ARRIVED;

  psc_journey journey = {.energy = d->start.energy, .rise = INFINITY};
  if (end != ARRIVED) return journey;
  for (; course.leaps < fine.leaps; course = refined(course))
    if (travel(d, &d->trial, course, -1, &d->ghost, evaluations) == ARRIVED) return journey;
  journey.rise = (d->trial.energy - d->start.energy) / (course.spread * course.spread);
  return journey;
}
