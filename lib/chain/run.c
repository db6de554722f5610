/* The loop around a sampler: it keeps draws, saves checkpoints and listens for a stop. */
#include "record.h"

#include <math.h>
#include <string.h>

static const double LISTEN_EVERY = 0.02;
/* A chain that is out of time still ends with enough draws to be summarised. */
enum { FEWEST_DRAWS = 20 };

typedef struct {
  const psc_run *run;
  psc_chain_header header;
  psc_store *store;
  psc_recorder recorder;
  psc_tally totals;
} runner;

static void count(const psc_transition *transition, psc_tally *tally) {
  tally->accepted += transition->accepted;
  tally->diverged += transition->diverged;
  tally->failed += transition->failed;
  tally->cut_short += transition->cut_short;
  tally->evaluations += (double)transition->evaluations;
  tally->exchanges_tried += (double)transition->exchanges_tried;
  tally->exchanges_made += (double)transition->exchanges_made;
  tally->last_step_size = transition->step_size;
}

static psc_status advance(psc_scope *scope, runner *r) {
  psc_sampler *sampler = r->run->sampler;
  const size_t index = r->header.step++, warmup = r->header.warmup;
  const psc_transition transition = sampler->ops->step(sampler, index);
  if (index < warmup) {
    r->totals.failed += transition.failed;
    return sampler->ops->adapt ? sampler->ops->adapt(scope, sampler, index) : PSC_OK;
  }

  count(&transition, &r->totals);
  count(&transition, &r->recorder.recent);
  if (r->run->average) psc_recorder_average(&r->recorder);
  if ((r->header.step - warmup) % r->header.thin != 0) return PSC_OK;

  if (!psc_recorder_draw(&r->recorder, r->header.step, &transition, &r->totals))
    return PSC_FAIL(scope,
                    "%s: the model cannot be solved at the saved state; remove it to start again",
                    r->store->folder);
  return psc_store_append(r->store, r->recorder.record);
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

static psc_status make_header(psc_scope *scope, const psc_run *run, psc_chain_header *header) {
  const psc_schedule *schedule = &run->sampler->schedule;
  *header = (psc_chain_header){
      .sampled = psc_run_describe(run), .warmup = schedule->warmup, .thin = run->thin, .chains = 1};
  PSC_TRY(psc_sampled_place(scope, run->posterior->experiment->problem, &header->sampled));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_run_prior_of(run, u))
      PSC_TRY(
          psc_scalar_prior_expect(scope, psc_run_prior_of(run, u), &header->sampled.expected[u]));

  const uint64_t settings[] = {header->sampled.posterior, run->settings,    schedule->seed,
                               schedule->chain,           schedule->warmup, run->thin};
  header->settings =
      psc_hash(psc_hash(PSC_HASH_START, run->name, strlen(run->name)), settings, sizeof settings);

  PSC_NEW(scope, header->seeds, 1);
  PSC_NEW(scope, header->numbers, 1);
  *header->seeds = (double)schedule->seed;
  *header->numbers = (double)schedule->chain;
  return PSC_OK;
}

static psc_status prepare(psc_job *job, runner *r) {
  const psc_run *run = r->run;
  psc_sampler *sampler = run->sampler;
  psc_chain_header *header = &r->header;
  PSC_TRY(make_header(job->scope, run, header));
  PSC_TRY(psc_recorder_new(job->scope, run, &header->sampled, &r->recorder));

  const size_t averaged = psc_series_width(&header->sampled, PSC_KAPPA_AVERAGE);
  psc_sampler_keep_elastic(sampler, "totals", PSC_DOUBLES(r->totals));
  psc_sampler_keep_elastic(sampler, "recent", PSC_DOUBLES(r->recorder.recent));
  if (averaged > 0) psc_sampler_keep(sampler, "kappa_sum", r->recorder.kappa_sum, averaged);
  PSC_TRY(psc_store_open(job, run->output, header, sampler->slots, sampler->slot_count, run->steps,
                         &r->store));
  PSC_TRY(check_room(job->scope, r));

  if (header->step == 0) return sampler->ops->start(job->scope, sampler);
  psc_note(job->scope, "%s: resuming at step %zu of %zu", run->output, header->step, run->steps);
  if (sampler->ops->resume)
    PSC_TRY_AT(job->scope, run->output, sampler->ops->resume(job->scope, sampler));
  return PSC_OK;
}

static psc_status run_steps(psc_scope *scope, runner *r) {
  const psc_run *run = r->run;
  double now = psc_wall_seconds(), saved = now, listened = 0;
  const double deadline = run->time_budget > 0 ? now + run->time_budget : INFINITY;
  while (r->header.step < run->steps && (now < deadline || r->header.draws < FEWEST_DRAWS)) {
    PSC_TRY(advance(scope, r));

    bool stop = false;
    now = psc_wall_seconds();
    if (now - listened >= LISTEN_EVERY) {
      stop = !run->observer.report(run->observer.state, r->header.step, run->steps);
      listened = now;
    }
    if (!stop && now - saved < run->checkpoint_seconds) continue;

    PSC_TRY(psc_store_checkpoint(r->store));
    saved = psc_wall_seconds();
    if (stop)
      return PSC_FAIL(scope, "%s: stopped at step %zu of %zu and saved; the same command resumes",
                      run->output, r->header.step, run->steps);
  }
  return PSC_OK;
}

psc_status psc_run_chain(psc_job *job, const psc_run *run, psc_run_outcome *outcome) {
  runner r = {.run = run};
  PSC_TRY(prepare(job, &r));
  PSC_TRY(run_steps(job->scope, &r));

  run->observer.report(run->observer.state, run->steps, run->steps);
  *outcome = (psc_run_outcome){r.header.step, r.header.draws, r.totals};
  return psc_store_finish(r.store);
}
