/* Maps of a forecast. Each cell is one more point that is read. */
#include "parts.h"

#include <permscope/draws/profiles.h>

#include <math.h>

enum { MAP_SIDE = 40, MOST_MAPS = 6, MAP_DRAWS = 200 };
/* The map passes the wells by this share of their spread, and is no narrower than the second. */
static const double MARGIN = 0.3, NARROWEST = 0.5;
/* A cell's mean of ln r, around a well at its centre, is that at this share of its width. */
static const double EQUIVALENT_RADIUS = 0.35;

psc_status psc_grid_new(psc_scope *scope, const double extent[PSC_SIDES], size_t side,
                        psc_mesh *grid) {
  const double longer = fmax(extent[1] - extent[0], extent[3] - extent[2]);
  psc_axis *axes[] = {&grid->x, &grid->y};
  *grid = (psc_mesh){0};
  for (size_t d = 0; d < 2; d++) {
    const double low = extent[2 * d], high = extent[2 * d + 1];
    const size_t cells = (size_t)fmax(1, round((double)side * (high - low) / longer));
    PSC_TRY(psc_axis_new(scope, cells, low, high, (size_t[]){0, 0}, 1, axes[d]));
  }
  return psc_mesh_finish(scope, grid);
}

/* Rounding must not turn a 0 into a number that people then read. */
static double centre_of(const psc_axis *axis, size_t cell) {
  return fabs(axis->centres[cell]) < 1e-9 * axis->widths[cell] ? 0 : axis->centres[cell];
}

/* A cell's centre, unless a well is nearly there. */
static psc_vertex place_in(const psc_mesh *grid, size_t cell, const psc_problem *problem,
                           size_t wells) {
  const psc_vertex centre = {centre_of(&grid->x, cell % grid->x.n),
                             centre_of(&grid->y, cell / grid->x.n)};
  const double radius = EQUIVALENT_RADIUS * fmin(*grid->x.widths, *grid->y.widths);
  for (size_t w = 0; w < wells; w++) {
    const double dx = centre.x - problem->x[w], dy = centre.y - problem->y[w],
                 angle = atan2(dy, dx);
    if (hypot(dx, dy) < radius)
      return (psc_vertex){problem->x[w] + radius * cos(angle), problem->y[w] + radius * sin(angle)};
  }
  return centre;
}

psc_status psc_add_grid_points(psc_scope *scope, const psc_mesh *grid, psc_problem *problem,
                               size_t **cells, size_t *count) {
  const size_t first = problem->point_count;
  PSC_NEW(scope, *cells, psc_mesh_cells(grid));
  *count = 0;
  for (size_t c = 0; c < psc_mesh_cells(grid); c++)
    if (psc_inside_outline(&problem->outline, grid->x.centres[c % grid->x.n],
                           grid->y.centres[c / grid->x.n]))
      (*cells)[(*count)++] = c;
  if (*count == 0) return PSC_FAIL(scope, "no cell of the map lies inside the outline");

  PSC_TRY(psc_problem_add_points(scope, *count, problem));
  for (size_t k = 0; k < *count; k++) {
    const psc_vertex at = place_in(grid, (*cells)[k], problem, problem->test_count > 0 ? first : 0);
    problem->x[first + k] = at.x;
    problem->y[first + k] = at.y;
  }
  return PSC_OK;
}

/* Around the plan's wells, and no smaller than the study's own map. */
static psc_status usual_extent(psc_scope *scope, const psc_mesh *mapped, const psc_problem *site,
                               double extent[PSC_SIDES]) {
  const psc_axis *axes[] = {&mapped->x, &mapped->y};
  const double *places[] = {site->x, site->y};
  double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
  bool *used;
  PSC_TRY(psc_points_used(scope, site, &used));
  for (size_t k = 0; k < 2 * site->point_count; k++) {
    if (!used[k / 2]) continue;
    low[k % 2] = fmin(low[k % 2], places[k % 2][k / 2]);
    high[k % 2] = fmax(high[k % 2], places[k % 2][k / 2]);
  }

  const double margin = MARGIN * fmax(high[0] - low[0], high[1] - low[1]);
  for (size_t d = 0; d < 2; d++) {
    extent[2 * d] = fmin(low[d] - margin, psc_core_low(axes[d]));
    extent[2 * d + 1] = fmax(high[d] + margin, psc_core_high(axes[d]));
  }
  const double longer = fmax(extent[1] - extent[0], extent[3] - extent[2]);
  for (size_t d = 0; d < 2; d++) {
    const double lacking = fmax(0, NARROWEST * longer - (extent[2 * d + 1] - extent[2 * d]));
    extent[2 * d] -= lacking / 2;
    extent[2 * d + 1] += lacking / 2;
  }
  return PSC_OK;
}

