/* What later stages take from an analysis. */
#include <permscope/uniform.h>

#include <math.h>

psc_parameters psc_fit_draw(const psc_uniform_fit *fit, size_t draw) {
  psc_parameters at = {0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (fit->draws[u]) at.values[u] = fit->draws[u] + draw * fit->scalar_priors[u].count;
  return at;
}

double psc_setting_probability(const psc_analysis *analysis, psc_setting setting) {
  double sum = 0;
  for (size_t k = 0; k < analysis->count; k++)
    if (analysis->fits[k].setting == setting) sum += analysis->fits[k].probability;
  return sum;
}

static double log_odds(const psc_uniform_fit *fit) {
  return fit->log_evidence + log(psc_candidate_odds(psc_fit_candidate(fit)));
}

psc_fit_set psc_allowed_fits(const psc_analysis *analysis) {
  psc_fit_set fits = 0;
  for (size_t k = 0; k < analysis->count; k++)
    if (analysis->fits[k].allowed) fits |= 1U << k;
  return fits;
}

void psc_analysis_shares(const psc_analysis *analysis, psc_fit_set fits,
                         double shares[PSC_CANDIDATES]) {
  double highest = -INFINITY;
  for (size_t k = 0; k < analysis->count; k++) {
    shares[k] = fits >> k & 1 ? log_odds(&analysis->fits[k]) : -INFINITY;
    highest = fmax(highest, shares[k]);
  }
  for (size_t k = 0; k < analysis->count; k++) shares[k] = exp(shares[k] - highest);
  psc_scale(analysis->count, 1 / psc_sum(analysis->count, shares), shares);
}

static void take_starts(const psc_uniform_fit *fit, psc_prior *prior) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->scalar_priors[u].count == fit->scalar_priors[u].count)
      prior->scalar_priors[u].start = fit->scalar_priors[u].start;
}

psc_status psc_analysis_inform(psc_scope *scope, const psc_analysis *analysis, bool fields,
                               psc_prior *prior) {
  const bool open = fields && analysis->open_kind;
  const psc_uniform_fit *best = &analysis->fits[analysis->best],
                        *stated = open ? analysis->fits : best;
  prior->aquifer = open ? PSC_ANY_AQUIFER : best->kind;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->scalar_priors[u].count == 0) prior->scalar_priors[u] = stated->scalar_priors[u];
  if (open) PSC_TRY(psc_state_open_kind(scope, analysis->response_time, prior->scalar_priors));
  take_starts(best, prior);
  return PSC_OK;
}
