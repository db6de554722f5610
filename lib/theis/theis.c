/* Theis's solution for an unbounded uniform aquifer, and its fit to a pumping study. */
#include <permscope/theis.h>

#include <gsl/gsl_sf_expint.h>
#include <math.h>

static double well_function(double u) {
  return u < 600 ? gsl_sf_expint_E1(u) : 0; /* GSL treats the underflow as an error */
}

double psc_theis(const psc_problem *problem, size_t reading, double transmissivity,
                 double storage) {
  const psc_pumping *pumping = &problem->pumping;
  const size_t at = problem->readings.point[reading];
  double drawdown = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    const double lag = problem->readings.time[reading] - pumping->start[p];
    if (pumping->test[p] != problem->readings.test[reading] || lag <= 0) continue;
    const size_t well = pumping->well[p];
    const double r = hypot(problem->x[at] - problem->x[well], problem->y[at] - problem->y[well]);
    const double u = fmax(r * r * storage / (4 * transmissivity * lag), 1e-300);
    drawdown += psc_rate_change(pumping, p) * well_function(u);
  }
  return drawdown / (4 * M_PI * transmissivity);
}

/* At a given diffusivity T / S, drawdown is proportional to 1 / T, which least squares gives.
 * Returns the weighted sum of squares that this explains. */
static double fit_at(const psc_problem *problem, double log_diffusivity, psc_aquifer *aquifer) {
  const psc_readings *readings = &problem->readings;
  double cross = 0, square = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    const double weight = readings->sigma ? pow(readings->sigma[r], -2) : 1;
    const double unit = psc_theis(problem, r, 1, exp(-log_diffusivity));
    cross += weight * unit * readings->observed[r];
    square += weight * unit * unit;
  }
  if (!(cross > 0 && square > 0)) return 0;
  aquifer->transmissivity = square / cross;
  aquifer->storage = aquifer->transmissivity * exp(-log_diffusivity);
  return cross * cross / square;
}

psc_status psc_theis_fit(psc_scope *scope, const psc_problem *problem, psc_aquifer *aquifer) {
  /* Scan, then scan ever closer: the curve is flat at both ends, which would strand a descent. */
  const double widest = 24;
  double best = 0, explained = 0;
  for (int round = 0; round < 10; round++) {
    const int reach = round == 0 ? (int)widest : 3;
    const double centre = best, step = pow(4, -round);
    for (int k = -reach; k <= reach; k++) {
      const double trial = fit_at(problem, centre + k * step, aquifer);
      if (trial <= explained) continue;
      explained = trial;
      best = centre + k * step;
    }
  }
  if (explained == 0 || fabs(best) >= widest - 1)
    return PSC_FAIL(scope, "no uniform aquifer fits the drawdowns; check their sign, the times "
                           "and the units, and that coordinates are not in degrees");
  fit_at(problem, best, aquifer);
  const psc_readings *readings = &problem->readings;
  double square = 0, used = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    square += pow(psc_theis(problem, r, aquifer->transmissivity, aquifer->storage) -
                      readings->observed[r],
                  2);
    used++;
  }
  aquifer->rms = sqrt(square / used);
  return PSC_OK;
}
