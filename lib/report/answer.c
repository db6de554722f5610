/* What a study found, and whether it can be trusted. */
#include "parts.h"

#include <permscope/study/steps.h>

#include <math.h>
#include <string.h>

/* Below this probability, the page says that the model it names has rivals. */
static const double NEARLY_CERTAIN = 0.9;

static const struct {
  const char *style, *word, *meaning, *next;
} VERDICTS[PSC_COLOURS] = {
    [PSC_GREEN] = {"verdict good", "Green",
                   "The model fits the readings, and the analysis gives no reason for doubt.",
                   "Quote each value with its interval, and heed any warning below."},
    [PSC_AMBER] = {"verdict open", "Amber", "The results may be right, but they are in doubt:",
                   "Settle each doubt and run the study again, or state it wherever the results "
                   "are used."},
    [PSC_RED] = {"verdict", "Red", "Do not use these results, for these reasons:",
                 "Make the changes named above, and run the study again."}};

static psc_shown_unit unit_of_row(const psc_report *report, size_t row) {
  const psc_results *results = &report->spec->summary->results;
  return psc_unit_for(&report->units, results->quantity[row], results->unit[row]);
}

static bool is_direction(const psc_results *results, size_t row) {
  return strcmp(results->quantity[row], psc_unknown_table[PSC_BOUNDARY_DIRECTION].quantity) == 0;
}

/* A boundary's labels say what it is, so its place is the well from which it is seen, if that
 * is in doubt. */
static const char *place_of_row(const psc_report *report, size_t row) {
  const psc_results *results = &report->spec->summary->results;
  const psc_problem *problem = report->spec->problem;
  const char *distance = psc_unknown_table[PSC_LOG_BARRIER_DISTANCE].quantity;
  const bool of_boundary =
      is_direction(results, row) || strcmp(results->quantity[row], distance) == 0;
  if (!of_boundary) return results->where[row];
  if (!problem || !psc_pumps_several_wells(problem)) return "";
  const char *from =
      psc_format(report->scope, "from %s", problem->well_names[problem->pumping.well[0]]);
  return from ? from : "";
}

/* A direction whose interval is wider than half a turn says nothing. */
static bool is_shown(const psc_results *results, size_t row) {
  if (is_direction(results, row)) return results->upper[row] - results->lower[row] <= M_PI;
  return !psc_is_step_row(results, row);
}

static const char BEARING[] = "° clockwise from north (y)";

static psc_number_text bearing_of(double angle) {
  psc_number_text bearing;
  snprintf(bearing.text, sizeof bearing.text, "%ld",
           (lround(90 - angle * 180 / M_PI) % 360 + 360) % 360);
  return bearing;
}

static psc_estimate_text bearings_of(const psc_results *results, size_t row) {
  return (psc_estimate_text){bearing_of(results->median[row]), bearing_of(results->upper[row]),
                             bearing_of(results->lower[row])};
}

static void put_rivals(FILE *stream, const psc_summary *summary) {
  const double likeliest = psc_largest(PSC_CANDIDATES, summary->candidates);
  if (likeliest > 0 && likeliest < NEARLY_CERTAIN)
    fprintf(
        stream,
        " No candidate model is more than %.0f %% probable, so the intervals allow for several.",
        ceil(100 * likeliest));
}

/* The first row is the transmissivity. */
static void put_headline(const psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_results *results = &summary->results;
  if (results->count == 0) return;
  const psc_shown_unit unit = unit_of_row(report, 0);
  const psc_estimate_text value =
      psc_estimate_in(results->median[0], results->lower[0], results->upper[0], unit);
  FILE *page = report->page;
  fprintf(page, "<p id=\"answer\"><strong>%s is %s ",
          psc_report_varies(report, PSC_LOG_KAPPA) ? "The regional transmissivity"
                                                   : "Transmissivity",
          value.centre.text);
  psc_put_html(page, unit.name);
  fprintf(page, " (95 %%: %s to %s).</strong> %s ", value.lower.text, value.upper.text,
          summary->colour == PSC_GREEN ? "The readings match" : "The model is");
  psc_put_html(page, summary->model);
  fputc('.', page);
  put_rivals(page, summary);
  fputs("</p>\n", page);
}

static void put_verdict(const psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_colour colour = summary->colour;
  FILE *page = report->page;
  fprintf(page, "<div class=\"%s\">", VERDICTS[colour].style);
  put_headline(report);
  fprintf(page, "<p><strong>%s.</strong> %s</p>\n", VERDICTS[colour].word,
          VERDICTS[colour].meaning);
  if (*summary->doubts) psc_put_html_lines(page, summary->doubts);
  fprintf(page, "<p><strong>What to do next.</strong> %s</p></div>\n", VERDICTS[colour].next);
}

