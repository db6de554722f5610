/* The series of a pumping study that the diagnostic plots draw, one to a panel. */
#ifndef PERMSCOPE_REPORT_SERIES_H
#define PERMSCOPE_REPORT_SERIES_H

#include "figure.h"

#include <permscope/study/periods.h>

enum { PSC_MOST_POINTS = 400 };
/* Bourdet's window: in ln t, to each side of a reading. */
#define PSC_WINDOW 0.4

/* All the periods of pumping; the last recovery that was read; the first slug. */
typedef enum { PSC_WHILE_PUMPING, PSC_IN_RECOVERY, PSC_AFTER_SLUG } psc_phase;

/* The fitted readings of one well in one phase of one test, thinned to fit. */
typedef struct {
  size_t test, well;
  psc_periods periods;
  const size_t *whole; /* the well's readings in the test, in the order of time */
  size_t whole_count;
  size_t count, readings[PSC_MOST_POINTS];
  double peak; /* the reading furthest from 0 */
} psc_drawn_series;

/* Of more than `most`, those evenly spread from the largest drawdown to the smallest. */
psc_status psc_choose_series(const psc_report *report, psc_phase phase, size_t most,
                             psc_drawn_series **chosen, size_t *count);
void psc_gather(const psc_drawn_series *series, const double *by_reading, double *values);
/* A panel with the series' name, and drawdowns in time. */
void psc_series_panel(psc_figure *figure, const psc_drawn_series *series, unsigned flags,
                      const char *x_label, const char *y_label);
/* Each value times `sign`, without those that are too small for a logarithmic axis beside the
 * series' peak. */
void psc_plot_positive(psc_figure *figure, const psc_drawn_series *series, psc_curve curve,
                       double sign);

#endif
