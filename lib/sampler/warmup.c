/* What HMC does at each stage of its warm-up, which warmup_schedule.h lays out. */
#include "hmc_state.h"

#include <math.h>

static bool has_walls(const psc_hmc *hmc) {
  return hmc->spec.walls > 1;
}

static double first_step(const psc_hmc *hmc) {
  return has_walls(hmc)
             ? fmin(hmc->tuning->first_step, hmc->tuning->wall_step / sqrt(hmc->spec.walls))
             : hmc->tuning->first_step;
}

/* A wide draw of the Gaussian would lie far behind any walls, and fall from there into modes that
 * hold no probability. So such a chain starts near its mode, and is spread by a higher temperature.
 */
double psc_hmc_spread(const psc_hmc *hmc, uint64_t index) {
  return has_walls(hmc) && 2 * index < hmc->warmup.initial_buffer ? hmc->tuning->start_spread : 1;
}

/* Steps must be short enough for the walls anyway, so the mode's metric need only bring stiffer
 * directions down to theirs. Doing more would freeze each direction in which the chain has touched
 * a wall. */
static void soften(psc_hmc *hmc) {
  psc_metric *metric = &hmc->dynamics.metric;
  if (has_walls(hmc)) psc_scale(metric->capacity, 1 / hmc->spec.walls, metric->curvatures);
}

/* Brings all that the slots do not hold into line with them. */
static psc_status refresh(psc_scope *scope, psc_hmc *hmc) {
  psc_dynamics *dynamics = &hmc->dynamics;
  const psc_adaptation *adaptation = &hmc->spec.adaptation;
  psc_inverse_update(&dynamics->inverse, &dynamics->metric);
  if (adaptation->choose_guide)
    PSC_TRY(adaptation->choose_guide(scope, adaptation->state, (size_t)hmc->guide_failures,
                                     hmc->test_points, hmc->moved != 0 ? PSC_TEST_POINTS : 0,
                                     &dynamics->guide));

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
  PSC_TRY(
      psc_sampler_disperse(scope, sampler, hmc->spec.metric,
                           has_walls(hmc) ? hmc->tuning->near_spread : hmc->tuning->start_spread,
                           PSC_COUNT(targets), targets, potentials));

  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    const psc_point point = psc_hmc_point(hmc, r);
    psc_copy(hmc->dimension, sampler->position, point.latent);
    point.potential->exact = potentials[0];
    hmc->tuners[r] = psc_tuner_from(first_step(hmc));
  }
  soften(hmc);
  hmc->duration = hmc->spec.duration > 0 ? hmc->spec.duration : M_PI_2;
  return refresh(scope, hmc);
}

psc_status psc_hmc_resume(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  bool sound = hmc->duration > 0 && hmc->guide_failures >= 0 &&
               hmc->guide_failures <= (double)sampler->schedule.warmup && hmc->state_count >= 0 &&
               hmc->state_count <= (double)hmc->state_capacity;
  for (size_t r = 0; r < hmc->spec.replicas; r++) sound &= hmc->tuners[r].step_size > 0;
  if (!sound) return PSC_FAIL(scope, "the saved tuning is damaged");

  /* A checkpoint of a longer initial buffer than ours holds only the guide's potential. */
  const psc_target *target = &hmc->spec.target;
  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    const psc_point point = psc_hmc_point(hmc, r);
    double exact;
    if (target->evaluate(target->state, point.latent, &exact, NULL)) point.potential->exact = exact;
  }
  return refresh(scope, hmc);
}

/* Hands the chain over from the guide to the target. One that is still far above the mode has been
 * caught where there is no probability, and starts again from nearer by. */
