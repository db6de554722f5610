/* The samplers on targets whose answers are known in closed form. */
#include "unit.h"

#include <permscope/sampler/hmc.h>

#include <gsl/gsl_math.h>

enum { DIMENSION = 6 };

/* The first latent value is observed to be `datum`, or with two modes its magnitude is. */
typedef struct {
  double datum, sigma;
  bool two_modes;
  double wall; /* the model fails above this */
} toy;

static bool evaluate(void *state, const double *z, double *potential, double *gradient) {
  const toy *t = state;
  const double residual = ((t->two_modes ? z[0] * z[0] : z[0]) - t->datum) / t->sigma;
  *potential = residual * residual / 2;
  if (gradient) psc_zero(DIMENSION, gradient);
  if (gradient) gradient[0] = residual / t->sigma * (t->two_modes ? 2 * z[0] : 1);
  return z[1] < t->wall;
}

static psc_target target_of(toy *t) {
  return (psc_target){DIMENSION, t, evaluate};
}

static psc_metric metric_at(psc_scope *scope, double centre, double curvature) {
  psc_metric metric;
  MUST(scope, psc_metric_new(scope, DIMENSION, &metric));
  metric.centre[0] = centre;
  metric.directions[0] = 1;
  metric.curvatures[0] = curvature;
  return metric;
}

typedef struct {
  double first[PSC_STATISTICS], second[PSC_STATISTICS];
  double accepted, failed, diverged, cut_short, energy, evaluations, exchanged;
  double early_step, last_step;
} outcome;

static outcome sample(psc_scope *scope, psc_sampler *sampler, size_t draws) {
  outcome o = {0};
  double *first = doubles(scope, draws), *second = doubles(scope, draws);
  const size_t warmup = sampler->schedule.warmup;
  MUST(scope, sampler->ops->start(scope, sampler));
  for (size_t index = 0; index < warmup + draws; index++) {
    const psc_transition transition = sampler->ops->step(sampler, index);
    if (index < warmup && sampler->ops->adapt)
      MUST(scope, sampler->ops->adapt(scope, sampler, index));
    if (index < warmup) continue;
    first[index - warmup] = sampler->position[0];
    second[index - warmup] = sampler->position[1];
    o.accepted += transition.accepted / (double)draws;
    o.failed += transition.failed;
    o.diverged += transition.diverged / (double)draws;
    o.cut_short += transition.cut_short / (double)draws;
    o.energy += transition.energy / (double)draws;
    o.evaluations += (double)transition.evaluations / (double)draws;
    o.exchanged += (double)transition.exchanges_made / (double)draws;
    *(index == warmup ? &o.early_step : &o.last_step) = transition.step_size;
  }
  psc_describer *describer;
  MUST(scope, psc_describer_new(scope, 1, &draws, &describer));
  psc_describe(describer, first, o.first);
  psc_describe(describer, second, o.second);
  return o;
}

static void check_normal(const double *statistics, double mean, double sd) {
  assert_true(statistics[PSC_ESS_BULK] > 500);
  assert_near(statistics[PSC_MEAN], mean, 4 * sd / sqrt(statistics[PSC_ESS_BULK]));
  assert_near(statistics[PSC_SD], sd, 4 * sd / sqrt(statistics[PSC_ESS_TAIL]));
}

/* With datum 1.5 and sigma 0.5, the posterior is N(1.2, 0.2). */
static void check_posterior(const outcome *o) {
  check_normal(o->first, 1.2, sqrt(0.2));
  check_normal(o->second, 0, 1);
}

static const psc_schedule SCHEDULE = {.seed = 3, .warmup = 1000};

static outcome run_pcn(psc_scope *scope, psc_pcn_spec spec) {
  psc_sampler sampler;
  MUST(scope, psc_pcn_new(scope, spec, SCHEDULE, &sampler));
  return sample(scope, &sampler, 100000);
}

static void pcn_tunes_beta_in_the_warm_up_only(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY};
  const outcome o = run_pcn(*state, (psc_pcn_spec){.target = target_of(&truth)});
  check_posterior(&o);
  assert_near(o.accepted, 0.3, 0.08);
  assert_true(o.early_step == o.last_step);
}

