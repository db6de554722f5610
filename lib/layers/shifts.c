/* Rational interpolation from real shifts p(j) to any p, with poles at -l(k). For a mode 1 / (l +
 * p) its relative error is r(l) / r(-p), where r(l) is the product of (l - l(k)) / (l + p(j)).
 *
 * The l(k) make r the Chebyshev function of its denominator, within 1 for every l > 0. The shifts
 * make it large at the frequencies that the lags depend on (Zolotarev's problem). Over a width w in
 * ln p, n shifts then err by about 2 exp(-pi^2 n / 2 w), for rates and for slugs alike. */
#include <permscope/layers.h>

#include <math.h>

/* A transfer averages the error over its many modes, so each may have this many tolerances. */
static const double PEAKS = 10;
/* The interpolation magnifies rounding by about the inverse of its error. */
static const double LEAST_ERROR = 1e-5, MOST_ERROR = 0.03;
/* The shifts reach from these multiples of the last and the first lag's inverse. The second is for
 * each e-fold of accuracy. */
static const double SLOWEST = 2, FASTEST = 1.4;

/* r(l) is the cosine of this angle. Its last zero is moved to infinity, which makes the result
 * exact for what follows the rate at once, as a skin's drawdown does. */
static double phase_at(const psc_shifts *shifts, double log_l) {
  const double l = exp(log_l);
  double phase = 0;
  for (size_t j = 0; j < shifts->count; j++) phase += 2 * atan(sqrt(l / shifts->p[j]));
  return phase;
}

static void find_poles(psc_shifts *shifts) {
  const double beyond = 2 * log(4 * (double)shifts->count);
  for (size_t k = 0; k + 1 < shifts->count; k++) {
    double low = log(shifts->p[0]) - beyond, high = log(shifts->p[shifts->count - 1]) + beyond;
    while (high - low > 1e-3) {
      const double middle = (low + high) / 2;
      *(phase_at(shifts, middle) < ((double)k + 0.5) * M_PI ? &low : &high) = middle;
    }
    shifts->poles[k] = exp((low + high) / 2);
  }
}

psc_status psc_shifts_new(psc_scope *scope, double first, double last, double tolerance,
                          psc_shifts *shifts) {
  *shifts = (psc_shifts){.count = PSC_MOST_LANES};
  if (last == 0) {
    PSC_NEW(scope, shifts->p, shifts->count);
    return PSC_OK;
  }

  const double folds = log(2 / fmin(fmax(PEAKS * tolerance, LEAST_ERROR), MOST_ERROR));
  const double low = SLOWEST / last, high = FASTEST * folds / first;
  const double width = 4 * acosh(pow(high / low, 0.25)), needed = 2 * width * folds / (M_PI * M_PI);
  shifts->count = psc_round_up((size_t)ceil(needed), PSC_MOST_LANES);
  PSC_NEW(scope, shifts->p, shifts->count);
  PSC_NEW(scope, shifts->poles, shifts->count);

  /* Spare lanes go half into closer shifts, and half into a wider range. */
  const double reach = width / 4 * sqrt((double)shifts->count / needed);
  for (size_t j = 0; j < shifts->count / 2; j++) {
    const double ratio =
        pow(cosh(reach) / cosh(reach * (double)(2 * j + 1) / (double)shifts->count), 2);
    shifts->p[j] = sqrt(low * high) / ratio;
    shifts->p[shifts->count - 1 - j] = sqrt(low * high) * ratio;
  }
  find_poles(shifts);
  return PSC_OK;
}

double complex psc_shift_weight(const psc_shifts *shifts, size_t shift, double complex p) {
  if (!shifts->poles) return shift == 0;
  const double own = shifts->p[shift];
  double complex weight = 1;
  for (size_t k = 0; k < shifts->count; k++) {
    if (k + 1 < shifts->count) weight *= (own + shifts->poles[k]) / (p + shifts->poles[k]);
    if (k != shift) weight *= (p - shifts->p[k]) / (own - shifts->p[k]);
  }
  return weight;
}
