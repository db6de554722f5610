#include <permscope/posterior.h>

#include <math.h>

/* An inferred sigma's prior is worth this many readings, with residuals of this share of the data's
 * root mean square: nearly Jeffreys's, but proper even if the model can fit every reading. */
static const double PRIOR_READINGS = 1, PRIOR_SHARE = 1e-4;

psc_status psc_likelihood_new(psc_scope *scope, const psc_readings *readings,
                              psc_likelihood *likelihood) {
  *likelihood = (psc_likelihood){.readings = readings, .precision = 1};
  PSC_NEW(scope, likelihood->weights, readings->count);
  if (!readings->observed) return PSC_OK;
  if (!readings->sigma)
    return PSC_FAIL(scope, "the readings have no sigma; add a sigma column, or give problem-gen "
                           "--sigma VALUE or --sigma auto");
  double fitted = 0, squares = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    likelihood->weights[r] = 1 / readings->sigma[r];
    squares += pow(readings->observed[r] / readings->sigma[r], 2);
    fitted++;
  }
  likelihood->degrees = fitted + PRIOR_READINGS;
  likelihood->floor =
      PRIOR_READINGS * PRIOR_SHARE * PRIOR_SHARE * (squares > 0 ? squares / fitted : 1);
  return PSC_OK;
}

double psc_misfit(psc_likelihood *likelihood, const double *predicted, double *gradient) {
  const psc_readings *readings = likelihood->readings;
  const double *observed = readings->observed ? readings->observed : predicted;
  double squares = 0;
  for (size_t r = 0; r < readings->count; r++) {
    const double residual = (predicted[r] - observed[r]) * likelihood->weights[r];
    squares += residual * residual;
    if (gradient) gradient[r] = residual * likelihood->weights[r];
  }
  likelihood->squares = squares;
  if (!readings->infer_sigma || !readings->observed) return squares / 2;
  likelihood->precision = likelihood->degrees / (squares + likelihood->floor);
  if (gradient) psc_scale(readings->count, likelihood->precision, gradient);
  return -likelihood->degrees / 2 * log(likelihood->precision);
}

double psc_noise_draw(const psc_likelihood *likelihood, psc_random *random) {
  if (!likelihood->readings->infer_sigma || !likelihood->readings->observed) return 1;
  return sqrt((likelihood->squares + likelihood->floor) /
              psc_chi_squared(random, likelihood->degrees));
}
