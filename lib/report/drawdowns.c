/* Each test's readings, with the posterior's prediction of them. */
#include "figure.h"

#include <permscope/study/periods.h>

enum { MOST_PANELS = 12, MOST_WELLS = 16 };

/* Some curves of one test. Where there is room, its pumped wells stand apart from the others,
 * whose drawdowns are far smaller. */
typedef struct {
  size_t test, first, end;
  bool pumped, observed;
} panel;

static size_t first_reading(const psc_curves *curves, size_t curve) {
  return curves->order[curves->starts[curve]];
}

static bool is_pumped(const psc_problem *problem, const psc_curves *curves, size_t curve) {
  const size_t r = first_reading(curves, curve);
  return psc_is_pumped(problem, problem->readings.test[r], problem->readings.point[r]);
}

static size_t list_panels(const psc_problem *problem, const psc_curves *curves,
                          panel panels[MOST_PANELS]) {
  const size_t *tests = problem->readings.test;
  size_t count = 0;
  for (size_t first = 0, end = 0; first < curves->count && count < MOST_PANELS; first = end) {
    panel p = {tests[first_reading(curves, first)], .first = first};
    for (; end < curves->count && tests[first_reading(curves, end)] == p.test; end++)
      *(is_pumped(problem, curves, end) ? &p.pumped : &p.observed) = true;
    p.end = end;
    if (p.pumped && p.observed && 2 * problem->test_count <= MOST_PANELS) {
      panels[count++] = (panel){p.test, first, end, true, false};
      p.pumped = false;
    }
    panels[count++] = p;
  }
  return count;
}

static psc_status plot_well(psc_figure *figure, const psc_curves *curves, size_t curve) {
  enum { TIME, MEAN, LOWER, UPPER, READ, COLUMNS };
  const psc_report *report = figure->report;
  const psc_problem *problem = report->spec->problem;
  const psc_summary *summary = report->spec->summary;
  const double *sources[] = {problem->readings.time, report->fitted,
                             psc_summary_of(summary, PSC_REPLICATED, PSC_LOWER),
                             psc_summary_of(summary, PSC_REPLICATED, PSC_UPPER), report->observed};
  const size_t *order = curves->order + curves->starts[curve],
               well = problem->readings.point[*order],
               count = curves->starts[curve + 1] - curves->starts[curve];
  double *of[COLUMNS];
  for (size_t c = 0; c < COLUMNS; c++) {
    PSC_NEW(figure->scope, of[c], count);
    for (size_t k = 0; sources[c] && k < count; k++) of[c][k] = sources[c][order[k]];
  }
  char band[160], data[160], mean[160];
  snprintf(band, sizeof band, ".%s, 95 %% prediction", problem->well_names[well]);
  snprintf(data, sizeof data, ".%s, data", problem->well_names[well]);
  snprintf(mean, sizeof mean, "well %s", problem->well_names[well]);
  psc_plot(figure,
           (psc_curve){PSC_FAINT_BAND, band, well, count, of[TIME], NULL, of[LOWER], of[UPPER]});
  psc_plot(figure, (psc_curve){PSC_LINE, mean, well, count, of[TIME], of[MEAN], NULL, NULL});
  if (report->observed)
    psc_plot(figure, (psc_curve){PSC_DOTS, data, well, count, of[TIME], of[READ], NULL, NULL});
  return PSC_OK;
}

/* On a logarithmic axis, all that follows a change of rate would collapse into a streak. */
static psc_status plot_panel(psc_figure *figure, const psc_curves *curves, const panel *p) {
  const psc_report *report = figure->report;
  const psc_problem *problem = report->spec->problem;
  const psc_readings *readings = &problem->readings;
  psc_periods periods;
  bool fitted = false, changes = false;
  PSC_TRY(psc_periods_of(figure->scope, problem, p->test, &periods));
  for (size_t k = curves->starts[p->first]; k < curves->starts[p->end]; k++) {
    fitted |= readings->use[curves->order[k]] != 0;
    changes |= psc_period_at(&periods, readings->time[curves->order[k]]) > 0;
  }
  psc_panel(figure, changes ? 0 : PSC_LOG_X, "time", "drawdown", "Test %s%s",
            problem->test_names[p->test], fitted ? "" : " (held out)");
  psc_panel_units(figure, report->units.time, report->units.level);
  for (size_t c = p->first, wells = 0; c < p->end && wells < MOST_WELLS; c++) {
    if (!(is_pumped(problem, curves, c) ? p->pumped : p->observed)) continue;
    PSC_TRY(plot_well(figure, curves, c));
    psc_figure_limit(figure, ++wells, MOST_WELLS, "wells of each test");
  }
  return PSC_OK;
}

psc_status psc_show_drawdowns(psc_report *report) {
  psc_curves curves;
  panel panels[MOST_PANELS];
  PSC_TRY(psc_curves_new(report->scope, &report->spec->problem->readings, &curves));
  const size_t count = list_panels(report->spec->problem, &curves, panels);
  if (count == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "drawdowns", count,
                           count == 1  ? 1
                           : count > 8 ? 3
                                       : 2,
                           count > 8 ? 0.85 : 0.62, &figure));
  for (size_t k = 0; k < count; k++) PSC_TRY(plot_panel(&figure, &curves, &panels[k]));
  psc_figure_limit(&figure, count, MOST_PANELS, "tests");
  return psc_figure_finish(
      &figure, "Drawdowns",
      "Dots are readings, lines the posterior mean, and bands its 95 % prediction interval.");
}
