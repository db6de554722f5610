/* The level that a well would have had without pumping. */
#include "records.h"

#include <math.h>

const char *const psc_rest_names[] = {"auto", "before", "table", "first", NULL};

/* The rest level is that of the last ten minutes, or of the last five readings within an hour. */
static const double LAST_MINUTES = 600;
enum { FEWEST_READINGS = 5 };
/* In metres. A step of this size at rest is a logger being lowered or lifted. */
static const double HANDLED = 0.2;
static const double FASTEST_TIDE = 2.0 / PSC_HOUR; /* m/s */
/* Shares of a well's drawdown: a trend that matters, and a "drawdown" at rest that is not noise. */
static const double NOTABLE_TREND = 0.05, NOTABLE_OFFSET = 0.02;
static const double LEAST_CHANGE = 0.005;

/* The furthest that the level gets from `from`, in the middle of three readings. */
static const psc_sample *extreme_of(const psc_stretch *stretch, double from) {
  const psc_sample *samples = stretch->record->samples, *extreme = &samples[stretch->end - 1];
  double furthest = 0;
  for (size_t k = stretch->start; k < stretch->end; k++) {
    const psc_sample *near =
        &samples[k > stretch->start ? k - 1 : psc_min(k + 1, stretch->end - 1)];
    const double distance = fmin(fabs(samples[k].value - from), 2 * fabs(near->value - from));
    if (distance > furthest) extreme = &samples[k];
    furthest = fmax(furthest, distance);
  }
  return extreme;
}

/* Whether the level steps between reading `k` and the one before. Neither is a lone spike, nor part
 * of a tide's steady rise or fall. */
static bool is_handled(const psc_stretch *stretch, size_t k) {
  const psc_sample *samples = stretch->record->samples;
  const psc_sample *earlier = &samples[psc_max(k, 2) - 2],
                   *later = &samples[psc_min(k + 1, stretch->start - 1)];
  const double step = samples[k].value - samples[k - 1].value;
  const double beside = (later->value - earlier->value - step) / step;
  const bool tidal =
      beside > 0.5 && fabs(step) < FASTEST_TIDE * (samples[k].time - samples[k - 1].time);
  return fabs(step) > HANDLED && !tidal && fabs(later->value - samples[k - 1].value) > HANDLED &&
         fabs(samples[k].value - earlier->value) > HANDLED;
}

size_t psc_calm_start(const psc_survey_reader *reader, const psc_stretch *stretch, double reach) {
  const psc_sample *samples = stretch->record->samples;
  double earliest = stretch->onset - reach;
  for (const psc_test_times *other = reader->times;
       reader->scale != PSC_ELAPSED && other < reader->times + reader->problem->test_count;
       other++) {
    const double last = other->origin + other->changes[other->count - 1];
    if (last < stretch->onset) earliest = fmax(earliest, last);
  }

  size_t first = stretch->start - 1;
  while (first > 0 && samples[first - 1].time >= earliest && !is_handled(stretch, first)) first--;
  return first;
}

/* Tukey's resistant line, through the middles of the first and the last third. */
static psc_status fit_line(const psc_stretch *stretch, size_t first, psc_rest *line,
                           double *change) {
  const psc_record *record = stretch->record;
  const size_t third = psc_max((stretch->start - first) / 3, 1),
               starts[] = {first, stretch->start - third};
  double times[2] = {0, 0}, levels[2];
  for (size_t k = 0; k < 2; k++) {
    PSC_TRY(psc_central_value(record->scope, record->samples + starts[k], third, &levels[k]));
    for (size_t i = 0; i < third; i++)
      times[k] += (record->samples[starts[k] + i].time - stretch->onset) / (double)third;
  }

  *change = levels[1] - levels[0];
  line->known = times[1] > times[0];
  line->slope = line->known ? *change / (times[1] - times[0]) : 0;
  line->level = levels[1] - line->slope * times[1];
  return PSC_OK;
}

static psc_status heed_trend(const psc_survey_reader *reader, const psc_stretch *stretch,
                             size_t first, psc_rest *rest) {
  const psc_record *record = stretch->record;
  const psc_sample *last = &record->samples[stretch->start - 1],
                   *extreme = extreme_of(stretch, rest->level);
  const char *well = reader->problem->well_names[record->well];
  psc_rest line = *rest;
  double change;
  PSC_TRY(fit_line(stretch, first, &line, &change));

  /* A few dips may differ by their noise alone. */
  const double drawdown = fabs(extreme->value - rest->level);
  const double least_change = fmax(
      2 * LEAST_CHANGE, stretch->start - first < FEWEST_READINGS ? NOTABLE_OFFSET * drawdown : 0);
  /* A line may be drawn out to ten times its length. */
  const bool long_enough =
      10 * (last->time - record->samples[first].time) >= extreme->time - stretch->onset;
  const bool is_fitted = reader->survey->signals && stretch->start - first >= FEWEST_READINGS;
  if (reader->survey->trend && line.known && long_enough) {
    *rest = line;
  } else if (reader->survey->trend) {
    psc_note(record->scope,
             "warning: %s:%u: well '%s' has too short a record before the start to show a trend",
             last->path, last->line, well);
  } else if (!is_fitted && fabs(change) > least_change &&
             fabs(line.slope) * (extreme->time - stretch->onset) > NOTABLE_TREND * drawdown) {
    psc_note(record->scope,
             "warning: %s:%u: the level in well '%s' moves by %.2g m before pumping starts; check "
             "the pump's start and both "
             "clocks, or fit the background with BACKGROUND = auto, or a steady trend alone with "
             "TREND = yes",
             last->path, last->line, well, fabs(change));
  }
  return PSC_OK;
}

