/* Hamiltonian Monte Carlo. Motion in the metric's Gaussian is a rotation, done exactly; only the
 * guide's departure from that Gaussian acts through kicks. Any guide gives a reversible map that
 * keeps volume, so accepting against the target makes the draws exact. */
#include "hmc.h"

#include <math.h>

static const double DIVERGENT = 1000, FIRST_STEP = 0.1, START_SPREAD = 1.5;
enum { MOST_STATES = 128, MOST_STATE_ENTRIES = 1000000 };

static double *potentials_of(const psc_hmc *hmc, double *point) {
  return point + 2 * hmc->dimension;
}

static bool evaluate_guide(const psc_hmc *hmc, double *point) {
  const psc_target *guide = psc_hmc_guide(hmc);
  return guide->evaluate(guide->state, point, &potentials_of(hmc, point)[PSC_GUIDED],
                         point + hmc->dimension);
}

psc_status psc_hmc_refresh(psc_scope *scope, psc_hmc *hmc) {
  for (size_t r = 0; r < hmc->spec.replicas; r++)
    if (!evaluate_guide(hmc, hmc->points + r * hmc->point_size))
      return PSC_FAIL(
          scope,
          "the gradient overflows at the chain's state; check the prior's mean and variance");
  return PSC_OK;
}

static psc_status start(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  const psc_target targets[PSC_POTENTIALS] = {hmc->spec.target, hmc->spec.guide};
  PSC_TRY(psc_sampler_disperse(scope, sampler, &hmc->metric, START_SPREAD, PSC_POTENTIALS, targets,
                               potentials_of(hmc, hmc->points)));
  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    psc_copy(hmc->point_size, hmc->points, hmc->points + r * hmc->point_size);
    psc_tuner_restart(hmc->tuners[r], FIRST_STEP);
  }
  hmc->duration = M_PI_2;
  return psc_hmc_refresh(scope, hmc);
}

static void kick(psc_hmc *hmc, double heat, double time) {
  const size_t dimension = hmc->dimension;
  const double *latent = hmc->trial, *gradient = latent + dimension;
  for (size_t i = 0; i < dimension; i++) hmc->force[i] = latent[i] + heat * gradient[i];
  psc_metric_apply(&hmc->metric, heat, -1, hmc->force);
  for (size_t i = 0; i < dimension; i++)
    hmc->velocity[i] += time * (latent[i] - hmc->metric.centre[i] - hmc->force[i]);
}

static void rotate(psc_hmc *hmc, double angle) {
  const double c = cos(angle), s = sin(angle), *centre = hmc->metric.centre;
  for (size_t i = 0; i < hmc->dimension; i++) {
    const double offset = hmc->trial[i] - centre[i];
    hmc->trial[i] = centre[i] + c * offset + s * hmc->velocity[i];
    hmc->velocity[i] = c * hmc->velocity[i] - s * offset;
  }
}

/* The trial's energy, less the potential. */
static double gaussian_energy(const psc_hmc *hmc, double heat) {
  return psc_dot(hmc->dimension, hmc->trial, hmc->trial) / 2 +
         psc_metric_energy(&hmc->metric, heat, hmc->velocity);
}

/* Moves the trial along a trajectory, and returns the rise in energy by each potential. */
static bool travel(psc_hmc *hmc, double heat, size_t leaps, psc_transition *transition,
                   double rise[PSC_POTENTIALS]) {
  double *potentials = potentials_of(hmc, hmc->trial);
  const double time = transition->step_size, before = gaussian_energy(hmc, heat);
  for (size_t p = 0; p < PSC_POTENTIALS; p++) rise[p] = -before - heat * potentials[p];
  for (size_t leap = 0; leap < leaps; leap++) {
    kick(hmc, heat, leap == 0 ? time / 2 : time);
    rotate(hmc, time);
    transition->evaluations++;
    if (!evaluate_guide(hmc, hmc->trial)) return false;
  }
  kick(hmc, heat, time / 2);
  const psc_target *target = &hmc->spec.target;
  if (!target->evaluate(target->state, hmc->trial, &potentials[PSC_EXACT], NULL)) return false;
  const double after = gaussian_energy(hmc, heat);
  for (size_t p = 0; p < PSC_POTENTIALS; p++) rise[p] += after + heat * potentials[p];
  return isfinite(after);
}

static psc_transition move(psc_hmc *hmc, size_t replica, psc_random *random,
                           double chances[PSC_POTENTIALS]) {
  double *point = hmc->points + replica * hmc->point_size, rise[PSC_POTENTIALS];
  const double heat = hmc->heat[replica], tuned = hmc->tuners[replica][PSC_STEP_SIZE];
  /* Varying both breaks resonances, and the shorter steps get out of stiff corners. */
  psc_transition transition = {.step_size = tuned * (1.2 - 0.8 * pow(psc_uniform(random), 2))};
  const double leaps = fmin(hmc->duration / tuned, (double)hmc->spec.most_leaps / 1.4);
  const size_t count = (size_t)fmax(1, round(leaps * (0.6 + 0.8 * psc_uniform(random))));
  psc_copy(hmc->point_size, point, hmc->trial);
  psc_normals(random, hmc->dimension, hmc->velocity);
  psc_metric_apply(&hmc->metric, heat, -0.5, hmc->velocity);
  transition.failed = !travel(hmc, heat, count, &transition, rise);
  transition.diverged = transition.failed || rise[PSC_GUIDED] > DIVERGENT;
  for (size_t p = 0; p < PSC_POTENTIALS; p++)
    chances[p] = transition.failed ? 0 : exp(fmin(-rise[p], 0));
  transition.accepted = psc_uniform(random) < chances[PSC_EXACT];
  if (transition.accepted) psc_copy(hmc->point_size, hmc->trial, point);
  return transition;
}

