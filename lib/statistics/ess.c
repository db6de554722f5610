/* R-hat and effective sample size of series of one length, as in Vehtari et al. (2021). */
#include <permscope/linalg.h>
#include <permscope/statistics.h>

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <math.h>

/* Dot products give this many lags faster than a transform gives them all. */
enum { DIRECT_LAGS = 256 };

struct psc_ess_work {
  size_t chains, length, padded;
  size_t known;       /* lags in `covariance` */
  double *covariance; /* averaged over the chains */
  double *transform;
};

psc_status psc_ess_work_new(psc_scope *scope, size_t chains, size_t length, psc_ess_work **work) {
  psc_ess_work *w;
  PSC_NEW(scope, w, 1);
  *w = (psc_ess_work){.chains = chains, .length = length, .padded = 2};
  while (w->padded < 2 * length) w->padded *= 2;
  PSC_NEW(scope, w->covariance, w->padded);
  PSC_NEW(scope, w->transform, w->padded);
  *work = w;
  return PSC_OK;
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

static void transform_all_lags(psc_ess_work *w, const double *series) {
  const size_t n = w->padded;
  psc_zero(n, w->covariance);
  for (size_t c = 0; c < w->chains; c++) {
    psc_zero(n, w->transform);
    psc_copy(w->length, series + c * w->length, w->transform);
    gsl_fft_real_radix2_transform(w->transform, 1, n);
    /* Entry k holds a real part and entry n - k its imaginary part. */
    for (size_t k = 0; k < n; k++)
      w->covariance[psc_min(k, n - k)] += w->transform[k] * w->transform[k];
  }
  gsl_fft_halfcomplex_radix2_inverse(w->covariance, 1, n);
  psc_scale(w->length, 1 / (double)(w->chains * w->length), w->covariance);
  w->known = w->length;
}

static double covariance_at(psc_ess_work *w, const double *series, size_t lag) {
  if (lag >= w->known && lag >= DIRECT_LAGS) transform_all_lags(w, series);
  if (lag < w->known) return w->covariance[lag];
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
  w->known = 0;
  /* Geyer's sequence: sums of pairs of correlations, while positive, and never rising. */
  double even = 1, odd = 1 - (within - covariance_at(w, series, 1)) / pooled, sum = 0,
         cap = INFINITY;
  size_t lag = 0;
  while (lag + 5 < w->length && even + odd > 0) {
    cap = fmin(cap, even + odd);
    sum += cap;
    lag += 2;
    even = 1 - (within - covariance_at(w, series, lag)) / pooled;
    odd = 1 - (within - covariance_at(w, series, lag + 1)) / pooled;
  }
  const double draws = (double)(w->chains * w->length);
  const double time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || even + odd >= 0 ? even : 0);
  return draws / fmax(time, 1 / log10(draws));
}
