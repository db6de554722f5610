/* The pumped wells' performance: a table by step, and s / Q against Q. */
#include "figure.h"

#include <permscope/study/steps.h>

#include <math.h>

enum { MOST_TESTS = 4, MOST_STEPS = 32 };

static psc_shown_unit unit_of(const psc_report *report, size_t measure) {
  return psc_unit_for(&report->units, psc_step_headings[measure].quantity,
                      psc_step_headings[measure].unit);
}

static void put_table(const psc_report *report, const psc_steps *steps) {
  const psc_problem *problem = report->spec->problem;
  const psc_report_units *units = &report->units;
  FILE *page = report->page;
  size_t measures = 0;
  for (size_t k = 0; k < steps->count; k++) measures = psc_max(measures, steps->items[k].measures);
  fprintf(page,
          "<h3 id=\"performance\">The pumped well's "
          "performance</h3>\n<table><thead><tr>%s<th>Well</th>",
          problem->test_count > 1 ? "<th>Test</th>" : "");
  psc_put_heading(page, "Step", PSC_NO_UNIT);
  psc_put_heading(page, "Rate", units->rate);
  psc_put_heading(page, "Read at", units->time);
  for (size_t m = 0; m < measures; m++) {
    psc_put_heading(page, psc_step_headings[m].label, unit_of(report, m));
    psc_put_heading(page, "95 %", PSC_NO_UNIT);
  }
  fputs("</tr></thead>\n", page);

  for (const psc_step *step = steps->items; step < steps->items + steps->count; step++) {
    fputs("<tr>", page);
    if (problem->test_count > 1) psc_put_cell(page, problem->test_names[step->test]);
    psc_put_cell(page, problem->well_names[step->well]);
    psc_put_given(page, (double)step->number, PSC_NO_UNIT);
    psc_put_given(page, step->rate, units->rate);
    psc_put_given(page, problem->readings.time[step->reading], units->time);
    for (size_t m = 0; m < step->measures; m++)
      psc_put_estimate(page, step->of[m].median, step->of[m].lower, step->of[m].upper,
                       unit_of(report, m));
    fputs("</tr>\n", page);
  }
  fprintf(page,
          "</table>\n<p class=\"note\">The specific capacity is Q / s, from the fit at each "
          "step's last reading.%s</p>\n",
          measures > 1 ? " The drawdown is s = B Q + C Q² (Jacob, 1947), where C is the well loss "
                         "coefficient above, and the efficiency is B Q / s."
                       : "");
}

static void plot_test(psc_figure *figure, const psc_step *steps, size_t count) {
  enum { RATE, READ, MEDIAN, LOWER, UPPER, LINEAR, COLUMNS };
  const psc_report *report = figure->report;
  double of[COLUMNS][MOST_STEPS];
  count = psc_min(count, MOST_STEPS);
  for (size_t k = 0; k < count; k++) {
    const psc_step *step = &steps[k];
    of[RATE][k] = step->rate;
    of[READ][k] = report->observed[step->reading] / step->rate;
    of[MEDIAN][k] = 1 / step->of[PSC_SPECIFIC_CAPACITY].median;
    of[LOWER][k] = 1 / step->of[PSC_SPECIFIC_CAPACITY].upper;
    of[UPPER][k] = 1 / step->of[PSC_SPECIFIC_CAPACITY].lower;
    of[LINEAR][k] = step->measures > PSC_LINEAR_LOSS ? step->of[PSC_LINEAR_LOSS].median : NAN;
  }
  psc_panel(figure, PSC_FROM_ZERO, "rate Q", "s / Q", "Well %s",
            report->spec->problem->well_names[steps->well]);
  psc_panel_units(figure, report->units.rate, unit_of(report, PSC_LINEAR_LOSS));
  psc_plot(figure,
           (psc_curve){PSC_BAND, "95 % interval", 0, count, of[RATE], NULL, of[LOWER], of[UPPER]});
  psc_plot(figure, (psc_curve){PSC_LINE, "fit", 0, count, of[RATE], of[MEDIAN], NULL, NULL});
  psc_plot(figure, (psc_curve){PSC_DASHES, "B", PSC_RUST, count, of[RATE], of[LINEAR], NULL, NULL});
  psc_plot(figure,
           (psc_curve){PSC_MARKS, "readings", PSC_BLACK, count, of[RATE], of[READ], NULL, NULL});
}

psc_status psc_show_steps(psc_report *report) {
  psc_steps steps;
  PSC_TRY(psc_steps_of(report->scope, report->spec->chains, report->spec->problem, &steps));
  if (steps.count == 0) return PSC_OK;
  put_table(report, &steps);

  size_t firsts[MOST_TESTS], counts[MOST_TESTS], tests = 0;
  for (size_t first = 0, end = 0; first < steps.count && tests < MOST_TESTS; first = end) {
    while (end < steps.count && steps.items[end].test == steps.items[first].test) end++;
    firsts[tests] = first;
    counts[tests] = end - first;
    tests += end - first > 1;
  }
  if (tests == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "steps", tests, 2, 0.7, &figure));
  for (size_t k = 0; k < tests; k++) plot_test(&figure, steps.items + firsts[k], counts[k]);
  return psc_figure_finish(&figure, "The step test",
                           "Drawdown over rate at the end of each step. B grows a little from step "
                           "to step, as the cone spreads. The gap above it is the well loss, C Q.");
}
