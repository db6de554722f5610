/* One adjoint test for everything that has an adjoint: <w, J v> = <J' w, v>, with J v from
 * central differences of fourth order. */
#include "../../lib/mode/search.h"
#include "unit.h"

typedef struct {
  size_t inputs, outputs;
  void *state;
  void (*forward)(void *state, const double *x, double *y);
  void (*adjoint)(void *state, double *weights, double *gradient); /* at the last forward pass */
} differentiable;

static void check_adjoint(psc_scope *scope, differentiable map, double scale, double step) {
  const double offsets[] = {-2, -1, 1, 2}, factors[] = {1, -8, 8, -1};
  for (uint64_t seed = 0; seed < 9; seed += 3) {
    const double *x = random_doubles(scope, map.inputs, scale, seed),
                 *v = random_doubles(scope, map.inputs, 1, seed + 1);
    double *w = random_doubles(scope, map.outputs, 1, seed + 2), *y = doubles(scope, map.outputs);
    double *moved = doubles(scope, map.inputs), *gradient = doubles(scope, map.inputs),
           difference = 0;
    for (size_t k = 0; k < 4; k++) {
      psc_copy(map.inputs, x, moved);
      psc_axpy(map.inputs, offsets[k] * step, v, moved);
      map.forward(map.state, moved, y);
      difference += factors[k] * psc_dot(map.outputs, w, y) / (12 * step);
    }
    map.forward(map.state, x, y);
    map.adjoint(map.state, w, gradient);
    assert_near(psc_dot(map.inputs, gradient, v), difference,
                1e-6 * sqrt(psc_dot(map.inputs, gradient, gradient)));
  }
}

/* A model's last input, and a prior's last output, is the logarithm of the storage. */
typedef struct {
  psc_model *model;
  size_t cells;
} model_map;

static void model_forward(void *state, const double *x, double *y) {
  const model_map *m = state;
  const psc_parameters at = {.log_kappa = (double *)x,
                             .values[PSC_LOG_STORAGE] = (double *)x + m->cells};
  assert_true(psc_model_predict(m->model, &at, y));
}

static void model_adjoint(void *state, double *weights, double *gradient) {
  const model_map *m = state;
  psc_zero(m->cells + 1, gradient);
  psc_model_adjoint(
      m->model, weights,
      &(psc_parameters){.log_kappa = gradient, .values[PSC_LOG_STORAGE] = gradient + m->cells});
}

static void check_model(psc_scope *scope, const psc_problem *problem, psc_model_spec spec) {
  const size_t cells = psc_mesh_cells(&problem->mesh);
  spec.gradient = true;
  model_map m = {make_model(scope, problem, spec), cells};
  check_adjoint(
      scope, (differentiable){cells + 1, problem->readings.count, &m, model_forward, model_adjoint},
      0.7, 3e-3);
}

static void check_models(psc_scope *scope, const psc_problem *problem) {
  const size_t cells = psc_mesh_cells(&problem->mesh);
  psc_basis bases[2];
  MUST(scope, psc_basis_new(scope, &problem->mesh, 3, NULL, &bases[0]));
  MUST(scope,
       psc_basis_new(scope, &problem->mesh, 2, random_doubles(scope, cells, 1, 9), &bases[1]));
  check_model(scope, problem, FINE);
  for (size_t k = 0; k < PSC_COUNT(bases); k++)
    check_model(scope, problem, (psc_model_spec){.kind = PSC_FROZEN, .basis = &bases[k]});
}

static void models_stepped_exact_plain_and_steady(void **state) {
  psc_problem *problem = make_case_one(*state, 15, 3);
  problem->sides[PSC_TOP] = (psc_boundary){PSC_FLUX, {0.4}};
  check_models(*state, problem);
  problem->tolerance = 0;
  check_models(*state, problem);
  problem->tolerance = 1e-3;
  problem->dt = 0;
  problem->sides[PSC_LEFT].value[0] = 3;
  check_models(*state, problem);
  problem->steady = true;
  check_models(*state, problem);
}

static void models_with_own_conditions(void **state) {
  psc_problem *problem = make_case_one(*state, 24, 3);
  psc_conditions *own = &problem->conditions;
  problem->sides[PSC_TOP] = (psc_boundary){PSC_FLUX, {0.4}};
  own->initial_head = random_doubles(*state, psc_mesh_nodes(&problem->mesh), 1, 1);
  own->grid_count = 1;
  own->grids = random_doubles(*state, psc_mesh_cells(&problem->mesh), 20, 2);
  own->schedule =
      (psc_source_schedule){2, (size_t[]){1, 2}, (double[]){0.03, 0.018}, (double[]){2, -1}};
  own->boundary =
      (psc_boundary_table){3, (size_t[]){PSC_LEFT, PSC_LEFT, PSC_TOP}, (double[]){0.04, 0.04, 0.01},
                           (double[]){0.2, 0.7, 0}, (double[]){1, 3, -2}};
  check_models(*state, problem);
  check_model(*state, problem, (psc_model_spec){.halvings = 1});

  own->initial_head = NULL;
  own->steady_start = true;
  problem->dt = 0;
  check_models(*state, problem);
}

