/* Stream depletion: the flow that a plan takes from rivers.
 *
 * A mapped river's is the sum over its bed, on the grid. An unmapped river is a straight line at a
 * distance d from a well. If G(r) is the flow that the well would draw through a circle of radius r
 * were there no river, then it and its image draw across the line
 *
 *     (2 / pi) times the integral over u > 0 of G(d cosh u) / cosh u.
 *
 * That holds for every kind of aquifer and for layers. In a confined one it is Glover and Balmer's
 * (1954) Q erfc(d / sqrt(4 T t / S)). */
#include "parts.h"

#include <permscope/aquifer/river_flow.h>
#include <permscope/draws/profiles.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* A scenario's times: even steps to its last reading, halves of the first step, and those that are
 * asked for, unless there are too many. */
enum { EVEN_STEPS = 20, HALVINGS = 3, MOST_ASKED = 60, MOST_DRAWS = 400 };
/* The midpoint rule in u. What lies beyond its last node is 2e-4 of the whole. */
enum { NODES = 44 };
static const double NODE_STEP = 0.2;
/* In metres: a well is never nearer to the river than the first, nor a profile longer. */
static const double NEAREST = 0.1, FURTHEST = 1e8;

typedef struct {
  size_t test, count;
  double *times;
} schedule;

/* Returns how many are left. */
static size_t sort_distinct(size_t count, double *times) {
  const double same = 1e-9;
  size_t kept = 0;
  gsl_sort(times, 1, count);
  for (size_t k = 0; k < count; k++)
    if (kept == 0 || times[k] > (1 + same) * times[kept - 1]) times[kept++] = times[k];
  return kept;
}

static psc_status choose_times(psc_scope *scope, const psc_problem *site, schedule *when) {
  const psc_readings *readings = &site->readings;
  size_t count = 0;
  PSC_NEW(scope, when->times, readings->count + EVEN_STEPS + HALVINGS);
  for (size_t r = 0; r < readings->count; r++)
    if (readings->test[r] == when->test) when->times[count++] = readings->time[r];
  when->count = count = sort_distinct(count, when->times);
  if (count == 0 || when->times[count - 1] == 0) return PSC_OK;

  const double step = when->times[count - 1] / EVEN_STEPS;
  if (count > MOST_ASKED) count = 0;
  for (size_t k = 1; k <= EVEN_STEPS; k++) when->times[count++] = step * (double)k;
  for (int k = 1; k <= HALVINGS; k++) when->times[count++] = ldexp(step, -k);
  when->count = sort_distinct(count, when->times);
  return PSC_OK;
}

/* The sum of all rivers comes first; several also have their own. */
static size_t series_count(const psc_problem *site) {
  const size_t rivers = site->rivers.count > 0 ? site->rivers.line[site->rivers.count - 1] + 1 : 1;
  return rivers > 1 ? 1 + rivers : 1;
}

typedef struct {
  psc_problem probe; /* its readings are [piece][time] */
  psc_river_pieces pieces;
  size_t times;
} gauges;

static void sum_over_beds(const void *context, const psc_parameters *at, const double *drawdowns,
                          double *flows) {
  const gauges *g = context;
  for (size_t k = 0; k < g->pieces.count; k++) {
    const double conductance = psc_river_piece_conductance(&g->probe, &g->pieces, k, at);
    const double *own = drawdowns + k * g->times;
    psc_axpy(g->times, conductance, own, flows);
    if (series_count(&g->probe) > 1)
      psc_axpy(g->times, conductance, own, flows + (1 + g->pieces.river[k]) * g->times);
  }
}

/* `flows` are [draw][series][time]. */
static psc_status from_mapped_rivers(psc_scope *scope, const psc_draws *draws,
                                     const psc_problem *site, schedule when, uint64_t seed,
                                     double **flows) {
  gauges g = {.probe = *site, .times = when.count};
  g.probe.near_field = false;
  g.probe.bores = (psc_bores){0};
  PSC_TRY(psc_river_pieces_new(scope, site, &g.pieces));
  PSC_TRY(psc_problem_add_points(scope, g.pieces.count, &g.probe));
  psc_copy(g.pieces.count, g.pieces.x, g.probe.x + site->point_count);
  psc_copy(g.pieces.count, g.pieces.y, g.probe.y + site->point_count);

  psc_readings *readings = &g.probe.readings;
  PSC_TRY(psc_readings_new(scope, g.pieces.count * when.count, readings));
  for (size_t r = 0; r < readings->count; r++) {
    readings->point[r] = site->point_count + r / when.count;
    readings->test[r] = when.test;
    readings->time[r] = when.times[r % when.count];
  }
  const psc_reduction sum = {series_count(site) * when.count, sum_over_beds, &g};
  return psc_draws_reduce(scope, draws, &g.probe, seed, &sum, flows);
}

/* NaN in a draw without a river. */
static double distance_to_river(const psc_draws *draws, const psc_draw *draw,
                                const psc_problem *site, size_t well) {
  const psc_straight_boundary line = psc_draw_boundary(draws, draw);
  if (line.kind != PSC_RIVER) return NAN;
  return fmax(NEAREST, fabs(psc_stretched_clearance(&line, psc_stretch_of(draws, draw),
                                                    site->x[well], site->y[well])));
}