static psc_status lay_grid(psc_scope *scope, const psc_draws *draws, const double *given,
                           psc_forecast *forecast) {
  const psc_axis *axes[] = {&forecast->site.mesh.x, &forecast->site.mesh.y};
  double extent[PSC_SIDES];
  PSC_TRY(usual_extent(scope, &draws->source.problem->mesh, &forecast->site, extent));
  if (given) psc_copy(PSC_SIDES, given, extent);
  for (size_t d = 0; d < 2; d++) {
    extent[2 * d] = fmax(extent[2 * d], axes[d]->edges[0]);
    extent[2 * d + 1] = fmin(extent[2 * d + 1], axes[d]->edges[axes[d]->n]);
    if (extent[2 * d] >= extent[2 * d + 1])
      return PSC_FAIL(scope, "the map's extent is empty, or lies outside the aquifer");
  }
  return psc_grid_new(scope, extent, MAP_SIDE, &forecast->maps.grid);
}

/* The scenario's last reading, or the end of its pumping if that comes first; NaN if it is not
 * read. */
static double usual_time(const psc_problem *site, size_t test) {
  const psc_pumping *pumping = &site->pumping;
  double last = NAN, end = 0;
  for (size_t r = 0; r < site->readings.count; r++)
    if (site->readings.test[r] == test) last = fmax(last, site->readings.time[r]);

  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && pumping->rate[p] != 0)
      end = fmax(end, psc_rate_end(pumping, p));
  return end > 0 && end < last ? end : last;
}

static void choose_limit(const double *given, const psc_forecast *forecast,
                         psc_forecast_maps *maps) {
  double limit = given ? *given : INFINITY;
  for (size_t r = 0; !given && r < forecast->site.readings.count; r++)
    if (forecast->bounds.given[PSC_LIMIT][r])
      limit = fmin(limit, forecast->bounds.value[PSC_LIMIT][r]);
  maps->limited = isfinite(limit);
  maps->limit = maps->limited ? limit : 0;
}

static psc_status fill_map(psc_scope *parent, const psc_draws *draws, const psc_problem *probe,
                           uint64_t seed, const size_t *cells, psc_forecast_maps *maps) {
  const size_t count = probe->readings.count, first = maps->count * psc_mesh_cells(&maps->grid);
  psc_scope *scope = psc_scope_child(parent);
  double *values, work[MAP_DRAWS];
  PSC_NEED(scope);
  PSC_TRY(probe->gridless && !probe->steady
              ? psc_draws_predict_by_profiles(scope, draws, probe, &values)
              : psc_draws_predict(scope, draws, probe, seed, &values));

  /* One error for the whole map leaves each cell's odds the same, and the picture smooth. */
  for (size_t d = 0; d < draws->count; d++)
    psc_scale(count, psc_model_error_factor(draws, d, seed, 0, false), values + d * count);

  for (size_t k = 0; k < count; k++) {
    const psc_range range = psc_range_of(draws->count, values + k, count, work);
    double passing = 0;
    for (size_t d = 0; maps->limited && d < draws->count; d++) passing += work[d] > maps->limit;
    maps->layers[PSC_MAP_MEAN][first + cells[k]] = range.mean;
    maps->layers[PSC_MAP_UPPER][first + cells[k]] = range.upper;
    maps->layers[PSC_MAP_PASSING][first + cells[k]] = passing / (double)draws->count;
  }
  psc_scope_free(scope);
  return PSC_OK;
}

psc_status psc_map_forecast(psc_scope *scope, const psc_draws *draws, psc_forecast_spec spec,
                            psc_forecast *forecast) {
  const psc_problem *site = &forecast->site;
  psc_forecast_maps *maps = &forecast->maps;
  PSC_TRY(lay_grid(scope, draws, spec.extent, forecast));
  choose_limit(spec.limit, forecast, maps);
  PSC_NEW(scope, maps->test, MOST_MAPS);
  PSC_NEW(scope, maps->time, MOST_MAPS);
  for (size_t l = 0; l < PSC_MAP_LAYERS; l++)
    PSC_NEW(scope, maps->layers[l], MOST_MAPS * psc_mesh_cells(&maps->grid));

  psc_problem probe = *site;
  size_t *cells, count;
  PSC_TRY(psc_add_grid_points(scope, &maps->grid, &probe, &cells, &count));
  PSC_TRY(psc_readings_new(scope, count, &probe.readings));
  psc_draws fewer;
  PSC_TRY(psc_draws_thin(scope, draws, MAP_DRAWS, &fewer));

  for (size_t test = 0; test < psc_max(site->test_count, 1) && maps->count < MOST_MAPS; test++) {
    if (isnan(usual_time(site, test))) continue;
    maps->test[maps->count] = test;
    maps->time[maps->count] = spec.time ? *spec.time : usual_time(site, test);
    for (size_t k = 0; k < count; k++) {
      probe.readings.point[k] = site->point_count + k;
      probe.readings.test[k] = test;
      probe.readings.time[k] = maps->time[maps->count];
    }
    PSC_TRY(fill_map(scope, &fewer, &probe, spec.seed, cells, maps));
    maps->count++;
  }
  return PSC_OK;
}