static void a_corrected_model(void **state) {
  psc_problem *problem = make_case_one(*state, 15, 3);
  problem->mesh = make_mesh(*state, 15, 12, 3, 3, 0);
  const psc_prior *prior = make_prior(*state, problem->mesh, 0.3, 0.25, 0);
  psc_model_spec spec = {.kind = PSC_FROZEN, .basis = make_basis(*state, prior, 2, 0)};
  psc_prior_map centre;
  psc_correction correction;
  MUST(*state, psc_prior_map_new(*state, prior, &centre));
  psc_prior_draw(&centre, 1, PSC_STREAM_FIELD, 0, doubles(*state, psc_prior_dimension(prior)));
  MUST(*state, psc_correction_fit(*state, make_experiment(*state, problem), spec, &centre, 1000, 1,
                                  &correction));
  const psc_model_spec bare = spec;
  spec.correction = &correction;
  check_model(*state, problem, spec);

  /* It has the fine model's value at the centre, and its slope by the field and by the storage. */
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  const double *field = centre.at.log_kappa;
  assert_below(largest_difference(readings, predict(*state, problem, spec, field),
                                  predict(*state, problem, FINE, field)),
               1e-12);
  psc_axpy(cells, 0.02, prior_field(*state, prior, 2), centre.at.log_kappa);
  problem->storage *= 1.01;
  const double *fine = predict(*state, problem, FINE, field);
  double *error = predict(*state, problem, bare, field);
  psc_axpy(readings, -1, fine, error);
  psc_axpy(readings, 1, correction.offset, error);
  assert_below(largest_difference(readings, predict(*state, problem, spec, field), fine),
               0.03 * psc_largest(readings, error));
}

static void models_of_pumping_tests(void **state) {
  psc_problem *problem = make_pumping(*state, make_mesh(*state, 10, 8, 4, 2, 3), 12, 1e-3, 30);
  check_models(*state, problem);
  problem->steady = true;
  check_models(*state, problem);
}

static void prior_forward(void *state, const double *x, double *y) {
  psc_prior_map *map = state;
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  psc_prior_forward(map, x);
  psc_copy(cells, map->at.log_kappa, y);
  y[cells] = *map->at.values[PSC_LOG_STORAGE];
}

static void prior_adjoint(void *state, double *weights, double *gradient) {
  psc_prior_map *map = state;
  psc_parameters by = {.log_kappa = weights,
                       .values = {[PSC_MEAN_LOG_KAPPA] = &(double){0},
                                  [PSC_LOG_STORAGE] = weights + psc_mesh_cells(&map->prior->mesh)}};
  psc_prior_adjoint(map, &by, gradient);
}

static psc_prior *full_prior(psc_scope *scope, psc_mesh mesh, bool facies) {
  static double means[] = {0, 1, -2}, sds[] = {0.5, 1, 0.3}, thresholds[] = {-0.2, 0.8};
  psc_prior *prior = make_prior(scope, mesh, facies ? 1 : 0.3, 0.25, facies ? 0 : 20);
  state_scalar(scope, prior, PSC_MEAN_LOG_KAPPA, -0.5, 0.4);
  state_scalar(scope, prior, PSC_LOG_STORAGE, 0.1, 0.3);
  prior->facies = facies ? 3 : 0;
  prior->facies_mean = means;
  prior->facies_sd = sds;
  prior->thresholds = thresholds;
  prior->width = 0.2;
  return prior;
}

static void priors(void **state) {
  for (size_t facies = 0; facies < 2; facies++) {
    const psc_prior *prior = full_prior(*state, make_mesh(*state, 9, 7, 0, 0, 1), facies);
    psc_prior_map map;
    MUST(*state, psc_prior_map_new(*state, prior, &map));
    check_adjoint(
        *state,
        (differentiable){psc_prior_dimension(prior), 100, &map, prior_forward, prior_adjoint}, 1,
        3e-4);
  }
}

typedef struct {
  psc_search search;
  double *gradient;
} searched;

static void posterior_forward(void *state, const double *x, double *y) {
  searched *s = state;
  assert_true(psc_search_energy(&s->search, x, y, s->gradient));
}

static void posterior_adjoint(void *state, double *weight, double *gradient) {
  const searched *s = state;
  const size_t dimension = s->search.mode->metric.dimension;
  psc_copy(dimension, s->gradient, gradient);
  psc_scale(dimension, *weight, gradient);
}

/* With smoothed TV, blur, an inferred sigma, held-out readings and a surrogate's corrections. */
static void whole_posteriors(void **state) {
  for (size_t k = 0; k < 4; k++) {
    psc_problem *problem = make_pumping(*state, make_mesh(*state, 8, 6, 0, 0, 2), 8, 0.01, 3);
    const psc_prior *prior = full_prior(*state, problem->mesh, k % 2);
    const size_t dimension = psc_prior_dimension(prior);
    measure(*state, problem, prior_field(*state, prior, 1), 0.05, 1);
    problem->readings.infer_sigma = k / 2;
    problem->readings.use[9] = 0;

    psc_surrogate *surrogate;
    const psc_model_spec spec = {.kind = PSC_FINE, .gradient = true};
    MUST(*state,
         psc_surrogate_new(*state, make_experiment(*state, problem), prior, spec, &surrogate));
    surrogate->smoothing = 0.3;
    surrogate->tilt = random_doubles(*state, dimension, 1, 1);
    surrogate->field_tilt = random_doubles(*state, psc_mesh_cells(&prior->mesh), 1, 3);
    surrogate->shift = random_doubles(*state, problem->readings.count, 0.1, 2);

    psc_mode mode = {.metric.dimension = dimension};
    bool *held = psc_alloc(*state, dimension, sizeof *held);
    searched s = {{.mode = &mode, .cheap = surrogate, .blur_weight = 40, .held = held},
                  doubles(*state, dimension)};
    check_adjoint(*state, (differentiable){dimension, 1, &s, posterior_forward, posterior_adjoint},
                  1, 3e-4);
  }
}

UNIT_MAIN(UNIT(models_stepped_exact_plain_and_steady), UNIT(models_with_own_conditions),
          UNIT(a_corrected_model), UNIT(models_of_pumping_tests), UNIT(priors),
          UNIT(whole_posteriors))
