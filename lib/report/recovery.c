/* The water's return after the pump stops, and after a slug. */
#include "series.h"

#include <permscope/statistics/derivative.h>

#include <math.h>

enum { MOST_RECOVERIES = 6, MOST_SLUGS = 6 };

/* A recovery's two clocks. After one rate that lasted tp, and a further t', they are
 * tp t' / (tp + t') (Agarwal, 1980) and t / t' (Theis, 1935). Superposition extends both to any
 * rates. */
typedef struct {
  size_t period;
  double agarwal[PSC_MOST_POINTS], ratio[PSC_MOST_POINTS];
} clocks;

static void set_clocks(const psc_readings *readings, const psc_drawn_series *s, clocks *c) {
  const psc_periods *periods = &s->periods;
  c->period = psc_period_at(periods, readings->time[*s->readings]);
  const double stop = periods->items[c->period].start, rate = periods->items[c->period - 1].rate;
  const double at_stop = psc_superposed(periods, c->period, stop);
  for (size_t k = 0; k < s->count; k++) {
    const double left = psc_superposed(periods, c->period + 1, readings->time[s->readings[k]]);
    c->ratio[k] = exp(left / rate);
    c->agarwal[k] = exp((at_stop - left) / rate);
  }
}

/* The last reading before the stop, carried to the stop along the fit's slope in log time. NaN
 * unless it lies in the second half of the last period of pumping. */
static double at_stop(const psc_report *report, const psc_drawn_series *s, const clocks *c,
                      const double *by_reading) {
  const double *time = report->spec->problem->readings.time;
  const double start = s->periods.items[c->period - 1].start,
               stop = s->periods.items[c->period].start;
  size_t count = 0;
  while (time[s->whole[count]] <= stop) count++;
  if (count == 0 || time[s->whole[count - 1]] < (start + stop) / 2) return NAN;
  const size_t last = s->whole[count - 1], before = s->whole[count > 1 ? count - 2 : 0];
  if (!(time[before] > start && time[before] < time[last])) return by_reading[last];
  const double slope = (report->fitted[last] - report->fitted[before]) /
                       log((time[last] - start) / (time[before] - start));
  return by_reading[last] + slope * log((stop - start) / (time[last] - start));
}

static void plot_agarwal(psc_figure *figure, const psc_drawn_series *s, const clocks *c) {
  static const psc_curve LOOKS[2][2] = {
      {{PSC_DOTS, "readings", .colour = PSC_BLACK},
       {PSC_TRIANGLES, "derivative", .colour = PSC_BLACK}},
      {{PSC_LINE, "fit", .colour = 0}, {PSC_DASHES, "its derivative", .colour = 0}}};
  const psc_report *report = figure->report;
  const double sign = s->periods.items[c->period - 1].rate;
  double clock[PSC_MOST_POINTS], values[2][PSC_MOST_POINTS];
  for (size_t k = 0; k < s->count; k++)
    clock[k] = fmax(log(c->agarwal[k]), k > 0 ? clock[k - 1] : -INFINITY);
  psc_series_panel(figure, s, PSC_LOG_X | PSC_LOG_Y, "Agarwal's time", "recovery, derivative");

  for (size_t which = 0; which < 2; which++) {
    const double *by_reading = which ? report->fitted : report->observed;
    const double deepest = at_stop(report, s, c, by_reading);
    psc_gather(s, by_reading, values[0]);
    psc_scale(s->count, -1, values[0]);
    psc_log_derivative(s->count, clock, values[0], PSC_WINDOW, values[1]);
    for (size_t k = 0; k < s->count; k++) values[0][k] += deepest;
    for (size_t order = 0; order < 2; order++) {
      psc_curve curve = LOOKS[which][order];
      curve.x = c->agarwal;
      curve.y = values[order];
      psc_plot_positive(figure, s, curve, sign);
    }
  }
}

