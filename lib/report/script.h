/* The commands to gnuplot that the files behind figure.h share. Places are in pixels from the top
 * left corner of the picture, whose size the script knows as W and H. */
#ifndef PERMSCOPE_REPORT_SCRIPT_H
#define PERMSCOPE_REPORT_SCRIPT_H

#include "figure.h"

typedef struct {
  double left, top, width, height;
} psc_box;

/* What a panel's title, ticks, labels and colour bar take of its height, in pixels. */
enum { PSC_TITLE_ROOM = 32, PSC_AXIS_ROOM = 52, PSC_BAR_ROOM = 56 };

/* lettering.c: users' text reaches gnuplot through these alone. */
double psc_text_width(const char *text);
/* Shrunk, and at last cut, to fit `room` pixels. `options` are gnuplot's. */
void psc_put_label(psc_figure *figure, double x, double y, double room, const char *options,
                   const char *text);

/* styles.c */
const char *psc_colour_code(size_t colour);
/* Adds to the panel's command the last block of data, whose columns are x, y, lower and upper. */
void psc_draw_block(psc_figure *figure, psc_style style, size_t colour);
void psc_add_to_plot(psc_figure *figure, const char *what);
void psc_put_palette(psc_figure *figure, const psc_colours *colours);

/* layout.c */
void psc_panel_close(psc_figure *figure);
/* Draws the key under the panels, and returns its height. */
double psc_key_draw(psc_figure *figure);

/* A row of the figure's table. */
void psc_figure_row(psc_figure *figure, const char *series, const double values[5]);

#endif
