/* Independent normal errors. If sigma is inferred, its common factor has an inverse chi-squared
 * prior and is integrated out. */
#include <permscope/errors.h>

#include <math.h>

/* An inferred sigma's prior is worth this many readings, with residuals of this share of the data's
 * root mean square: nearly Jeffreys's, but proper even if the model can fit every reading. */
static const double PRIOR_READINGS = 1, PRIOR_SHARE = 1e-4;

typedef struct {
  const psc_readings *readings;
  size_t wells;
  bool inferred;
  double *weights;       /* 1 / sigma, or 0 for a reading that is not fitted */
  double degrees, floor; /* readings and sum of squares, the prior's included */
  /* At the last misfit: */
  double *predicted;
  double squares;
  double precision; /* of the common factor: 1 unless it is inferred */
} independent;

static psc_status start(psc_scope *scope, const psc_problem *problem, void **state) {
  const psc_readings *readings = &problem->readings;
  independent *errors;
  PSC_NEW(scope, errors, 1);
  *errors = (independent){.readings = readings,
                          .wells = problem->point_count,
                          .inferred = readings->infer_sigma && readings->observed,
                          .precision = 1};
  *state = errors;
  PSC_NEW(scope, errors->weights, readings->count);
  PSC_NEW(scope, errors->predicted, readings->count);
  if (!readings->observed) return PSC_OK;

  double fitted = 0, squares = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    errors->weights[r] = 1 / readings->sigma[r];
    squares += pow(readings->observed[r] / readings->sigma[r], 2);
    fitted++;
  }
  errors->degrees = fitted + PRIOR_READINGS;
  errors->floor = PRIOR_READINGS * PRIOR_SHARE * PRIOR_SHARE * (squares > 0 ? squares / fitted : 1);
  return PSC_OK;
}

static double misfit(void *state, const psc_parameters *at, const double *predicted,
                     double *by_predicted, psc_parameters *by) {
  (void)at;
  (void)by;
  independent *errors = state;
  const psc_readings *readings = errors->readings;
  const double *observed = readings->observed ? readings->observed : predicted;
  psc_copy(readings->count, predicted, errors->predicted);

  double squares = 0;
  for (size_t r = 0; r < readings->count; r++) {
    const double residual = (predicted[r] - observed[r]) * errors->weights[r];
    squares += residual * residual;
    if (by_predicted) by_predicted[r] = residual * errors->weights[r];
  }
  errors->squares = squares;
  if (!errors->inferred) return squares / 2;

  errors->precision = errors->degrees / (squares + errors->floor);
  if (by_predicted) psc_scale(readings->count, errors->precision, by_predicted);
  return -errors->degrees / 2 * log(errors->precision);
}

static void whiten(void *state, bool transposed, double *values) {
  (void)transposed;
  const independent *errors = state;
  const double root = sqrt(errors->precision);
  for (size_t r = 0; r < errors->readings->count; r++) values[r] *= root * errors->weights[r];
}

static double replicate(void *state, psc_random *random, double *replicated,
                        double *log_densities) {
  const independent *errors = state;
  const psc_readings *readings = errors->readings;
  const double factor =
      errors->inferred
          ? sqrt((errors->squares + errors->floor) / psc_chi_squared(random, errors->degrees))
          : 1;
  psc_copy(readings->count, errors->predicted, replicated);
  if (!readings->sigma) return factor;

  for (size_t r = 0; r < readings->count; r++) {
    const double sigma = factor * readings->sigma[r];
    replicated[r] += sigma * psc_normal(random);
    if (!readings->observed) continue;
    const double z = (readings->observed[r] - errors->predicted[r]) / sigma;
    log_densities[r] = -z * z / 2 - log(sigma * sqrt(2 * M_PI));
  }
  return factor;
}

/* These errors take the background's mean as it is, so the readings say no more of it. */
static void background_left(const void *state, psc_random *random, double *left,
                            double *efficiency) {
  const independent *errors = state;
  const psc_efficiencies *given = &errors->readings->background.efficiency;
  if (left) psc_zero(errors->readings->count, left);
  if (efficiency) psc_zero(errors->wells, efficiency);
  for (size_t well = 0; efficiency && given->mean && well < errors->wells; well++) {
    const double *loads = given->loads + well * PSC_BACKGROUND_RANK;
    const double sd = hypot(given->sd[well], sqrt(psc_dot(PSC_BACKGROUND_RANK, loads, loads)));
    efficiency[well] = given->mean[well] + (random ? sd * psc_normal(random) : 0);
  }
}

const psc_error_ops psc_independent_errors = {start,     misfit, whiten,
                                              replicate, NULL,   background_left};
