/* Puts a record on the clock of the table of rates, and checks that its own ran steadily. */
#include "records.h"

#include <math.h>
#include <stdlib.h>

static int by_time(const void *left, const void *right) {
  const psc_sample *a = left, *b = right;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  return (a->line > b->line) - (a->line < b->line);
}

void psc_record_sort(psc_record *record) {
  bool sorted = true;
  for (size_t k = 1; k < record->count; k++)
    sorted &= record->samples[k - 1].time <= record->samples[k].time;
  if (!sorted) qsort(record->samples, record->count, sizeof *record->samples, by_time);
}

static double midnight_before(double moment) {
  return floor(moment / PSC_DAY) * PSC_DAY;
}

static psc_status refuse_clock(const psc_survey_reader *reader, const psc_record *record) {
  const psc_sample *first = record->samples;
  char text[PSC_MOMENT_SIZE];
  if (record->scale == PSC_DATED)
    return PSC_FAIL(record->scope,
                    "%s:%u: the time is a date (%s), but the starts in %s have none; give the date "
                    "and time at which the pump "
                    "started, or the time elapsed since",
                    first->path, first->line, psc_moment_format(first->time, text),
                    reader->survey->pumping);
  if (!record->shows_hours && (first->time < PSC_HOUR || reader->scale == PSC_CLOCK))
    return PSC_FAIL(record->scope,
                    "%s:%u: a time such as 0:30 may be a clock time, or a stopwatch's minutes and "
                    "seconds; end its heading in (hh:mm) or (mm:ss)",
                    first->path, first->line);
  return PSC_FAIL(record->scope,
                  "%s:%u: the time is a clock time, but the starts in %s are not; give the clock "
                  "time at which the pump started, or the time elapsed since",
                  first->path, first->line, reader->survey->pumping);
}

/* What to add to the record's times; NaN if the two clocks cannot be related. */
static double shift_of(const psc_survey_reader *reader, const psc_record *record) {
  const double origin = psc_record_times(reader, record)->origin;
  const double first = record->samples[0].time, last = record->samples[record->count - 1].time;
  if (record->scale == PSC_ELAPSED) return origin;

  /* A stopwatch starts near 0:00, and may show minutes first. */
  const bool stopwatch = record->scale == PSC_CLOCK && first < PSC_HOUR;
  if (reader->scale == PSC_ELAPSED) return stopwatch && record->shows_hours ? 0 : NAN;
  if (record->scale == PSC_CLOCK && origin == 0 && !record->shows_hours) return NAN;
  if (record->scale == PSC_CLOCK) return midnight_before(origin - first + PSC_DAY / 2.0);
  if (reader->scale == PSC_DATED) return 0;
  return midnight_before(first) == midnight_before(last) ? -midnight_before(first) : NAN;
}

static const char *advice_on(double step, bool seasonal) {
  if (seasonal)
    return "if that is summer time, give --time-zone (TIME_ZONE in a study), such as Europe/Berlin";
  const bool at_noon = step >= -12 * PSC_HOUR && step < -9 * PSC_HOUR;
  return at_noon ? "if it is a 12-hour clock, add am and pm"
                 : "correct the times, or remove the rows that are out of order";
}

static psc_status report_jump(const psc_survey_reader *reader, const psc_record *record, size_t k,
                              bool seasonal) {
  const psc_sample *sample = &record->samples[k];
  const double step = sample->time - sample[-1].time;
  const char *words = psc_format(record->scope, "%s:%u: the clock %s by %g min; %s", sample->path,
                                 sample->line, step > 0 ? "jumps ahead" : "runs backward",
                                 fabs(step) / 60, advice_on(step, seasonal));
  PSC_NEED(words);

  /* It does harm only once a test has begun. */
  bool begun = false;
  for (size_t test = 0; test < reader->problem->test_count; test++)
    begun |= reader->times[test].origin < fmax(sample->time, sample[-1].time);
  if (begun && (seasonal || record->from_logger)) return PSC_FAIL(record->scope, "%s", words);
  if (begun || record->from_logger) psc_note(record->scope, "warning: %s", words);
  return PSC_OK;
}

static psc_status check_steps(const psc_survey_reader *reader, const psc_record *record) {
  const psc_sample *samples = record->samples;
  size_t falls = 0;
  for (size_t k = 1; k < record->count; k++) falls += samples[k].time < samples[k - 1].time;
  const bool in_order = falls <= psc_max(record->count / 4, 1) && record->count > 3;
  const bool local =
      record->scale == PSC_DATED && reader->calendar.zone.count == 0 && !record->zoned;

  for (size_t k = 1; k < record->count && in_order; k++) {
    const double step = samples[k].time - samples[k - 1].time,
                 usual = k > 1 ? samples[k - 1].time - samples[k - 2].time : 0;
    const bool seasonal =
        local && step != usual && psc_is_summer_jump(samples[k - 1].time, samples[k].time, usual);
    if (seasonal || step < 0) PSC_TRY(report_jump(reader, record, k, seasonal));
  }
  return PSC_OK;
}

/* Under a steady rate readings grow sparser. Without dates, one that seems to follow hard on a long
 * gap may be a day later. */
static void check_days(const psc_survey_reader *reader, const psc_record *record) {
  const double long_gap = 6 * PSC_HOUR, much_shorter = 20;
  const psc_test_times *times = psc_record_times(reader, record);
  for (size_t k = 2; k < record->count; k++) {
    const psc_sample *sample = &record->samples[k];
    const double gap = sample[-1].time - sample[-2].time, step = sample->time - sample[-1].time;
    const double change =
        times->origin + psc_last_change(times, sample->time + gap - times->origin);
    if (gap < long_gap || fabs(step) * much_shorter > gap || change > sample[-2].time) continue;
    psc_note(record->scope,
             "warning: %s:%u: this time has no date, and is taken to be %g min after the one "
             "before; if a day lies between, give the dates",
             sample->path, sample->line, step / 60);
    return;
  }
}

psc_status psc_record_set_clock(const psc_survey_reader *reader, psc_record *record) {
  psc_sample *samples = record->samples;
  if (reader->problem->steady) return PSC_OK;
  if (record->test == PSC_ANY_TEST && reader->problem->test_count > 1 &&
      (record->scale == PSC_ELAPSED || reader->scale == PSC_ELAPSED))
    return PSC_FAIL(record->scope,
                    "%s: has no column 'test', and without dates in all tables the readings fit "
                    "any of those in %s; add one",
                    reader->source, reader->survey->pumping);

  for (size_t k = 1; k < record->count && record->scale == PSC_CLOCK; k++)
    samples[k].time +=
        fmax(midnight_before(samples[k - 1].time - samples[k].time + PSC_DAY / 2.0), 0);
  const double shift = shift_of(reader, record);
  if (isnan(shift)) return refuse_clock(reader, record);
  for (size_t k = 0; k < record->count; k++) samples[k].time += shift;

  PSC_TRY(check_steps(reader, record));
  if (record->scale == PSC_CLOCK) check_days(reader, record);
  psc_record_sort(record);
  return PSC_OK;
}