static void plot_both(psc_figure *figure, const psc_drawn_series *s, const double *x,
                      double factor) {
  double y[PSC_MOST_POINTS];
  psc_gather(s, figure->report->observed, y);
  psc_scale(s->count, factor, y);
  psc_plot(figure, (psc_curve){PSC_DOTS, "readings", PSC_BLACK, s->count, x, y, NULL, NULL});
  psc_gather(s, figure->report->fitted, y);
  psc_scale(s->count, factor, y);
  psc_plot(figure, (psc_curve){PSC_LINE, "fit", 0, s->count, x, y, NULL, NULL});
}

psc_status psc_show_recovery(psc_report *report) {
  psc_drawn_series *chosen;
  size_t count;
  PSC_TRY(psc_choose_series(report, PSC_IN_RECOVERY, MOST_RECOVERIES, &chosen, &count));
  if (count == 0) return PSC_OK;

  clocks c[MOST_RECOVERIES];
  const size_t columns = count == 4 ? 2 : 3;
  const double aspect = count == 3 || count > 4 ? 0.9 : 0.7;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "recovery", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) {
    set_clocks(&report->spec->problem->readings, &chosen[k], &c[k]);
    plot_agarwal(&figure, &chosen[k], &c[k]);
  }
  PSC_TRY(psc_figure_finish(
      &figure, "Recovery against Agarwal's time",
      "The rise since the pump stopped. On this clock (Agarwal, 1980) a recovery looks like the "
      "drawdown before it, and radial flow gives the same level derivative."));

  PSC_TRY(psc_figure_start(report, "residual-drawdown", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) {
    psc_series_panel(&figure, &chosen[k], PSC_LOG_X | PSC_FROM_ZERO, "t / t'", "residual drawdown");
    psc_panel_units(&figure, PSC_NO_UNIT, report->units.level);
    plot_both(&figure, &chosen[k], c[k].ratio, 1);
  }
  return psc_figure_finish(
      &figure, "Residual drawdown against t / t&#39;",
      "The time t counts from the pump's start, and t&#39; from its stop, so time runs from right "
      "to left. Radial flow is a straight line that reaches 0 at a ratio of 1 (Theis, 1935).");
}

/* The level that the slug's volume makes in its casing, as given or as inferred; else the largest
 * reading. */
static double first_displacement(const psc_report *report, const psc_drawn_series *s,
                                 double volume) {
  const psc_summary *summary = report->spec->summary;
  double radius = psc_casing_radius(report->spec->problem, s->periods.well);
  if (summary && psc_has_series(&summary->sampled, PSC_LOG_CASING_RADIUS))
    radius = exp(psc_summary_of(summary, PSC_LOG_CASING_RADIUS, PSC_MEDIAN)[s->periods.well]);
  return radius > 1e-6 ? volume / (M_PI * radius * radius) : s->peak;
}

psc_status psc_show_slugs(psc_report *report) {
  psc_drawn_series *chosen;
  size_t count;
  PSC_TRY(psc_choose_series(report, PSC_AFTER_SLUG, MOST_SLUGS, &chosen, &count));
  if (count == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "slug", 2 * count, 2, 0.62, &figure));
  for (const psc_drawn_series *s = chosen; s < chosen + count; s++) {
    double times[PSC_MOST_POINTS];
    psc_gather(s, report->spec->problem->readings.time, times);
    const psc_period *slug = &s->periods.items[psc_period_at(&s->periods, *times)];
    for (size_t k = 0; k < s->count; k++) times[k] -= slug->start;
    for (size_t side = 0; side < 2; side++) {
      psc_series_panel(&figure, s, side ? PSC_LOG_Y : PSC_LOG_X | PSC_FROM_ZERO,
                       "time since the slug", "H / H0");
      psc_panel_units(&figure, report->units.time, PSC_NO_UNIT);
      plot_both(&figure, s, times, 1 / first_displacement(report, s, slug->volume));
    }
  }
  return psc_figure_finish(
      &figure, "The slug's normalised head",
      "The displacement H over the first one in the slugged well, H0. The left panels are those of "
      "Cooper, Bredehoeft and Papadopulos (1967), and the right ones those of Hvorslev (1951).");
}
