#include "record.h"

#include <permscope/sampler/pool.h>

#include <math.h>
#include <string.h>

/* The share of the way from an anchor to a draw over which the model's slope is taken. */
static const double NUDGE = 1e-3;

uint64_t psc_posterior_fingerprint(const psc_posterior *posterior) {
  const psc_model_spec *spec = &posterior->spec;
  uint64_t hash = psc_problem_fingerprint(posterior->experiment->problem);
  hash = psc_hash_word(psc_hash_word(hash, psc_prior_fingerprint(posterior->prior)), spec->kind);
  hash = psc_correction_hash(hash, spec->correction);
  return !spec->basis
             ? hash
             : psc_hash_word(hash, psc_basis_fingerprint(spec->basis, spec->kind == PSC_VS));
}

const psc_scalar_prior *psc_run_prior_of(const psc_run *run, psc_unknown unknown) {
  const psc_scalar_prior *scalar = &run->posterior->prior->scalar_priors[unknown];
  for (size_t k = 0; run->pooled && scalar->count == 0 && k < run->pooled->count; k++)
    scalar = &run->pooled->posteriors[k]->prior->scalar_priors[unknown];
  if (psc_scalar_prior_dimension(scalar) > 0) return scalar;

  /* A known value differs from draw to draw too, if only some candidates have it. */
  for (size_t k = 0; run->pooled && k < run->pooled->count; k++)
    if (run->pooled->posteriors[k]->prior->scalar_priors[unknown].count != scalar->count)
      return scalar;
  return NULL;
}

static void choose_series(const psc_run *run, psc_sampled *sampled) {
  const psc_prior *prior = run->posterior->prior;
  const psc_readings *readings = &sampled->readings;
  bool wanted[PSC_SERIES] = {[PSC_LOG_STORAGE] = prior->scalar_priors[PSC_LOG_STORAGE].count > 0,
                             [PSC_LOG_STORAGE_FIELD] =
                                 run->posterior->parameters.at.storage_field != NULL,
                             [PSC_LEVEL] = prior->facies > 0,
                             [PSC_FACIES_VALUE] = prior->facies > 0,
                             [PSC_FACIES_AREA] = prior->facies > 0,
                             [PSC_SIGMA] = readings->infer_sigma && readings->observed,
                             [PSC_LOG_LIKELIHOOD] = readings->observed != NULL,
                             [PSC_ENERGY] = run->sampler->hamiltonian,
                             [PSC_CUT_SHORT] = run->sampler->hamiltonian,
                             [PSC_EXCHANGE_RATE] = run->sampler->tempered,
                             [PSC_KAPPA_AVERAGE] = run->average};
  wanted[PSC_BACKGROUND_LEFT] = readings->observed && readings->background.loads;
  wanted[PSC_EFFICIENCY] =
      wanted[PSC_BACKGROUND_LEFT] && psc_signal_is_claimed(&readings->background, PSC_BAROMETER);
  wanted[PSC_CANDIDATE] = run->pooled != NULL;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) wanted[u] |= psc_run_prior_of(run, u) != NULL;

  for (size_t s = 0; s < PSC_SERIES; s++)
    if (wanted[s] || psc_series_is(s, PSC_REQUIRED)) psc_add_series(sampled, s);
}

psc_sampled psc_run_describe(const psc_run *run) {
  const psc_posterior *posterior = run->posterior;
  const psc_problem *problem = posterior->experiment->problem;
  const psc_prior *prior = posterior->prior;
  psc_sampled sampled = {.mesh = problem->mesh,
                         .readings = problem->readings,
                         .facies = prior->facies,
                         .thresholds = prior->thresholds,
                         .wells = problem->test_count > 0 ? problem->point_count : 0,
                         .well_names = problem->well_names,
                         .fixed_field = prior->variance == 0 &&
                                        *prior->scalar_priors[PSC_MEAN_LOG_KAPPA].sd == 0,
                         .posterior = psc_posterior_fingerprint(posterior),
                         .problem = psc_problem_fingerprint(problem),
                         .model = psc_model_names[posterior->spec.kind],
                         .functions = posterior->spec.basis ? posterior->spec.basis->functions : 0,
                         .sampler = run->name,
                         .aquifer = psc_aquifer_names[prior->aquifer]};
  choose_series(run, &sampled);
  return sampled;
}

