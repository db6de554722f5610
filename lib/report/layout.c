/* Lays a panel out once its contents are known: the ranges, the ticks that have room, the margins
 * that their labels need, and the names. */
#include "script.h"

#include <math.h>

/* In pixels. */
enum { LABEL_ROOM = 36, LEAST_TICK_ROOM = 34, RIGHT_MARGIN = 26, BAR_HEIGHT = 11 };
enum { KEY_ROW = 22, KEY_SAMPLE = 26 };
/* A map is drawn to scale unless one side is this many times the other. */
static const double MOST_OBLONG = 6;

/* Leaves a margin around the data, and gives a single value some width. */
static psc_range settle(psc_panel_axis axis, bool logarithmic, bool from_zero) {
  psc_range span = axis.span;
  if (!(span.low <= span.high)) span = (psc_range){1, 10};
  if (logarithmic) span = (psc_range){log(span.low), log(span.high)};
  if (from_zero) span = (psc_range){fmin(span.low, 0), fmax(span.high, 0)};
  const double width = span.high - span.low, size = fmax(fabs(span.low), fabs(span.high));
  const double lone = logarithmic ? 1 : size > 0 ? size / 10 : 1;
  const double margin = width <= 1e-10 * size ? lone : axis.fixed ? 0 : width / 25;
  if (!from_zero || span.low != 0) span.low -= margin;
  span.high += margin;
  return logarithmic ? (psc_range){exp(span.low), exp(span.high)} : span;
}

static psc_ticks ticks_in(psc_ruler ruler, psc_shown_unit unit) {
  ruler.span = (psc_range){ruler.span.low / unit.size, ruler.span.high / unit.size};
  psc_ticks ticks = psc_ticks_along(ruler);
  for (size_t k = 0; k < ticks.count; k++) ticks.at[k] *= unit.size;
  return ticks;
}

/* Along a ruler that holds logarithms to `base`, labelled with the numbers themselves. */
static psc_ticks ticks_of_powers(psc_ruler ruler, double base, psc_shown_unit unit) {
  if (fmax(-ruler.span.low, ruler.span.high) * log(base) > 500) return (psc_ticks){0};
  ruler.span = (psc_range){pow(base, ruler.span.low), pow(base, ruler.span.high)};
  ruler.logarithmic = true;
  psc_ticks ticks = ticks_in(ruler, unit);
  for (size_t k = 0; k < ticks.count; k++) ticks.at[k] = log(ticks.at[k]) / log(base);
  return ticks;
}

static void put_ticks(FILE *script, const char *axis, const psc_ticks *ticks) {
  fprintf(script, "unset %stics\n", axis);
  for (size_t k = 0; k < ticks->count; k++) {
    if (k == 0) fprintf(script, "set %stics nomirror out scale 0.5 (", axis);
    fprintf(script, "'%s' %.15e%s", ticks->labels[k], ticks->at[k],
            k + 1 < ticks->count ? ", " : ")\n");
  }
}

static void put_range(FILE *script, const char *axis, const psc_ruler *ruler, bool reversed) {
  const psc_range span = ruler->span;
  fprintf(script, "set %srange [%.15e:%.15e]\n", axis, reversed ? span.high : span.low,
          reversed ? span.low : span.high);
  if (ruler->logarithmic) fprintf(script, "set logscale %s\n", axis);
}

static void put_frame(FILE *script, psc_box frame) {
  fprintf(script,
          "set lmargin at screen %.1f/W; set rmargin at screen %.1f/W\n"
          "set tmargin at screen 1-%.1f/H; set bmargin at screen 1-%.1f/H\n",
          frame.left, frame.left + frame.width, frame.top, frame.top + frame.height);
}

static void put_quantity(psc_figure *figure, double x, double y, double room, const char *options,
                         const char *label, psc_shown_unit unit) {
  char text[160];
  snprintf(text, sizeof text, *label && *unit.name ? "%s (%s)" : "%s%s", label, unit.name);
  psc_put_label(figure, x, y, room, options, text);
}

