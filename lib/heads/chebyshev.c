/* A step response, or a decay, as a Chebyshev series in theta = 1 / (1 + shift lambda). Every
 * eigenvalue lambda of every field maps into (0, 1], so the series and its error bound hold before
 * any field is seen.
 */
#include <permscope/heads.h>

#include <math.h>

enum { NODES = 128, MOST_TERMS = 96, PROBES = 9, SHIFTS = 24 };

struct psc_chebyshev {
  double dt, tolerance;
  bool decay;
  double theta[NODES];
  double transform[NODES][NODES];
};

psc_status psc_chebyshev_new(psc_scope *scope, double dt, double tolerance, bool decay,
                             psc_chebyshev **series) {
  psc_chebyshev *s;
  PSC_NEW(scope, s, 1);
  s->dt = dt;
  s->decay = decay;
  s->tolerance = tolerance;
  for (size_t n = 0; n < NODES; n++) {
    const double angle = M_PI * ((double)n + 0.5) / NODES;
    s->theta[n] = pow(cos(angle / 2), 2);
    for (size_t k = 0; k < NODES; k++)
      s->transform[k][n] = (k == 0 ? 1.0 : 2.0) / NODES * cos((double)k * angle);
  }
  *series = s;
  return PSC_OK;
}

/* What multiplies x[0]. In a decay it is the limit of decay / theta for the fastest modes, which
 * only a single Euler step leaves above 0. */
static double first_weight(const psc_chebyshev *s, double lag, double shift) {
  if (!s->decay) return 1;
  return lag < 1.5 * s->dt ? shift / s->dt : 0;
}

/* u(lag) = w x[0] + G(T) x[1], where G = (1 - decay / theta) / (1 - theta) in a step response, and
 * (decay / theta - w) / theta in a decay. */
static void expand(const psc_chebyshev *s, double lag, double shift, size_t terms, double *series) {
  double values[NODES];
  for (size_t n = 0; n < NODES; n++) {
    const double theta = s->theta[n], lambda = (1 - theta) / (theta * shift);
    const double log_decay = s->dt > 0 ? -lag / s->dt * log1p(s->dt * lambda) : -lag * lambda;
    const double log_ratio = log_decay + log1p(shift * lambda);
    values[n] = s->decay ? (exp(log_ratio) - first_weight(s, lag, shift)) / theta
                         : -expm1(log_ratio) / (1 - theta);
  }
  psc_gemv(terms, NODES, &s->transform[0][0], values, series);
}

/* The dropped coefficients bound the error; it is taken relative to G's largest value. */
static size_t terms_needed(const psc_chebyshev *s, double lag, double shift) {
  double series[NODES], tail = 0;
  expand(s, lag, shift, NODES, series);
  size_t terms = NODES;
  for (; terms > 1; terms--) {
    tail += fabs(series[terms - 1]);
    if (!(tail <= s->tolerance * (s->decay ? 1 : fmax(1, lag / shift)))) break;
  }
  return terms;
}

size_t psc_chebyshev_length(const psc_chebyshev *series, double first, double last, double *shift) {
  size_t fewest = MOST_TERMS + 1;
  for (size_t s = 0; s < SHIFTS; s++) {
    const double candidate = sqrt(first * last) * pow(1.2, -(double)s);
    size_t terms = 0;
    for (size_t p = 0; p < PROBES && terms < fewest; p++) {
      const double lag = first * pow(last / first, (double)p / (PROBES - 1));
      terms = psc_max(terms, terms_needed(series, lag, candidate));
    }
    if (terms >= fewest) continue;
    fewest = terms;
    *shift = candidate;
  }
  return fewest > MOST_TERMS ? SIZE_MAX : fewest + 1;
}

void psc_chebyshev_fit(const psc_chebyshev *series, double lag, double shift, size_t length,
                       double *coefficients) {
  coefficients[0] = first_weight(series, lag, shift);
  expand(series, lag, shift, length - 1, coefficients + 1);
}