static void put_value(const psc_report *report, size_t row) {
  const psc_results *results = &report->spec->summary->results;
  FILE *page = report->page;
  if (is_direction(results, row)) {
    const psc_estimate_text value = bearings_of(results, row);
    fprintf(page, "<td class=\"number\">%s</td><td class=\"number\">%s to %s</td><td>%s</td>",
            value.centre.text, value.lower.text, value.upper.text, BEARING);
    return;
  }
  const psc_shown_unit unit = unit_of_row(report, row);
  psc_put_estimate(page, results->median[row], results->lower[row], results->upper[row], unit);
  psc_put_cell(page, unit.name);
}

static void put_results(const psc_report *report, const char *remarks) {
  const psc_results *results = &report->spec->summary->results;
  FILE *page = report->page;
  bool placed = false;
  for (size_t row = 0; row < results->count; row++)
    placed |= *place_of_row(report, row) && is_shown(results, row);
  fprintf(page,
          "<table id=\"results\"><thead><tr><th>Quantity</th>%s<th class=\"number\">Median</th>"
          "<th class=\"number\">95 %% interval</th><th>Unit</th></tr></thead>\n",
          placed ? "<th>Where</th>" : "");
  for (size_t row = 0; row < results->count; row++) {
    if (!is_shown(results, row)) continue;
    fputs("<tr>", page);
    psc_put_cell(page, results->label[row]);
    if (placed) psc_put_cell(page, place_of_row(report, row));
    put_value(report, row);
    fputs("</tr>\n", page);
  }
  fputs("</table>\n", page);
  psc_put_html_paragraphs(page, remarks);
  fputs("<p class=\"note\">Given the model and the readings, each value lies in its "
        "interval with a probability of 95 %. The values describe the ground that the test "
        "reached.</p>\n",
        page);
}

static psc_status put_findings(const psc_report *report) {
  psc_text findings = {.scope = report->scope};
  PSC_TRY(psc_summary_tell(report->spec->summary, report->spec->truth, &findings));
  psc_put_html_lines(report->page, findings.text);
  return PSC_OK;
}

static psc_status put_boundary_warning(const psc_report *report) {
  const psc_parameters means = psc_summary_means(report->spec->summary);
  const char *warning;
  PSC_TRY(psc_boundary_warning(report->scope, report->spec->problem, &means, &warning));
  if (!warning) return PSC_OK;
  PSC_NEED(warning = psc_format(report->scope, "Warning: %s.", warning));
  psc_put_html_warnings(report->page, warning);
  return PSC_OK;
}

static void write_row(FILE *stream, const psc_report *report, size_t row) {
  const psc_results *results = &report->spec->summary->results;
  const char *place = place_of_row(report, row);
  const psc_shown_unit unit = unit_of_row(report, row);
  psc_estimate_text value;
  fprintf(stream, "%s%s%s: ", results->label[row], *place ? ", " : "", place);
  if (is_direction(results, row)) {
    value = bearings_of(results, row);
    fprintf(stream, "%s%s", value.centre.text, BEARING);
  } else {
    value = psc_estimate_in(results->median[row], results->lower[row], results->upper[row], unit);
    fprintf(stream, "%s%s%s", value.centre.text, *unit.name ? " " : "", unit.name);
  }
  if (psc_was_given(results->median[row], results->lower[row], results->upper[row]))
    fputs(" (given)\n", stream);
  else
    fprintf(stream, " (95 %%: %s to %s)\n", value.lower.text, value.upper.text);
}

/* The results and the verdict in plain text, for the end of a study's run. */
static psc_status write_answer(const psc_report *report, const char *remarks) {
  const psc_summary *summary = report->spec->summary;
  const psc_results *results = &summary->results;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(report->scope, report->spec->answer, &file));
  for (size_t row = 0; row < results->count; row++)
    if (is_shown(results, row)) write_row(file->stream, report, row);
  fprintf(file->stream, "%sThe model is %s.", remarks, summary->model);
  put_rivals(file->stream, summary);
  fprintf(file->stream, "\n%s. %s\n%s", VERDICTS[summary->colour].word,
          VERDICTS[summary->colour].meaning, summary->doubts);
  return psc_text_file_commit(file);
}

/* A study of heads has no table of results: its answer is the field, and the findings. */
psc_status psc_show_answer(psc_report *report) {
  put_verdict(report);
  if (report->spec->warnings) PSC_TRY(psc_show_warnings(report));
  if (report->spec->problem) PSC_TRY(put_boundary_warning(report));
  if (report->spec->summary->results.count == 0) return put_findings(report);

  const char *remarks;
  PSC_TRY(psc_remark_on_results(report, &remarks));
  put_results(report, remarks);
  return report->spec->answer ? write_answer(report, remarks) : PSC_OK;
}

psc_status psc_show_sampling(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  psc_put_html_paragraphs(report->page, summary->verdict);
  psc_put_html_paragraphs(report->page, summary->fit.verdict);
  return summary->results.count > 0 ? put_findings(report) : PSC_OK;
}
