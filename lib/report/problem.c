/* A problem by itself: where it is driven and read, and what was read. */
#include "figure.h"

#include <math.h>

enum { MOST_CURVES = 100, MOST_POINTS = 400 };

static void put_sides(FILE *page, const psc_problem *problem) {
  static const char *const SIDES[] = {"Left", "Right", "Bottom", "Top"};
  for (size_t s = 0; s < PSC_SIDES; s++) {
    const psc_boundary *side = &problem->sides[s];
    const double *value = side->value;
    fprintf(page, "<li>%s side: ", SIDES[s]);
    if (side->kind == PSC_NOFLOW) fputs("no flow", page);
    if (side->kind == PSC_FLUX) fprintf(page, "an inflow of %g", *value);
    if (side->kind == PSC_HEAD) fprintf(page, "a head of %g", *value);
    for (size_t k = 1; side->kind == PSC_HEAD && k < 3; k++)
      if (value[k] != 0)
        fprintf(page, " %c %g %c", value[k] < 0 ? '-' : '+', fabs(value[k]), "xy"[k - 1]);
    fputs(".</li>\n", page);
  }
}

static void put_settings(FILE *page, const psc_problem *problem) {
  fprintf(page, "<ul><li>%zu readings at %zu points, %s.</li>\n", problem->readings.count,
          problem->point_count,
          problem->readings.observed ? "with their values" : "without values");
  if (problem->steady)
    fputs("<li>The flow is steady.</li>\n", page);
  else
    fprintf(page, "<li>Storage: %g. Time step: %g.</li>\n", problem->storage, problem->dt);
  put_sides(page, problem);
  if (psc_has_conditions(&problem->conditions))
    fputs("<li>It also has a start, sources or boundary values of the user's own.</li>\n", page);
  fputs("</ul>\n", page);
}

static psc_status show_sources(psc_report *report, const psc_problem *problem) {
  const psc_mesh *mesh = &problem->mesh;
  const psc_conditions *own = &problem->conditions;
  const size_t cells = psc_mesh_cells(mesh);
  double *sources;
  PSC_NEW(report->scope, sources, cells);
  for (size_t c = 0; c < cells; c++) {
    sources[c] = problem->recharge;
    for (size_t g = 0; g < own->grid_count; g++) sources[c] += own->grids[g * cells + c];
    for (size_t k = 0; k < problem->plume_count; k++) {
      const double *plume = problem->plumes + k * PSC_PLUME_SIZE;
      const double distance = hypot(mesh->x.centres[c % mesh->x.n] - plume[PSC_PLUME_X],
                                    mesh->y.centres[c / mesh->x.n] - plume[PSC_PLUME_Y]);
      sources[c] += plume[PSC_PLUME_HEIGHT] * exp(-pow(distance / plume[PSC_PLUME_SD], 2) / 2);
    }
  }
  psc_view view;
  psc_figure figure;
  psc_colours colours = {.label = "source per unit area"};
  PSC_TRY(psc_view_new(report->scope, mesh, problem, &view));
  psc_colours_cover(&view, sources, &colours);
  PSC_TRY(psc_maps_start(report, "sources", 1, 2, &view, &figure));
  psc_plot_map(&figure, "Sources", sources, colours);
  return psc_figure_finish(&figure, "Sources and points",
                           "All sources at full strength. Dots mark where heads are read.");
}

static psc_status show_readings(psc_report *report, const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  psc_curves curves;
  psc_figure figure;
  PSC_TRY(psc_curves_new(report->scope, readings, &curves));
  PSC_TRY(psc_figure_start(report, "readings", 1, 1, 0.55, &figure));
  psc_panel(&figure, problem->steady ? PSC_WHOLE_X : 0, problem->steady ? "point" : "time",
            report->pumped ? "drawdown" : "head", "Readings");
  psc_panel_units(&figure, problem->steady ? PSC_NO_UNIT : report->units.time, report->units.level);
  for (size_t c = 0; c < curves.count; c += 1 + curves.count / MOST_CURVES) {
    const size_t first = curves.starts[c], end = curves.starts[c + 1],
                 point = readings->point[curves.order[first]];
    double x[MOST_POINTS], y[MOST_POINTS];
    size_t count = 0;
    for (size_t k = first; k < end; k += 1 + (end - first) / MOST_POINTS, count++) {
      x[count] = problem->steady ? (double)point : readings->time[curves.order[k]];
      y[count] = readings->observed[curves.order[k]];
    }
    char label[160];
    snprintf(label, sizeof label, ".point %zu", point);
    if (report->pumped) snprintf(label, sizeof label, "well %s", problem->well_names[point]);
    psc_plot(&figure, (psc_curve){count > 1 && !report->pumped ? PSC_THIN_LINE : PSC_DOTS, label,
                                  point, count, x, y, NULL, NULL});
  }
  psc_figure_limit(&figure, curves.count, MOST_CURVES, "series");
  return psc_figure_finish(&figure, "The readings", "As the problem holds them.");
}

psc_status psc_show_problem(psc_report *report, const psc_problem *problem) {
  if (report->pumped) {
    PSC_TRY(psc_show_site(report, problem));
    PSC_TRY(psc_show_site_tables(report, problem));
  } else {
    put_settings(report->page, problem);
    PSC_TRY(show_sources(report, problem));
  }
  return problem->readings.observed ? show_readings(report, problem) : PSC_OK;
}
