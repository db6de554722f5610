/* The draws themselves: their distributions, and how the chains moved. */
#include "figure.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { QUANTILES = 199, MOST_TRACES = 8, TRACE_POINTS = 300, MOST_COLUMNS = 6 };
/* A positive unknown whose draws span more than this factor is shown by its logarithm. */
static const double WIDE = 20;

static const double *statistic(const psc_report *report, psc_statistic which) {
  return psc_summary_of(report->spec->summary, PSC_LOG_KAPPA, which);
}

static const char *field_label(const psc_report *report) {
  return report->pumped ? "ln T (T in m\u00b2/s)" : "log kappa";
}

static void plot_cell(psc_figure *figure, const psc_mesh *mesh, size_t cell, size_t count,
                      double *draws) {
  double probability[QUANTILES], score[QUANTILES], quantile[QUANTILES], fitted[QUANTILES];
  const psc_report *report = figure->report;
  gsl_sort(draws, 1, count);
  for (size_t q = 0; q < QUANTILES; q++) {
    probability[q] = (double)(q + 1) / (QUANTILES + 1);
    score[q] = gsl_cdf_ugaussian_Pinv(probability[q]);
    quantile[q] = gsl_stats_quantile_from_sorted_data(draws, 1, count, probability[q]);
    fitted[q] = statistic(report, PSC_MEAN)[cell] + statistic(report, PSC_SD)[cell] * score[q];
  }
  char place[64];
  snprintf(place, sizeof place, "(%.8g, %.8g)", mesh->x.centres[cell % mesh->x.n],
           mesh->y.centres[cell / mesh->x.n]);
  psc_panel(figure, 0, "standard normal quantile", field_label(report), "Quantiles at %s", place);
  psc_plot(figure,
           (psc_curve){PSC_DASHES, "normal", PSC_BLACK, QUANTILES, score, fitted, NULL, NULL});
  psc_plot(figure, (psc_curve){PSC_DOTS, "draws", 0, QUANTILES, score, quantile, NULL, NULL});
  psc_panel(figure, 0, field_label(report), "density", "Histogram at %s", place);
  psc_plot_histogram(figure, count, draws, draws[0], draws[count - 1]);
  psc_panel(figure, 0, field_label(report), "probability", "Cdf at %s", place);
  psc_plot(figure, (psc_curve){PSC_LINE, ".cdf", 0, QUANTILES, quantile, probability, NULL, NULL});
}

static psc_status show_cells(psc_report *report, double *draws) {
  const psc_report_spec *spec = report->spec;
  const psc_mesh *mesh = &spec->summary->sampled.mesh;
  const size_t extremes[] = {psc_extreme_cell(&report->view, statistic(report, PSC_MEAN), 1),
                             psc_extreme_cell(&report->view, statistic(report, PSC_MEAN), -1),
                             psc_extreme_cell(&report->view, statistic(report, PSC_SD), 1)};
  const size_t count = spec->cell_count ? spec->cell_count : PSC_COUNT(extremes);
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "cells", 3 * count, 3, 0.75, &figure));
  for (size_t k = 0; k < count; k++) {
    size_t i = 0, j = 0;
    double fraction;
    if (spec->cell_count) psc_axis_locate(&mesh->x, spec->cells[2 * k], &i, &fraction);
    if (spec->cell_count) psc_axis_locate(&mesh->y, spec->cells[2 * k + 1], &j, &fraction);
    const size_t cell = spec->cell_count ? j * mesh->x.n + i : extremes[k];
    PSC_TRY(psc_chain_set_read(spec->chains, PSC_LOG_KAPPA, cell, 1, draws));
    plot_cell(&figure, mesh, cell, spec->chains->total, draws);
  }
  return psc_figure_finish(
      &figure, "Single cells",
      spec->cell_count ? "The chosen cells."
                       : "The cells with the highest mean, the lowest mean and the largest sd.");
}

