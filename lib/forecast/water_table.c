/* How far a plan moves the water table. A well's own level does not tell: a pumped one has its skin
 * and its loss, and a deep one may lie under an aquitard. So each well gets a twin that is a point
 * at the water table. A pumped well's twin lies one thickness away, where the flow has turned
 * horizontal. */
#include "parts.h"

#include <math.h>

/* Where the kind of aquifer is left open, a delayed storage from this size on is a specific yield.
 */
static const double LEAST_YIELD = 0.01;

static bool has_water_table(const psc_draws *draws, const psc_draw *draw) {
  if (!isnan(psc_draw_value(draws, draw, PSC_LOG_SPECIFIC_YIELD, NAN))) return true;
  if (draw->kind != PSC_ANY_AQUIFER) return draw->kind == PSC_UNCONFINED;
  return exp(psc_draw_value(draws, draw, PSC_LOG_DELAYED_STORAGE, -INFINITY)) >= LEAST_YIELD;
}

/* Down to the first aquitard; 0 if it is not known. */
static double saturated_thickness(const psc_problem *site) {
  const psc_stack *stack = &site->stack;
  if (stack->count == 0) return site->thickness;
  size_t last = 0;
  while (last + 1 < stack->count && stack->kind[last + 1] != PSC_AQUITARD_LAYER) last++;
  return stack->bottom[last] - stack->top[0];
}

static bool is_in_aquifer(const psc_problem *site, size_t point) {
  size_t cell;
  double fraction;
  return psc_inside_outline(&site->outline, site->x[point], site->y[point]) &&
         psc_axis_locate(&site->mesh.x, site->x[point], &cell, &fraction) &&
         psc_axis_locate(&site->mesh.y, site->y[point], &cell, &fraction);
}

static void add_reading(psc_problem *probe, size_t test, size_t twin, double time) {
  psc_readings *readings = &probe->readings;
  if (!is_in_aquifer(probe, twin)) return;
  readings->test[readings->count] = test;
  readings->point[readings->count] = twin;
  readings->time[readings->count++] = time;
}

static psc_status place_twins(psc_scope *scope, const psc_problem *site, psc_problem *probe) {
  /* Not along an axis, where a row of wells may stand. */
  const double bearing = 1, away = saturated_thickness(site);
  const size_t wells = site->point_count;
  PSC_TRY(psc_problem_add_points(scope, wells, probe));
  psc_copy(wells, site->x, probe->x + wells);
  psc_copy(wells, site->y, probe->y + wells);
  for (size_t w = 0; w < wells; w++) {
    for (size_t p = 0; p < site->pumping.count; p++) {
      const size_t pumped = site->pumping.well[p];
      if (site->x[pumped] != site->x[w] || site->y[pumped] != site->y[w]) continue;
      probe->x[wells + w] = site->x[w] + away * cos(bearing);
      probe->y[wells + w] = site->y[w] + away * sin(bearing);
    }
    if (site->stack.count > 0)
      probe->stack.screen_top[wells + w] = probe->stack.screen_bottom[wells + w] =
          site->stack.top[0];
  }
  return PSC_OK;
}

/* The twins are read whenever their wells are, and at the end of each of their rates. */
static psc_status read_twins(psc_scope *scope, const psc_problem *site, psc_problem *probe) {
  const psc_readings *asked = &site->readings;
  const psc_pumping *pumping = &site->pumping;
  const size_t wells = site->point_count;
  double *last;
  PSC_NEW(scope, last, site->test_count);
  PSC_TRY(psc_readings_new(scope, asked->count + pumping->count, &probe->readings));
  probe->readings.count = 0;
  for (size_t r = 0; r < asked->count; r++) {
    add_reading(probe, asked->test[r], wells + asked->point[r], asked->time[r]);
    last[asked->test[r]] = fmax(last[asked->test[r]], asked->time[r]);
  }
  for (size_t p = 0; p < pumping->count; p++) {
    const size_t test = pumping->test[p];
    if (pumping->rate[p] != 0 && pumping->start[p] <= last[test])
      add_reading(probe, test, wells + pumping->well[p],
                  fmin(psc_rate_end(pumping, p), last[test]));
  }
  return PSC_OK;
}

psc_status psc_water_table_move(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                                double *share) {
  psc_draws unconfined, few;
  *share = 0;
  PSC_TRY(psc_draws_thin(scope, draws, draws->count, &unconfined));
  unconfined.count = 0;
  for (size_t d = 0; d < draws->count; d++)
    if (has_water_table(draws, &draws->draws[d]))
      unconfined.draws[unconfined.count++] = draws->draws[d];
  if (saturated_thickness(site) == 0 ||
      (double)unconfined.count < PSC_NOTABLE_SHARE * (double)draws->count)
    return PSC_OK;

  psc_problem probe = *site;
  double *moves, work[PSC_FEWEST_DRAWS];
  PSC_TRY(place_twins(scope, site, &probe));
  PSC_TRY(read_twins(scope, site, &probe));
  if (probe.readings.count == 0) return PSC_OK;
  PSC_TRY(psc_draws_thin(scope, &unconfined, PSC_FEWEST_DRAWS, &few));
  PSC_TRY(psc_draws_predict(scope, &few, &probe, 0, &moves));
  for (size_t r = 0; r < probe.readings.count; r++) {
    const double move = psc_range_of(few.count, moves + r, probe.readings.count, work).median;
    *share = fmax(*share, fabs(move) / saturated_thickness(site));
  }
  return PSC_OK;
}
