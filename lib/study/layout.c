#include <permscope/study/layout.h>

#include <math.h>

/* How finely to divide: the closest pair of wells should be `between` cells apart, within bounds on
 * the cells of the longer side. */
typedef struct {
  double between, fewest, most, growth;
} fineness;

/* Exact solutions near the wells allow coarser cells and padding. Rivers and outlines have no such
 * help. */
static const fineness PLAIN = {4, 24, 64, 1.3}, CORRECTED = {3, 24, 40, 2},
                      BOUNDED = {3, 32, 56, 1.3}, GRIDLESS = {1, 4, 4, 4};
/* The boundary lies this many diffusion lengths, sqrt(T t / S), beyond the extent; more where one
 * well leaves S unsure. */
static const double REACH = 7, SURE_REACH = 20;
/* The extent passes the wells by this share of their spread, and a line by this share. */
static const double MARGIN = 0.3, LINE_MARGIN = 0.05;
/* A well that plays no part counts in the spread, unless it makes that this many times as large. */
static const double STRAY = 2;
/* In metres: around a single well, the map spans a diffusion length within these bounds. */
static const double LEAST_SPAN = 2, MOST_SPAN = 200;
enum { FEWEST_PAD = 4 };

typedef struct {
  double ends[4]; /* left, right, bottom, top */
} box;

static const box EMPTY = {{INFINITY, -INFINITY, INFINITY, -INFINITY}};

static void cover(box *area, psc_vertex point, double margin) {
  const double at[] = {point.x, point.y};
  for (size_t d = 0; d < 2; d++) {
    area->ends[2 * d] = fmin(area->ends[2 * d], at[d] - margin);
    area->ends[2 * d + 1] = fmax(area->ends[2 * d + 1], at[d] + margin);
  }
}

static double span_of(const box *area) {
  return fmax(area->ends[1] - area->ends[0], area->ends[3] - area->ends[2]);
}

static psc_status box_wells(psc_scope *scope, const psc_problem *problem, box *wells) {
  box all = EMPTY;
  bool *used;
  *wells = EMPTY;
  PSC_TRY(psc_points_used(scope, problem, &used));
  for (size_t w = 0; w < problem->point_count; w++) {
    cover(&all, (psc_vertex){problem->x[w], problem->y[w]}, 0);
    if (used[w]) cover(wells, (psc_vertex){problem->x[w], problem->y[w]}, 0);
  }
  if (!problem->near_field && span_of(&all) <= STRAY * span_of(wells)) *wells = all;
  return PSC_OK;
}

/* The least distance from a pumped well to one that is read in its test. */
static double closest_pair(const psc_problem *problem) {
  const psc_pumping *pumping = &problem->pumping;
  double closest = INFINITY;
  for (size_t p = 0; p < pumping->count; p++) {
    const size_t b = pumping->well[p];
    if (p > 0 && pumping->test[p] == pumping->test[p - 1] && b == pumping->well[p - 1]) continue;
    for (size_t r = 0; r < problem->readings.count; r++) {
      const size_t a = problem->readings.point[r];
      const double distance = hypot(problem->x[a] - problem->x[b], problem->y[a] - problem->y[b]);
      if (pumping->test[p] == problem->readings.test[r] && distance > 0)
        closest = fmin(closest, distance);
    }
  }
  return closest;
}

/* Down to two significant digits, so that the settings are easy to read and to change. */
static double tidy(double value) {
  const double unit = pow(10, floor(log10(value)) - 1);
  return floor(value / unit) * unit;
}

/* Takes in where each line comes nearest the wells, if the drawdown gets that far. */
static void cover_lines(box *extent, const psc_lines *lines, bool ring, psc_vertex centre,
                        double felt) {
  psc_vertex nearest = centre;
  double least = INFINITY;
  for (size_t v = 0; v < lines->count; v++) {
    const size_t next = (v + 1) % lines->count;
    const bool last = v + 1 == lines->count || lines->line[next] != lines->line[v];
    if (ring || !last) {
      const psc_vertex point =
          psc_nearest_on_segment(psc_vertex_at(lines, v), psc_vertex_at(lines, next), centre);
      const double distance = hypot(point.x - centre.x, point.y - centre.y);
      if (distance < least) nearest = point;
      least = fmin(least, distance);
    }
    if (!last) continue;
    if (least < felt) cover(extent, nearest, LINE_MARGIN * least);
    least = INFINITY;
  }
}