static void pcn_with_a_wrong_metric_or_a_biased_screen_is_exact(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY}, biased = {0.9, 0.6, false, INFINITY};
  const psc_metric metric = metric_at(*state, 0.7, 2);
  const psc_target screen = target_of(&biased);
  for (unsigned k = 1; k < 4; k++) {
    const outcome o = run_pcn(*state, (psc_pcn_spec){target_of(&truth), k & 1 ? &screen : NULL,
                                                     k & 2 ? &metric : NULL, 0.6});
    check_posterior(&o);
  }
}

static void pcn_rejects_and_counts_failures(void **state) {
  toy walled = {1.5, 0.5, false, 0};
  const outcome o = run_pcn(*state, (psc_pcn_spec){.target = target_of(&walled), .beta = 0.6});
  assert_true(o.failed > 10000);
  check_normal(o.second, -sqrt(2 / M_PI), sqrt(1 - 2 / M_PI));
}

static psc_hmc_spec hmc_spec(toy *target, toy *guide, const psc_metric *metric) {
  return (psc_hmc_spec){.target = target_of(target),
                        .guide = target_of(guide),
                        .metric = metric,
                        .replicas = 1,
                        .most_steps = 50,
                        .acceptance = 0.8};
}

static void hmc_along_a_biased_guide_is_exact(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY}, biased = {0.9, 0.6, false, INFINITY};
  const psc_metric metric = metric_at(*state, 0, 20);
  psc_sampler sampler;
  MUST(*state, psc_hmc_new(*state, hmc_spec(&truth, &biased, &metric), SCHEDULE, &sampler));
  const outcome o = sample(*state, &sampler, 30000);
  check_posterior(&o);
  /* The least of the energy is 0.9, and each position and each velocity adds a half. */
  assert_near(o.energy, 0.9 + DIMENSION, 0.15);
}

static psc_status fall_back(psc_scope *scope, void *fallback, size_t failures,
                            const double *test_points, size_t count, psc_target *guide) {
  (void)scope, (void)test_points, (void)count;
  if (failures) *guide = *(psc_target *)fallback;
  return PSC_OK;
}

static double dear(const void *state) {
  (void)state;
  return 100;
}

static void several_trajectories_a_step_stay_exact_under_a_wrong_guide(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY}, guide = {1.3, 0.6, false, INFINITY};
  const psc_metric metric = metric_at(*state, 1.2, 4);
  psc_hmc_spec spec = hmc_spec(&truth, &guide, &metric);
  psc_sampler sampler;
  spec.adaptation.target_cost = dear;
  MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
  const outcome o = sample(*state, &sampler, 15000);
  check_posterior(&o);
  assert_near(o.energy, 0.9 + DIMENSION, 0.15);
  assert_true(sampler.ops->step(&sampler, SCHEDULE.warmup + 15000).evaluations >= 4);
}

static void hmc_drops_a_guide_only_if_it_misleads(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY},
      guides[] = {{1.45, 0.5, false, INFINITY}, {-3, 0.2, false, INFINITY}};
  const psc_metric metric = metric_at(*state, 1.2, 4);
  psc_target fallback = target_of(&truth);
  for (size_t k = 0; k < 2; k++) {
    psc_hmc_spec spec = hmc_spec(&truth, &guides[k], &metric);
    psc_sampler sampler;
    spec.adaptation = (psc_adaptation){.state = &fallback, .choose_guide = fall_back};
    MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
    const outcome o = sample(*state, &sampler, 5000);
    assert_int_equal(psc_hmc_outcome_of(&sampler).guide_failed, k);
    check_posterior(&o);
  }
}

/* The modes near -1 and 1 are equal, and parted by 22 nats. */
static void tempering_crosses_between_modes_that_trap_one_chain(void **state) {
  toy modes = {1, 0.15, true, INFINITY};
  const psc_metric metric = metric_at(*state, 1, 180);
  for (size_t replicas = 1; replicas <= 4; replicas += 3) {
    psc_hmc_spec spec = hmc_spec(&modes, &modes, &metric);
    psc_sampler sampler;
    spec.replicas = replicas;
    MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
    const outcome o = sample(*state, &sampler, 10000);
    assert_near(fabs(o.first[PSC_MEAN]), replicas == 1 ? 0.985 : 0, 0.15);
    assert_near(o.first[PSC_UPPER], replicas == 1 ? 1.13 : 1.11, 0.02);
    check_normal(o.second, 0, 1);
  }
}

