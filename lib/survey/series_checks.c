/* Input errors that show in the drawdowns. Each is only a warning: an aquifer may be odd. */
#include "records.h"

#include <math.h>
#include <stdlib.h>

/* In sds of a reading. */
static const double CLEAR = 6;
enum { MOST_OF_A_KIND = 3, FEWEST = 5 };
enum { EARLY, BACKWARD, SIGN, NO_STOP, STEPS, SPIKE, JUMP, CAP, LEVELS, STILL, KINDS };

typedef struct {
  const psc_survey_reader *reader;
  psc_scope *scope;
  psc_hydrograph *curves; /* by test and well */
  size_t count, told[KINDS];
} checker;

/* `words` may be NULL, after a failure to allocate. */
static void warn(checker *c, size_t kind, const psc_sample *at, const char *words) {
  if (words && c->told[kind]++ < MOST_OF_A_KIND)
    psc_note(c->scope, "warning: %s:%u: %s", at->path, at->line, words);
  if (c->told[kind] == MOST_OF_A_KIND + 1)
    psc_note(c->scope, "warning: %s:%u: and likewise here, and perhaps further on", at->path,
             at->line);
}

static const char *well_of(const checker *c, const psc_hydrograph *curve) {
  return c->reader->problem->well_names[curve->well];
}

static bool is_pumped(const checker *c, const psc_hydrograph *curve) {
  return psc_is_pumped(c->reader->problem, curve->test, curve->well);
}

static bool responds(const psc_hydrograph *curve) {
  return curve->size > 2 * CLEAR * curve->noise;
}

/* In the file's order. A table that is shuffled or upside down falls far more often. */
static void check_order(checker *c, const psc_hydrograph *curve) {
  const psc_sample *samples = curve->samples, *first = NULL;
  size_t falls = 0;
  for (size_t k = curve->count; k-- > 1;)
    if (samples[k].time < samples[k - 1].time) {
      falls++;
      first = &samples[k];
    }
  if (first && 4 * falls < curve->count)
    warn(c, BACKWARD, first,
         psc_format(
             c->scope,
             "the clock of well '%s' runs backward, from %g s to %g s; check for a typing error, "
             "and count a recovery from the start of pumping",
             well_of(c, curve), first[-1].time, first->time));
}

static psc_status check_rest(checker *c, const psc_hydrograph *curve) {
  const double notable_share = 0.03, onset = curve->times->onset;
  const bool at_once = curve->times->slug || is_pumped(c, curve);
  size_t before = 0;
  while (before < curve->count && (curve->samples[before].time < onset ||
                                   (curve->samples[before].time == onset && !at_once)))
    before++;
  if (before == 0 || before == curve->count) return PSC_OK;

  double rest;
  const size_t seen = psc_min(before, psc_max(before / 10, 3));
  PSC_TRY(psc_central_value(c->scope, curve->samples + before - seen, seen, &rest));
  if (fabs(rest) > fmax(CLEAR * curve->noise, notable_share * curve->size))
    warn(c, EARLY, &curve->samples[before - 1],
         psc_format(c->scope,
                    "well '%s' shows a drawdown of %.3g m before any pumping; check the pump's "
                    "start, or take it off with --rest-level before (REST_LEVEL in a study)",
                    well_of(c, curve), rest));
  return PSC_OK;
}

static void check_sign(checker *c, const psc_hydrograph *curve) {
  const psc_test_times *times = curve->times;
  double sums[2] = {0, 0};
  const psc_sample *first = NULL;
  for (const psc_sample *s = curve->samples; s < curve->samples + curve->count; s++) {
    sums[s->value * times->sign > 0] += fabs(s->value);
    if (!first && s->value * times->sign < -curve->size / 2) first = s;
  }
  if (first && !times->mixed && responds(curve) && sums[0] > 10 * sums[1])
    warn(c, SIGN, first,
         psc_format(c->scope,
                    "well '%s' has the other sign than its test's rates; a fall of the water "
                    "counts as positive, so check this well's values",
                    well_of(c, curve)));
}

