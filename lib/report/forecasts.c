/* A plan's forecast, and the places for a new well. */
#include "figure.h"

#include <permscope/tables.h>

#include <math.h>

enum { MOST_SERIES = 12 };
/* Times go on a logarithmic axis if they span this factor. */
static const double WIDE = 30;

static void put_findings(const psc_report *report, const char *id, const char *heading,
                         const char *text, const char *warnings) {
  psc_put_part(report->page, id, heading);
  psc_put_html_warnings(report->page, warnings);
  psc_put_html_lines(report->page, text);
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
  return psc_figure_finish(
      &figure, "The forecast in time",
      "At the times that were asked for, joined by straight lines. At most 12 series are drawn.");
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
  put_findings(report, "forecast", "The forecast", forecast->text, forecast->warnings);
  PSC_TRY(show_series(report));
  return forecast->maps.count > 0 ? show_maps(report) : PSC_OK;
}

psc_status psc_show_ranking(psc_report *report) {
  const psc_ranking *ranking = report->spec->ranking;
  put_findings(report, "ranking", "Where to drill next", ranking->text, ranking->warnings);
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
