/* The uniform analysis of a small pumping test, against quadrature and differences. */
#include "../support/uniform_ranks.h"
#include "unit.h"

static const psc_candidate CONFINED = {PSC_CONFINED, PSC_UNBOUNDED},
                           BESIDE_BARRIER = {PSC_CONFINED, PSC_BESIDE_BARRIER};

static psc_problem *measured(psc_scope *scope, uniform_scenario scenario, psc_candidate truth) {
  psc_random random = psc_random_at(3, 0, PSC_STREAM_FIELD, 0);
  psc_problem *problem = uniform_problem(scope, &scenario);
  simulate_candidate(scope, problem, truth, &random);
  return problem;
}

/* By the midpoint rule, on `side` points an axis within `reach` sds of the prior. */
static double integrate(psc_posterior *posterior, size_t side, double reach) {
  const psc_target target = psc_posterior_target(posterior);
  const double step = 2 * reach / (double)side, axes = (double)target.dimension;
  double sum = 0, latent[3];
  assert_true(target.dimension <= PSC_COUNT(latent));
  for (size_t node = 0; node < (size_t)pow((double)side, axes); node++) {
    for (size_t i = 0, rest = node; i < target.dimension; i++, rest /= side)
      latent[i] = step * ((double)(rest % side) + 0.5) - reach;
    sum += exp(psc_target_log_density(&target, latent));
  }
  return log(sum) + axes * log(step / sqrt(2 * M_PI));
}

/* With S known and rough readings, a grid can hold T, the distance and the direction. */
static void evidences_agree_with_quadrature(void **state) {
  psc_problem *problem = uniform_problem(*state, &(uniform_scenario){.boundaries = true});
  psc_random random = psc_random_at(3, 0, PSC_STREAM_FIELD, 0);
  *problem->scalar_priors[PSC_LOG_STORAGE].sd = 0;
  *problem->scalar_priors[PSC_MEAN_LOG_KAPPA].sd = 0.2;
  for (size_t r = 0; r < problem->readings.count; r++) problem->readings.sigma[r] = 0.2;
  simulate_candidate(*state, problem, CONFINED, &random);

  psc_analysis analysis;
  MUST(*state, psc_analyse(*state, problem, (psc_analysis_spec){.kind = PSC_CONFINED}, &analysis));
  assert_int_equal(analysis.count, 4);
  /* The last, a corner, has too many unknowns for a grid. */
  for (const psc_uniform_fit *fit = analysis.fits; fit < analysis.fits + 3; fit++)
    assert_near(fit->log_evidence,
                integrate(candidate_posterior(*state, problem, psc_fit_candidate(fit)), 24, 3.6),
                0.15);
}

static void check_gradient(psc_scope *scope, psc_posterior *posterior, psc_unknown among) {
  const size_t n = psc_prior_dimension(posterior->prior);
  double *latent = random_doubles(scope, n, 0.5, 1), *gradient = doubles(scope, n);
  assert_true(psc_scalar_prior_dimension(&posterior->prior->scalar_priors[among]) > 0);
  assert_true(psc_posterior_evaluate(posterior, latent, gradient));
  for (size_t i = 0; i < n; i++) {
    double ends[2];
    for (size_t side = 0; side < 2; side++) {
      latent[i] += side == 0 ? -1e-4 : 2e-4;
      assert_true(psc_posterior_evaluate(posterior, latent, NULL));
      ends[side] = posterior->potential;
    }
    latent[i] -= 1e-4;
    assert_near((ends[1] - ends[0]) / 2e-4, gradient[i], 1e-4 * (1 + fabs(gradient[i])));
  }
}

static void the_gradient_by_the_rings_matches_differences(void **state) {
  const psc_candidate varying = {PSC_FRACTURED, PSC_VARYING};
  const psc_problem *problem = measured(
      *state, (uniform_scenario){.any_kind = true, .pumped_well_read = true, .correlated = true},
      varying);
  check_gradient(*state, candidate_posterior(*state, problem, varying), PSC_LOG_FAR_CONTRAST);
}

static void the_gradient_by_a_direction_matches_differences(void **state) {
  const psc_problem *problem =
      measured(*state, (uniform_scenario){.boundaries = true}, BESIDE_BARRIER);
  psc_posterior *posterior = candidate_posterior(*state, problem, BESIDE_BARRIER);
  assert_true(posterior->prior->scalar_priors[PSC_BOUNDARY_DIRECTION].circular);
  check_gradient(*state, posterior, PSC_BOUNDARY_DIRECTION);
}

static void the_gradient_in_a_corner_matches_differences(void **state) {
  const psc_candidate corner = {PSC_CONFINED, PSC_IN_CORNER};
  const psc_problem *problem =
      measured(*state, (uniform_scenario){.boundaries = true, .pumped_well_read = true}, corner);
  check_gradient(*state, candidate_posterior(*state, problem, corner), PSC_LOG_CORNER_DISTANCE);
}

UNIT_MAIN(UNIT(the_gradient_in_a_corner_matches_differences), UNIT(evidences_agree_with_quadrature),
          UNIT(the_gradient_by_the_rings_matches_differences),
          UNIT(the_gradient_by_a_direction_matches_differences))