static psc_status show_histograms(psc_report *report) {
  const psc_mesh *mesh = &report->spec->summary->sampled.mesh;
  const double *fields[] = {report->spec->truth, statistic(report, PSC_Q25),
                            statistic(report, PSC_MEAN), statistic(report, PSC_Q95)};
  const char *titles[] = {"Truth", "0.25 quantile", "Mean", "0.95 quantile"};
  psc_colours range = {.low = INFINITY, .high = -INFINITY};
  for (size_t k = 0; k < 4; k++) psc_colours_cover(&report->view, fields[k], &range);
  psc_figure figure;
  double *core;
  PSC_TRY(psc_figure_start(report, "histograms", fields[0] ? 4 : 3, 4, 0.9, &figure));
  PSC_NEW(figure.scope, core, psc_mesh_cells(mesh));
  for (size_t k = fields[0] ? 0 : 1; k < 4; k++) {
    size_t count = 0;
    for (size_t c = 0; c < psc_mesh_cells(mesh); c++)
      if (report->view.shown[c]) core[count++] = fields[k][c];
    psc_panel(&figure, 0, field_label(report), "density of cells", "%s", titles[k]);
    psc_plot_histogram(&figure, count, core, range.low, range.high);
  }
  return psc_figure_finish(&figure, "Values over the field", "Histograms over the cells.");
}

/* Of an unknown with a value for each of many wells, only the first few are drawn. */
static psc_status list_unknowns(psc_report *report, psc_quantity_shown **list, size_t *count) {
  size_t all, run = 0;
  PSC_TRY(psc_summary_quantities(report->scope, report->spec->summary, list, &all));
  *count = 0;
  for (size_t k = 0, series = PSC_SERIES; k < all; k++) {
    const psc_quantity_shown q = (*list)[k];
    run = q.series == series ? run + 1 : 0;
    series = q.series;
    if (run < MOST_COLUMNS || psc_series_about(series).extent != PSC_ON_WELLS)
      (*list)[(*count)++] = q;
  }
  return PSC_OK;
}

static bool is_present(size_t series, double value) {
  return series >= PSC_UNKNOWNS || psc_has_value((psc_unknown)series, &value);
}

/* Returns how many draws are left. */
static size_t drop_absent(size_t series, size_t count, double *draws) {
  size_t kept = 0;
  for (size_t d = 0; d < count; d++)
    if (is_present(series, draws[d])) draws[kept++] = draws[d];
  return kept;
}

static void plot_unknown(psc_figure *figure, const psc_quantity_shown *q, size_t count,
                         double *draws) {
  const psc_series_info about = psc_series_about(q->series);
  const psc_shown_unit unit = psc_unit_for(&figure->report->units, about.name, q->unit);
  double low = 0, high = 0;
  if (count > 0) gsl_stats_minmax(&low, &high, draws, 1, count);
  const bool wide = about.logarithm && high - low > log(WIDE);
  for (size_t d = 0; about.logarithm && d < count; d++)
    draws[d] = wide ? draws[d] / M_LN10 : exp(draws[d]);

  psc_panel(figure, wide ? PSC_POWERS_X : 0, "", "density", "%s", q->label);
  psc_panel_units(figure, unit, PSC_NO_UNIT);
  if (count == 0) return;
  gsl_stats_minmax(&low, &high, draws, 1, count);
  psc_plot_histogram(figure, count, draws, low, high);
}

static psc_status show_scalars(psc_report *report, double *draws) {
  const psc_chain_set *set = report->spec->chains;
  psc_quantity_shown *list;
  size_t count;
  PSC_TRY(list_unknowns(report, &list, &count));
  if (count == 0) return PSC_OK;

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "scalars", count, count > 3 ? 4 : 3, 0.7, &figure));
  for (const psc_quantity_shown *q = list; q < list + count; q++) {
    PSC_TRY(psc_chain_set_read(set, q->series, q->column, 1, draws));
    plot_unknown(&figure, q, drop_absent(q->series, set->total, draws), draws);
  }
  return psc_figure_finish(
      &figure, psc_report_varies(report, PSC_LOG_KAPPA) ? "Other unknowns" : "The unknowns",
      "Histograms of the draws whose model has the unknown.");
}

