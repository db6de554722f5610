/* The loop around a sampler: it records draws, saves checkpoints and listens for a stop. */
#include <permscope/chain/run.h>

#include <math.h>
#include <string.h>

static const double LISTEN_EVERY = 0.02;

typedef struct {
  const psc_run *run;
  psc_chain_header header;
  psc_store *store;
  double *totals;
  double recent[PSC_TOTALS]; /* since the last draw */
  double *record, *log_densities;
  double *kappa_sum; /* since the last draw */
} runner;

uint64_t psc_posterior_fingerprint(const psc_posterior *posterior) {
  const psc_model_spec *spec = &posterior->spec;
  uint64_t hash = psc_problem_fingerprint(posterior->experiment->problem);
  hash = psc_hash_word(psc_hash_word(hash, psc_prior_fingerprint(posterior->prior)), spec->kind);
  return !spec->basis
             ? hash
             : psc_hash_word(hash, psc_basis_fingerprint(spec->basis, spec->kind == PSC_VS));
}

static void choose_series(const psc_run *run, psc_sampled *sampled) {
  const psc_prior *prior = run->posterior->prior;
  const psc_readings *readings = &sampled->readings;
  bool wanted[PSC_SERIES] = {
      [PSC_LOG_STORAGE] = prior->beliefs[PSC_LOG_STORAGE].count > 0,
      [PSC_LOG_STORAGE_FIELD] = run->posterior->parameters.at.storage_field != NULL,
      [PSC_LEVEL] = prior->facies > 0,
      [PSC_FACIES_VALUE] = prior->facies > 0,
      [PSC_FACIES_AREA] = prior->facies > 0,
      [PSC_SIGMA] = readings->infer_sigma && readings->observed &&
                    run->posterior->experiment->problem->errors == PSC_INDEPENDENT,
      [PSC_LOG_LIKELIHOOD] = readings->observed != NULL,
      [PSC_KAPPA_AVERAGE] = run->average};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    wanted[u] |= psc_belief_dimension(&prior->beliefs[u]) > 0;

  for (size_t s = 0; s < PSC_SERIES; s++)
    if (wanted[s] || psc_series_is(s, PSC_REQUIRED)) psc_add_series(sampled, s);
}

static psc_sampled describe(const psc_run *run) {
  const psc_posterior *posterior = run->posterior;
  const psc_problem *problem = posterior->experiment->problem;
  const psc_prior *prior = posterior->prior;
  psc_sampled sampled = {.mesh = problem->mesh,
                         .readings = problem->readings,
                         .facies = prior->facies,
                         .thresholds = prior->thresholds,
                         .wells = problem->test_count > 0 ? problem->point_count : 0,
                         .well_names = problem->well_names,
                         .fixed_field =
                             prior->variance == 0 && *prior->beliefs[PSC_MEAN_LOG_KAPPA].sd == 0,
                         .posterior = psc_posterior_fingerprint(posterior),
                         .problem = psc_problem_fingerprint(problem),
                         .model = psc_model_names[posterior->spec.kind],
                         .functions = posterior->spec.basis ? posterior->spec.basis->functions : 0,
                         .sampler = run->name,
                         .aquifer = psc_aquifer_names[prior->aquifer]};
  choose_series(run, &sampled);
  return sampled;
}

static double *place_of(const runner *r, size_t series) {
  return r->record + psc_series_offset(&r->header.sampled, series);
}

static void put(const runner *r, size_t series, const double *values) {
  double *to = place_of(r, series);
  /* Rounded here, a draw is the same in the journal and in the finished file. */
  const bool single = psc_series_about(series).storage == PSC_SINGLE;
  const size_t width = psc_series_width(&r->header.sampled, series);
  for (size_t i = 0; i < width; i++) to[i] = single ? (float)values[i] : values[i];
}

