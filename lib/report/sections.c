/* The field along lines, with its intervals. */
#include "figure.h"

#include <math.h>

static const psc_axis *axis_along(const psc_mesh *mesh, psc_cut cut) {
  return cut.axis ? &mesh->x : &mesh->y;
}

static void take_along(const psc_report *report, psc_cut cut, const double *field, double *values) {
  const psc_mesh *mesh = report->view.mesh;
  const psc_axis *along = axis_along(mesh, cut);
  size_t index;
  double fraction;
  psc_axis_locate(cut.axis ? &mesh->y : &mesh->x, cut.position, &index, &fraction);
  for (size_t i = 0; i < psc_core_cells(along); i++) {
    const size_t at = along->pad[0] + i;
    const double value = field[cut.axis ? index * mesh->x.n + at : at * mesh->x.n + index];
    values[i] = report->pumped ? exp(value) : value;
  }
}

static psc_status plot_section(psc_figure *figure, psc_cut cut) {
  static const psc_statistic STATISTICS[] = {PSC_MEAN, PSC_LOWER, PSC_UPPER};
  const psc_report *report = figure->report;
  const psc_report_spec *spec = report->spec;
  const psc_axis *along = axis_along(report->view.mesh, cut);
  const size_t count = psc_core_cells(along);
  const double *x = along->centres + along->pad[0];
  const psc_shown_unit unit = report->units.position;
  double *values[3];
  for (size_t k = 0; k < 3; k++) PSC_NEW(figure->scope, values[k], count);
  psc_panel(figure, report->pumped ? PSC_LOG_Y : 0, cut.axis ? "x" : "y",
            psc_field_colours(report).label, "%c = %.*g%s%s", "xy"[cut.axis],
            fabs(cut.position) < 1e3 ? 4 : 8, cut.position / unit.size, *unit.name ? " " : "",
            unit.name);
  psc_panel_units(figure, unit, report->units.transmissivity);

  for (size_t which = 0; which < (spec->compared ? 2U : 1U); which++) {
    const psc_summary *summary = which ? spec->compared : spec->summary;
    for (size_t k = 0; k < 3; k++)
      take_along(report, cut, psc_summary_of(summary, PSC_LOG_KAPPA, STATISTICS[k]), values[k]);
    const char *mean = spec->compared ? psc_posterior_name(spec, which) : "mean",
               *band = spec->compared ? psc_format(figure->scope, ".%s, 95 %% credible", mean)
                                      : "95 % credible";
    PSC_NEED(band);
    psc_plot(figure, (psc_curve){PSC_BAND, band, which, count, x, NULL, values[1], values[2]});
    psc_plot(figure, (psc_curve){PSC_LINE, mean, which, count, x, values[0], NULL, NULL});
  }
  if (!spec->truth) return PSC_OK;
  take_along(report, cut, spec->truth, values[0]);
  psc_plot(figure, (psc_curve){PSC_DASHES, "truth", PSC_BLACK, count, x, values[0], NULL, NULL});
  return PSC_OK;
}

psc_status psc_show_sections(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const psc_mesh *mesh = report->view.mesh;
  const double *mean = psc_summary_of(spec->summary, PSC_LOG_KAPPA, PSC_MEAN);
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
  return psc_figure_finish(
      &figure, "Sections",
      spec->section_count
          ? "Means and their 95 % intervals, along the chosen lines."
          : "Means and their 95 % intervals, through the highest and the lowest cell of the mean.");
}