/* Takes the spikes out, for the checks that follow. */
static psc_status check_outliers(checker *c, psc_hydrograph *curve) {
  psc_soundness *marks;
  PSC_NEW(c->scope, marks, curve->count);
  psc_hydrograph_mark(curve, marks);

  size_t kept = 0;
  for (size_t k = 0; k < curve->count; k++) {
    const psc_sample *sample = &curve->samples[k];
    if (marks[k] != PSC_SPIKE) curve->samples[kept++] = *sample;
    if (marks[k] == PSC_SOUND || !sample->use ||
        (marks[k] != PSC_SPIKE && marks[k - 1] == marks[k]))
      continue;
    if (marks[k] == PSC_SPIKE)
      warn(c, SPIKE, sample,
           psc_format(c->scope,
                      "a spike in well '%s': %.4g m is an outlier beside its neighbours, as from a "
                      "lifted logger or a typing error; correct or remove it",
                      well_of(c, curve), sample->value));
    else if (marks[k] == PSC_CAPPED)
      warn(c, CAP, sample,
           psc_format(
               c->scope,
               "the drawdown of well '%s' stops dead at %.4g m, which would pass for leakage; if "
               "the well or its sensor ran dry remove these readings, and if the rate fell say so",
               well_of(c, curve), sample->value));
    else
      warn(c, JUMP, sample,
           psc_format(
               c->scope,
               "the drawdown of well '%s' jumps to %.4g m, an outlier; check for a typing error, a "
               "moved logger, or a change of rate that is missing",
               well_of(c, curve), sample->value));
  }
  curve->count = kept;
  return PSC_OK;
}

/* A slug's drawdown falls by itself, and so does that under a rate which has been lowered. */
static bool only_rises(const psc_problem *problem, size_t test) {
  const psc_pumping *pumping = &problem->pumping;
  const double wavering = 0.85;
  double largest = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    if (pumping->test[p] != test) continue;
    if (p > 0 && pumping->well[p] != pumping->well[p - 1]) largest = 0;
    largest = fmax(largest, fabs(pumping->rate[p]));
    if (fabs(pumping->rate[p]) < wavering * largest || (pumping->volume && pumping->volume[p] != 0))
      return false;
  }
  return true;
}

static void check_stop(checker *c, const psc_hydrograph *curve) {
  const double recovered = 0.75, sign = curve->times->sign;
  const psc_sample *peak = curve->samples, *last = peak + curve->count - 1;
  for (const psc_sample *s = peak; s <= last; s++)
    if (s->value * sign > peak->value * sign) peak = s;
  for (const double top = peak->value * sign;
       peak < last && peak[1].value * sign > top - CLEAR * curve->noise;)
    peak++;

  const bool falls = peak + 1 < last && fmax(last->value * sign, last[-1].value * sign) <
                                            recovered * peak->value * sign;
  if (falls && !curve->times->mixed && only_rises(c->reader->problem, curve->test))
    warn(c, NO_STOP, peak,
         psc_format(c->scope,
                    "well '%s' recovers from %g min on, but %s has no stop of the pump; add a row "
                    "with the rate 0",
                    well_of(c, curve), peak->time / 60, c->reader->survey->pumping));
}

/* The next step of a step test takes up where the last one ended. */
static void check_steps(checker *c, const psc_hydrograph *curve) {
  const psc_problem *problem = c->reader->problem;
  const double first = curve->samples->value;
  for (const psc_hydrograph *other = c->curves; other < curve; other++) {
    if (other->well != curve->well || other->times->stops || other->count < 3) continue;
    bool same_pump = false;
    for (size_t p = 0; p < problem->pumping.count && !same_pump; p++)
      same_pump = problem->pumping.test[p] == other->test &&
                  psc_is_pumped(problem, curve->test, problem->pumping.well[p]);

    const double ratio = first / other->samples[other->count - 1].value;
    if (!same_pump || !(ratio > 0.9 && ratio < 1.7) ||
        fabs(other->samples->value) > 0.8 * fabs(first))
      continue;
    warn(c, STEPS, curve->samples,
         psc_format(c->scope,
                    "in well '%s', test '%s' takes up where test '%s' ended, but each test starts "
                    "from rest; give the steps of a step test one name, and times from its first",
                    well_of(c, curve), problem->test_names[curve->test],
                    problem->test_names[other->test]));
    return;
  }
}

/* Far from the pump, drawdown takes its time. */
static void check_levels(checker *c, const psc_hydrograph *curve) {
  const psc_sample *first = curve->samples, *last = first + curve->count - 1;
  const double onset = curve->times->onset;
  if (first->time > onset && first->time - onset < (last->time - onset) / 100 &&
      fmin(fabs(first->value), fabs(last->value)) > 0.8 * curve->size && !is_pumped(c, curve) &&
      !curve->times->slug)
    warn(c, LEVELS, first,
         psc_format(c->scope,
                    "well '%s' has %.4g m of drawdown at its first reading, and little more later; "
                    "if these are levels, say so in the heading and give the level at rest",
                    well_of(c, curve), first->value));
}

