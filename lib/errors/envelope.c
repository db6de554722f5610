/* A running median of three, which drops spikes, and then a two-sided exponential kernel. */
#include "envelope.h"

#include <math.h>

/* Of the kernel, in ln t: wide enough that the envelope has neither the noise nor the exact shape.
 */
static const double WIDTH = 1;
/* Readings at one time still count. */
static const double LEAST_WEIGHT = 1e-9;

typedef struct {
  size_t count;
  const size_t *readings;
  const double *clock, *values;
} series;

/* The span of the clock that a reading stands for. */
static double weight_of(series s, size_t k) {
  const double span =
      s.clock[s.readings[psc_min(k + 1, s.count - 1)]] - s.clock[s.readings[psc_max(k, 1) - 1]];
  return fmax(fmin(span, 2 * WIDTH), LEAST_WEIGHT);
}

/* A missing neighbour counts as 0, so that no spike survives at an end either. */
static double size_of(series s, size_t k) {
  const double own = fabs(s.values[s.readings[k]]);
  if (s.count == 1) return own;
  const double before = k > 0 ? fabs(s.values[s.readings[k - 1]]) : 0;
  const double after = k + 1 < s.count ? fabs(s.values[s.readings[k + 1]]) : 0;
  return fmax(fmin(before, after), fmin(own, fmax(before, after)));
}

static double decay_before(series s, size_t k) {
  return k > 0 ? exp((s.clock[s.readings[k - 1]] - s.clock[s.readings[k]]) / WIDTH) : 0;
}

void psc_envelope(size_t count, const size_t *readings, const double *clock, const double *values,
                  double *envelope, double *totals) {
  const series s = {count, readings, clock, values};
  double sum = 0, total = 0;
  for (size_t k = 0; k < count; k++) {
    const double decay = decay_before(s, k), weight = weight_of(s, k);
    envelope[readings[k]] = sum = sum * decay + weight * size_of(s, k);
    totals[readings[k]] = total = total * decay + weight;
  }

  sum = total = 0;
  for (size_t k = count; k-- > 0;) {
    const double decay = decay_before(s, k), weight = weight_of(s, k);
    envelope[readings[k]] = (envelope[readings[k]] + sum) / (totals[readings[k]] + total);
    sum = (sum + weight * size_of(s, k)) * decay;
    total = (total + weight) * decay;
  }
}
