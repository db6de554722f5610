/* The readings against their predictions: drawdown curves and residuals. */
#include "figure.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { MOST_TESTS = 12, MOST_WELLS = 16, MOST_DOTS = 5000 };

static const double *statistic(const psc_report *report, psc_series series, psc_statistic which) {
  return psc_summary_of(report->spec->summary, series, which);
}

/* Returns whether the well was read in the test. `columns` is work space for five arrays. */
static bool plot_well(psc_figure *figure, const psc_sort_item *by_time, size_t test, size_t well,
                      double *columns) {
  const psc_report *report = figure->report;
  const psc_problem *problem = report->spec->problem;
  const psc_readings *readings = &problem->readings;
  const double *observed = report->spec->summary->sampled.readings.observed;
  const double *sources[] = {readings->time, statistic(report, PSC_PREDICTED, PSC_MEAN),
                             statistic(report, PSC_REPLICATED, PSC_LOWER),
                             statistic(report, PSC_REPLICATED, PSC_UPPER), observed};
  const size_t n = readings->count, colour = well;
  size_t count = 0;
  for (size_t k = 0; k < n; k++) {
    const size_t r = by_time[k].index;
    if (readings->test[r] != test || readings->point[r] != well || readings->time[r] == 0) continue;
    for (size_t c = 0; c < 5; c++) columns[c * n + count] = sources[c] ? sources[c][r] : 0;
    count++;
  }
  char band[160], data[160], mean[160];
  snprintf(band, sizeof band, ".%s, 95 %% prediction", problem->well_names[well]);
  snprintf(data, sizeof data, ".%s, data", problem->well_names[well]);
  snprintf(mean, sizeof mean, "well %s", problem->well_names[well]);
  psc_plot(figure, (psc_curve){PSC_FAINT_BAND, band, colour, count, columns, NULL, columns + 2 * n,
                               columns + 3 * n});
  psc_plot(figure, (psc_curve){PSC_LINE, mean, colour, count, columns, columns + n, NULL, NULL});
  if (observed)
    psc_plot(figure,
             (psc_curve){PSC_DOTS, data, colour, count, columns, columns + 4 * n, NULL, NULL});
  return count > 0;
}

psc_status psc_show_drawdowns(psc_report *report) {
  const psc_problem *problem = report->spec->problem;
  const psc_readings *readings = &problem->readings;
  psc_sort_item *by_time;
  double *columns;
  size_t(*tally)[2], tests = 0; /* by test: readings held out, and fitted */
  PSC_NEW(report->scope, by_time, 2 * readings->count);
  PSC_NEW(report->scope, columns, 5 * readings->count);
  PSC_NEW(report->scope, tally, problem->test_count);
  psc_sort(readings->count, readings->time, by_time);
  for (size_t r = 0; r < readings->count; r++)
    tally[readings->test[r]][readings->use[r]] += readings->time[r] > 0;
  for (size_t test = 0; test < problem->test_count; test++)
    tests += tally[test][0] + tally[test][1] > 0;
  if (tests == 0) return PSC_OK;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "drawdowns", psc_min(tests, MOST_TESTS), 2, 0.65, &figure));
  for (size_t test = 0, shown = 0; test < problem->test_count && shown < MOST_TESTS; test++) {
    if (tally[test][0] + tally[test][1] == 0) continue;
    shown++;
    psc_panel(&figure, PSC_LOG_X, "time (s)", "drawdown (m)", "Test %s%s",
              problem->test_names[test], tally[test][1] ? "" : " (held out)");
    for (size_t well = 0, wells = 0; well < problem->point_count && wells < MOST_WELLS; well++)
      wells += plot_well(&figure, by_time, test, well, columns);
  }
  return psc_figure_finish(
      &figure, "Drawdowns",
      "Dots are readings, lines the posterior mean, and bands its 95 % prediction "
      "interval. At most 12 tests of 16 wells are drawn; summary.nc has them all.");
}

/* The fitted readings, then those held out; of very many, an even selection. */
static void plot_by_use(psc_figure *figure, const psc_readings *readings, const double *x,
                        const double *y) {
  for (size_t use = 2; use-- > 0;) {
    double xs[MOST_DOTS], ys[MOST_DOTS];
    size_t count = 0;
    for (size_t r = 0; r < readings->count; r += 1 + readings->count / MOST_DOTS) {
      if (readings->use[r] != use) continue;
      xs[count] = x[r];
      ys[count++] = y[r];
    }
    psc_plot(figure, (psc_curve){PSC_DOTS, use ? "fitted" : "held out", 1 - use, count, xs, ys,
                                 NULL, NULL});
  }
}

static void plot_normal(psc_figure *figure, double reach) {
  double x[101], density[101];
  for (size_t k = 0; k < PSC_COUNT(x); k++) {
    x[k] = reach * ((double)k / 50 - 1);
    density[k] = exp(-x[k] * x[k] / 2) / sqrt(2 * M_PI);
  }
  psc_plot(figure,
           (psc_curve){PSC_LINE, "normal", PSC_BLACK, PSC_COUNT(x), x, density, NULL, NULL});
}

/* Correlated errors have no one sigma to measure a residual by. */
psc_status psc_show_residuals(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_readings *readings = &summary->sampled.readings;
  const psc_design *design = &summary->sampled.design;
  const double *predicted = statistic(report, PSC_PREDICTED, PSC_MEAN);
  const bool in_sigmas = design->errors == PSC_INDEPENDENT, pumped = report->pumped;
  const bool timed =
      design->clock && !design->steady && psc_largest(readings->count, readings->time) > 0;
  const char *label = in_sigmas ? "residual / sigma" : "residual";
  const psc_shown_unit level = report->units.level, unit = in_sigmas ? PSC_NO_UNIT : level;

  double *residuals;
  const double scale = psc_noise_scale(summary);
  PSC_NEW(report->scope, residuals, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    residuals[r] =
        (readings->observed[r] - predicted[r]) / (in_sigmas ? readings->sigma[r] * scale : 1);
  const double reach = fmax(in_sigmas ? 4 : 0, psc_largest(readings->count, residuals));

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "residuals", timed ? 3 : 2, 3, timed ? 0.8 : 0.6, &figure));
  psc_panel(&figure, 0, pumped ? "predicted drawdown" : "predicted head", label,
            "Against the prediction");
  psc_panel_units(&figure, level, unit);
  plot_by_use(&figure, readings, predicted, residuals);
  if (timed) {
    psc_panel(&figure, pumped ? PSC_LOG_X : 0, "time", label, "Against time");
    psc_panel_units(&figure, report->units.time, unit);
    plot_by_use(&figure, readings, readings->time, residuals);
  }
  psc_panel(&figure, 0, label, "density", "All readings");
  psc_panel_units(&figure, unit, PSC_NO_UNIT);
  psc_plot_histogram(&figure, readings->count, residuals, -reach, reach);
  if (in_sigmas) plot_normal(&figure, reach);

  return psc_figure_finish(
      &figure, "Residuals",
      in_sigmas ? "Measured less the posterior mean prediction. A pattern means that the errors "
                  "are not independent, and the intervals are then too narrow."
                : "Measured less the posterior mean prediction. The intervals allow for slow "
                  "patterns; the verdict on the fit says whether they are too large.");
}