/* Even and odd pairs take turns, which carries states along the ladder faster than chance. */
static void exchange(psc_hmc *hmc, uint64_t index, psc_random *random) {
  for (size_t r = index % 2; r + 1 < hmc->spec.replicas; r += 2) {
    double *cold = hmc->points + r * hmc->point_size, *hot = cold + hmc->point_size;
    const double gain = potentials_of(hmc, cold)[PSC_EXACT] - potentials_of(hmc, hot)[PSC_EXACT];
    if (log(psc_uniform(random)) >= (hmc->heat[r] - hmc->heat[r + 1]) * gain) continue;
    psc_copy(hmc->point_size, cold, hmc->trial);
    psc_copy(hmc->point_size, hot, cold);
    psc_copy(hmc->point_size, hmc->trial, hot);
  }
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  const psc_schedule *schedule = &sampler->schedule;
  psc_random random = psc_random_at(schedule->seed, schedule->chain, PSC_STREAM_STEP, index);
  psc_transition transition = {0};
  double chances[PSC_POTENTIALS] = {0};
  size_t evaluations = 0;
  /* A resumed run may have chosen another guide, for lack of memory. It stays exact. */
  for (size_t r = 0; !hmc->guided && r < hmc->spec.replicas; r++)
    evaluate_guide(hmc, hmc->points + r * hmc->point_size);
  hmc->guided = true;
  for (size_t r = hmc->spec.replicas; r-- > 0;) {
    transition = move(hmc, r, &random, chances);
    evaluations += transition.evaluations;
    /* No step size mends a surrogate's error, so tune on the guide's own energy. */
    if (index < schedule->warmup)
      psc_tuner_update(hmc->tuners[r], hmc->spec.acceptance - chances[PSC_GUIDED],
                       index + 1 == schedule->warmup);
  }
  psc_axpy(PSC_POTENTIALS, 1, chances, hmc->chances);
  exchange(hmc, index, &random);
  transition.evaluations = evaluations;
  return transition;
}

/* Spaced so that a Gaussian target would accept about a third of the exchanges. */
static void set_ladder(psc_hmc *hmc) {
  double informed = 0;
  for (size_t k = 0; k < hmc->metric.capacity; k++)
    informed += pow(hmc->metric.curvatures[k] / (1 + hmc->metric.curvatures[k]), 2);
  for (size_t r = 0; r < hmc->spec.replicas; r++)
    hmc->heat[r] = exp(-2 * (double)r / sqrt(fmax(informed, 2)));
}

static const psc_sampler_ops HMC = {start, step, psc_hmc_adapt};

psc_status psc_hmc_new(psc_scope *scope, psc_hmc_spec spec, psc_schedule schedule,
                       psc_sampler *sampler) {
  const size_t dimension = spec.target.dimension;
  psc_hmc *hmc;
  PSC_NEW(scope, hmc, 1);
  hmc->spec = spec;
  hmc->dimension = dimension;
  hmc->point_size = 2 * dimension + PSC_POTENTIALS;
  hmc->state_capacity = psc_max(16, psc_min(MOST_STATES, MOST_STATE_ENTRIES / dimension));
  psc_metric *metric = &hmc->metric;
  PSC_TRY(psc_metric_clone(scope, spec.metric, metric));
  PSC_NEW(scope, hmc->points, spec.replicas * hmc->point_size);
  PSC_NEW(scope, hmc->states, hmc->state_capacity * dimension);
  PSC_NEW(scope, hmc->trial, hmc->point_size);
  PSC_NEW(scope, hmc->velocity, dimension);
  PSC_NEW(scope, hmc->force, dimension);
  set_ladder(hmc);
  *sampler =
      (psc_sampler){.ops = &HMC, .state = hmc, .schedule = schedule, .position = hmc->points};
  psc_sampler_keep(sampler, "points", hmc->points, spec.replicas * hmc->point_size);
  psc_sampler_keep(sampler, "tuners", &hmc->tuners[0][0], spec.replicas * PSC_TUNER);
  psc_sampler_keep(sampler, "duration", &hmc->duration, 1);
  psc_sampler_keep(sampler, "fell_back", &hmc->fell_back, 1);
  psc_sampler_keep(sampler, "chances", hmc->chances, PSC_POTENTIALS);
  psc_sampler_keep(sampler, "states", hmc->states, hmc->state_capacity * dimension);
  psc_sampler_keep(sampler, "centre", metric->centre, dimension);
  psc_sampler_keep(sampler, "directions", metric->directions, metric->capacity * dimension);
  psc_sampler_keep(sampler, "curvatures", metric->curvatures, metric->capacity);
  return PSC_OK;
}

bool psc_hmc_fell_back(const psc_sampler *sampler) {
  return ((const psc_hmc *)sampler->state)->fell_back != 0;
}