static void put_parameters(const runner *r, const psc_posterior *posterior) {
  const psc_prior_map *parameters = &posterior->parameters;
  const psc_prior *prior = posterior->prior;
  double areas[PSC_MAX_FACIES] = {0};
  for (size_t c = 0; prior->facies && c < psc_mesh_cells(&prior->mesh); c++)
    areas[psc_facies_of(prior, parameters->level[c])] += psc_core_area(&prior->mesh, c);
  put(r, PSC_LOG_KAPPA, parameters->at.log_kappa);
  put(r, PSC_LEVEL, parameters->level);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) put(r, u, parameters->at.values[u]);
  put(r, PSC_FACIES_VALUE, parameters->values);
  put(r, PSC_FACIES_AREA, areas);

  const double log_storage = psc_log_storage_of(posterior->experiment->problem, &parameters->at);
  double *storage = place_of(r, PSC_LOG_STORAGE_FIELD);
  for (size_t c = 0; c < psc_series_width(&r->header.sampled, PSC_LOG_STORAGE_FIELD); c++)
    storage[c] = (float)(log_storage + parameters->at.storage_field[c]);
}

/* Whether the posterior was last evaluated where the sampler now stands. */
static bool is_current(const runner *r) {
  const psc_posterior *posterior = r->run->posterior;
  return posterior->current && memcmp(posterior->latent, r->run->sampler->position,
                                      psc_prior_dimension(posterior->prior) * sizeof(double)) == 0;
}

static psc_status record_draw(psc_scope *scope, runner *r) {
  psc_posterior *posterior = r->run->posterior;
  const psc_sampler *sampler = r->run->sampler;
  const size_t dimension = psc_prior_dimension(posterior->prior);
  if (!is_current(r) && !psc_posterior_evaluate(posterior, sampler->position, NULL))
    return PSC_FAIL(scope,
                    "%s: the model cannot be solved at the saved state; remove it to start again",
                    r->store->folder);
  psc_random random = psc_random_at(sampler->schedule.seed, sampler->schedule.chain,
                                    PSC_STREAM_RECORD, r->header.step);
  const double noise =
      psc_replicate(&posterior->likelihood, &random, place_of(r, PSC_REPLICATED), r->log_densities);
  put(r, PSC_LOG_LIKELIHOOD, r->log_densities);
  put_parameters(r, posterior);
  put(r, PSC_SIGMA, &noise);
  put(r, PSC_MISFIT, &posterior->misfit);
  *place_of(r, PSC_LP) =
      -posterior->potential - psc_dot(dimension, sampler->position, sampler->position) / 2;
  put(r, PSC_PREDICTED, posterior->predicted);
  *place_of(r, PSC_ACCEPTANCE) = r->recent[PSC_TOTAL_ACCEPTED] / (double)r->header.thin;
  put(r, PSC_DIVERGING, &r->recent[PSC_TOTAL_DIVERGED]);
  put(r, PSC_FAILURES, &r->recent[PSC_TOTAL_FAILED]);
  put(r, PSC_EVALUATIONS, &r->recent[PSC_TOTAL_EVALUATIONS]);
  put(r, PSC_STEP, &r->totals[PSC_LAST_STEP_SIZE]);
  put(r, PSC_KAPPA_AVERAGE, r->kappa_sum);
  psc_zero(psc_series_width(&r->header.sampled, PSC_KAPPA_AVERAGE), r->kappa_sum);
  psc_zero(PSC_TOTALS, r->recent);
  return psc_store_append(r->store, r->record);
}

/* The mean of kappa can rest on rare, huge values, so it should see every step. */
static void add_kappa(runner *r) {
  psc_posterior *posterior = r->run->posterior;
  if (!is_current(r)) {
    psc_prior_push(&posterior->parameters, r->run->sampler->position);
    posterior->current = false;
  }
  const size_t cells = psc_mesh_cells(&posterior->prior->mesh);
  for (size_t c = 0; c < cells; c++)
    r->kappa_sum[c] += exp(posterior->parameters.at.log_kappa[c]) / (double)r->header.thin;
}

static psc_status advance(psc_scope *scope, runner *r) {
  psc_sampler *sampler = r->run->sampler;
  const size_t index = r->header.step++, warmup = r->header.warmup;
  const psc_transition transition = sampler->ops->step(sampler, index);
  r->totals[PSC_LAST_STEP_SIZE] = transition.step_size;
  if (index < warmup) {
    r->totals[PSC_TOTAL_FAILED] += transition.failed;
    return sampler->ops->adapt ? sampler->ops->adapt(scope, sampler, index) : PSC_OK;
  }
  const double counts[] = {transition.accepted, transition.diverged, transition.failed,
                           (double)transition.evaluations};
  for (size_t k = 0; k < PSC_COUNT(counts); k++) {
    r->totals[k] += counts[k];
    r->recent[k] += counts[k];
  }
  if (r->run->average) add_kappa(r);
  return (r->header.step - warmup) % r->header.thin == 0 ? record_draw(scope, r) : PSC_OK;
}

