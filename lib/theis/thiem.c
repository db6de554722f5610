/* With q the sum of a test's rates and p the sum of Q ln r, s = (q ln R - p) / (2 pi T), which is
 * linear in ln R / T and 1 / T. */
#include <permscope/thiem.h>

#include <math.h>

/* R is sought between these multiples of the farthest reading's distance. Readings at one distance,
 * or ones that do not fall with it, cannot tell it, and get the usual one. */
static const double LEAST_REACH = 1, USUAL_REACH = 10, MOST_REACH = 1e4;
/* In metres: where a pumped well's own level is taken to be read. */
static const double WELL_RADIUS = 0.1;

typedef struct {
  double qq, qp, pp, qs, ps, ss; /* sums of products over the readings */
  double count, farthest;
} sums;

static void add_reading(const psc_problem *problem, size_t reading, sums *sum) {
  const psc_pumping *pumping = &problem->pumping;
  const size_t at = problem->readings.point[reading];
  const double s = problem->readings.observed[reading];
  double q = 0, p = 0;
  for (size_t k = 0; k < pumping->count; k++) {
    if (pumping->test[k] != problem->readings.test[reading]) continue;
    const size_t well = pumping->well[k];
    const double r = fmax(
        hypot(problem->x[at] - problem->x[well], problem->y[at] - problem->y[well]), WELL_RADIUS);
    q += psc_rate_change(pumping, k);
    p += psc_rate_change(pumping, k) * log(r);
    sum->farthest = fmax(sum->farthest, r);
  }
  sum->qq += q * q;
  sum->qp += q * p;
  sum->pp += p * p;
  sum->qs += q * s;
  sum->ps += p * s;
  sum->ss += s * s;
  sum->count++;
}

static double log_radius_of(const sums *sum) {
  const double farthest = log(sum->farthest), determinant = sum->qq * sum->pp - sum->qp * sum->qp;
  const double slope = sum->qp * sum->qs - sum->qq * sum->ps;
  if (!(determinant > 1e-9 * sum->qq * sum->pp && slope > 0)) return farthest + log(USUAL_REACH);
  const double best = (sum->pp * sum->qs - sum->qp * sum->ps) / slope;
  return fmin(fmax(best, farthest + log(LEAST_REACH)), farthest + log(MOST_REACH));
}

psc_status psc_thiem_fit(psc_scope *scope, const psc_problem *problem, psc_steady_cone *cone) {
  sums sum = {0};
  for (size_t r = 0; r < problem->readings.count; r++)
    if (problem->readings.use[r]) add_reading(problem, r, &sum);

  const double log_radius = log_radius_of(&sum);
  const double cross = log_radius * sum.qs - sum.ps,
               square = log_radius * (log_radius * sum.qq - 2 * sum.qp) + sum.pp;
  if (!(cross > 0 && square > 0))
    return PSC_FAIL(scope, "no steady cone fits the drawdowns; check their sign, and the rates'");

  *cone = (psc_steady_cone){.transmissivity = square / cross / (2 * M_PI),
                            .rms = sqrt(fmax(sum.ss - cross * cross / square, 0) / sum.count),
                            .radius = exp(log_radius)};
  return PSC_OK;
}
