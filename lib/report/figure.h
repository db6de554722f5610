/* Figures: each is drawn by gnuplot, saved with its numbers, and added to the page. */
#ifndef PERMSCOPE_REPORT_FIGURE_H
#define PERMSCOPE_REPORT_FIGURE_H

#include <permscope/report.h>

typedef struct psc_picture psc_picture;

typedef struct {
  psc_scope *scope;
  const psc_report_spec *spec;
  const char *folder;
  FILE *page; /* its text, without the pictures */
  psc_picture *pictures;
  size_t drawing;  /* the last so many are not finished */
  bool *drawable;  /* by character, once one has been in doubt */
  bool lacks_font; /* for some character in a figure */
} psc_report;

/* The calls between start and finish cannot fail; finish reports any failure to write. */
typedef struct {
  psc_report *report;
  psc_scope *scope;
  const char *name;
  FILE *script;
  psc_text_file *numbers;
  psc_text plot; /* the open panel's command */
  char panel[160];
  bool keyless;
  size_t blocks;
  psc_status status;
} psc_figure;

typedef enum {
  PSC_LINE,
  PSC_DASHES,
  PSC_DOTS,
  PSC_BAND,
  PSC_FAINT_BAND,
  PSC_BARS,
  PSC_MARKED_LINE,
  PSC_ERROR_BARS,
  PSC_THIN_LINE
} psc_style;

enum { PSC_BLACK = 8 };

typedef struct {
  psc_style style;
  const char *label; /* in the key; a leading '.' keeps it to the CSV file */
  size_t colour, count;
  const double *x, *y, *lower, *upper;
} psc_curve;

enum { PSC_LOG_X = 1, PSC_LOG_Y = 2, PSC_WHOLE_X = 4, PSC_NO_KEY = 8 };

typedef struct {
  const char *label;
  double low, high;
  bool exponential; /* the values are logarithms of what is shown */
  bool whole;       /* the values are whole numbers */
} psc_colours;

/* `aspect` is a panel's height over its width. */
psc_status psc_figure_start(psc_report *report, const char *name, size_t panels, size_t columns,
                            double aspect, psc_figure *figure);
void psc_panel(psc_figure *figure, unsigned flags, const char *x_label, const char *y_label,
               const char *format, ...) PSC_PRINTF(5, 6);
void psc_plot(psc_figure *figure, psc_curve curve);
/* As a density between `low` and `high`. */
void psc_plot_histogram(psc_figure *figure, size_t count, const double *values, double low,
                        double high);
/* A whole panel: a field without its padding, and the observed points or wells. */
void psc_plot_map(psc_figure *figure, const char *title, const double *field, psc_colours colours);
psc_status psc_figure_finish(psc_figure *figure, const char *heading, const char *caption);
/* Waits for the pictures, and writes the page with them in their places. */
psc_status psc_report_assemble(psc_report *report, FILE *out);

/* Few enough ticks, along an x axis of this span, for long numbers not to collide. */
void psc_plot_ticks(psc_figure *figure, double span);
double psc_tick_step(double span);
/* For plot.c and map.c. */
void psc_put_string(psc_figure *figure, const char *text);
void psc_figure_row(psc_figure *figure, const char *series, const double values[5]);
void psc_put_html(FILE *page, const char *text);
void psc_put_html_span(FILE *page, const char *text, size_t length);
void psc_put_base64(FILE *page, const unsigned char *bytes, size_t size);
/* Widens low and high to hold a field's values outside the padding. */
void psc_colours_cover(const psc_mesh *mesh, const double *field, psc_colours *colours);
double psc_map_aspect(const psc_mesh *mesh);

static inline bool psc_report_pumped(const psc_report *report) {
  return report->spec->summary && report->spec->summary->sampled.wells > 0;
}

static inline bool psc_report_varies(const psc_report *report, size_t series) {
  return !psc_summary_is_uniform(report->spec->summary, series);
}

psc_status psc_show_fields(psc_report *report);
psc_status psc_show_storage(psc_report *report);
psc_status psc_show_sections(psc_report *report);
psc_status psc_show_heads(psc_report *report);
psc_status psc_show_drawdowns(psc_report *report);
psc_status psc_show_residuals(psc_report *report);
psc_status psc_show_distributions(psc_report *report);
psc_status psc_show_convergence(psc_report *report);
psc_status psc_show_studies(psc_report *report);
/* The cell, outside the padding, where `sign` times a field is largest. */
size_t psc_extreme_cell(const psc_mesh *mesh, const double *field, double sign);

#endif
