/* The choice of a guide. The prior's centre stands in for the mode, and its draws for a chain's. */
#include "unit.h"

#include <permscope/guide.h>

#include <gsl/gsl_statistics_double.h>

static psc_guide *guide_for(psc_scope *scope, double sigma, psc_guide_choice choice) {
  psc_problem *problem = make_case_one(scope, 32, 4);
  const psc_prior *prior = make_prior(scope, problem->mesh, 0.01, 0.25, 0);
  measure(scope, problem, doubles(scope, psc_mesh_cells(&problem->mesh)), sigma, 1);

  psc_posterior *exact;
  psc_mode *mode = psc_alloc(scope, 1, sizeof *mode);
  psc_guide *guide = psc_alloc(scope, 1, sizeof *guide);
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), prior, FINE, &exact));
  MUST(scope, psc_metric_new(scope, psc_prior_dimension(prior), &mode->metric));
  MUST(scope, psc_guide_new(scope, exact, mode, choice, guide));
  return guide;
}

static const double *states_of(psc_scope *scope, const psc_guide *guide, uint64_t seed) {
  return random_doubles(scope, PSC_TEST_POINTS * guide->mode->metric.dimension, 1, seed);
}

static void the_grid_is_halved_only_where_the_noise_hides_it(void **state) {
  assert_int_equal(guide_for(*state, 0.1, PSC_GUIDE_AUTO)->chosen->posterior->spec.halvings, 1);
  assert_int_equal(guide_for(*state, 1e-4, PSC_GUIDE_AUTO)->chosen->posterior->spec.halvings, 0);
  assert_int_equal(guide_for(*state, 1e-4, PSC_GUIDE_HALVED)->chosen->posterior->spec.halvings, 1);
}

static void the_stated_error_is_that_on_fresh_states(void **state) {
  psc_guide *guide = guide_for(*state, 0.01, PSC_GUIDE_HALVED);
  MUST(*state, psc_guide_move(guide, 0, states_of(*state, guide, 1), PSC_TEST_POINTS));

  double errors[100];
  for (size_t k = 0; k < PSC_COUNT(errors); k++) {
    const double *latent = random_doubles(*state, guide->mode->metric.dimension, 1, 10 + k);
    assert_true(psc_posterior_evaluate(guide->exact, latent, NULL));
    assert_true(psc_surrogate_evaluate(guide->chosen, latent, NULL));
    errors[k] = guide->chosen->weight.potential - guide->exact->potential;
  }
  assert_near(log(guide->disagreement / gsl_stats_sd(errors, 1, PSC_COUNT(errors))), 0, log(2));
}

/* A resumed chain must find the guide that it left. */
static void a_move_depends_on_no_earlier_one(void **state) {
  const psc_guide_choice choices[] = {PSC_GUIDE_AUTO, PSC_GUIDE_FROZEN};
  for (size_t c = 0; c < PSC_COUNT(choices); c++) {
    double potentials[2];
    for (size_t moves = 1; moves <= 2; moves++) {
      psc_guide *guide = guide_for(*state, 0.03, choices[c]);
      for (size_t left = moves; left-- > 0;)
        MUST(*state, psc_guide_move(guide, 0, states_of(*state, guide, left), PSC_TEST_POINTS));
      assert_true(guide->chosen != guide->nearest);
      assert_true(choices[c] == PSC_GUIDE_AUTO || strstr(guide->name, "built in the warm-up"));
      assert_true(psc_surrogate_evaluate(guide->chosen, states_of(*state, guide, 7), NULL));
      potentials[moves - 1] = guide->chosen->weight.potential;
    }
    assert_true(potentials[0] == potentials[1]);
  }
}

static void guides_that_fail_twice_give_way_to_the_model(void **state) {
  psc_guide *guide = guide_for(*state, 0.1, PSC_GUIDE_AUTO);
  MUST(*state, psc_guide_move(guide, 1, states_of(*state, guide, 1), PSC_TEST_POINTS));
  assert_true(guide->chosen && !guide->nearest && !guide->dropped);
  MUST(*state, psc_guide_move(guide, 2, states_of(*state, guide, 1), PSC_TEST_POINTS));
  assert_true(guide->chosen == guide->nearest && guide->dropped);

  const double *latent = states_of(*state, guide, 2);
  assert_true(psc_posterior_evaluate(guide->exact, latent, NULL));
  assert_true(psc_surrogate_evaluate(guide->chosen, latent, NULL));
  assert_near(guide->chosen->weight.misfit, guide->exact->misfit, 1e-6);
}

UNIT_MAIN(UNIT(the_grid_is_halved_only_where_the_noise_hides_it),
          UNIT(the_stated_error_is_that_on_fresh_states), UNIT(a_move_depends_on_no_earlier_one),
          UNIT(guides_that_fail_twice_give_way_to_the_model))