/* Noise alone has a size of under two sds. */
static bool is_still(const psc_hydrograph *curve) {
  return curve->count >= FEWEST && curve->size <= CLEAR / 2 * curve->noise;
}

/* A record that never moves is a fault of the logger or of the table, or a well out of reach. */
static void check_response(checker *c, const psc_hydrograph *first, const psc_hydrograph *end) {
  const psc_problem *problem = c->reader->problem;
  bool any = false;
  for (const psc_hydrograph *curve = first; curve < end; curve++) any |= !is_still(curve);
  if (!any && isfinite(first->times->onset))
    warn(c, STILL, first->samples,
         psc_format(c->scope,
                    "no well responds to test '%s', so nothing can be learnt from it; check the "
                    "column of values, and the times here and in %s",
                    problem->test_names[first->test], c->reader->survey->pumping));
  for (const psc_hydrograph *curve = first; any && curve < end; curve++)
    if (is_still(curve) && (is_pumped(c, curve) || curve->size == 0))
      warn(c, STILL, curve->samples,
           psc_format(c->scope,
                      "well '%s' does not respond to test '%s'; check its logger and its column, "
                      "and remove it if it is clogged or in another aquifer",
                      well_of(c, curve), problem->test_names[curve->test]));
}

typedef struct {
  size_t test, well, reading;
} key;

static int in_order(const void *left, const void *right) {
  const key *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  return (a->reading > b->reading) - (a->reading < b->reading);
}

static psc_status gather(checker *c) {
  const psc_readings *readings = &c->reader->problem->readings;
  key *keys;
  psc_sample *samples;
  psc_list curves = {0};
  size_t count = 0;
  PSC_NEW(c->scope, keys, readings->count);
  PSC_NEW(c->scope, samples, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    if (!isnan(readings->observed[r]) && !isnan(readings->time[r]))
      keys[count++] = (key){readings->test[r], readings->point[r], r};
  qsort(keys, count, sizeof *keys, in_order);

  for (size_t first = 0, end = 0; first < count; first = end) {
    for (; end < count && keys[end].test == keys[first].test && keys[end].well == keys[first].well;
         end++) {
      const size_t r = keys[end].reading;
      samples[end] =
          (psc_sample){readings->time[r],         readings->observed[r],       NAN,
                       psc_file_of(c->reader, r), (uint32_t)readings->line[r], readings->use[r]};
    }
    const psc_hydrograph curve = {.well = keys[first].well,
                                  .test = keys[first].test,
                                  .count = end - first,
                                  .samples = samples + first,
                                  .times = &c->reader->times[keys[first].test]};
    PSC_TRY(psc_list_add(c->scope, &curves, &curve, 1, sizeof curve));
  }
  c->curves = curves.items;
  c->count = curves.count;
  return PSC_OK;
}

static psc_status check_one(checker *c, psc_hydrograph *curve) {
  check_order(c, curve);
  psc_record_sort(&(psc_record){.count = curve->count, .samples = curve->samples});
  if (curve->count < FEWEST) return PSC_OK;

  PSC_TRY(psc_hydrograph_measure(c->scope, curve));
  PSC_TRY(check_rest(c, curve));
  PSC_TRY(check_outliers(c, curve));
  check_sign(c, curve);
  if (!responds(curve) || curve->count < FEWEST) return PSC_OK;
  check_steps(c, curve);
  check_levels(c, curve);
  return PSC_OK;
}

psc_status psc_check_series(const psc_survey_reader *reader) {
  checker c = {.reader = reader, .scope = psc_scope_child(reader->job->scope)};
  PSC_NEED(c.scope);
  PSC_TRY(gather(&c));

  /* What concerns the pump is judged in the observation well that feels it most. */
  for (size_t first = 0, end = 0; first < c.count; first = end) {
    const psc_hydrograph *strongest = NULL;
    for (; end < c.count && c.curves[end].test == c.curves[first].test; end++) {
      psc_hydrograph *curve = &c.curves[end];
      PSC_TRY(check_one(&c, curve));
      const bool better = !strongest || (is_pumped(&c, strongest) != is_pumped(&c, curve)
                                             ? is_pumped(&c, strongest)
                                             : curve->size > strongest->size);
      if (responds(curve) && better) strongest = curve;
    }
    if (strongest) check_stop(&c, strongest);
    check_response(&c, c.curves + first, c.curves + end);
  }
  psc_scope_free(c.scope);
  return PSC_OK;
}
