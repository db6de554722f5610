/* Takes the fitted background off a study's drawdowns, and states what stays uncertain of it. */
#include "whole_records.h"

#include <permscope/problem/curves.h>

#include <math.h>
#include <stdlib.h>

enum { RANK = PSC_BACKGROUND_RANK };

/* One well in one test. */
typedef struct {
  size_t well, test;
  size_t first, end; /* of the gathered samples */
  const psc_record_fit *fit;
  psc_datum datum;
} series;

struct psc_survey_background {
  psc_gathered_records records;
  psc_list series; /* by well and test */
  double probability[PSC_SIGNALS];
};

static int by_well_and_test(const void *left, const void *right) {
  const series *a = left, *b = right;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  return (a->test > b->test) - (a->test < b->test);
}

static const series *series_of(const psc_survey_background *background,
                               const psc_readings *readings, size_t r) {
  const series key = {.well = readings->point[r], .test = readings->test[r]};
  return bsearch(&key, background->series.items, background->series.count, sizeof key,
                 by_well_and_test);
}

/* A level at rest that the user has chosen stands. */
static psc_datum datum_of(const psc_survey_reader *reader, const psc_gathered_records *records,
                          const series *s) {
  const psc_test_times *times = &reader->times[s->test];
  const psc_record_sample *first = &records->samples[s->first];
  const bool chosen =
      reader->survey->rest == PSC_REST_TABLE || reader->survey->rest == PSC_REST_FIRST;
  if (s->fit->rested && first == s->fit->samples && !chosen) return psc_datum_at_rest(s->fit);
  const bool from_first = psc_counts_from_first(reader, s->test, s->well);
  return psc_datum_at(&records->air, s->fit,
                      from_first ? first->time : times->origin + times->onset);
}

static psc_status list_series(const psc_survey_reader *reader, psc_survey_background *background) {
  const psc_gathered_records *records = &background->records;
  for (const psc_record_fit *fit = records->fits; fit < records->fits + records->count; fit++) {
    const size_t begin = (size_t)(fit->samples - records->samples);
    for (size_t k = begin; fit->signals && k < begin + fit->count;) {
      series s = {.well = records->well[k], .test = records->test[k], .first = k, .fit = fit};
      while (k < begin + fit->count && records->test[k] == s.test) k++;
      s.end = k;
      s.datum = datum_of(reader, records, &s);
      PSC_TRY(psc_list_add(reader->job->scope, &background->series, &s, 1, sizeof s));
    }
  }
  if (background->series.count > 0)
    qsort(background->series.items, background->series.count, sizeof(series), by_well_and_test);
  return PSC_OK;
}

static psc_status tell_signals(const psc_survey_reader *reader, psc_survey_background *background) {
  static const char *const FOUND[PSC_SIGNALS] = {"a response to the barometer", "tides",
                                                 "a daily cycle", "a trend"};
  static const char *const NEEDED[PSC_SIGNALS] = {
      "a barometer's record (BAROMETER in a study) of the same days",
      "readings at least every 3 hours for a day", "readings at least every 3 hours for a day",
      "three readings before the start"};
  psc_scope *scope = reader->job->scope;
  const unsigned asked = reader->survey->signals, all = (1U << PSC_SIGNALS) - 1;
  unsigned shown = 0;
  for (size_t k = 0; k < background->records.count; k++)
    shown |= background->records.fits[k].signals;

  psc_text found = {.scope = scope};
  for (size_t s = 0; s < PSC_SIGNALS; s++) {
    if (asked != all && (asked & ~shown) >> s & 1)
      psc_note(scope, "warning: %s: the background has no '%s', which needs %s", reader->source,
               psc_signal_names[s], NEEDED[s]);
    if (psc_signal_is_claimed(&(psc_background){.probability = background->probability}, s))
      PSC_TRY(psc_append(&found, "%s%s", found.text ? ", " : "", FOUND[s]));
  }
  if (found.text) psc_note(scope, "%s: found and took off %s", reader->source, found.text);
  return PSC_OK;
}

psc_status psc_survey_take_off_background(const psc_survey_reader *reader,
                                          psc_survey_background **background) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  psc_survey_background *b;
  *background = NULL;
  if (!reader->survey->signals || !reader->times || !readings->observed || problem->steady)
    return PSC_OK;

  PSC_NEW(reader->job->scope, b, 1);
  PSC_TRY(psc_records_gather(reader, &b->records));
  PSC_TRY_AT(reader->job->scope, reader->source,
             psc_background_fit(reader->job->scope, &b->records.air, reader->survey->signals,
                                b->records.count, b->records.fits, b->probability));
  PSC_TRY(tell_signals(reader, b));
  PSC_TRY(list_series(reader, b));
  if (b->series.count == 0) return PSC_OK;

  for (size_t r = 0; r < readings->count; r++) {
    const series *s = series_of(b, readings, r);
    if (s)
      readings->observed[r] -= psc_background_mean(
          &b->records.air, s->fit, &s->datum, reader->times[s->test].origin + readings->time[r]);
  }
  *background = b;
  return PSC_OK;
}