/* The journal and the finished file exist side by side at the end. */
static psc_status check_room(psc_scope *scope, const runner *r) {
  const psc_run *run = r->run;
  const double draws = floor((double)(run->steps - r->header.warmup) / (double)run->thin);
  double journal = 0, finished = 0, state = 0;
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const double width = (double)psc_series_width(&r->header.sampled, s);
    journal += 8 * width;
    finished += (psc_series_about(s).storage == PSC_DOUBLE ? 8 : 4) * width;
  }
  for (size_t s = 0; s < run->sampler->slot_count; s++)
    state += 8 * (double)run->sampler->slots[s].count;
  const double missing = draws - (double)r->header.draws;
  PSC_TRY(
      psc_size_limit_check(scope, run->output, fmax(draws * journal, draws * finished + state)));
  return psc_disk_check(scope, run->output, missing * journal + draws * finished + 2 * state);
}

static psc_status prepare(psc_job *job, runner *r) {
  const psc_run *run = r->run;
  psc_sampler *sampler = run->sampler;
  const psc_schedule *schedule = &sampler->schedule;
  psc_chain_header *header = &r->header;
  *header = (psc_chain_header){
      .sampled = describe(run), .warmup = schedule->warmup, .thin = run->thin, .chains = 1};
  const uint64_t settings[] = {header->sampled.posterior, run->settings,    schedule->seed,
                               schedule->chain,           schedule->warmup, run->thin};
  header->settings =
      psc_hash(psc_hash(PSC_HASH_START, run->name, strlen(run->name)), settings, sizeof settings);
  PSC_NEW(job->scope, header->seeds, 1);
  PSC_NEW(job->scope, header->numbers, 1);
  *header->seeds = (double)schedule->seed;
  *header->numbers = (double)schedule->chain;
  psc_zero(PSC_TOTALS, r->totals);
  psc_sampler_keep(sampler, "totals", r->totals, PSC_TOTALS);
  psc_sampler_keep(sampler, "recent", r->recent, PSC_TOTALS);
  const size_t averaged = psc_series_width(&header->sampled, PSC_KAPPA_AVERAGE);
  PSC_NEW(job->scope, r->kappa_sum, averaged);
  if (averaged > 0) psc_sampler_keep(sampler, "kappa_sum", r->kappa_sum, averaged);
  PSC_TRY(psc_store_open(job, run->output, header, sampler->slots, sampler->slot_count, run->steps,
                         &r->store));
  PSC_NEW(job->scope, r->record, psc_record_size(&header->sampled));
  PSC_NEW(job->scope, r->log_densities, header->sampled.readings.count);
  PSC_TRY(check_room(job->scope, r));
  if (header->step == 0) return sampler->ops->start(job->scope, sampler);
  psc_note(job->scope, "%s: resuming at step %zu of %zu", run->output, header->step, run->steps);
  return PSC_OK;
}

psc_status psc_run_chain(psc_job *job, const psc_run *run, double totals[PSC_TOTALS]) {
  runner r = {.run = run, .totals = totals};
  PSC_TRY(prepare(job, &r));
  double saved = psc_wall_seconds(), listened = 0;
  while (r.header.step < run->steps) {
    PSC_TRY(advance(job->scope, &r));
    const double now = psc_wall_seconds();
    bool stop = false;
    if (now - listened >= LISTEN_EVERY) {
      stop = !run->observer.report(run->observer.state, r.header.step, run->steps);
      listened = now;
    }
    if (!stop && now - saved < run->checkpoint_seconds) continue;
    PSC_TRY(psc_store_checkpoint(r.store));
    saved = psc_wall_seconds();
    if (stop)
      return PSC_FAIL(job->scope,
                      "%s: stopped at step %zu of %zu and saved; the same command resumes",
                      run->output, r.header.step, run->steps);
  }
  run->observer.report(run->observer.state, run->steps, run->steps);
  return psc_store_finish(r.store);
}
