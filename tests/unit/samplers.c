/* The samplers on targets whose answers are known in closed form. */
#include "unit.h"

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
  double accepted, failed, early_step, last_step;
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
                        .most_leaps = 50,
                        .acceptance = 0.8};
}

static void hmc_along_a_biased_guide_is_exact(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY}, biased = {0.9, 0.6, false, INFINITY};
  const psc_metric metric = metric_at(*state, 0, 20);
  psc_sampler sampler;
  MUST(*state, psc_hmc_new(*state, hmc_spec(&truth, &biased, &metric), SCHEDULE, &sampler));
  const outcome o = sample(*state, &sampler, 30000);
  check_posterior(&o);
}

static void hmc_drops_a_guide_only_if_it_misleads(void **state) {
  toy truth = {1.5, 0.5, false, INFINITY},
      guides[] = {{1.45, 0.5, false, INFINITY}, {-3, 0.2, false, INFINITY}};
  const psc_metric metric = metric_at(*state, 1.2, 4);
  const psc_target fallback = target_of(&truth);
  for (size_t k = 0; k < 2; k++) {
    psc_hmc_spec spec = hmc_spec(&truth, &guides[k], &metric);
    psc_sampler sampler;
    spec.fallback = &fallback;
    MUST(*state, psc_hmc_new(*state, spec, SCHEDULE, &sampler));
    const outcome o = sample(*state, &sampler, 5000);
    assert_int_equal(psc_hmc_fell_back(&sampler), k);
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

UNIT_MAIN(UNIT(pcn_tunes_beta_in_the_warm_up_only),
          UNIT(pcn_with_a_wrong_metric_or_a_biased_screen_is_exact),
          UNIT(pcn_rejects_and_counts_failures), UNIT(hmc_along_a_biased_guide_is_exact),
          UNIT(hmc_drops_a_guide_only_if_it_misleads),
          UNIT(tempering_crosses_between_modes_that_trap_one_chain))
