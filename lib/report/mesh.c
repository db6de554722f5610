/* A mesh, its coarse cells and their neighbourhoods. */
#include "figure.h"

#include <math.h>

enum { MOST_LINES = 130 };

/* Every `stride`-th edge along each axis. */
static psc_status plot_edges(psc_figure *figure, const psc_mesh *mesh, const size_t stride[2],
                             psc_curve curve) {
  const psc_axis *axes[] = {&mesh->x, &mesh->y};
  double *at[2];
  for (size_t k = 0; k < 2; k++) PSC_NEW(figure->scope, at[k], 3 * (mesh->x.n + mesh->y.n + 2));
  for (size_t k = 0; k < 2; k++)
    for (size_t edge = 0; edge <= axes[k]->n; edge += stride[k], curve.count += 3) {
      const psc_axis *other = axes[1 - k];
      const double place = axes[k]->edges[edge];
      psc_copy(3, (double[]){place, place, NAN}, at[k] + curve.count);
      psc_copy(3, (double[]){other->edges[0], other->edges[other->n], NAN},
               at[1 - k] + curve.count);
    }
  curve.x = at[0];
  curve.y = at[1];
  psc_plot(figure, curve);
  return PSC_OK;
}

static void plot_neighbourhood(psc_figure *figure, const psc_mesh *mesh, size_t i, size_t j,
                               size_t colour, const char *label) {
  const psc_neighbourhood around = psc_neighbourhood_of(mesh, j * (mesh->x.coarse + 1) + i);
  const double *x = mesh->x.edges + around.i, low = mesh->y.edges[around.j],
               high = mesh->y.edges[around.j + around.patch.ny];
  psc_plot(figure, (psc_curve){PSC_BAND, label, colour, 2, (double[]){x[0], x[around.patch.nx]},
                               NULL, (double[]){low, low}, (double[]){high, high}});
  psc_plot(figure, (psc_curve){PSC_MARKS, ".its coarse node", colour, 1,
                               &mesh->x.edges[i * (mesh->x.n / mesh->x.coarse)],
                               &mesh->y.edges[j * (mesh->y.n / mesh->y.coarse)], NULL, NULL});
}

static psc_status plot_mesh(psc_figure *figure, const psc_mesh *mesh, bool core) {
  const psc_axis *x = &mesh->x, *y = &mesh->y;
  const psc_shown_unit unit = figure->report->units.position;
  psc_panel(figure, PSC_TO_SCALE, "x", "y", core ? "Without the padding" : "The whole mesh");
  psc_panel_units(figure, unit, unit);
  if (core) psc_fix_range(&figure->panel.x, psc_core_low(x), psc_core_high(x));
  if (core) psc_fix_range(&figure->panel.y, psc_core_low(y), psc_core_high(y));

  const size_t stride = 1 + psc_max(x->n, y->n) / MOST_LINES;
  char label[80] = "cells";
  if (stride > 1) snprintf(label, sizeof label, "blocks of %zu by %zu cells", stride, stride);
  PSC_TRY(plot_edges(figure, mesh, (size_t[]){stride, stride},
                     (psc_curve){PSC_FAINT_LINE, label, PSC_GREY, .count = 0}));
  if (x->coarse == 0 || y->coarse == 0) return PSC_OK;

  plot_neighbourhood(figure, mesh, 0, 0, PSC_TEAL, "neighbourhood of a corner");
  if (x->coarse > 3)
    plot_neighbourhood(figure, mesh, x->coarse - 1, 0, PSC_ORANGE, "of a node on a side");
  if (x->coarse > 1 && y->coarse > 1)
    plot_neighbourhood(figure, mesh, (x->coarse + 1) / 2, (y->coarse + 1) / 2, PSC_BLUE,
                       "of an inner node");
  return plot_edges(figure, mesh, (size_t[]){x->n / x->coarse, y->n / y->coarse},
                    (psc_curve){PSC_THIN_LINE, "coarse cells", PSC_BLACK, .count = 0});
}

psc_status psc_show_mesh(psc_report *report, const psc_mesh *mesh) {
  const psc_axis *x = &mesh->x, *y = &mesh->y;
  const bool padded = psc_core_cells(x) < x->n || psc_core_cells(y) < y->n;
  fprintf(report->page, "<p>The mesh has %zu by %zu cells.", x->n, y->n);
  if (padded)
    fprintf(report->page, " Its core has %zu by %zu, and the rest is padding.", psc_core_cells(x),
            psc_core_cells(y));
  if (x->coarse > 0)
    fprintf(report->page, " There are %zu by %zu coarse cells, and so %zu neighbourhoods.",
            x->coarse, y->coarse, psc_coarse_nodes(mesh));
  fputs("</p>\n", report->page);

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "mesh", padded ? 2 : 1, padded ? 2 : 1, 0.9, &figure));
  PSC_TRY(plot_mesh(&figure, mesh, false));
  if (padded) PSC_TRY(plot_mesh(&figure, mesh, true));
  return psc_figure_finish(&figure, "The cells",
                           x->coarse > 0 ? "A coarse node's neighbourhood is the coarse cells that "
                                           "touch it. Its basis functions are 0 outside them."
                                         : "There is no coarse grid, so only the fine model runs.");
}
