/* Each descent starts from the best of several random points. The points of one start share a
 * stratum of the candidate's first new unknown, such as the distance to its boundary: otherwise
 * every start would pick the value that changes the simpler fit least. */
#include "search.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { POINTS_A_START = 10 };

/* A richer candidate takes over some of what a simpler one puts down to T and S. In their
 * logarithms, at most: */
static const double T_SPREAD = 0.7, S_SHIFT = -1, S_SPREAD = 2;

/* Multiplying these by a factor, to the given power, divides every drawdown by it. */
static const struct {
  psc_unknown unknown;
  double power;
} SCALES[] = {{PSC_MEAN_LOG_KAPPA, 1},       {PSC_LOG_STORAGE, 1},
              {PSC_LOG_DELAYED_STORAGE, 1},  {PSC_LOG_CONDUCTIVITY, 1},
              {PSC_LOG_SPECIFIC_STORAGE, 1}, {PSC_LOG_SPECIFIC_YIELD, 1},
              {PSC_LOG_RESISTANCE, -1}};

bool psc_same_scalar_prior(const psc_scalar_prior *a, const psc_scalar_prior *b) {
  for (size_t k = 0; k < psc_min(a->count, b->count); k++)
    if (a->mean[k] != b->mean[k] || a->sd[k] != b->sd[k]) return false;
  return a->count == b->count;
}

psc_status psc_search_prepare(psc_scope *scope, const psc_experiment *experiment, psc_search *s) {
  psc_linearisable linearisable;
  s->dimension = psc_prior_dimension(&s->prior);
  PSC_TRY(psc_posterior_new(scope, experiment, &s->prior, (psc_model_spec){.gradient = true},
                            &s->posterior));
  PSC_TRY(psc_differences_new(scope, s->posterior, &linearisable));
  PSC_TRY(psc_marquardt_new(scope, linearisable, psc_marquardt_defaults, &s->marquardt));
  PSC_NEW(scope, s->proposed, s->dimension);
  for (size_t k = 0; k <= PSC_MOST_MODES; k++)
    PSC_TRY(psc_local_mode_new(scope, s->dimension, &s->modes[k]));
  return PSC_OK;
}

static double *next_start(const psc_search *s) {
  return s->modes[s->count].centre;
}

static void descend(psc_search *s) {
  if (!psc_marquardt_descend(s->marquardt, s->modes, s->count, &s->modes[s->count])) return;
  for (psc_local_mode *mode = &s->modes[s->count];
       mode > s->modes &&
       psc_local_log_evidence(s->dimension, mode) > psc_local_log_evidence(s->dimension, mode - 1);
       mode--) {
    const psc_local_mode better = *mode;
    *mode = mode[-1];
    mode[-1] = better;
  }
  s->count = psc_min(s->count + 1, PSC_MOST_MODES);
}

static size_t free_entries(const psc_search *s, size_t unknown) {
  return s ? psc_scalar_prior_dimension(&s->prior.scalar_priors[unknown]) : 0;
}

/* Takes over the values of the unknowns that both posteriors have. */
static void take_over(const psc_search *s, const psc_search *other, size_t mode, double *latent) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (free_entries(s, u) == 0 || free_entries(other, u) == 0) continue;
    double *values = s->posterior->parameters.at.values[u];
    psc_scalar_prior_forward(&other->prior.scalar_priors[u],
                             other->modes[mode].centre + psc_prior_offset(&other->prior, u),
                             values);
    psc_scalar_prior_invert(&s->prior.scalar_priors[u], values,
                            latent + psc_prior_offset(&s->prior, u));
  }
}

void psc_search_from(psc_search *s, const psc_search *other, size_t mode) {
  if (mode >= other->count) return;
  psc_zero(s->dimension, next_start(s));
  take_over(s, other, mode, next_start(s));
  descend(s);
}

static void shift(const psc_search *s, psc_unknown unknown, double amount) {
  const psc_scalar_prior *scalar = &s->prior.scalar_priors[unknown];
  double *latent = s->proposed + psc_prior_offset(&s->prior, unknown);
  for (size_t k = 0; k < scalar->count; k++)
    if (scalar->sd[k] > 0) *latent++ += amount / scalar->sd[k];
}

