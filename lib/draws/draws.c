/* Takes draws from the chains. */
#include <permscope/draws.h>
#include <permscope/problem/candidates.h>

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* Wells that the study did not infer keep what the site states of them. */
static const psc_scalar_prior *scalar_prior_in(psc_draw_source source, const psc_problem *site,
                                               psc_unknown unknown) {
  return source.prior && psc_unknown_table[unknown].extent != PSC_ON_WELLS
             ? &source.prior->scalar_priors[unknown]
             : &site->scalar_priors[unknown];
}

static psc_status take_unknown(psc_scope *scope, const psc_problem *site, psc_unknown unknown,
                               psc_draws *draws) {
  const psc_chain_set *chains = draws->source.chains;
  const psc_scalar_prior *scalar = scalar_prior_in(draws->source, site, unknown);
  const size_t width = psc_series_width(chains->sampled, unknown), stated_count = scalar->count;
  const bool of_wells = psc_unknown_table[unknown].extent == PSC_ON_WELLS;
  if (width + stated_count == 0) return PSC_OK;
  const size_t count = psc_max(of_wells ? site->point_count : width, stated_count);

  double *drawn, *values;
  PSC_NEW(scope, drawn, chains->total * width);
  PSC_NEW(scope, values, draws->count * count);
  if (width > 0) PSC_TRY(psc_chain_set_read(chains, unknown, 0, width, drawn));
  for (psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++) {
    draw->values[unknown] = values;
    for (size_t k = 0; k < count; k++) {
      const bool stated = k < stated_count && (k >= width || (of_wells && scalar->sd[k] == 0));
      *values++ = stated ? scalar->mean[k] : k < width ? drawn[draw->index * width + k] : 0;
    }
  }
  return PSC_OK;
}

static psc_status take_kinds(psc_scope *scope, psc_draws *draws) {
  const psc_chain_set *chains = draws->source.chains;
  double *numbers = NULL;
  if (psc_has_series(chains->sampled, PSC_CANDIDATE)) {
    PSC_NEW(scope, numbers, chains->total);
    PSC_TRY(psc_chain_set_read(chains, PSC_CANDIDATE, 0, 1, numbers));
  }
  for (psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++)
    draw->kind = numbers ? psc_candidate_of((size_t)numbers[draw->index]).kind
                         : psc_sampled_kind(chains->sampled);
  return PSC_OK;
}

/* Facies are summed up by the mean and the variance of their mixture. */
static psc_spread spread_of(const psc_prior *prior, const psc_draw *draw, const double *facies) {
  const double *log_variance = draw->values[PSC_LOG_VARIANCE];
  if (prior->facies == 0)
    return (psc_spread){*draw->values[PSC_MEAN_LOG_KAPPA],
                        sqrt(log_variance ? exp(*log_variance) : prior->variance)};

  const double *texture = draw->values[PSC_LOG_TEXTURE];
  double mean = 0, square = texture ? exp(2 * *texture) : 0, below = 0;
  for (size_t k = 0; k < prior->facies; k++) {
    const double upto = k + 1 < prior->facies ? gsl_cdf_ugaussian_P(prior->thresholds[k]) : 1;
    mean += (upto - below) * facies[k];
    square += (upto - below) * facies[k] * facies[k];
    below = upto;
  }
  return (psc_spread){mean, sqrt(fmax(square - mean * mean, 0))};
}

/* Without a prior, a draw's own field must tell. */
static psc_spread spread_in(size_t cells, const double *log_kappa) {
  double mean = 0, square = 0;
  for (size_t c = 0; c < cells; c++) {
    mean += (log_kappa[c] - *log_kappa) / (double)cells;
    square += pow(log_kappa[c] - *log_kappa, 2) / (double)cells;
  }
  return (psc_spread){*log_kappa + mean, sqrt(fmax(square - mean * mean, 0))};
}

