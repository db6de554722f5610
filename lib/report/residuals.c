/* The readings less their predictions. */
#include "figure.h"

#include <math.h>

enum { MOST_DOTS = 5000 };

typedef enum { FITTED, PUMPED, HELD_OUT, ROLES } role;

static role role_of(const psc_report *report, const psc_readings *readings, size_t r) {
  const psc_problem *problem = report->spec->problem;
  if (!readings->use[r]) return HELD_OUT;
  return problem && report->pumped &&
                 psc_is_pumped(problem, problem->readings.test[r], problem->readings.point[r])
             ? PUMPED
             : FITTED;
}

/* Of very many readings, an even selection. */
static void plot_by_role(psc_figure *figure, const psc_readings *readings, const double *x,
                         const double *y) {
  static const char *const NAMES[ROLES] = {"fitted", "fitted, in a pumped well", "held out"};
  static const size_t COLOURS[ROLES] = {PSC_BLUE, PSC_GREY, PSC_RUST};
  for (role shown = 0; shown < ROLES; shown++) {
    double xs[MOST_DOTS], ys[MOST_DOTS];
    size_t count = 0;
    for (size_t r = 0; r < readings->count; r += 1 + readings->count / MOST_DOTS) {
      if (role_of(figure->report, readings, r) != shown) continue;
      xs[count] = x[r];
      ys[count++] = y[r];
    }
    psc_plot(figure,
             (psc_curve){PSC_DOTS, NAMES[shown], COLOURS[shown], count, xs, ys, NULL, NULL});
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
  const double *predicted = report->fitted;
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
        (report->observed[r] - predicted[r]) / (in_sigmas ? readings->sigma[r] * scale : 1);
  const double reach = fmax(in_sigmas ? 4 : 0, psc_largest(readings->count, residuals));

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "residuals", timed ? 3 : 2, 3, timed ? 0.8 : 0.6, &figure));
  psc_panel(&figure, 0, pumped ? "predicted drawdown" : "predicted head", label,
            "Against the prediction");
  psc_panel_units(&figure, level, unit);
  plot_by_role(&figure, readings, predicted, residuals);
  if (timed) {
    psc_panel(&figure, pumped ? PSC_LOG_X : 0, "time", label, "Against time");
    psc_panel_units(&figure, report->units.time, unit);
    plot_by_role(&figure, readings, readings->time, residuals);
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
                  "patterns, and for rates that are a little off; the verdict on the fit says "
                  "whether they are too large.");
}
