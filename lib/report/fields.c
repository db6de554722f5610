/* Maps of the posterior, and sections through it. */
#include "figure.h"

#include <math.h>

static const double *statistic(const psc_report *report, psc_statistic which) {
  return psc_summary_of(report->spec->summary, PSC_LOG_KAPPA, which);
}

/* One colour scale for all the fields that exist. Returns how many do. */
static size_t share_scale(const psc_report *report, size_t count, const double *const *fields,
                          psc_colours *colours) {
  size_t present = 0;
  colours->low = INFINITY;
  colours->high = -INFINITY;
  for (size_t k = 0; k < count; k++) {
    psc_colours_cover(&report->view, fields[k], colours);
    present += fields[k] != NULL;
  }
  return present;
}

/* Differences far below the sd are not to show. */
static void widen_to_spread(psc_colours *colours, double sd) {
  const double margin = fmax(0, sd - (colours->high - colours->low) / 2);
  colours->low -= margin;
  colours->high += margin;
}

static psc_colours field_colours(const psc_report *report) {
  const bool pumped = psc_report_pumped(report);
  return (psc_colours){.label = pumped ? "transmissivity (m\u00b2/s)" : "log kappa",
                       .exponential = pumped};
}

static psc_status show_estimates(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const psc_mesh *mesh = &spec->summary->sampled.mesh;
  const bool pumped = psc_report_pumped(report);
  const double *fields[] = {spec->truth, spec->mode ? spec->mode : spec->summary->best,
                            statistic(report, PSC_MEAN)};
  const char *titles[] = {"Truth", spec->mode ? "Mode" : "Best draw",
                          pumped ? "Posterior geometric mean" : "Posterior mean"};
  psc_colours colours = field_colours(report),
              spread = {.label = pumped ? "sd of ln T" : "sd of log kappa"};
  const size_t panels = 1 + share_scale(report, PSC_COUNT(fields), fields, &colours);
  psc_colours_cover(&report->view, statistic(report, PSC_SD), &spread);
  widen_to_spread(&colours, spread.high);

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "fields", panels, panels == 4 ? 2 : 3, psc_map_aspect(mesh),
                           &figure));
  for (size_t k = 0; k < PSC_COUNT(fields); k++)
    if (fields[k]) psc_plot_map(&figure, titles[k], fields[k], colours);
  psc_plot_map(&figure, "Posterior sd", statistic(report, PSC_SD), spread);
  return psc_figure_finish(
      &figure, "The field",
      "The fields share one colour scale. Dots mark where readings were taken.");
}

static psc_status show_bounds(psc_report *report) {
  const psc_mesh *mesh = &report->spec->summary->sampled.mesh;
  const double *fields[] = {statistic(report, PSC_LOWER), statistic(report, PSC_MEDIAN),
                            statistic(report, PSC_UPPER)};
  const char *titles[] = {"2.5 % quantile", "Median", "97.5 % quantile"};
  psc_colours colours = field_colours(report);
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "bounds", share_scale(report, 3, fields, &colours), 3,
                           psc_map_aspect(mesh), &figure));
  for (size_t k = 0; k < 3; k++) psc_plot_map(&figure, titles[k], fields[k], colours);
  return psc_figure_finish(&figure, "Its 95 % interval",
                           "Cell by cell: no single draw looks like either bound.");
}

static psc_status show_facies(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_mesh *mesh = &summary->sampled.mesh;
  const size_t facies = summary->sampled.facies;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "facies", facies + 1, facies == 3 ? 2 : 3, psc_map_aspect(mesh),
                           &figure));
  for (size_t k = 0; k < facies; k++) {
    char title[32];
    snprintf(title, sizeof title, "Facies %zu", k);
    psc_plot_map(&figure, title, summary->probability + k * psc_mesh_cells(mesh),
                 (psc_colours){.label = "probability", .high = 1});
  }
  psc_plot_map(&figure, "Most probable facies", summary->most_probable,
               (psc_colours){.label = "facies", .high = (double)facies - 1, .whole = true});
  return psc_figure_finish(&figure, "Facies",
                           "The share of draws in which each cell belongs to each facies.");
}

static psc_status slope_of(psc_scope *scope, const psc_mesh *mesh, const double *field,
                           const double **result) {
  const psc_axis *x = &mesh->x, *y = &mesh->y;
  double *slope;
  PSC_NEW(scope, slope, psc_mesh_cells(mesh));
  for (size_t j = 0, c = 0; j < y->n; j++)
    for (size_t i = 0; i < x->n; i++, c++)
      slope[c] = hypot(
          i + 1 < x->n ? (field[c + 1] - field[c]) / (x->centres[i + 1] - x->centres[i]) : 0,
          j + 1 < y->n ? (field[c + x->n] - field[c]) / (y->centres[j + 1] - y->centres[j]) : 0);
  *result = slope;
  return PSC_OK;
}

