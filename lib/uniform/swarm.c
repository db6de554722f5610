/* Evidence and draws by sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006). The particles
 * start from heavy-tailed approximations at the modes and are tempered toward the posterior. So a
 * Gaussian posterior takes one stage, and the ridges and plateaus of well tests take a few more. */
#include "small.h"

#include <gsl/gsl_sf_gamma.h>
#include <lapacke.h>
#include <math.h>

/* Of the Student densities. */
static const double DEGREES = 5;
/* A stage goes as far as keeps this share of the particles effective. */
static const double KEPT = 0.6;
static const double AIMED_ACCEPTANCE = 0.3;
enum { MOST_STAGES = 40, MOVES_A_STAGE = 6, HALVINGS = 30 };

/* At a particle. */
typedef struct {
  double log_start, log_target;
} densities;

struct psc_swarm {
  psc_posterior *posterior;
  size_t dimension, count, sweeps;
  double *points, *spare_points, *weights, *trial;
  densities *at, *spare_at;
  psc_peak cloud; /* fitted to the particles */
  /* In a run: */
  const psc_peak *peaks;
  size_t peak_count;
  psc_random *random;
  double heat, stride;
};

psc_status psc_swarm_new(psc_scope *scope, psc_posterior *posterior, size_t particles,
                         size_t sweeps, psc_swarm **swarm) {
  psc_swarm *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_swarm){.posterior = posterior,
                   .dimension = psc_prior_dimension(posterior->prior),
                   .count = particles,
                   .sweeps = sweeps};
  PSC_NEW(scope, s->points, particles * s->dimension);
  PSC_NEW(scope, s->spare_points, particles * s->dimension);
  PSC_NEW(scope, s->at, particles);
  PSC_NEW(scope, s->spare_at, particles);
  PSC_NEW(scope, s->weights, particles);
  PSC_NEW(scope, s->trial, s->dimension);
  *swarm = s;
  return psc_peak_new(scope, s->dimension, &s->cloud);
}

/* Relative to the standard normal's constant, which the energy leaves out too. */
static double log_student(const psc_swarm *s, const psc_peak *peak, const double *point) {
  const size_t n = s->dimension;
  const double half = (DEGREES + (double)n) / 2;
  double square = 0;
  for (size_t j = 0; j < n; j++) {
    double whitened = 0;
    for (size_t i = j; i < n; i++) whitened += peak->root[i * n + j] * (point[i] - peak->centre[i]);
    square += whitened * whitened;
  }
  const double constant =
      gsl_sf_lngamma(half) - gsl_sf_lngamma(DEGREES / 2) - (double)n / 2 * log(DEGREES / 2);
  return constant + psc_peak_sharpness(n, peak) - half * log1p(square / DEGREES);
}

static void draw_student(const psc_swarm *s, const psc_peak *peak, double *point) {
  const size_t n = s->dimension;
  psc_normals(s->random, n, point);
  psc_scale(n, sqrt(DEGREES / psc_chi_squared(s->random, DEGREES)), point);
  for (size_t j = n; j-- > 0;) {
    for (size_t i = j + 1; i < n; i++) point[j] -= peak->root[i * n + j] * point[i];
    point[j] /= peak->root[j * n + j];
  }
  psc_axpy(n, 1, peak->centre, point);
}

static densities weigh(const psc_swarm *s, const double *point) {
  const double first = log_student(s, s->peaks, point);
  double sum = 1, highest = first;
  for (size_t k = 1; k < s->peak_count; k++) {
    const double next = log_student(s, &s->peaks[k], point);
    sum = next > highest ? sum * exp(highest - next) + 1 : sum + exp(next - highest);
    highest = fmax(highest, next);
  }
  return (densities){highest + log(sum / (double)s->peak_count), -psc_energy(s->posterior, point)};
}

/* Sets the weights of a rise in heat, and returns the logarithm of their mean. */
static double reweigh(const psc_swarm *s, double rise, double *effective) {
  double highest = -INFINITY, sum = 0, squares = 0;
  for (size_t p = 0; p < s->count; p++)
    highest = fmax(highest, s->at[p].log_target - s->at[p].log_start);
  for (size_t p = 0; p < s->count; p++) {
    s->weights[p] = exp(rise * (s->at[p].log_target - s->at[p].log_start - highest));
    sum += s->weights[p];
    squares += s->weights[p] * s->weights[p];
  }
  psc_scale(s->count, 1 / sum, s->weights);
  *effective = sum * sum / squares;
  return rise * highest + log(sum / (double)s->count);
}

static double choose_rise(const psc_swarm *s) {
  double low = 0, high = 1 - s->heat, effective, alive = 0;
  for (size_t p = 0; p < s->count; p++) alive += isfinite(s->at[p].log_target) ? 1 : 0;
  reweigh(s, high, &effective);
  if (effective >= KEPT * alive) return high;
  for (size_t halving = 0; halving < HALVINGS; halving++) {
    const double middle = (low + high) / 2;
    reweigh(s, middle, &effective);
    *(effective >= KEPT * alive ? &low : &high) = middle;
  }
  return high;
}

