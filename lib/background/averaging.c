/* Averages over the sets of signals. A site has a signal or not, in all its wells alike. Each well
 * has its own strength of it and its own drift, and both are summed over. */
#include "regression.h"

#include <permscope/linalg.h>

#include <math.h>

enum {
  SETS = 1 << PSC_SIGNALS,
  CHOICES = 1 + STRENGTHS,
  MODELS = CHOICES * CHOICES * CHOICES * CHOICES
};
_Static_assert(PSC_SIGNALS == 4, "a model is one choice for each signal");

/* The drift's prior is even in its logarithm, from 1 mm to 25 cm in a day. */
enum { DRIFTS = 9 };
static const double LEAST_DRIFT = 3.4e-6;
/* A model with less weight adds nothing that could be seen. */
static const double NEGLIGIBLE = 1e-7;

/* What is kept of a record between weighing the site's sets and averaging over them. */
typedef struct {
  double nuisances[NUISANCES];
  double log_weight[DRIFTS][MODELS]; /* prior and evidence, given the model's set */
  double log_evidence[SETS];
} weighed_record;

static double drift_at(size_t d) {
  return ldexp(LEAST_DRIFT, (int)d);
}

static psc_strengths strengths_of(size_t model) {
  psc_strengths strengths;
  for (size_t s = 0; s < PSC_SIGNALS; s++, model /= CHOICES) strengths.of[s] = model % CHOICES;
  return strengths;
}

static unsigned set_of(size_t model) {
  const psc_strengths strengths = strengths_of(model);
  unsigned set = 0;
  for (size_t s = 0; s < PSC_SIGNALS; s++) set |= (unsigned)(strengths.of[s] > 0) << s;
  return set;
}

