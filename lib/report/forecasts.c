/* A plan's forecast, and the places for a new well. */
#include "figure.h"

#include <permscope/tables.h>

#include <math.h>
#include <string.h>

enum { MOST_SERIES = 12 };
/* Times go on a logarithmic axis if they span this factor. */
static const double WIDE = 30;

/* A warning may put words of its own before the line that it repeats. */
static bool repeats_a_line(const char *text, const char *warning) {
  const size_t whole = strlen(warning);
  for (const char *line = text; *line; line += *line == '\n') {
    const size_t length = strcspn(line, "\n");
    if (length > 0 && length <= whole && strncmp(warning + whole - length, line, length) == 0)
      return true;
    line += length;
  }
  return false;
}

/* The warnings repeat the study's doubts, which the page has shown already. */
static psc_status put_findings(const psc_report *report, const char *id, const char *heading,
                               const char *text, const char *warnings) {
  const psc_summary *summary = report->spec->summary;
  psc_text own = {.scope = report->scope};
  char *lines = psc_format(report->scope, "%s", warnings), *rest;
  PSC_NEED(lines);
  if (summary && *summary->doubts)
    PSC_TRY(psc_append(&own, "The doubts at the top of this page hold here too.\n"));
  for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
    if (!summary || !repeats_a_line(summary->doubts, line)) PSC_TRY(psc_append(&own, "%s\n", line));

  psc_put_part(report->page, id, heading);
  if (own.text) psc_put_html_warnings(report->page, own.text);
  psc_put_html_lines(report->page, text);
  return PSC_OK;
}

static bool binds(const psc_rate_bound *bound, size_t test) {
  return bound->rate && bound->rate[test] != 0;
}

static void put_rates(const psc_report *report, const psc_forecast *forecast) {
  static const char *const MEANINGS[] = {"Least rate that meets the targets",
                                         "Largest rate that keeps the limits"};
  const psc_rate_bound *bounds[] = {&forecast->least, &forecast->largest};
  const psc_shown_unit unit = report->units.rate;
  FILE *page = report->page;
  size_t rows = 0;
  for (size_t k = 0; k < 2 * forecast->site.test_count; k++) {
    const psc_rate_bound *bound = bounds[k % 2];
    const size_t test = k / 2;
    if (!binds(bound, test)) continue;
    if (rows++ == 0)
      fprintf(
          page,
          "<table id=\"safe-rates\"><thead><tr><th>Scenario</th><th></th><th class=\"number\">"
          "With %g %% confidence</th><th class=\"number\">Median</th><th class=\"number\">95 %% "
          "interval</th><th>Unit</th></tr></thead>\n",
          100 * forecast->confidence);
    fputs("<tr>", page);
    psc_put_cell(page, forecast->site.test_names[test]);
    psc_put_cell(page, MEANINGS[k % 2]);
    fprintf(page, "<td class=\"number chosen\">%s</td>",
            psc_significant(bound->rate[test] / unit.size, 3).text);
    if (bound->median && bound->lower[test] != 0 && bound->upper[test] != 0)
      psc_put_estimate(page, bound->median[test], bound->lower[test], bound->upper[test], unit);
    else
      fputs("<td></td><td></td>", page);
    psc_put_cell(page, unit.name);
    fputs("</tr>\n", page);
  }
  if (rows > 0) fputs("</table>\n", page);
}

static size_t end_of_depletion(const psc_depletion *rows, size_t first) {
  size_t end = first + 1;
  while (end < rows->count && rows->test[end] == rows->test[first] &&
         rows->river[end] == rows->river[first])
    end++;
  return end;
}

static psc_status show_depletion(psc_report *report, const psc_forecast *forecast) {
  const psc_depletion *rows = &forecast->depletion;
  size_t panels = 0;
  for (size_t k = 0; k < rows->count && panels < MOST_SERIES; k = end_of_depletion(rows, k))
    panels++;
  if (panels == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "depletion", panels, 2, 0.6, &figure));
  for (size_t k = 0; panels-- > 0; k = end_of_depletion(rows, k)) {
    const size_t count = end_of_depletion(rows, k) - k;
    const double *time = rows->time + k;
    char river[32] = "";
    if (rows->river[k] > 0) snprintf(river, sizeof river, ", river %zu", rows->river[k]);
    psc_panel(&figure, PSC_FROM_ZERO, "time", "rate", "Scenario %s%s",
              forecast->site.test_names[rows->test[k]], river);
    psc_panel_units(&figure, report->units.long_time, report->units.rate);
    psc_plot(&figure, (psc_curve){PSC_BAND, "95 % interval", 0, count, time, NULL, rows->lower + k,
                                  rows->upper + k});
    psc_plot(&figure,
             (psc_curve){PSC_LINE, "from the river", 0, count, time, rows->mean + k, NULL, NULL});
    psc_plot(&figure, (psc_curve){PSC_DASHES, "pumped", PSC_BLACK, count, time, rows->pumped + k,
                                  NULL, NULL});
  }
  return psc_figure_finish(&figure, "Stream depletion",
                           "The flow that the plan takes from the river, beside what it pumps.");
}

