/* Cuts records into tests, and turns their levels into drawdowns. */
#include "records.h"

#include <math.h>

/* A logger's long series keeps this many readings a decade of time: far more than a fit can use. */
enum { LONG_SERIES = 1000, PER_DECADE = 100 };
/* From one spring tide to the next: a record at rest of this length tells the constituents apart.
 */
static const double TIDAL_CYCLE = 15.0 * PSC_DAY;

psc_status psc_converter_new(psc_survey_reader *reader, psc_converter *converter) {
  *converter = (psc_converter){.reader = reader, .measured = true};
  PSC_NEW(reader->job->scope, converter->rests, reader->problem->point_count);
  for (size_t w = 0; w < reader->problem->point_count; w++) converter->rests[w] = NAN;
  return PSC_OK;
}

/* A record that names no test belongs to each from its start to the next one's. */
static psc_status find_stretch(const psc_survey_reader *reader, psc_stretch *stretch) {
  const psc_record *record = stretch->record;
  const psc_test_times *times = &reader->times[stretch->test];
  double end = INFINITY;
  for (size_t other = 0; record->test == PSC_ANY_TEST && other < reader->problem->test_count;
       other++) {
    const psc_test_times *next = &reader->times[other];
    if (other == stretch->test || next->origin < times->origin) continue;
    end = fmin(end, next->origin);
    if (times->stops && times->origin + times->changes[times->count - 1] <= next->origin &&
        next->origin > times->origin)
      continue;
    return PSC_FAIL(record->scope,
                    "%s:%zu: test '%s' starts while test '%s' still pumps, but each test starts "
                    "from rest; add a row with the "
                    "rate 0, or give steps one name",
                    reader->survey->pumping, next->line, reader->tests.names[other],
                    reader->tests.names[stretch->test]);
  }

  const bool at_once = times->slug && !record->from_logger; /* a table has the slug at its start */
  stretch->onset = times->origin + (isfinite(times->onset) ? times->onset : 0);
  if (reader->problem->steady) stretch->onset = -INFINITY;
  for (stretch->end = 0; stretch->end < record->count && record->samples[stretch->end].time <= end;
       stretch->end++) {
    const double time = record->samples[stretch->end].time;
    stretch->start += time < stretch->onset || (time == stretch->onset && !at_once);
  }
  psc_stretch_find_slug(reader, stretch);
  return PSC_OK;
}

/* Keeps the reading nearest the middle of each interval of log time since a change of rate. */
static void thin(psc_hydrograph *curve) {
  double last_change = NAN, last_bin = NAN, nearest = 0;
  size_t kept = 0;
  for (size_t k = 0; k < curve->count; k++) {
    const psc_sample sample = curve->samples[k];
    const double change = psc_last_change(curve->times, sample.time);
    const double position = PER_DECADE * log10(fmax(sample.time - change, 1e-300)),
                 bin = round(position);
    const bool same = change == last_change && bin == last_bin;
    if (same && fabs(position - bin) >= nearest) continue;

    kept += !same;
    curve->samples[kept - 1] = sample;
    last_change = change;
    last_bin = bin;
    nearest = fabs(position - bin);
  }
  curve->count = kept;
}

/* Nobody has looked through a logger's file, so what cannot be water is left out. */
static psc_status clean(const psc_survey_reader *reader, psc_scope *scope, psc_hydrograph *curve) {
  psc_soundness *marks;
  PSC_NEW(scope, marks, curve->count);
  PSC_TRY(psc_hydrograph_measure(scope, curve));
  psc_hydrograph_mark(curve, marks);

  psc_sample first[PSC_SOUNDNESSES] = {0};
  size_t kept = 0;
  for (size_t k = 0; k < curve->count; k++) {
    if (!first[marks[k]].path) first[marks[k]] = curve->samples[k];
    if (marks[k] == PSC_SOUND) curve->samples[kept++] = curve->samples[k];
  }
  curve->count = kept;

  const char *well = reader->problem->well_names[curve->well];
  if (first[PSC_SPIKE].path)
    psc_note(scope, "warning: %s:%u: left out a spike in well '%s', and any later ones",
             first[PSC_SPIKE].path, first[PSC_SPIKE].line, well);
  if (first[PSC_SHIFTED].path)
    psc_note(scope,
             "warning: %s:%u: the level in well '%s' jumps, as if the logger was moved or a change "
             "of rate is missing; left out "
             "the readings until it comes back",
             first[PSC_SHIFTED].path, first[PSC_SHIFTED].line, well);
  if (first[PSC_CAPPED].path)
    psc_note(scope,
             "warning: %s:%u: the level in well '%s' stops dead, as if the logger is out of the "
             "water or its range; left out the readings until it moves again",
             first[PSC_CAPPED].path, first[PSC_CAPPED].line, well);
  return PSC_OK;
}