static void put_colour_bar(psc_figure *figure, psc_box cell) {
  const psc_colours *colours = &figure->panel.colours;
  const psc_shown_unit unit = colours->unit.size > 0 ? colours->unit : PSC_NO_UNIT;
  const psc_box bar = {cell.left + 0.22 * cell.width, cell.top + cell.height - PSC_BAR_ROOM,
                       0.68 * cell.width, BAR_HEIGHT};
  psc_range span = {colours->low, colours->high};
  if (colours->diverging) span.low = -(span.high = fmax(-span.low, span.high));
  span = settle((psc_panel_axis){.span = span, .fixed = true}, false, false);
  if (colours->classes > 0) span = (psc_range){-0.5, (double)colours->classes - 0.5};
  psc_put_palette(figure, colours);
  fprintf(figure->script, "set cbrange [%.15e:%.15e]; unset colorbox\n", span.low, span.high);
  if (colours->classes > 0) return;

  const psc_ruler ruler = {span, bar.width, .logarithmic = false};
  const psc_ticks ticks =
      colours->exponential ? ticks_of_powers(ruler, M_E, unit) : ticks_in(ruler, unit);
  put_ticks(figure->script, "cb", &ticks);
  fprintf(figure->script,
          "set cbtics offset 0,0.4; set colorbox horizontal user origin %.1f/W,1-%.1f/H size "
          "%.1f/W,%.1f/H\n",
          bar.left, bar.top + bar.height, bar.width, bar.height);
  put_quantity(figure, bar.left + bar.width / 2, bar.top + 43, 0.85 * cell.width, "center",
               colours->label, unit);
}

static bool overlap(psc_box a, psc_box b) {
  return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height &&
         b.top < a.top + a.height;
}

static bool is_free(psc_box box, psc_box frame, const psc_box *taken, size_t count) {
  bool clear = box.left >= frame.left && box.left + box.width <= frame.left + frame.width &&
               box.top >= frame.top && box.top + box.height <= frame.top + frame.height;
  for (size_t k = 0; k < count; k++) clear &= !overlap(box, taken[k]);
  return clear;
}

/* Each name takes the nearest free place beside its point. One that finds none is left out. */
static void put_names(psc_figure *figure, psc_box frame, const psc_ruler *x, const psc_ruler *y) {
  static const double ROWS[] = {0, -0.7, 0.7, -1.8, 1.8, -2.9, 2.9};
  const psc_panel_state *panel = &figure->panel;
  psc_box taken[2 * PSC_MOST_NAMES];
  size_t count = 0;
  for (const psc_name *name = panel->names; count < panel->name_count; name++) {
    const double up = psc_ruler_place(y, name->y);
    taken[count++] =
        (psc_box){frame.left + psc_ruler_place(x, name->x) - 4,
                  frame.top + (panel->flags & PSC_DOWNWARD ? up : frame.height - up) - 4, 8, 8};
  }

  for (size_t k = 0; k < panel->name_count; k++) {
    const double width = fmin(psc_text_width(panel->names[k].text), frame.width / 3);
    for (size_t attempt = panel->names[k].level ? 0 : 2; attempt < 2 * PSC_COUNT(ROWS); attempt++) {
      const double middle = taken[k].top + 4 + ROWS[attempt / 2] * PSC_LETTER_HEIGHT;
      const psc_box box = {taken[k].left + (attempt % 2 ? -3 - width : 11),
                           middle - PSC_LETTER_HEIGHT / 2, width, PSC_LETTER_HEIGHT};
      if (!is_free(box, frame, taken, count)) continue;
      taken[count++] = box;
      psc_put_label(figure, box.left + width / 2, middle, width,
                    panel->colours.label ? "center boxed" : "center", panel->names[k].text);
      break;
    }
  }
}

/* Shrinks one side of the frame, so that a length is the same along both. */
static void keep_to_scale(psc_box *frame, psc_range x, psc_range y) {
  const double ratio =
      fmin(fmax((y.high - y.low) / (x.high - x.low), 1 / MOST_OBLONG), MOST_OBLONG);
  const double width = fmin(frame->width, frame->height / ratio);
  *frame = (psc_box){frame->left + (frame->width - width) / 2,
                     frame->top + (frame->height - width * ratio) / 2, width, width * ratio};
}

static psc_box frame_in(const psc_panel_state *panel, psc_box cell, psc_ruler *x, psc_ruler *y) {
  const double below = PSC_AXIS_ROOM + (panel->colours.label ? PSC_BAR_ROOM : 0);
  y->pixels = cell.height - PSC_TITLE_ROOM - below;
  const double left = LABEL_ROOM + fmax(ticks_in(*y, panel->y.unit).widest, LEAST_TICK_ROOM);
  psc_box frame = {cell.left + left, cell.top + PSC_TITLE_ROOM, cell.width - left - RIGHT_MARGIN,
                   y->pixels};
  if (panel->flags & PSC_TO_SCALE) keep_to_scale(&frame, x->span, y->span);
  x->pixels = frame.width;
  y->pixels = frame.height;
  return frame;
}

