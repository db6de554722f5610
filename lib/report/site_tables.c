/* The wells, the rates and the series, as the study understood them. */
#include "parts.h"

#include <permscope/study/periods.h>

#include <math.h>

enum { MOST_ROWS = 60 };

typedef struct {
  const char *heading;
  psc_shown_unit unit;
  const double *values; /* NULL leaves the column out */
} column;

static void end_table(FILE *page, size_t rows) {
  fputs("</table>\n", page);
  if (rows > MOST_ROWS)
    fprintf(page, "<p class=\"note\">The first %d of %zu rows.</p>\n", MOST_ROWS, rows);
}

static void start_table(FILE *page, const char *id, const char *heading, bool by_test) {
  fprintf(page, "<h3 id=\"%s\">%s</h3>\n<table><thead><tr>%s<th>Well</th>", id, heading,
          by_test ? "<th>Test</th>" : "");
}

static void start_row(FILE *page, const psc_problem *problem, size_t test, const char *well) {
  fputs("<tr>", page);
  if (problem->test_count > 1) psc_put_cell(page, problem->test_names[test]);
  psc_put_cell(page, well);
}

/* A size of 0 was not given. */
static psc_status sizes_given(psc_scope *scope, size_t count, const double **values) {
  double *given;
  if (!*values) return PSC_OK;
  PSC_NEW(scope, given, count);
  for (size_t k = 0; k < count; k++) given[k] = (*values)[k] > 0 ? (*values)[k] : NAN;
  *values = psc_largest(count, *values) > 0 ? given : NULL;
  return PSC_OK;
}

static psc_status put_wells(psc_report *report, const psc_problem *problem) {
  const psc_report_units *units = &report->units;
  const psc_stack *stack = &problem->stack;
  const size_t count = problem->point_count, first = problem->pumping.well[0];
  const double *radius = problem->bores.radius, *casing = problem->bores.casing_radius;
  double *distances;
  bool *used;
  PSC_TRY(psc_points_used(report->scope, problem, &used));
  PSC_TRY(sizes_given(report->scope, count, &radius));
  PSC_TRY(sizes_given(report->scope, count, &casing));
  PSC_NEW(report->scope, distances, count);
  for (size_t w = 0; w < count; w++)
    distances[w] = hypot(problem->x[w] - problem->x[first], problem->y[w] - problem->y[first]);
  const char *from = psc_format(report->scope, "Distance from %s", problem->well_names[first]);
  PSC_NEED(from);
  const column columns[] = {
      {"x", units->position, problem->x},
      {"y", units->position, problem->y},
      {from, units->length, distances},
      {"Radius", units->length, radius},
      {"Casing radius", units->length, casing},
      {"Screen top", units->length, stack->count > 0 ? stack->screen_top : NULL},
      {"Screen bottom", units->length, stack->count > 0 ? stack->screen_bottom : NULL}};

  FILE *page = report->page;
  size_t rows = 0;
  start_table(page, "wells", "Wells", false);
  for (const column *c = columns; c < columns + PSC_COUNT(columns); c++)
    if (c->values) psc_put_heading(page, c->heading, c->unit);
  fputs("</tr></thead>\n", page);
  for (size_t w = 0; w < count; w++) {
    if (!used[w] || ++rows > MOST_ROWS) continue;
    fputs("<tr>", page);
    psc_put_cell(page, problem->well_names[w]);
    for (const column *c = columns; c < columns + PSC_COUNT(columns); c++)
      if (c->values) psc_put_given(page, c->values[w], c->unit);
    fputs("</tr>\n", page);
  }
  end_table(page, rows);
  return PSC_OK;
}

/* The periods of the one well whose rows start at `first`. Returns where they end, in `end`. */
static psc_status periods_of_well(psc_scope *scope, const psc_problem *problem, size_t first,
                                  size_t *end, psc_periods *periods) {
  const psc_pumping *all = &problem->pumping;
  for (*end = first; *end < all->count && all->test[*end] == all->test[first] &&
                     all->well[*end] == all->well[first];)
    ++*end;
  const psc_problem alone = {.pumping = {*end - first, all->test + first, all->well + first,
                                         all->start + first, all->rate + first,
                                         all->volume ? all->volume + first : NULL}};
  return psc_periods_of(scope, &alone, all->test[first], periods);
}

