/* The signals that move the water besides the pumping: each record, the background that was fitted
 * to it, and what is left. */
#include "figure.h"

#include <permscope/errors.h>

enum { MOST_RECORDS = 8 };

/* The readings were corrected before the aquifer was fitted, and that fit adds a little. */
static psc_status find_left(const psc_report *report, double **left) {
  const psc_report_spec *spec = report->spec;
  psc_parameters at = spec->summary ? psc_summary_means(spec->summary) : (psc_parameters){0};
  for (size_t u = 0; !spec->summary && u < PSC_UNKNOWNS; u++)
    at.values[u] = spec->uniform->fits[spec->uniform->best].scalar_priors[u].start;
  psc_likelihood likelihood;
  PSC_NEW(report->scope, *left, spec->problem->readings.count);
  PSC_TRY(psc_likelihood_new(report->scope, spec->problem, &likelihood));
  (void)psc_misfit(&likelihood, &at, report->fitted, NULL, NULL);
  psc_background_left(&likelihood, NULL, *left, NULL);
  return PSC_OK;
}

psc_status psc_take_off_background(psc_report *report) {
  const psc_readings *readings = &report->spec->problem->readings;
  double *left, *observed;
  if (!readings->background.loads || !report->observed || !report->fitted) return PSC_OK;
  PSC_TRY(find_left(report, &left));
  PSC_NEW(report->scope, observed, readings->count);
  for (size_t r = 0; r < readings->count; r++) observed[r] = report->observed[r] - left[r];
  report->observed = observed;
  report->left = left;
  return PSC_OK;
}

static void put_signals(FILE *page, const psc_background *background) {
  static const char *const WORDS[PSC_SIGNALS] = {[PSC_BAROMETER] = "the pressure of the air",
                                                 [PSC_TIDE] = "tides",
                                                 [PSC_DAILY] =
                                                     "a daily cycle, as of a neighbour's pump",
                                                 [PSC_TREND] = "a trend"};
  for (size_t found = 2; found-- > 0;) {
    size_t count = 0;
    for (psc_signal s = 0; s < PSC_SIGNALS; s++)
      if (background->probability[s] > 0 && psc_signal_is_claimed(background, s) == (found == 1))
        fprintf(page, "%s%s",
                count++ ? "; "
                : found ? "<p>Besides the pumping, the water responds to: "
                        : "<p>Looked for, and not clearly found: ",
                WORDS[s]);
    if (count > 0) fputs(".</p>\n", page);
  }
}

static size_t end_of_record(const psc_whole_records *records, size_t first) {
  size_t end = first + 1;
  while (end < records->count && records->point[end] == records->point[first] &&
         records->test[end] == records->test[first])
    end++;
  return end;
}

static psc_status plot_record(psc_figure *figure, const double *background, size_t first) {
  const psc_report *report = figure->report;
  const psc_problem *problem = report->spec->problem;
  const psc_whole_records *records = &problem->readings.background.records;
  const size_t count = end_of_record(records, first) - first;
  const double *time = records->time + first, *measured = records->drawdown + first;
  const bool several = problem->test_count > 1;
  double *left;
  PSC_NEW(figure->scope, left, count);
  for (size_t k = 0; k < count; k++) left[k] = measured[k] - background[first + k];

  const psc_curve curves[] = {
      {PSC_THIN_LINE, "as measured", PSC_GREY, count, time, measured, NULL, NULL},
      {PSC_LINE, "fitted background", PSC_RUST, count, time, background + first, NULL, NULL},
      {PSC_THIN_LINE, "corrected", PSC_BLUE, count, time, left, NULL, NULL}};
  for (size_t k = 0; k < PSC_COUNT(curves); k++) {
    psc_panel(figure, PSC_DOWNWARD, "time", "drawdown", "Well %s%s%s: %s",
              problem->well_names[records->point[first]], several ? " in test " : "",
              several ? problem->test_names[records->test[first]] : "",
              (const char *[]){"as measured", "background", "corrected"}[k]);
    psc_panel_units(figure, report->units.time, report->units.level);
    psc_plot(figure, curves[k]);
    if (k == 0) psc_plot(figure, curves[1]);
  }
  return PSC_OK;
}

psc_status psc_show_background(psc_report *report) {
  const psc_problem *problem = report->spec->problem;
  const psc_whole_records *records = &problem->readings.background.records;
  size_t count = 0;
  for (size_t k = 0; k < records->count && count < MOST_RECORDS; k = end_of_record(records, k))
    count++;
  if (count == 0) return PSC_OK;

  double *background;
  psc_figure figure;
  PSC_TRY(psc_records_background(report->scope, problem, report->left, &background));
  PSC_TRY(psc_figure_start(report, "background", 3 * count, 3, 0.62, &figure));
  psc_figure_limit(&figure, count, MOST_RECORDS, "records");
  for (size_t first = 0; count-- > 0; first = end_of_record(records, first))
    PSC_TRY(plot_record(&figure, background, first));
  PSC_TRY(psc_figure_finish(
      &figure, "The background",
      "Left, each record with the background that was fitted to it. Middle, that background "
      "magnified. Right, the record without it, which the aquifer must explain. It should be level "
      "before the pump starts."));
  if (problem->readings.background.probability)
    put_signals(report->page, &problem->readings.background);
  return PSC_OK;
}
