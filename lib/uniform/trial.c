/* Finds the modes of one kind of aquifer from several starts, and its evidence. */
#include "trial.h"

#include <permscope/problem/candidates.h>

#include <math.h>

/* Effort shrinks where an evaluation costs more than this many operations. */
static const double CHEAP = 4e5;
/* Modes within this many nats of the best seed the swarm, if they are this far apart in its metric.
 */
static const double RIVAL = 6, DISTINCT = 3;
/* Another kind takes over some of what a confined fit puts down to T and S. In their logarithms: */
static const double KAPPA_SHIFT = -0.3, KAPPA_SPREAD = 0.5, STORAGE_SHIFT = -1,
                    STORAGE_SPREAD = 1.5;
enum {
  CANDIDATES_A_START = 24,
  MOST_STEPS = 60,
  MOST_PARTICLES = 240,
  FEWEST_PARTICLES = 60,
  MOST_SWEEPS = 8,
  FEWEST_SWEEPS = 3
};

static psc_status landscape_new(psc_scope *scope, const psc_experiment *experiment,
                                psc_aquifer_kind kind, bool known_storage,
                                psc_landscape *landscape) {
  psc_prior *prior = &landscape->prior;
  *prior = (psc_prior){.mesh = experiment->problem->mesh, .length = {1, 1}};
  PSC_TRY(psc_prior_adopt(scope, experiment->problem, prior));
  prior->aquifer = kind;
  PSC_TRY(psc_candidate_state(scope, &experiment->problem->stack, (psc_candidate){.kind = kind},
                              prior->scalar_priors));
  PSC_TRY(psc_default_prior(scope, PSC_MEAN_LOG_KAPPA, kind,
                            &prior->scalar_priors[PSC_MEAN_LOG_KAPPA]));
  if (!known_storage)
    PSC_TRY(
        psc_default_prior(scope, PSC_LOG_STORAGE, kind, &prior->scalar_priors[PSC_LOG_STORAGE]));

  landscape->dimension = psc_prior_dimension(prior);
  PSC_TRY(psc_posterior_new(scope, experiment, prior, (psc_model_spec){.gradient = true},
                            &landscape->posterior));
  PSC_TRY(psc_descent_new(scope, landscape->posterior, &landscape->descent));
  for (size_t k = 0; k < PSC_MOST_PEAKS; k++)
    PSC_TRY(psc_peak_new(scope, landscape->dimension, &landscape->peaks[k]));
  return PSC_OK;
}

static size_t between(size_t fewest, size_t most, double share) {
  return psc_max(fewest, (size_t)((double)most * share));
}

psc_status psc_trial_new(psc_scope *scope, const psc_experiment *plain, const psc_experiment *full,
                         psc_aquifer_kind kind, psc_analysis_spec spec, psc_trial *trial) {
  *trial = (psc_trial){.kind = kind, .random = psc_random_at(spec.seed, kind, PSC_STREAM_FIT, 0)};
  PSC_TRY(landscape_new(scope, plain, kind, spec.known_storage, &trial->plain));
  PSC_NEW(scope, trial->candidate, trial->plain.dimension);
  const double effort = sqrt(fmin(1, CHEAP / psc_model_cost(trial->plain.posterior->model)));
  trial->starts = between(2, PSC_MOST_PEAKS, full ? effort : effort / 2);
  if (!full) return PSC_OK;

  PSC_TRY(landscape_new(scope, full, kind, spec.known_storage, &trial->full));
  const size_t particles =
      psc_max(between(FEWEST_PARTICLES, MOST_PARTICLES, effort), 6 * trial->full.dimension);
  const size_t sweeps = between(FEWEST_SWEEPS, MOST_SWEEPS, effort);
  trial->draws = particles * sweeps;
  PSC_NEW(scope, trial->latents, trial->draws * trial->full.dimension);
  return psc_swarm_new(scope, trial->full.posterior, particles, sweeps, &trial->swarm);
}

/* Copies the unknowns that two landscapes share. */
static void carry_over(const psc_landscape *from, const double *latent, const psc_landscape *to,
                       double *carried) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    psc_copy(psc_scalar_prior_dimension(&from->prior.scalar_priors[u]),
             latent + psc_prior_offset(&from->prior, u), carried + psc_prior_offset(&to->prior, u));
}

static void scatter(psc_trial *trial, psc_unknown unknown, double shift, double spread) {
  const psc_scalar_prior *scalar = &trial->plain.prior.scalar_priors[unknown];
  if (psc_scalar_prior_dimension(scalar) == 0) return;
  trial->candidate[psc_prior_offset(&trial->plain.prior, unknown)] +=
      (shift + spread * psc_normal(&trial->random)) / *scalar->sd;
}

