/* SMC, its moves, the pool and Marquardt's method, on targets whose answers are known. */
/* Suite: statistical */
#include "unit.h"

#include <permscope/optimise/marquardt.h>
#include <permscope/sampler/pool.h>
#include <permscope/sampler/smc.h>

enum { N = 4 };

/* Under standard normal priors, x0 - bend(x1 - x2) is read as 0, with an error whose logarithm is
 * ln(sigma) + funnel x3. The bend is a parabola with a kink. */
typedef struct {
  double curvature, sigma, funnel;
} ridge;

static double bend(const ridge *r, double u) {
  return r->curvature * (u * u / 2 + fmax(u, 0) - 1);
}

static double slope_of_bend(const ridge *r, double u) {
  return r->curvature * (u + (u > 0));
}

static bool on_ridge(void *state, const double *x, double *potential, double *gradient) {
  const ridge *r = state;
  const double sigma = r->sigma * exp(r->funnel * x[3]), z = (x[0] - bend(r, x[1] - x[2])) / sigma;
  const double across = z / sigma * slope_of_bend(r, x[1] - x[2]);
  *potential = z * z / 2 + log(sigma);
  if (gradient)
    psc_copy(N, (double[]){z / sigma, -across, across, r->funnel * (1 - z * z)}, gradient);
  return true;
}

static bool linearise_ridge(void *state, const double *x, double *potential, double *gradient,
                            double *information) {
  const ridge *r = state;
  const double slope = slope_of_bend(r, x[1] - x[2]), jacobian[N] = {1, -slope, slope, 0};
  for (size_t k = 0; k < (size_t)N * N; k++)
    information[k] = jacobian[k / N] * jacobian[k % N] / (r->sigma * r->sigma);
  return on_ridge(state, x, potential, gradient);
}

/* Of u = x1 - x2. */
typedef struct {
  double log_evidence, mean, square;
} moments;

/* x0 is integrated in closed form, and u and x3 on a grid. */
static moments integrate_ridge(const ridge *r) {
  const double step = 0.05;
  double sum = 0, first = 0, second = 0;
  for (int i = -160; i <= 160; i++)
    for (int j = -120; j <= 120; j++) {
      const double u = step * i, x3 = step * j,
                   variance = 1 + pow(r->sigma * exp(r->funnel * x3), 2);
      const double mass = exp(-u * u / 4 - x3 * x3 / 2 - pow(bend(r, u), 2) / (2 * variance)) /
                          sqrt(variance) * step * step / (2 * M_PI * M_SQRT2);
      sum += mass;
      first += mass * u;
      second += mass * u * u;
    }
  return (moments){log(sum), first / sum, second / sum};
}

/* Two round modes at x0 = -2 and 2, with evidences of 0.2 and 0.8. */
static const double PLACES[] = {-2, 2}, WIDTHS[] = {0.1, 0.3}, MASSES[] = {0.2, 0.8};

static bool two_modes(void *state, const double *x, double *potential, double *gradient) {
  (void)state;
  double logs[2];
  for (size_t k = 0; k < 2; k++)
    logs[k] = log(MASSES[k] / pow(WIDTHS[k], N)) -
              (psc_dot(N, x, x) + PLACES[k] * (PLACES[k] - 2 * x[0])) / (2 * WIDTHS[k] * WIDTHS[k]);
  const size_t near = logs[1] > logs[0];
  *potential = -logs[near] - psc_dot(N, x, x) / 2;
  for (size_t i = 0; gradient && i < N; i++)
    gradient[i] = (x[i] - (i == 0 ? PLACES[near] : 0)) / (WIDTHS[near] * WIDTHS[near]) - x[i];
  return true;
}

static bool no_data(void *state, const double *x, double *potential, double *gradient) {
  (void)state, (void)x;
  *potential = 0;
  if (gradient) psc_zero(N, gradient);
  return true;
}

static psc_mixture *mixture_new(psc_scope *scope) {
  psc_mixture *mixture = psc_alloc(scope, 1, sizeof *mixture);
  MUST(scope, psc_mixture_new(scope, N, mixture));
  return mixture;
}

