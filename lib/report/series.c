#include "series.h"

#include <math.h>

/* A logarithmic axis stops at this share of the largest reading. */
static const double LOWEST = 1e-3;

static bool is_in(const psc_periods *periods, size_t index, psc_phase phase) {
  const psc_period *period = &periods->items[index];
  if (period->rate != 0) return phase == PSC_WHILE_PUMPING;
  return phase == (period->volume != 0 ? PSC_AFTER_SLUG : PSC_IN_RECOVERY);
}

/* The period of a reading that the phase could draw; else SIZE_MAX. */
static size_t period_of(const psc_readings *readings, const psc_periods *periods, size_t r,
                        psc_phase phase) {
  const double time = readings->time[r];
  if (periods->count == 0 || !readings->use[r] || !(time > periods->items->start)) return SIZE_MAX;
  const size_t period = psc_period_at(periods, time);
  return is_in(periods, period, phase) ? period : SIZE_MAX;
}

/* `kept` is work space for all of the well's readings. */
static void take_phase(const psc_report *report, psc_phase phase, size_t *kept,
                       psc_drawn_series *s) {
  const psc_readings *readings = &report->spec->problem->readings;
  size_t count = 0, current = SIZE_MAX;
  for (const size_t *r = s->whole; r < s->whole + s->whole_count; r++) {
    const size_t period = period_of(readings, &s->periods, *r, phase);
    if (period == SIZE_MAX) continue;
    if (period != current && count > 0 && phase == PSC_AFTER_SLUG) break;
    if (period != current && phase == PSC_IN_RECOVERY) count = 0;
    current = period;
    kept[count++] = *r;
  }

  /* The steps grow from 1, since time is drawn by its logarithm. */
  s->count = psc_min(count, PSC_MOST_POINTS);
  for (size_t k = 0; k < s->count; k++) {
    const double share = (double)k / (PSC_MOST_POINTS - 1);
    s->readings[k] = kept[k + (size_t)((double)(count - s->count) * pow(share, 3))];
    if (fabs(report->observed[s->readings[k]]) > fabs(s->peak))
      s->peak = report->observed[s->readings[k]];
  }
}

/* What the choice of series works with. */
typedef struct {
  psc_curves curves;
  psc_periods *periods; /* by test */
  size_t *kept;         /* room for all readings */
} listing;

static void take_series(const psc_report *report, const listing *all, size_t curve, psc_phase phase,
                        psc_drawn_series *s) {
  const psc_readings *readings = &report->spec->problem->readings;
  const size_t *starts = all->curves.starts + curve, *whole = all->curves.order + *starts;
  const size_t test = readings->test[*whole];
  *s = (psc_drawn_series){test, readings->point[*whole], all->periods[test], whole,
                          .whole_count = starts[1] - starts[0]};
  take_phase(report, phase, all->kept, s);
}

psc_status psc_choose_series(const psc_report *report, psc_phase phase, size_t most,
                             psc_drawn_series **chosen, size_t *count) {
  const psc_problem *problem = report->spec->problem;
  psc_scope *scope = report->scope;
  listing all;
  PSC_TRY(psc_curves_new(scope, &problem->readings, &all.curves));
  PSC_NEW(scope, all.kept, problem->readings.count);
  PSC_NEW(scope, all.periods, problem->test_count);
  for (size_t test = 0; test < problem->test_count; test++)
    PSC_TRY(psc_periods_of(scope, problem, test, &all.periods[test]));

  psc_sort_item *order;
  double *sizes;
  size_t usable = 0;
  PSC_NEW(scope, sizes, all.curves.count);
  PSC_NEW(scope, order, 2 * all.curves.count);
  PSC_NEW(scope, *chosen, most);
  for (size_t c = 0; c < all.curves.count; c++) {
    psc_drawn_series s;
    take_series(report, &all, c, phase, &s);
    sizes[c] = s.count > 1 ? -fabs(s.peak) : 0;
    usable += sizes[c] < 0;
  }
  psc_sort(all.curves.count, sizes, order);

  *count = psc_min(usable, most);
  for (size_t k = 0; k < *count; k++)
    take_series(report, &all, order[k * usable / *count].index, phase, *chosen + k);
  return PSC_OK;
}

void psc_gather(const psc_drawn_series *series, const double *by_reading, double *values) {
  for (size_t k = 0; k < series->count; k++) values[k] = by_reading[series->readings[k]];
}

void psc_series_panel(psc_figure *figure, const psc_drawn_series *series, unsigned flags,
                      const char *x_label, const char *y_label) {
  const psc_problem *problem = figure->report->spec->problem;
  const bool several = problem->test_count > 1;
  psc_panel(figure, flags, x_label, y_label, "Well %s%s%s", problem->well_names[series->well],
            several ? " in test " : "", several ? problem->test_names[series->test] : "");
  psc_panel_units(figure, figure->report->units.time, figure->report->units.level);
}

void psc_plot_positive(psc_figure *figure, const psc_drawn_series *series, psc_curve curve,
                       double sign) {
  double y[PSC_MOST_POINTS];
  for (size_t k = 0; k < series->count; k++) {
    y[k] = sign < 0 ? -curve.y[k] : curve.y[k];
    if (!(y[k] >= LOWEST * fabs(series->peak))) y[k] = NAN;
  }
  curve.count = series->count;
  curve.y = y;
  psc_plot(figure, curve);
}
