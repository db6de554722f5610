/* The modified Bessel functions K0 and K1 in lanes, to about 1e-13. */
#ifndef PERMSCOPE_KERNELS_BESSEL_H
#define PERMSCOPE_KERNELS_BESSEL_H

#include "lane_functions.h"

/* Up to x = 2, the series in x^2 / 4 of Abramowitz and Stegun (1964), 9.6.11 and 9.6.13. With the
 * harmonic numbers H, these are 1 / k!^2, H(k) / k!^2, 1 / (k! (k + 1)!), and the last times
 * (H(k) + H(k + 1)) / 2. */
static const double I0_SERIES[] = {1,
                                   1,
                                   0.25,
                                   0.02777777777777778,
                                   0.001736111111111111,
                                   6.944444444444444e-05,
                                   1.929012345679012e-06,
                                   3.936759889140842e-08,
                                   6.151187326782565e-10,
                                   7.594058428126624e-12};
static const double K0_SERIES[] = {0,
                                   1,
                                   0.375,
                                   0.05092592592592592,
                                   0.003616898148148148,
                                   0.0001585648148148148,
                                   4.72608024691358e-06,
                                   1.020745599827233e-07,
                                   1.671804841314833e-09,
                                   2.148335021195028e-11};
static const double I1_SERIES[] = {1,
                                   0.5,
                                   0.08333333333333333,
                                   0.006944444444444444,
                                   0.0003472222222222222,
                                   1.157407407407407e-05,
                                   2.755731922398589e-07,
                                   4.920949861426052e-09,
                                   6.834652585313961e-11,
                                   7.594058428126623e-13};
static const double K1_SERIES[] = {0.5,
                                   0.625,
                                   0.1388888888888889,
                                   0.01359953703703704,
                                   0.0007581018518518518,
                                   2.739197530864198e-05,
                                   6.948381204333586e-07,
                                   1.306687936417953e-08,
                                   1.895531226934892e-10,
                                   2.186305313335661e-12};
/* Beyond, the polynomials in 4 / x - 1 that match sqrt(x) exp(x) K(x) at 18 Chebyshev points. */
static const double K0_TAIL[] = {
    1.2185953385133959e+00,  -3.1071461824892392e-02, 3.0328918094116634e-03,
    -4.7976905630404471e-04, 9.9560570271659446e-05,  -2.4735216786939148e-05,
    7.0020145297248897e-06,  -2.1910540255497562e-06, 7.4394133494703090e-07,
    -2.6952980572814958e-07, 9.9710136068285971e-08,  -3.9590471690481115e-08,
    2.2307487933929176e-08,  -1.0148706780735276e-08, -1.1153797130020968e-09,
    8.0952211734483197e-10,  2.6141557440755590e-09,  -1.3386737182010287e-09};
static const double K1_TAIL[] = {
    1.3631518903713360e+00,  1.0334973775386840e-01,  -5.5667298791170867e-03,
    7.3572415439757284e-04,  -1.3959024489798593e-04, 3.2843879064178943e-05,
    -8.9609511320898452e-06, 2.7299047035031140e-06,  -9.0799640825948412e-07,
    3.2366969108834525e-07,  -1.1843411134034958e-07, 4.6529931127064678e-08,
    -2.5650818655663433e-08, 1.1571025765560914e-08,  1.1261090788742256e-09,
    -8.4869351085759492e-10, -2.9216390215446420e-09, 1.4898194727538615e-09};

static const double EULER = 0.57721566490153286;
/* Past this many e-folds a value counts as 0, which also keeps denormal numbers out. */
static const double VANISHED = 36;

typedef struct {
  lanes k0, k1;
} bessel;

UNROLLED bool has_vanished(lanes x, double share) {
  return !in_any_lane((1 - share) * x < VANISHED);
}

/* K0(x) and K1(x), each times exp(share x), for a share from 0 to 1. What the caller does not use,
 * the compiler leaves out. */
UNROLLED bessel bessel_k(lanes x, double share) {
  const lane_mask small = x < 2;
  bessel k = {ZERO, ZERO};
  if (in_any_lane(~small)) {
    const lanes inverse = 1 / lanes_max(x, lanes_of(2)), root = lanes_sqrt(inverse);
    k.k0 = root * polynomial(PSC_COUNT(K0_TAIL), K0_TAIL, 4 * inverse - 1);
    k.k1 = root * polynomial(PSC_COUNT(K1_TAIL), K1_TAIL, 4 * inverse - 1);
  }
  if (in_any_lane(small)) {
    const lanes half = choose(small, x / 2, lanes_of(1)), y = half * half;
    const lanes logarithm = lanes_log(half) + EULER;
    const size_t terms = PSC_COUNT(I0_SERIES);
    const lanes k0 = polynomial(terms, K0_SERIES, y) - logarithm * polynomial(terms, I0_SERIES, y);
    const lanes k1 = 0.5 / half + half * (logarithm * polynomial(terms, I1_SERIES, y) -
                                          polynomial(terms, K1_SERIES, y));
    k = (bessel){choose(small, k0, k.k0), choose(small, k1, k.k1)};
  }

  const lanes exponent = choose(small, share * x, (share - 1) * x);
  const lanes factor = lanes_exp(lanes_max(exponent, lanes_of(-2 * VANISHED)));
  return (bessel){k.k0 * factor, k.k1 * factor};
}

#endif