static void add_round(psc_mixture *mixture, double weight, double place, double width) {
  double root[N * N] = {0};
  for (size_t i = 0; i < N; i++) root[i * N + i] = 1 / width;
  psc_mixture_add(mixture, weight, (double[N]){place}, root);
  psc_mixture_finish(mixture);
}

static psc_smc_result run_smc(psc_scope *scope, psc_target target, psc_mixture *mixture,
                              uint64_t seed) {
  psc_smc *smc;
  psc_random random = psc_random_at(seed, 0, PSC_STREAM_FIT, 0);
  MUST(scope, psc_smc_new(scope, target, psc_smc_defaults(64), &smc));
  return psc_smc_run(smc, mixture, &random);
}

static psc_local_mode descend(psc_scope *scope, ridge *r, const psc_local_mode *known) {
  psc_marquardt *search;
  psc_local_mode mode;
  psc_marquardt_settings settings = psc_marquardt_defaults;
  settings.settled = 1e-10;
  MUST(scope, psc_marquardt_new(scope, (psc_linearisable){{N, r, on_ridge}, linearise_ridge},
                                settings, &search));
  MUST(scope, psc_local_mode_new(scope, N, &mode));
  psc_copy(N, (double[]){-1, 2, -1, 1}, mode.centre);
  assert_true(psc_marquardt_descend(search, known, known != NULL, &mode) == !known);
  return mode;
}

static psc_mixture *start_at_mode(psc_scope *scope, ridge r) {
  r.funnel = 0;
  const psc_local_mode mode = descend(scope, &r, NULL);
  psc_mixture *mixture = mixture_new(scope);
  psc_mixture_add(mixture, 1, mode.centre, mode.root);
  psc_mixture_finish(mixture);
  return mixture;
}

/* The mode minimises u^2 / 4 + bend(u)^2 / (2 (1 + sigma^2)). */
static void marquardt_finds_the_mode_once(void **state) {
  ridge r = {1, 0.05, 0};
  double low = 0, high = 1;
  while (high - low > 1e-9) {
    const double u = (low + high) / 2;
    *(u / 2 + bend(&r, u) * slope_of_bend(&r, u) / (1 + r.sigma * r.sigma) < 0 ? &low : &high) = u;
  }
  const psc_local_mode mode = descend(*state, &r, NULL);
  const double exact[N] = {bend(&r, low) / (1 + r.sigma * r.sigma), low / 2, -low / 2, 0};
  assert_below(largest_difference(N, mode.centre, exact), 1e-4);
  descend(*state, &r, &mode);
}

static void a_normal_targets_evidence_has_its_closed_form(void **state) {
  ridge straight = {0, 0.01, 0};
  const psc_local_mode mode = descend(*state, &straight, NULL);
  const double exact = -log(hypot(1, straight.sigma));
  assert_near(psc_local_log_evidence(N, &mode), exact, 1e-6);

  psc_mixture *far_off = mixture_new(*state);
  add_round(far_off, 1, 0.5, 2);
  assert_near(run_smc(*state, (psc_target){N, &straight, on_ridge}, far_off, 1).log_evidence, exact,
              0.06);
}

static void modes_get_their_mass_whatever_they_start_with(void **state) {
  psc_mixture *mixture = mixture_new(*state);
  add_round(mixture, 0.9, PLACES[0], 2 * WIDTHS[0]);
  add_round(mixture, 0.1, PLACES[1], WIDTHS[1] / 2);
  const psc_smc_result result = run_smc(*state, (psc_target){N, NULL, two_modes}, mixture, 1);
  double left = 0;
  for (size_t d = 0; d < result.count; d++) left += result.draws[d * N] < 0;
  assert_near(result.log_evidence, 0, 0.06);
  assert_near(left / (double)result.count, MASSES[0], 0.07);
}

