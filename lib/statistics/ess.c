/* R-hat and effective sample size of series of one length, as in Vehtari et al. (2021). */
#include "autocovariance.h"

#include <permscope/linalg.h>
#include <permscope/statistics.h>

#include <math.h>

/* A transform gives all lags at the cost of some dozens of dot products. So those go on only while
 * the correlation stays under a line that falls from 1 to 0 over this many lags. */
static const double DIRECT_LAGS = 96;

struct psc_ess_work {
  size_t chains, length;
  bool transformed;
  double *products; /* by lag, once transformed */
  psc_autocovariance *autocovariance;
};

psc_status psc_ess_work_new(psc_scope *scope, size_t chains, size_t length, psc_ess_work **work) {
  psc_ess_work *w;
  PSC_NEW(scope, w, 1);
  *w = (psc_ess_work){.chains = chains, .length = length};
  PSC_NEW(scope, w->products, length);
  *work = w;
  return psc_autocovariance_new(scope, length, &w->autocovariance);
}

static double mean_of(size_t count, const double *values) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++) sum += values[i];
  return sum / (double)count;
}

/* The mean of the chains' variances, and the estimate of the variance that pools them. */
static void variances(const psc_ess_work *w, const double *series, double *within, double *pooled) {
  const double n = (double)w->length, grand = mean_of(w->chains * w->length, series);
  double squares = 0, between = 0;
  for (const double *chain = series; chain < series + w->chains * w->length; chain += w->length) {
    const double mean = mean_of(w->length, chain);
    between += (mean - grand) * (mean - grand);
#pragma omp simd reduction(+ : squares)
    for (size_t i = 0; i < w->length; i++) squares += (chain[i] - mean) * (chain[i] - mean);
  }
  *within = squares / ((n - 1) * (double)w->chains);
  *pooled = *within * (n - 1) / n + between / fmax((double)w->chains - 1, 1);
}

double psc_rhat(const psc_ess_work *work, const double *series) {
  double within, pooled;
  variances(work, series, &within, &pooled);
  if (pooled < 1e-24) return 1;
  return pooled < within * PSC_WORST_RHAT * PSC_WORST_RHAT ? sqrt(pooled / within) : PSC_WORST_RHAT;
}

static double covariance_at(const psc_ess_work *w, const double *series, size_t lag) {
  if (w->transformed) return w->products[lag] / (double)(w->chains * w->length);
  double sum = 0;
  for (size_t c = 0; c < w->chains; c++)
    sum += psc_dot(w->length - lag, series + c * w->length, series + c * w->length + lag);
  return sum / (double)(w->chains * w->length);
}

double psc_ess(psc_ess_work *w, double *series) {
  double within, pooled;
  variances(w, series, &within, &pooled);
  if (!(pooled > 0) || w->length < 2) return 1;
  for (double *chain = series; chain < series + w->chains * w->length; chain += w->length) {
    const double mean = mean_of(w->length, chain);
    for (size_t i = 0; i < w->length; i++) chain[i] -= mean;
  }
  w->transformed = false;

  /* Geyer's sequence: sums of pairs of correlations, while positive, and never rising. */
  double even = 1, odd = 1 - (within - covariance_at(w, series, 1)) / pooled, sum = 0,
         cap = INFINITY;
  size_t lag = 0;
  while (lag + 5 < w->length && even + odd > 0) {
    cap = fmin(cap, even + odd);
    sum += cap;
    lag += 2;
    if (!w->transformed && odd > 1 - (double)lag / DIRECT_LAGS) {
      psc_lagged_products(w->autocovariance, w->chains, series, w->products);
      w->transformed = true;
    }
    even = 1 - (within - covariance_at(w, series, lag)) / pooled;
    odd = 1 - (within - covariance_at(w, series, lag + 1)) / pooled;
  }
  const double draws = (double)(w->chains * w->length);
  const double time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || even + odd >= 0 ? even : 0);
  return draws / fmax(time, 1 / log10(draws));
}
