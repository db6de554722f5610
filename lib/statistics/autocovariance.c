/* Through the power spectrum. Four series share one transform, as the real and imaginary parts of
 * two lanes, and since frequencies may stay in bit-reversed order nothing is ever permuted. That
 * makes it several times faster than GSL's. */
#include "autocovariance.h"

#include <math.h>

typedef double lanes __attribute__((vector_size(2 * sizeof(double))));
enum { SERIES_AT_ONCE = 4 };

typedef struct {
  lanes re, im;
} point;

struct psc_autocovariance {
  size_t length, padded;
  point *turns; /* turns[half + k] = exp(-i pi k / half) */
  point *signal, *power;
};

psc_status psc_autocovariance_new(psc_scope *scope, size_t length, psc_autocovariance **work) {
  psc_autocovariance *w;
  PSC_NEW(scope, w, 1);
  *w = (psc_autocovariance){.length = length, .padded = 4};
  while (w->padded < 2 * length) w->padded *= 2;
  PSC_NEW(scope, w->turns, w->padded);
  PSC_NEW(scope, w->signal, w->padded);
  PSC_NEW(scope, w->power, w->padded);

  for (size_t half = 1; half < w->padded; half *= 2)
    for (size_t k = 0; k < half; k++) {
      const double angle = -M_PI * (double)k / (double)half, c = cos(angle), s = sin(angle);
      w->turns[half + k] = (point){{c, c}, {s, s}};
    }
  *work = w;
  return PSC_OK;
}

/* Gentleman and Sande (1966): from natural order to bit-reversed. Depth first, to stay in cache. */
static void transform(const point *restrict turns, size_t size, point *restrict x) {
  if (size == 4) {
    const point a = {x[0].re + x[2].re, x[0].im + x[2].im},
                b = {x[1].re + x[3].re, x[1].im + x[3].im};
    const point c = {x[0].re - x[2].re, x[0].im - x[2].im},
                d = {x[1].im - x[3].im, x[3].re - x[1].re};
    x[0] = (point){a.re + b.re, a.im + b.im};
    x[1] = (point){a.re - b.re, a.im - b.im};
    x[2] = (point){c.re + d.re, c.im + d.im};
    x[3] = (point){c.re - d.re, c.im - d.im};
    return;
  }

  const size_t half = size / 2;
  for (size_t k = 0; k < half; k++) {
    const point a = x[k], b = x[half + k], turn = turns[half + k];
    const lanes re = a.re - b.re, im = a.im - b.im;
    x[k] = (point){a.re + b.re, a.im + b.im};
    x[half + k] = (point){re * turn.re - im * turn.im, re * turn.im + im * turn.re};
  }
  transform(turns, half, x);
  transform(turns, half, x + half);
}

/* Cooley and Tukey (1965): from bit-reversed order to natural. */
static void transform_back(const point *restrict turns, size_t size, point *restrict x) {
  const size_t half = size / 2;
  if (half > 1) {
    transform_back(turns, half, x);
    transform_back(turns, half, x + half);
  }
  for (size_t k = 0; k < half; k++) {
    const point a = x[k], b = x[half + k], turn = turns[half + k];
    const lanes re = b.re * turn.re + b.im * turn.im, im = b.im * turn.re - b.re * turn.im;
    x[k] = (point){a.re + re, a.im + im};
    x[half + k] = (point){a.re - re, a.im - im};
  }
}

void psc_lagged_products(psc_autocovariance *w, size_t count, const double *series, double *sums) {
  const size_t n = w->length;
  for (size_t k = 0; k < w->padded; k++) w->power[k] = (point){0};

  for (size_t first = 0; first < count; first += SERIES_AT_ONCE) {
    const size_t present = psc_min(SERIES_AT_ONCE, count - first);
    for (size_t i = 0; i < n; i++) {
      const double *x = series + first * n + i;
      w->signal[i] = (point){{x[0], present > 1 ? x[n] : 0},
                             {present > 2 ? x[2 * n] : 0, present > 3 ? x[3 * n] : 0}};
    }
    for (size_t i = n; i < w->padded; i++) w->signal[i] = (point){0};

    transform(w->turns, w->padded, w->signal);
    for (size_t k = 0; k < w->padded; k++)
      w->power[k].re += w->signal[k].re * w->signal[k].re + w->signal[k].im * w->signal[k].im;
  }

  /* The cross terms of the two parts fall in the imaginary part. */
  transform_back(w->turns, w->padded, w->power);
  for (size_t lag = 0; lag < n; lag++)
    sums[lag] = (w->power[lag].re[0] + w->power[lag].re[1]) / (double)w->padded;
}
