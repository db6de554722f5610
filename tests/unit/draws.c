/* Draws as ground that can be solved: continued fields, boundaries, profiles and depletion. */
#include "../../lib/draws/continuation.h"
#include "../../lib/forecast/parts.h"
#include "unit.h"

#include <permscope/draws/profiles.h>
#include <permscope/problem/candidates.h>
#include <permscope/problem/stack_properties.h>

#include <gsl/gsl_sf_expint.h>

static psc_mesh mesh_of(psc_scope *scope, size_t count, const double *edges, size_t pad) {
  psc_mesh mesh = {.x = {.n = count, .pad = {pad, pad}, .edges = doubles(scope, count + 1)}};
  psc_copy(count + 1, edges, mesh.x.edges);
  mesh.y = mesh.x;
  MUST(scope, psc_mesh_finish(scope, &mesh));
  return mesh;
}

static void a_continued_field_keeps_each_cell_and_is_the_prior_beyond(void **state) {
  enum { OLD = 6, NEW = 12, DRAWS = 600 };
  const double old_edges[] = {-8, 0, 1, 2, 3, 4, 12},
               new_edges[] = {-60, -20, -8, 0, 1, 2, 3, 4, 6, 8, 12, 30, 70};
  const psc_prior prior = {.mesh = mesh_of(*state, OLD, old_edges, 1), .length = {2, 2}};
  const psc_mesh mesh = mesh_of(*state, NEW, new_edges, 3);
  const psc_spread spread = {-7, 0.8};
  double *known = random_doubles(*state, psc_mesh_cells(&prior.mesh), 1, 1), field[NEW * NEW];
  double beyond = 0, beyond_squares = 0, within_squares = 0;
  psc_continuation *continuation;
  MUST(*state, psc_continuation_new(*state, &prior, &mesh, &continuation));

  for (size_t d = 0; d < DRAWS; d++) {
    psc_random random = psc_random_at(1, 0, PSC_STREAM_BEYOND, d);
    psc_continue_field(continuation, known, spread, prior.length, &random, field);
    const double *row = field + 4 * mesh.x.n, *known_row = known + 2 * prior.mesh.x.n;
    for (size_t i = 0; i < 5; i++) assert_near(row[2 + i], known_row[i], 1e-12);
    assert_near((row[7] + row[8] + 2 * row[9]) / 4, known_row[5], 1e-12);
    within_squares += pow(row[7] - known_row[5], 2) / DRAWS;
    psc_keep_volumes(continuation, known, field);
    assert_near((exp(row[7]) + exp(row[8]) + 2 * exp(row[9])) / 4, exp(known_row[5]), 1e-12);
    beyond += row[0] / DRAWS;
    beyond_squares += pow(row[0] - spread.mean, 2) / DRAWS;
  }
  assert_near(beyond, spread.mean, 0.1);
  assert_near(sqrt(beyond_squares), spread.sd, 0.15);
  assert_near(sqrt(within_squares), spread.sd, 0.25);
}

static const double T = 1e-3, S = 1e-3, RATE = 2e-3, DAY = 86400;
enum { TESTED, PLANNED, WELLS };

/* The study pumped the first well, and the plan pumps the second for a day. Its one draw has a
 * river 100 m north of the first, and so 60 m from the second. */
typedef struct {
  psc_problem study, plan;
  psc_sampled sampled;
  psc_chain_set chains;
  psc_draw draw;
  psc_draws draws;
  double values[PSC_UNKNOWNS];
} riverside;

static void set(riverside *site, psc_unknown unknown, double value) {
  site->values[unknown] = value;
  site->draw.values[unknown] = &site->values[unknown];
}

