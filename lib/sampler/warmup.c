/* HMC's warm-up. A chain first comes down from its dispersed start. Then each of a few growing
 * windows, as in Stan, ends with a new metric, a new length of trajectory, and a look at the guide.
 * The last quarter settles the step size, with one more look at the guide halfway. */
#include "hmc.h"

#include <math.h>

static const double FIRST_STEP = 0.1, WALL_STEP = 0.3, START_SPREAD = 1.5, NEAR_SPREAD = 0.1;
/* A guide is dropped if the target accepts less than this share of what the guide would. */
static const double WORST_GUIDANCE = 0.55;
/* The slowest direction turns through this angle. Beyond a quarter period, draws are antithetic,
 * unless walls scatter them. */
static const double TURN = 2, LONGEST_DURATION = 12;
/* Kicks can deal with a curvature of this over the step size squared, so the metric need not. */
static const double HARMLESS = 0.03, MOST_HARMLESS = 1;
enum { SHORTEST_WINDOW = 40, FEWEST_STATES = 12 };

typedef struct {
  uint64_t start, end;
} window;

/* The last window ends three quarters through the warm-up, and each starts at 0.4 of its end. */
static window window_around(uint64_t warmup, uint64_t index) {
  window around = {.end = warmup - warmup / 4};
  for (;;) {
    around.start = around.end * 2 / 5;
    if (index >= around.start || around.start < SHORTEST_WINDOW) return around;
    around.end = around.start;
  }
}

bool psc_hmc_descending(uint64_t warmup, uint64_t index) {
  return index < window_around(warmup, 0).start;
}

static bool has_walls(const psc_hmc *hmc) {
  return hmc->spec.walls > 1;
}

static double first_step(const psc_hmc *hmc) {
  return has_walls(hmc) ? fmin(FIRST_STEP, WALL_STEP / sqrt(hmc->spec.walls)) : FIRST_STEP;
}

/* A wide draw of the Gaussian would lie far behind any walls, and fall from there into modes that
 * hold no probability. So such a chain starts near its mode, and is spread by heat. */
double psc_hmc_spread(const psc_hmc *hmc, uint64_t warmup, uint64_t index) {
  return has_walls(hmc) && psc_hmc_descending(warmup, 2 * index) ? START_SPREAD : 1;
}

/* Steps must be short enough for the walls anyway, so the metric need only bring stiffer directions
 * down to theirs. Doing more would freeze each direction in which the chain has touched a wall. */
static void soften(psc_hmc *hmc) {
  psc_metric *metric = &hmc->dynamics.metric;
  if (has_walls(hmc)) psc_scale(metric->capacity, 1 / hmc->spec.walls, metric->curvatures);
}

/* Brings all that the slots do not hold into line with them. */
static psc_status steer(psc_scope *scope, psc_hmc *hmc) {
  psc_dynamics *dynamics = &hmc->dynamics;
  const psc_coach *coach = &hmc->spec.coach;
  psc_inverse_update(&dynamics->inverse, &dynamics->metric);
  if (coach->steer)
    PSC_TRY(coach->steer(scope, coach->state, (size_t)hmc->misled, hmc->witnesses,
                         hmc->moved != 0 ? PSC_WITNESSES : 0, &dynamics->guide));

  for (size_t r = 0; r < hmc->spec.replicas; r++)
    if (!psc_dynamics_evaluate(dynamics, psc_hmc_point(hmc, r)))
      return PSC_FAIL(scope, "the gradient overflows at the chain's state; check the prior's mean "
                             "and variance");
  return PSC_OK;
}

psc_status psc_hmc_start(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  const psc_target targets[] = {hmc->spec.target, hmc->dynamics.guide};
  double potentials[PSC_COUNT(targets)];
  PSC_TRY(psc_sampler_disperse(scope, sampler, hmc->spec.metric,
                               has_walls(hmc) ? NEAR_SPREAD : START_SPREAD, PSC_COUNT(targets),
                               targets, potentials));

  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    const psc_point point = psc_hmc_point(hmc, r);
    psc_copy(hmc->dimension, sampler->position, point.latent);
    point.potential->exact = potentials[0];
    hmc->tuners[r] = psc_tuner_from(first_step(hmc));
  }
  soften(hmc);
  hmc->duration = hmc->spec.duration > 0 ? hmc->spec.duration : M_PI_2;
  return steer(scope, hmc);
}

psc_status psc_hmc_resume(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  bool sound = hmc->duration > 0 && hmc->misled >= 0 &&
               hmc->misled <= (double)sampler->schedule.warmup && hmc->state_count >= 0 &&
               hmc->state_count <= (double)hmc->state_capacity;
  for (size_t r = 0; r < hmc->spec.replicas; r++) sound &= hmc->tuners[r].step_size > 0;
  if (!sound) return PSC_FAIL(scope, "the saved tuning is damaged");
  return steer(scope, hmc);
}

/* Hands the chain over from the guide to the target. One that is still far above the mode has been
 * caught where there is no probability, and starts again from nearer by. */
