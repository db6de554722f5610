/* The three stages of a basis, on the largest neighbourhood: the local functions, the greedy
 * separation, and the parts into which it splits each function. */
#include "figure.h"

#include <permscope/multiscale/view.h>

#include <math.h>

enum { MOST_FUNCTIONS = 8, MOST_TERMS = 4, MOST_SPLIT = 4, MOST_TYPES = 16 };
static const char *const NODES[] = {"node along x", "node along y"}, *const CELLS[] = {
                                                                         "cell along x",
                                                                         "cell along y"};

static void plot_values(psc_figure *figure, const char *title, const char *label,
                        const double *values) {
  psc_colours colours = {label, .diverging = true};
  psc_colours_cover(figure->view, values, &colours);
  psc_plot_map(figure, title, values, colours);
}

static psc_status show_functions(psc_report *report, const psc_basis *basis, size_t type,
                                 const psc_basis_view *view, const psc_view *nodes) {
  const size_t count = psc_min(view->functions, MOST_FUNCTIONS);
  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "functions", count, count > 3 ? 4 : 3, nodes, &figure));
  for (size_t f = 0; f < count; f++) {
    const double eigenvalue = basis->eigenvalues[type * basis->functions + f];
    char title[64];
    snprintf(title, sizeof title, "Function %zu, eigenvalue %.3g", f + 1, f ? eigenvalue : 0);
    plot_values(&figure, title, "value", view->local + f * psc_mesh_nodes(&view->mesh));
  }
  return psc_figure_finish(
      &figure, "Local functions",
      "The lowest eigenfunctions in the space of harmonic snapshots, at the reference field, on "
      "the largest neighbourhood. A basis function is one of these times the coarse node's hat. At "
      "most eight are drawn.");
}

static psc_status show_residuals(psc_report *report, const psc_basis *basis) {
  const size_t count = basis->terms + 1;
  double terms[PSC_MAX_TERMS + 1], values[PSC_MAX_TERMS + 1];
  for (size_t k = 0; k < count; k++) terms[k] = (double)k;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "greedy", 1, 1, 0.5, &figure));
  psc_panel(&figure, PSC_LOG_Y | PSC_WHOLE_X, "separated terms",
            "residual, as a share of the first", "Largest residual over the training fields");
  for (size_t type = 0; type < psc_min(basis->types, MOST_TYPES); type++) {
    const double *residuals = basis->residuals + type * count;
    for (size_t k = 0; k < count; k++) values[k] = residuals[k] / residuals[0];
    psc_plot(&figure, (psc_curve){PSC_THIN_LINE, "one type of neighbourhood", PSC_GREY, count,
                                  terms, values, NULL, NULL});
  }
  for (size_t k = 0; k < count; k++) values[k] = psc_basis_residual(basis, k);
  psc_plot(&figure,
           (psc_curve){PSC_MARKED_LINE, "the worst type", 0, count, terms, values, NULL, NULL});
  return psc_figure_finish(&figure, "The greedy residuals",
                           "Each term is built from the training field that the terms before it "
                           "serve worst.");
}

static psc_status show_terms(psc_report *report, const psc_basis *basis, size_t type,
                             const psc_basis_view *view, const psc_view *nodes) {
  const size_t count = psc_min(view->terms, MOST_TERMS), cells = psc_mesh_cells(&view->mesh);
  psc_view of_cells;
  psc_figure figure;
  double *field;
  char title[64];
  PSC_TRY(psc_view_of_array(report->scope, view->mesh.x.n, view->mesh.y.n, CELLS, &of_cells));
  PSC_TRY(psc_maps_start(report, "terms", 2 * count, psc_max(count, 2), &of_cells, &figure));
  PSC_NEW(figure.scope, field, cells);
  for (size_t t = 0; t < count; t++) {
    const double *kappa = basis->selected + (type * basis->terms + t) * psc_basis_cells(basis);
    psc_colours colours = psc_field_colours(report);
    for (size_t c = 0; c < cells; c++) field[c] = kappa[c] > 0 ? log(kappa[c]) : NAN;
    psc_colours_cover(&of_cells, field, &colours);
    snprintf(title, sizeof title, "Field chosen for term %zu", t + 1);
    psc_plot_map(&figure, title, field, colours);
  }
  figure.view = nodes;
  for (size_t t = 0; t < count; t++) {
    snprintf(title, sizeof title, "Term %zu", t + 1);
    plot_values(&figure, title, "value", view->modes + t * psc_mesh_nodes(&view->mesh));
  }
  return psc_figure_finish(&figure, "The first separated terms",
                           "The fields that the greedy search chose, and the terms of the ensemble "
                           "problem that they gave.");
}

static psc_status show_parts(psc_report *report, const psc_basis_view *view,
                             const psc_view *nodes) {
  const size_t terms = psc_min(view->terms, MOST_TERMS),
               functions = psc_min(view->functions - 1, MOST_SPLIT);
  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "parts", functions * terms, psc_max(terms, 2), nodes, &figure));
  for (size_t f = 1; f <= functions; f++)
    for (size_t t = 0; t < terms; t++) {
      char title[64];
      snprintf(title, sizeof title, "Function %zu, part %zu", f + 1, t + 1);
      plot_values(&figure, title, "value",
                  view->parts + (t * view->functions + f) * psc_mesh_nodes(&view->mesh));
    }
  return psc_figure_finish(
      &figure, "The separated parts of each function",
      "For any field, a local function is its reference plus a weighted sum of its parts, and only "
      "the weights depend on the field. The first function is constant, and has no parts.");
}

psc_status psc_show_basis(psc_report *report, const psc_basis *basis) {
  const size_t type = psc_basis_inner_type(basis);
  psc_basis_view view;
  psc_view nodes;
  PSC_TRY(psc_view_type(report->scope, basis, type, &view));
  PSC_TRY(psc_view_of_array(report->scope, view.mesh.x.n + 1, view.mesh.y.n + 1, NODES, &nodes));
  fprintf(report->page,
          "<p>Types of neighbourhood: %zu. Local functions in each: %zu. Separated terms: %zu. A "
          "coarse cell holds %zu by %zu fine ones.</p>\n",
          basis->types, basis->functions, basis->terms, basis->rx, basis->ry);

  PSC_TRY(show_functions(report, basis, type, &view, &nodes));
  if (basis->terms == 0) return PSC_OK;
  PSC_TRY(show_residuals(report, basis));
  PSC_TRY(show_terms(report, basis, type, &view, &nodes));
  return view.parts && view.functions > 1 ? show_parts(report, &view, &nodes) : PSC_OK;
}