static void lay_riverside(psc_scope *scope, riverside *site) {
  static const char *names[] = {"tested", "planned"};
  static double x[] = {500, 530}, y[] = {-200, -160}, starts[] = {0, 86400}, rates[] = {2e-3, 0};
  static size_t tests[2], tested[] = {TESTED}, planned[] = {PLANNED, PLANNED};
  *site = (riverside){.study = {.storage = S,
                                .tolerance = 1e-4,
                                .point_count = WELLS,
                                .x = x,
                                .y = y,
                                .test_count = 1,
                                .test_names = names,
                                .well_names = names,
                                .pumping = {1, tests, tested, starts, rates, NULL},
                                .near_field = true,
                                .gridless = true},
                      .chains.sampled = &site->sampled,
                      .draw.kappa.mean = log(T),
                      .draws = {.source = {.problem = &site->study, .chains = &site->chains},
                                .count = 1,
                                .draws = &site->draw,
                                .uniform = true}};
  MUST(scope, psc_drop_needless_grid(scope, &site->draws, &site->study));
  site->sampled.mesh = site->study.mesh;
  site->plan = site->study;
  site->plan.pumping = (psc_pumping){2, tests, planned, starts, rates, NULL};
  MUST(scope, psc_readings_new(scope, 1, &site->plan.readings));
  *site->plan.readings.time = 2 * DAY;
  set(site, PSC_LOG_RIVER_DISTANCE, log(100));
  set(site, PSC_BOUNDARY_DIRECTION, M_PI / 2);
}

static double theis(double square, double time) {
  return RATE / (4 * M_PI * T) * gsl_sf_expint_E1(square * S / (4 * T * time));
}

static void a_boundary_stays_where_the_study_found_it(void **state) {
  riverside site;
  double *predicted;
  lay_riverside(*state, &site);
  *site.plan.readings.time = DAY;
  MUST(*state, psc_draws_predict(*state, &site.draws, &site.plan, 0, &predicted));
  assert_near(*predicted, theis(30 * 30 + 40 * 40, DAY) - theis(30 * 30 + 160 * 160, DAY), 1e-4);
}

static void an_untested_well_differs_as_much_as_a_tested_one_may(void **state) {
  enum { DRAWS = 600, NEW = WELLS };
  const double inferred = 0.1;
  riverside site;
  psc_scalar_prior priors[PSC_UNKNOWNS] = {{0}};
  lay_riverside(*state, &site);
  site.study.readings = site.plan.readings;
  *site.study.readings.point = PLANNED;
  *site.study.readings.use = 1;
  MUST(*state,
       psc_candidate_state(*state, &site.study, (psc_candidate){.setting = PSC_VARYING}, priors));

  psc_draws draws = {site.draws.source, DRAWS, NEW + 1, psc_alloc(*state, DRAWS, sizeof(psc_draw)),
                     .uniform = true};
  double *values = doubles(*state, DRAWS * draws.wells), squares = 0;
  for (size_t d = 0; d < DRAWS; d++) {
    draws.draws[d] = site.draw;
    draws.draws[d].index = d;
    draws.draws[d].values[PSC_LOG_APPARENT_DISTANCE] = values + d * draws.wells;
    values[d * draws.wells + PLANNED] = inferred;
  }
  MUST(*state, psc_draws_vary_untested(*state, &draws));
  for (size_t d = 0; d < DRAWS; d++) {
    assert_near(values[d * draws.wells + PLANNED], inferred, 1e-12);
    squares += pow(values[d * draws.wells + NEW], 2) / DRAWS;
  }
  assert_near(sqrt(squares) / priors[PSC_LOG_APPARENT_DISTANCE].sd[PLANNED], 1, 0.1);
}

static void profiles_give_what_the_model_gives(void **state) {
  enum { POINTS = 60 };
  riverside site;
  lay_riverside(*state, &site);
  set(&site, PSC_BOUNDARY_DIRECTION, 1);
  set(&site, PSC_LOG_ANISOTROPY, 1.2);
  set(&site, PSC_LOG_RESISTANCE, log(1e8));
  const double *offsets = random_doubles(*state, 2 * (size_t)POINTS, 90, 5);
  MUST(*state, psc_problem_add_points(*state, POINTS, &site.plan));
  MUST(*state, psc_readings_new(*state, POINTS, &site.plan.readings));
  for (size_t k = 0; k < POINTS; k++) {
    site.plan.x[WELLS + k] = site.plan.x[PLANNED] + offsets[2 * k];
    site.plan.y[WELLS + k] = site.plan.y[PLANNED] + offsets[2 * k + 1];
    site.plan.readings.point[k] = WELLS + k;
    site.plan.readings.time[k] = 0.2 * DAY;
  }

  for (size_t barrier = 0; barrier < 2; barrier++) {
    double *plain, *fast;
    MUST(*state, psc_draws_predict(*state, &site.draws, &site.plan, 0, &plain));
    MUST(*state, psc_draws_predict_by_profiles(*state, &site.draws, &site.plan, &fast));
    assert_below(0.3, psc_largest(POINTS, plain));
    for (size_t k = 0; k < POINTS; k++) assert_near(fast[k], plain[k], 2e-4);
    set(&site, PSC_LOG_RIVER_DISTANCE, psc_unknown_table[PSC_LOG_RIVER_DISTANCE].absent);
    set(&site, PSC_LOG_BARRIER_DISTANCE, log(100));
  }
}

