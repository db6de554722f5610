/* How curves and fields look. */
#include "script.h"

/* Okabe and Ito's colours, which most colour-blind readers can tell apart. */
static const char *const COLOURS[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                      "e69f00", "56b4e9", "b8ab00", "777777"};

const char *psc_colour_code(size_t colour) {
  return colour == PSC_BLACK ? "000000" : COLOURS[colour % PSC_COUNT(COLOURS)];
}

void psc_add_to_plot(psc_figure *figure, const char *what) {
  psc_text *plot = &figure->panel.plot;
  if (psc_append(plot, "%s $data%zu %s", plot->length ? "," : "plot", figure->blocks, what) !=
      PSC_OK)
    figure->status = PSC_FAILED;
}

void psc_draw_block(psc_figure *figure, psc_style style, size_t colour) {
  static const int SHAPES[] = {7, 4, 12, 10}; /* a disc, a square, a diamond, a wedge */
  static const struct {
    const char *text;
    bool shaped;
  } styles[PSC_STYLES] = {
      [PSC_LINE] = {"1:2 with lines lw 1.6", false},
      [PSC_DASHES] = {"1:2 with lines lw 1.6 dt 2", false},
      [PSC_DOTS] = {"1:2 with points ps 0.5", true},
      [PSC_BAND] = {"1:3:4 with filledcurves fs transparent solid 0.35 noborder", false},
      [PSC_FAINT_BAND] = {"1:3:4 with filledcurves fs transparent solid 0.14 noborder", false},
      [PSC_BARS] = {"1:2 with boxes fs solid 0.6 noborder", false},
      [PSC_MARKED_LINE] = {"1:2 with linespoints ps 0.9 lw 1.6", true},
      [PSC_ERROR_BARS] = {"1:2:3:4 with yerrorlines ps 0.9 lw 1.6", true},
      [PSC_THIN_LINE] = {"1:2 with lines lw 0.7", false},
      [PSC_TRIANGLES] = {"1:2 with points pt 8 ps 0.9", false},
      [PSC_THICK_LINE] = {"1:2 with lines lw 4", false},
      [PSC_FAINT_LINE] = {"1:2 with lines lw 1.5", false},
      [PSC_MARKS] = {"1:2 with points ps 1.1", true},
      [PSC_PUMP_MARKS] = {"1:2 with points pt 9 ps 1.7", false},
      [PSC_SOLID_BAND] = {"1:3:4 with filledcurves fs solid 1 noborder", false}};
  const size_t round = colour / PSC_COUNT(COLOURS) % PSC_COUNT(SHAPES);
  char shape[8] = "", what[160];
  if (styles[style].shaped) snprintf(shape, sizeof shape, " pt %d", SHAPES[round]);
  if (style == PSC_LINE && round > 0) snprintf(shape, sizeof shape, " dt %zu", round + 1);
  snprintf(what, sizeof what, "using %s%s lc rgb '#%s%s'", styles[style].text, shape,
           style == PSC_FAINT_LINE ? "c0" : "", psc_colour_code(colour));
  psc_add_to_plot(figure, what);
}

void psc_put_palette(psc_figure *figure, const psc_colours *colours) {
  /* Nine samples of viridis, which is perceptually uniform; and Brewer's blue to red. */
  static const char VIRIDIS[] = "0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', "
                                "5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725'",
                    SIGNED[] = "0 '#2166ac', 1 '#92c5de', 2 '#f7f7f7', 3 '#f4a582', 4 '#b2182b'";
  fputs("set palette defined (", figure->script);
  for (size_t k = 0; k < colours->classes; k++)
    fprintf(figure->script, "%s%zu '#%s', %zu '#%s'", k ? ", " : "", k, psc_colour_code(k), k + 1,
            psc_colour_code(k));
  fprintf(figure->script, "%s)\n", colours->classes ? "" : colours->diverging ? SIGNED : VIRIDIS);
}