static void open_series(psc_figure *figure, const psc_problem *site, size_t reading,
                        unsigned flags) {
  const size_t point = site->readings.point[reading];
  const bool several = site->test_count > 1;
  if (site->test_count == 0)
    psc_panel(figure, flags, "time", "head", "x = %.8g, y = %.8g", site->x[point], site->y[point]);
  else
    psc_panel(figure, flags, "time", "drawdown", "Well %s%s%s", site->well_names[point],
              several ? " in " : "", several ? site->test_names[site->readings.test[reading]] : "");
  /* The figure's table counts in days. */
  psc_shown_unit time = figure->report->units.long_time;
  if (site->test_count > 0) time.size /= PSC_DAY;
  psc_panel_units(figure, time, figure->report->units.level);
}

static psc_status plot_series(psc_figure *figure, const size_t *readings, size_t count) {
  enum { TIME, MEAN, LOWER, UPPER, BOUND, COLUMNS };
  const psc_forecast *forecast = figure->report->spec->forecast;
  const psc_problem *site = &forecast->site;
  double *of[COLUMNS];
  for (size_t c = 0; c < COLUMNS; c++) PSC_NEW(figure->scope, of[c], count);
  for (size_t k = 0; k < count; k++) {
    of[TIME][k] = site->readings.time[readings[k]] / (site->test_count > 0 ? PSC_DAY : 1);
    of[MEAN][k] = forecast->mean[readings[k]];
    of[LOWER][k] = forecast->lower[readings[k]];
    of[UPPER][k] = forecast->upper[readings[k]];
  }

  const double first = of[TIME][0], last = of[TIME][count - 1];
  const bool wide = first > 0 && last > WIDE * first;
  open_series(figure, site, *readings, wide ? PSC_LOG_X : 0);
  psc_plot(figure,
           (psc_curve){PSC_BAND, "95 % interval", 0, count, of[TIME], NULL, of[LOWER], of[UPPER]});
  psc_plot(figure, (psc_curve){PSC_MARKED_LINE, "mean", 0, count, of[TIME], of[MEAN], NULL, NULL});

  for (size_t b = 0; b < PSC_BOUNDS; b++) {
    bool any = false;
    for (size_t k = 0; k < count; k++) {
      const bool given = forecast->bounds.given[b][readings[k]];
      of[BOUND][k] = given ? forecast->bounds.value[b][readings[k]] : NAN;
      any |= given;
    }
    psc_plot(figure, (psc_curve){PSC_MARKED_LINE, b == PSC_LIMIT ? "limit" : "target", 1 + b,
                                 any ? count : 0, of[TIME], of[BOUND], NULL, NULL});
  }
  return PSC_OK;
}

static bool spans_time(const psc_readings *readings, const psc_curves *curves, size_t c) {
  return readings->time[curves->order[curves->starts[c + 1] - 1]] >
         readings->time[curves->order[curves->starts[c]]];
}

static psc_status show_series(psc_report *report) {
  const psc_readings *readings = &report->spec->forecast->site.readings;
  psc_curves curves;
  size_t chosen[MOST_SERIES], count = 0;
  PSC_TRY(psc_curves_new(report->scope, readings, &curves));
  for (size_t c = 0; c < curves.count && count < MOST_SERIES; c++)
    if (spans_time(readings, &curves, c)) chosen[count++] = c;
  if (count == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "forecast-series", count, count > 4 ? 3 : 2,
                           count > 4 ? 0.8 : 0.6, &figure));
  for (const size_t *c = chosen; c < chosen + count; c++)
    PSC_TRY(plot_series(&figure, curves.order + curves.starts[*c],
                        curves.starts[*c + 1] - curves.starts[*c]));
  psc_figure_limit(&figure, count, MOST_SERIES, "series");
  return psc_figure_finish(&figure, "The forecast in time",
                           "At the times that were asked for, joined by straight lines.");
}

