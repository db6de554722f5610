/* Whole posteriors in two and three dimensions, against quadrature of a density that is stated here
 * afresh. Also the surrogates and the mode. */
#include "../../lib/mode/mirror.h"
#include "unit.h"

#include <permscope/guide.h>

enum { NODES = 36, DRAWS = 6000, QUANTITIES = 3 };
static const double REACH = 4.5;

typedef struct {
  double weight, sums[QUANTITIES], squares[QUANTITIES];
} moments;

static void add(moments *m, double weight, const double values[QUANTITIES]) {
  m->weight += weight;
  for (size_t q = 0; q < QUANTITIES; q++) {
    m->sums[q] += weight * values[q];
    m->squares[q] += weight * values[q] * values[q];
  }
}

/* A node of the midpoint rule, in standard deviations. */
static double node(size_t k) {
  return REACH * ((2 * (double)k + 1) / NODES - 1);
}

static double squared_residuals(const psc_problem *problem, psc_model *model,
                                const psc_parameters *at, double *predicted) {
  const psc_readings *readings = &problem->readings;
  assert_true(psc_model_predict(model, at, predicted));
  double sum = 0;
  for (size_t r = 0; r < readings->count; r++)
    sum += pow((predicted[r] - readings->observed[r]) / readings->sigma[r], 2);
  return sum;
}

typedef void reader(psc_posterior *posterior, psc_random *random, double values[QUANTITIES]);

/* As the tools do it: the mode, a guide, and HMC. */
static void check_against(psc_scope *scope, const moments *known, const psc_problem *problem,
                          const psc_prior *prior, reader *read) {
  psc_posterior *posterior;
  psc_mode mode;
  psc_guide guide;
  psc_sampler sampler;
  const psc_schedule schedule = {.seed = 5, .warmup = 300};
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), prior, FINE, &posterior));
  MUST(scope, psc_mode_find(scope, posterior, 1, 1, &mode));
  MUST(scope, psc_mode_widen(scope, posterior, &mode));
  MUST(scope, psc_guide_new(scope, posterior, &mode, PSC_GUIDE_AUTO, &guide));
  psc_hmc_spec spec = psc_guide_spec(&guide, posterior);
  MUST(scope, psc_hmc_new(scope, spec, schedule, &sampler));

  double *draws = doubles(scope, (size_t)QUANTITIES * DRAWS), values[QUANTITIES];
  psc_random random = psc_random_at(5, 0, PSC_STREAM_RECORD, 0);
  MUST(scope, sampler.ops->start(scope, &sampler));
  for (size_t index = 0; index < schedule.warmup + DRAWS; index++) {
    sampler.ops->step(&sampler, index);
    if (index < schedule.warmup) {
      MUST(scope, sampler.ops->adapt(scope, &sampler, index));
      continue;
    }
    assert_true(psc_posterior_evaluate(posterior, sampler.position, NULL));
    read(posterior, &random, values);
    for (size_t q = 0; q < QUANTITIES; q++) draws[q * DRAWS + index - schedule.warmup] = values[q];
  }

  psc_describer *describer;
  MUST(scope, psc_describer_new(scope, 1, (size_t[]){DRAWS}, &describer));
  for (size_t q = 0; q < QUANTITIES; q++) {
    double found[PSC_STATISTICS];
    const double mean = known->sums[q] / known->weight;
    const double sd = sqrt(known->squares[q] / known->weight - mean * mean);
    psc_describe(describer, draws + q * DRAWS, found);
    assert_below(600, fmin(found[PSC_ESS_BULK], found[PSC_ESS_TAIL]));
    assert_near((found[PSC_MEAN] - mean) / sd, 0, 4 / sqrt(found[PSC_ESS_BULK]));
    assert_near(found[PSC_SD] / sd, 1, 4 / sqrt(found[PSC_ESS_TAIL]));
  }
}

static void read_aquifer(psc_posterior *posterior, psc_random *random, double values[QUANTITIES]) {
  double replicated[12], densities[12];
  values[0] = posterior->parameters.at.log_kappa[0];
  values[1] = *posterior->parameters.at.values[PSC_LOG_STORAGE];
  values[2] = log(psc_replicate(&posterior->likelihood, random, replicated, densities));
}

