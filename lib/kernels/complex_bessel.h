/* K0 and K1 of a complex argument, several at once. The numbers of equations are those of
 * Abramowitz and Stegun (1964). */
#include "complex_lanes.h"

static const double EULER = 0.57721566490153286;
/* The power series cancels exp(2 |z|) of its digits, and the recurrence is slow for small z. */
static const double SERIES_UP_TO = 5;
/* Past this many e-folds a value counts as 0, which also keeps denormal numbers out. */
static const double VANISHED = 60;

typedef struct {
  complexes order0, order1;
} orders;

/* I by 9.6.10, and what 9.6.11 and 9.6.13 add to it. Order 1 lacks its factor z / 2. */
typedef struct {
  orders i, rest;
} power_sums;

UNROLLED power_sums sum_powers(complexes z, double largest) {
  const complexes quarter = scaled(0.25, times(z, z));
  complexes term = {ZERO + 1, ZERO};
  power_sums sums = {0};
  double harmonic = 0, size = 1;
  for (int k = 1; size > 1e-14; k++) {
    const double step = 1.0 / k;
    sums.i.order0 = plus(sums.i.order0, term);
    sums.i.order1 = plus(sums.i.order1, scaled(step, term));
    sums.rest.order0 = plus(sums.rest.order0, scaled(harmonic, term));
    sums.rest.order1 = plus(sums.rest.order1, scaled(step * (harmonic + step / 2), term));

    harmonic += step;
    term = times(term, scaled(step * step, quarter));
    size *= largest * largest / 4 * step * step;
  }
  return sums;
}

UNROLLED orders k_by_series(complexes z, lanes modulus, double largest) {
  const power_sums sums = sum_powers(z, largest);
  const complexes logarithm = shifted(EULER - M_LN2, complex_log(z, modulus));
  const complexes odd = minus(times(logarithm, sums.i.order1), sums.rest.order1);
  return (orders){minus(sums.rest.order0, times(logarithm, sums.i.order0)),
                  plus(inverse_of(z), times(scaled(0.5, z), odd))};
}

/* Miller's backward recurrence, as in Temme (1975). Both values come times exp(z). */
UNROLLED orders k_by_recurrence(complexes z, lanes modulus, double per_least) {
  complexes current = {ZERO + 1, ZERO}, next = {ZERO, ZERO}, sum = current;
  for (int n = 4 + (int)(70 * per_least); n > 0; n--) {
    const double scale = n / ((n - 0.5) * (n - 0.5));
    const complexes previous =
        minus(times(scaled(2 * scale, shifted(n, z)), current), scaled(scale * (n + 1), next));
    next = current;
    current = previous;
    sum = plus(sum, current);
  }

  const complexes scale = scaled(sqrt(M_PI_2), inverse_of(times(complex_sqrt(z, modulus), sum)));
  return (orders){times(scale, current),
                  times(times(scale, inverse_of(z)), minus(times(shifted(0.5, z), current), next))};
}

/* exp(z), or 0 where that has vanished. */
UNROLLED complexes decay_of(complexes z) {
  const complexes none = {ZERO, ZERO};
  const lane_mask vanished = z.re < -VANISHED;
  return complex_where(vanished, none, complex_exp(complex_where(vanished, none, z)));
}

UNROLLED orders both_times(complexes factor, orders values) {
  return (orders){times(factor, values.order0), times(factor, values.order1)};
}

UNROLLED orders orders_where(lane_mask mask, orders then, orders otherwise) {
  return (orders){complex_where(mask, then.order0, otherwise.order0),
                  complex_where(mask, then.order1, otherwise.order1)};
}

UNROLLED orders evaluate(complexes q, double length, double growth) {
  const complexes z = scaled(length, q);
  const lanes modulus = lanes_sqrt(norm_of(z));
  const lane_mask vanished = (growth - length) * q.re < -VANISHED, near = modulus <= SERIES_UP_TO,
                  small = near & ~vanished, large = ~near & ~vanished;
  const double largest = largest_where(small, modulus),
               per_least = largest_where(large, 1 / modulus);

  orders values = {0};
  if (largest > 0) values = orders_where(small, k_by_series(z, modulus, largest), values);
  if (per_least > 0) values = orders_where(large, k_by_recurrence(z, modulus, per_least), values);
  if ((largest == 0 || growth == 0) && (per_least == 0 || growth == length)) return values;
  return both_times(decay_of(complex_where(small, scaled(growth, q), scaled(growth - length, q))),
                    values);
}

static void bessel_k(size_t count, const double complex *q, double length, double growth,
                     psc_bessel *values) {
  for (size_t first = 0; first < count; first += WIDTH) {
    const orders found = evaluate(load_complexes(count - first, q + first), length, growth);
    for (size_t l = 0; l < WIDTH && first + l < count; l++)
      values[first + l] = (psc_bessel){__builtin_complex(found.order0.re[l], found.order0.im[l]),
                                       __builtin_complex(found.order1.re[l], found.order1.im[l])};
  }
}
