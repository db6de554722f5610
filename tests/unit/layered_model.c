/* Layers in the pumping model: limits with known answers, maps, and gradients against differences.
 */
/* Suite: portable */
#include "unit.h"

#include "../support/layered_site.h"

enum { TIMES = 10 };

typedef struct {
  psc_problem *problem;
  psc_parameters at;
} study;

static study study_of(psc_scope *scope, const layered_site *site) {
  psc_problem *problem =
      layered_problem(scope, site, 0, TIMES, times_between(scope, TIMES, 30, 3e5));
  return (study){problem, layered_parameters(scope, site, problem)};
}

static void give(psc_scope *scope, study *s, psc_unknown unknown, double value) {
  s->at.values[unknown] = doubles(scope, 1);
  *s->at.values[unknown] = value;
}

/* Cells of 20 m over 320 m, and padding that reaches far enough to pass for no end. */
static void put_on_grid(psc_scope *scope, study *s, size_t pad) {
  psc_mesh *mesh = &s->problem->mesh;
  *mesh = (psc_mesh){0};
  MUST(scope, psc_axis_new(scope, 16, -160, 160, (size_t[]){pad, pad}, 1.6, &mesh->x));
  MUST(scope, psc_axis_new(scope, 16, -160, 160, (size_t[]){pad, pad}, 1.6, &mesh->y));
  MUST(scope, psc_mesh_finish(scope, mesh));
  s->problem->gridless = false;
  const double log_t = *s->at.log_kappa;
  s->at.log_kappa = doubles(scope, psc_mesh_cells(mesh));
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) s->at.log_kappa[c] = log_t;
}

static void make_steady(psc_scope *scope, study *s) {
  MUST(scope, psc_scalar_prior_new(scope, 1, -PSC_LOG_ZERO, 0,
                                   &s->problem->scalar_priors[PSC_LOG_RESISTANCE]));
  s->problem->steady = true;
  s->problem->pumping.count = 1;
  s->problem->readings.count = s->problem->point_count;
  psc_zero(s->problem->point_count, s->problem->readings.time);
}

static double *predictions(psc_scope *scope, const study *s) {
  double *predicted = doubles(scope, s->problem->readings.count);
  assert_true(psc_model_predict(make_model(scope, s->problem, FINE), &s->at, predicted));
  return predicted;
}

/* The worst of the wells, each as a share of its largest value. */
static double worst_error(const study *s, const double *found, const double *expected) {
  const size_t wells = s->problem->point_count;
  double worst = 0;
  for (size_t w = 0; w < wells; w++) {
    double error = 0, largest = 0;
    for (size_t r = w; r < s->problem->readings.count; r += wells) {
      error = fmax(error, fabs(found[r] - expected[r]));
      largest = fmax(largest, fabs(expected[r]));
    }
    worst = fmax(worst, error / largest);
  }
  return worst;
}

static layered_site fully_screened(void) {
  layered_site site = one_unit_site();
  site.ground.specific_yield = 0;
  site.stop = 2e4;
  site.wells[1].radius = site.wells[1].casing = 0.1;
  for (size_t w = 0; w < site.well_count; w++) {
    site.wells[w].top = 0;
    site.wells[w].bottom = 40;
  }
  return site;
}

static void add_line(psc_scope *scope, study *s, psc_unknown distance) {
  give(scope, s, distance, log(120));
  give(scope, s, PSC_BOUNDARY_DIRECTION, 0.7);
}

static void full_screens_give_the_answer_of_one_layer(void **state) {
  for (int variant = 0; variant < 6; variant++) {
    layered_site site = fully_screened();
    if (variant == 1) site.wells->skin = -2;
    if (variant == 2) site.ground.matrix_storage = 3e-4, site.ground.matrix_delay = 2000;
    if (variant == 3) site.ground.leakance = 1e-8, site.ground.layers->vertical = 0.1;
    if (variant == 4) site.rate = site.stop = 0, site.slug = 1;
    study s = study_of(*state, &site);
    if (variant == 1) give(*state, &s, PSC_LOG_ANISOTROPY, 0.8);
    if (variant == 1 || variant == 2)
      add_line(*state, &s, variant == 1 ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE);
    if (variant == 5) {
      psc_scalar_prior *loss = &s.problem->scalar_priors[PSC_LOG_WELL_LOSS];
      MUST(*state, psc_scalar_prior_new(*state, site.well_count, log(3000), 0, loss));
    }
    const double *layered = predictions(*state, &s);
    s.problem->stack.count = 0;
    assert_below(worst_error(&s, layered, predictions(*state, &s)), site.slug > 0 ? 1e-3 : 1e-4);
  }
}