static void plot_maps(psc_figure *figure, const psc_forecast *forecast, size_t map) {
  const psc_forecast_maps *maps = &forecast->maps;
  const psc_problem *site = &forecast->site;
  const size_t first = map * psc_mesh_cells(&maps->grid);
  const bool pumped = site->test_count > 0;
  const psc_shown_unit level = figure->report->units.level, time = figure->report->units.long_time;
  psc_colours colours = {pumped ? "drawdown" : "head", INFINITY, -INFINITY, .unit = level};
  psc_colours_cover(figure->view, maps->layers[PSC_MAP_MEAN] + first, &colours);
  psc_colours_cover(figure->view, maps->layers[PSC_MAP_UPPER] + first, &colours);

  char when[80] = "", title[160];
  if (!site->steady)
    snprintf(when, sizeof when, pumped ? " after %.5g %s" : " at the time %.4g%s",
             maps->time[map] / time.size, time.name);
  const bool several = site->test_count > 1;
  snprintf(title, sizeof title, "%s%s%s", several ? site->test_names[maps->test[map]] : "",
           several ? ": mean" : "Mean", when);
  psc_plot_map(figure, title, maps->layers[PSC_MAP_MEAN] + first, colours);
  psc_plot_map(figure, "97.5 % quantile", maps->layers[PSC_MAP_UPPER] + first, colours);
  if (!maps->limited) return;

  snprintf(title, sizeof title, "More than %.4g%s%s", maps->limit / level.size, pumped ? " " : "",
           level.name);
  psc_plot_map(figure, title, maps->layers[PSC_MAP_PASSING] + first,
               (psc_colours){.label = "probability", .high = 1});
}

static psc_status show_maps(psc_report *report) {
  const psc_forecast *forecast = report->spec->forecast;
  const psc_forecast_maps *maps = &forecast->maps;
  psc_problem site = forecast->site;
  if (report->spec->problem) {
    site.rivers = report->spec->problem->rivers;
    site.outline = report->spec->problem->outline;
  }

  psc_view view;
  psc_figure figure;
  const size_t columns = maps->limited ? 3 : 2;
  PSC_TRY(psc_view_new(report->scope, &maps->grid, &site, &view));
  PSC_TRY(psc_maps_start(report, "forecast-maps", columns * maps->count, columns, &view, &figure));
  for (size_t map = 0; map < maps->count; map++) {
    bool *named;
    PSC_NEW(figure.scope, named, site.point_count);
    for (size_t r = 0; r < site.readings.count; r++)
      named[site.readings.point[r]] |= site.readings.test[r] == maps->test[map];
    view.named = named;
    plot_maps(&figure, forecast, map);
  }
  return psc_figure_finish(
      &figure, "The forecast on the map",
      "At the planned rates, cell by cell, from up to 200 of the draws. The wells that were asked "
      "about are named. Inside a pumped well the drawdown is larger than in its cell.");
}

psc_status psc_show_forecast(psc_report *report) {
  const psc_forecast *forecast = report->spec->forecast;
  PSC_TRY(put_findings(report, "forecast", "The forecast", forecast->text, forecast->warnings));
  put_rates(report, forecast);
  PSC_TRY(show_series(report));
  PSC_TRY(show_depletion(report, forecast));
  return forecast->maps.count > 0 ? show_maps(report) : PSC_OK;
}

psc_status psc_show_ranking(psc_report *report) {
  const psc_ranking *ranking = report->spec->ranking;
  PSC_TRY(put_findings(report, "ranking", "Where to drill next", ranking->text, ranking->warnings));
  if (!ranking->map) return PSC_OK;

  psc_view view;
  double *percent;
  psc_colours colours = {"fall in the variance (%)", .low = INFINITY, .high = -INFINITY};
  PSC_TRY(psc_view_new(report->scope, &ranking->grid, report->spec->problem, &view));
  view.ranking = ranking;
  PSC_NEW(report->scope, percent, psc_mesh_cells(&ranking->grid));
  psc_axpy(psc_mesh_cells(&ranking->grid), 100, ranking->map, percent);
  psc_colours_cover(&view, percent, &colours);

  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "next-well", 1, 2, &view, &figure));
  psc_plot_map(&figure, "Expected worth of a well", percent, colours);
  return psc_figure_finish(&figure, "The worth of a new well",
                           "The numbers mark the best places. Neighbours share their worth: after "
                           "one is drilled, rank again.");
}
