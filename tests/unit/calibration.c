/* Simulation-based calibration (Talts et al. 2018): over truths drawn from the prior, the truth's
 * rank among the posterior draws is uniform. Also the mode and its curvature, on the same problem.
 */
/* Suite: statistical */
#include "../support/ranks.h"
#include "unit.h"

#include <permscope/guide.h>

#include <gsl/gsl_cdf.h>

enum {
  TRUTHS = 160,
  FEW_TRUTHS = 40,
  DRAWS = 15,
  BINS = 4,
  CELLS = 36,
  READINGS = 9,
  QUANTITIES = 4
};
static const double SIGNIFICANCE = 1e-3, GUIDE_BIAS = 0.02;
typedef enum { PCN, PCN_EXACT, PCN_MAP, HMC, HMC_TEMPERED, SURROGATE_ALONE } method;

typedef struct {
  psc_problem *problem;
  psc_prior *prior;
  psc_posterior *fine;
  psc_surrogate *surrogate;
  double *truth;
} trial;

/* A TV prior is drawn by rejection from its Gaussian part. */
static double *draw_truth(psc_scope *scope, const psc_prior *prior, uint64_t seed,
                          psc_prior_map *map) {
  double *latent = doubles(scope, psc_prior_dimension(prior));
  psc_random random = psc_random_at(seed, 1, PSC_STREAM_FIELD, 0);
  psc_tv tv;
  MUST(scope, psc_prior_map_new(scope, prior, map));
  MUST(scope, psc_tv_new(scope, prior, &tv));
  do {
    psc_normals(&random, psc_prior_dimension(prior), latent);
    psc_prior_forward(map, latent);
  } while (log(psc_uniform(&random)) > -psc_tv_value(&tv, map->at.log_kappa, 0, NULL));
  return latent;
}

/* One function on a 2 x 2 coarse grid makes a surrogate whose bias is near the noise. */
static trial make_trial(psc_scope *scope, uint64_t seed) {
  trial t = {.problem = make_problem(scope, make_mesh(scope, 6, 6, 2, 2, 0), 3, 1, 0, 0)};
  t.problem->steady = true;
  t.problem->recharge = 1;
  t.problem->sides[PSC_LEFT].kind = PSC_HEAD;
  t.prior = make_prior(scope, t.problem->mesh, 0.3, 0.5, 2);
  MUST(scope, psc_modes_smooth(scope, &t.prior->mesh, t.prior->length, 0.01, &t.prior->modes));
  state_scalar(scope, t.prior, PSC_MEAN_LOG_KAPPA, 0, 0.3);
  psc_prior_map map;
  t.truth = draw_truth(scope, t.prior, seed, &map);
  measure(scope, t.problem, map.at.log_kappa, 0.04, seed);
  const psc_experiment *experiment = make_experiment(scope, t.problem);
  MUST(scope, psc_posterior_new(scope, experiment, t.prior, FINE, &t.fine));
  MUST(scope, psc_surrogate_new(
                  scope, experiment, t.prior,
                  (psc_model_spec){.kind = PSC_FROZEN, .basis = make_basis(scope, t.prior, 1, 0)},
                  &t.surrogate));
  for (size_t r = 0; r < READINGS; r++) t.surrogate->shift[r] = 0.02;
  return t;
}

static void quantities_at(psc_posterior *fine, const double *latent, double *values) {
  assert_true(psc_posterior_evaluate(fine, latent, NULL));
  psc_copy(QUANTITIES,
           (double[]){fine->parameters.at.log_kappa[6], fine->parameters.at.log_kappa[CELLS - 1],
                      fine->predicted[8], fine->misfit},
           values);
}

static void rank_truth(psc_scope *scope, method how, uint64_t seed, size_t ranks[QUANTITIES]) {
  const trial t = make_trial(scope, seed);
  const psc_target screen = psc_surrogate_target(t.surrogate);
  const bool hmc = how == HMC || how == HMC_TEMPERED;
  const size_t thin = hmc ? 4 : how == PCN_MAP ? 12 : 100;
  const psc_schedule schedule = {.seed = seed, .warmup = hmc ? 60 : 5 * thin};
  psc_mode mode;
  psc_guide guide;
  psc_sampler sampler;
  if (hmc || how == PCN_MAP) MUST(scope, psc_mode_find(scope, t.fine, 0, 0, &mode));
  if (hmc || how == PCN_MAP) MUST(scope, psc_mode_widen(scope, t.fine, &mode));
  if (hmc) {
    MUST(scope, psc_guide_new(scope, t.fine, &mode, PSC_GUIDE_EXACT, &guide));
    psc_hmc_spec spec = psc_guide_spec(&guide, t.fine);
    /* The guide is biased and is never dropped, so only the accept step keeps the draws right. */
    for (size_t r = 0; r < READINGS; r++) guide.chosen->shift[r] = GUIDE_BIAS;
    spec.adaptation.choose_guide = NULL;
    spec.replicas = how == HMC ? 1 : 2;
    MUST(scope, psc_hmc_new(scope, spec, schedule, &sampler));
  } else {
    const psc_pcn_spec spec = {how == SURROGATE_ALONE ? screen : psc_posterior_target(t.fine),
                               how == PCN_EXACT ? &screen : NULL,
                               how == PCN_MAP ? &mode.metric : NULL, 0};
    MUST(scope, psc_pcn_new(scope, spec, schedule, &sampler));
  }
  double truth[QUANTITIES], drawn[QUANTITIES];
  quantities_at(t.fine, t.truth, truth);
  MUST(scope, sampler.ops->start(scope, &sampler));
  for (size_t index = 0; index < schedule.warmup + DRAWS * thin; index++) {
    sampler.ops->step(&sampler, index);
    if (index < schedule.warmup && sampler.ops->adapt)
      MUST(scope, sampler.ops->adapt(scope, &sampler, index));
    if (index < schedule.warmup || (index + 1 - schedule.warmup) % thin != 0) continue;
    quantities_at(t.fine, sampler.position, drawn);
    for (size_t q = 0; q < QUANTITIES; q++) ranks[q] += drawn[q] < truth[q];
  }
}