/* Brings the predictions to the size of the readings. Far from that size, as in tight rock, the
 * misfit is flat, and no descent would find its way. */
static void match_size(const psc_search *s) {
  const psc_readings *readings = &s->posterior->experiment->problem->readings;
  if (!psc_posterior_predict(s->posterior, s->proposed)) return;
  double product = 0, square = 0;
  for (size_t r = 0; r < readings->count; r++) {
    const double predicted = readings->use[r] ? s->posterior->predicted[r] : 0;
    product += predicted * readings->observed[r];
    square += predicted * predicted;
  }
  if (!(product > 0 && square > 0)) return;
  for (size_t k = 0; k < PSC_COUNT(SCALES); k++)
    shift(s, SCALES[k].unknown, SCALES[k].power * log(square / product));
}

/* The wells' and the errors' unknowns start at their priors' centres, or where `simpler` has them.
 */
static void propose(const psc_search *s, const psc_search *simpler, size_t mode, double quantile,
                    psc_random *random) {
  bool stratified = false;
  psc_zero(s->dimension, s->proposed);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_unknown_info *info = &psc_unknown_table[u];
    if (info->subject != PSC_OF_FLOW || info->extent == PSC_ON_WELLS || free_entries(s, u) == 0)
      continue;
    double *latent = s->proposed + psc_prior_offset(&s->prior, u);
    psc_normals(random, free_entries(s, u), latent);
    if (stratified || u == PSC_MEAN_LOG_KAPPA || free_entries(simpler, u) > 0) continue;
    *latent = gsl_cdf_ugaussian_Pinv(quantile);
    stratified = true;
  }
  if (!simpler) return;

  const double reach = psc_uniform(random);
  take_over(s, simpler, mode, s->proposed);
  shift(s, PSC_MEAN_LOG_KAPPA, reach * T_SPREAD * psc_normal(random));
  shift(s, PSC_LOG_STORAGE, reach * (S_SHIFT + S_SPREAD * psc_normal(random)));
}

void psc_search_around(psc_search *s, const psc_search *simpler, size_t starts,
                       psc_random *random) {
  const psc_target target = psc_posterior_target(s->posterior);
  if (simpler && simpler->count == 0) simpler = NULL;
  for (size_t start = 0; start < starts; start++) {
    /* Every second start is near another of its modes than the best. */
    const size_t mode = simpler && start % 2 ? (start / 2 + 1) % simpler->count : 0;
    double highest = -INFINITY;
    for (size_t point = 0; point < POINTS_A_START; point++) {
      propose(s, simpler, mode, ((double)start + psc_uniform(random)) / (double)starts, random);
      match_size(s);
      const double density = psc_target_log_density(&target, s->proposed);
      if (!(density > highest)) continue;
      highest = density;
      psc_copy(s->dimension, s->proposed, next_start(s));
    }
    if (isfinite(highest)) descend(s);
  }
}

void psc_search_centre_direction(psc_search *s) {
  const psc_scalar_prior *direction = &s->prior.scalar_priors[PSC_BOUNDARY_DIRECTION];
  const size_t offset = psc_prior_offset(&s->prior, PSC_BOUNDARY_DIRECTION), found = s->count;
  if (found == 0 || !direction->circular) return;

  double angles[PSC_MOST_MODES];
  for (size_t k = 0; k < found; k++)
    psc_scalar_prior_forward(direction, s->modes[k].centre + offset, &angles[k]);
  *direction->mean = angles[0];

  s->count = 0;
  for (size_t k = 0; k < found; k++) {
    if (k > s->count) psc_copy(s->dimension, s->modes[k].centre, next_start(s));
    psc_scalar_prior_invert(direction, &angles[k], next_start(s) + offset);
    descend(s);
  }
}

double psc_search_log_evidence(const psc_search *s) {
  if (s->count == 0) return -INFINITY;
  const double best = psc_local_log_evidence(s->dimension, s->modes);
  double sum = 0;
  for (size_t k = 0; k < s->count; k++)
    sum += exp(psc_local_log_evidence(s->dimension, &s->modes[k]) - best);
  return best + log(sum);
}
