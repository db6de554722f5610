/* The layered model against the curves of an independent one. */
/* Suite: portable */
#include "unit.h"

#include "../../lib/aquifer/laplace.h"
#include "../support/layered_site.h"

#include <stdio.h>
#include <stdlib.h>

enum { CURVES = 12, TIMES = 15 };
enum {
  CASE,
  BOUNDS,
  KH,
  KV,
  SS,
  TOP,
  SY,
  DELAYS,
  SCREEN_TOP,
  SCREEN_BOTTOM,
  RADIUS,
  CASING,
  SKIN,
  INFLOW,
  RATE,
  SLUG,
  DISTANCE,
  PORT_TOP,
  PORT_BOTTOM,
  TIME,
  DRAWDOWN,
  COLUMNS
};

typedef struct {
  layered_site site; /* its last well is read */
  bool even_inflow;
  double time[TIMES], drawdown[TIMES];
} curve;

static size_t read_list(char *text, double *values) {
  size_t count = 0;
  while (*text) values[count++] = strtod(text, &text);
  return count;
}

static void read_site(char *const cells[COLUMNS], curve *c) {
  double v[COLUMNS][4] = {{0}};
  for (size_t k = BOUNDS; k < COLUMNS; k++)
    if (k != TOP && k != INFLOW) read_list(cells[k], v[k]);
  layered_site *site = &c->site;
  *site = (layered_site){
      .ground = {.specific_yield = *v[SY]},
      .well_count = *v[DISTANCE] > 0 ? 2 : 1,
      .wells = {{0, 0, *v[SCREEN_TOP], *v[SCREEN_BOTTOM], *v[RADIUS], *v[CASING], *v[SKIN]},
                piezometer(*v[DISTANCE], 0, *v[PORT_TOP], *v[PORT_BOTTOM])},
      .rate = *v[RATE],
      .slug = *v[SLUG]};
  site->layers = read_list(cells[BOUNDS], site->bounds) - 1;
  for (size_t k = 0; k < site->layers; k++)
    site->ground.layers[k] = (psc_layer_properties){v[KH][k], v[KV][k], v[SS][k]};
  psc_copy(PSC_DRAINAGE_DELAYS, v[DELAYS], site->ground.drainage_delays);
  site->ground.leakance = strcmp(cells[TOP], "fixed") == 0 ? 1e6 : 0;
  c->even_inflow = strcmp(cells[INFLOW], "even") == 0;
}

static const curve *read_curves(psc_scope *scope) {
  curve *curves = psc_alloc(scope, CURVES, sizeof *curves);
  FILE *file = fopen("tests/data/layered-curves.csv", "r");
  char line[512], *cells[COLUMNS];
  assert_non_null(fgets(line, sizeof line, file));
  for (size_t row = 0; row < (size_t)CURVES * TIMES; row++) {
    assert_non_null(fgets(line, sizeof line, file));
    for (size_t k = 0; k < COLUMNS; k++) cells[k] = strtok(k == 0 ? line : NULL, ",\r\n");
    read_site(cells, &curves[row / TIMES]);
    curves[row / TIMES].time[row % TIMES] = strtod(cells[TIME], NULL);
    curves[row / TIMES].drawdown[row % TIMES] = strtod(cells[DRAWDOWN], NULL);
  }
  assert_null(fgets(line, sizeof line, file));
  fclose(file);
  return curves;
}

static psc_problem *problem_of(psc_scope *scope, const curve *c, double tolerance) {
  psc_problem *problem = layered_problem(scope, &c->site, c->site.well_count - 1, TIMES, c->time);
  problem->tolerance = tolerance;
  return problem;
}

/* No unknown asks for an even inflow or for three free delays, so this goes below the model. */
static double *solve_directly(psc_scope *scope, const curve *c, double tolerance) {
  const psc_problem *problem = problem_of(scope, c, tolerance);
  const site_well *wells = c->site.wells;
  const psc_well_role roles[] = {{.used = true, .pumped = true, .even_inflow = c->even_inflow},
                                 {.used = true}};
  psc_transform transform;
  psc_shifts shifts;
  psc_layered layered;
  MUST(scope, psc_transform_new(scope, problem, &transform));
  const psc_contour *contour = &transform.contour;
  MUST(scope, psc_shifts_new(scope, contour->first, contour->last, tolerance, &shifts));
  MUST(scope, psc_layered_new(scope, problem, roles, &shifts, 2, false, &layered));
  psc_screen_of(&layered, 0)->skin = wells->skin;
  assert_true(psc_layered_solve(&layered, &c->site.ground));

  double *own = doubles(scope, 2 * shifts.count), *read = own + shifts.count;
  const psc_screen_path paths[] = {{0, 0, 0, 0, 1}, {0, c->site.well_count - 1, 1, wells[1].x, 1}};
  psc_layered_transfers(&layered, 2, paths, own);
  psc_complex *transfer = psc_alloc(scope, contour->count, sizeof *transfer);
  for (size_t j = 0; j < shifts.count; j++)
    for (size_t n = 0; n < contour->count; n++)
      transfer[n] += psc_shift_weight(&shifts, j, contour->p[n]) * read[j] /
                     (1 + M_PI * wells->casing * wells->casing * shifts.p[j] * own[j]);

  double *drawdown = doubles(scope, TIMES);
  for (const psc_share *s = transform.shares; s < transform.shares + transform.count; s++)
    for (size_t n = 0; n < s->length; n++)
      drawdown[s->reading] += creal(s->weights[n] * transfer[n]);
  return drawdown;
}

static double error_of(const curve *c, const double *drawdown) {
  return largest_difference(TIMES, drawdown, c->drawdown) / psc_largest(TIMES, c->drawdown);
}

static void every_curve_is_matched(void **state) {
  const curve *curves = read_curves(*state);
  for (const curve *c = curves; c < curves + CURVES; c++) {
    assert_below(error_of(c, solve_directly(*state, c, 1e-4)), 0.01);
    assert_below(error_of(c, solve_directly(*state, c, 1e-6)), 1e-4);
  }
}

static void the_model_matches_the_curves_that_it_can_state(void **state) {
  const curve *curves = read_curves(*state);
  size_t stated = 0;
  for (const curve *c = curves; c < curves + CURVES; c++) {
    if (c->even_inflow || c->site.ground.drainage_delays[0] > 0) continue;
    stated++;
    for (int refined = 0; refined < 2; refined++) {
      const psc_problem *problem = problem_of(*state, c, refined ? 1e-6 : 1e-4);
      psc_parameters at = layered_parameters(*state, &c->site, problem);
      at.values[PSC_LOG_RESISTANCE] = NULL; /* an aquitard on top has a fixed head by itself */
      double drawdown[TIMES];
      assert_true(psc_model_predict(make_model(*state, problem, FINE), &at, drawdown));
      assert_below(error_of(c, drawdown), refined ? 1e-4 : 0.01);
    }
  }
  assert_int_equal(stated, 8);
}

UNIT_MAIN(UNIT(every_curve_is_matched), UNIT(the_model_matches_the_curves_that_it_can_state))
