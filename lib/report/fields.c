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

static psc_status show_estimates(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const bool pumped = report->pumped;
  const double *fields[] = {spec->truth, spec->mode ? spec->mode : spec->summary->best,
                            statistic(report, PSC_MEAN)};
  const char *titles[] = {"Truth", spec->mode ? "Mode" : "Best draw",
                          pumped ? "Posterior geometric mean" : "Posterior mean"};
  psc_colours colours = psc_field_colours(report),
              spread = {.label = pumped ? "sd of ln T" : "sd of log kappa"};
  const size_t panels = 1 + share_scale(report, PSC_COUNT(fields), fields, &colours);
  psc_colours_cover(&report->view, statistic(report, PSC_SD), &spread);
  widen_to_spread(&colours, spread.high);

  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "fields", panels, panels == 4 ? 2 : 3, &report->view, &figure));
  for (size_t k = 0; k < PSC_COUNT(fields); k++)
    if (fields[k]) psc_plot_map(&figure, titles[k], fields[k], colours);
  psc_plot_map(&figure, "Posterior sd", statistic(report, PSC_SD), spread);
  return psc_figure_finish(
      &figure, pumped ? "The map of transmissivity" : "The field",
      "The fields share one colour scale. The sd says how sure the mean is: 0.7 is a factor of 2. "
      "Dots mark where readings were taken.");
}

static psc_status show_bounds(psc_report *report) {
  const double *fields[] = {statistic(report, PSC_LOWER), statistic(report, PSC_MEDIAN),
                            statistic(report, PSC_UPPER)};
  const char *titles[] = {"2.5 % quantile", "Median", "97.5 % quantile"};
  psc_colours colours = psc_field_colours(report);
  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "bounds", share_scale(report, 3, fields, &colours), 3,
                         &report->view, &figure));
  for (size_t k = 0; k < 3; k++) psc_plot_map(&figure, titles[k], fields[k], colours);
  return psc_figure_finish(&figure, "Its 95 % interval",
                           "Cell by cell: no single draw looks like either bound.");
}

static psc_status show_facies(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_mesh *mesh = &summary->sampled.mesh;
  const size_t facies = summary->sampled.facies;
  psc_figure figure;
  PSC_TRY(
      psc_maps_start(report, "facies", facies + 1, facies == 3 ? 2 : 3, &report->view, &figure));
  for (size_t k = 0; k < facies; k++) {
    char title[32];
    snprintf(title, sizeof title, "Facies %zu", k);
    psc_plot_map(&figure, title, summary->probability + k * psc_mesh_cells(mesh),
                 (psc_colours){.label = "probability", .high = 1});
    psc_key_add(&figure, PSC_SOLID_BAND, k, title);
  }
  psc_plot_map(&figure, "Most probable facies", summary->most_probable,
               (psc_colours){.label = "facies", .classes = facies});
  return psc_figure_finish(&figure, "Facies",
                           "The share of draws in which each cell belongs to each facies. The key "
                           "is that of the last map.");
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
  psc_colours colours = {.label = report->pumped ? "|grad ln T|" : "|grad log kappa|",
                         .unit = psc_unit_for(&report->units, "", report->pumped ? "1/m" : "")};
  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "gradient", share_scale(report, 2, slopes, &colours), 2,
                         &report->view, &figure));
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

psc_status psc_show_field(psc_report *report) {
  if (!psc_report_varies(report, PSC_LOG_KAPPA)) return PSC_OK;
  PSC_TRY(show_estimates(report));
  return report->spec->summary->sampled.facies > 0 ? show_facies(report) : PSC_OK;
}

static psc_status show_storage(psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const double *mean = psc_summary_of(summary, PSC_LOG_STORAGE_FIELD, PSC_MEAN);
  const double *sd = psc_summary_of(summary, PSC_LOG_STORAGE_FIELD, PSC_SD);
  psc_colours colours = {.label = "storage S", .exponential = true},
              spread = {.label = "sd of ln S"};
  share_scale(report, 1, &mean, &colours);
  psc_colours_cover(&report->view, sd, &spread);
  widen_to_spread(&colours, spread.high);

  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "storage", 2, 2, &report->view, &figure));
  psc_plot_map(&figure, "Posterior geometric mean", mean, colours);
  psc_plot_map(&figure, "Posterior sd", sd, spread);
  return psc_figure_finish(&figure, "The storage",
                           "Early readings inform it, and mainly between the wells.");
}

psc_status psc_show_field_in_detail(psc_report *report) {
  const bool varies = psc_report_varies(report, PSC_LOG_KAPPA),
             storage = psc_report_varies(report, PSC_LOG_STORAGE_FIELD),
             cut = (varies || report->spec->section_count > 0) && !report->spec->compared;
  if (varies || storage || cut) psc_put_part(report->page, "field", "The field in detail");
  if (varies) PSC_TRY(show_bounds(report));
  if (varies) PSC_TRY(show_slopes(report));
  if (storage) PSC_TRY(show_storage(report));
  return cut ? psc_show_sections(report) : PSC_OK;
}