static void put_slug(const psc_report *report, double volume, double casing_radius) {
  const psc_shown_unit unit = psc_unit_for(&report->units, "volume", "m3"),
                       level = report->units.level;
  fprintf(report->page, "a slug of %.4g %s, %s", fabs(volume) / unit.size, unit.name,
          volume > 0 ? "taken out" : "put in");
  if (!(casing_radius > 0)) return;
  fprintf(report->page, ": a %s of %.3g ", volume > 0 ? "fall" : "rise",
          fabs(volume) / (M_PI * casing_radius * casing_radius) / level.size);
  psc_put_html(report->page, level.name);
}

static psc_status put_rates(psc_report *report, const psc_problem *problem) {
  const psc_pumping *pumping = &problem->pumping;
  const bool any_rate = !psc_has_only_slugs(problem);
  FILE *page = report->page;
  size_t rows = 0;
  start_table(page, "rates", any_rate ? "Rates" : "Slugs", problem->test_count > 1);
  psc_put_heading(page, "From", report->units.time);
  if (any_rate) psc_put_heading(page, "Rate", report->units.rate);
  fputs("<th></th></tr></thead>\n", page);
  for (size_t first = 0, end; first < pumping->count; first = end) {
    psc_periods periods;
    PSC_TRY(periods_of_well(report->scope, problem, first, &end, &periods));
    for (const psc_period *p = periods.items; p < periods.items + periods.count; p++) {
      if (++rows > MOST_ROWS) continue;
      start_row(page, problem, pumping->test[first], problem->well_names[pumping->well[first]]);
      psc_put_given(page, p->start, report->units.time);
      if (any_rate) psc_put_given(page, p->rate, report->units.rate);
      fputs("<td>", page);
      if (p->volume != 0)
        put_slug(report, p->volume, psc_casing_radius(problem, pumping->well[first]));
      else if (p->rate <= 0)
        fputs(p->rate < 0 ? "injection" : "recovery", page);
      fputs("</td></tr>\n", page);
    }
  }
  end_table(page, rows);
  if (rows < pumping->count)
    fputs("<p class=\"note\">Rates that differ little are listed as their mean. The model uses "
          "each as it was given.</p>\n",
          page);
  return PSC_OK;
}

static psc_status put_series(psc_report *report, const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  const psc_report_units *units = &report->units;
  FILE *page = report->page;
  psc_curves curves;
  PSC_TRY(psc_curves_new(report->scope, readings, &curves));
  start_table(page, "series", "Readings", problem->test_count > 1);
  psc_put_heading(page, "Readings fitted", PSC_NO_UNIT);
  psc_put_heading(page, "First", units->time);
  psc_put_heading(page, "Last", units->time);
  psc_put_heading(page, "Largest drawdown", units->level);
  fputs("</tr></thead>\n", page);
  for (size_t c = 0; c < psc_min(curves.count, MOST_ROWS); c++) {
    const size_t *first = curves.order + curves.starts[c],
                 *end = curves.order + curves.starts[c + 1];
    double fitted = 0, peak = NAN;
    for (const size_t *r = first; r < end; r++) {
      fitted += (double)readings->use[*r];
      if (readings->observed && !(fabs(readings->observed[*r]) <= fabs(peak)))
        peak = readings->observed[*r];
    }
    start_row(page, problem, readings->test[*first], problem->well_names[readings->point[*first]]);
    psc_put_given(page, fitted, PSC_NO_UNIT);
    psc_put_rounded(page, problem->steady ? NAN : readings->time[*first], units->time);
    psc_put_given(page, problem->steady ? NAN : readings->time[end[-1]], units->time);
    psc_put_rounded(page, peak, units->level);
    fputs("</tr>\n", page);
  }
  end_table(page, curves.count);
  return PSC_OK;
}

psc_status psc_show_site_tables(psc_report *report, const psc_problem *problem) {
  if (problem->pumping.count == 0) return PSC_OK;
  PSC_TRY(put_wells(report, problem));
  PSC_TRY(put_rates(report, problem));
  return put_series(report, problem);
}
