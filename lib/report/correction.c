/* The linear model of a multiscale model's error. */
#include "figure.h"

#include <permscope/model/correction.h>

#include <math.h>

enum { MOST_READINGS = 200, MOST_DOTS = 5000 };

/* By cell, the RMS over some readings of the error's derivative by that cell's log_kappa. */
static psc_status find_sensitivity(psc_scope *scope, const psc_correction *c, double *rms) {
  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n, stride = 1 + c->readings / MOST_READINGS;
  double *along_x, *row, count = 0;
  PSC_NEW(scope, along_x, c->y.count * nx);
  PSC_NEW(scope, row, nx);
  for (size_t r = 0; r < c->readings; r += stride, count++) {
    psc_zero(c->y.count * nx, along_x);
    for (size_t m = 0; m < c->modes; m++)
      psc_axpy(nx, c->slopes[m * c->readings + r], c->x.functions + c->pairs[m] % c->x.count * nx,
               along_x + c->pairs[m] / c->x.count * nx);
    for (size_t j = 0; j < ny; j++) {
      psc_zero(nx, row);
      for (size_t f = 0; f < c->y.count; f++)
        psc_axpy(nx, c->y.functions[f * ny + j], along_x + f * nx, row);
      for (size_t i = 0; i < nx; i++) rms[j * nx + i] += row[i] * row[i];
    }
  }
  for (size_t cell = 0; cell < nx * ny; cell++) rms[cell] = sqrt(rms[cell] / count);
  return PSC_OK;
}

psc_status psc_show_correction(psc_report *report, const psc_correction *correction) {
  const size_t dots = psc_min(correction->readings, MOST_DOTS);
  psc_colours of_centre = psc_field_colours(report), of_slopes = {.label = "RMS derivative"};
  psc_view view;
  double *sensitivity, *numbers;
  PSC_NEW(report->scope, sensitivity, psc_mesh_cells(&correction->mesh));
  PSC_NEW(report->scope, numbers, dots);
  for (size_t r = 0; r < dots; r++) numbers[r] = (double)r;
  PSC_TRY(find_sensitivity(report->scope, correction, sensitivity));
  PSC_TRY(psc_view_new(report->scope, &correction->mesh, NULL, &view));
  psc_colours_cover(&view, correction->centre, &of_centre);
  psc_colours_cover(&view, sensitivity, &of_slopes);
  fprintf(report->page, "<p>It corrects the %s model at %zu readings, along %zu modes.</p>\n",
          psc_model_names[correction->kind], correction->readings, correction->modes);

  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "correction", 3, 3, &view, &figure));
  psc_plot_map(&figure, "The field at the centre", correction->centre, of_centre);
  psc_panel(&figure, PSC_WHOLE_X, "reading", "fine less multiscale head", "The error there");
  psc_plot(&figure,
           (psc_curve){PSC_DOTS, ".offset", 0, dots, numbers, correction->offset, NULL, NULL});
  psc_plot_map(&figure, "How it depends on each cell", sensitivity, of_slopes);
  return psc_figure_finish(&figure, "The model's error",
                           "The correction adds this error, and its linear change as the field "
                           "leaves the centre.");
}