static void a_steady_state_is_what_pumping_tends_to(void **state) {
  for (int river = 0; river < 2; river++) {
    layered_site site = three_unit_site();
    site.ground.specific_yield = 0;
    site.ground.leakance = river ? 0 : 1e-7;
    study s = study_of(*state, &site);
    if (river) add_line(*state, &s, PSC_LOG_RIVER_DISTANCE);
    for (size_t r = 0; r < s.problem->readings.count; r++) s.problem->readings.time[r] = 1e10;
    const double *late = predictions(*state, &s);
    make_steady(*state, &s);
    assert_below(worst_error(&s, predictions(*state, &s), late), 1e-4);

    double unused[SITE_WELLS];
    s.at.values[PSC_LOG_RESISTANCE] = s.at.values[PSC_LOG_RIVER_DISTANCE] = NULL;
    assert_false(psc_model_predict(make_model(*state, s.problem, FINE), &s.at, unused));
  }
}

/* Pumping a trace from a piezometer gives it sublayers of its own, and one level. */
static void a_piezometer_lags_as_its_resolved_screen_does(void **state) {
  const double lengths[] = {0.5, 2, 8};
  for (size_t k = 0; k < PSC_COUNT(lengths); k++) {
    layered_site site = one_unit_site();
    site.ground.layers[0] = (psc_layer_properties){2e-6, 5e-7, 1e-6};
    site.wells[1] = (site_well){10, 0, 20, 20 + lengths[k], 0.04, 0.04, 0};
    site.wells->casing = 0;
    study s = study_of(*state, &site);
    const double *lagging = predictions(*state, &s);
    s.problem->pumping = (psc_pumping){
        2,   (size_t[]){0, 0}, (size_t[]){0, 1}, (double[]){0, 0}, (double[]){site.rate, 1e-15},
        NULL};
    const double *resolved = predictions(*state, &s);
    s.problem->bores.casing_radius[1] = 0;
    const double lag = worst_error(&s, predictions(*state, &s), resolved);
    assert_below(0.2, lag);
    assert_below(worst_error(&s, lagging, resolved), 0.03 * lag);
  }
}

static void awkward_screens_need_no_refinement(void **state) {
  layered_site sites[] = {three_unit_site(), three_unit_site(), three_unit_site(), one_unit_site()};
  sites[0].wells->top = 11.9; /* through the aquitard, and just into the better aquifer */
  sites[1].wells->top = 13;   /* half in a tight aquitard */
  sites[1].ground.layers[1] = (psc_layer_properties){3e-9, 1e-9, 1e-3};
  sites[1].wells[2] = piezometer(10, 0, 15.5, 15.5);
  sites[2].wells[0] = (site_well){0, 0, 13, 14, 0.05, 0.01, 0}; /* in the aquitard alone */
  sites[3].ground.layers->vertical = 1e-6;
  for (layered_site *site = sites; site < sites + PSC_COUNT(sites); site++) {
    const study s = study_of(*state, site);
    const double *usual = predictions(*state, &s);
    s.problem->tolerance = 1e-6;
    assert_below(worst_error(&s, usual, predictions(*state, &s)), 0.01);
  }
}

static void unchanged_parts_are_not_taken_for_changed_ones(void **state) {
  const layered_site site = three_unit_site();
  study s = study_of(*state, &site);
  add_line(*state, &s, PSC_LOG_BARRIER_DISTANCE);
  psc_model *model = make_model(*state, s.problem, FINE);
  double *predicted = doubles(*state, s.problem->readings.count);
  for (int turn = 0; turn < 2; turn++)
    for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
      if (!s.at.values[u]) continue;
      *s.at.values[u] -= 1.5;
      assert_true(psc_model_predict(model, &s.at, predicted));
      assert_memory_equal(predicted, predictions(*state, &s),
                          s.problem->readings.count * sizeof *predicted);
    }
}

static void a_uniform_map_is_the_gridless_model(void **state) {
  for (int units = 1; units <= 3; units += 2) {
    const layered_site site = units == 1 ? one_unit_site() : three_unit_site();
    study s = study_of(*state, &site);
    const double *gridless = predictions(*state, &s);
    put_on_grid(*state, &s, 13);
    assert_below(worst_error(&s, predictions(*state, &s), gridless), 1e-3);
  }
}

