/* The plots by which hydrogeologists tell the kinds of aquifer apart (Renard, Glenz and Mejias,
 * 2009), for the periods of pumping. */
#include "series.h"

#include <permscope/statistics/derivative.h>

#include <math.h>

enum { MOST_SERIES = 9, MOST_FITS = 4 };
/* A less probable candidate is left out, unless it is Theis's, which all readers know. */
static const double WORTH_DRAWING = 0.05;

typedef struct {
  psc_candidate_word name;
  const double *predicted;
} fit;

/* The study's own comes first. Uniform fits are no rivals of a field. */
static size_t list_fits(const psc_report *report, fit fits[MOST_FITS]) {
  const psc_analysis *analysis = report->spec->uniform;
  fits[0] = (fit){{"fit"}, report->fitted};
  if (!analysis || psc_report_varies(report, PSC_LOG_KAPPA)) return 1;

  size_t count = 0;
  for (size_t turn = 0; turn < analysis->count && count < MOST_FITS; turn++) {
    const psc_uniform_fit *one =
        &analysis->fits[turn == 0 ? analysis->best : turn - (turn <= analysis->best)];
    const bool theis = one->kind == PSC_CONFINED && one->setting == PSC_UNBOUNDED;
    if (turn == 0 || theis || one->probability >= WORTH_DRAWING)
      fits[count++] = (fit){psc_candidate_label(psc_fit_candidate(one)), one->predicted};
  }
  return count;
}

static void times_of(const psc_report *report, const psc_drawn_series *s, double *times) {
  psc_gather(s, report->spec->problem->readings.time, times);
  for (size_t k = 0; k < s->count; k++) times[k] -= s->periods.items->start;
}

/* The derivative by superposed time (Bourdet, Ayoub and Pirard, 1989), at the last rate. In radial
 * flow it is Q / (4 pi T) whatever the rates before. */
static void derive(const psc_report *report, const psc_drawn_series *s, const double *by_reading,
                   double *slopes) {
  double times[PSC_MOST_POINTS], clock[PSC_MOST_POINTS], values[PSC_MOST_POINTS],
      superposed[PSC_MOST_POINTS], paces[PSC_MOST_POINTS];
  psc_gather(s, report->spec->problem->readings.time, times);
  psc_gather(s, by_reading, values);
  const double rate = s->periods.items[psc_period_at(&s->periods, times[s->count - 1])].rate;
  for (size_t first = 0, end = 0; first < s->count; first = end) {
    const size_t period = psc_period_at(&s->periods, times[first]);
    for (; end < s->count && psc_period_at(&s->periods, times[end]) == period; end++) {
      clock[end] = log(times[end] - s->periods.items[period].start);
      superposed[end] = psc_superposed(&s->periods, period + 1, times[end]) / rate;
    }
    psc_log_derivative(end - first, clock + first, values + first, PSC_WINDOW, slopes + first);
    psc_log_derivative(end - first, clock + first, superposed + first, PSC_WINDOW, paces + first);
  }
  for (size_t k = 0; k < s->count; k++) slopes[k] /= paces[k];
}

static void plot_log_log(psc_figure *figure, const psc_drawn_series *s, const fit *fits,
                         size_t count) {
  const psc_report *report = figure->report;
  double x[PSC_MOST_POINTS], y[PSC_MOST_POINTS];
  times_of(report, s, x);
  psc_series_panel(figure, s, PSC_LOG_X | PSC_LOG_Y, "time",
                   s->peak > 0 ? "drawdown, derivative" : "rise, derivative");
  psc_gather(s, report->observed, y);
  psc_plot_positive(figure, s, (psc_curve){PSC_DOTS, "readings", PSC_BLACK, .x = x, y}, s->peak);
  derive(report, s, report->observed, y);
  psc_plot_positive(figure, s, (psc_curve){PSC_TRIANGLES, "derivative", PSC_BLACK, .x = x, y},
                    s->peak);

  for (size_t k = count; k-- > 0;) {
    char label[64];
    snprintf(label, sizeof label, ".%s, derivative", fits[k].name.text);
    psc_gather(s, fits[k].predicted, y);
    psc_plot_positive(figure, s, (psc_curve){PSC_LINE, fits[k].name.text, k, .x = x, y}, s->peak);
    derive(report, s, fits[k].predicted, y);
    psc_plot_positive(figure, s, (psc_curve){PSC_DASHES, label, k, .x = x, y}, s->peak);
  }
}

static void plot_semi_log(psc_figure *figure, const psc_drawn_series *s, const fit *fits,
                          size_t count) {
  double x[PSC_MOST_POINTS], y[PSC_MOST_POINTS];
  times_of(figure->report, s, x);
  psc_gather(s, figure->report->observed, y);
  psc_series_panel(figure, s, PSC_LOG_X, "time", "drawdown");
  psc_plot(figure, (psc_curve){PSC_DOTS, "readings", PSC_BLACK, s->count, x, y, NULL, NULL});
  for (size_t k = count; k-- > 0;) {
    psc_gather(s, fits[k].predicted, y);
    psc_plot(figure, (psc_curve){PSC_LINE, fits[k].name.text, k, s->count, x, y, NULL, NULL});
  }
}

psc_status psc_show_diagnostics(psc_report *report) {
  psc_drawn_series *chosen;
  size_t count;
  PSC_TRY(psc_choose_series(report, PSC_WHILE_PUMPING, MOST_SERIES, &chosen, &count));
  if (count == 0) return PSC_OK;

  fit fits[MOST_FITS];
  const size_t fit_count = list_fits(report, fits), columns = count == 4 ? 2 : 3;
  const double aspect = count == 3 || count > 4 ? 0.9 : 0.7;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "derivatives", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) plot_log_log(&figure, &chosen[k], fits, fit_count);
  psc_figure_limit(&figure, count, MOST_SERIES, "series");
  PSC_TRY(psc_figure_finish(
      &figure, "Drawdown and its derivative, while pumping",
      "Lines are fits, and dashes their derivatives by the logarithm of time. A level derivative "
      "is radial flow. One that falls for good is leakage or a river, a dip is delayed storage, "
      "and a doubling is a barrier. The derivative allows for changes of rate."));

  PSC_TRY(psc_figure_start(report, "semilog", count, columns, aspect, &figure));
  for (size_t k = 0; k < count; k++) plot_semi_log(&figure, &chosen[k], fits, fit_count);
  psc_figure_limit(&figure, count, MOST_SERIES, "series");
  return psc_figure_finish(&figure, "Drawdown against log time, while pumping",
                           "Radial flow is a straight line that rises by 0.183 Q / T a decade "
                           "(Cooper and Jacob, 1946).");
}
