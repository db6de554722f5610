/* Fields that are no posterior: those of a file, and draws of a prior. */
#include "figure.h"

#include <math.h>

enum { MOST_FIELDS = 6 };

static psc_status show_together(psc_report *report, const char *name, const psc_mesh *mesh,
                                size_t count, const double *fields, const char *caption) {
  const size_t cells = psc_mesh_cells(mesh);
  psc_view view;
  psc_figure figure;
  psc_colours colours = psc_field_colours(report);
  PSC_TRY(psc_view_new(report->scope, mesh, NULL, &view));
  for (size_t k = 0; k < count; k++) psc_colours_cover(&view, fields + k * cells, &colours);

  PSC_TRY(psc_maps_start(report, name, count, count == 4 ? 2 : 3, &view, &figure));
  for (size_t k = 0; k < count; k++) {
    char title[32];
    snprintf(title, sizeof title, "Draw %zu", k);
    psc_plot_map(&figure, count > 1 ? title : "The field", fields + k * cells, colours);
  }
  return psc_figure_finish(&figure, count > 1 ? "Draws of the field" : "The field", caption);
}

psc_status psc_show_stored_fields(psc_report *report, psc_fields *fields) {
  const size_t count = psc_min(fields->draws, MOST_FIELDS);
  double *values;
  PSC_NEW(report->scope, values, count * psc_mesh_cells(&fields->mesh));
  PSC_TRY(psc_fields_move(fields, 0, count, values, NULL));
  if (fields->draws > count)
    fprintf(report->page, "<p>The first %zu of %zu fields are drawn.</p>\n", count, fields->draws);
  return show_together(report, "draws", &fields->mesh, count, values,
                       "The natural logarithm of the permeability, without the padding.");
}

static void put_row(FILE *page, const char *label, size_t entry, size_t entries,
                    const double values[3], const char *unit) {
  fputs("<tr><td>", page);
  psc_put_html(page, label);
  if (entries > 1) fprintf(page, ", entry %zu", entry);
  fputs("</td>", page);
  psc_put_estimate(page, values[0], values[1], values[2], PSC_NO_UNIT);
  psc_put_cell(page, unit);
  fputs("</tr>\n", page);
}

/* A prior is a rising function of a standard normal value, so quantiles map to quantiles. */
static psc_status put_scalar_prior(psc_report *report, psc_unknown unknown,
                                   const psc_scalar_prior *scalar) {
  static const double SCORES[] = {0, -1.959964, 1.959964};
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  double *latent, *values;
  PSC_NEW(report->scope, latent, scalar->count);
  PSC_NEW(report->scope, values, 3 * scalar->count);
  for (size_t q = 0; q < 3; q++) {
    for (size_t k = 0; k < scalar->count; k++) latent[k] = SCORES[q];
    psc_scalar_prior_forward(scalar, latent, values + q * scalar->count);
  }
  for (size_t k = 0; k < scalar->count; k++) {
    double shown[3];
    for (size_t q = 0; q < 3; q++) shown[q] = values[q * scalar->count + k];
    if (fabs(*shown) == -PSC_LOG_ZERO) continue;
    for (size_t q = 0; info->logarithm && q < 3; q++) shown[q] = exp(shown[q]);
    put_row(report->page, info->label, k, scalar->count, shown, info->unit);
  }
  return PSC_OK;
}

static psc_status put_settings(psc_report *report, const psc_prior *prior) {
  FILE *page = report->page;
  fprintf(page,
          "<p>Latent values: %zu. Variance of the Gaussian field: %g. Its lengths: %g along x, and "
          "%g along y. Weight of the total variation: %g. Facies: %zu. Boreholes: %zu.</p>\n",
          psc_prior_dimension(prior), prior->variance, prior->length[0], prior->length[1],
          prior->tv, prior->facies, prior->known.count);
  fputs("<table id=\"priors\"><thead><tr><th>Unknown</th><th class=\"number\">Median</th>"
        "<th class=\"number\">95 % interval</th><th>Unit, in SI</th></tr></thead>\n",
        page);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->scalar_priors[u].count > 0)
      PSC_TRY(put_scalar_prior(report, (psc_unknown)u, &prior->scalar_priors[u]));
  for (size_t k = 0; k < prior->facies; k++) {
    const double mean = prior->facies_mean[k], reach = 1.959964 * prior->facies_sd[k];
    put_row(page, "log kappa of a facies", k, prior->facies,
            (double[]){mean, mean - reach, mean + reach}, "");
  }
  fputs("</table>\n", page);
  return PSC_OK;
}

psc_status psc_show_prior(psc_report *report, const psc_prior *prior) {
  const size_t cells = psc_mesh_cells(&prior->mesh);
  psc_prior_map map;
  double *latent, *fields;
  PSC_TRY(put_settings(report, prior));
  PSC_TRY(psc_prior_map_new(report->scope, prior, &map));
  PSC_NEW(report->scope, latent, psc_prior_dimension(prior));
  PSC_NEW(report->scope, fields, MOST_FIELDS * cells);
  for (size_t k = 0; k < MOST_FIELDS; k++) {
    psc_prior_draw(&map, 0, PSC_STREAM_FIELD, k, latent);
    psc_copy(cells, map.at.log_kappa, fields + k * cells);
  }
  return show_together(report, "prior", &prior->mesh, MOST_FIELDS, fields,
                       "Draws of the prior, before any total-variation term or borehole acts on "
                       "them.");
}
