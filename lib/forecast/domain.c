/* The mesh of a plan. It keeps every edge of the study's, so the draws still fit their readings. It
 * goes on outward where padding stands for an aquifer without end, and divides the padding around
 * the plan's wells, rivers and outline. */
#include "parts.h"

#include <math.h>

/* The boundary lies this many diffusion lengths away, in all but the quickest draws. Its image
 * then adds exp(-9) of a drawdown's slope. */
static const double REACHES = 3, QUICKEST = 0.99;
/* Widths further apart than this would spoil the eigenproblems of the near field. */
static const double WIDEST_REACH = 3e5;
static const double GROWTH = 1.5;
/* Around a focus, cells widen by this share of their distance from it. */
static const double GRADE = 0.7;
/* A well's cell is this share of the correlation length; an outline's, of its distance from a well.
 * A river's is finer, and so are those on the way to it: its depletion is then good to 1 %. */
static const double OF_LENGTH = 1. / 3, OF_DISTANCE = 0.1, OF_RIVER_DISTANCE = 0.045;
static const double LEAST_TOLERANCE = 1e-4;
enum { MOST_NEW_CELLS = 80, FOCI_TO_A_RIVER = 16 };

typedef struct {
  double at[2], finest;
} focus;

typedef struct {
  size_t count;
  focus *foci;
  double ends[PSC_SIDES]; /* that the mesh must reach */
} needs;

typedef struct {
  const psc_axis *old;
  const needs *wanted;
  size_t direction;
  double coarsening;
  size_t count, room;
  double *edges;
} divider;

static double core_width(const psc_axis *axis) {
  return axis->widths[axis->pad[0]];
}

static bool is_too_wide(const divider *d, double low, double high) {
  const double core_low = psc_core_low(d->old), core_high = psc_core_high(d->old);
  if (low >= core_low && high <= core_high) return false;
  for (const focus *f = d->wanted->foci; f < d->wanted->foci + d->wanted->count; f++) {
    const double at = f->at[d->direction], distance = fmax(0, fmax(low - at, at - high));
    const double finest = d->coarsening * fmax(f->finest, core_width(d->old));
    if ((at < core_low || at > core_high) && high - low > M_SQRT2 * finest + GRADE * distance)
      return true;
  }
  return false;
}

/* Adds edges up to `high`, halving the way there as often as is needed. */
static void advance(divider *d, double high) {
  while (d->count < d->room && d->edges[d->count] < high) {
    const double low = d->edges[d->count];
    double next = high;
    while (is_too_wide(d, low, next)) next = (low + next) / 2;
    d->edges[++d->count] = next;
  }
}

static size_t cells_to_reach(double width, double distance) {
  return (size_t)ceil(log1p(fmax(distance, 0) * (GROWTH - 1) / (width * GROWTH)) / log(GROWTH));
}

/* How far `cells` growing cells go, beyond one of `width`. */
static double length_of(double width, size_t cells) {
  return width * GROWTH * (pow(GROWTH, (double)cells) - 1) / (GROWTH - 1);
}

static psc_status lay_axis(psc_scope *scope, const psc_axis *old, const needs *wanted,
                           size_t direction, psc_axis *axis) {
  const double *ends = wanted->ends + 2 * direction, first = old->widths[0],
               last = old->widths[old->n - 1];
  const size_t before = cells_to_reach(first, old->edges[0] - ends[0]),
               after = cells_to_reach(last, ends[1] - old->edges[old->n]);
  divider d = {old, wanted, direction, 1, .room = before + old->n + after + MOST_NEW_CELLS};
  PSC_NEW(scope, d.edges, d.room + 1);

  do {
    d.count = 0;
    d.edges[0] = old->edges[0] - length_of(first, before);
    for (size_t k = before; k-- > 0;) advance(&d, old->edges[0] - length_of(first, k));
    for (size_t i = 1; i <= old->n; i++) advance(&d, old->edges[i]);
    for (size_t k = 1; k <= after; k++) advance(&d, old->edges[old->n] + length_of(last, k));
    d.coarsening *= 2;
  } while (d.count == d.room);

  *axis = (psc_axis){.n = d.count, .edges = d.edges};
  while (d.edges[axis->pad[0]] < psc_core_low(old)) axis->pad[0]++;
  axis->pad[1] = axis->n - axis->pad[0] - psc_core_cells(old);
  return PSC_OK;
}

static bool is_open(const psc_problem *problem, size_t side) {
  const psc_axis *axis = side <= PSC_RIGHT ? &problem->mesh.x : &problem->mesh.y;
  return problem->test_count > 0 && !problem->steady && axis->pad[side % 2] > 0;
}

/* Foci on each line, where it comes nearest to a pumped well, and on the way there from that well.
 */
