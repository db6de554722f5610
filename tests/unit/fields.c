/* Matern fields, their hyperparameters, and boreholes, against closed forms and differences. */
/* Suite: portable */
#include "unit.h"

#include <permscope/mode.h>
#include <permscope/prior/recipe.h>

#include <gsl/gsl_sf_bessel.h>

static psc_prior *follow(psc_scope *scope, psc_mesh mesh, size_t facies, psc_recipe recipe) {
  psc_prior *prior = psc_alloc(scope, 1, sizeof *prior);
  *prior = (psc_prior){.mesh = mesh, .facies = facies, .width = 0.3};
  prior->facies_mean = random_doubles(scope, facies, 1, 1);
  prior->facies_sd = doubles(scope, facies);
  prior->thresholds = doubles(scope, facies);
  for (size_t k = 0; k < facies; k++) {
    prior->facies_sd[k] = 0.5;
    prior->thresholds[k] = (double)k - 0.5;
  }
  state_scalar(scope, prior, PSC_MEAN_LOG_KAPPA, 0, 0);
  MUST(scope, psc_recipe_follow(scope, recipe, prior));
  MUST(scope, psc_prior_check(scope, prior));
  return prior;
}

/* Of every cell with one: the transpose of the map, and then the map. */
static const double *covariances(psc_scope *scope, const psc_prior *prior, size_t cell) {
  psc_prior_map map;
  psc_parameters by;
  double *latent = doubles(scope, psc_prior_dimension(prior));
  MUST(scope, psc_prior_map_new(scope, prior, &map));
  MUST(scope, psc_prior_gradient_new(scope, &map, &by));
  psc_prior_forward(&map, latent);
  by.log_kappa[cell] = 1;
  psc_prior_adjoint(&map, &by, latent);
  psc_prior_forward(&map, latent);
  return map.at.log_kappa;
}

static double matern(double smoothness, double r) {
  const double x = sqrt(2 * smoothness) * r;
  return r == 0 ? 1
                : pow(2, 1 - smoothness) / tgamma(smoothness) * pow(x, smoothness) *
                      gsl_sf_bessel_Knu(smoothness, x);
}

static void waves_have_the_matern_covariance(void **state) {
  const double smoothness[] = {0.5, 1.5, 4};
  for (size_t k = 0; k < 2 * PSC_COUNT(smoothness); k++) {
    const size_t pad = k % 2 * 5;
    const psc_prior *prior = follow(*state, make_mesh(*state, 40, 30, 0, 0, pad), 0,
                                    (psc_recipe){.kernel = PSC_MATERN,
                                                 .smoothness = smoothness[k / 2],
                                                 .length = {0.15, 0.25},
                                                 .variance = {2}});
    const psc_mesh *mesh = &prior->mesh;

    /* From the middle, and from a corner of the core. */
    for (size_t from = 0; from <= 15; from += 15) {
      const double *found = covariances(*state, prior, (pad + from) * (mesh->x.n + 1));
      for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
        const double dx = mesh->x.centres[c % mesh->x.n] - mesh->x.centres[pad + from];
        const double dy = mesh->y.centres[c / mesh->x.n] - mesh->y.centres[pad + from];
        if (psc_core_area(mesh, c) > 0)
          assert_near(found[c] / 2, matern(smoothness[k / 2], hypot(dx / 0.15, dy / 0.25)), 0.04);
      }
    }
  }
}

static void an_inferred_length_gives_the_squared_exponential(void **state) {
  const psc_prior *prior = follow(*state, make_mesh(*state, 40, 40, 0, 0, 0), 0,
                                  (psc_recipe){.length_inferred = true, .variance = {1}});
  const double *found = covariances(*state, prior, 20 * 40 + 5);
  double log_length[2];
  psc_scalar_prior_forward(&prior->scalar_priors[PSC_LOG_LENGTH], (double[]){0, 0}, log_length);
  assert_true(psc_modes_count(&prior->modes) < prior->modes.count_x * prior->modes.count_y);
  for (size_t i = 0; i < 40; i++)
    assert_near(found[(size_t)20 * 40 + i],
                exp(-pow(((double)i - 5) / 40 / exp(*log_length), 2) / 2), 0.02);
}