psc_status psc_recorder_new(psc_scope *scope, const psc_run *run, const psc_sampled *sampled,
                            psc_recorder *r) {
  psc_sampled widest = *sampled;
  for (size_t s = 0; s < PSC_SERIES; s++)
    if (psc_series_is(s, PSC_OPTIONAL)) psc_add_series(&widest, s);

  *r = (psc_recorder){.run = run, .sampled = sampled};
  PSC_NEW(scope, r->record, psc_record_size(&widest));
  PSC_NEW(scope, r->log_densities, sampled->readings.count);
  PSC_NEW(scope, r->latent, psc_prior_dimension(run->posterior->prior));
  PSC_NEW(scope, r->kappa_sum, psc_series_width(sampled, PSC_KAPPA_AVERAGE));
  if (!run->sampler->anchor) return PSC_OK;

  PSC_NEW(scope, r->anchored, sampled->readings.count);
  if (!psc_posterior_predict(run->posterior, run->sampler->anchor))
    return PSC_FAIL(scope, "the model cannot be solved at the mode; check the prior's mean");
  psc_copy(sampled->readings.count, run->posterior->predicted, r->anchored);
  return PSC_OK;
}

static double *place_of(const psc_recorder *r, size_t series) {
  return r->record + psc_series_offset(r->sampled, series);
}

static void put(const psc_recorder *r, size_t series, const double *values) {
  double *to = place_of(r, series);
  /* Rounded here, a draw is the same in the journal and in the finished file. */
  const bool single = psc_series_about(series).storage == PSC_SINGLE;
  const size_t width = psc_series_width(r->sampled, series);
  for (size_t i = 0; i < width; i++) to[i] = single ? (float)values[i] : values[i];
}

static void put_unknown(const psc_recorder *r, psc_unknown unknown, const double *values) {
  if (!psc_has_series(r->sampled, unknown)) return;
  double *to = place_of(r, unknown);
  for (size_t k = 0; k < psc_series_width(r->sampled, unknown); k++)
    to[k] = values ? values[k] : psc_unknown_table[unknown].absent;
}

static void put_background(const psc_recorder *r, const psc_likelihood *likelihood,
                           psc_random *random) {
  if (!psc_has_series(r->sampled, PSC_BACKGROUND_LEFT)) return;
  double *left = place_of(r, PSC_BACKGROUND_LEFT);
  psc_background_left(likelihood, random, left,
                      psc_has_series(r->sampled, PSC_EFFICIENCY) ? place_of(r, PSC_EFFICIENCY)
                                                                 : NULL);
  put(r, PSC_BACKGROUND_LEFT, left);
}

static void put_parameters(const psc_recorder *r, const psc_posterior *posterior) {
  const psc_prior_map *parameters = &posterior->parameters;
  const psc_prior *prior = posterior->prior;
  double areas[PSC_MAX_FACIES] = {0};
  for (size_t c = 0; prior->facies && c < psc_mesh_cells(&prior->mesh); c++)
    areas[psc_facies_of(prior, parameters->level[c])] += psc_core_area(&prior->mesh, c);
  put(r, PSC_LOG_KAPPA, parameters->at.log_kappa);
  put(r, PSC_LEVEL, parameters->level);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) put_unknown(r, u, parameters->at.values[u]);
  put(r, PSC_FACIES_VALUE, parameters->values);
  put(r, PSC_FACIES_AREA, areas);

  const double log_storage = psc_log_storage_of(posterior->experiment->problem, &parameters->at);
  double *storage = place_of(r, PSC_LOG_STORAGE_FIELD);
  for (size_t c = 0; c < psc_series_width(r->sampled, PSC_LOG_STORAGE_FIELD); c++)
    storage[c] = (float)(log_storage + parameters->at.storage_field[c]);
}

static void put_statistics(const psc_recorder *r, const psc_transition *last,
                           const psc_tally *totals) {
  const psc_tally *recent = &r->recent;
  put(r, PSC_ACCEPTANCE, &(double){recent->accepted / (double)r->run->thin});
  put(r, PSC_DIVERGING, &recent->diverged);
  put(r, PSC_FAILURES, &recent->failed);
  put(r, PSC_EVALUATIONS, &recent->evaluations);
  put(r, PSC_CUT_SHORT, &recent->cut_short);
  put(r, PSC_STEP, &last->step_size);
  put(r, PSC_ENERGY, &last->energy);

  /* Two temperatures try an exchange only at every second step. */
  const psc_tally *exchanges = recent->exchanges_tried > 0 ? recent : totals;
  put(r, PSC_EXCHANGE_RATE,
      &(double){exchanges->exchanges_made / fmax(exchanges->exchanges_tried, 1)});
}

