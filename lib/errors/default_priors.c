/* Weak default priors for the sizes of correlated errors. docs/errors.md gives the reasons. */
#include <permscope/errors.h>

#include <math.h>
#include <stdlib.h>

/* The signal's size is this quantile of the readings, which no wild one can move far. */
static const double SIGNAL_QUANTILE = 0.75;

/* Log-normal, and bent to stay under the ceiling. */
typedef struct {
  double median, log_sd, ceiling;
  bool of_signal; /* the median and the ceiling are shares of the signal's size */
} default_size;

static const default_size DEFAULTS[PSC_UNKNOWNS] = {
    [PSC_LOG_WHITE_ERROR] = {0.01, 2, 3, .of_signal = true},
    [PSC_LOG_DRIFT_ERROR] = {0.005, 1.5, 1, .of_signal = true},
    [PSC_LOG_MODEL_ERROR] = {0.02, 1.25, 1},
    /* One test cannot tell its rate from T, nor one curve its lag from S: these priors then stand.
     */
    [PSC_LOG_RATE_ERROR] = {0.04, 0.5, 0.5},
    [PSC_LOG_LAG_ERROR] = {0.05, 1, 1},
    [PSC_LOG_WELL_ERROR] = {0.02, 1.25, 1},
    [PSC_LOG_ERROR_MEMORY] = {2, 0.6, 30},
};

static int ascending(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

static double quantile(size_t count, double *values, double share) {
  qsort(values, count, sizeof *values, ascending);
  return values[(size_t)(share * (double)(count - 1) + 0.5)];
}

psc_status psc_signal_size(psc_scope *scope, const psc_problem *problem, double *size) {
  const psc_readings *readings = &problem->readings;
  double *values;
  size_t count = 0;
  *size = 1;
  PSC_NEW(scope, values, readings->count);
  for (size_t r = 0; readings->observed && r < readings->count; r++)
    if (readings->use[r]) values[count++] = readings->observed[r];
  if (count == 0) return PSC_OK;

  /* Heads have an arbitrary datum. */
  const double datum = problem->test_count == 0 ? quantile(count, values, 0.5) : 0;
  size_t moved = 0;
  for (size_t k = 0; k < count; k++)
    if (values[k] != datum) values[moved++] = fabs(values[k] - datum);
  if (moved > 0) *size = quantile(moved, values, SIGNAL_QUANTILE);
  return PSC_OK;
}

double psc_typical_sigma(const psc_readings *readings) {
  double sum = 0;
  for (size_t r = 0; readings->sigma && r < readings->count; r++) sum += log(readings->sigma[r]);
  return exp(sum / (double)psc_max(readings->count, 1));
}

static bool reads_a_pumped_well(const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  for (size_t r = 0; r < readings->count; r++)
    if (psc_is_pumped(problem, readings->test[r], readings->point[r])) return true;
  return false;
}

static bool applies(const psc_problem *problem, psc_unknown unknown) {
  switch (unknown) {
  case PSC_LOG_WHITE_ERROR:
    return problem->readings.infer_sigma || !problem->readings.sigma;
  case PSC_LOG_MODEL_ERROR:
  case PSC_LOG_RATE_ERROR:
    return problem->test_count > 0;
  case PSC_LOG_WELL_ERROR:
    return reads_a_pumped_well(problem);
  case PSC_LOG_LAG_ERROR:
  case PSC_LOG_ERROR_MEMORY:
    return !problem->steady;
  default:
    return true;
  }
}

psc_status psc_state_errors(psc_scope *scope, psc_problem *problem) {
  double signal;
  PSC_TRY(psc_signal_size(scope, problem, &signal));

  for (size_t u = PSC_LOG_WHITE_ERROR; u <= PSC_LOG_WELL_ERROR; u++) {
    psc_scalar_prior *scalar = &problem->scalar_priors[u];
    *scalar = (psc_scalar_prior){0};
    if (problem->errors != PSC_CORRELATED || !applies(problem, u)) continue;

    const default_size *size = &DEFAULTS[u];
    const double unit = size->of_signal ? signal : 1;
    PSC_TRY(psc_scalar_prior_new(scope, 1, log(size->median * unit), size->log_sd, scalar));
    scalar->capped = true;
    scalar->ceiling = log(size->ceiling * unit);
  }
  return PSC_OK;
}
