/* Panels of curves. */
#include "figure.h"

#include <math.h>
#include <stdarg.h>

enum { BINS = 30 };

/* Okabe and Ito's colours, which most colour-blind readers can tell apart; then black. */
static const char *const COLOURS[] = {"0072b2", "d55e00", "009e73", "cc79a7", "e69f00",
                                      "56b4e9", "b8ab00", "777777", "000000"};

static void set_text(psc_figure *figure, const char *what, const char *text) {
  fprintf(figure->script, "set %s ", what);
  psc_put_string(figure, text);
  fputc('\n', figure->script);
}

void psc_panel(psc_figure *figure, unsigned flags, const char *x_label, const char *y_label,
               const char *format, ...) {
  FILE *script = figure->script;
  if (figure->plot.length > 0) fprintf(script, "%s\n", figure->plot.text);
  figure->plot = (psc_text){.scope = figure->scope};
  figure->keyless = flags & PSC_NO_KEY;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(figure->panel, sizeof figure->panel, format, arguments);
  va_end(arguments);

  fputs("unset logscale; unset label; unset arrow; set autoscale; set size noratio\n"
        "set xtics autofreq; set ytics autofreq; set format xy '%.10g'\n"
        "set border lc rgb '#555555'; set tics nomirror out scale 0.5 font ',9'\n"
        "set xlabel offset 0,0.7; set key below horizontal Left reverse samplen 2 height 0.6 font "
        "',9'\n",
        script);
  if (flags & PSC_LOG_X) fputs("set logscale x; set format x '%g'\n", script);
  if (flags & PSC_LOG_Y) fputs("set logscale y; set format y '%g'\n", script);
  if (flags & PSC_WHOLE_X) fputs("set xtics 1\n", script);
  set_text(figure, "title", figure->panel);
  set_text(figure, "xlabel", x_label);
  set_text(figure, "ylabel", y_label);
}

void psc_plot(psc_figure *figure, psc_curve curve) {
  static const char *const styles[] = {"1:2 with lines lw 1.6",
                                       "1:2 with lines lw 1.6 dt 2",
                                       "1:2 with points pt 7 ps 0.5",
                                       "1:3:4 with filledcurves fs transparent solid 0.35 noborder",
                                       "1:3:4 with filledcurves fs transparent solid 0.14 noborder",
                                       "1:2 with boxes fs solid 0.6 noborder",
                                       "1:2 with linespoints pt 7 ps 0.9 lw 1.6",
                                       "1:2:3:4 with yerrorlines pt 7 ps 0.9 lw 1.6",
                                       "1:2 with lines lw 0.6",
                                       "1:2 with points pt 8 ps 0.9"};
  if (curve.count == 0) return;
  const size_t block = figure->blocks++;
  const bool dotted = *curve.label == '.', in_key = !dotted && !figure->keyless;
  const char *label = dotted ? curve.label + 1 : curve.label;
  fprintf(figure->script, "$data%zu << END\n", block);
  for (size_t i = 0; i < curve.count; i++) {
    const double row[] = {curve.x[i], NAN, curve.y ? curve.y[i] : NAN,
                          curve.lower ? curve.lower[i] : NAN, curve.upper ? curve.upper[i] : NAN};
    fprintf(figure->script, "%.12g %.9g %.9g %.9g\n", row[0], row[2], row[3], row[4]);
    psc_figure_row(figure, label, row);
  }
  fprintf(figure->script, "END\nlabel%zu = ", block);
  psc_put_string(figure, in_key ? label : "");
  fputc('\n', figure->script);
  const size_t colour = curve.colour == PSC_BLACK ? PSC_BLACK : curve.colour % PSC_BLACK;
  if (psc_append(&figure->plot, "%s $data%zu using %s lc rgb '#%s' title label%zu",
                 figure->plot.length ? "," : "plot", block, styles[curve.style], COLOURS[colour],
                 block) != PSC_OK)
    figure->status = PSC_FAILED;
}

void psc_plot_histogram(psc_figure *figure, size_t count, const double *values, double low,
                        double high) {
  const double spread = fmax(high - low, 1e-6 * fmax(fabs(low), 1e-3)), width = spread / BINS;
  double centres[BINS], densities[BINS] = {0};
  for (size_t b = 0; b < BINS; b++) centres[b] = low + ((double)b + 0.5) * width;
  for (size_t i = 0; i < count; i++)
    densities[(size_t)fmin(fmax((values[i] - low) / width, 0), BINS - 1)] +=
        1 / ((double)count * width);
  fputs("set yrange [0:*]\n", figure->script);
  psc_plot_ticks(figure, spread);
  psc_plot(figure, (psc_curve){PSC_BARS, ".density", 0, BINS, centres, densities, NULL, NULL});
}

double psc_tick_step(double span) {
  const double unit = pow(10, floor(log10(span / 2.5))), times = span / 2.5 / unit;
  return unit * (times >= 5 ? 5 : times >= 2 ? 2 : 1);
}

void psc_plot_ticks(psc_figure *figure, double span) {
  if (span > 0) fprintf(figure->script, "set xtics %g\n", psc_tick_step(span));
}
