/* The uniform analysis: its table, and the diagnostic plots by which hydrogeologists tell the kinds
 * of aquifer apart (Renard, Glenz and Mejias, 2009). */
#include "figure.h"

#include <permscope/statistics/derivative.h>

#include <math.h>

enum { MOST_SERIES = 9, MOST_POINTS = 400 };
/* In ln t, to each side of a reading. */
static const double WINDOW = 0.4;
/* No derivative is taken across a change of this share of the rate. */
static const double STEP = 0.15;
/* A log-log panel stops at this share of its largest reading. */
static const double LOWEST = 1e-3;
/* A less probable kind is left out, unless it is the confined one that all readers know. */
static const double WORTH_DRAWING = 0.01;

/* One well in one test, from the start of the pumping on. */
typedef struct {
  size_t count, readings[MOST_POINTS];
  size_t periods[MOST_POINTS]; /* by reading: the changes of pumping before it */
  double peak;                 /* the reading furthest from 0 */
} series;

static size_t changes_before(const psc_pumping *pumping, size_t test, double time) {
  size_t count = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    const bool slug = pumping->volume && pumping->volume[p] != 0;
    const bool step = fabs(psc_rate_change(pumping, p)) > STEP * fabs(pumping->rate[p]);
    count += pumping->test[p] == test && pumping->start[p] < time && (slug || step);
  }
  return count;
}

static series series_of(const psc_readings *readings, const psc_curves *curves, size_t curve,
                        const double *clock) {
  const size_t first = curves->starts[curve], end = curves->starts[curve + 1];
  series s = {0};
  for (size_t k = first; k < end; k += (end - first + MOST_POINTS - 1) / MOST_POINTS) {
    const size_t r = curves->order[k];
    if (!(clock[r] > 0) || !readings->use[r]) continue;
    s.readings[s.count++] = r;
    if (fabs(readings->observed[r]) > fabs(s.peak)) s.peak = readings->observed[r];
  }
  return s;
}

/* Of many series, those evenly spread from the largest drawdown to the smallest. */
static psc_status choose_series(psc_scope *scope, const psc_problem *problem, const double *clock,
                                series *chosen, size_t *count) {
  const psc_readings *readings = &problem->readings;
  psc_curves curves;
  psc_sort_item *order;
  double *sizes;
  size_t usable = 0;
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  PSC_NEW(scope, sizes, curves.count);
  PSC_NEW(scope, order, 2 * curves.count);
  for (size_t c = 0; c < curves.count; c++) {
    sizes[c] = -fabs(series_of(readings, &curves, c, clock).peak);
    usable += sizes[c] < 0;
  }
  psc_sort(curves.count, sizes, order);

  *count = psc_min(usable, MOST_SERIES);
  for (size_t k = 0; k < *count; k++) {
    series *s = &chosen[k];
    *s = series_of(readings, &curves, order[k * usable / *count].index, clock);
    for (size_t i = 0; i < s->count; i++)
      s->periods[i] = changes_before(&problem->pumping, readings->test[s->readings[i]],
                                     readings->time[s->readings[i]]);
  }
  return PSC_OK;
}

static void gather(const series *s, const double *by_reading, double *values) {
  for (size_t k = 0; k < s->count; k++) values[k] = by_reading[s->readings[k]];
}

static void slopes_of(const series *s, const double *clock, const double *by_reading,
                      double *slopes) {
  double at[MOST_POINTS], values[MOST_POINTS];
  gather(s, clock, at);
  gather(s, by_reading, values);
  for (size_t first = 0, end = 0; first < s->count; first = end) {
    while (end < s->count && s->periods[end] == s->periods[first]) end++;
    psc_log_derivative(end - first, at + first, values + first, WINDOW, slopes + first);
  }
}

/* Each value times the sign of its `signs`; what a logarithmic axis cannot hold is left out. */
static void plot_positive(psc_figure *figure, const series *s, psc_curve curve,
                          const double *signs) {
  double x[MOST_POINTS], y[MOST_POINTS];
  bool any = false;
  gather(s, figure->report->spec->problem->readings.time, x);
  for (size_t k = 0; k < s->count; k++) {
    y[k] = signs[k] < 0 ? -curve.y[k] : curve.y[k];
    if (!(y[k] >= LOWEST * fabs(s->peak))) y[k] = NAN;
    any |= !isnan(y[k]);
  }
  psc_plot(figure, (psc_curve){curve.style, curve.label, curve.colour, any ? s->count : 0, x, y,
                               NULL, NULL});
}

static void open_panel(psc_figure *figure, const series *s, unsigned flags, const char *label) {
  const psc_problem *problem = figure->report->spec->problem;
  const size_t r = s->readings[0];
  const bool several = problem->test_count > 1;
  psc_panel(figure, flags, "time (s)", label, "Well %s%s%s",
            problem->well_names[problem->readings.point[r]], several ? " in test " : "",
            several ? problem->test_names[problem->readings.test[r]] : "");
}