/* Sample `k` as a drawdown in its test's own time. */
static psc_sample drawdown_at(const psc_survey_reader *reader, const psc_stretch *stretch,
                              const psc_rest *rest, size_t k) {
  psc_sample sample = stretch->record->samples[k];
  sample.value = rest->level +
                 (rest->slope != 0 ? rest->slope * (sample.time - stretch->onset) : 0) -
                 sample.value;
  /* Dates are so large that their differences are only good to a microsecond. */
  sample.time -= reader->times[stretch->test].origin + stretch->delay;
  if (reader->scale == PSC_DATED) sample.time = round(sample.time * 1e4) / 1e4;
  return sample;
}

static psc_status add_resting(psc_survey_reader *reader, const psc_stretch *stretch,
                              const psc_rest *rest) {
  if (!reader->survey->signals || stretch->start == 0) return PSC_OK;
  const double length = stretch->record->samples[stretch->end - 1].time - stretch->onset;
  for (size_t k = psc_calm_start(reader, stretch, fmax(length, TIDAL_CYCLE)); k < stretch->start;
       k++) {
    const psc_drawdown row = {stretch->record->well, stretch->test,
                              drawdown_at(reader, stretch, rest, k), rest->open};
    PSC_TRY(psc_list_add(reader->job->scope, &reader->resting, &row, 1, sizeof row));
  }
  return PSC_OK;
}

static psc_status add_drawdowns(psc_converter *converter, const psc_stretch *stretch,
                                const psc_rest *rest) {
  psc_survey_reader *reader = converter->reader;
  const psc_record *record = stretch->record;
  psc_hydrograph curve = {.well = record->well,
                          .test = stretch->test,
                          .count = stretch->end - stretch->start - stretch->skipped,
                          .times = &reader->times[stretch->test]};
  PSC_TRY(add_resting(reader, stretch, rest));
  PSC_NEW(record->scope, curve.samples, curve.count);
  for (size_t k = 0; k < curve.count; k++)
    curve.samples[k] = drawdown_at(reader, stretch, rest, stretch->start + stretch->skipped + k);

  if (record->from_logger && curve.count > LONG_SERIES) thin(&curve);
  if (record->from_logger) PSC_TRY(clean(reader, record->scope, &curve));
  for (size_t k = 0; k < curve.count; k++) {
    const psc_drawdown row = {record->well, stretch->test, curve.samples[k], rest->open};
    PSC_TRY(psc_list_add(reader->job->scope, &converter->rows, &row, 1, sizeof row));
  }
  return PSC_OK;
}

/* A neighbour's pump may have run since before the record began. If the record has another pump's
 * start, its changes from the first reading are still worth fitting. */
static psc_status count_from_first(psc_survey_reader *reader, const psc_stretch *stretch,
                                   psc_rest *rest) {
  const psc_problem *problem = reader->problem;
  const psc_record *record = stretch->record;
  const double origin = reader->times[stretch->test].origin;
  const psc_sample *first = &record->samples[stretch->start],
                   *last = &record->samples[stretch->end - 1];
  for (size_t well = 0; well < problem->point_count && !rest->known; well++) {
    const double start = origin + psc_pump_start(problem, stretch->test, well);
    rest->known = start >= first->time && start < last->time && start > stretch->onset;
  }
  if (!rest->known) return PSC_OK;

  if (!reader->from_first)
    PSC_NEW(reader->job->scope, reader->from_first, problem->test_count * problem->point_count);
  reader->from_first[stretch->test * problem->point_count + record->well] = true;
  rest->level = first->value;
  psc_note(record->scope,
           "%s: a pump was already running when the record of well '%s' began, so its drawdowns "
           "count from its first reading",
           first->path, problem->well_names[record->well]);
  return PSC_OK;
}

static psc_status lack_rest(const psc_survey_reader *reader, const psc_stretch *stretch) {
  const psc_record *record = stretch->record;
  const psc_sample *first = &record->samples[stretch->start];
  const char *well = reader->problem->well_names[record->well];
  if (record->test == PSC_ANY_TEST && stretch->end < record->count) {
    psc_note(record->scope,
             "warning: %s: well '%s' is left out of test '%s', which began before its record",
             first->path, well, reader->tests.names[stretch->test]);
    return PSC_OK;
  }
  if (reader->problem->steady)
    return PSC_FAIL(record->scope,
                    "%s:%u: there is no column 'drawdown', and '%s' holds levels; give well '%s' a "
                    "'rest level' in %s",
                    first->path, first->line, record->channel, well, reader->survey->wells);
  return PSC_FAIL(
      record->scope,
      "%s:%u: '%s' holds levels, not drawdowns, and well '%s' has none from before the start; add "
      "one, give it a "
      "'rest level' in %s, or take its first with --rest-level first (REST_LEVEL in a study)",
      first->path, first->line, record->channel, well, reader->survey->wells);
}