/* Hantush (1965), which without leakage is Glover and Balmer (1954). */
static double share_depleted(double distance, double leakage_factor, double time) {
  if (time <= 0) return 0;
  const double length = sqrt(T * time / S), a = distance / (2 * length),
               b = length / leakage_factor, c = distance / leakage_factor;
  return (exp(-c) * erfc(a - b) + exp(c) * erfc(a + b)) / 2;
}

static void check_depletion(psc_scope *scope, const riverside *site, double distance,
                            double leakage_factor, double tolerance) {
  psc_depletion rows;
  MUST(scope, psc_forecast_depletion(scope, &site->draws, &site->plan, 0, &rows));
  assert_int_equal(rows.count, 23);
  for (size_t k = 0; k < rows.count; k++) {
    const double exact = share_depleted(distance, leakage_factor, rows.time[k]) -
                         share_depleted(distance, leakage_factor, rows.time[k] - DAY);
    assert_near(rows.mean[k] / RATE, exact, tolerance * fmax(exact, 0.1));
  }
}

static void an_unmapped_river_is_depleted_as_closed_forms_have_it(void **state) {
  riverside site;
  lay_riverside(*state, &site);
  check_depletion(*state, &site, 60, INFINITY, 5e-3);
  set(&site, PSC_LOG_RIVER_DISTANCE, log(340));
  check_depletion(*state, &site, 300, INFINITY, 5e-3);

  /* Ty is a third of the geometric mean. */
  set(&site, PSC_LOG_RIVER_DISTANCE, log(100));
  set(&site, PSC_LOG_ANISOTROPY, log(9));
  set(&site, PSC_LOG_RESISTANCE, log(200 * 200 / T));
  check_depletion(*state, &site, 60 * sqrt(3), 200, 5e-3);
}

/* Layers with one diffusivity add up to one aquifer, however the well is screened. */
static void layers_deplete_a_river_as_their_sum_does(void **state) {
  const char *names[] = {"upper", "lower"};
  double none[2] = {0};
  riverside site;
  lay_riverside(*state, &site);
  site.plan.stack = (psc_stack){.count = 2,
                                .names = names,
                                .kind = (size_t[]){PSC_AQUIFER_LAYER, PSC_AQUIFER_LAYER},
                                .top = (double[]){5, 15},
                                .bottom = (double[]){15, 35},
                                .conductivity = (double[]){0, 3 * T / 20},
                                .vertical_conductivity = none,
                                .specific_storage = (double[]){0, 3 * S / 20},
                                .screen_top = (double[]){5, 7},
                                .screen_bottom = (double[]){15, 11}};
  MUST(*state, psc_state_layers(*state, &site.plan.stack, false, site.plan.scalar_priors));
  check_depletion(*state, &site, 60, INFINITY, 0.01);
}

UNIT_MAIN(UNIT(a_continued_field_keeps_each_cell_and_is_the_prior_beyond),
          UNIT(a_boundary_stays_where_the_study_found_it),
          UNIT(an_untested_well_differs_as_much_as_a_tested_one_may),
          UNIT(profiles_give_what_the_model_gives),
          UNIT(an_unmapped_river_is_depleted_as_closed_forms_have_it),
          UNIT(layers_deplete_a_river_as_their_sum_does))
