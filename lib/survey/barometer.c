/* Takes the air's pressure out of the records that hold it. */
#include "records.h"

#include <math.h>

/* In metres of water. The air weighs 10.3 at sea level and 7 at 3,000 m. */
static const double THIN_AIR = 7, THICK_AIR = 20;
/* A barometer's first and last readings hold for this long, or for one of its steps. */
static const double HELD = 1800;
static const double LONGEST_GAP = 6 * PSC_HOUR;

psc_status psc_barometer_read(psc_converter *converter, const char *path, psc_log_request request) {
  psc_survey_reader *reader = converter->reader;
  request.calendar = &reader->calendar;
  request.barometer = true;
  psc_record *air = &converter->air;
  PSC_TRY(psc_record_read_log(reader->job, reader->job->scope, path, &request, air));
  for (size_t k = 0; k < air->count; k++) air->samples[k].value *= psc_level_sense(air->kind);
  double level;
  PSC_TRY(psc_central_value(air->scope, air->samples, air->count, &level));
  if (level > THICK_AIR)
    return PSC_FAIL(air->scope,
                    "%s: '%s' comes to %.3g m of water, but the air weighs about 10; check its "
                    "unit, and that this is the barometer's file",
                    path, air->channel, level);

  PSC_TRY(psc_record_set_clock(reader, air));
  return psc_record_trace(reader, air, NULL);
}

/* NaN outside the record and in its gaps. `next` follows times that ascend. */
static double air_at(const psc_record *air, double time, size_t *next) {
  const psc_sample *samples = air->samples;
  while (*next < air->count && samples[*next].time < time) ++*next;
  const psc_sample *after = &samples[psc_min(*next, air->count - 1)],
                   *before = &samples[psc_max(*next, 1) - 1];
  if (before != after && after->time - before->time <= LONGEST_GAP)
    return before->value +
           (after->value - before->value) * (time - before->time) / (after->time - before->time);

  const psc_sample *nearest = fabs(after->time - time) < fabs(time - before->time) ? after : before;
  const double step = (samples[air->count - 1].time - samples->time) / (double)air->count;
  return fabs(nearest->time - time) <= fmax(HELD, fmin(step, LONGEST_GAP)) ? nearest->value : NAN;
}

static double first_onset(const psc_survey_reader *reader) {
  double first = INFINITY;
  for (size_t test = 0; test < reader->problem->test_count; test++)
    first = fmin(first, reader->times[test].origin + reader->times[test].onset);
  return first;
}

/* How far the level rises with the air's pressure before any pumping. A vented sensor's does not,
 * and an absolute one's does by up to as much. */
typedef struct {
  double least, most;
} slope_range;

static slope_range response_to_air(const psc_converter *converter, const psc_record *record) {
  const double onset = first_onset(converter->reader), sure = 3;
  double n = 0, means[2] = {0, 0}, air_square = 0, level_square = 0, cross = 0;
  size_t next = 0;
  for (const psc_sample *s = record->samples;
       s < record->samples + record->count && s->time <= onset; s++) {
    const double air = air_at(&converter->air, s->time, &next);
    if (isnan(air) || s->time < onset - PSC_DAY) continue;
    const double steps[] = {air - means[0], s->value - means[1]}; /* Welford's update */
    n++;
    means[0] += steps[0] / n;
    means[1] += steps[1] / n;
    air_square += steps[0] * (air - means[0]);
    level_square += steps[1] * (s->value - means[1]);
    cross += steps[0] * (s->value - means[1]);
  }
  if (n < 4 || !(air_square > 0)) return (slope_range){-INFINITY, INFINITY};
  const double slope = cross / air_square,
               variance = fmax(level_square - slope * cross, 0) / (n - 2) / air_square;
  return (slope_range){slope - sure * sqrt(variance), slope + sure * sqrt(variance)};
}

static psc_status warn_of_air(psc_converter *converter, const psc_record *record) {
  double level;
  PSC_TRY(psc_central_value(record->scope, record->samples, record->count, &level));
  const bool likely =
      record->air == PSC_WITH_OFFSET_AIR ||
      (record->air == PSC_UNSTATED && record->kind == PSC_PRESSURE && level > THIN_AIR);
  if (converter->warned_of_air || !(likely || record->air == PSC_WITH_AIR)) return PSC_OK;
  converter->warned_of_air = true;
  psc_note(record->scope,
           "warning: %s: '%s' %s an absolute pressure, and there is no barometer, so changes of "
           "the weather count as "
           "drawdown (1 cm for each hPa); give --barometer (BAROMETER in a study)",
           record->samples->path, record->channel, likely ? "seems to be" : "is");
  return PSC_OK;
}

static bool is_near(slope_range slope, double value) {
  const double margin = 0.1;
  return slope.least > value - margin && slope.most < value + margin;
}

/* An absolute pressure cannot be less than the air's, unless the logger takes an offset from it.
 * A pressure that plainly copies the barometer, or plainly ignores it, overrules that. */
static psc_status holds_air(const psc_converter *converter, const psc_record *record, bool *holds) {
  const double least_response = 0.25;
  *holds = record->air == PSC_WITH_AIR;
  if (*holds || record->air == PSC_WITHOUT_AIR) return PSC_OK;
  double level, air;
  PSC_TRY(psc_central_value(record->scope, record->samples, record->count, &level));
  PSC_TRY(psc_central_value(record->scope, converter->air.samples, converter->air.count, &air));

  const slope_range slope = response_to_air(converter, record);
  const bool large_enough = record->air == PSC_WITH_OFFSET_AIR || level > air - PSC_SENSOR_SLACK;
  if (record->kind != PSC_PRESSURE)
    *holds = large_enough && slope.most >= least_response;
  else
    *holds = large_enough ? !is_near(slope, 0) : is_near(slope, 1);
  if (!*holds || !large_enough || record->kind != PSC_PRESSURE)
    psc_note(
        record->scope,
        "warning: %s: taking '%s' to be %s; a column 'vented' in the table of loggers settles it",
        record->samples->path, record->channel,
        *holds ? "an absolute pressure, less the barometer's" : "free of the air's pressure");
  return PSC_OK;
}

psc_status psc_record_take_out_air(psc_converter *converter, psc_record *record) {
  const psc_record *air = &converter->air;
  const char *path = record->samples->path;
  bool holds;
  if (air->count == 0) return warn_of_air(converter, record);
  PSC_TRY(holds_air(converter, record, &holds));
  if (!holds) return PSC_OK;

  const double onset = first_onset(converter->reader);
  size_t kept = 0, lost = 0, later = 0, next = 0;
  for (size_t k = 0; k < record->count; k++) {
    psc_sample sample = record->samples[k];
    sample.value -= air_at(air, sample.time, &next);
    later += sample.time > onset;
    lost += sample.time > onset && isnan(sample.value);
    if (!isnan(sample.value)) record->samples[kept++] = sample;
  }
  record->count = kept;
  if (kept == 0 || (lost == later && lost > 0))
    return PSC_FAIL(
        record->scope,
        "%s: the barometer's record does not cover the readings of %s; check the dates of both",
        air->samples->path, path);
  if (lost > 0)
    psc_note(record->scope,
             "warning: %s: left out %zu readings that the barometer's record does not cover", path,
             lost);
  return PSC_OK;
}