/* The factor s of the sigmas has the prior s^-2 exp(-nearly 0 / s^2). */
static void a_storage_and_an_inferred_sigma(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 4, 4, 0, 0, 0), 3, 0.03, 0.6);
  double *field = doubles(*state, 16), predicted[12], log_storage;
  assert_int_equal(problem->readings.count, 12);
  problem->tolerance = 1e-2;
  measure(*state, problem, field, 0.02, 1);
  problem->readings.infer_sigma = true;
  psc_prior *prior = make_prior(*state, problem->mesh, 0, 1, 0);
  prior->modes = (psc_modes){0};
  state_scalar(*state, prior, PSC_MEAN_LOG_KAPPA, 0.2, 0.25);
  state_scalar(*state, prior, PSC_LOG_STORAGE, -0.3, 0.4);

  moments known = {0};
  psc_model *model = make_model(*state, problem, FINE);
  const psc_parameters at = {.log_kappa = field, .values = {[PSC_LOG_STORAGE] = &log_storage}};
  for (size_t k = 0; k < (size_t)NODES * NODES; k++) {
    const double a = node(k / NODES), b = node(k % NODES);
    for (size_t c = 0; c < 16; c++) field[c] = 0.2 + 0.25 * a;
    log_storage = -0.3 + 0.4 * b;
    const double squares = squared_residuals(problem, model, &at, predicted);
    for (size_t n = 0; n < NODES; n++) {
      const double log_s = node(n) / 2;
      const double energy = (a * a + b * b + squares * exp(-2 * log_s)) / 2 + 13 * log_s;
      add(&known, exp(-energy), (double[]){field[0], log_storage, log_s});
    }
  }
  check_against(*state, &known, problem, prior, read_aquifer);
}

static void give_facies(psc_scope *scope, psc_prior *prior, double first_sd, double width) {
  prior->facies = 2;
  prior->facies_mean = doubles(scope, 2);
  prior->facies_sd = doubles(scope, 2);
  prior->thresholds = doubles(scope, 1);
  prior->facies_mean[1] = prior->facies_sd[1] = 1;
  prior->facies_sd[0] = first_sd;
  prior->thresholds[0] = 0.5;
  prior->width = width;
}

static void read_facies(psc_posterior *posterior, psc_random *random, double values[QUANTITIES]) {
  (void)random;
  values[0] = posterior->parameters.level[0];
  values[1] = posterior->parameters.level[3];
  values[2] = posterior->parameters.values[1];
}

/* The left and the right half each have a level. The first facies is 0, and the second unknown. */
static void a_level_set(void **state) {
  psc_problem *problem = make_problem(*state, make_mesh(*state, 4, 2, 0, 0, 0), 3, 1, 0, 0);
  double field[8] = {1.2, 1.2, 0, 0, 1.2, 1.2, 0, 0}, predicted[9];
  problem->steady = true;
  problem->recharge = 1;
  problem->sides[PSC_LEFT].kind = PSC_HEAD;
  measure(*state, problem, field, 0.08, 1);
  psc_prior *prior = make_prior(*state, problem->mesh, 1, 0.5, 0);
  MUST(*state, psc_modes_blocks(*state, &prior->mesh, (size_t[]){2, 1}, &prior->modes));
  give_facies(*state, prior, 0, 0.25);

  moments known = {0};
  psc_model *model = make_model(*state, problem, FINE);
  for (size_t k = 0; k < (size_t)NODES * NODES * NODES; k++) {
    const double z[] = {node(k % NODES), node(k / NODES % NODES), node(k / NODES / NODES)};
    for (size_t c = 0; c < 8; c++) field[c] = (1 + z[2]) / (1 + exp((0.5 - z[c % 4 / 2]) / 0.25));
    const double squares = squared_residuals(problem, model, FIELD(field), predicted);
    add(&known, exp(-(psc_dot(3, z, z) + squares) / 2), (double[]){z[0], z[1], 1 + z[2]});
  }
  check_against(*state, &known, problem, prior, read_facies);
}

/* A strip that is ten times tighter than the rest, under a prior that expects an open one. */
static psc_posterior *make_barrier(psc_scope *scope, double cut) {
  psc_problem *problem = make_case_one(scope, 12, 0);
  double *field = doubles(scope, 144);
  for (size_t j = 2; j < 10; j++) field[j * 12 + 5] = field[j * 12 + 6] = -2;
  problem->tolerance = 1e-2;
  measure(scope, problem, field, 0.06, 1);

  psc_prior *prior = make_prior(scope, problem->mesh, 1, 0.2, 0);
  MUST(scope, psc_modes_smooth(scope, &prior->mesh, prior->length, cut, &prior->modes));
  give_facies(scope, prior, 0.5, 0.04);
  psc_posterior *posterior;
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), prior, FINE, &posterior));
  return posterior;
}

