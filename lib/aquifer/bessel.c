/* The modified Bessel functions K0 and K1 of a complex argument, which GSL lacks, to about 1e-9. */
#include "laplace.h"

#include <math.h>

static const double EULER = 0.57721566490153286;
/* The power series cancels exp(2 |z|) of its digits, and the recurrence is slow for small z. */
static const double SERIES_UP_TO = 5;
/* Past this many e-folds a value counts as 0, which also keeps denormal numbers out. */
static const double VANISHED = 60;

/* Abramowitz and Stegun (1964), 9.6.11 and 9.6.13. */
static psc_bessel by_series(psc_complex z, double norm) {
  const psc_complex quarter = z * z / 4;
  psc_complex term = 1, i0 = 0, i1 = 0, rest0 = 0, rest1 = 0;
  double harmonic = 0, size = 1;
  for (int k = 1; size > 1e-14; k++) {
    const double step = 1.0 / k;
    i0 += term;
    rest0 += harmonic * term;
    i1 += step * term;
    rest1 += step * (harmonic + step / 2) * term;

    harmonic += step;
    term *= quarter * (step * step);
    size *= norm / 4 * step * step;
  }

  const psc_complex logarithm =
      psc_complex_of(log(norm / 4) / 2 + EULER, atan(cimag(z) / creal(z)));
  return (psc_bessel){rest0 - logarithm * i0, psc_inverse(z) + z / 2 * (logarithm * i1 - rest1)};
}

/* Miller's backward recurrence, as in Temme (1975). Both values come times exp(z). */
static psc_bessel by_recurrence(psc_complex z, double modulus) {
  psc_complex current = 1, next = 0, sum = 1;
  for (int n = 4 + (int)(70 / modulus); n > 0; n--) {
    const double scale = n / ((n - 0.5) * (n - 0.5));
    const psc_complex previous = scale * (2 * (z + n) * current - (n + 1) * next);
    next = current;
    current = previous;
    sum += current;
  }

  const double real_root = sqrt((modulus + creal(z)) / 2);
  const psc_complex root = psc_complex_of(real_root, cimag(z) / (2 * real_root));
  const psc_complex scale = sqrt(M_PI_2) * psc_inverse(root * sum);
  return (psc_bessel){scale * current, scale * ((z + 0.5) * current - next) * psc_inverse(z)};
}

psc_bessel psc_bessel_k(psc_complex z, double share) {
  if ((1 - share) * creal(z) > VANISHED) return (psc_bessel){0, 0};

  const double norm = creal(z) * creal(z) + cimag(z) * cimag(z);
  const bool small = norm <= SERIES_UP_TO * SERIES_UP_TO;
  const psc_bessel value = small ? by_series(z, norm) : by_recurrence(z, sqrt(norm));
  const double missing = small ? share : share - 1;
  if (missing == 0) return value;

  const psc_complex factor = cexp(missing * z);
  return (psc_bessel){value.k0 * factor, value.k1 * factor};
}