static void divide(psc_layout *layout, bool given) {
  for (size_t d = 0; d < 2; d++) {
    double *ends = layout->extent + 2 * d;
    if (!given) ends[0] = floor(ends[0] / layout->cell) * layout->cell;
    layout->cells[d] =
        (size_t)fmin(fmax(1, ceil((ends[1] - ends[0]) / layout->cell - 1e-9)), PSC_MAX_CELLS);
    if (!given) ends[1] = ends[0] + (double)layout->cells[d] * layout->cell;
  }
}

static size_t cells_to_reach(const psc_layout *layout, double distance) {
  const double growth = layout->growth;
  return (size_t)ceil(log1p(fmax(distance, 0) / layout->cell * (growth - 1) / growth) /
                      log(growth));
}

/* One whole cell past an outline keeps the mesh's own boundary out of the aquifer. */
static void add_padding(const psc_lines *outline, double reach, psc_layout *layout) {
  box aquifer = EMPTY;
  for (size_t v = 0; v < outline->count; v++) cover(&aquifer, psc_vertex_at(outline, v), 0);
  for (size_t s = 0; s < PSC_SIDES; s++) {
    layout->pad[s] = psc_max(FEWEST_PAD, cells_to_reach(layout, reach));
    const double to_edge =
        s % 2 ? aquifer.ends[s] - layout->extent[s] : layout->extent[s] - aquifer.ends[s];
    if (outline->count > 0)
      layout->pad[s] = psc_min(layout->pad[s], 1 + cells_to_reach(layout, to_edge));
  }
}

static fineness fineness_of(const psc_problem *problem, bool uniform) {
  if (!problem->near_field) return PLAIN;
  if (problem->rivers.count > 0 || problem->outline.count > 0) return BOUNDED;
  return uniform ? GRIDLESS : CORRECTED;
}

psc_status psc_lay_out(psc_scope *scope, const psc_problem *problem, double diffusion,
                       psc_layout_wishes wishes, psc_layout *layout) {
  const fineness rule = fineness_of(problem, wishes.uniform);
  box extent;
  PSC_TRY(box_wells(scope, problem, &extent));
  const psc_vertex centre = {(extent.ends[0] + extent.ends[1]) / 2,
                             (extent.ends[2] + extent.ends[3]) / 2};
  const bool one_place = span_of(&extent) == 0;
  if (one_place) cover(&extent, centre, fmin(fmax(diffusion, LEAST_SPAN), MOST_SPAN) / 2);

  const double span = span_of(&extent);
  for (size_t s = 0; s < PSC_SIDES; s++) extent.ends[s] += (s % 2 ? MARGIN : -MARGIN) * span;
  cover_lines(&extent, &problem->rivers, false, centre, span + 2 * diffusion);
  cover_lines(&extent, &problem->outline, true, centre, span + 2 * diffusion);
  if (wishes.extent) psc_copy(PSC_SIDES, wishes.extent, extent.ends);

  *layout = (psc_layout){.cell = wishes.cell,
                         .growth = wishes.growth > 0 ? wishes.growth : rule.growth,
                         .one_place = one_place};
  psc_copy(PSC_SIDES, extent.ends, layout->extent);
  const double longer = span_of(&extent);
  if (layout->cell == 0)
    layout->cell = tidy(
        fmax(fmin(closest_pair(problem) / rule.between, longer / rule.fewest), longer / rule.most));
  divide(layout, wishes.extent != NULL);
  add_padding(&problem->outline,
              (one_place && problem->near_field ? SURE_REACH : REACH) * diffusion, layout);
  layout->length = tidy(fmax(span / 4, 3 * layout->cell));
  return PSC_OK;
}