static psc_status state_records(const psc_survey_reader *reader, const psc_survey_background *b,
                                psc_whole_records *whole) {
  psc_scope *scope = reader->job->scope;
  const series *all = b->series.items;
  PSC_NEW(scope, whole->point, b->records.sample_count);
  PSC_NEW(scope, whole->test, b->records.sample_count);
  PSC_NEW(scope, whole->time, b->records.sample_count);
  PSC_NEW(scope, whole->drawdown, b->records.sample_count);
  PSC_NEW(scope, whole->background, b->records.sample_count);

  for (const series *s = all; s < all + b->series.count; s++)
    for (size_t k = s->first; k < s->end; k++) {
      const psc_record_sample *sample = &b->records.samples[k];
      const size_t at = whole->count++;
      whole->point[at] = s->well;
      whole->test[at] = s->test;
      whole->time[at] = sample->time - reader->times[s->test].origin;
      whole->drawdown[at] = sample->drawdown;
      whole->background[at] = psc_background_mean(&b->records.air, s->fit, &s->datum, sample->time);
    }
  return PSC_OK;
}

/* A well's first series speaks for its efficiency. */
static psc_status state_efficiency(const psc_survey_reader *reader, const series *s,
                                   const psc_background_series *reduced,
                                   psc_efficiencies *efficiency) {
  const double least_sd = 1e-9;
  psc_scope *scope = reader->job->scope;
  const size_t wells = reader->problem->point_count;
  if (!(s->fit->signals & 1U << PSC_BAROMETER)) return PSC_OK;
  if (!efficiency->mean) {
    PSC_NEW(scope, efficiency->mean, wells);
    PSC_NEW(scope, efficiency->sd, wells);
    PSC_NEW(scope, efficiency->test, wells);
    PSC_NEW(scope, efficiency->loads, wells * RANK);
  }
  if (efficiency->sd[s->well] > 0) return PSC_OK;

  efficiency->mean[s->well] = s->fit->mean[0];
  efficiency->sd[s->well] = fmax(reduced->efficiency_sd, least_sd);
  efficiency->test[s->well] = s->test;
  psc_copy(RANK, reduced->efficiency_loads, efficiency->loads + s->well * RANK);
  return PSC_OK;
}

static psc_status state_series(psc_scope *scratch, const psc_survey_reader *reader,
                               const psc_survey_background *b, const size_t *order, size_t count) {
  psc_readings *readings = &reader->problem->readings;
  const series *s = series_of(b, readings, *order);
  if (!s) return PSC_OK;

  double *time, *drawdown;
  PSC_NEW(scratch, time, count);
  PSC_NEW(scratch, drawdown, count);
  psc_background_series reduced = {.count = count, .time = time, .drawdown = drawdown};
  PSC_NEW(scratch, reduced.loads, count * RANK);
  PSC_NEW(scratch, reduced.variance, count);
  for (size_t k = 0; k < count; k++) {
    time[k] = reader->times[s->test].origin + readings->time[order[k]];
    drawdown[k] = readings->observed[order[k]];
  }

  PSC_TRY(psc_background_reduce(scratch, &b->records.air, s->fit, &s->datum, &reduced));
  for (size_t k = 0; k < count; k++) {
    psc_copy(RANK, reduced.loads + k * RANK, readings->background.loads + order[k] * RANK);
    readings->background.variance[order[k]] = reduced.variance[k];
  }
  return state_efficiency(reader, s, &reduced, &readings->background.efficiency);
}

psc_status psc_survey_state_background(const psc_survey_reader *reader,
                                       const psc_survey_background *background) {
  psc_scope *scope = reader->job->scope;
  psc_readings *readings = &reader->problem->readings;
  psc_background *stated = &readings->background;
  if (!background) return PSC_OK;
  PSC_NEW(scope, stated->probability, PSC_SIGNALS);
  PSC_NEW(scope, stated->loads, readings->count * RANK);
  PSC_NEW(scope, stated->variance, readings->count);
  psc_copy(PSC_SIGNALS, background->probability, stated->probability);
  PSC_TRY(state_records(reader, background, &stated->records));

  psc_scope *scratch = psc_scope_child(scope);
  psc_curves curves;
  PSC_NEED(scratch);
  PSC_TRY(psc_curves_new(scratch, readings, &curves));
  for (size_t c = 0; c < curves.count; c++)
    PSC_TRY(state_series(scratch, reader, background, curves.order + curves.starts[c],
                         curves.starts[c + 1] - curves.starts[c]));
  psc_scope_free(scratch);
  return PSC_OK;
}