static void focus_lines(const psc_problem *problem, const psc_lines *lines, bool ring,
                        needs *wanted) {
  psc_vertex from = {0}, to = {0};
  double least = INFINITY;
  for (size_t v = 0; v < lines->count; v++) {
    const size_t next = (v + 1) % lines->count;
    const bool last = v + 1 == lines->count || lines->line[next] != lines->line[v];
    for (size_t p = 0; (ring || !last) && p < problem->pumping.count; p++) {
      const size_t w = problem->pumping.well[p];
      const psc_vertex well = {problem->x[w], problem->y[w]},
                       at = psc_nearest_on_segment(psc_vertex_at(lines, v),
                                                   psc_vertex_at(lines, next), well);
      if (hypot(at.x - well.x, at.y - well.y) >= least) continue;
      least = hypot(at.x - well.x, at.y - well.y);
      from = well;
      to = at;
    }
    if (!last && !ring) continue;
    for (size_t k = 0; k < (ring ? 1 : FOCI_TO_A_RIVER); k++) {
      const double back = (double)k / FOCI_TO_A_RIVER;
      wanted->foci[wanted->count++] =
          (focus){{to.x + back * (from.x - to.x), to.y + back * (from.y - to.y)},
                  (ring ? OF_DISTANCE : OF_RIVER_DISTANCE) * least};
    }
    least = INFINITY;
  }
}

/* Nothing flows beyond an outline, or through a side that is not open. */
static void hold_back(const psc_problem *problem, double ends[PSC_SIDES]) {
  const psc_lines *outline = &problem->outline;
  for (size_t s = 0; s < PSC_SIDES; s++) {
    const double outward = s % 2 ? 1 : -1, *vertices = s <= PSC_RIGHT ? outline->x : outline->y;
    double furthest = outline->count > 0 ? -INFINITY : INFINITY;
    for (size_t v = 0; v < outline->count; v++) furthest = fmax(furthest, outward * vertices[v]);
    ends[s] = outward * (is_open(problem, s) ? fmin(outward * ends[s], furthest) : -INFINITY);
  }
}

static psc_status find_needs(psc_scope *scope, const psc_draws *draws, const psc_problem *problem,
                             const bool *used, needs *wanted) {
  const double *length = draws->source.prior->length;
  const double last = psc_largest(problem->readings.count, problem->readings.time);
  double reach;
  PSC_TRY(psc_draws_reach(scope, draws, last, QUICKEST, &reach));
  reach = fmin(REACHES * reach, WIDEST_REACH * core_width(&problem->mesh.x));

  *wanted = (needs){.ends = {INFINITY, -INFINITY, INFINITY, -INFINITY}};
  PSC_NEW(scope, wanted->foci,
          problem->point_count + FOCI_TO_A_RIVER * problem->rivers.count + problem->outline.count);
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!used[w]) continue;
    const focus well = {{problem->x[w], problem->y[w]}, OF_LENGTH * fmin(length[0], length[1])};
    wanted->foci[wanted->count++] = well;
    for (size_t d = 0; d < 2; d++) {
      wanted->ends[2 * d] = fmin(wanted->ends[2 * d], well.at[d] - reach);
      wanted->ends[2 * d + 1] = fmax(wanted->ends[2 * d + 1], well.at[d] + reach);
    }
  }
  focus_lines(problem, &problem->rivers, false, wanted);
  focus_lines(problem, &problem->outline, true, wanted);
  hold_back(problem, wanted->ends);
  return PSC_OK;
}

static psc_status check_places(psc_scope *scope, const psc_plan *plan, const psc_problem *problem,
                               const bool *used) {
  for (size_t p = 0; p < problem->point_count; p++) {
    size_t cell;
    double fraction;
    const double x = problem->x[p], y = problem->y[p];
    const bool in_outline = psc_inside_outline(&problem->outline, x, y);
    if (!used[p] || (in_outline && psc_axis_locate(&problem->mesh.x, x, &cell, &fraction) &&
                     psc_axis_locate(&problem->mesh.y, y, &cell, &fraction)))
      continue;
    if (problem->test_count == 0)
      return PSC_FAIL(scope, "%s: the point (%.10g, %.10g) is outside the study's mesh",
                      plan->tables.readings, x, y);
    return PSC_FAIL(
        scope, "%s: well '%s' at (%.10g, %.10g) is outside the aquifer, which ends at %s",
        plan->tables.wells ? plan->tables.wells : plan->tables.pumping, problem->well_names[p], x,
        y, in_outline ? "the side of the study's mesh" : "its outline");
  }
  return PSC_OK;
}

psc_status psc_plan_domain(psc_scope *scope, const psc_draws *draws, const psc_plan *plan,
                           psc_problem *problem) {
  bool *used;
  *problem = plan->problem;
  PSC_TRY(psc_points_used(scope, problem, &used));
  PSC_TRY(psc_drop_needless_grid(scope, draws, problem));
  if (problem->test_count > 0) {
    problem->near_field = true;
    problem->tolerance = fmax(problem->tolerance, LEAST_TOLERANCE);
  }

  if (problem->test_count > 0 && !problem->gridless) {
    needs wanted;
    PSC_TRY(find_needs(scope, draws, problem, used, &wanted));
    PSC_TRY(lay_axis(scope, &plan->problem.mesh.x, &wanted, 0, &problem->mesh.x));
    PSC_TRY(lay_axis(scope, &plan->problem.mesh.y, &wanted, 1, &problem->mesh.y));
    PSC_TRY(psc_mesh_finish(scope, &problem->mesh));
  }
  return check_places(scope, plan, problem, used);
}