/* The smallest p-value of the quantities' chi-squared tests. */
static double uniformity(psc_scope *parent, method how) {
  double counts[QUANTITIES][BINS] = {{0}}, smallest = 1;
  for (uint64_t seed = 0; seed < TRUTHS; seed++) {
    psc_scope *scope = psc_scope_child(parent);
    size_t ranks[QUANTITIES] = {0};
    rank_truth(scope, how, seed, ranks);
    for (size_t q = 0; q < QUANTITIES; q++) counts[q][ranks[q] * BINS / (DRAWS + 1)]++;
    psc_scope_free(scope);
  }
  for (size_t q = 0; q < QUANTITIES; q++) {
    double chi = 0;
    for (size_t b = 0; b < BINS; b++)
      chi += pow(counts[q][b] - (double)TRUTHS / BINS, 2) * BINS / TRUTHS;
    smallest = fmin(smallest, gsl_cdf_chisq_Q(chi, BINS - 1));
  }
  return smallest;
}

static void every_sampler_is_calibrated(void **state) {
  for (method how = PCN; how < SURROGATE_ALONE; how++)
    assert_below(SIGNIFICANCE, uniformity(*state, how));
}

static void the_biased_surrogate_alone_is_not(void **state) {
  assert_below(uniformity(*state, SURROGATE_ALONE), SIGNIFICANCE);
}

/* Two rows of `make calibration`, with fewer truths. */
static void hyperparameters_are_calibrated(void **state) {
  const char *const names[] = {"matern", "inferred-sigma"};
  for (size_t k = 0; k < PSC_COUNT(names); k++) {
    const rank_table table = rank_truths(*state, scenario_named(names[k]), FEW_TRUTHS);
    assert_below(SIGNIFICANCE, judge_ranks(&table).p);
    assert_near(judge_ranks(&table).held, 0.9, 0.07);
  }
}

static void understated_sigmas_are_not(void **state) {
  scenario wrong = *scenario_named("gaussian");
  wrong.understated = 2;
  const rank_table table = rank_truths(*state, &wrong, FEW_TRUTHS);
  assert_below(judge_ranks(&table).p, SIGNIFICANCE);
}

static void the_mode_is_stationary_and_its_curvature_is_the_jacobians(void **state) {
  psc_problem *problem = make_case_one(*state, 12, 0);
  const psc_prior *prior = make_prior(*state, problem->mesh, 0.5, 0.2, 0);
  const size_t dimension = psc_prior_dimension(prior);
  measure(*state, problem, prior_field(*state, prior, 1), 0.01, 1);
  psc_posterior *posterior;
  psc_mode mode;
  MUST(*state,
       psc_posterior_new(*state, make_experiment(*state, problem), prior,
                         (psc_model_spec){.kind = PSC_FINE, .basis = NULL, .gradient = true},
                         &posterior));
  MUST(*state, psc_mode_find(*state, posterior, 0, 0, &mode));
  MUST(*state, psc_mode_widen(*state, posterior, &mode));
  double *gradient = doubles(*state, dimension), *weights = doubles(*state, 490);
  assert_true(psc_posterior_evaluate(posterior, mode.metric.centre, gradient));
  psc_axpy(dimension, 1, mode.metric.centre, gradient);
  psc_metric_apply(&mode.metric, 1, -0.5, gradient);
  assert_below(psc_dot(dimension, gradient, gradient), 1e-3);
  /* Along each of its directions, v' J' J v from every row of J. */
  const size_t rank = psc_metric_rank(&mode.metric);
  double *curvatures = doubles(*state, rank);
  assert_true(rank > 20);
  for (size_t r = 0; r < 490; r++) {
    weights[r] = 100;
    psc_posterior_adjoint(posterior, weights, gradient);
    weights[r] = 0;
    for (size_t k = 0; k < rank; k++)
      curvatures[k] += pow(psc_dot(dimension, gradient, mode.metric.directions + k * dimension), 2);
  }
  for (size_t k = 0; k < rank; k++)
    assert_near((1 + mode.metric.curvatures[k]) / (1 + curvatures[k]), 1, 0.15);
}

UNIT_MAIN(UNIT(every_sampler_is_calibrated), UNIT(the_biased_surrogate_alone_is_not),
          UNIT(hyperparameters_are_calibrated), UNIT(understated_sigmas_are_not),
          UNIT(the_mode_is_stationary_and_its_curvature_is_the_jacobians))
