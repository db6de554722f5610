/* Panels that show a field. */
#include "script.h"

#include <math.h>

enum { MOST_MARKS = 400, MOST_RANKS = 5, SIDE_ROOM = 100 };

static double core_length(const psc_axis *axis) {
  return psc_core_high(axis) - psc_core_low(axis);
}

psc_status psc_maps_start(psc_report *report, const char *name, size_t panels, size_t columns,
                          const psc_view *view, psc_figure *figure) {
  const double ratio = core_length(&view->mesh->y) / core_length(&view->mesh->x);
  PSC_TRY(psc_figure_start(report, name, panels, columns, 1, figure));
  figure->view = view;
  figure->height = round((figure->width - SIDE_ROOM) * fmin(fmax(ratio, 0.3), 1.3)) +
                   PSC_TITLE_ROOM + PSC_AXIS_ROOM + PSC_BAR_ROOM;
  return PSC_OK;
}

psc_status psc_view_of_grid(psc_scope *scope, size_t nx, size_t ny, psc_range x, psc_range y,
                            psc_view *view) {
  psc_mesh *mesh;
  PSC_NEW(scope, mesh, 1);
  PSC_TRY(psc_axis_new(scope, nx, x.low, x.high, (size_t[2]){0}, 1, &mesh->x));
  PSC_TRY(psc_axis_new(scope, ny, y.low, y.high, (size_t[2]){0}, 1, &mesh->y));
  PSC_TRY(psc_mesh_finish(scope, mesh));
  return psc_view_new(scope, mesh, NULL, view);
}

psc_status psc_view_of_array(psc_scope *scope, size_t nx, size_t ny, const char *const *axes,
                             psc_view *view) {
  PSC_TRY(psc_view_of_grid(scope, nx, ny, (psc_range){-0.5, (double)nx - 0.5},
                           (psc_range){-0.5, (double)ny - 0.5}, view));
  view->axes = axes;
  return PSC_OK;
}

psc_status psc_view_new(psc_scope *scope, const psc_mesh *mesh, const psc_problem *site,
                        psc_view *view) {
  *view = (psc_view){.mesh = mesh, .site = site};
  PSC_NEW(scope, view->shown, psc_mesh_cells(mesh));
  bool any = false;
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
    const double x = mesh->x.centres[c % mesh->x.n], y = mesh->y.centres[c / mesh->x.n];
    view->shown[c] =
        psc_core_area(mesh, c) > 0 && (!site || psc_inside_outline(&site->outline, x, y));
    any |= view->shown[c];
  }

  /* An outline may slip between the centres. */
  for (size_t c = 0; !any && c < psc_mesh_cells(mesh); c++)
    view->shown[c] = psc_core_area(mesh, c) > 0;
  return PSC_OK;
}

psc_colours psc_field_colours(const psc_report *report) {
  return (psc_colours){.label = report->pumped ? "transmissivity" : "log kappa",
                       .unit = report->units.transmissivity,
                       .low = INFINITY,
                       .high = -INFINITY,
                       .exponential = report->pumped};
}

void psc_colours_cover(const psc_view *view, const double *field, psc_colours *colours) {
  for (size_t c = 0; field && c < psc_mesh_cells(view->mesh); c++) {
    if (!view->shown[c]) continue;
    colours->low = fmin(colours->low, field[c]);
    colours->high = fmax(colours->high, field[c]);
  }
}

size_t psc_extreme_cell(const psc_view *view, const double *field, double sign) {
  size_t extreme = 0;
  for (size_t c = 0; c < psc_mesh_cells(view->mesh); c++)
    if (view->shown[c] && (!view->shown[extreme] || sign * field[c] > sign * field[extreme]))
      extreme = c;
  return extreme;
}

static bool on_map(const psc_mesh *mesh, double x, double y) {
  return x >= psc_core_low(&mesh->x) && x <= psc_core_high(&mesh->x) &&
         y >= psc_core_low(&mesh->y) && y <= psc_core_high(&mesh->y);
}

static void mark(psc_figure *figure, double x, double y, double size, const char *colour) {
  fprintf(figure->script, "set label '' at %.12e,%.12e front point pt 7 ps %g lc rgb '%s'\n", x, y,
          size, colour);
}