static psc_sampler start_pool(psc_scope *scope, const psc_pool_member *members, size_t count) {
  psc_sampler sampler;
  MUST(scope, psc_pool_new(scope, members, count, (psc_schedule){.seed = 1}, &sampler));
  MUST(scope, sampler.ops->start(scope, &sampler));
  return sampler;
}

/* It is a hundred times as long as it is thick. A straight proposal would get a few of its fresh
 * draws accepted in a hundred, and steps of a few hundredths. */
static void a_thin_bent_ridge_is_covered_and_straightened(void **state) {
  enum { STEPS = 4000 };
  ridge r = {0.5, 0.02, 0.5};
  const psc_target target = {N, &r, on_ridge};
  const moments exact = integrate_ridge(&r);
  for (uint64_t seed = 0; seed < 3; seed++) {
    psc_mixture *mixture = start_at_mode(*state, r);
    const psc_smc_result result = run_smc(*state, target, mixture, seed);
    assert_near(result.log_evidence, exact.log_evidence, 0.1);
    assert_below(0.1, *mixture->steps);

    const psc_pool_member member = {target, mixture, 1, result.count, result.draws};
    psc_sampler pool = start_pool(*state, &member, 1);
    moments found = {0};
    for (size_t index = 0; index < STEPS; index++) {
      pool.ops->step(&pool, index);
      found.mean += (pool.position[1] - pool.position[2]) / STEPS;
      found.square += pow(pool.position[1] - pool.position[2], 2) / STEPS;
    }
    assert_near(found.mean, exact.mean, 0.08);
    assert_near(found.square / exact.square, 1, 0.12);
  }
}

static psc_mixture *bent_mixture(psc_scope *scope, ridge *r) {
  psc_mixture *mixture = start_at_mode(scope, *r);
  run_smc(scope, (psc_target){N, r, on_ridge}, mixture, 1);
  assert_true(mixture->maps->term_count > 2);
  return mixture;
}

static double whitened_energy(const psc_transport *map, ridge *r, const double *whitened,
                              double *gradient) {
  double point[N], potential;
  psc_copy(N, whitened, point);
  const double scales = psc_transport_unwhiten(map, point);
  on_ridge(r, point, &potential, gradient);
  psc_transport_adjoint(map, point, whitened, gradient);
  assert_near(psc_transport_whiten(map, point), scales, 1e-10);
  assert_below(largest_difference(N, point, whitened), 1e-9);
  return potential - scales;
}

static void a_bent_map_has_its_inverse_and_its_gradient(void **state) {
  ridge r = {0.5, 0.02, 0.5};
  const psc_transport *map = bent_mixture(*state, &r)->maps;
  double whitened[N] = {0.3, -1.2, 0.8, 1.5}, gradient[N], unused[N];
  whitened_energy(map, &r, whitened, gradient);
  for (size_t i = 0; i < N; i++) {
    whitened[i] += 1e-5;
    const double above = whitened_energy(map, &r, whitened, unused);
    whitened[i] -= 2e-5;
    assert_near((above - whitened_energy(map, &r, whitened, unused)) / 2e-5, gradient[i], 1e-5);
    whitened[i] += 1e-5;
  }
}

static void a_borrowed_component_gives_new_entries_their_prior(void **state) {
  ridge r = {0.5, 0.02, 0.5};
  const psc_transport *map = bent_mixture(*state, &r)->maps;
  psc_mixture richer;
  MUST(*state, psc_mixture_new(*state, N + 2, &richer));
  psc_mixture_borrow(&richer, 1, map, (size_t[]){0, 2, 3, 5});
  double fewer[] = {0.1, 0.2, 0.3, 0.4}, more[] = {0.1, 7, 0.2, 0.3, 8, 0.4};
  assert_near(psc_transport_whiten(richer.maps, more), psc_transport_whiten(map, fewer), 1e-12);
  assert_below(
      largest_difference(N + 2, more, (double[]){fewer[0], 7, fewer[1], fewer[2], 8, fewer[3]}),
      1e-12);
}