/* A wrong rule of exchange, or one that asks the guide, leaks hot states into the cold chain. */
static void tempering_along_a_biased_guide_is_exact(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY}, biased = {0.7, 0.8, false, INFINITY};
  const psc_metric metric = metric_at(*state, 1.2, 4);
  psc_hmc_spec spec = hmc_spec(&truth, &biased, &metric);
  psc_sampler sampler;
  spec.replicas = 2;
  MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
  const outcome o = sample(*state, &sampler, 30000);
  check_posterior(&o);

  /* Both replicas are normal, so the rate is a mean over independent pairs. */
  const double beta = exp(-sqrt(2)), precision = 1 + 4 * beta;
  psc_random random = psc_random_at(1, 0, PSC_STREAM_FIELD, 0);
  double rate = 0;
  for (size_t k = 0; k < 20000; k++) {
    const double cold = 1.2 + psc_normal(&random) / sqrt(5) - 1.5;
    const double hot = 6 * beta / precision + psc_normal(&random) / sqrt(precision) - 1.5;
    rate += fmin(1, exp((1 - beta) * 2 * (cold * cold - hot * hot))) / 20000;
  }
  assert_near(psc_hmc_outcome_of(&sampler).exchange_rates[0], rate, 0.03);
  assert_near(2 * o.exchanged, rate, 0.03);
}

/* The first value is standard normal, and the second has the precision 1 + exp(4 first). */
static bool funnel(void *state, const double *z, double *potential, double *gradient) {
  (void)state;
  const double extra = exp(4 * z[0]);
  *potential = z[1] * z[1] * extra / 2 - log1p(extra) / 2;
  if (!gradient) return isfinite(*potential);
  psc_zero(DIMENSION, gradient);
  gradient[0] = 2 * extra * (z[1] * z[1] - 1 / (1 + extra));
  gradient[1] = z[1] * extra;
  return isfinite(*potential);
}

static void second_tries_enter_a_funnel_and_keep_it_exact(void **state) {
  const psc_metric metric = metric_at(*state, 0, 0);
  const psc_target target = {DIMENSION, NULL, funnel};
  double diverged[2];
  for (size_t retries = 0; retries < 2; retries++) {
    psc_sampler sampler;
    const psc_hmc_spec spec = {.target = target,
                               .guide = target,
                               .metric = &metric,
                               .replicas = 1,
                               .most_steps = retries ? 1000 : 22};
    MUST(*state, psc_hmc_new(*state, spec, (psc_schedule){.seed = 3}, &sampler));
    const outcome o = sample(*state, &sampler, 40000);
    diverged[retries] = o.diverged;
    if (!retries) continue;
    check_normal(o.first, 0, 1);
    assert_near(o.first[PSC_UPPER], 1.96, 0.08);
  }
  assert_below(0.01, diverged[0]);
  assert_below(diverged[1], 0.001);
}

/* The metric does not know the stiff direction, whose steps come close to being unstable. */
static void windows_keep_the_draws_exact_and_raise_the_acceptance(void **state) {
  toy stiff = {1, 0.06, false, INFINITY};
  const psc_metric metric = metric_at(*state, 0, 0);
  const double precision = 1 + 1 / (0.06 * 0.06);
  double accepted[2];
  for (size_t windows = 0; windows < 2; windows++) {
    psc_hmc_tuning tuning = psc_hmc_defaults;
    tuning.window_spacing = windows ? 4 : 1000;
    psc_hmc_spec spec = hmc_spec(&stiff, &stiff, &metric);
    spec.tuning = &tuning;
    psc_sampler sampler;
    MUST(*state, psc_hmc_new(*state, spec, (psc_schedule){.seed = 3}, &sampler));
    const outcome o = sample(*state, &sampler, 40000);
    check_normal(o.first, 1 - 1 / precision, 1 / sqrt(precision));
    check_normal(o.second, 0, 1);
    accepted[windows] = o.accepted;
  }
  assert_below(1 - accepted[1], (1 - accepted[0]) / 2);
}

