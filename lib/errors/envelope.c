/* A running median of three, which drops spikes, and then a two-sided exponential kernel. */
#include "envelope.h"

#include <float.h>
#include <math.h>

/* Of the kernel, in ln t: several readings of even a sparse series, so that noise averages out. */
static const double WIDTH = 0.5;
/* Readings at one time still count. */
static const double LEAST_WEIGHT = 1e-9;

void psc_envelope_lay_out(size_t count, const size_t *readings, const double *clock,
                          psc_envelope_point *points) {
  double earlier = 0, later = 0;
  for (size_t k = 0; k < count; k++) {
    const double here = clock[readings[k]], before = clock[readings[psc_max(k, 1) - 1]],
                 after = clock[readings[psc_min(k + 1, count - 1)]];
    const double decay = k > 0 ? fmax(exp((before - here) / WIDTH), DBL_MIN) : 0;
    const double weight = fmax(fmin(after - before, 2 * WIDTH), LEAST_WEIGHT);
    earlier = earlier * decay + weight;
    points[k] = (psc_envelope_point){readings[k], decay, weight, earlier};
  }
  for (size_t k = count; k-- > 0;) {
    points[k].per_total = 1 / (points[k].per_total + later);
    later = (later + points[k].weight) * points[k].decay;
  }
}

static inline double lesser(double a, double b) {
  return a < b ? a : b;
}

/* A missing neighbour counts as 0, so that no spike survives at an end either. */
static inline double weighted_size(size_t count, const psc_envelope_point *points,
                                   const double *values, size_t k) {
  const bool first = points[k].decay == 0, last = k + 1 == count || points[k + 1].decay == 0;
  const double own = fabs(values[points[k].reading]);
  if (first && last) return points[k].weight * own;

  const double before = first ? 0 : fabs(values[points[k - 1].reading]),
               after = last ? 0 : fabs(values[points[k + 1].reading]);
  const double low = lesser(before, after), high = before + after - low;
  return points[k].weight * (own < low ? low : lesser(own, high));
}

void psc_envelope(size_t count, const psc_envelope_point *points, const double *values,
                  double *envelope) {
  double earlier = 0, later = 0;
  for (size_t k = 0; k < count; k++) {
    earlier = earlier * points[k].decay + weighted_size(count, points, values, k);
    envelope[points[k].reading] = earlier;
  }
  for (size_t k = count; k-- > 0;) {
    double *sum = &envelope[points[k].reading];
    *sum = (*sum + later) * points[k].per_total;
    later = (later + weighted_size(count, points, values, k)) * points[k].decay;
  }
}
