/* The regression of one record on the signals' columns, with the response to pumping, the drift
 * and the noise integrated out. */
#ifndef PERMSCOPE_BACKGROUND_REGRESSION_H
#define PERMSCOPE_BACKGROUND_REGRESSION_H

#include "signals.h"

/* The drawdown follows the columns. */
enum { DRAWDOWN = COLUMNS, WIDTH };

/* The sds of what is integrated out. A pump adds noise, so that has two. The drift is a random walk
 * in time, and the response's slope is one in ln t. */
enum { NOISE_AT_REST, NOISE, DRIFT, ROUGHNESS, NUISANCES };

typedef struct {
  const psc_record_fit *record;
  double (*rows)[WIDTH], (*whitened)[WIDTH];
  double size; /* the largest drawdown */
} psc_regression;

/* All that the record says of beta, for given nuisances. */
typedef struct {
  double gram[WIDTH][WIDTH], log_determinant;
  double at_onset[WIDTH], onset_variance; /* each column's level there, from the record at rest */
} psc_normal_equations;

psc_status psc_regression_new(psc_scope *scope, const psc_air *air, const psc_record_fit *record,
                              psc_regression *regression);
void psc_regression_whiten(const psc_regression *regression, const double nuisances[NUISANCES],
                           psc_normal_equations *equations);
/* The most probable nuisances, with all the record's signals strong. */
void psc_regression_tune(const psc_regression *regression, double nuisances[NUISANCES]);

/* The log evidence, up to a constant. */
double psc_log_evidence(const psc_normal_equations *equations, psc_strengths strengths);
/* Adds `weight` times the posterior's first and second moments of beta. */
void psc_add_moments(const psc_normal_equations *equations, psc_strengths strengths, double weight,
                     double first[COLUMNS], double second[COLUMNS][COLUMNS]);

#endif