/* The fit to draw in a turn, or NULL. The chosen one comes last, and so lies on top. */
static const psc_uniform_fit *fit_in_turn(const psc_analysis *analysis, size_t turn) {
  const size_t k = (analysis->best + 1 + turn) % analysis->count;
  const psc_uniform_fit *fit = &analysis->fits[k];
  const bool drawn =
      k == analysis->best || fit->kind == PSC_CONFINED || fit->probability >= WORTH_DRAWING;
  return drawn ? fit : NULL;
}

/* The derivative counts in the direction in which the chosen fit moves, so that a recovery or a
 * slug shows too, and noise that runs against it does not. */
static void plot_log_log(psc_figure *figure, const series *s, const double *clock) {
  const psc_analysis *analysis = figure->report->spec->uniform;
  const double *observed = figure->report->spec->problem->readings.observed;
  double values[MOST_POINTS], sign[MOST_POINTS], direction[MOST_POINTS];
  for (size_t k = 0; k < s->count; k++) sign[k] = s->peak;
  slopes_of(s, clock, analysis->fits[analysis->best].predicted, direction);
  open_panel(figure, s, PSC_LOG_X | PSC_LOG_Y,
             s->peak > 0 ? "drawdown, derivative (m)" : "rise, derivative (m)");

  gather(s, observed, values);
  plot_positive(figure, s, (psc_curve){PSC_DOTS, "readings", PSC_BLACK, .y = values}, sign);
  slopes_of(s, clock, observed, values);
  plot_positive(figure, s, (psc_curve){PSC_TRIANGLES, "derivative", PSC_BLACK, .y = values},
                direction);

  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = fit_in_turn(analysis, k);
    if (!fit) continue;
    char label[48];
    snprintf(label, sizeof label, ".%s, derivative", psc_aquifer_names[fit->kind]);
    gather(s, fit->predicted, values);
    plot_positive(figure, s,
                  (psc_curve){PSC_LINE, psc_aquifer_names[fit->kind], fit->kind, .y = values},
                  sign);
    slopes_of(s, clock, fit->predicted, values);
    plot_positive(figure, s, (psc_curve){PSC_DASHES, label, fit->kind, .y = values}, direction);
  }
}

static void plot_semi_log(psc_figure *figure, const series *s) {
  const psc_analysis *analysis = figure->report->spec->uniform;
  const psc_readings *readings = &figure->report->spec->problem->readings;
  double x[MOST_POINTS], y[MOST_POINTS];
  gather(s, readings->time, x);
  gather(s, readings->observed, y);
  open_panel(figure, s, PSC_LOG_X, "drawdown (m)");
  psc_plot(figure, (psc_curve){PSC_DOTS, "readings", PSC_BLACK, s->count, x, y, NULL, NULL});

  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = fit_in_turn(analysis, k);
    if (!fit) continue;
    gather(s, fit->predicted, y);
    psc_plot(figure, (psc_curve){PSC_LINE, psc_aquifer_names[fit->kind], fit->kind, s->count, x, y,
                                 NULL, NULL});
  }
}

static void put_table(const psc_report *report) {
  const psc_analysis *analysis = report->spec->uniform;
  FILE *page = report->page;
  psc_put_html_warnings(page, analysis->warning);
  fputs("<h2 id=\"uniform\">The uniform analysis</h2>\n<p>Each kind of aquifer, with one T and one "
        "S throughout, weighed by its evidence. The star marks the kind of the study.</p>\n<pre>",
        page);
  psc_put_html(page, analysis->text);
  psc_put_html(page, analysis->fits[analysis->best].verdict);
  fputs("</pre>\n", page);
}

psc_status psc_show_uniform(psc_report *report) {
  const psc_problem *problem = report->spec->problem;
  series *chosen;
  size_t count;
  double *clock;
  put_table(report);
  PSC_NEW(report->scope, chosen, MOST_SERIES);
  PSC_TRY(psc_reading_clock(report->scope, problem, &clock));
  PSC_TRY(choose_series(report->scope, problem, clock, chosen, &count));
  if (count == 0) return PSC_OK;

  const size_t columns = count > 4 ? 3 : 2;
  const double aspect = count > 4 ? 0.9 : 0.7;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "derivatives", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) plot_log_log(&figure, &chosen[k], clock);
  PSC_TRY(psc_figure_finish(
      &figure, "Drawdown and its derivative",
      "Lines are the uniform fits, and dashes their derivatives by ln t. A level derivative is "
      "radial flow. One that falls for good is leakage or a river, a dip is delayed storage, and a "
      "doubling is a barrier. After a change of rate, t counts from there in the derivative."));

  PSC_TRY(psc_figure_start(report, "semilog", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) plot_semi_log(&figure, &chosen[k]);
  return psc_figure_finish(&figure, "Drawdown against log time",
                           "Radial flow is a straight line that rises by 0.183 Q / T a decade. Of "
                           "many series, nine are drawn, from the largest drawdown down.");
}
