/* Panels that show a field. */
#include "figure.h"

#include <math.h>

enum { MOST_MARKS = 400, MOST_NAMES = 40, MOST_RANKS = 5 };

/* Nine samples of viridis, which is perceptually uniform. */
static const char PALETTE[] =
    "set palette defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', "
    "5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')\n";

static double core_length(const psc_axis *axis) {
  return psc_core_high(axis) - psc_core_low(axis);
}

static double core_ratio(const psc_mesh *mesh) {
  return fmin(fmax(core_length(&mesh->y) / core_length(&mesh->x), 0.3), 2);
}

double psc_map_aspect(const psc_mesh *mesh) {
  return 0.24 + 0.6 * core_ratio(mesh);
}

psc_status psc_view_new(psc_scope *scope, const psc_mesh *mesh, const psc_problem *site,
                        bool metres, psc_view *view) {
  *view = (psc_view){.mesh = mesh, .site = site, .metres = metres};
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

static void set_colours(psc_figure *figure, psc_colours colours) {
  FILE *script = figure->script;
  const double margin = colours.whole ? 0.5 : colours.high - colours.low < 1e-6 ? 0.01 : 0;
  const double low = colours.low - margin, high = colours.high + margin;
  fprintf(
      script,
      "%sset palette maxcolors %.0f; set cbrange [%.9g:%.9g]; set format cb '%%g'; set cbtics %s\n",
      PALETTE, colours.whole ? high - low : 0, low, high, colours.whole ? "1" : "autofreq");
  for (size_t k = 0; colours.exponential && k < 5; k++) {
    const double at = low + (high - low) * (0.02 + 0.24 * (double)k);
    fprintf(script, "%s'%.*g' %.9g%s", k ? ", " : "set cbtics (", high - low > 0.5 ? 2 : 4, exp(at),
            at, k == 4 ? ")\n" : "");
  }
  fputs("set cblabel ", script);
  psc_put_string(figure, colours.label);
  fputc('\n', script);
}

static bool on_map(const psc_mesh *mesh, double x, double y) {
  return x >= psc_core_low(&mesh->x) && x <= psc_core_high(&mesh->x) &&
         y >= psc_core_low(&mesh->y) && y <= psc_core_high(&mesh->y);
}

static void mark_points(psc_figure *figure) {
  const psc_problem *problem = figure->view->site;
  if (!problem || problem->point_count > MOST_MARKS) return;
  const bool wells = problem->test_count > 0, *chosen = figure->view->named;
  size_t names = 0;
  for (size_t p = 0; p < problem->point_count; p++) names += !chosen || chosen[p];

  for (size_t p = 0; p < problem->point_count; p++) {
    if (!on_map(figure->view->mesh, problem->x[p], problem->y[p])) continue;
    const bool marked = wells && (!chosen || chosen[p]);
    fputs("set label ", figure->script);
    psc_put_string(figure, marked && names <= MOST_NAMES ? problem->well_names[p] : "");
    fprintf(
        figure->script,
        " at %.12g,%.12g front tc rgb '#ff4040' font 'sans Bold,9' point pt 7 ps %g lc rgb '%s' "
        "offset 0.4,0.3\n",
        problem->x[p], problem->y[p], marked ? 0.9 : 0.3, marked ? "#ff4040" : "white");
  }
}

static void mark_ranks(psc_figure *figure) {
  const psc_ranking *ranking = figure->view->ranking;
  for (size_t k = 0; ranking && k < psc_min(ranking->count, MOST_RANKS); k++)
    if (on_map(figure->view->mesh, ranking->x[k], ranking->y[k]))
      fprintf(figure->script,
              "set label '%zu' at %.12g,%.12g center front boxed font 'sans Bold,8'\n", k + 1,
              ranking->x[k], ranking->y[k]);
  if (ranking) fputs("set style textbox opaque margins 0.8,0.8\n", figure->script);
}

/* Writes the vertices, and adds them to the panel's command. */
static void add_lines(psc_figure *figure, const psc_lines *lines, bool ring, const char *style) {
  if (lines->count == 0) return;
  const size_t block = figure->blocks++;
  fprintf(figure->script, "$data%zu << END\n", block);
  for (size_t k = 0; k < lines->count + ring; k++) {
    const size_t v = k % lines->count;
    if (!ring && v > 0 && lines->line[v] != lines->line[v - 1]) fputc('\n', figure->script);
    fprintf(figure->script, "%.12g %.12g\n", lines->x[v], lines->y[v]);
  }
  fputs("END\nset clip two\n", figure->script);
  if (psc_append(&figure->plot, ", $data%zu with lines %s notitle", block, style) != PSC_OK)
    figure->status = PSC_FAILED;
}

static void add_image(psc_figure *figure, const double *field, psc_colours colours) {
  const psc_axis *x = &figure->view->mesh->x, *y = &figure->view->mesh->y;
  /* gnuplot needs two pixels each way. */
  const size_t nx = psc_core_cells(x), ny = psc_core_cells(y), columns = psc_max(nx, 2),
               rows = psc_max(ny, 2), block = figure->blocks++;
  fprintf(figure->script, "$data%zu << END\n", block);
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

  if (psc_append(&figure->plot,
                 "plot $data%zu matrix using (%.15e + ($1 + 0.5) * %.15e):(%.15e + ($2 + 0.5) * "
                 "%.15e):3 with image notitle",
                 block, psc_core_low(x), core_length(x) / (double)columns, psc_core_low(y),
                 core_length(y) / (double)rows) != PSC_OK)
    figure->status = PSC_FAILED;
}

void psc_plot_map(psc_figure *figure, const char *title, const double *field, psc_colours colours) {
  const psc_view *view = figure->view;
  const psc_axis *x = &view->mesh->x, *y = &view->mesh->y;
  psc_panel(figure, 0, view->metres ? "x (m)" : "x", view->metres ? "y (m)" : "y", "%s", title);
  fprintf(figure->script,
          "set size ratio %g; set xrange [%.12g:%.12g]; set yrange [%.12g:%.12g]; set "
          "xtics %g; set ytics %g\n",
          core_ratio(view->mesh), psc_core_low(x), psc_core_high(x), psc_core_low(y),
          psc_core_high(y), psc_tick_step(core_length(x) * (fabs(psc_core_low(x)) > 1e4 ? 1.6 : 1)),
          psc_tick_step(core_length(y)));
  set_colours(figure, colours);
  mark_points(figure);
  mark_ranks(figure);

  add_image(figure, field, colours);
  if (!view->site) return;
  add_lines(figure, &view->site->outline, true, "lw 2 lc rgb 'black'");
  add_lines(figure, &view->site->rivers, false, "lw 5 lc rgb 'white'");
  add_lines(figure, &view->site->rivers, false, "lw 3 lc rgb '#1e90ff'");
}
