/* Takes members from the chains. */
#include "ensemble.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <math.h>

/* A leaky aquifer's cone stops at about this many leakage factors, sqrt(T c). */
static const double LEAKAGE_FACTORS = 2;

static double value_or(const psc_problem *problem, const psc_member *member, psc_unknown unknown,
                       double absent) {
  if (member->values[unknown]) return *member->values[unknown];
  return problem->scalar_priors[unknown].count > 0 ? *problem->scalar_priors[unknown].mean : absent;
}

double psc_member_storage(const psc_problem *problem, const psc_member *member, double time) {
  return exp(value_or(problem, member, PSC_LOG_STORAGE, log(problem->storage))) +
         exp(value_or(problem, member, PSC_LOG_DELAYED_STORAGE, -INFINITY)) * time /
             (time + exp(value_or(problem, member, PSC_LOG_DELAY, 0)));
}

psc_status psc_ensemble_reach(psc_scope *scope, const psc_ensemble *ensemble, double time,
                              double rank, double *reach) {
  const psc_problem *problem = ensemble->study->problem;
  double *reaches;
  PSC_NEW(scope, reaches, ensemble->count);
  for (size_t k = 0; k < ensemble->count; k++) {
    const psc_member *member = &ensemble->members[k];
    const double stretch = exp(fabs(value_or(problem, member, PSC_LOG_ANISOTROPY, 0)) / 2);
    const double resistance = exp(value_or(problem, member, PSC_LOG_RESISTANCE, INFINITY));
    reaches[k] = sqrt(stretch * exp(member->kappa.mean) *
                      fmin(time / psc_member_storage(problem, member, time),
                           LEAKAGE_FACTORS * LEAKAGE_FACTORS * resistance));
  }
  gsl_sort(reaches, 1, ensemble->count);
  *reach = reaches[(size_t)(rank * (double)(ensemble->count - 1))];
  return PSC_OK;
}

/* Wells that the study did not infer keep what the site states of them. */
static const psc_scalar_prior *scalar_prior_in(const psc_inference *study, const psc_problem *site,
                                               psc_unknown unknown) {
  return psc_unknown_table[unknown].extent == PSC_ON_WELLS ? &site->scalar_priors[unknown]
                                                           : &study->prior->scalar_priors[unknown];
}

static psc_status take_unknown(psc_scope *scope, const psc_problem *site, psc_unknown unknown,
                               psc_ensemble *ensemble) {
  const psc_chain_set *chains = ensemble->study->chains;
  const psc_scalar_prior *scalar = scalar_prior_in(ensemble->study, site, unknown);
  const size_t width = psc_series_width(chains->sampled, unknown);
  if (width > scalar->count)
    return PSC_FAIL(scope, "the chains have %s, but the prior does not; give the study's own prior",
                    psc_unknown_table[unknown].name);
  if (scalar->count == 0) return PSC_OK;

  double *drawn, *values;
  PSC_NEW(scope, drawn, chains->total * width);
  PSC_NEW(scope, values, ensemble->count * scalar->count);
  if (width > 0) PSC_TRY(psc_chain_set_read(chains, unknown, 0, width, drawn));
  for (psc_member *m = ensemble->members; m < ensemble->members + ensemble->count; m++) {
    m->values[unknown] = values;
    for (size_t k = 0; k < scalar->count; k++)
      *values++ = k < width && scalar->sd[k] > 0 ? drawn[m->draw * width + k] : scalar->mean[k];
  }
  return PSC_OK;
}

/* Facies are summed up by the mean and the variance of their mixture. */
static psc_spread spread_of(const psc_prior *prior, const psc_member *member,
                            const double *facies) {
  const double *log_variance = member->values[PSC_LOG_VARIANCE];
  if (prior->facies == 0)
    return (psc_spread){*member->values[PSC_MEAN_LOG_KAPPA],
                        sqrt(log_variance ? exp(*log_variance) : prior->variance)};

  const double *texture = member->values[PSC_LOG_TEXTURE];
  double mean = 0, square = texture ? exp(2 * *texture) : 0, below = 0;
  for (size_t k = 0; k < prior->facies; k++) {
    const double upto = k + 1 < prior->facies ? gsl_cdf_ugaussian_P(prior->thresholds[k]) : 1;
    mean += (upto - below) * facies[k];
    square += (upto - below) * facies[k] * facies[k];
    below = upto;
  }
  return (psc_spread){mean, sqrt(fmax(square - mean * mean, 0))};
}

static psc_status take_draws(psc_scope *scope, const psc_problem *site, psc_aquifer_kind kind,
                             psc_ensemble *ensemble) {
  const psc_chain_set *chains = ensemble->study->chains;
  const psc_prior *prior = ensemble->study->prior;
  PSC_NEW(scope, ensemble->members, ensemble->count);
  for (size_t k = 0; k < ensemble->count; k++)
    ensemble->members[k] = (psc_member){.draw = k * chains->total / ensemble->count, .kind = kind};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) PSC_TRY(take_unknown(scope, site, u, ensemble));

  for (psc_member *m = ensemble->members; m < ensemble->members + ensemble->count; m++) {
    double facies[PSC_MAX_FACIES] = {0};
    if (prior->facies > 0) PSC_TRY(psc_chain_set_draw(chains, PSC_FACIES_VALUE, m->draw, facies));
    m->kappa = spread_of(prior, m, facies);
  }
  return PSC_OK;
}

psc_status psc_ensemble_new(psc_scope *scope, const psc_inference *study, const psc_problem *site,
                            size_t most, psc_ensemble *ensemble) {
  const psc_chain_set *chains = study->chains;
  if (chains->total < PSC_FEWEST_DRAWS)
    return PSC_FAIL(scope, "the chains have %zu draws; sample at least %d", chains->total,
                    PSC_FEWEST_DRAWS);
  *ensemble = (psc_ensemble){.study = study,
                             .count = psc_min(most, chains->total),
                             .uniform = psc_summary_is_uniform(study->summary, PSC_LOG_KAPPA) &&
                                        !psc_has_series(chains->sampled, PSC_LOG_STORAGE_FIELD)};
  PSC_TRY(take_draws(scope, site, study->prior->aquifer, ensemble));
  if (study->uniform && study->problem->aquifer == PSC_ANY_AQUIFER)
    PSC_TRY(psc_mix_kinds(scope, ensemble));

  ensemble->fingerprint = psc_hash_word(chains->sampled->posterior, chains->total);
  for (const psc_member *m = ensemble->members; m < ensemble->members + ensemble->count; m++) {
    ensemble->shares[m->kind] += 1 / (double)ensemble->count;
    ensemble->fingerprint = psc_hash_values(ensemble->fingerprint, &m->kappa.mean, 1);
  }
  return PSC_OK;
}

psc_status psc_member_fields(const psc_ensemble *ensemble, const psc_member *member,
                             double *log_kappa, double *storage_field) {
  const psc_chain_set *chains = ensemble->study->chains;
  const size_t cells = psc_mesh_cells(&chains->sampled->mesh);
  PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_KAPPA, member->draw, log_kappa));
  for (size_t c = 0; c < cells; c++) log_kappa[c] += member->shift;
  if (!storage_field || !psc_has_series(chains->sampled, PSC_LOG_STORAGE_FIELD)) return PSC_OK;

  double regional = log(ensemble->study->problem->storage);
  if (psc_has_series(chains->sampled, PSC_LOG_STORAGE))
    PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_STORAGE, member->draw, &regional));
  PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_STORAGE_FIELD, member->draw, storage_field));
  for (size_t c = 0; c < cells; c++) storage_field[c] -= regional;
  return PSC_OK;
}