static void a_metric_that_is_far_too_narrow_is_widened(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY};
  const psc_metric metric = metric_at(*state, 1.2, 5000);
  psc_sampler sampler;
  MUST(*state, psc_hmc_new(*state, hmc_spec(&truth, &truth, &metric), SCHEDULE, &sampler));
  const outcome o = sample(*state, &sampler, 2000);
  check_posterior(&o);
  assert_below(o.evaluations, 6);
  assert_true(o.cut_short == 0);
}

static void a_given_duration_holds_and_cuts_are_counted(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY};
  const psc_metric metric = metric_at(*state, 1.2, 4);
  for (size_t most = 5; most <= 50; most *= 10) {
    psc_hmc_spec spec = hmc_spec(&truth, &truth, &metric);
    psc_sampler sampler;
    spec.duration = 20;
    spec.most_steps = most;
    MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
    const outcome o = sample(*state, &sampler, 500);
    assert_near(o.evaluations, most == 5 ? 5 : 21, 1);
    assert_near(o.cut_short, most == 5, 1e-9);
  }
}

/* Its sides are far steeper than the metric expects. */
static void chains_start_at_their_full_spread(void **state) {
  toy steep = {0, 0.001, true, INFINITY};
  const psc_metric metric = metric_at(*state, 0, 3);
  double square = 0;
  for (uint64_t chain = 0; chain < 400; chain++) {
    psc_sampler sampler;
    MUST(*state, psc_hmc_new(*state, hmc_spec(&steep, &steep, &metric),
                             (psc_schedule){.chain = chain}, &sampler));
    MUST(*state, sampler.ops->start(*state, &sampler));
    square += pow(sampler.position[0], 2) / 400;
  }
  assert_near(sqrt(square), 1.5 * 0.5, 0.08);
}

static const double WALL_WIDTH = 0.05;

static bool wall(void *state, const double *z, double *potential, double *gradient) {
  (void)state;
  *potential = exp(z[0] / WALL_WIDTH) * exp(-M_EULER);
  if (gradient) psc_zero(DIMENSION, gradient);
  if (gradient) gradient[0] = *potential / WALL_WIDTH;
  return true;
}

/* What a stretch of chain that leant on the wall would measure, with the wall as its noise. */
static psc_status fit_wall(psc_scope *scope, void *state, const double *states, size_t count,
                           psc_random *random, psc_metric *metric) {
  (void)scope, (void)state, (void)states, (void)count, (void)random;
  metric->directions[0] = 1;
  metric->curvatures[0] = 0.5;
  return PSC_OK;
}

static psc_sampler beside_a_wall(psc_scope *scope, const psc_metric *metric,
                                 psc_schedule schedule) {
  const psc_target target = {DIMENSION, NULL, wall};
  const psc_hmc_spec spec = {.target = target,
                             .guide = target,
                             .metric = metric,
                             .adaptation.fit = fit_wall,
                             .replicas = 1,
                             .most_steps = 200,
                             .acceptance = 0.8,
                             .walls = 2 / (WALL_WIDTH * WALL_WIDTH)};
  psc_sampler sampler;
  MUST(scope, psc_hmc_new(scope, spec, schedule, &sampler));
  return sampler;
}

/* The wall leaves very nearly the lower half of a normal. */
static void a_wall_does_not_freeze_its_direction(void **state) {
  const psc_metric metric = metric_at(*state, -0.5, 400);
  psc_sampler sampler = beside_a_wall(*state, &metric, (psc_schedule){.seed = 1, .warmup = 60});
  const outcome o = sample(*state, &sampler, 3000);
  check_normal(o.first, -sqrt(2 / M_PI), sqrt(1 - 2 / M_PI));

  /* Trajectories of a plain quarter period cross it. */
  assert_below(psc_hmc_outcome_of(&sampler).duration, 1.3 * M_PI_2);
  assert_below(1000, o.first[PSC_ESS_BULK]);
}