static void the_mirror_keeps_the_field(void **state) {
  psc_posterior *posterior = make_barrier(*state, 1e-7);
  const size_t dimension = psc_prior_dimension(posterior->prior);
  double *latent = random_doubles(*state, dimension, 1, 1), *mirrored = doubles(*state, dimension);
  double field[144];
  bool *held;
  MUST(*state, psc_mode_held(*state, posterior->prior, &held));
  psc_copy(dimension, latent, mirrored);
  MUST(*state, psc_mirror(*state, posterior, held, mirrored));

  psc_copy(144, psc_posterior_parameters(posterior, latent)->log_kappa, field);
  const double level = posterior->parameters.level[70];
  const psc_parameters *at = psc_posterior_parameters(posterior, mirrored);
  assert_below(largest_difference(144, field, at->log_kappa), 0.02);
  assert_near(posterior->parameters.level[70], 1 - level, 0.001);
}

static void the_mode_has_the_facies_in_their_roles_whatever_the_cut(void **state) {
  double first = 0;
  for (size_t k = 0; k < 3; k++) {
    psc_posterior *posterior = make_barrier(*state, (double[]){1e-4, 1e-7, 1e-13}[k]);
    psc_mode mode;
    MUST(*state, psc_mode_find(*state, posterior, 0, 2, &mode));
    const double *values = posterior->parameters.values;
    assert_near(values[0], 0, 0.2);
    assert_near(values[1], -2, 0.6);
    if (k == 0) first = mode.energy;
    assert_near(mode.energy, first, 1);
  }
}

static void a_matched_surrogate_has_the_value_and_gradient_of_the_better(void **state) {
  psc_problem *problem = make_case_one(*state, 12, 3);
  const psc_prior *prior = make_prior(*state, problem->mesh, 0.5, 0.3, 5);
  const size_t dimension = psc_prior_dimension(prior);
  measure(*state, problem, prior_field(*state, prior, 1), 0.05, 1);
  const psc_experiment *experiment = make_experiment(*state, problem);
  const psc_model_spec specs[] = {
      {.kind = PSC_FINE, .gradient = true},
      {.kind = PSC_FROZEN, .basis = make_basis(*state, prior, 1, 0), .gradient = true}};
  psc_surrogate *both[2];
  double *latent = random_doubles(*state, dimension, 1, 2), *gradients[2];
  for (size_t k = 0; k < 2; k++) {
    MUST(*state, psc_surrogate_new(*state, experiment, prior, specs[k], &both[k]));
    both[k]->smoothing = 0.3;
    gradients[k] = doubles(*state, dimension);
  }

  MUST(*state, psc_surrogate_match(*state, both[1], both[0], latent));
  for (size_t k = 0; k < 2; k++) assert_true(psc_surrogate_evaluate(both[k], latent, gradients[k]));
  assert_near(both[1]->weight.misfit, both[0]->weight.misfit, 1e-8);
  assert_below(largest_difference(dimension, gradients[0], gradients[1]), 1e-8);
  assert_below(0.01, psc_largest(psc_mesh_cells(&prior->mesh), both[1]->field_tilt));

  /* And that gradient is its own potential's. */
  double rise = 0, *direction = random_doubles(*state, dimension, 1, 3);
  for (size_t k = 0; k < 2; k++) {
    psc_axpy(dimension, k ? 2e-5 : -1e-5, direction, latent);
    assert_true(psc_surrogate_evaluate(both[1], latent, NULL));
    rise = both[1]->weight.potential - rise;
  }
  assert_near(rise / 2e-5 / psc_dot(dimension, direction, gradients[1]), 1, 1e-3);
}

UNIT_MAIN(UNIT(a_storage_and_an_inferred_sigma), UNIT(a_level_set),
          UNIT(the_mirror_keeps_the_field),
          UNIT(the_mode_has_the_facies_in_their_roles_whatever_the_cut),
          UNIT(a_matched_surrogate_has_the_value_and_gradient_of_the_better))
