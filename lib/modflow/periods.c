/* Stress periods, one from each change of rate, with time steps that grow through them. */
#include "export.h"

#include <gsl/gsl_sort.h>

/* MODFLOW's implicit steps lag by half a step, so this errs by about 1 % of a drawdown. */
static const double STEP_GROWTH = 1.1;
/* As shares of the time from a change to the next reading: the first step, and a slug's pulse. */
static const double FIRST_STEP = 0.03, PULSE = 1e-3;

/* From `time` to the test's next reading, or `most` if that is less. */
static double next_lag(const psc_modflow *m, double time, double most) {
  const psc_readings *readings = &m->problem->readings;
  for (size_t r = 0; r < readings->count; r++)
    if (readings->test[r] == m->request.test && readings->time[r] > time)
      most = fmin(most, readings->time[r] - time);
  return most;
}

static bool is_slug(const psc_pumping *pumping, size_t p) {
  return pumping->volume && pumping->volume[p] != 0;
}

static psc_status plan(const psc_modflow *m, psc_modflow_periods *periods) {
  const psc_pumping *pumping = &m->problem->pumping;
  double *starts;
  size_t count = 1;
  PSC_NEW(m->scope, starts, 2 * pumping->count + 2);
  *periods = (psc_modflow_periods){.count = 1, .starts = starts, .pulse = INFINITY};
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == m->request.test && is_slug(pumping, p))
      periods->pulse = fmin(periods->pulse, PULSE * next_lag(m, pumping->start[p], m->end));

  for (size_t p = 0; m->end > 0 && p < pumping->count; p++) {
    if (pumping->test[p] != m->request.test) continue;
    if (psc_rate_change(pumping, p) != 0 || is_slug(pumping, p))
      starts[count++] = pumping->start[p];
    if (is_slug(pumping, p)) starts[count++] = pumping->start[p] + periods->pulse;
  }
  gsl_sort(starts, 1, count);
  for (size_t k = 1; k < count && starts[k] < m->end; k++)
    if (starts[k] > starts[periods->count - 1]) starts[periods->count++] = starts[k];
  starts[periods->count] = m->end > 0 ? m->end : 1;
  return PSC_OK;
}

double psc_modflow_rate(const psc_modflow *m, const psc_modflow_periods *periods, size_t well,
                        size_t period) {
  const psc_pumping *pumping = &m->problem->pumping;
  const double time = m->end > 0 ? periods->starts[period] : INFINITY;
  double rate = 0, slugs = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    if (pumping->test[p] != m->request.test || pumping->well[p] != well || pumping->start[p] > time)
      continue;
    rate = pumping->rate[p];
    if (is_slug(pumping, p) && time < pumping->start[p] + periods->pulse)
      slugs += pumping->volume[p] / periods->pulse;
  }
  return rate + slugs;
}

psc_status psc_modflow_write_time(psc_modflow *m, psc_modflow_periods *periods) {
  psc_text_file *file;
  PSC_TRY(plan(m, periods));
  PSC_TRY(psc_modflow_open(m, NULL, "model.tdis", &file));
  fprintf(file->stream,
          "BEGIN OPTIONS\n  TIME_UNITS SECONDS\nEND OPTIONS\n\n"
          "BEGIN DIMENSIONS\n  NPER %zu\nEND DIMENSIONS\n\nBEGIN PERIODDATA\n",
          periods->count);
  for (size_t k = 0; k < periods->count; k++) {
    const double start = periods->starts[k], length = periods->starts[k + 1] - start;
    const double first = m->end > 0 ? FIRST_STEP * next_lag(m, start, m->end) : length;
    const double steps = ceil(log1p(length / first * (STEP_GROWTH - 1)) / log(STEP_GROWTH) - 1e-9);
    fprintf(file->stream, "  %.15g %.0f %g\n", length, fmax(steps, 1), STEP_GROWTH);
  }
  fputs("END PERIODDATA\n", file->stream);
  return psc_text_file_commit(file);
}
