/* The metric that is fitted to a chain's states, against the curvature at one point. */
#include "unit.h"

#include <permscope/curvature.h>

enum { STATES = 8 };

typedef struct {
  psc_surrogate *surrogate;
  psc_metric at_centre, fitted;
} metrics;

/* The states are draws of the Gaussian at the truth, which is uniform. */
static metrics fit_both(psc_scope *scope, double variance, double sigma, double walls) {
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 10, 10, 0, 0, 2), 6, 0.01, 0.5);
  measure(scope, problem, doubles(scope, psc_mesh_cells(&problem->mesh)), sigma, 1);
  const psc_prior *prior = make_prior(scope, problem->mesh, variance, 0.15, 0);
  const size_t dimension = psc_prior_dimension(prior);
  metrics m;
  psc_gauss_newton data;
  MUST(scope, psc_surrogate_new(scope, make_experiment(scope, problem), prior,
                                (psc_model_spec){.gradient = true}, &m.surrogate));
  MUST(scope, psc_metric_new(scope, dimension, &m.at_centre));
  MUST(scope, psc_gauss_newton_at(scope, m.surrogate->posterior, m.at_centre.centre, &data));
  MUST(scope, psc_metric_fit(scope, m.surrogate->posterior, 0, &data, NULL, 0, &m.at_centre));

  psc_random random = psc_random_at(1, 0, PSC_STREAM_SKETCH, 0);
  double *states = doubles(scope, STATES * dimension);
  for (size_t s = 0; s < STATES; s++)
    psc_metric_draw(&m.at_centre, &random, 1, states + s * dimension);
  MUST(scope, psc_metric_clone(scope, &m.at_centre, false, &m.fitted));
  MUST(scope, psc_metric_linearise(scope, m.surrogate, walls, states, STATES, &random, &m.fitted));
  return m;
}

/* The fitted metric's curvature along the other's direction k, over that one's own. */
static double ratio_along(const metrics *m, size_t k) {
  const double *direction = m->at_centre.directions + k * m->at_centre.dimension;
  return (2 * psc_metric_energy(&m->fitted, 1, direction) - 1) / m->at_centre.curvatures[k];
}

/* The range is found from a few random directions, and misses a little of each stiff one. */
static void a_linear_model_keeps_its_curvature(void **state) {
  const metrics m = fit_both(*state, 1e-12, 1e-9, 0);
  assert_below(10, m.at_centre.curvatures[4]);
  for (size_t k = 0; k < 5; k++) assert_near(ratio_along(&m, k), 1, 0.1);

  const size_t rank = psc_metric_rank(&m.fitted), dimension = m.fitted.dimension;
  assert_true(psc_largest((m.fitted.capacity - rank) * dimension,
                          m.fitted.directions + rank * dimension) == 0);
}

static void walls_count_as_noise(void **state) {
  const metrics m = fit_both(*state, 1e-12, 1e-9, 9);
  for (size_t k = 0; k < 3; k++) assert_near(ratio_along(&m, k), 0.1, 0.01);
}

/* Once the bends exceed the noise, more precise data no longer narrow the posterior's extent. */
static void a_bent_model_is_as_wide_however_precise_its_data(void **state) {
  const metrics precise = fit_both(*state, 0.5, 1e-4, 0), finer = fit_both(*state, 0.5, 1e-5, 0);
  assert_near(finer.at_centre.curvatures[0] / precise.at_centre.curvatures[0], 100, 1);
  assert_below(finer.fitted.curvatures[0] / precise.fitted.curvatures[0], 4);
  assert_below(ratio_along(&precise, 0), 0.01);
  assert_below(1, precise.fitted.curvatures[0]);
}

UNIT_MAIN(UNIT(a_linear_model_keeps_its_curvature), UNIT(walls_count_as_noise),
          UNIT(a_bent_model_is_as_wide_however_precise_its_data))