/* The wells' own unknowns start at their priors' centres, or where the confined fit has them. */
static void propose(psc_trial *trial, const psc_trial *confined) {
  const psc_prior *prior = &trial->plain.prior;
  psc_zero(trial->plain.dimension, trial->candidate);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].extent == PSC_SCALAR)
      psc_normals(&trial->random, psc_scalar_prior_dimension(&prior->scalar_priors[u]),
                  trial->candidate + psc_prior_offset(prior, u));
  if (!confined) return;

  carry_over(&confined->plain, confined->plain.peaks->centre, &trial->plain, trial->candidate);
  scatter(trial, PSC_MEAN_LOG_KAPPA, KAPPA_SHIFT, KAPPA_SPREAD);
  scatter(trial, PSC_LOG_STORAGE, STORAGE_SHIFT, STORAGE_SPREAD);
}

static void sort_peaks(psc_peak peaks[PSC_MOST_PEAKS]) {
  for (size_t k = 1; k < PSC_MOST_PEAKS; k++)
    for (size_t j = k; j > 0 && peaks[j].energy < peaks[j - 1].energy; j--) {
      const psc_peak held = peaks[j];
      peaks[j] = peaks[j - 1];
      peaks[j - 1] = held;
    }
}

void psc_trial_search(psc_trial *trial, const psc_trial *confined) {
  psc_landscape *plain = &trial->plain;
  for (size_t start = 0; start < trial->starts; start++) {
    psc_peak *peak = &plain->peaks[start];
    const bool afresh = confined == trial || start % 3 == 2;
    for (size_t k = 0; k < (afresh ? 2 * CANDIDATES_A_START : CANDIDATES_A_START); k++) {
      propose(trial, afresh ? NULL : confined);
      const double energy = psc_energy(plain->posterior, trial->candidate);
      if (!(energy < peak->energy)) continue;
      peak->energy = energy;
      psc_copy(plain->dimension, trial->candidate, peak->centre);
    }
    psc_descend(plain->descent, MOST_STEPS, peak);
  }
  sort_peaks(plain->peaks);
}

static double distance(size_t dimension, const psc_peak *from, const psc_peak *to) {
  double square = 0;
  for (size_t j = 0; j < dimension; j++) {
    double whitened = 0;
    for (size_t i = j; i < dimension; i++)
      whitened += from->root[i * dimension + j] * (to->centre[i] - from->centre[i]);
    square += whitened * whitened;
  }
  return sqrt(square);
}

/* Sorts the peaks, with those that repeat a lower one, or lie `margin` above the best, put last.
 * Returns the others' number. */
static size_t keep_distinct(psc_landscape *landscape, double margin) {
  psc_peak *peaks = landscape->peaks;
  size_t kept = 0;
  sort_peaks(peaks);
  for (size_t k = 0; k < PSC_MOST_PEAKS; k++) {
    if (!(peaks[k].energy < peaks->energy + margin)) peaks[k].energy = INFINITY;
    for (size_t j = 0; j < k && isfinite(peaks[k].energy); j++)
      if (isfinite(peaks[j].energy) &&
          distance(landscape->dimension, &peaks[j], &peaks[k]) < DISTINCT)
        peaks[k].energy = INFINITY;
    kept += isfinite(peaks[k].energy) ? 1 : 0;
  }
  sort_peaks(peaks);
  return kept;
}

void psc_trial_weigh(psc_trial *trial) {
  psc_landscape *plain = &trial->plain, *full = &trial->full;
  trial->log_evidence = -INFINITY;
  if (isinf(plain->peaks->energy)) return;
  if (!trial->swarm) {
    trial->log_evidence =
        -plain->peaks->energy - psc_peak_sharpness(plain->dimension, plain->peaks);
    return;
  }

  /* Correlated errors can favour a mode that least squares ranks far down. */
  for (size_t k = 0; k < PSC_MOST_PEAKS && isfinite(plain->peaks[k].energy); k++) {
    bool repeated = false;
    for (size_t j = 0; j < k; j++)
      repeated |= distance(plain->dimension, &plain->peaks[j], &plain->peaks[k]) < DISTINCT;
    if (repeated) continue;
    carry_over(plain, plain->peaks[k].centre, full, full->peaks[k].centre);
    psc_descend(full->descent, MOST_STEPS, &full->peaks[k]);
  }

  const size_t count = keep_distinct(full, RIVAL);
  if (count > 0)
    trial->log_evidence =
        psc_swarm_run(trial->swarm, full->peaks, count, &trial->random, trial->latents);
}