static void chains_beside_a_wall_are_spread_by_a_higher_temperature(void **state) {
  enum { CHAINS = 300, WARMUP = 160, HOT_STEPS = 9 };
  const psc_metric metric = metric_at(*state, -0.5, 400);
  double square = 0;
  for (uint64_t chain = 0; chain < CHAINS; chain++) {
    psc_sampler sampler = beside_a_wall(*state, &metric, (psc_schedule){1, chain, WARMUP});
    MUST(*state, sampler.ops->start(*state, &sampler));
    for (size_t index = 0; index < HOT_STEPS; index++) sampler.ops->step(&sampler, index);
    assert_below(sampler.position[0], 5 * WALL_WIDTH);
    square += psc_dot(DIMENSION, sampler.position, sampler.position) / (CHAINS * DIMENSION);
  }
  assert_near(sqrt(square), 1.5, 0.1);
}

/* A second, tilted well lies 200 nats above the first. */
static bool trap(void *state, const double *z, double *potential, double *gradient) {
  toy modes = {1, 0.02, true, INFINITY};
  (void)state;
  evaluate(&modes, z, potential, gradient);
  *potential -= 100 * z[0];
  if (gradient) gradient[0] -= 100;
  return true;
}

static void a_start_in_a_well_without_probability_is_given_up(void **state) {
  const psc_metric metric = metric_at(*state, 1, 0.5);
  const psc_target target = {DIMENSION, NULL, trap};
  for (uint64_t chain = 0; chain < 20; chain++) {
    psc_sampler sampler;
    const psc_hmc_spec spec = {.target = target,
                               .guide = target,
                               .metric = &metric,
                               .replicas = 1,
                               .most_steps = 20,
                               .acceptance = 0.8};
    MUST(*state, psc_hmc_new(*state, spec, (psc_schedule){1, chain, 100}, &sampler));
    assert_near(sample(*state, &sampler, 10).first[PSC_MEAN], 1, 0.05);
  }
}

/* With the precision I + 8 v v' for v = (1, 1) / sqrt 2, the first value has the variance 5 / 9,
 * and 1 / 5 given the second. */
static void laplace_draws_its_gaussian_given_what_is_held(void **state) {
  toy flat = {0, 1e9, false, INFINITY};
  psc_metric metric = metric_at(*state, 2, 8);
  metric.directions[0] = metric.directions[1] = M_SQRT1_2;
  for (size_t k = 0; k < 2; k++) {
    const bool held[DIMENSION] = {[1] = k};
    psc_sampler sampler;
    MUST(*state, psc_laplace_new(*state, target_of(&flat), &metric, held, SCHEDULE, &sampler));
    const outcome o = sample(*state, &sampler, 5000);
    check_normal(o.first, 2, sqrt(k ? 0.2 : 5.0 / 9));
    assert_int_equal(o.second[PSC_SD] == 0, k);
  }
}

UNIT_MAIN(UNIT(pcn_tunes_beta_in_the_warm_up_only),
          UNIT(pcn_with_a_wrong_metric_or_a_biased_screen_is_exact),
          UNIT(pcn_rejects_and_counts_failures), UNIT(hmc_along_a_biased_guide_is_exact),
          UNIT(hmc_drops_a_guide_only_if_it_misleads),
          UNIT(several_trajectories_a_step_stay_exact_under_a_wrong_guide),
          UNIT(tempering_crosses_between_modes_that_trap_one_chain),
          UNIT(tempering_along_a_biased_guide_is_exact),
          UNIT(second_tries_enter_a_funnel_and_keep_it_exact),
          UNIT(windows_keep_the_draws_exact_and_raise_the_acceptance),
          UNIT(a_metric_that_is_far_too_narrow_is_widened),
          UNIT(a_given_duration_holds_and_cuts_are_counted),
          UNIT(chains_start_at_their_full_spread), UNIT(a_wall_does_not_freeze_its_direction),
          UNIT(chains_beside_a_wall_are_spread_by_a_higher_temperature),
          UNIT(a_start_in_a_well_without_probability_is_given_up),
          UNIT(laplace_draws_its_gaussian_given_what_is_held))
