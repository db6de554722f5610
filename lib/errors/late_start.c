/* Under one rate, a pumped well's drawdown is concave in time. So no reading can lie below the line
 * from the start to a later one, however wide the casing is. */
#include "late_start.h"

#include <math.h>

/* Readings under this share of the largest may be noise, and draw no line. */
static const double ANSWERED = 0.05;
/* A reading is silent below this share of the steepest line. */
static const double SILENT = 0.5;

static double age_at(const psc_own_curve *curve, size_t k) {
  return curve->readings->time[curve->order[k]] - curve->start;
}

static double value_at(const psc_own_curve *curve, size_t k) {
  return curve->readings->observed[curve->order[k]];
}

/* The lesser of a reading and the next, so that no spike counts. */
static double sure_size(const psc_own_curve *curve, size_t k) {
  return fmin(fabs(value_at(curve, k)), fabs(value_at(curve, k + 1)));
}

double psc_silence(const psc_own_curve *curve) {
  double largest = 0, steepest = 0, silence = 0;
  for (size_t k = 0; k + 1 < curve->count; k++) largest = fmax(largest, sure_size(curve, k));

  size_t answer = 0;
  for (size_t k = 0; k + 1 < curve->count; k++) {
    const double size = sure_size(curve, k), age = age_at(curve, k);
    if (age <= 0 || size < ANSWERED * largest || size <= steepest * age) continue;
    steepest = size / age;
    answer = k;
  }

  for (size_t k = 0; k < answer; k++)
    if (fabs(value_at(curve, k)) < SILENT * steepest * age_at(curve, k)) silence = age_at(curve, k);
  return silence;
}

double psc_move_within(const psc_own_curve *curve, size_t k, double span) {
  const double end = age_at(curve, k) + span;
  size_t low = k, high = curve->count - 1;
  if (age_at(curve, high) <= end) return fabs(value_at(curve, high) - value_at(curve, k));
  while (low + 1 < high) {
    const size_t middle = (low + high) / 2;
    if (age_at(curve, middle) <= end)
      low = middle;
    else
      high = middle;
  }

  const double share = (end - age_at(curve, low)) / (age_at(curve, high) - age_at(curve, low));
  return fabs((1 - share) * value_at(curve, low) + share * value_at(curve, high) -
              value_at(curve, k));
}
