#include "search.h"

#include <permscope/sampler/pool.h>
#include <permscope/uniform/pool.h>

/* No run of any length would draw from a candidate with a smaller share. */
static const double NEGLIGIBLE = 1e-6;

static psc_status check_prior(psc_scope *scope, const psc_analysis *analysis,
                              const psc_prior *prior) {
  const psc_uniform_fit *best = &analysis->fits[analysis->best];
  if (best->proposal.count == 0)
    return PSC_FAIL(scope, "was written by an earlier release; run aquifer-fit again");
  if (psc_prior_offset(prior, 0) > 0 || prior->known.count > 0)
    return PSC_FAIL(scope, "holds uniform aquifers, but the prior has a field or boreholes; use "
                           "map-fit and hmc-sample");
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (!psc_same_scalar_prior(&prior->scalar_priors[u], &best->scalar_priors[u]))
      return PSC_FAIL(scope,
                      "has another prior of %s than --prior; give aquifer-fit the --mean, "
                      "--mean-sd and --log-storage of prior-gen, and prior-gen this --uniform",
                      psc_unknown_table[u].name);
  return PSC_OK;
}

static psc_status member_new(psc_scope *scope, const psc_uniform_fit *fit, size_t draws,
                             const psc_experiment *experiment, psc_pool_member *member,
                             psc_posterior **posterior) {
  psc_prior *prior;
  double *starts;
  PSC_NEW(scope, prior, 1);
  *prior = (psc_prior){.mesh = experiment->problem->mesh, .length = {1, 1}, .aquifer = fit->kind};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) prior->scalar_priors[u] = fit->scalar_priors[u];
  const size_t dimension = psc_prior_dimension(prior);
  if (fit->proposal.dimension != dimension) return PSC_FAIL(scope, "damaged (a proposal)");
  PSC_TRY(psc_prior_adopt(scope, experiment->problem, prior));
  PSC_TRY(
      psc_posterior_new(scope, experiment, prior, (psc_model_spec){.gradient = true}, posterior));

  PSC_NEW(scope, starts, draws * dimension);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t d = 0; fit->draws[u] && d < draws; d++)
      psc_scalar_prior_invert(&fit->scalar_priors[u], psc_fit_draw(fit, d).values[u],
                              starts + d * dimension + psc_prior_offset(prior, u));
  member->target = psc_posterior_target(*posterior);
  member->proposal = &fit->proposal;
  member->start_count = draws;
  member->starts = starts;
  return PSC_OK;
}

psc_status psc_analysis_pool(psc_scope *scope, const psc_analysis *analysis,
                             const psc_experiment *experiment, const psc_prior *prior,
                             psc_schedule schedule, psc_sampler *sampler, psc_pooled *pooled,
                             uint64_t *settings) {
  psc_pool_member *members;
  double shares[PSC_CANDIDATES];
  PSC_TRY(check_prior(scope, analysis, prior));
  PSC_NEW(scope, members, analysis->count);
  psc_analysis_shares(analysis, psc_allowed_fits(analysis), shares);

  *pooled = (psc_pooled){0};
  *settings = psc_hash_values(PSC_HASH_START, shares, analysis->count);
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    if (shares[k] < NEGLIGIBLE) continue;
    PSC_TRY(member_new(scope, fit, analysis->draws, experiment, &members[pooled->count],
                       &pooled->posteriors[pooled->count]));
    members[pooled->count].probability = shares[k];
    pooled->candidates[pooled->count++] = psc_fit_candidate(fit);
    *settings = psc_hash_values(*settings, fit->proposal.centres, fit->proposal.dimension);
  }
  return psc_pool_new(scope, members, pooled->count, schedule, sampler);
}