static psc_status refuse_dates(const psc_survey_reader *reader, const psc_record *record,
                               const char *fault) {
  char first[PSC_MOMENT_SIZE], last[PSC_MOMENT_SIZE], start[PSC_MOMENT_SIZE];
  return PSC_FAIL(
      record->scope,
      "%s: the record runs from %s to %s, %s the pump's start at %s; check the dates, their order "
      "of day and month, and the zones",
      record->samples->path, psc_moment_format(record->samples->time, first),
      psc_moment_format(record->samples[record->count - 1].time, last), fault,
      psc_moment_format(psc_record_times(reader, record)->origin, start));
}

psc_status psc_record_convert(psc_converter *converter, const psc_record *record) {
  const psc_survey_reader *reader = converter->reader;
  const bool dated_log =
      record->from_logger && record->scale == PSC_DATED && reader->scale == PSC_DATED;
  size_t within = 0;
  converter->sense = psc_level_sense(record->kind);
  for (size_t test = 0; test < reader->problem->test_count; test++) {
    if (record->test != PSC_ANY_TEST && record->test != test) continue;
    psc_stretch stretch = {.record = record, .test = test};
    psc_rest rest = {.known = true};
    PSC_TRY(find_stretch(reader, &stretch));
    within += stretch.end - stretch.start;
    if (stretch.start == stretch.end) continue;

    if (converter->measured) PSC_TRY(psc_rest_find(converter, &stretch, &rest));
    if (!rest.known) PSC_TRY(count_from_first(converter->reader, &stretch, &rest));
    if (!rest.known && dated_log && stretch.end == record->count &&
        record->samples->time > stretch.onset + PSC_HOUR / 2.0)
      return refuse_dates(reader, record, "well after");
    PSC_TRY(rest.known ? add_drawdowns(converter, &stretch, &rest) : lack_rest(reader, &stretch));
  }
  converter->before += record->count - within;
  return within == 0 && dated_log ? refuse_dates(reader, record, "before") : PSC_OK;
}

static void turn_over(const psc_list *drawdowns, size_t first) {
  psc_drawdown *rows = drawdowns->items;
  for (size_t r = first; r < drawdowns->count; r++)
    if (rows[r].open) rows[r].sample.value *= -1;
}

void psc_converter_orient(psc_converter *converter, size_t first) {
  const psc_list *resting = &converter->reader->resting;
  const size_t first_resting = converter->oriented;
  psc_drawdown *rows = converter->rows.items;
  double agreeing = 0, opposed = 0;
  converter->oriented = resting->count;
  for (size_t r = first; r < converter->rows.count; r++) {
    const double along =
        rows[r].open ? rows[r].sample.value * converter->reader->times[rows[r].test].sign : 0;
    agreeing += fmax(along, 0);
    opposed += fmax(-along, 0);
  }
  if (!(opposed > 1.5 * agreeing)) return;

  turn_over(&converter->rows, first);
  turn_over(resting, first_resting);
  psc_note(converter->reader->job->scope,
           "%s: the rates show that these values %s as the water falls", rows[first].sample.path,
           converter->sense > 0 ? "rise" : "fall");
}

psc_status psc_converter_finish(psc_converter *converter) {
  psc_survey_reader *reader = converter->reader;
  psc_scope *scope = reader->job->scope;
  psc_readings *readings = &reader->problem->readings;
  const psc_drawdown *rows = converter->rows.items;
  const size_t count = converter->rows.count;
  if (count == 0)
    return PSC_FAIL(
        scope, "%s: no reading comes after the start of pumping; check the times here and in %s",
        reader->source, reader->survey->pumping);
  if (count > PSC_MAX_READINGS)
    return PSC_FAIL(scope, "%s: %zu readings; the limit is %d", reader->source, count,
                    PSC_MAX_READINGS);
  if (converter->air.count > 0)
    PSC_TRY(psc_list_add(scope, &reader->air, converter->air.samples, converter->air.count,
                         sizeof(psc_sample)));
  if (converter->before > 0 && !reader->survey->signals)
    psc_note(scope, "%s: skipped %zu reading%s from before the start", reader->source,
             converter->before, converter->before == 1 ? "" : "s");

  PSC_TRY(psc_readings_new(scope, count, readings));
  PSC_NEW(scope, reader->files, count);
  PSC_NEW(scope, reader->keep, count);
  if (converter->measured) PSC_NEW(scope, readings->observed, count);
  if (converter->has_sigma) PSC_NEW(scope, readings->sigma, count);
  for (size_t r = 0; r < count; r++) {
    const psc_sample *sample = &rows[r].sample;
    readings->point[r] = rows[r].well;
    readings->test[r] = rows[r].test;
    readings->time[r] = sample->time;
    readings->use[r] = sample->use;
    readings->line[r] = sample->line;
    if (readings->observed) readings->observed[r] = sample->value;
    if (readings->sigma) readings->sigma[r] = sample->sigma;
    reader->files[r] = sample->path;
    reader->keep[r] = true;
  }
  return PSC_OK;
}
