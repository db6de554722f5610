#include "filter_order.h"
#include "envelope.h"

#include <permscope/problem/curves.h>

#include <math.h>

/* A slope spans at least this much of the clock to each side (Bourdet, Ayoub and Pirard, 1989). */
static const double SLOPE_SPAN = 0.1;

/* One series's readings, in the order of time. */
typedef struct {
  size_t count;
  const size_t *readings;
} series;

typedef struct {
  const psc_problem *problem;
  double *clock;
  size_t *points;            /* in their order */
  series *at_point;          /* those of one test that are still to be appended */
  size_t *fitted;            /* room for one series */
  double *envelope, *totals; /* by reading */
} workspace;

static void find_slopes(series s, const double *clock, psc_observation *each) {
  size_t earlier = 0, later = 0;
  for (size_t k = 0; k < s.count; k++) {
    const double here = clock[s.readings[k]];
    if (here <= 0) {
      earlier = k + 1;
      continue;
    }

    while (earlier < k && clock[s.readings[earlier + 1]] <= here - SLOPE_SPAN) earlier++;
    while (later + 1 < s.count && clock[s.readings[later]] < here + SLOPE_SPAN) later++;
    const double span = clock[s.readings[later]] - clock[s.readings[earlier]];
    each[k].earlier = s.readings[earlier];
    each[k].later = s.readings[later];
    each[k].per_span = span > 0 ? 1 / span : 0;
  }
}

static size_t list_fitted(const workspace *w, series s) {
  const psc_readings *readings = &w->problem->readings;
  size_t count = 0;
  for (size_t k = 0; readings->observed && k < s.count; k++)
    if (readings->use[s.readings[k]]) w->fitted[count++] = s.readings[k];
  return count;
}

static bool is_pumped(const workspace *w, series s) {
  const psc_readings *readings = &w->problem->readings;
  return psc_is_pumped(w->problem, readings->test[*s.readings], readings->point[*s.readings]);
}

static void reverse(size_t count, psc_observation *each) {
  for (size_t k = 0; k < count / 2; k++) {
    const psc_observation kept = each[k];
    each[k] = each[count - 1 - k];
    each[count - 1 - k] = kept;
  }
}

static void append_series(const workspace *w, series s, psc_filter_order *order) {
  const psc_readings *readings = &w->problem->readings;
  psc_observation *each = order->each + order->count;
  const size_t fitted = list_fitted(w, s);
  psc_envelope(fitted, w->fitted, w->clock, readings->observed, w->envelope, w->totals);

  const bool pumped = is_pumped(w, s);
  for (size_t k = 0; k < s.count; k++) {
    const size_t r = s.readings[k],
                 previous = pumped ? psc_min(k + 1, s.count - 1) : psc_max(k, 1) - 1;
    each[k] = (psc_observation){.reading = r,
                                .earlier = r,
                                .later = r,
                                .gap = fabs(w->clock[r] - w->clock[s.readings[previous]]),
                                .envelope = w->envelope[r],
                                .fitted = readings->observed && readings->use[r],
                                .pumped = pumped,
                                .opens_series = previous == k};
  }
  /* A pumped well's lag is its casing's, which the model has. */
  if (!pumped) find_slopes(s, w->clock, each);
  if (pumped) reverse(s.count, each);
  order->count += s.count;
  order->fitted += fitted;
}

static series series_of(const psc_curves *curves, size_t c) {
  return (series){curves->starts[c + 1] - curves->starts[c], curves->order + curves->starts[c]};
}

enum { OBSERVATION_WELLS, PUMPED_WELLS, HELD_OUT, PASSES };

static size_t pass_of(const workspace *w, series s) {
  if (list_fitted(w, s) == 0) return HELD_OUT;
  return is_pumped(w, s) ? PUMPED_WELLS : OBSERVATION_WELLS;
}

static void append_test(const workspace *w, const psc_curves *curves, size_t first, size_t end,
                        psc_filter_order *order) {
  psc_observation *opening = order->each + order->count;
  for (size_t c = first; c < end; c++) {
    const series s = series_of(curves, c);
    w->at_point[w->problem->readings.point[*s.readings]] = s;
  }
  for (size_t pass = 0; pass < PASSES; pass++)
    for (size_t k = 0; k < w->problem->point_count; k++) {
      series *s = &w->at_point[w->points[k]];
      if (s->count == 0 || pass_of(w, *s) != pass) continue;
      append_series(w, *s, order);
      s->count = 0;
    }
  opening->opens_test = true;
}

psc_status psc_filter_order_new(psc_scope *scope, const psc_problem *problem,
                                psc_filter_order *order) {
  const psc_readings *readings = &problem->readings;
  *order = (psc_filter_order){0};
  PSC_NEW(scope, order->each, readings->count);

  psc_scope *scratch = psc_scope_child(scope);
  workspace w = {.problem = problem};
  psc_curves curves;
  PSC_NEED(scratch);
  PSC_NEW(scratch, w.fitted, readings->count);
  PSC_NEW(scratch, w.envelope, readings->count);
  PSC_NEW(scratch, w.totals, readings->count);
  PSC_NEW(scratch, w.at_point, problem->point_count);
  PSC_TRY(psc_points_in_order(scratch, problem, &w.points));
  PSC_TRY(psc_curves_new(scratch, readings, &curves));
  PSC_TRY(psc_reading_clock(scratch, problem, &w.clock));

  for (size_t first = 0, end = 0; first < curves.count; first = end) {
    const size_t test = readings->test[*series_of(&curves, first).readings];
    while (end < curves.count && readings->test[*series_of(&curves, end).readings] == test) end++;
    append_test(&w, &curves, first, end, order);
  }
  psc_scope_free(scratch);
  return PSC_OK;
}