static psc_status end_descent(psc_scope *scope, psc_sampler *sampler) {
  psc_hmc *hmc = sampler->state;
  const psc_target targets[] = {hmc->spec.target, hmc->dynamics.guide}, *target = targets;
  const double ceiling = psc_ceiling(hmc->spec.metric, hmc->tuning->start_spread, target);
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 1);

  for (size_t r = 0; r < hmc->spec.replicas; r++) {
    const psc_point point = psc_hmc_point(hmc, r);
    double potentials[PSC_COUNT(targets)];
    const bool arrived = target->evaluate(target->state, point.latent, potentials, NULL) &&
                         (r > 0 || potentials[0] <= ceiling);
    if (!arrived && !psc_disperse(&random, hmc->spec.metric, hmc->tuning->start_spread,
                                  PSC_COUNT(targets), targets, point.latent, potentials))
      return PSC_FAIL(scope, "the model cannot be solved near the mode; check the prior's mean");
    point.potential->exact = potentials[0];
    hmc->tuners[r] = psc_tuner_from(arrived ? hmc->tuners[r].step_size : first_step(hmc));
  }
  hmc->chances = (psc_both){0};
  return refresh(scope, hmc);
}

/* Keeps as many states as there is room for, evenly spread over the window. */
static void gather(psc_hmc *hmc, psc_step_range window, uint64_t index) {
  const uint64_t length = window.end - window.start, done = index + 1 - window.start;
  const size_t count = (size_t)hmc->state_count;
  if (count >= psc_min(hmc->state_capacity, length) * done / length) return;
  psc_copy(hmc->dimension, hmc->points, hmc->states + count * hmc->dimension);
  hmc->state_count++;
}

static psc_status refit(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  psc_metric *metric = &hmc->dynamics.metric;
  const psc_adaptation *adaptation = &hmc->spec.adaptation;
  const size_t count = (size_t)hmc->state_count;
  psc_zero(hmc->dimension, metric->centre);
  for (size_t s = 0; s < count; s++)
    psc_axpy(hmc->dimension, 1 / (double)count, hmc->states + s * hmc->dimension, metric->centre);

  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_SKETCH, index);
  if (adaptation->fit)
    PSC_TRY(adaptation->fit(scope, adaptation->state, hmc->states, count, &random, metric));
  const double step_size = psc_tuner_settled(&hmc->tuners[0]);
  const double weakest =
      fmin(hmc->tuning->harmless / (step_size * step_size), hmc->tuning->most_harmless);
  psc_metric_prune(metric, weakest);

  double excess;
  PSC_TRY(psc_metric_widen(scope, metric, hmc->states, count, &excess));
  psc_metric_prune(metric, weakest);
  if (hmc->spec.duration == 0)
    hmc->duration =
        fmin((has_walls(hmc) ? M_PI_2 : hmc->tuning->turn) * excess, hmc->tuning->longest_duration);

  for (size_t w = 0; w < PSC_TEST_POINTS; w++)
    psc_copy(hmc->dimension, hmc->states + ((w + 1) * count - 1) / PSC_TEST_POINTS * hmc->dimension,
             hmc->test_points + w * hmc->dimension);
  hmc->moved = 1;
  return PSC_OK;
}

static psc_status close_window(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  if (psc_hmc_guide_fails(hmc)) hmc->guide_failures++;
  if (hmc->state_count >= (double)hmc->tuning->fewest_states) PSC_TRY(refit(scope, sampler, index));

  for (size_t r = 0; r < hmc->spec.replicas; r++) psc_tuner_carry_over(&hmc->tuners[r]);
  psc_zero((size_t)hmc->state_count * hmc->dimension, hmc->states);
  hmc->state_count = 0;
  hmc->chances = (psc_both){0};
  return refresh(scope, hmc);
}

/* The guide that the last window chose has not been tried before. */
static psc_status review_guide(psc_scope *scope, psc_hmc *hmc) {
  if (!psc_hmc_guide_fails(hmc)) return PSC_OK;
  hmc->guide_failures++;
  hmc->chances = (psc_both){0};
  return refresh(scope, hmc);
}

psc_status psc_hmc_adapt(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  const uint64_t done = index + 1;
  const psc_step_range *window = psc_window_of(&hmc->warmup, index);
  if (done == hmc->warmup.initial_buffer) PSC_TRY(end_descent(scope, sampler));
  if (window) gather(hmc, *window, index);
  if (window && done == window->end) PSC_TRY(close_window(scope, sampler, index));
  if (done == hmc->warmup.review) PSC_TRY(review_guide(scope, hmc));

  for (size_t r = 0; done == hmc->warmup.length && r < hmc->spec.replicas; r++)
    hmc->tuners[r].step_size = psc_tuner_settled(&hmc->tuners[r]);
  return PSC_OK;
}