void psc_panel_close(psc_figure *figure) {
  if (figure->opened == 0) return;
  FILE *script = figure->script;
  const psc_panel_state *panel = &figure->panel;
  const unsigned flags = panel->flags;
  const size_t column = (figure->opened - 1) % figure->columns,
               row = (figure->opened - 1) / figure->columns;
  const psc_box cell = {(double)column * figure->width, (double)row * figure->height, figure->width,
                        figure->height};
  psc_ruler x = {settle(panel->x, flags & PSC_LOG_X, false), .logarithmic = flags & PSC_LOG_X,
                 .whole = flags & PSC_WHOLE_X},
            y = {settle(panel->y, flags & PSC_LOG_Y, flags & PSC_FROM_ZERO),
                 .logarithmic = flags & PSC_LOG_Y, .upright = true};
  const psc_box frame = frame_in(panel, cell, &x, &y);
  const psc_ticks across = flags & PSC_BARE_X     ? (psc_ticks){0}
                           : flags & PSC_POWERS_X ? ticks_of_powers(x, 10, panel->x.unit)
                                                  : ticks_in(x, panel->x.unit),
                  up = ticks_in(y, panel->y.unit);

  put_frame(script, frame);
  put_range(script, "x", &x, false);
  put_range(script, "y", &y, flags & PSC_DOWNWARD);
  put_ticks(script, "x", &across);
  put_ticks(script, "y", &up);
  fputs(flags & PSC_TO_SCALE ? "unset grid\n" : "set grid back lt 1 lc rgb '#e8e8e8'\n", script);
  if (panel->colours.label) put_colour_bar(figure, cell);

  const double middle = frame.left + frame.width / 2, room = 2 * (cell.left + cell.width - middle);
  psc_put_label(figure, middle, frame.top - 14, room - 8, "center", panel->title);
  put_quantity(figure, middle, frame.top + frame.height + 39, room, "center", panel->x.label,
               panel->x.unit);
  put_quantity(figure, frame.left - up.widest - 23, frame.top + frame.height / 2,
               frame.height + 2 * PSC_TITLE_ROOM, "center rotate by 90", panel->y.label,
               panel->y.unit);
  put_names(figure, frame, &x, &y);
  fprintf(script, "%s\nunset label; unset logscale\n",
          panel->plot.text ? panel->plot.text : "plot NaN");
}

/* The key is one more panel, without a border, whose coordinates are pixels. */
double psc_key_draw(psc_figure *figure) {
  if (figure->key_count == 0) return 0;
  const double width = (double)figure->columns * figure->width,
               top = (double)figure->rows * figure->height;
  /* The key of a map's classes starts under that map, which is the last. */
  const size_t column = figure->panel.colours.classes ? (figure->opened - 1) % figure->columns : 0;
  const double left = (double)column * figure->width + LABEL_ROOM;
  double x = left, y = KEY_ROW / 2.0;
  figure->panel = (psc_panel_state){.plot = {.scope = figure->scope}};
  for (const psc_key_entry *entry = figure->key; entry < figure->key + figure->key_count; entry++) {
    const double room = fmin(psc_text_width(entry->label), width - left - 2 * KEY_SAMPLE);
    if (x + KEY_SAMPLE + room + 10 > width) {
      x = left;
      y += KEY_ROW;
    }
    const bool lone = entry->style == PSC_DOTS || entry->style == PSC_TRIANGLES ||
                      entry->style == PSC_MARKS || entry->style == PSC_PUMP_MARKS;
    fprintf(figure->script, "$data%zu << END\n", ++figure->blocks);
    for (size_t k = 0; k < (lone ? 1U : 2U); k++)
      fprintf(figure->script, "%g %g %g %g\n", x + KEY_SAMPLE * (lone ? 0.7 : (double)k), y, y - 6,
              y + 6);
    fputs("END\n", figure->script);
    psc_draw_block(figure, entry->style, entry->colour);
    psc_put_label(figure, x + KEY_SAMPLE + 7, top + y, room, "left", entry->label);
    x += KEY_SAMPLE + room + 24;
  }

  const double height = y + KEY_ROW;
  put_frame(figure->script, (psc_box){1, top, width - 2, height - 1});
  fprintf(figure->script,
          "unset border; unset tics; unset grid; unset colorbox\n"
          "set xrange [1:%g]; set yrange [%g:0]\n%s\n",
          width - 1, height - 1, figure->panel.plot.text ? figure->panel.plot.text : "");
  return height;
}
