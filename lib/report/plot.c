/* Panels, and the curves in them. */
#include "script.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { BINS = 30 };

void psc_figure_row(psc_figure *figure, const char *series, const double values[5]) {
  FILE *out = figure->numbers;
  psc_put_csv_text(out, figure->panel.title);
  fputc(',', out);
  psc_put_csv_text(out, series);
  for (size_t k = 0; k < 5; k++) {
    fputc(',', out);
    if (!isnan(values[k])) fprintf(out, "%.10g", values[k]);
  }
  fputc('\n', out);
}

void psc_panel(psc_figure *figure, unsigned flags, const char *x_label, const char *y_label,
               const char *format, ...) {
  psc_panel_close(figure);
  figure->opened++;
  psc_panel_state *panel = &figure->panel;
  const psc_panel_axis empty = {.unit = PSC_NO_UNIT, .span = {INFINITY, -INFINITY}};
  *panel = (psc_panel_state){.flags = flags, .x = empty, .y = empty, .plot.scope = figure->scope};
  snprintf(panel->x.label, sizeof panel->x.label, "%s", x_label);
  snprintf(panel->y.label, sizeof panel->y.label, "%s", y_label);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(panel->title, sizeof panel->title, format, arguments);
  va_end(arguments);
}

void psc_panel_units(psc_figure *figure, psc_shown_unit x, psc_shown_unit y) {
  figure->panel.x.unit = x;
  figure->panel.y.unit = y;
}

void psc_fix_range(psc_panel_axis *axis, double low, double high) {
  axis->span = (psc_range){low, high};
  axis->fixed = true;
}

static void add_name(psc_panel_state *panel, psc_name name) {
  if (panel->name_count < PSC_MOST_NAMES) panel->names[panel->name_count++] = name;
}

void psc_panel_name(psc_figure *figure, double x, double y, const char *text) {
  add_name(&figure->panel, (psc_name){x, y, text, false});
}

void psc_panel_note(psc_figure *figure, double x, double y, const char *text) {
  add_name(&figure->panel, (psc_name){x, y, text, true});
}

void psc_key_add(psc_figure *figure, psc_style style, size_t colour, const char *label) {
  for (const psc_key_entry *entry = figure->key; entry < figure->key + figure->key_count; entry++)
    if (entry->style == style && entry->colour == colour && strcmp(entry->label, label) == 0)
      return;
  if (figure->key_count == PSC_MOST_KEYS) return;
  const char *copy = psc_format(figure->scope, "%s", label);
  if (copy) figure->key[figure->key_count++] = (psc_key_entry){style, colour, copy};
  if (!copy) figure->status = PSC_FAILED;
}

/* Returns the value, or NaN if the axis cannot hold it. */
static double include(psc_panel_axis *axis, bool logarithmic, double value) {
  if (!(fabs(value) < 1e250) || (logarithmic && value < 1e-250)) return NAN;
  if (!axis->fixed)
    axis->span = (psc_range){fmin(axis->span.low, value), fmax(axis->span.high, value)};
  return value;
}

void psc_plot(psc_figure *figure, psc_curve curve) {
  if (curve.count == 0) return;
  psc_panel_state *panel = &figure->panel;
  const bool keyed = *curve.label != '.';
  const char *label = keyed ? curve.label : curve.label + 1;
  bool drawn = false;
  fprintf(figure->script, "$data%zu << END\n", ++figure->blocks);
  for (size_t i = 0; i < curve.count; i++) {
    double row[] = {curve.x[i], NAN, curve.y ? curve.y[i] : NAN, curve.lower ? curve.lower[i] : NAN,
                    curve.upper ? curve.upper[i] : NAN};
    if (!isnan(row[0])) psc_figure_row(figure, label, row);
    bool any = false;
    const bool placed = !isnan(row[0]) && !(panel->flags & PSC_LOG_X && row[0] <= 0);
    for (size_t k = 2; placed && k < 5; k++)
      any |= !isnan(row[k] = include(&panel->y, panel->flags & PSC_LOG_Y, row[k]));
    if (any && !isnan(include(&panel->x, panel->flags & PSC_LOG_X, row[0]))) {
      fprintf(figure->script, "%.12g %.12g %.9g %.9g", row[0], row[2], row[3], row[4]);
      drawn = true;
    }
    fputc('\n', figure->script);
  }
  fputs("END\n", figure->script);

  if (drawn) psc_draw_block(figure, curve.style, curve.colour);
  if (drawn && keyed && !(panel->flags & PSC_NO_KEY))
    psc_key_add(figure, curve.style, curve.colour, label);
}

void psc_plot_histogram(psc_figure *figure, size_t count, const double *values, double low,
                        double high) {
  const double spread = fmax(high - low, low != 0 ? 1e-6 * fabs(low) : high > 0 ? 0 : 1);
  const double width = spread / BINS;
  double centres[BINS], densities[BINS] = {0};
  for (size_t b = 0; b < BINS; b++) centres[b] = low + ((double)b + 0.5) * width;
  for (size_t i = 0; i < count; i++)
    densities[(size_t)fmin(fmax((values[i] - low) / width, 0), BINS - 1)] +=
        1 / ((double)count * width);
  figure->panel.flags |= PSC_FROM_ZERO;
  if (!(figure->panel.flags & PSC_POWERS_X))
    figure->panel.y.unit.size = 1 / figure->panel.x.unit.size;
  psc_plot(figure, (psc_curve){PSC_BARS, ".density", 0, BINS, centres, densities, NULL, NULL});
}