/* A cell of many lengths averages the field, unless it holds a level. */
static void wide_cells_vary_less(void **state) {
  const psc_mesh mesh = make_mesh(*state, 20, 20, 0, 0, 14);
  const psc_prior *prior = follow(
      *state, mesh, 0, (psc_recipe){.kernel = PSC_MATERN, .length = {0.1, 0.1}, .variance = {1}});
  const size_t cell = mesh.x.n + 1;
  assert_true(mesh.x.widths[1] > 1);
  assert_near(covariances(*state, prior, cell)[cell] * psc_cell_area(&mesh, cell) /
                  (2 * M_PI * 0.01),
              1, 0.2);

  psc_prior points = *prior;
  MUST(*state,
       psc_modes_waves(*state, &mesh, (psc_wave_spec){2.5, {0.1, 0.1}, {0.1, 0.1}, 1e-3, true},
                       &points.modes));
  assert_near(covariances(*state, &points, cell)[cell], 1, 0.25);
}

static void add_boreholes(psc_scope *scope, psc_prior *prior) {
  static size_t cells[] = {30, 41, 52, 66};
  prior->known = (psc_known){prior->facies ? 4 : 1, cells, doubles(scope, 4), doubles(scope, 4)};
  psc_copy(4, (double[]){0.7, 0, 1, 2}, prior->known.value);
  *prior->known.sigma = 0.2;
}

static void the_posterior_has_the_gradient_of_every_field(void **state) {
  const psc_size inferred = {.inferred = true};
  const psc_mesh mesh = make_mesh(*state, 8, 7, 0, 0, 2);
  psc_problem *problem = make_pumping(*state, mesh, 5, 0.01, 0.5);
  measure(*state, problem, doubles(*state, psc_mesh_cells(&mesh)), 0.05, 1);
  const psc_prior priors[] = {
      *follow(*state, mesh, 0,
              (psc_recipe){.kernel = PSC_MATERN,
                           .length_inferred = true,
                           .variance = inferred,
                           .storage_variance = inferred}),
      *follow(*state, mesh, 3,
              (psc_recipe){.length_inferred = true, .variance = {1}, .texture = inferred}),
      *follow(*state, mesh, 3,
              (psc_recipe){.kernel = PSC_MATERN,
                           .length_inferred = true,
                           .variance = {1},
                           .storage_variance = {0.4},
                           .texture = inferred})};

  for (size_t p = 0; p < PSC_COUNT(priors); p++) {
    psc_prior prior = priors[p];
    psc_posterior *posterior;
    add_boreholes(*state, &prior);
    MUST(*state, psc_posterior_new(*state, make_experiment(*state, problem), &prior,
                                   (psc_model_spec){.gradient = true}, &posterior));
    const size_t dimension = psc_prior_dimension(&prior), modes = psc_modes_count(&prior.modes);
    double *latent = random_doubles(*state, dimension, 0.7, p),
           *gradient = doubles(*state, dimension);
    assert_true(psc_posterior_evaluate(posterior, latent, gradient));

    for (size_t i = 0; i < dimension;
         i += i + 23 >= modes && i < psc_prior_offset(&prior, PSC_UNKNOWNS) ? 1 : 23) {
      double slope = 0;
      for (int sign = 1; sign >= -1; sign -= 2) {
        latent[i] += sign * 1e-5;
        assert_true(psc_posterior_evaluate(posterior, latent, NULL));
        slope += sign * posterior->potential / 2e-5;
        latent[i] -= sign * 1e-5;
      }
      assert_near(gradient[i], slope, 1e-6 * psc_largest(dimension, gradient));
    }
  }
}

static psc_posterior *boreholes_alone(psc_scope *scope, const psc_prior *prior) {
  psc_posterior *posterior;
  const psc_problem *unmeasured = make_pumping(scope, prior->mesh, 2, 0.1, 0.5);
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, unmeasured), prior,
                                (psc_model_spec){.gradient = true}, &posterior));
  return posterior;
}

