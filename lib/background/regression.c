/* A Kalman filter with two states, a level and its slope in ln t, whitens the drawdown and every
 * column alike (de Jong, 1991). That leaves an ordinary Bayesian regression. */
#include "regression.h"

#include <permscope/linalg.h>

#include <math.h>

/* In metres: no logger is better. */
static const double LEAST_NOISE = 1e-4;
/* Shares of the largest drawdown. Exact readings must not make the response too stiff to follow. */
static const double USUAL_ROUGHNESS = 0.1, LEAST_ROUGHNESS = 0.01;
/* The sd of a level or a slope that nothing is known of, for each metre of drawdown and one more.
 */
static const double DIFFUSE = 10;

psc_status psc_regression_new(psc_scope *scope, const psc_air *air, const psc_record_fit *record,
                              psc_regression *regression) {
  *regression = (psc_regression){.record = record, .size = LEAST_NOISE};
  PSC_NEW(scope, regression->rows, record->count);
  PSC_NEW(scope, regression->whitened, record->count);
  for (size_t k = 0; k < record->count; k++) {
    psc_signal_columns(air, record->onset, record->samples[k].time, regression->rows[k]);
    regression->rows[k][DRAWDOWN] = record->samples[k].drawdown;
    regression->size = fmax(regression->size, fabs(record->samples[k].drawdown));
  }
  return PSC_OK;
}

typedef struct {
  double level[WIDTH], slope[WIDTH];
  double level_variance, covariance, slope_variance;
} trend_filter;

static void open_period(double diffuse, bool pumping, trend_filter *f) {
  psc_zero(WIDTH, f->slope);
  f->level_variance = diffuse;
  f->covariance = 0;
  f->slope_variance = pumping ? diffuse : 0;
}

static void advance(double step, double roughness, trend_filter *f) {
  const double added = roughness * roughness * step;
  for (size_t j = 0; j < WIDTH; j++) f->level[j] += step * f->slope[j];
  f->level_variance += step * (2 * f->covariance + step * (f->slope_variance + added / 3));
  f->covariance += step * (f->slope_variance + added / 2);
  f->slope_variance += added;
}

/* Returns the variance of the innovations, and whitens them. */
static double update(const double *row, double noise, trend_filter *f, double *whitened) {
  const double variance = f->level_variance + noise * noise, per_sd = 1 / sqrt(variance);
  const double level_gain = f->level_variance / variance, slope_gain = f->covariance / variance;
  for (size_t j = 0; j < WIDTH; j++) {
    const double innovation = row[j] - f->level[j];
    f->level[j] += level_gain * innovation;
    f->slope[j] += slope_gain * innovation;
    whitened[j] = innovation * per_sd;
  }
  f->slope_variance = fmax(f->slope_variance - slope_gain * f->covariance, 0);
  f->covariance = slope_gain * noise * noise;
  f->level_variance = level_gain * noise * noise;
  return variance;
}

void psc_regression_whiten(const psc_regression *regression, const double nuisances[NUISANCES],
                           psc_normal_equations *equations) {
  const psc_record_fit *record = regression->record;
  const double diffuse = pow(DIFFUSE * (regression->size + 1), 2), drift = pow(nuisances[DRIFT], 2);
  trend_filter f = {0};
  *equations = (psc_normal_equations){0};

  for (size_t k = 0; k < record->count; k++) {
    const psc_record_sample *sample = &record->samples[k];
    const bool pumping = sample->age > 0;
    if (k == 0 || sample->opens) {
      open_period(diffuse, pumping, &f);
    } else {
      f.level_variance += drift * (sample->time - sample[-1].time);
      if (pumping) advance(log(sample->age / sample[-1].age), nuisances[ROUGHNESS], &f);
    }
    equations->log_determinant +=
        log(update(regression->rows[k], nuisances[pumping ? NOISE : NOISE_AT_REST], &f,
                   regression->whitened[k]));
    if (pumping) continue;
    psc_copy(WIDTH, f.level, equations->at_onset);
    equations->onset_variance = f.level_variance + drift * fmax(record->onset - sample->time, 0);
  }
  psc_gemm(PSC_TN, WIDTH, WIDTH, record->count, 1, *regression->whitened, *regression->whitened, 0,
           *equations->gram);
}

/* For the columns that are present, each scaled by its prior sd: L L' = I + X' X and L b = X' y. */
typedef struct {
  size_t count, column[COLUMNS];
  double sd[COLUMNS], lower[COLUMNS][COLUMNS], b[COLUMNS];
} factor;