static psc_status take_from_before(const psc_survey_reader *reader, const psc_stretch *stretch,
                                   psc_rest *rest) {
  const psc_sample *samples = stretch->record->samples;
  const size_t calm = psc_calm_start(
      reader, stretch, fmax(samples[stretch->end - 1].time - stretch->onset, PSC_HOUR));
  size_t first = stretch->start - 1;
  for (; first > calm; first--) {
    const double age = stretch->onset - samples[first - 1].time;
    if (age > (stretch->start - first < FEWEST_READINGS ? PSC_HOUR : LAST_MINUTES)) break;
  }

  rest->known = true;
  PSC_TRY(psc_central_value(stretch->record->scope, samples + first, stretch->start - first,
                            &rest->level));
  return heed_trend(reader, stretch, calm, rest);
}

static psc_status take_from_table(const psc_survey_reader *reader, const psc_stretch *stretch,
                                  psc_rest *rest) {
  const psc_record *record = stretch->record;
  const psc_sample *first = &record->samples[stretch->start];
  rest->known = true;
  rest->level = psc_level_sense(record->kind) * reader->rest_levels[record->well];

  /* Only a pumped or a slugged well, or a steady one, is far from rest at its first reading. */
  const double range = fabs(extreme_of(stretch, first->value)->value - first->value);
  const bool may_be_far = stretch->end - stretch->start < FEWEST_READINGS ||
                          psc_is_pumped(reader->problem, stretch->test, record->well);
  if (may_be_far || fabs(first->value - rest->level) <= 3 * range + HANDLED) return PSC_OK;
  return PSC_FAIL(record->scope,
                  "%s:%zu: the rest level of well '%s' is %.4g m from its first reading, at %s:%u; "
                  "give it in the same datum as '%s'",
                  reader->survey->wells, reader->well_lines[record->well],
                  reader->problem->well_names[record->well], fabs(first->value - rest->level),
                  first->path, first->line, record->channel);
}

/* What is called drawdown is 0 at rest, unless its own readings before the start say otherwise. */
static psc_status check_drawdown_at_rest(const psc_survey_reader *reader,
                                         const psc_stretch *stretch, psc_rest *rest) {
  const psc_record *record = stretch->record;
  psc_rest found = {0};
  *rest = (psc_rest){.known = true};
  if (stretch->start == 0) return PSC_OK;
  PSC_TRY(take_from_before(reader, stretch, &found));

  const double change = fabs(extreme_of(stretch, found.level)->value - found.level);
  const bool asked = reader->survey->rest == PSC_REST_BEFORE || reader->survey->trend;
  const bool notable = fabs(found.level) > fmax(NOTABLE_OFFSET * change, 3 * LEAST_CHANGE);
  if (asked || notable) *rest = found;
  rest->open = fabs(found.level) > fmax(change, HANDLED);
  if (notable && !asked)
    psc_note(record->scope,
             "warning: %s:%u: well '%s' shows a drawdown of %.4g m before pumping; taking its "
             "values for levels, and that for the level at rest",
             record->samples[stretch->start - 1].path, record->samples[stretch->start - 1].line,
             reader->problem->well_names[record->well], -found.level);
  return PSC_OK;
}

/* Heads that set out from near 0 are changes of head. */
static bool starts_from_zero(const psc_stretch *stretch) {
  const double first = stretch->record->samples[stretch->start].value,
               extreme = extreme_of(stretch, 0)->value;
  return !stretch->record->from_logger && stretch->record->kind == PSC_HEIGHT &&
         fabs(first) < 0.15 * fabs(extreme);
}

psc_status psc_rest_find(psc_converter *converter, const psc_stretch *stretch, psc_rest *rest) {
  const psc_survey_reader *reader = converter->reader;
  const psc_record *record = stretch->record;
  const psc_sample *first = &record->samples[stretch->start];
  const psc_rest_source source = reader->survey->rest;
  const bool listed = reader->rest_levels && !isnan(reader->rest_levels[record->well]);
  if (reader->survey->trend && (stretch->start == 0 || source == PSC_REST_TABLE))
    psc_note(record->scope,
             "warning: %s:%u: no trend is taken from well '%s', since its rest level is not from "
             "readings before the start",
             first->path, first->line, reader->problem->well_names[record->well]);
  if (record->kind == PSC_DRAWDOWN) return check_drawdown_at_rest(reader, stretch, rest);

  *rest = (psc_rest){.open = psc_sense_is_open(record->kind)};
  if (stretch->start > 0 && !(source == PSC_REST_TABLE && listed)) {
    PSC_TRY(take_from_before(reader, stretch, rest));
  } else if (source == PSC_REST_FIRST) {
    rest->level = first->value;
    rest->known = true;
  } else if (listed && source != PSC_REST_BEFORE) {
    PSC_TRY(take_from_table(reader, stretch, rest));
  } else if (!record->from_logger && !isnan(converter->rests[record->well])) {
    rest->level = converter->rests[record->well];
    rest->known = true;
  } else if (starts_from_zero(stretch)) {
    rest->known = true;
    psc_note(record->scope,
             "warning: %s:%u: well '%s' has no level at rest; taking '%s', which starts near 0, "
             "for the change from it",
             first->path, first->line, reader->problem->well_names[record->well], record->channel);
  }

  if (source == PSC_REST_TABLE && !listed)
    return PSC_FAIL(record->scope,
                    "%s:%zu: well '%s' has no 'rest level'; add it, or drop --rest-level table "
                    "(REST_LEVEL in a study)",
                    reader->survey->wells, reader->well_lines[record->well],
                    reader->problem->well_names[record->well]);
  if (rest->known) converter->rests[record->well] = rest->level;
  return PSC_OK;
}
