/* Figures: panels of curves or maps, drawn by gnuplot, saved with their numbers, and added to the
 * page. Values are given as files hold them; a panel's units only decide its ticks and labels. */
#ifndef PERMSCOPE_REPORT_FIGURE_H
#define PERMSCOPE_REPORT_FIGURE_H

#include "parts.h"
#include "ticks.h"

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
  PSC_TRIANGLES,
  PSC_THICK_LINE,
  PSC_FAINT_LINE,
  PSC_MARKS,
  PSC_PUMP_MARKS,
  PSC_SOLID_BAND,
  PSC_STYLES
} psc_style;

/* Other numbers go round the colours, and then change the dots and the dashes. */
enum { PSC_BLUE, PSC_RUST, PSC_TEAL, PSC_PINK, PSC_ORANGE, PSC_SKY, PSC_OLIVE, PSC_GREY };
enum { PSC_BLACK = 1 << 30 };

/* A row whose x is NaN breaks the line. */
typedef struct {
  psc_style style;
  const char *label; /* in the key; a leading '.' keeps it to the CSV file */
  size_t colour, count;
  const double *x, *y, *lower, *upper;
} psc_curve;

enum {
  PSC_LOG_X = 1,
  PSC_LOG_Y = 2,
  PSC_WHOLE_X = 4,
  PSC_NO_KEY = 8,
  PSC_DOWNWARD = 16,
  PSC_FROM_ZERO = 32, /* y */
  PSC_BARE_X = 64,    /* without ticks */
  PSC_TO_SCALE = 128,
  PSC_POWERS_X = 256 /* the values are the log10 of what is shown */
};

typedef struct {
  const char *label;
  double low, high;
  psc_shown_unit unit; /* may be left empty */
  bool exponential;    /* the values are logarithms of what is shown */
  bool diverging;      /* white at 0, red above and blue below */
  size_t classes;      /* the values are these many whole numbers from 0, named in the key */
} psc_colours;

typedef struct {
  char label[96];
  psc_shown_unit unit;
  psc_range span; /* grows to hold the curves, unless it is fixed */
  bool fixed;
} psc_panel_axis;

enum { PSC_MOST_NAMES = 48, PSC_MOST_KEYS = 40 };

typedef struct {
  double x, y;
  const char *text;
  bool level;
} psc_name;

/* The panel that is being filled. */
typedef struct {
  char title[160];
  unsigned flags;
  psc_panel_axis x, y;
  psc_colours colours; /* the label is NULL unless it shows a field */
  psc_text plot;       /* its command */
  size_t name_count;
  psc_name names[PSC_MOST_NAMES];
} psc_panel_state;

typedef struct {
  psc_style style;
  size_t colour;
  const char *label;
} psc_key_entry;

/* The calls between start and finish cannot fail; finish reports any failure. */
typedef struct {
  psc_report *report;
  psc_scope *scope;
  const char *name;
  const psc_view *view; /* starts as the report's */
  FILE *script, *numbers;
  size_t columns, rows, opened, blocks;
  double width, height; /* of a panel, in pixels */
  psc_panel_state panel;
  size_t key_count; /* one key serves all panels */
  psc_key_entry key[PSC_MOST_KEYS];
  psc_status status;
  char limit[64]; /* the end of its caption */
} psc_figure;

/* `aspect` is a panel's height over its width. */
psc_status psc_figure_start(psc_report *report, const char *name, size_t panels, size_t columns,
                            double aspect, psc_figure *figure);
/* If the figure has as many of `what` as it can hold, its caption will say so. */
void psc_figure_limit(psc_figure *figure, size_t count, size_t most, const char *what);
/* The heading and the caption are HTML. */
psc_status psc_figure_finish(psc_figure *figure, const char *heading, const char *caption);

/* Closes the panel before, and opens the next with a title. */
void psc_panel(psc_figure *figure, unsigned flags, const char *x_label, const char *y_label,
               const char *format, ...) PSC_PRINTF(5, 6);
void psc_panel_units(psc_figure *figure, psc_shown_unit x, psc_shown_unit y);
void psc_fix_range(psc_panel_axis *axis, double low, double high);
/* Written beside its point, where it covers no other name. The text must outlast the panel. */
void psc_panel_name(psc_figure *figure, double x, double y, const char *text);
/* Likewise, but level with the point if there is room. */
void psc_panel_note(psc_figure *figure, double x, double y, const char *text);
void psc_plot(psc_figure *figure, psc_curve curve);
/* As a density between `low` and `high`. */
void psc_plot_histogram(psc_figure *figure, size_t count, const double *values, double low,
                        double high);
void psc_key_add(psc_figure *figure, psc_style style, size_t colour, const char *label);

psc_status psc_view_new(psc_scope *scope, const psc_mesh *mesh, const psc_problem *site,
                        psc_view *view);
/* Of an array that has no mesh: as equal cells between given edges, or by its two indices. */
psc_status psc_view_of_grid(psc_scope *scope, size_t nx, size_t ny, psc_range x, psc_range y,
                            psc_view *view);
psc_status psc_view_of_array(psc_scope *scope, size_t nx, size_t ny, const char *const *axes,
                             psc_view *view);
/* A figure whose panels are maps of `view`. */
psc_status psc_maps_start(psc_report *report, const char *name, size_t panels, size_t columns,
                          const psc_view *view, psc_figure *figure);
/* A whole panel: a field in the figure's view. */
void psc_plot_map(psc_figure *figure, const char *title, const double *field, psc_colours colours);
/* The site's outline and rivers. */
void psc_plot_borders(psc_figure *figure, const psc_problem *site);
/* For log_kappa, without a range. */
psc_colours psc_field_colours(const psc_report *report);
/* Widens low and high to hold the values that are shown. */
void psc_colours_cover(const psc_view *view, const double *field, psc_colours *colours);
/* The shown cell where `sign` times a field is largest. */
size_t psc_extreme_cell(const psc_view *view, const double *field, double sign);

#endif
