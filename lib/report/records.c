/* What the check of the tables found, and the levels as they were recorded. */
#include "figure.h"

#include <permscope/tables.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum { KIND, WELL, TIME, VALUE, COLUMNS };
enum { MOST_PANELS = 24, MOST_PERIODS = 100 };

psc_status psc_show_warnings(psc_report *report) {
  psc_source_text warnings;
  PSC_TRY(psc_text_load(&(psc_job){.scope = report->scope}, report->spec->warnings, &warnings));
  if (*warnings.text == '\0') return PSC_OK;

  fputs("<div class=\"warning\" id=\"warnings\"><p>The check of the tables found this. An error "
        "in them makes all that follows wrong.</p>\n",
        report->page);
  psc_put_html_lines(report->page, warnings.text);
  fputs("</div>\n", report->page);
  return PSC_OK;
}

static bool is_kind(const psc_table *table, size_t row, const char *kind) {
  return row < table->rows && strcmp(table->columns[KIND].texts[row], kind) == 0;
}

/* Past the last row of the same kind and well. */
static size_t end_of_series(const psc_table *table, size_t first) {
  const char **wells = table->columns[WELL].texts;
  size_t end = first + 1;
  while (is_kind(table, end, table->columns[KIND].texts[first]) &&
         strcmp(wells[end], wells[first]) == 0)
    end++;
  return end;
}

/* The rates come first in the table. A period runs until its well's rate is 0, or to `last`. */
static void shade_pumping(psc_figure *figure, const psc_table *table, double last, double low,
                          double high) {
  const double *times = table->columns[TIME].numbers, *rates = table->columns[VALUE].numbers;
  size_t periods = 0;
  for (size_t row = 0; is_kind(table, row, "rate") && periods < MOST_PERIODS; row++) {
    if (rates[row] == 0) continue;
    const size_t end = end_of_series(table, row);
    const double start = times[row];
    while (row < end && rates[row] != 0) row++;

    const double span[] = {start, row < end ? times[row] : fmax(last, start)};
    psc_plot(figure, (psc_curve){PSC_FAINT_BAND, periods++ ? ".pumping" : "pumping", 1, 2, span,
                                 NULL, (double[]){low, low}, (double[]){high, high}});
    row--;
  }
}

static void plot_series(psc_figure *figure, const psc_table *table, size_t first, size_t count) {
  const double *times = table->columns[TIME].numbers + first,
               *levels = table->columns[VALUE].numbers + first;
  const bool air = is_kind(table, first, "air");
  double low, high;
  gsl_stats_minmax(&low, &high, levels, 1, count);
  const double margin = fmax((high - low) / 20, 1e-3);

  psc_panel(figure, 0, "time from the first start", air ? "pressure, as water" : "level", "%s%s",
            air ? "Barometer" : "Well ", air ? "" : table->columns[WELL].texts[first]);
  /* The figure's table counts in hours. */
  psc_shown_unit time = figure->report->units.time;
  time.size /= PSC_HOUR;
  psc_panel_units(figure, time, figure->report->units.level);
  psc_fix_range(&figure->panel.y, low - margin, high + margin);
  shade_pumping(figure, table, gsl_stats_max(times, 1, count), low - margin, high + margin);
  psc_plot(figure, (psc_curve){count > 60 ? PSC_LINE : PSC_MARKED_LINE, "as recorded", 0, count,
                               times, levels, NULL, NULL});
}

psc_status psc_show_records(psc_report *report) {
  psc_table_column columns[COLUMNS] = {{.names = "kind", .quantity = PSC_NAME},
                                       {.names = "well", .quantity = PSC_NAME},
                                       {.names = "time", .quantity = PSC_TIME},
                                       {.names = "value", .quantity = PSC_PLAIN}};
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  PSC_TRY(psc_table_read(&(psc_job){.scope = report->scope}, report->spec->records, &table));
  for (size_t row = 0; row < table.rows; row++) columns[TIME].numbers[row] /= PSC_HOUR;

  size_t first = 0, panels = 0;
  while (is_kind(&table, first, "rate")) first++;
  for (size_t row = first; row < table.rows && panels < MOST_PANELS;
       row = end_of_series(&table, row))
    panels++;
  if (panels == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "records", panels, panels == 4 ? 2 : 3,
                           panels == 3 || panels > 4 ? 0.75 : 0.5, &figure));
  psc_figure_limit(&figure, panels, MOST_PANELS, "records");
  for (size_t row = first; panels-- > 0; row = end_of_series(&table, row))
    plot_series(&figure, &table, row, end_of_series(&table, row) - row);
  return psc_figure_finish(
      &figure, "Raw records",
      "Levels as recorded, before the barometer and the rest level are taken off. Pumping is "
      "shaded: each well should turn where the shading starts and ends.");
}
