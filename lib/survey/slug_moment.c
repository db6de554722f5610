/* When a slug went in, as its own well's record shows. A test may be over in seconds, and nobody
 * notes the start that closely. */
#include "records.h"

#include <math.h>

/* In seconds: how far off the noted start may be, and how long a slug may take to go in. */
static const double FURTHEST = 120, SLOWEST = 10;
/* In metres. */
static const double LEAST_STEP = 0.03;
/* Shares of the largest step: the range around it, and the least step that still belongs to it. */
static const double WIDEST_RANGE = 5, STILL_MOVING = 0.05;

typedef struct {
  size_t first, end;
} span;

/* Half the time to the nearest other slug or change of rate, of any test on the same clock. */
static double reach_of(const psc_survey_reader *reader, const psc_stretch *stretch) {
  double reach = FURTHEST;
  for (size_t test = 0; test < reader->problem->test_count; test++) {
    const psc_test_times *times = &reader->times[test];
    if (test != stretch->test && reader->scale == PSC_ELAPSED) continue;
    for (size_t k = 0; k < times->count; k++) {
      const double apart = fabs(times->origin + times->changes[k] - stretch->onset);
      if (apart > 0) reach = fmin(reach, apart / 2);
    }
  }
  return reach;
}

static span around_onset(const psc_stretch *stretch, double reach) {
  const psc_sample *samples = stretch->record->samples;
  span near = {stretch->start, stretch->start};
  while (near.first > 0 && samples[near.first - 1].time > stretch->onset - reach) near.first--;
  while (near.end < stretch->end && samples[near.end].time < stretch->onset + reach) near.end++;
  return near;
}

static double step_to(const psc_sample *samples, size_t k) {
  return samples[k].value - samples[k - 1].value;
}

/* From the first reading that leaves the rest level, to the furthest. Empty unless there is one
 * sharp move, with a rest before it. */
static span find_move(const psc_sample *samples, span near) {
  size_t steepest = near.first + 1;
  double lowest = INFINITY, highest = -INFINITY;
  for (size_t k = near.first; k < near.end; k++) {
    if (k > steepest && fabs(step_to(samples, k)) > fabs(step_to(samples, steepest))) steepest = k;
    lowest = fmin(lowest, samples[k].value);
    highest = fmax(highest, samples[k].value);
  }
  if (steepest >= near.end) return (span){0};
  const double step = step_to(samples, steepest);
  if (fabs(step) < LEAST_STEP || highest - lowest > WIDEST_RANGE * fabs(step)) return (span){0};

  span move = {steepest, steepest + 1};
  while (move.first > near.first + 1 && step_to(samples, move.first - 1) / step > STILL_MOVING)
    move.first--;
  while (move.end < near.end && step_to(samples, move.end) / step > STILL_MOVING) move.end++;

  /* A splash may fall back faster than it rose. */
  const bool rested =
      move.first > near.first + 1 &&
      fabs(samples[move.first - 1].value - samples[near.first].value) < fabs(step) / 4;
  const bool sharp = samples[move.end - 1].time - samples[move.first].time <= SLOWEST;
  return rested && sharp ? move : (span){0};
}

void psc_stretch_find_slug(const psc_survey_reader *reader, psc_stretch *stretch) {
  const psc_record *record = stretch->record;
  const psc_sample *samples = record->samples;
  if (!reader->times[stretch->test].slug ||
      !psc_is_pumped(reader->problem, stretch->test, record->well))
    return;
  const span move = find_move(samples, around_onset(stretch, reach_of(reader, stretch)));
  if (move.end == 0) return;

  const psc_sample *calm = &samples[move.first - 1], *peak = &samples[move.end - 1];
  stretch->start = move.first;
  stretch->skipped = move.end - 1 - move.first;
  if (stretch->onset >= calm->time && stretch->onset <= peak->time) return;

  stretch->delay = (calm->time + peak->time) / 2 - stretch->onset;
  psc_note(record->scope,
           "warning: %s:%u: the slug shows in well '%s' about %.2g s %s than %s says; this well's "
           "times count from there, so check the start and the other wells' clocks",
           peak->path, peak->line, reader->problem->well_names[record->well], fabs(stretch->delay),
           stretch->delay > 0 ? "later" : "earlier", reader->survey->pumping);
}