static psc_status show_slopes(psc_report *report) {
  const psc_mesh *mesh = &report->spec->summary->sampled.mesh;
  const double *slopes[2] = {NULL, NULL};
  if (report->spec->truth) PSC_TRY(slope_of(report->scope, mesh, report->spec->truth, &slopes[0]));
  PSC_TRY(slope_of(report->scope, mesh, statistic(report, PSC_MEAN), &slopes[1]));
  psc_colours colours = {.label =
                             psc_report_pumped(report) ? "|grad ln T| (1/m)" : "|grad log kappa|"};
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "gradient", share_scale(report, 2, slopes, &colours), 2,
                           psc_map_aspect(mesh), &figure));
  /* A sharp truth is far steeper than any mean, and would leave that panel dark. */
  psc_colours of_mean = {0};
  psc_colours_cover(&report->view, slopes[1], &of_mean);
  if (of_mean.high > 0) colours.high = fmin(colours.high, 1.5 * of_mean.high);
  if (slopes[0]) psc_plot_map(&figure, "Truth", slopes[0], colours);
  psc_plot_map(&figure, "Posterior mean", slopes[1], colours);
  return psc_figure_finish(
      &figure, "Edges",
      "The magnitude of the gradient. The shared scale stops at 1.5 times the mean's steepest.");
}

psc_status psc_show_fields(psc_report *report) {
  PSC_TRY(show_estimates(report));
  if (report->spec->summary->sampled.facies > 0) PSC_TRY(show_facies(report));
  PSC_TRY(show_bounds(report));
  return show_slopes(report);
}

psc_status psc_show_storage(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_mesh *mesh = &summary->sampled.mesh;
  const double *mean = psc_summary_of(summary, PSC_LOG_STORAGE_FIELD, PSC_MEAN);
  const double *sd = psc_summary_of(summary, PSC_LOG_STORAGE_FIELD, PSC_SD);
  psc_colours colours = {.label = "storage S", .exponential = true},
              spread = {.label = "sd of ln S"};
  share_scale(report, 1, &mean, &colours);
  psc_colours_cover(&report->view, sd, &spread);
  widen_to_spread(&colours, spread.high);

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "storage", 2, 2, psc_map_aspect(mesh), &figure));
  psc_plot_map(&figure, "Posterior geometric mean", mean, colours);
  psc_plot_map(&figure, "Posterior sd", sd, spread);
  return psc_figure_finish(&figure, "The storage",
                           "Early readings inform it, and mainly between the wells.");
}

static psc_status plot_section(psc_figure *figure, psc_cut cut) {
  const psc_report *report = figure->report;
  const psc_mesh *mesh = &report->spec->summary->sampled.mesh;
  const psc_axis *fixed = cut.axis ? &mesh->y : &mesh->x, *along = cut.axis ? &mesh->x : &mesh->y;
  const size_t count = psc_core_cells(along);
  const bool pumped = psc_report_pumped(report);
  size_t index;
  double fraction, *values[4];
  psc_axis_locate(fixed, cut.position, &index, &fraction);
  const double *fields[] = {statistic(report, PSC_MEAN), statistic(report, PSC_LOWER),
                            statistic(report, PSC_UPPER), report->spec->truth};
  for (size_t k = 0; k < 4; k++) {
    PSC_NEW(figure->scope, values[k], count);
    for (size_t i = 0; fields[k] && i < count; i++) {
      const size_t at = along->pad[0] + i;
      const double value = fields[k][cut.axis ? index * mesh->x.n + at : at * mesh->x.n + index];
      values[k][i] = pumped ? exp(value) : value;
    }
  }
  const double *x = along->centres + along->pad[0];
  const char *const axes[2][2] = {{"y", "x"}, {"y (m)", "x (m)"}};
  psc_panel(figure, pumped ? PSC_LOG_Y : 0, axes[pumped][cut.axis], field_colours(report).label,
            "%c = %.10g", "xy"[cut.axis], cut.position);
  psc_plot_ticks(figure, x[count - 1] - x[0]);
  psc_plot(figure, (psc_curve){PSC_BAND, "95 % credible", 0, count, x, NULL, values[1], values[2]});
  psc_plot(figure, (psc_curve){PSC_LINE, "mean", 0, count, x, values[0], NULL, NULL});
  if (fields[3])
    psc_plot(figure, (psc_curve){PSC_DASHES, "truth", PSC_BLACK, count, x, values[3], NULL, NULL});
  return PSC_OK;
}

psc_status psc_show_sections(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const psc_mesh *mesh = &spec->summary->sampled.mesh;
  const double *mean = statistic(report, PSC_MEAN);
  const size_t highest = psc_extreme_cell(&report->view, mean, 1),
               lowest = psc_extreme_cell(&report->view, mean, -1);
  const psc_cut extremes[] = {{1, mesh->y.centres[highest / mesh->x.n], 0},
                              {0, mesh->x.centres[highest % mesh->x.n], 0},
                              {1, mesh->y.centres[lowest / mesh->x.n], 0},
                              {0, mesh->x.centres[lowest % mesh->x.n], 0}};
  const size_t count = spec->section_count ? spec->section_count : PSC_COUNT(extremes);
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "sections", count, 2, 0.6, &figure));
  for (size_t k = 0; k < count; k++)
    PSC_TRY(plot_section(&figure, spec->section_count ? spec->sections[k] : extremes[k]));
  return psc_figure_finish(&figure, "Sections",
                           spec->section_count
                               ? "Along the chosen lines."
                               : "Through the highest and the lowest cell of the mean.");
}