static double short_dot(size_t count, const double *a, const double *b) {
  double sum = 0;
  for (size_t k = 0; k < count; k++) sum += a[k] * b[k];
  return sum;
}

static void factorise(const psc_normal_equations *equations, psc_strengths strengths, factor *f) {
  double sds[COLUMNS];
  psc_signal_sds(strengths, sds);
  f->count = 0;
  for (size_t column = 0; column < COLUMNS; column++) {
    if (sds[column] == 0) continue;
    const size_t i = f->count++;
    const double *gram = equations->gram[column];
    double *row = f->lower[i];
    f->column[i] = column;
    f->sd[i] = sds[column];
    for (size_t j = 0; j < i; j++)
      row[j] = (f->sd[i] * f->sd[j] * gram[f->column[j]] - short_dot(j, row, f->lower[j])) /
               f->lower[j][j];
    row[i] = sqrt(1 + fmax(f->sd[i] * f->sd[i] * gram[column] - short_dot(i, row, row), 0));
    f->b[i] = (f->sd[i] * gram[DRAWDOWN] - short_dot(i, row, f->b)) / row[i];
  }
}

double psc_log_evidence(const psc_normal_equations *equations, psc_strengths strengths) {
  factor f;
  factorise(equations, strengths, &f);
  double determinant = 1;
  for (size_t i = 0; i < f.count; i++) determinant *= f.lower[i][i];
  const double square = equations->gram[DRAWDOWN][DRAWDOWN] - short_dot(f.count, f.b, f.b);
  return -(square + equations->log_determinant) / 2 - log(determinant);
}

void psc_add_moments(const psc_normal_equations *equations, psc_strengths strengths, double weight,
                     double first[COLUMNS], double second[COLUMNS][COLUMNS]) {
  factor f;
  factorise(equations, strengths, &f);

  /* Row i of `roots` solves L x = sd_i e_i, so that beta_i = x . (b + z). */
  double roots[COLUMNS][COLUMNS] = {{0}}, mean[COLUMNS];
  for (size_t i = 0; i < f.count; i++) {
    for (size_t j = i; j < f.count; j++)
      roots[i][j] = ((j == i ? f.sd[i] : 0) - short_dot(j, f.lower[j], roots[i])) / f.lower[j][j];
    mean[i] = short_dot(f.count, roots[i], f.b);
  }
  for (size_t i = 0; i < f.count; i++) {
    first[f.column[i]] += weight * mean[i];
    for (size_t j = 0; j < f.count; j++)
      second[f.column[i]][f.column[j]] +=
          weight * (mean[i] * mean[j] + short_dot(f.count, roots[i], roots[j]));
  }
}

/* The two noises are alike unless the record says otherwise. */
static double log_posterior(const psc_regression *regression, const double nuisances[NUISANCES]) {
  psc_strengths strongest;
  psc_normal_equations equations;
  for (size_t s = 0; s < PSC_SIGNALS; s++)
    strongest.of[s] = regression->record->signals >> s & 1 ? STRENGTHS : 0;
  psc_regression_whiten(regression, nuisances, &equations);
  return psc_log_evidence(&equations, strongest) -
         pow(log(nuisances[NOISE] / nuisances[NOISE_AT_REST]), 2) / 2;
}

/* A compass search in the logarithms. */
void psc_regression_tune(const psc_regression *regression, double nuisances[NUISANCES]) {
  enum { SWEEPS = 16 };
  const double usual_noise = 3e-3, usual_drift = 1e-5, least_drift = 1e-7;
  const double least[NUISANCES] = {LEAST_NOISE, LEAST_NOISE, least_drift,
                                   LEAST_ROUGHNESS * regression->size};
  psc_copy(NUISANCES,
           (double[]){usual_noise, usual_noise, usual_drift, USUAL_ROUGHNESS * regression->size},
           nuisances);
  double steps[NUISANCES] = {-0.7, -0.7, 0.7, -0.7}, best = log_posterior(regression, nuisances);

  for (size_t n = 0; n < (size_t)SWEEPS * NUISANCES; n++) {
    const size_t k = n % NUISANCES;
    const double kept = nuisances[k];
    nuisances[k] = fmax(kept * exp(steps[k]), least[k]);
    const double tried = log_posterior(regression, nuisances);
    const bool better = tried > best;
    steps[k] *= better ? 1.3 : -0.6;
    if (better)
      best = tried;
    else
      nuisances[k] = kept;
  }
}
