/* Choices and elementary functions in lanes of doubles. */
#ifndef PERMSCOPE_KERNELS_LANE_FUNCTIONS_H
#define PERMSCOPE_KERNELS_LANE_FUNCTIONS_H

#include "lanes.h"

/* A comparison gives one of these, with every bit set in the lanes where it holds. */
typedef int64_t lane_mask __attribute__((vector_size(sizeof(lanes))));
typedef uint64_t lane_bits __attribute__((vector_size(sizeof(lanes))));

UNROLLED lanes lanes_of(double value) {
  return value - ZERO;
}

UNROLLED lanes choose(lane_mask where, lanes chosen, lanes otherwise) {
  return (lanes)((where & (lane_mask)chosen) | (~where & (lane_mask)otherwise));
}

UNROLLED bool in_any_lane(lane_mask holds) {
  int64_t any = 0;
  for (int l = 0; l < WIDTH; l++) any |= holds[l];
  return any != 0;
}

UNROLLED lanes lanes_max(lanes a, lanes b) {
  return choose(a > b, a, b);
}

UNROLLED lanes lanes_abs(lanes v) {
  return (lanes)((lane_mask)v & INT64_MAX);
}

/* `size` must not be negative. */
UNROLLED lanes with_sign_of(lanes size, lanes sign) {
  return (lanes)((lane_mask)size | ((lane_mask)sign & INT64_MIN));
}

/* The sum of c[k] x^k, for an even count. Even and odd terms make two shorter chains. */
UNROLLED lanes polynomial(size_t count, const double *c, lanes x) {
  const lanes square = x * x;
  lanes even = lanes_of(c[count - 2]), odd = lanes_of(c[count - 1]);
#pragma GCC unroll 16
  for (size_t k = count - 2; k > 0; k -= 2) {
    even = even * square + c[k - 2];
    odd = odd * square + c[k - 1];
  }
  return even + x * odd;
}

/* exp(v) = 2^n exp(r) with |r| <= ln(2) / 2, for |v| < 700. */
UNROLLED lanes lanes_exp(lanes v) {
  static const double TAYLOR[] = {1,          1,           1. / 2,       1. / 6,
                                  1. / 24,    1. / 120,    1. / 720,     1. / 5040,
                                  1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800};
  const double rounder = 0x1.8p52; /* adding it leaves the nearest integer in the low bits */
  const lanes rounded = v * M_LOG2E + rounder, n = rounded - rounder;
  return polynomial(PSC_COUNT(TAYLOR), TAYLOR, v - n * M_LN2) *
         (lanes)(((lane_bits)rounded + 1023) << 52);
}

/* ln(2^n m) = n ln 2 + 2 atanh((m - 1) / (m + 1)), with m between sqrt(1/2) and sqrt(2). */
UNROLLED lanes lanes_log(lanes v) {
  static const double ATANH[] = {2,       2. / 3,  2. / 5,  2. / 7,  2. / 9,
                                 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19};
  const lane_bits exponent = (lane_bits)(v * M_SQRT2) >> 52;
  const lanes m = (lanes)((lane_bits)v - ((exponent - 1023) << 52));
  const lanes n = (lanes)(exponent | (lane_bits)lanes_of(0x1p52)) - (0x1p52 + 1023);
  const lanes s = (m - 1) / (m + 1);
  return n * M_LN2 + s * polynomial(PSC_COUNT(ATANH), ATANH, s * s);
}

#endif