/* Its two components are unlike each other and the standard normal, and one is bent and scaled. */
static psc_mixture *poor_mixture(psc_scope *scope) {
  psc_mixture *mixture = mixture_new(scope);
  add_round(mixture, 0.7, 1.2, 0.6);
  add_round(mixture, 0.3, -0.8, 1.2);
  mixture->maps->terms[0] = (psc_map_term){0, true, 0.7, {{PSC_SIGMOID_FACTOR, 1, 0, 1}}};
  mixture->maps->terms[1] = (psc_map_term){0, false, -0.5, {{PSC_CORNER_FACTOR, 2, 0, 1}}};
  mixture->maps->term_count = 2;
  mixture->steps[0] = mixture->steps[1] = 1;
  return mixture;
}

enum { MOVES = 100000 };

static void add_moments(const double *point, double sums[3]) {
  psc_axpy(3, 1.0 / MOVES, (double[]){point[0], point[1], psc_dot(N, point, point) / N}, sums);
}

/* A move from exact draws must leave them exact. Without Hastings' ratio none of these does. */
static void each_move_keeps_the_target(void **state) {
  const psc_mixture *mixture = poor_mixture(*state);
  const psc_target normal = {N, NULL, no_data};
  psc_random random = psc_random_at(1, 0, PSC_STREAM_STEP, 0);
  psc_mixture_hmc hmc;
  MUST(*state, psc_mixture_hmc_new(*state, normal, PSC_MOST_MIXTURE_LEAPFROGS, &hmc));
  for (int move = -1; move <= PSC_MODE_JUMP; move++) {
    double sums[3] = {0}, accepted = 0;
    for (size_t k = 0; k < MOVES; k++) {
      double point[N], next[N];
      psc_normals(&random, N, point);
      double density = psc_target_log_density(&normal, point);
      if (move < 0) {
        accepted += psc_mixture_hmc_move(&hmc, mixture, &random, point, &density).accepted;
      } else if (psc_mixture_propose(mixture, (psc_mixture_move)move, &random, point, next) &&
                 log(psc_uniform(&random)) < psc_target_log_density(&normal, next) - density +
                                                 psc_mixture_log_density(mixture, point) -
                                                 psc_mixture_log_density(mixture, next)) {
        psc_copy(N, next, point);
        accepted++;
      }
      add_moments(point, sums);
    }
    assert_below(0.05, accepted / MOVES);
    assert_below(largest_difference(3, sums, (double[]){0, 0, 1}), 0.011);
  }
}

static void the_pool_draws_members_by_their_probabilities(void **state) {
  psc_mixture *both = mixture_new(*state);
  for (size_t k = 0; k < 2; k++) add_round(both, 1, PLACES[k], 1.3 * WIDTHS[k]);
  const psc_pool_member members[] = {
      {{N, NULL, no_data}, poor_mixture(*state), 3, 1, (double[N]){0}},
      {{N, NULL, two_modes}, both, 1, 1, (double[N]){2}}};
  psc_sampler pool = start_pool(*state, members, 2);
  double sums[3] = {0}, second = 0, left = 0;
  for (size_t index = 0; index < MOVES; index++) {
    pool.ops->step(&pool, index);
    if (psc_pool_current(&pool) == 0) {
      add_moments(pool.position, sums);
    } else {
      second++;
      left += *pool.position < 0;
    }
  }
  assert_near(second / MOVES, 0.25, 0.005);
  assert_near(left / second, MASSES[0], 0.012);
  assert_below(largest_difference(3, sums, (double[]){0, 0, 1 - second / MOVES}), 0.015);
}

UNIT_MAIN(UNIT(marquardt_finds_the_mode_once), UNIT(a_normal_targets_evidence_has_its_closed_form),
          UNIT(modes_get_their_mass_whatever_they_start_with),
          UNIT(a_thin_bent_ridge_is_covered_and_straightened),
          UNIT(a_bent_map_has_its_inverse_and_its_gradient),
          UNIT(a_borrowed_component_gives_new_entries_their_prior),
          UNIT(each_move_keeps_the_target), UNIT(the_pool_draws_members_by_their_probabilities))