/* A Gaussian's draws fit the data only through the linear model that it came from. Through the true
 * one they would miss by far, and the model would get the blame. */
static bool evaluate_linearly(psc_recorder *r, const double *position) {
  psc_posterior *posterior = r->run->posterior;
  const double *anchor = r->run->sampler->anchor;
  for (size_t i = 0; i < psc_prior_dimension(posterior->prior); i++)
    r->latent[i] = anchor[i] + NUDGE * (position[i] - anchor[i]);
  if (!psc_posterior_predict(posterior, r->latent)) return false;

  double *predicted = place_of(r, PSC_PREDICTED);
  for (size_t k = 0; k < r->sampled->readings.count; k++)
    predicted[k] = r->anchored[k] + (posterior->predicted[k] - r->anchored[k]) / NUDGE;
  return psc_posterior_recall(posterior, position, predicted);
}

/* After a rejection the chain is where it was, and the last record still has its predictions. */
static bool evaluate_at(psc_recorder *r, const double *position) {
  psc_posterior *posterior = r->run->posterior;
  const size_t dimension = psc_prior_dimension(posterior->prior);
  const bool stayed = r->recorded && memcmp(r->latent, position, dimension * sizeof *position) == 0;
  psc_copy(dimension, position, r->latent);
  r->recorded = true;

  if (psc_posterior_is_at(posterior, position)) return true;
  return stayed ? psc_posterior_recall(posterior, position, place_of(r, PSC_PREDICTED))
                : psc_posterior_evaluate(posterior, position, NULL);
}

/* The posterior that the sampler's position belongs to, evaluated there; NULL if it cannot be. */
static psc_posterior *evaluate_draw(psc_recorder *r, const double *position) {
  const psc_pooled *pooled = r->run->pooled;
  if (!pooled)
    return (r->anchored ? evaluate_linearly(r, position) : evaluate_at(r, position))
               ? r->run->posterior
               : NULL;

  const size_t member = psc_pool_current(r->run->sampler);
  psc_posterior *posterior = pooled->posteriors[member];
  put(r, PSC_CANDIDATE, &(double){(double)psc_candidate_number(pooled->candidates[member])});
  return psc_posterior_is_at(posterior, position) ||
                 psc_posterior_evaluate(posterior, position, NULL)
             ? posterior
             : NULL;
}

bool psc_recorder_draw(psc_recorder *r, size_t steps, const psc_transition *last,
                       const psc_tally *totals) {
  const psc_schedule *schedule = &r->run->sampler->schedule;
  const double *position = r->run->sampler->position;
  psc_posterior *posterior = evaluate_draw(r, position);
  if (!posterior) return false;

  psc_random random = psc_random_at(schedule->seed, schedule->chain, PSC_STREAM_RECORD, steps);
  const double noise =
      psc_replicate(&posterior->likelihood, &random, place_of(r, PSC_REPLICATED), r->log_densities);
  const double square = psc_dot(psc_prior_dimension(posterior->prior), position, position);
  put_background(r, &posterior->likelihood, &random);
  put(r, PSC_LOG_LIKELIHOOD, r->log_densities);
  put(r, PSC_SIGMA, &noise);
  put(r, PSC_MISFIT, &posterior->misfit);
  put(r, PSC_LP, &(double){-posterior->potential - square / 2});
  put(r, PSC_PREDICTED, posterior->predicted);
  put(r, PSC_KAPPA_AVERAGE, r->kappa_sum);
  put_parameters(r, posterior);
  put_statistics(r, last, totals);

  psc_zero(psc_series_width(r->sampled, PSC_KAPPA_AVERAGE), r->kappa_sum);
  r->recent = (psc_tally){0};
  return true;
}

void psc_recorder_average(psc_recorder *r) {
  psc_posterior *posterior = r->run->posterior;
  const double *position = r->run->sampler->position;
  if (!psc_posterior_is_at(posterior, position)) psc_posterior_parameters(posterior, position);
  const size_t cells = psc_mesh_cells(&posterior->prior->mesh);
  for (size_t c = 0; c < cells; c++)
    r->kappa_sum[c] += exp(posterior->parameters.at.log_kappa[c]) / (double)r->run->thin;
}
