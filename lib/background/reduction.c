/* A record's background at the readings: its mean, and the few directions in which it is least
 * sure. Those are the principal components of its covariance, with each reading weighed by what it
 * can resolve. */
#include "signals.h"

#include <permscope/linalg.h>

#include <math.h>

/* Besides beta, the level at rest is uncertain, and so is the drift since then. */
enum {
  DRIFT_MODES = 3,
  REST = COLUMNS,
  MODES,
  SOURCES = MODES + DRIFT_MODES,
  RANK = PSC_BACKGROUND_RANK
};
/* No model is held to less than this share of a drawdown. */
static const double RESOLVED_SHARE = 0.01;

psc_datum psc_datum_at_rest(const psc_record_fit *fit) {
  psc_datum datum = {.time = fit->onset, .level = fit->rest, .sd = fit->rest_sd};
  psc_copy(COLUMNS, fit->rest_columns, datum.columns);
  return datum;
}

psc_datum psc_datum_at(const psc_air *air, const psc_record_fit *fit, double time) {
  psc_datum datum = {.time = time};
  psc_signal_columns(air, fit->onset, time, datum.columns);
  return datum;
}

static void columns_since(const psc_air *air, const psc_record_fit *fit, const psc_datum *datum,
                          double time, double columns[COLUMNS]) {
  psc_signal_columns(air, fit->onset, time, columns);
  psc_axpy(COLUMNS, -1, datum->columns, columns);
}

double psc_background_mean(const psc_air *air, const psc_record_fit *fit, const psc_datum *datum,
                           double time) {
  double columns[COLUMNS];
  columns_since(air, fit, datum, time, columns);
  return datum->level + psc_dot(COLUMNS, columns, fit->mean);
}

/* The change of the background with each of its standard normal sources. The drift's are the first
 * Karhunen-Loeve modes of a random walk that lasts for `span`. */
static void sources_at(const psc_air *air, const psc_record_fit *fit, const psc_datum *datum,
                       double span, double time, double sources[SOURCES]) {
  double columns[COLUMNS];
  columns_since(air, fit, datum, time, columns);
  psc_gemv(COLUMNS, COLUMNS, *fit->root, columns, sources);
  sources[REST] = datum->sd;
  for (size_t k = 0; k < DRIFT_MODES; k++) {
    const double turns = ((double)k + 0.5) * M_PI;
    sources[MODES + k] =
        fit->drift * sqrt(2 * span) / turns * sin(turns * fmax(time - datum->time, 0) / span);
  }
}

/* Returns the variance that the loads leave out. */
static double project(const double *directions, const double sources[SOURCES], double *loads) {
  psc_gemv(RANK, SOURCES, directions, sources, loads);
  return fmax(psc_dot(SOURCES, sources, sources) - psc_dot(RANK, loads, loads), 0);
}

psc_status psc_background_reduce(psc_scope *scope, const psc_air *air, const psc_record_fit *fit,
                                 const psc_datum *datum, psc_background_series *series) {
  double span = 1, sources[SOURCES], directions[SOURCES * SOURCES] = {0}, variances[SOURCES];
  for (size_t k = 0; k < series->count; k++) span = fmax(span, series->time[k] - datum->time);
  for (size_t k = 0; k < series->count; k++) {
    sources_at(air, fit, datum, span, series->time[k], sources);
    const double resolved = hypot(fit->noise, RESOLVED_SHARE * series->drawdown[k]);
    psc_gemm(PSC_NT, SOURCES, SOURCES, 1, 1 / (resolved * resolved), sources, sources, 1,
             directions);
  }
  PSC_TRY(psc_eigen(scope, SOURCES, directions, variances));

  for (size_t k = 0; k < series->count; k++) {
    sources_at(air, fit, datum, span, series->time[k], sources);
    series->variance[k] = project(directions, sources, series->loads + k * RANK);
  }
  psc_zero(SOURCES, sources);
  for (size_t j = 0; j < COLUMNS; j++) sources[j] = fit->root[j][0];
  series->efficiency_sd = sqrt(project(directions, sources, series->efficiency_loads));
  return PSC_OK;
}