/* The grid ends at x = 160 m in a fixed head, which an image well can stand for. */
static void a_map_feels_its_boundaries_as_the_layers_do(void **state) {
  for (int variant = 0; variant < 4; variant++) {
    layered_site site = variant == 0 ? one_unit_site() : three_unit_site();
    if (variant > 0) site.wells[2] = piezometer(60, 0, 18, 20);
    if (variant > 1) site.ground.layers[1] = (psc_layer_properties){1e-4, 3e-5, 1e-5};
    if (variant == 3) site.ground.specific_yield = 0;
    study s = study_of(*state, &site);
    const double *unbounded = predictions(*state, &s);
    give(*state, &s, PSC_LOG_RIVER_DISTANCE, log(160));
    const double *by_image = predictions(*state, &s);
    put_on_grid(*state, &s, 13);
    psc_mesh *mesh = &s.problem->mesh;
    MUST(*state, psc_axis_new(*state, 16, -160, 160, (size_t[]){13, 0}, 1.6, &mesh->x));
    MUST(*state, psc_mesh_finish(*state, mesh));
    const double effect = worst_error(&s, unbounded, by_image);
    assert_below(worst_error(&s, predictions(*state, &s), by_image), fmin(0.012, effect / 5));
  }
}

static size_t entries_of(const study *s, psc_unknown unknown) {
  const psc_extent extent = psc_unknown_table[unknown].extent;
  return extent == PSC_ON_WELLS    ? s->problem->point_count
         : extent == PSC_ON_LAYERS ? s->problem->stack.count
                                   : 1;
}

/* By central differences of the fourth order, along `direction` in `values`. */
static double slope_of(psc_scope *scope, psc_model *model, const study *s, const double *weights,
                       size_t count, double *values, const double *direction) {
  const double step = 0.01, offsets[] = {-2, -1, 1, 2}, factors[] = {1, -8, 8, -1};
  double *predicted = doubles(scope, s->problem->readings.count), sum = 0;
  for (size_t k = 0; k < 4; k++) {
    psc_axpy(count, step * offsets[k], direction, values);
    assert_true(psc_model_predict(model, &s->at, predicted));
    psc_axpy(count, -step * offsets[k], direction, values);
    sum += factors[k] * psc_dot(s->problem->readings.count, weights, predicted);
  }
  return sum / (12 * step);
}

static void check_gradient(psc_scope *scope, const study *s) {
  const size_t readings = s->problem->readings.count, cells = psc_mesh_cells(&s->problem->mesh);
  psc_model *model = make_model(scope, s->problem, (psc_model_spec){.gradient = true});
  double *weights = random_doubles(scope, readings, 1, 5), *predicted = doubles(scope, readings);
  psc_parameters by = {.log_kappa = doubles(scope, cells),
                       .storage_field = s->at.storage_field ? doubles(scope, cells) : NULL};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (s->at.values[u]) by.values[u] = doubles(scope, entries_of(s, u));
  assert_true(psc_model_predict(model, &s->at, predicted));
  for (size_t r = 0; r < readings; r++)
    weights[r] /=
        fabs(predicted[readings - 1 - (readings - 1 - r) % s->problem->point_count]) + 0.01;
  psc_model_adjoint(model, weights, &by);
  /* A steady state under a closed top has an eigenvalue near 0, and so more rounding. */
  const double tolerance = s->problem->steady ? 2e-4 : 2e-6;

  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; by.values[u] && k < entries_of(s, u); k++) {
      const double slope = slope_of(scope, model, s, weights, 1, s->at.values[u] + k, &(double){1});
      assert_near(by.values[u][k], slope, tolerance);
    }
  double *fields[][2] = {{s->at.log_kappa, by.log_kappa}, {s->at.storage_field, by.storage_field}};
  for (size_t f = 0; f < 2 && fields[f][0]; f++) {
    double *direction = random_doubles(scope, cells, 1, 6);
    for (size_t c = 0; c < cells; c++) direction[c] += 1;
    const double slope = slope_of(scope, model, s, weights, cells, fields[f][0], direction);
    assert_below(1e-3, fabs(slope));
    assert_near(psc_dot(cells, direction, fields[f][1]), slope, tolerance);
  }
}

