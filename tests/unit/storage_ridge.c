/* The sampler's coordinates for two storages leave the posterior as it is. */
#include "unit.h"

#include <permscope/posterior.h>

typedef struct {
  psc_posterior *plain, *straight;
  size_t dimension, places[PSC_RIDGE_UNKNOWNS];
  double *anchor;
} pair;

static pair posteriors(psc_scope *scope) {
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 6, 6, 0, 0, 2), 6, 0.01, 0.5);
  measure(scope, problem, doubles(scope, psc_mesh_cells(&problem->mesh)), 0.05, 1);
  psc_prior *priors[2];
  for (size_t k = 0; k < 2; k++) {
    priors[k] = make_prior(scope, problem->mesh, 0.1, 0.5, 0);
    state_scalar(scope, priors[k], PSC_LOG_STORAGE, 0, 0.7);
    state_scalar(scope, priors[k], PSC_LOG_DELAYED_STORAGE, -1, 1.5);
    state_scalar(scope, priors[k], PSC_LOG_DELAY, -4, 2);
  }

  pair p = {.dimension = psc_prior_dimension(*priors)};
  p.anchor = random_doubles(scope, p.dimension, 0.5, 1);
  psc_prior_straighten(priors[1], &problem->readings, p.anchor);
  memcpy(p.places, priors[1]->ridge.places, sizeof p.places);
  const psc_experiment *experiment = make_experiment(scope, problem);
  const psc_model_spec spec = {.gradient = true};
  MUST(scope, psc_posterior_new(scope, experiment, priors[0], spec, &p.plain));
  MUST(scope, psc_posterior_new(scope, experiment, priors[1], spec, &p.straight));
  return p;
}

static double energy(psc_posterior *posterior, const double *latent, double *gradient) {
  assert_true(psc_posterior_evaluate(posterior, latent, gradient));
  return posterior->potential + psc_dot(psc_prior_dimension(posterior->prior), latent, latent) / 2;
}

static void the_density_is_that_of_the_same_parameters(void **state) {
  const pair p = posteriors(*state);
  double moved = 0;
  for (uint64_t seed = 2; seed < 8; seed++) {
    const double *latent = random_doubles(*state, p.dimension, 1, seed);
    const double own = energy(p.straight, latent, NULL);
    assert_near(energy(p.plain, p.straight->parameters.latent, NULL) / own, 1, 1e-12);
    moved = fmax(moved, largest_difference(p.dimension, latent, p.straight->parameters.latent));
  }
  assert_below(0.1, moved);
  assert_near(energy(p.straight, p.anchor, NULL) / energy(p.plain, p.anchor, NULL), 1, 1e-12);
}

/* The slopes of the prior's three coordinates by the sampler's. */
static void find_slopes(const pair *p, double *latent, double slopes[3][3]) {
  const double step = 1e-6;
  memset(slopes, 0, sizeof(double[3][3]));
  for (size_t j = 0; j < 3; j++)
    for (int sign = 1; sign >= -1; sign -= 2) {
      latent[p->places[j]] += sign * step;
      psc_posterior_parameters(p->straight, latent);
      for (size_t i = 0; i < 3; i++)
        slopes[i][j] += sign * p->straight->parameters.latent[p->places[i]] / (2 * step);
      latent[p->places[j]] -= sign * step;
    }
}

static void the_change_keeps_volume_and_is_none_at_its_anchor(void **state) {
  const pair p = posteriors(*state);
  double s[3][3];
  for (uint64_t seed = 2; seed < 8; seed++) {
    find_slopes(&p, random_doubles(*state, p.dimension, 1.5, seed), s);
    double determinant = 0;
    for (size_t j = 0; j < 3; j++)
      determinant +=
          s[0][j] * (s[1][(j + 1) % 3] * s[2][(j + 2) % 3] - s[1][(j + 2) % 3] * s[2][(j + 1) % 3]);
    assert_near(determinant, 1, 1e-7);
  }

  find_slopes(&p, p.anchor, s);
  for (size_t at = 0; at < 9; at++) assert_near(s[at / 3][at % 3], at / 3 == at % 3, 1e-7);
}

static void the_gradient_matches_differences(void **state) {
  const pair p = posteriors(*state);
  const double step = 1e-4;
  double *latent = random_doubles(*state, p.dimension, 1, 3),
         *gradient = doubles(*state, p.dimension);
  energy(p.straight, latent, gradient);
  for (size_t k = 0; k < PSC_RIDGE_UNKNOWNS; k++) {
    double *value = &latent[p.places[k]], slope = 0;
    for (int sign = 1; sign >= -1; sign -= 2) {
      *value += sign * step;
      slope += sign * energy(p.straight, latent, NULL) / (2 * step);
      *value -= sign * step;
    }
    assert_near(gradient[p.places[k]] + *value, slope, 1e-5);
  }
}

/* With an instant release, only the sum of the storages matters. */
static void along_the_ridge_the_predictions_stay(void **state) {
  const pair p = posteriors(*state);
  const size_t readings = p.plain->experiment->problem->readings.count;
  double *latent = doubles(*state, p.dimension), *before = doubles(*state, readings), changes[2];
  latent[p.places[1]] = latent[p.places[2]] = -5;
  psc_prior_straighten((psc_prior *)p.straight->prior, &p.plain->experiment->problem->readings,
                       latent);

  psc_posterior *const both[] = {p.plain, p.straight};
  for (size_t k = 0; k < 2; k++) {
    latent[p.places[1]] = -5;
    energy(both[k], latent, NULL);
    psc_copy(readings, both[k]->predicted, before);
    latent[p.places[1]] = 1;
    energy(both[k], latent, NULL);
    changes[k] = largest_difference(readings, before, both[k]->predicted);
  }
  assert_below(changes[1], 0.01 * changes[0]);
}

UNIT_MAIN(UNIT(the_density_is_that_of_the_same_parameters),
          UNIT(the_change_keeps_volume_and_is_none_at_its_anchor),
          UNIT(the_gradient_matches_differences), UNIT(along_the_ridge_the_predictions_stay))