psc_status psc_show_distributions(psc_report *report) {
  double *draws;
  PSC_NEW(report->scope, draws, report->spec->chains->total);
  PSC_TRY(show_scalars(report, draws));
  const bool varies = psc_report_varies(report, PSC_LOG_KAPPA);
  if (varies || report->spec->cell_count > 0) PSC_TRY(show_cells(report, draws));
  return varies ? show_histograms(report) : PSC_OK;
}

static psc_status plot_trace(psc_figure *figure, const psc_quantity_shown *q, double *draws) {
  const psc_chain_set *set = figure->report->spec->chains;
  PSC_TRY(psc_chain_set_read(set, q->series, q->column, 1, draws));
  psc_panel(figure, PSC_WHOLE_X, "draw", psc_series_about(q->series).name, "%s", q->label);
  for (size_t c = 0; c < psc_min(set->count, MOST_TRACES); draws += set->lengths[c++]) {
    double x[TRACE_POINTS], y[TRACE_POINTS];
    char label[32];
    size_t count = 0;
    for (size_t d = 0; d < set->lengths[c];
         d += (set->lengths[c] + TRACE_POINTS - 1) / TRACE_POINTS, count++) {
      x[count] = (double)d;
      y[count] = is_present(q->series, draws[d]) ? draws[d] : NAN;
    }
    snprintf(label, sizeof label, ".chain %zu", c);
    psc_plot(figure, (psc_curve){PSC_THIN_LINE, label, c, count, x, y, NULL, NULL});
  }
  return PSC_OK;
}

static size_t judged_field(const psc_summary *summary) {
  return summary->sampled.facies > 0 ? PSC_LEVEL : PSC_LOG_KAPPA;
}

static psc_status show_traces(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const size_t judged = judged_field(summary);
  const double *ess = psc_summary_of(summary, judged, PSC_ESS_BULK);
  const psc_quantity_shown overall[] = {
      {PSC_LP, 0, "Log density", ""},
      {PSC_MISFIT, 0, "Misfit", ""},
      {judged, psc_extreme_cell(&report->view, ess, -1), "The slowest cell", ""}};
  const size_t first =
      psc_report_varies(report, judged) ? PSC_COUNT(overall) : PSC_COUNT(overall) - 1;
  psc_quantity_shown *list;
  size_t count;
  PSC_TRY(list_unknowns(report, &list, &count));

  psc_figure figure;
  double *draws;
  PSC_TRY(
      psc_figure_start(report, "traces", first + count, first + count > 3 ? 4 : 3, 0.7, &figure));
  PSC_NEW(figure.scope, draws, report->spec->chains->total);
  for (size_t k = 0; k < first; k++) PSC_TRY(plot_trace(&figure, &overall[k], draws));
  for (size_t k = 0; k < count; k++) PSC_TRY(plot_trace(&figure, &list[k], draws));
  return psc_figure_finish(
      &figure, "Traces",
      "A colour for each chain, up to eight. Converged chains overlap and show no trend.");
}

static psc_status show_diagnostics(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const double *rhat = psc_summary_of(summary, judged_field(summary), PSC_RHAT);
  const double *ess = psc_summary_of(summary, judged_field(summary), PSC_ESS_BULK);
  psc_colours of_rhat = {.label = "R-hat", .low = 1, .high = PSC_CONVERGED_RHAT},
              of_ess = {.label = "bulk ESS"};
  psc_colours_cover(&report->view, rhat, &of_rhat);
  psc_colours_cover(&report->view, ess, &of_ess);

  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "rhat", 2, 2, &report->view, &figure));
  psc_plot_map(&figure, "R-hat", rhat, of_rhat);
  psc_plot_map(&figure, "Effective sample size", ess, of_ess);
  return psc_figure_finish(
      &figure, "Convergence",
      summary->sampled.facies
          ? "Of the level function, since a cell's own value is two-valued."
          : "R-hat should be at most 1.05 everywhere, and the ESS at least 100.");
}

psc_status psc_show_convergence(psc_report *report) {
  PSC_TRY(show_traces(report));
  return psc_report_varies(report, PSC_LOG_KAPPA) ? show_diagnostics(report) : PSC_OK;
}