static void mark_points(psc_figure *figure) {
  const psc_problem *problem = figure->view->site;
  if (!problem || problem->point_count > MOST_MARKS) return;
  const bool wells = problem->test_count > 0, *chosen = figure->view->named;
  size_t names = 0;
  for (size_t p = 0; p < problem->point_count; p++) names += !chosen || chosen[p];

  for (size_t p = 0; p < problem->point_count; p++) {
    const double x = problem->x[p], y = problem->y[p];
    if (!on_map(figure->view->mesh, x, y)) continue;
    const bool marked = wells && (!chosen || chosen[p]);
    mark(figure, x, y, marked ? 1.1 : 0.3, "white");
    if (marked) mark(figure, x, y, 0.7, "#e02020");
    if (marked && names <= PSC_MOST_NAMES) psc_panel_name(figure, x, y, problem->well_names[p]);
  }
}

static void mark_ranks(psc_figure *figure) {
  const psc_ranking *ranking = figure->view->ranking;
  for (size_t k = 0; ranking && k < psc_min(ranking->count, MOST_RANKS); k++)
    if (on_map(figure->view->mesh, ranking->x[k], ranking->y[k]))
      fprintf(figure->script,
              "set label '%zu' at %.12e,%.12e center front boxed font 'sans Bold,9'\n", k + 1,
              ranking->x[k], ranking->y[k]);
}

/* A ring ends where it began. */
static void put_vertices(psc_figure *figure, const psc_lines *lines, bool ring) {
  fprintf(figure->script, "$data%zu << END\n", ++figure->blocks);
  for (size_t k = 0; k < lines->count + ring; k++) {
    const size_t v = k % lines->count;
    if (!ring && v > 0 && lines->line[v] != lines->line[v - 1]) fputc('\n', figure->script);
    fprintf(figure->script, "%.12g %.12g\n", lines->x[v], lines->y[v]);
  }
  fputs("END\n", figure->script);
}

void psc_plot_borders(psc_figure *figure, const psc_problem *site) {
  if (site->outline.count > 0) {
    put_vertices(figure, &site->outline, true);
    psc_draw_block(figure, PSC_LINE, PSC_BLACK);
    psc_key_add(figure, PSC_LINE, PSC_BLACK, "edge of the aquifer");
  }
  if (site->rivers.count > 0) {
    put_vertices(figure, &site->rivers, false);
    psc_add_to_plot(figure, "with lines lw 6 lc rgb 'white'");
    psc_draw_block(figure, PSC_THICK_LINE, PSC_SKY);
    psc_key_add(figure, PSC_THICK_LINE, PSC_SKY, "river");
  }
}

static void add_image(psc_figure *figure, const double *field, psc_colours colours) {
  const psc_axis *x = &figure->view->mesh->x, *y = &figure->view->mesh->y;
  /* gnuplot needs two pixels each way. */
  const size_t nx = psc_core_cells(x), ny = psc_core_cells(y), columns = psc_max(nx, 2),
               rows = psc_max(ny, 2);
  fprintf(figure->script, "$data%zu << END\n", ++figure->blocks);
  for (size_t j = 0; j < rows; j++)
    for (size_t i = 0; i < columns; i++) {
      const size_t a = x->pad[0] + i % nx, b = y->pad[0] + j % ny, cell = b * x->n + a;
      const double value = figure->view->shown[cell] ? field[cell] : NAN;
      fprintf(figure->script, "%.7g%c", value, i + 1 < columns ? ' ' : '\n');
      if (i < nx && j < ny)
        psc_figure_row(figure, colours.label,
                       (double[]){x->centres[a], y->centres[b],
                                  colours.exponential ? exp(value) : value, NAN, NAN});
    }
  fputs("END\n", figure->script);

  char what[200];
  snprintf(what, sizeof what,
           "matrix using (%.15e + ($1 + 0.5) * %.15e):(%.15e + ($2 + 0.5) * %.15e):3 with image",
           psc_core_low(x), core_length(x) / (double)columns, psc_core_low(y),
           core_length(y) / (double)rows);
  psc_add_to_plot(figure, what);
}

void psc_plot_map(psc_figure *figure, const char *title, const double *field, psc_colours colours) {
  const psc_view *view = figure->view;
  const psc_axis *x = &view->mesh->x, *y = &view->mesh->y;
  const psc_shown_unit unit = figure->report->units.position;
  psc_panel(figure, PSC_TO_SCALE, view->axes ? view->axes[0] : "x",
            view->axes ? view->axes[1] : "y", "%s", title);
  if (!view->axes) psc_panel_units(figure, unit, unit);
  psc_fix_range(&figure->panel.x, psc_core_low(x), psc_core_high(x));
  psc_fix_range(&figure->panel.y, psc_core_low(y), psc_core_high(y));
  figure->panel.colours = colours;
  mark_points(figure);
  mark_ranks(figure);
  add_image(figure, field, colours);
  if (view->site) psc_plot_borders(figure, view->site);
}
