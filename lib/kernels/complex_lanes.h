/* A complex number of doubles in each lane, with its elementary functions. */
#include "lanes.h"

#include <complex.h>

/* All ones in the lanes where a comparison holds. */
typedef int64_t lane_mask __attribute__((vector_size(sizeof(lanes))));
typedef uint64_t lane_bits __attribute__((vector_size(sizeof(lanes))));

typedef struct {
  lanes re, im;
} complexes;

/* Adding this to a double leaves its nearest integer in the low bits. */
static const double INTEGER_SHIFT = 0x1.8p52;

UNROLLED lanes where(lane_mask mask, lanes then, lanes otherwise) {
  return (lanes)((mask & (lane_mask)then) | (~mask & (lane_mask)otherwise));
}

UNROLLED complexes complex_where(lane_mask mask, complexes then, complexes otherwise) {
  return (complexes){where(mask, then.re, otherwise.re), where(mask, then.im, otherwise.im)};
}

/* The largest of the chosen lanes, or 0. */
UNROLLED double largest_where(lane_mask mask, lanes v) {
  const lanes chosen = where(mask, v, ZERO);
  double largest = 0;
#pragma GCC unroll 8
  for (int l = 0; l < WIDTH; l++) largest = chosen[l] > largest ? chosen[l] : largest;
  return largest;
}

/* Lanes past the count repeat the last number. */
UNROLLED complexes load_complexes(size_t count, const double complex *from) {
  complexes z = {ZERO, ZERO};
#pragma GCC unroll 8
  for (size_t l = 0; l < WIDTH; l++) {
    z.re[l] = creal(from[l < count ? l : count - 1]);
    z.im[l] = cimag(from[l < count ? l : count - 1]);
  }
  return z;
}

UNROLLED complexes plus(complexes a, complexes b) {
  return (complexes){a.re + b.re, a.im + b.im};
}

UNROLLED complexes minus(complexes a, complexes b) {
  return (complexes){a.re - b.re, a.im - b.im};
}

UNROLLED complexes shifted(double shift, complexes z) {
  return (complexes){shift + z.re, z.im};
}

UNROLLED complexes scaled(double scale, complexes z) {
  return (complexes){scale * z.re, scale * z.im};
}

UNROLLED complexes times(complexes a, complexes b) {
  return (complexes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

UNROLLED lanes norm_of(complexes z) {
  return z.re * z.re + z.im * z.im;
}

UNROLLED complexes inverse_of(complexes z) {
  const lanes scale = 1 / norm_of(z);
  return (complexes){z.re * scale, -z.im * scale};
}

UNROLLED complexes complex_sqrt(complexes z, lanes modulus) {
  const lanes re = lanes_sqrt((modulus + z.re) / 2);
  return (complexes){re, z.im / (2 * re)};
}

/* t (1 + x / 3 + x^2 / 5 + ...), which is atanh t for x = t^2, and atan t for x = -t^2. */
UNROLLED lanes odd_series(lanes t, lanes x, int terms) {
  lanes sum = ZERO;
#pragma GCC unroll 16
  for (int k = terms - 1; k >= 0; k--) sum = sum * x + 1.0 / (2 * k + 1);
  return t * sum;
}

/* For |arg z| up to 70 degrees. The modulus is 2^n m, with m within a factor of sqrt(2) of 1. */
UNROLLED complexes complex_log(complexes z, lanes modulus) {
  const lane_bits exponent = (lane_bits)(modulus * M_SQRT2) >> 52;
  const lanes n = (lanes)(exponent + (lane_bits)(ZERO + INTEGER_SHIFT)) - (INTEGER_SHIFT + 1023);
  const lanes power = (lanes)(exponent << 52), t = (modulus - power) / (modulus + power);

  /* Adding the modulus to z halves its angle, which leaves the tangent of a quarter below 0.32. */
  const lanes half = modulus + z.re, tangent = z.im / (half + lanes_sqrt(2 * modulus * half));
  return (complexes){n * M_LN2 + 2 * odd_series(t, t * t, 10),
                     4 * odd_series(tangent, -tangent * tangent, 14)};
}

/* For |Re z| up to 700. It is 2^n i^m exp(r), with |Re r| <= ln(2) / 2 and |Im r| <= pi / 4. */
UNROLLED complexes complex_exp(complexes z) {
  const lanes n = z.re * M_LOG2E + INTEGER_SHIFT, m = z.im * M_2_PI + INTEGER_SHIFT;
  const lanes x = z.re - (n - INTEGER_SHIFT) * M_LN2, y = z.im - (m - INTEGER_SHIFT) * M_PI_2;
  lanes size = ZERO + 1, cosine = ZERO + 1, sine = ZERO + 1;
#pragma GCC unroll 16
  for (int k = 12; k > 0; k--) size = 1 + size * (x * (1.0 / k));
#pragma GCC unroll 16
  for (int k = 14; k > 0; k -= 2) {
    cosine = 1 - cosine * (y * y * (1.0 / (k * (k - 1))));
    sine = 1 - sine * (y * y * (1.0 / (k * (k + 1))));
  }

  /* Two quarter turns change the sign, which is the bit above the exponent. */
  size *= (lanes)((((lane_bits)n + 1023) << 52) ^ (((lane_bits)m & 2) << 62));
  const complexes value = {size * cosine, size * sine * y};
  return complex_where(((lane_mask)m & 1) != 0, (complexes){-value.im, value.re}, value);
}