static psc_status take_spreads(psc_scope *scope, psc_draws *draws) {
  const psc_chain_set *chains = draws->source.chains;
  const psc_prior *prior = draws->source.prior;
  const size_t cells = psc_mesh_cells(&chains->sampled->mesh);
  double *field;
  PSC_NEW(scope, field, cells);
  draws->uniform =
      chains->sampled->facies == 0 && !psc_has_series(chains->sampled, PSC_LOG_STORAGE_FIELD);
  for (psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++) {
    double facies[PSC_MAX_FACIES] = {0};
    if (!prior) PSC_TRY(psc_draw_fields(draws, draw, field, NULL));
    if (prior && prior->facies > 0)
      PSC_TRY(psc_chain_set_draw(chains, PSC_FACIES_VALUE, draw->index, facies));
    draw->kappa = prior ? spread_of(prior, draw, facies) : spread_in(cells, field);
    draws->uniform &= draw->kappa.sd == 0;
  }
  return PSC_OK;
}

psc_status psc_draws_vary_untested(psc_scope *scope, psc_draws *draws) {
  const psc_problem *study = draws->source.problem;
  psc_scalar_prior priors[PSC_UNKNOWNS] = {{0}};
  bool *tested;
  if (psc_draws_share(draws, PSC_LOG_APPARENT_DISTANCE) == 0) return PSC_OK;
  PSC_TRY(psc_points_used(scope, study, &tested));
  PSC_TRY(psc_candidate_state(scope, study, (psc_candidate){.setting = PSC_VARYING}, priors));

  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (psc_unknown_table[u].extent != PSC_ON_WELLS || priors[u].count == 0) continue;
    const double sd = psc_largest(priors[u].count, priors[u].sd);
    for (psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++) {
      psc_random random = psc_random_at(0, 1 + u, PSC_STREAM_BEYOND, draw->index);
      for (size_t w = 0; psc_has_value(u, draw->values[u]) && w < draws->wells; w++)
        if (w >= study->point_count || !tested[w]) draw->values[u][w] = sd * psc_normal(&random);
    }
  }
  return PSC_OK;
}

psc_status psc_draws_take(psc_scope *scope, psc_draw_source source, const psc_problem *site,
                          size_t most, psc_draws *draws) {
  const psc_chain_set *chains = source.chains;
  *draws = (psc_draws){
      .source = source, .count = psc_min(most, chains->total), .wells = site->point_count};
  PSC_NEW(scope, draws->draws, draws->count);
  for (size_t k = 0; k < draws->count; k++)
    draws->draws[k].index = k * chains->total / draws->count;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) PSC_TRY(take_unknown(scope, site, u, draws));
  PSC_TRY(psc_draws_vary_untested(scope, draws));
  PSC_TRY(take_kinds(scope, draws));
  PSC_TRY(take_spreads(scope, draws));

  draws->fingerprint = psc_hash_word(chains->sampled->posterior, chains->total);
  for (size_t k = 0; k < draws->count; k++)
    draws->fingerprint = psc_hash_values(draws->fingerprint, &draws->draws[k].kappa.mean, 1);
  return PSC_OK;
}

psc_status psc_draws_thin(psc_scope *scope, const psc_draws *all, size_t most, psc_draws *fewer) {
  *fewer = *all;
  fewer->count = psc_min(most, all->count);
  PSC_NEW(scope, fewer->draws, fewer->count);
  for (size_t k = 0; k < fewer->count; k++)
    fewer->draws[k] = all->draws[k * all->count / fewer->count];
  return PSC_OK;
}

psc_status psc_draw_fields(const psc_draws *draws, const psc_draw *draw, double *log_kappa,
                           double *storage_field) {
  const psc_chain_set *chains = draws->source.chains;
  const size_t cells = psc_mesh_cells(&chains->sampled->mesh);
  PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_KAPPA, draw->index, log_kappa));
  if (!storage_field || !psc_has_series(chains->sampled, PSC_LOG_STORAGE_FIELD)) return PSC_OK;

  double regional = log(draws->source.problem->storage);
  if (psc_has_series(chains->sampled, PSC_LOG_STORAGE))
    PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_STORAGE, draw->index, &regional));
  PSC_TRY(psc_chain_set_draw(chains, PSC_LOG_STORAGE_FIELD, draw->index, storage_field));
  for (size_t c = 0; c < cells; c++) storage_field[c] -= regional;
  return PSC_OK;
}

psc_parameters psc_draw_parameters(const psc_draw *draw) {
  psc_parameters at = {0};
  memcpy(at.values, draw->values, sizeof at.values);
  return at;
}
