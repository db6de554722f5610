/* Loops over plain arrays, written so that the compiler vectorises them. */
#include "lanes.h"

/* exp(v) = 2^n exp(r) with |r| <= ln(2) / 2, good to two units in the last place. */
UNROLLED double exp_of(double v) {
  const double rounder = 0x1.8p52; /* adding it leaves the nearest integer in the low bits */
  const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
  const double rounded = v * M_LOG2E + rounder, n = rounded - rounder;
  const double r = (v - n * ln2_high) - n * ln2_low, r2 = r * r, r4 = r2 * r2;

  /* Taylor's series to r^13, grouped for a short chain of dependent operations. */
  const double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
  const double mid = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
  const double high =
      (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600 + r * (1. / 6227020800));
  const double series = 1 + (r + r2 * (low + r4 * (mid + r4 * high)));

  uint64_t bits;
  double power;
  memcpy(&bits, &rounded, sizeof bits);
  bits = (bits + 1023) << 52;
  memcpy(&power, &bits, sizeof power);
  return series * power;
}

static bool exponential(size_t count, const double *x, double shift, double limit, double *y) {
  double outside = 0;
#pragma omp simd reduction(+ : outside)
  for (size_t i = 0; i < count; i++) {
    const double v = x[i] + shift;
    outside += fabs(v) < limit ? 0.0 : 1.0;
    y[i] = exp_of(v);
  }
  return outside == 0;
}

static void logistic(size_t count, const double *x, double middle, double per_width, double *y) {
  const double saturated = 40; /* beyond this many widths a step is complete to rounding */
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    const double below = (middle - x[i]) * per_width,
                 capped = below < saturated ? below : saturated;
    y[i] = 1 / (1 + exp_of(capped > -saturated ? capped : -saturated));
  }
}

static void recur(size_t count, const double weights[3], const double *t, const double *current,
                  double *previous) {
  const double a = weights[0], b = weights[1], c = weights[2];
#pragma omp simd
  for (size_t i = 0; i < count; i++) previous[i] = a * t[i] + b * current[i] + c * previous[i];
}

static double gradient_norms(size_t count, const double *width, double smoothing, bool derivatives,
                             double *gx, double *gy) {
  const double floor = smoothing * smoothing;
  double total = 0;
  if (!derivatives) {
#pragma omp simd reduction(+ : total)
    for (size_t i = 0; i < count; i++)
      total += width[i] * sqrt(gx[i] * gx[i] + gy[i] * gy[i] + floor);
    return total;
  }
#pragma omp simd reduction(+ : total)
  for (size_t i = 0; i < count; i++) {
    const double norm = sqrt(gx[i] * gx[i] + gy[i] * gy[i] + floor);
    const double weight = width[i] / (norm + 1e-150); /* a flat spot has derivative zero */
    total += width[i] * norm;
    gx[i] *= weight;
    gy[i] *= weight;
  }
  return total;
}
