/* Drawdown against the distance from the pumped well, at a few times. */
#include "figure.h"

#include <permscope/study/periods.h>

#include <math.h>

enum { MOST_TESTS = 6, TIMES = 3 };

/* The observation wells of a test that pumps one well, from the nearest on. */
typedef struct {
  size_t test, count;
  size_t *curves;
  double *distances;
  double start, last; /* of the pumping; and the last time in it that most wells were read */
} profile;

/* Linear in log time between two readings; NaN outside them. A steady curve has one value. */
static double value_at(const psc_report *report, const psc_curves *curves, size_t curve,
                       const double *by_reading, double start, double time) {
  const psc_problem *problem = report->spec->problem;
  const double *at = problem->readings.time;
  const size_t *first = curves->order + curves->starts[curve],
               *end = curves->order + curves->starts[curve + 1], *r = first;
  while (r < end && at[*r] < time) r++;
  if (problem->steady) return by_reading[*first];
  if (r < end && at[*r] == time) return by_reading[*r];
  if (r == end || r == first || !(at[r[-1]] > start)) return NAN;
  const double share =
      log((time - start) / (at[r[-1]] - start)) / log((at[*r] - start) / (at[r[-1]] - start));
  return by_reading[r[-1]] + share * (by_reading[*r] - by_reading[r[-1]]);
}

static double last_before(const psc_readings *readings, const psc_curves *curves, size_t curve,
                          double stop) {
  double last = -INFINITY;
  for (size_t k = curves->starts[curve]; k < curves->starts[curve + 1]; k++)
    if (readings->time[curves->order[k]] <= stop) last = readings->time[curves->order[k]];
  return last;
}

/* The test's curves are those from `first` to before `end`. The count stays 0 if they would not
 * make a line. */
static psc_status find_profile(const psc_report *report, const psc_curves *curves, size_t first,
                               size_t end, profile *p) {
  const psc_problem *problem = report->spec->problem;
  const psc_readings *readings = &problem->readings;
  psc_periods periods;
  *p = (profile){.test = readings->test[curves->order[curves->starts[first]]]};
  PSC_TRY(psc_periods_of(report->scope, problem, p->test, &periods));
  if (periods.wells != 1 || periods.count == 0 || periods.items->rate == 0) return PSC_OK;
  size_t stop = 0;
  while (stop < periods.count && periods.items[stop].rate != 0) stop++;

  const size_t all = end - first;
  psc_sort_item *order;
  double *distances, *lasts;
  PSC_NEW(report->scope, order, 2 * all);
  PSC_NEW(report->scope, distances, all);
  PSC_NEW(report->scope, lasts, all);
  PSC_NEW(report->scope, p->curves, all);
  PSC_NEW(report->scope, p->distances, all);
  for (size_t k = 0; k < all; k++) {
    const size_t well = readings->point[curves->order[curves->starts[first + k]]];
    distances[k] = hypot(problem->x[well] - problem->x[periods.well],
                         problem->y[well] - problem->y[periods.well]);
  }
  psc_sort(all, distances, order);
  for (size_t k = 0; k < all; k++) {
    const size_t curve = first + order[k].index;
    lasts[p->count] = last_before(readings, curves, curve,
                                  stop < periods.count ? periods.items[stop].start : INFINITY);
    p->curves[p->count] = curve;
    p->distances[p->count] = distances[order[k].index];
    p->count += p->distances[p->count] > 0 && isfinite(lasts[p->count]);
  }
  if (p->count < 2 || p->distances[p->count - 1] < 1.01 * *p->distances) p->count = 0;
  if (p->count == 0) return PSC_OK;

  psc_sort(p->count, lasts, order);
  p->start = periods.items->start;
  p->last = lasts[order[(p->count - 1) / 4].index];
  return PSC_OK;
}

static psc_status plot_profile(psc_figure *figure, const psc_curves *curves, const profile *p) {
  const psc_report *report = figure->report;
  const psc_problem *problem = report->spec->problem;
  const psc_shown_unit unit = report->units.time;
  double *read, *fitted;
  PSC_NEW(figure->scope, read, p->count);
  PSC_NEW(figure->scope, fitted, p->count);
  psc_panel(figure, PSC_LOG_X | PSC_DOWNWARD | PSC_FROM_ZERO, "distance", "drawdown", "Test %s",
            problem->test_names[p->test]);
  psc_panel_units(figure, report->units.length, report->units.level);

  for (size_t t = 0; t < (problem->steady ? 1 : TIMES); t++) {
    const double age = (p->last - p->start) / pow(10, (double)t),
                 time = t == 0 ? p->last : p->start + age;
    for (size_t k = 0; k < p->count; k++) {
      read[k] = value_at(report, curves, p->curves[k], report->observed, p->start, time);
      fitted[k] = value_at(report, curves, p->curves[k], report->fitted, p->start, time);
    }
    static const char *const SHARES[TIMES] = {"near the end", "at a tenth of that time",
                                              "at a hundredth"};
    char label[96] = "steady", line[112];
    if (!problem->steady && problem->test_count > 1) snprintf(label, sizeof label, "%s", SHARES[t]);
    if (!problem->steady && problem->test_count == 1)
      snprintf(label, sizeof label, "after %s %s", psc_significant(age / unit.size, 3).text,
               unit.name);
    snprintf(line, sizeof line, ".%s, fit", label);
    psc_plot(figure, (psc_curve){PSC_MARKS, label, t, p->count, p->distances, read, NULL, NULL});
    psc_plot(figure, (psc_curve){PSC_LINE, line, t, p->count, p->distances, fitted, NULL, NULL});
    for (size_t k = 0; t == 0 && k < p->count; k++)
      if (!isnan(read[k]))
        psc_panel_name(
            figure, p->distances[k], read[k],
            problem
                ->well_names[problem->readings.point[curves->order[curves->starts[p->curves[k]]]]]);
  }
  return PSC_OK;
}

psc_status psc_show_distances(psc_report *report) {
  const psc_readings *readings = &report->spec->problem->readings;
  psc_curves curves;
  profile profiles[MOST_TESTS];
  size_t count = 0;
  PSC_TRY(psc_curves_new(report->scope, readings, &curves));
  for (size_t first = 0, end = 0; first < curves.count && count < MOST_TESTS; first = end) {
    const size_t test = readings->test[curves.order[curves.starts[first]]];
    while (end < curves.count && readings->test[curves.order[curves.starts[end]]] == test) end++;
    PSC_TRY(find_profile(report, &curves, first, end, &profiles[count]));
    count += profiles[count].count > 0;
  }
  if (count == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "distance", count, count == 4 ? 2 : 3,
                           count == 3 || count > 4 ? 0.9 : 0.7, &figure));
  for (size_t k = 0; k < count; k++) PSC_TRY(plot_profile(&figure, &curves, &profiles[k]));
  return psc_figure_finish(
      &figure, "Drawdown against distance",
      "Dots are readings, and lines join the fit at the same wells. In radial flow they lie on a "
      "straight line whose drawdown falls by 0.366 Q / T a decade.");
}