/* Screens across layers, a nest with casings, and a piezometer in the aquitard. */
static layered_site intricate_site(void) {
  layered_site site = three_unit_site();
  site.well_count = 6;
  site.wells[1] = (site_well){25, 0, 22, 24, 0.03, 0.05, 0.5};
  site.wells[2] = (site_well){25, 0, 4, 6, 0.04, 0.05, -0.4};
  site.wells[3] = (site_well){-30, 60, 9, 21, 0.05, 0.1, 1};
  site.wells[4] = piezometer(0, 12, 15, 15);
  site.wells[5] = piezometer(0, 0, 17, 18);
  site.stop = 2e4;
  return site;
}

static void gradients_match_differences(void **state) {
  for (int variant = 0; variant < 5; variant++) {
    layered_site site = variant < 2 ? one_unit_site() : intricate_site();
    if (variant == 0)
      site.wells->top = 15, site.wells->bottom = 25,
      site.ground = (psc_ground){.layers = {*site.ground.layers}};
    if (variant == 1)
      site.wells->skin = -1, site.ground.matrix_storage = 3e-4, site.ground.matrix_delay = 2000;
    if (variant == 3) site.wells->top = 8;
    if (variant > 2) site.ground.leakance = 1e-8;
    study s = study_of(*state, &site);
    give(*state, &s, PSC_LOG_ANISOTROPY, 0.4);
    if (variant > 0)
      add_line(*state, &s, variant % 2 ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE);
    if (variant == 3) s.problem->stack.vertical_conductivity[1] = 3e-8;
    if (variant == 4) make_steady(*state, &s);
    check_gradient(*state, &s);
  }
}

static void gradients_of_maps_match_differences(void **state) {
  for (int variant = 0; variant < 5; variant++) {
    layered_site site = three_unit_site();
    if (variant == 0)
      site.ground.leakance = 1e-8, site.ground.matrix_storage = 3e-4,
      site.ground.matrix_delay = 2000;
    if (variant == 1) site.wells->top = 2, site.wells->bottom = 9;
    if (variant == 2) site.ground.layers[1] = (psc_layer_properties){1e-4, 3e-5, 1e-5};
    study s = study_of(*state, &site);
    put_on_grid(*state, &s, 4);
    const size_t cells = psc_mesh_cells(&s.problem->mesh);
    psc_axpy(cells, 1, random_doubles(*state, cells, 0.5, 1), s.at.log_kappa);
    s.problem->near_field = variant < 4;
    if (variant < 3) s.at.storage_field = random_doubles(*state, cells, 0.5, 2);
    if (variant == 3) make_steady(*state, &s);
    check_gradient(*state, &s);
  }
}

/* Far into the priors' tails, where the eigenvalues span more than a double. */
static void extreme_ground_gives_rising_drawdowns(void **state) {
  const layered_site site = intricate_site();
  study s = study_of(*state, &site);
  s.problem->pumping.count = 1;
  psc_model *model = make_model(*state, s.problem, FINE);
  const size_t readings = s.problem->readings.count, wells = site.well_count;
  double *predicted = doubles(*state, readings), worst = 0;
  for (uint64_t seed = 1; seed <= 200; seed++) {
    psc_parameters at = layered_parameters(*state, &site, s.problem);
    const double *change = random_doubles(*state, (size_t)PSC_UNKNOWNS * PSC_MOST_LAYERS, 4, seed);
    for (size_t c = 0; c < psc_mesh_cells(&s.problem->mesh); c++) at.log_kappa[c] += *change;
    for (size_t u = 0; u < PSC_UNKNOWNS; u++)
      if (at.values[u] && u != PSC_SKIN)
        psc_axpy(entries_of(&s, u), 1, change + u * PSC_MOST_LAYERS, at.values[u]);
    assert_true(psc_model_predict(model, &at, predicted));
    for (size_t r = wells; r < readings; r++)
      worst = fmax(worst, (predicted[r - wells] - predicted[r]) / predicted[readings - wells]);
  }
  assert_below(worst, 0.005);
}

UNIT_MAIN(UNIT(full_screens_give_the_answer_of_one_layer),
          UNIT(a_steady_state_is_what_pumping_tends_to),
          UNIT(a_piezometer_lags_as_its_resolved_screen_does),
          UNIT(awkward_screens_need_no_refinement),
          UNIT(unchanged_parts_are_not_taken_for_changed_ones),
          UNIT(a_uniform_map_is_the_gridless_model),
          UNIT(a_map_feels_its_boundaries_as_the_layers_do), UNIT(gradients_match_differences),
          UNIT(gradients_of_maps_match_differences), UNIT(extreme_ground_gives_rising_drawdowns))