/* Kitagawa's (1996) systematic resampling. */
static void resample(psc_swarm *s) {
  const size_t n = s->dimension;
  psc_copy(s->count * n, s->points, s->spare_points);
  for (size_t p = 0; p < s->count; p++) s->spare_at[p] = s->at[p];

  const double first = psc_uniform(s->random);
  double reached = s->weights[0];
  size_t from = 0;
  for (size_t p = 0; p < s->count; p++) {
    while (reached < ((double)p + first) / (double)s->count && from + 1 < s->count)
      reached += s->weights[++from];
    psc_copy(n, s->spare_points + from * n, s->points + p * n);
    s->at[p] = s->spare_at[from];
  }
}

/* False if the particles are too few or too alike to have a covariance. */
static bool fit_cloud(psc_swarm *s) {
  const size_t n = s->dimension;
  const int size = (int)n;
  psc_peak *cloud = &s->cloud;
  psc_zero(n, cloud->centre);
  for (size_t p = 0; p < s->count; p++)
    psc_axpy(n, 1 / (double)s->count, s->points + p * n, cloud->centre);
  psc_copy(s->count * n, s->points, s->spare_points);
  for (size_t p = 0; p < s->count; p++) psc_axpy(n, -1, cloud->centre, s->spare_points + p * n);

  psc_gemm(PSC_TN, n, n, s->count, 1 / (double)s->count, s->spare_points, s->spare_points, 0,
           cloud->root);
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, cloud->root, size) == 0 &&
         LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', size, cloud->root, size) == 0 &&
         LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, cloud->root, size) == 0;
}

static bool accept_trial(psc_swarm *s, size_t particle, double credit) {
  const densities now = s->at[particle], next = weigh(s, s->trial);
  const double gain = s->heat * (next.log_target - now.log_target) +
                      (1 - s->heat) * (next.log_start - now.log_start);
  if (!(log(psc_uniform(s->random)) < gain + credit)) return false;
  psc_copy(s->dimension, s->trial, s->points + particle * s->dimension);
  s->at[particle] = next;
  return true;
}

static void jump(psc_swarm *s) {
  for (size_t p = 0; p < s->count; p++) {
    draw_student(s, &s->cloud, s->trial);
    accept_trial(s, p,
                 log_student(s, &s->cloud, s->points + p * s->dimension) -
                     log_student(s, &s->cloud, s->trial));
  }
}

static size_t another(const psc_swarm *s, size_t particle) {
  return (particle + 1 + (size_t)(psc_uniform(s->random) * (double)(s->count - 1))) % s->count;
}

/* Steps along differences of other particles (ter Braak, 2006). */
static void walk(psc_swarm *s) {
  const size_t n = s->dimension;
  double accepted = 0;
  for (size_t p = 0; p < s->count; p++) {
    const double stride = s->stride * psc_normal(s->random);
    psc_copy(n, s->points + p * n, s->trial);
    psc_axpy(n, stride, s->points + another(s, p) * n, s->trial);
    psc_axpy(n, -stride, s->points + another(s, p) * n, s->trial);
    accepted += accept_trial(s, p, 0) ? 1 : 0;
  }
  s->stride *= exp(2 * (accepted / (double)s->count - AIMED_ACCEPTANCE));
}

static void sweep(psc_swarm *s, size_t index) {
  if (index % 2 == 0 && fit_cloud(s))
    jump(s);
  else
    walk(s);
}

double psc_swarm_run(psc_swarm *s, const psc_peak *peaks, size_t count, psc_random *random,
                     double *draws) {
  const size_t n = s->dimension;
  s->peaks = peaks;
  s->peak_count = count;
  s->random = random;
  s->heat = 0;
  s->stride = 2 / sqrt((double)n);
  for (size_t p = 0; p < s->count; p++) {
    draw_student(s, &peaks[p % count], s->points + p * n);
    if (p < count) psc_copy(n, peaks[p].centre, s->points + p * n); /* so that some can be solved */
    s->at[p] = weigh(s, s->points + p * n);
  }

  double log_evidence = 0;
  for (size_t stage = 1; s->heat < 1; stage++) {
    const double rise = stage == MOST_STAGES ? 1 - s->heat : choose_rise(s);
    double effective;
    log_evidence += reweigh(s, rise, &effective);
    s->heat = rise == 1 - s->heat ? 1 : s->heat + rise;
    resample(s);
    for (size_t move = 0; move < psc_min(MOVES_A_STAGE, s->sweeps); move++) sweep(s, move);
  }

  for (size_t k = 0; k < s->sweeps; k++) {
    sweep(s, k);
    psc_copy(s->count * n, s->points, draws + k * s->count * n);
  }
  return log_evidence;
}