static psc_status add_well(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                           psc_profile_spec spec, double *flows) {
  psc_profiles potential;
  double *distances;
  PSC_NEW(scope, distances, draws->count);
  for (size_t d = 0; d < draws->count; d++) {
    distances[d] = distance_to_river(draws, &draws->draws[d], site, spec.well);
    spec.nearest = fmin(spec.nearest, distances[d]);
    spec.furthest = fmax(spec.furthest, distances[d] * cosh(NODES * NODE_STEP));
  }
  if (spec.furthest == 0) return PSC_OK;
  spec.furthest = fmin(spec.furthest, FURTHEST);
  PSC_TRY(psc_profiles_new(scope, draws, site, spec, &potential));

  /* G is -2 pi times the slope of the potential. */
  for (size_t d = 0; d < draws->count; d++)
    for (size_t node = 0; node < NODES && !isnan(distances[d]); node++) {
      const double factor = cosh(NODE_STEP * ((double)node + 0.5)),
                   log_radius = log(distances[d] * factor);
      for (size_t t = 0; t < spec.time_count; t++)
        flows[d * spec.time_count + t] -=
            4 * NODE_STEP / factor * psc_profile_at(&potential, d, t, log_radius).slope;
    }
  return PSC_OK;
}

static psc_status from_unmapped_river(psc_scope *parent, const psc_draws *draws,
                                      const psc_problem *site, schedule when, double **flows) {
  PSC_NEW(parent, *flows, draws->count * when.count);
  for (size_t well = 0; well < site->point_count; well++) {
    if (!psc_is_pumped(site, when.test, well)) continue;
    const psc_profile_spec spec = {when.test,           well,
                                   .nearest = FURTHEST, .time_count = when.count,
                                   .times = when.times, .potential = true};
    psc_scope *scope = psc_scope_child(parent);
    PSC_NEED(scope);
    PSC_TRY(add_well(scope, draws, site, spec, *flows));
    psc_scope_free(scope);
  }
  return PSC_OK;
}

/* A change at that very time has not yet acted. */
static double total_rate(const psc_problem *site, size_t test, double time) {
  const psc_pumping *pumping = &site->pumping;
  double sum = 0;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && (site->steady || pumping->start[p] < time))
      sum += psc_rate_change(pumping, p);
  return sum;
}

static void add_rows(const psc_problem *site, schedule when, size_t draws, const double *flows,
                     psc_depletion *depletion) {
  const size_t width = series_count(site) * when.count;
  double work[MOST_DRAWS];
  for (size_t k = 0; k < width; k++) {
    const psc_range range = psc_range_of(draws, flows + k, width, work);
    const size_t row = depletion->count++;
    depletion->test[row] = when.test;
    depletion->river[row] = k / when.count;
    depletion->time[row] = when.times[k % when.count];
    depletion->pumped[row] = total_rate(site, when.test, depletion->time[row]);
    depletion->mean[row] = range.mean;
    depletion->median[row] = range.median;
    depletion->lower[row] = range.lower;
    depletion->upper[row] = range.upper;
  }
}

static psc_status make_room(psc_scope *scope, size_t most, psc_depletion *depletion) {
  double **columns[] = {&depletion->time,  &depletion->pumped, &depletion->mean,
                        &depletion->lower, &depletion->upper,  &depletion->median};
  for (size_t c = 0; c < PSC_COUNT(columns); c++) PSC_NEW(scope, *columns[c], most);
  PSC_NEW(scope, depletion->test, most);
  PSC_NEW(scope, depletion->river, most);
  return PSC_OK;
}

psc_status psc_forecast_depletion(psc_scope *parent, const psc_draws *all, const psc_problem *site,
                                  uint64_t seed, psc_depletion *depletion) {
  const bool mapped = site->rivers.count > 0;
  *depletion = (psc_depletion){0};
  if (!mapped && (site->steady || psc_draws_share(all, PSC_LOG_RIVER_DISTANCE) <= 0.5))
    return PSC_OK;

  psc_draws draws;
  PSC_TRY(psc_draws_thin(parent, all, MOST_DRAWS, &draws));
  PSC_TRY(make_room(parent,
                    site->test_count * series_count(site) * (MOST_ASKED + EVEN_STEPS + HALVINGS),
                    depletion));
  for (size_t test = 0; test < site->test_count; test++) {
    psc_scope *scope = psc_scope_child(parent);
    schedule when = {.test = test};
    double *flows;
    PSC_NEED(scope);
    PSC_TRY(choose_times(scope, site, &when));
    if (when.count == 0) continue;
    PSC_TRY(mapped ? from_mapped_rivers(scope, &draws, site, when, seed, &flows)
                   : from_unmapped_river(scope, &draws, site, when, &flows));
    add_rows(site, when, draws.count, flows, depletion);
    psc_scope_free(scope);
  }
  return PSC_OK;
}