static void a_borehole_gives_the_kriged_mode(void **state) {
  psc_prior *prior =
      follow(*state, make_mesh(*state, 10, 10, 0, 0, 0), 0,
             (psc_recipe){.kernel = PSC_MATERN, .length = {0.3, 0.3}, .variance = {0.5}});
  const double *covariance = covariances(*state, prior, 30);
  add_boreholes(*state, prior);
  psc_posterior *posterior = boreholes_alone(*state, prior);
  psc_mode mode;
  MUST(*state, psc_mode_find(*state, posterior, 1, 0, &mode));
  for (size_t c = 0; c < 100; c++)
    assert_near(posterior->parameters.at.log_kappa[c],
                0.7 * covariance[c] / (covariance[30] + 0.04), 1e-3);
}

/* With one known value for each white block, the evidence is a product of normal densities. */
static void the_evidence_finds_the_variance(void **state) {
  enum { BLOCKS = 36 };
  const double sigma = 0.8;
  psc_prior *prior = follow(*state, make_mesh(*state, 6, 6, 0, 0, 0), 0,
                            (psc_recipe){.kernel = PSC_WHITE, .variance = {.inferred = true}});
  size_t cells[BLOCKS];
  prior->known =
      (psc_known){BLOCKS, cells, random_doubles(*state, BLOCKS, 2, 5), doubles(*state, BLOCKS)};
  for (size_t c = 0; c < BLOCKS; c++) {
    cells[c] = c;
    prior->known.sigma[c] = sigma;
  }

  const double squares = psc_dot(BLOCKS, prior->known.value, prior->known.value);
  double best = NAN, highest = -INFINITY;
  for (int k = -3000; k < 3000; k++) {
    double latent = k / 1000.0, log_variance;
    psc_scalar_prior_forward(&prior->scalar_priors[PSC_LOG_VARIANCE], &latent, &log_variance);
    const double total = exp(log_variance) + sigma * sigma;
    const double evidence = -(squares / total + BLOCKS * log(total) + latent * latent) / 2;
    if (evidence > highest) best = log_variance;
    highest = fmax(highest, evidence);
  }

  psc_posterior *posterior = boreholes_alone(*state, prior);
  psc_mode mode;
  MUST(*state, psc_mode_find(*state, posterior, 1, 0, &mode));
  assert_true(fabs(best - log(prior->variance)) > 1);
  assert_near(*posterior->parameters.at.values[PSC_LOG_VARIANCE], best, 0.05);
}

/* By importance sampling from the prior, which is cheap without a model. */
static void a_known_facies_holds(void **state) {
  psc_prior *prior = follow(*state, make_mesh(*state, 6, 6, 0, 0, 0), 3,
                            (psc_recipe){.length = {0.3, 0.3}, .variance = {1}});
  prior->width = 0.05;
  for (size_t facies = 0; facies < 3; facies++) {
    psc_prior_map map;
    prior->known = (psc_known){1, (size_t[]){14}, (double[]){(double)facies}, (double[]){0}};
    MUST(*state, psc_prior_map_new(*state, prior, &map));
    double inside = 0, total = 0;
    for (size_t draw = 0; draw < 2000; draw++) {
      psc_prior_forward(&map, random_doubles(*state, psc_prior_dimension(prior), 1, draw));
      const double weight = exp(-psc_known_misfit(&map, NULL));
      total += weight;
      inside += psc_facies_of(prior, map.level[14]) == facies ? weight : 0;
    }
    assert_true(total > 300);
    assert_below(1 - inside / total, 1e-3);
  }
}

UNIT_MAIN(UNIT(waves_have_the_matern_covariance),
          UNIT(an_inferred_length_gives_the_squared_exponential), UNIT(wide_cells_vary_less),
          UNIT(the_posterior_has_the_gradient_of_every_field),
          UNIT(a_borehole_gives_the_kriged_mode), UNIT(the_evidence_finds_the_variance),
          UNIT(a_known_facies_holds))