static psc_status land(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  const psc_target targets[] = {hmc->spec.target, hmc->dynamics.guide}, *target = targets;
  const double ceiling = psc_ceiling(hmc->spec.metric, START_SPREAD, target);
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 1);

  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    const psc_point point = psc_hmc_point(hmc, r);
    double potentials[PSC_COUNT(targets)];
    const bool landed = target->evaluate(target->state, point.latent, potentials, NULL) &&
                        (r > 0 || potentials[0] <= ceiling);
    if (!landed && !psc_disperse(&random, hmc->spec.metric, START_SPREAD, PSC_COUNT(targets),
                                 targets, point.latent, potentials))
      return PSC_FAIL(scope, "the model cannot be solved near the mode; check the prior's mean");
    point.potential->exact = potentials[0];
    hmc->tuners[r] = psc_tuner_from(landed ? hmc->tuners[r].step_size : first_step(hmc));
  }
  hmc->chances = (psc_both){0};
  return steer(scope, hmc);
}

/* Keeps as many states as there is room for, evenly spread over the window. */
static void gather(psc_hmc *hmc, window around, uint64_t index) {
  const uint64_t length = around.end - around.start, done = index + 1 - around.start;
  const size_t count = (size_t)hmc->state_count;
  if (count >= psc_min(hmc->state_capacity, length) * done / length) return;
  psc_copy(hmc->dimension, hmc->points, hmc->states + count * hmc->dimension);
  hmc->state_count++;
}

static psc_status refit(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  psc_metric *metric = &hmc->dynamics.metric;
  const psc_coach *coach = &hmc->spec.coach;
  const size_t count = (size_t)hmc->state_count;
  psc_zero(hmc->dimension, metric->centre);
  for (size_t s = 0; s < count; s++)
    psc_axpy(hmc->dimension, 1 / (double)count, hmc->states + s * hmc->dimension, metric->centre);

  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_SKETCH, index);
  if (coach->fit) {
    PSC_TRY(coach->fit(scope, coach->state, hmc->states, count, &random, metric));
    soften(hmc);
  }
  const double step_size = psc_tuner_settled(&hmc->tuners[0]);
  const double weakest = fmin(HARMLESS / (step_size * step_size), MOST_HARMLESS);
  psc_metric_prune(metric, weakest);

  double excess;
  PSC_TRY(psc_metric_widen(scope, metric, hmc->states, count, &excess));
  psc_metric_prune(metric, weakest);
  if (hmc->spec.duration == 0)
    hmc->duration = fmin((has_walls(hmc) ? M_PI_2 : TURN) * excess, LONGEST_DURATION);

  for (size_t w = 0; w < PSC_WITNESSES; w++)
    psc_copy(hmc->dimension, hmc->states + ((w + 1) * count - 1) / PSC_WITNESSES * hmc->dimension,
             hmc->witnesses + w * hmc->dimension);
  hmc->moved = 1;
  return PSC_OK;
}

static bool is_misled(const psc_hmc *hmc) {
  return hmc->chances.exact < WORST_GUIDANCE * hmc->chances.guided;
}

static psc_status close_window(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  if (is_misled(hmc)) hmc->misled++;
  if (hmc->state_count >= FEWEST_STATES) PSC_TRY(refit(scope, sampler, index));

  /* The step that walls allow hardly depends on the metric, but takes long to learn. */
  for (size_t r = 0; !has_walls(hmc) && r < hmc->spec.replicas; r++)
    hmc->tuners[r] = psc_tuner_from(psc_tuner_settled(&hmc->tuners[r]));
  psc_zero(hmc->state_capacity * hmc->dimension, hmc->states);
  hmc->state_count = 0;
  hmc->chances = (psc_both){0};
  return steer(scope, hmc);
}

/* The guide that the last window chose has not been tried before. */
static psc_status review_guide(psc_scope *scope, psc_hmc *hmc) {
  if (!is_misled(hmc)) return PSC_OK;
  hmc->misled++;
  for (size_t r = 0; r < hmc->spec.replicas; r++)
    hmc->tuners[r] = psc_tuner_from(psc_tuner_settled(&hmc->tuners[r]));
  return steer(scope, hmc);
}

psc_status psc_hmc_adapt(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  const uint64_t warmup = sampler->schedule.warmup, done = index + 1;
  const window around = window_around(warmup, index);
  if (done == around.start) PSC_TRY(land(scope, sampler));
  if (index >= around.start && index < around.end) gather(hmc, around, index);
  if (done == around.end) PSC_TRY(close_window(scope, sampler, index));
  if (done == warmup - warmup / 8 && warmup / 8 >= FEWEST_STATES) PSC_TRY(review_guide(scope, hmc));

  for (size_t r = 0; done == warmup && r < hmc->spec.replicas; r++)
    hmc->tuners[r].step_size = psc_tuner_settled(&hmc->tuners[r]);
  return PSC_OK;
}
