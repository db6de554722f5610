/* Figures: each is drawn by gnuplot, saved with its numbers, and added to the page. */
#ifndef PERMSCOPE_REPORT_FIGURE_H
#define PERMSCOPE_REPORT_FIGURE_H

#include <permscope/report.h>

typedef struct psc_picture psc_picture;

/* What a map is drawn on. */
typedef struct {
  const psc_mesh *mesh;
  bool *shown;             /* by cell: neither padding nor outside the outline */
  const psc_problem *site; /* its points, rivers and outline; may be NULL */
  const bool *named;       /* by point: those whose names are written; NULL for all */
  bool metres;
  const psc_ranking *ranking; /* its best places are marked too; may be NULL */
} psc_view;

typedef struct {
  psc_scope *scope;
  const psc_report_spec *spec;
  psc_view view; /* of the posterior */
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
  const psc_view *view; /* starts as the report's */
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
  PSC_THIN_LINE,
  PSC_TRIANGLES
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
psc_status psc_view_new(psc_scope *scope, const psc_mesh *mesh, const psc_problem *site,
                        bool metres, psc_view *view);
/* A whole panel: a field in the figure's view. */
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
/* A list of the lines of a text. */
void psc_put_html_lines(FILE *page, const char *text);
/* A box with a paragraph for each line, if there is any. */
void psc_put_html_warnings(FILE *page, const char *text);
/* Widens low and high to hold the values that are shown. */
void psc_colours_cover(const psc_view *view, const double *field, psc_colours *colours);
double psc_map_aspect(const psc_mesh *mesh);

static inline bool psc_report_pumped(const psc_report *report) {
  return report->spec->summary && report->spec->summary->sampled.wells > 0;
}

static inline bool psc_report_varies(const psc_report *report, size_t series) {
  return !psc_summary_is_uniform(report->spec->summary, series);
}

psc_status psc_show_uniform(psc_report *report);
psc_status psc_show_forecast(psc_report *report);
psc_status psc_show_ranking(psc_report *report);
psc_status psc_show_warnings(psc_report *report);
psc_status psc_show_records(psc_report *report);
psc_status psc_show_fields(psc_report *report);
psc_status psc_show_storage(psc_report *report);
psc_status psc_show_sections(psc_report *report);
psc_status psc_show_heads(psc_report *report);
psc_status psc_show_drawdowns(psc_report *report);
psc_status psc_show_residuals(psc_report *report);
psc_status psc_show_distributions(psc_report *report);
psc_status psc_show_convergence(psc_report *report);
psc_status psc_show_studies(psc_report *report);
/* The shown cell where `sign` times a field is largest. */
size_t psc_extreme_cell(const psc_view *view, const double *field, double sign);

#endif
