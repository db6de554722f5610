/* Robust measures of one well's drawdowns, and the readings that cannot belong to them. */
#include "records.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { MOST_SEEN = 4096 };
/* The median size of a normal deviate. */
static const double NORMAL_MEDIAN = 0.6745;
/* Even a smooth series has this share of its size as noise. */
static const double LEAST_NOISE = 0.002;
static const double COARSEST_ROUNDING = 0.01; /* m */
static const double CLEAR_OF_NOISE = 12, LEAST_SPIKE = 0.1, LEAST_JUMP = 0.25;
/* A cap is a band this many sds of noise deep, after a fall of that many in one span. */
static const double CAP_DEPTH = 6, CLEAR_FALL = 20;
/* In ln t. Leakage and rivers slow a fall to under this share of its pace before it stops. */
static const double FALL_SPAN = 0.7, CAP_SPAN = 0.5, UNSLOWED = 0.85;

psc_status psc_central_value(psc_scope *scope, const psc_sample *samples, size_t count,
                             double *value) {
  const size_t stride = 1 + count / MOST_SEEN, seen = (count + stride - 1) / stride;
  double *values;
  PSC_NEW(scope, values, seen);
  for (size_t k = 0; k < seen; k++) values[k] = samples[k * stride].value;
  gsl_sort(values, 1, seen);

  const size_t trimmed = (seen + 1) / 4;
  *value = 0;
  for (size_t k = trimmed; k < seen - trimmed; k++)
    *value += values[k] / (double)(seen - 2 * trimmed);
  return PSC_OK;
}

/* Drawdown is smooth in the logarithm of the time since the rate changed. This is how far apart two
 * readings are in that; infinite if a change comes between them. */
static double pace(const psc_hydrograph *curve, const psc_sample *from, const psc_sample *to) {
  const double change = psc_last_change(curve->times, to->time);
  return from->time > change ? log((to->time - change) / (from->time - change)) : INFINITY;
}

/* How far a reading is from the line through its neighbours, or NaN. */
static double kink(const psc_hydrograph *curve, const psc_sample *sample) {
  const double whole = pace(curve, sample - 1, sample + 1);
  if (!(whole > 0 && whole < INFINITY)) return NAN;
  const double share = pace(curve, sample - 1, sample) / whole;
  return (sample->value - (1 - share) * sample[-1].value - share * sample[1].value) /
         sqrt(1 + share * share + (1 - share) * (1 - share));
}

/* Where readings repeat, their least step is their rounding. */
static double rounding_of(const psc_hydrograph *curve) {
  double least = COARSEST_ROUNDING;
  bool repeats = false;
  for (size_t k = 1; k < curve->count; k++) {
    const double step = fabs(curve->samples[k].value - curve->samples[k - 1].value);
    repeats |= step < 1e-9;
    if (step >= 1e-9) least = fmin(least, step);
  }
  return repeats ? least : 0;
}

psc_status psc_hydrograph_measure(psc_scope *scope, psc_hydrograph *curve) {
  const size_t stride = 1 + curve->count / MOST_SEEN;
  double *sizes, *kinks;
  PSC_NEW(scope, sizes, psc_min(curve->count, MOST_SEEN));
  PSC_NEW(scope, kinks, psc_min(curve->count, MOST_SEEN));

  /* A slug is soon over, so its size is taken from ever sparser readings. */
  size_t seen = 0, kinked = 0;
  for (size_t k = 0; k < curve->count; k += curve->times->slug ? 1 + k / 4 : stride)
    sizes[seen++] = fabs(curve->samples[k].value);
  for (size_t k = 0; k < curve->count; k += stride) {
    kinks[kinked] = k > 0 && k + 1 < curve->count ? fabs(kink(curve, &curve->samples[k])) : NAN;
    if (!isnan(kinks[kinked])) kinked++;
  }
  gsl_sort(sizes, 1, seen);
  gsl_sort(kinks, 1, kinked);

  curve->size = seen > 0 ? sizes[(seen - 1) * 9 / 10] : 0;
  curve->scatter =
      fmax(kinked > 0 ? kinks[kinked / 2] / NORMAL_MEDIAN : 0, rounding_of(curve) / sqrt(12));
  curve->noise = fmax(curve->scatter, LEAST_NOISE * curve->size);
  return PSC_OK;
}

/* It stands clear of both neighbours, by more than they differ. */
static bool is_spike(const psc_hydrograph *curve, const psc_sample *before,
                     const psc_sample *sample) {
  const double from_before = sample->value - before->value,
               from_after = sample->value - sample[1].value;
  const double least = fmax(fmax(CLEAR_OF_NOISE * curve->noise, LEAST_SPIKE * curve->size),
                            2 * fabs(before->value - sample[1].value));
  const bool steady_rate = pace(curve, before, sample + 1) < INFINITY;
  return from_before * from_after > 0 && fmin(fabs(from_before), fabs(from_after)) >
                                             (steady_rate ? least : least + 2 * curve->size);
}