static double log_add(double a, double b) {
  return a == -INFINITY ? b : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

static double log_weight_of(const psc_normal_equations *equations, size_t model) {
  const psc_strengths strengths = strengths_of(model);
  double prior = 1;
  for (size_t s = 0; s < PSC_SIGNALS; s++)
    if (strengths.of[s] > 0) prior *= psc_strength_prior(strengths.of[s]);
  return log(prior) + psc_log_evidence(equations, strengths);
}

static void weigh_record(const psc_regression *regression, weighed_record *weighed) {
  psc_normal_equations equations;
  psc_regression_tune(regression, weighed->nuisances);
  for (size_t set = 0; set < SETS; set++) weighed->log_evidence[set] = -INFINITY;

  for (size_t d = 0; d < DRIFTS; d++) {
    weighed->nuisances[DRIFT] = drift_at(d);
    psc_regression_whiten(regression, weighed->nuisances, &equations);
    for (size_t model = 0; model < MODELS; model++) {
      const unsigned set = set_of(model);
      const bool shown = (set & ~regression->record->signals) == 0;
      weighed->log_weight[d][model] = shown ? log_weight_of(&equations, model) : -INFINITY;
      weighed->log_evidence[set] =
          log_add(weighed->log_evidence[set], weighed->log_weight[d][model]);
    }
  }
}

/* Among the sets that have every signal of `taken`. */
static void weigh_sets(size_t count, const psc_record_fit *records, const weighed_record *weighed,
                       unsigned taken, double probabilities[SETS]) {
  unsigned shown = 0;
  for (size_t k = 0; k < count; k++) shown |= records[k].signals;

  double total = -INFINITY;
  for (unsigned set = 0; set < SETS; set++) {
    probabilities[set] = -INFINITY;
    if ((set & ~shown) || (taken & shown & ~set)) continue;
    double sum = 0;
    for (size_t s = 0; s < PSC_SIGNALS; s++)
      sum += log(set >> s & 1 ? psc_signal_prior(s) : 1 - psc_signal_prior(s));
    for (size_t k = 0; k < count; k++) sum += weighed[k].log_evidence[set & records[k].signals];
    probabilities[set] = sum;
    total = log_add(total, sum);
  }
  for (size_t set = 0; set < SETS; set++) probabilities[set] = exp(probabilities[set] - total);
}

/* Turns the second moment into a root of the covariance. */
static psc_status take_root(psc_scope *scope, psc_record_fit *fit) {
  double variances[COLUMNS];
  for (size_t i = 0; i < COLUMNS; i++) psc_axpy(COLUMNS, -fit->mean[i], fit->mean, fit->root[i]);
  PSC_TRY(psc_eigen(scope, COLUMNS, *fit->root, variances));
  for (size_t i = 0; i < COLUMNS; i++)
    psc_scale(COLUMNS, sqrt(fmax(variances[i], 0)), fit->root[i]);
  return PSC_OK;
}

static psc_status average(psc_scope *scope, const psc_regression *regression,
                          weighed_record *weighed, const double probabilities[SETS],
                          psc_record_fit *fit) {
  double own[SETS] = {0}, total = 0, log_drift = 0;
  psc_normal_equations equations;
  for (unsigned set = 0; set < SETS; set++) own[set & fit->signals] += probabilities[set];

  for (size_t d = 0; d < DRIFTS; d++) {
    weighed->nuisances[DRIFT] = drift_at(d);
    psc_regression_whiten(regression, weighed->nuisances, &equations);
    for (size_t model = 0; model < MODELS; model++) {
      const unsigned set = set_of(model);
      if (own[set] == 0) continue;
      const double weight =
          own[set] * exp(weighed->log_weight[d][model] - weighed->log_evidence[set]);
      if (weight < NEGLIGIBLE) continue;
      psc_add_moments(&equations, strengths_of(model), weight, fit->mean, fit->root);
      log_drift += weight * log(drift_at(d));
      total += weight;
    }
  }
  if (!(total > 0)) return PSC_FAIL(scope, "a record's values are too large to fit a background");
  psc_scale(COLUMNS, 1 / total, fit->mean);
  psc_scale((size_t)COLUMNS * COLUMNS, 1 / total, *fit->root);

  fit->noise = weighed->nuisances[NOISE];
  fit->drift = weighed->nuisances[DRIFT] = exp(log_drift / total);
  psc_regression_whiten(regression, weighed->nuisances, &equations);
  fit->rested = psc_samples_at_rest(fit) >= FEWEST_AT_REST;
  fit->rest = equations.at_onset[DRAWDOWN];
  fit->rest_sd = sqrt(equations.onset_variance);
  psc_copy(COLUMNS, equations.at_onset, fit->rest_columns);
  return take_root(scope, fit);
}

psc_status psc_background_fit(psc_scope *scope, const psc_air *air, unsigned signals, size_t count,
                              psc_record_fit *records, double probability[PSC_SIGNALS]) {
  psc_scope *scratch = psc_scope_child(scope);
  psc_regression *regressions;
  weighed_record *weighed;
  PSC_NEED(scratch);
  PSC_NEW(scratch, regressions, count);
  PSC_NEW(scratch, weighed, count);
  for (size_t k = 0; k < count; k++) {
    records[k] = (psc_record_fit){
        .count = records[k].count, .samples = records[k].samples, .onset = records[k].onset};
    records[k].signals = signals & psc_signals_shown(air, &records[k]);
    if (records[k].signals == 0) continue;
    PSC_TRY(psc_regression_new(scratch, air, &records[k], &regressions[k]));
    weigh_record(&regressions[k], &weighed[k]);
  }

  double probabilities[SETS];
  weigh_sets(count, records, weighed, 0, probabilities);
  psc_zero(PSC_SIGNALS, probability);
  for (unsigned set = 0; set < SETS; set++)
    for (size_t s = 0; s < PSC_SIGNALS; s++) probability[s] += (set >> s & 1) * probabilities[set];

  /* Weather is slow, like a drawdown, so a record may leave its effect open. A Gaussian that was
   * averaged with no effect would then be too narrow for the aquifer's fit to find the true one. */
  weigh_sets(count, records, weighed, 1U << PSC_BAROMETER, probabilities);
  for (size_t k = 0; k < count; k++)
    if (records[k].signals)
      PSC_TRY(average(scratch, &regressions[k], &weighed[k], probabilities, &records[k]));
  psc_scope_free(scratch);
  return PSC_OK;
}
