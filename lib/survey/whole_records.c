/* Joins each well's drawdowns, before the start and in every test, into one record. */
#include "whole_records.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

/* A record keeps this many samples at even steps, and more where the rate has just changed. */
static const double EVEN_STEPS = 1500, LOG_STEP = 0.05;
/* A spike stands out by this many typical second differences, and by this much in metres. */
static const double SPIKE_KINKS = 10, LEAST_SPIKE = 0.005;
/* In seconds: a pump may have started this much before its stated time. */
static const double EARLY_START = 600;

typedef struct {
  size_t well, test;
  double origin, time, drawdown; /* the time is the test's own */
  bool at_rest;
} row;

static int in_order(const void *left, const void *right) {
  const row *a = left, *b = right;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  if (a->origin != b->origin) return a->origin < b->origin ? -1 : 1;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  return (a->drawdown > b->drawdown) - (a->drawdown < b->drawdown);
}

static psc_status list_rows(psc_scope *scope, const psc_survey_reader *reader, row **rows,
                            size_t *count) {
  const psc_readings *readings = &reader->problem->readings;
  const psc_drawdown *resting = reader->resting.items;
  PSC_NEW(scope, *rows, readings->count + reader->resting.count);
  *count = 0;
  for (size_t k = 0; k < reader->resting.count; k++) {
    const psc_test_times *times = &reader->times[resting[k].test];
    if (resting[k].sample.use)
      (*rows)[(*count)++] =
          (row){resting[k].well,         resting[k].test,
                times->origin,           fmin(resting[k].sample.time, times->onset),
                resting[k].sample.value, true};
  }

  for (size_t r = 0; r < readings->count; r++) {
    const psc_test_times *times = &reader->times[readings->test[r]];
    const double time = readings->time[r];
    const bool usable = readings->use[r] && isfinite(time) && isfinite(readings->observed[r]) &&
                        isfinite(times->onset);
    if (usable && !(times->slug && time == times->onset))
      (*rows)[(*count)++] = (row){readings->point[r],    readings->test[r],   times->origin, time,
                                  readings->observed[r], time <= times->onset};
  }
  qsort(*rows, *count, sizeof **rows, in_order);
  return PSC_OK;
}

static double age_of(const psc_survey_reader *reader, const row *r) {
  const psc_test_times *times = &reader->times[r->test];
  return r->time - (r->at_rest ? times->onset : psc_last_change(times, r->time));
}

static bool same_period(const psc_survey_reader *reader, const row *a, const row *b) {
  const psc_test_times *times = &reader->times[a->test];
  return a->test == b->test && a->at_rest == b->at_rest &&
         (a->at_rest || psc_last_change(times, a->time) == psc_last_change(times, b->time));
}

/* Before a later test a well is still recovering, so only the first has a time at rest. */
static size_t thin(const psc_survey_reader *reader, row *rows, size_t count) {
  double span = 0;
  for (size_t k = 1; k < count; k++)
    if (rows[k].test == rows[k - 1].test) span += rows[k].time - rows[k - 1].time;

  size_t kept = 1;
  for (size_t k = 1; k < count; k++) {
    const row *last = &rows[kept - 1];
    const double least = fmin(span / EVEN_STEPS, LOG_STEP * fabs(age_of(reader, &rows[k])));
    if (rows[k].at_rest && rows[k].test != rows->test) continue;
    if (!same_period(reader, last, &rows[k]) || rows[k].time - last->time > least)
      rows[kept++] = rows[k];
  }
  return kept;
}

static psc_status drop_spikes(psc_scope *scope, const psc_survey_reader *reader, row *rows,
                              size_t *count) {
  double *kinks;
  if (*count < 3) return PSC_OK;
  PSC_NEW(scope, kinks, *count - 2);
  for (size_t k = 1; k + 1 < *count; k++)
    kinks[k - 1] = fabs(rows[k - 1].drawdown - 2 * rows[k].drawdown + rows[k + 1].drawdown);
  gsl_sort(kinks, 1, *count - 2);
  const double least = fmax(SPIKE_KINKS * kinks[(*count - 2) / 2], LEAST_SPIKE);

  size_t kept = 1;
  for (size_t k = 1; k < *count; k++) {
    const row *last = &rows[kept - 1], *next = &rows[psc_min(k + 1, *count - 1)];
    const double up = rows[k].drawdown - last->drawdown, down = rows[k].drawdown - next->drawdown;
    const bool spike =
        same_period(reader, last, next) && up * down > 0 && fmin(fabs(up), fabs(down)) > least;
    const bool early =
        rows[k].at_rest && age_of(reader, &rows[k]) > -EARLY_START && fabs(up) > least;
    if (!spike && !early) rows[kept++] = rows[k];
  }
  *count = kept;
  return PSC_OK;
}

static void add_record(const psc_survey_reader *reader, const row *rows, size_t count,
                       psc_gathered_records *records) {
  records->fits[records->count++] =
      (psc_record_fit){.count = count,
                       .samples = records->samples + records->sample_count,
                       .onset = rows->origin + reader->times[rows->test].onset};
  for (size_t k = 0; k < count; k++) {
    const size_t at = records->sample_count++;
    records->well[at] = rows[k].well;
    records->test[at] = rows[k].test;
    records->samples[at] = (psc_record_sample){
        rows[k].origin + rows[k].time, age_of(reader, &rows[k]), rows[k].drawdown,
        k == 0 || !same_period(reader, &rows[k - 1], &rows[k])};
  }
}

static size_t record_end(const psc_survey_reader *reader, const row *rows, size_t count,
                         size_t first) {
  size_t end = first;
  while (end < count && rows[end].well == rows[first].well &&
         (reader->scale != PSC_ELAPSED || rows[end].test == rows[first].test))
    end++;
  return end;
}

static psc_status copy_air(const psc_survey_reader *reader, psc_air *air) {
  const psc_sample *samples = reader->air.items;
  *air = (psc_air){.count = reader->air.count};
  PSC_NEW(reader->job->scope, air->time, air->count);
  PSC_NEW(reader->job->scope, air->pressure, air->count);
  for (size_t k = 0; k < air->count; k++) {
    air->time[k] = samples[k].time;
    air->pressure[k] = samples[k].value;
  }
  return psc_air_lag(reader->job->scope, air);
}

psc_status psc_records_gather(const psc_survey_reader *reader, psc_gathered_records *records) {
  psc_scope *scope = reader->job->scope, *scratch = psc_scope_child(scope);
  row *rows;
  size_t count, wanted = 0;
  *records = (psc_gathered_records){0};
  PSC_NEED(scratch);
  PSC_TRY(copy_air(reader, &records->air));
  PSC_TRY(list_rows(scratch, reader, &rows, &count));
  for (size_t first = 0; first < count; first = record_end(reader, rows, count, first)) wanted++;
  PSC_NEW(scope, records->fits, wanted);
  PSC_NEW(scope, records->well, count);
  PSC_NEW(scope, records->test, count);
  PSC_NEW(scope, records->samples, count);

  for (size_t first = 0, end = 0; first < count; first = end) {
    end = record_end(reader, rows, count, first);
    size_t kept = thin(reader, rows + first, end - first);
    PSC_TRY(drop_spikes(scratch, reader, rows + first, &kept));
    add_record(reader, rows + first, kept, records);
  }
  psc_scope_free(scratch);
  return PSC_OK;
}