/* No aquifer's drawdown changes by much more than its whole size in one unit of log time. */
static bool jumps(const psc_hydrograph *curve, const psc_sample *before, const psc_sample *sample) {
  const double allowed =
      CLEAR_OF_NOISE * curve->noise + curve->size * (LEAST_JUMP + 2 * pace(curve, before, sample));
  return fabs(sample->value - before->value) > allowed;
}

/* The last reading that is a span before `sample` under the same rate, or NULL. */
static const psc_sample *span_before(const psc_hydrograph *curve, const psc_sample *sample) {
  for (const psc_sample *later = sample; later > curve->samples; later--) {
    const double span = pace(curve, later - 1, sample);
    if (span >= FALL_SPAN) return isfinite(span) ? later - 1 : NULL;
  }
  return NULL;
}

static bool falls_steadily_to(const psc_hydrograph *curve, const psc_sample *last) {
  const psc_sample *middle = span_before(curve, last),
                   *first = middle ? span_before(curve, middle) : NULL;
  if (!first) return false;
  const double late = curve->times->sign * (last->value - middle->value),
               early = curve->times->sign * (middle->value - first->value);
  return late > CLEAR_FALL * curve->noise &&
         late / pace(curve, middle, last) > UNSLOWED * early / pace(curve, first, middle);
}

/* After the pump's stop, the drawdown has a crest by right. */
static bool is_pumping(const psc_test_times *times, double time) {
  return !times->stops || time <= times->changes[times->count - 1];
}

/* A tide or a neighbour's pump may stall a fall too, but the level then does not stand still: most
 * readings of the first half differ clearly from their counterparts in the second. */
static bool keeps_moving(const psc_hydrograph *curve, size_t first, size_t end) {
  enum { FEWEST_PAIRS = 4 };
  const size_t pairs = (end - first) / 2;
  size_t moved = 0;
  for (size_t k = first; k < first + pairs; k++)
    moved += fabs(curve->samples[k + pairs].value - curve->samples[k].value) > 3 * curve->scatter;
  return moved >= FEWEST_PAIRS && 3 * moved > 2 * pairs;
}

static void mark_cap(const psc_hydrograph *curve, psc_soundness *marks) {
  const psc_sample *samples = curve->samples;
  const double sign = curve->times->sign;
  double rim = 0;
  for (size_t k = 0; k < curve->count; k++)
    if (marks[k] == PSC_SOUND) rim = fmax(rim, sign * samples[k].value - CAP_DEPTH * curve->noise);

  size_t first = 0;
  while (first < curve->count && (marks[first] != PSC_SOUND || sign * samples[first].value < rim))
    first++;
  if (first == 0 || first == curve->count || !is_pumping(curve->times, samples[first].time) ||
      pace(curve, &samples[first - 1], &samples[first]) > CAP_SPAN ||
      !falls_steadily_to(curve, &samples[first - 1]))
    return;

  /* The noise at the rim takes a few readings out of the band. */
  size_t end = first;
  bool lasts = false;
  for (; end < curve->count &&
         (marks[end] != PSC_SOUND || sign * samples[end].value >= rim - CAP_DEPTH * curve->noise);
       end++) {
    const double span = pace(curve, &samples[first], &samples[end]);
    lasts |= end >= first + 2 && span >= CAP_SPAN && isfinite(span);
  }
  lasts = lasts && !keeps_moving(curve, first, end);
  for (size_t k = first; lasts && k < end; k++)
    if (marks[k] == PSC_SOUND) marks[k] = PSC_CAPPED;
}

void psc_hydrograph_mark(const psc_hydrograph *curve, psc_soundness *marks) {
  enum { FEWEST = 6 };
  const psc_sample *samples = curve->samples, *sound = samples;
  double shift = 0;
  for (size_t k = 0; k < curve->count; k++) marks[k] = PSC_SOUND;

  for (size_t k = 1; k < curve->count && curve->count >= FEWEST; k++) {
    const double departure = samples[k].value - sound->value;
    if (shift != 0 && fabs(samples[k].value - samples[k - 1].value) > fabs(shift) / 2 &&
        fabs(departure) < fabs(shift) / 2)
      shift = 0;
    else if (shift == 0 && k + 1 < curve->count && is_spike(curve, sound, &samples[k]))
      marks[k] = PSC_SPIKE;
    else if (shift == 0 && jumps(curve, sound, &samples[k]))
      shift = departure;

    if (shift != 0) marks[k] = PSC_SHIFTED;
    if (marks[k] == PSC_SOUND) sound = &samples[k];
  }
  if (!curve->times->mixed) mark_cap(curve, marks);
}
