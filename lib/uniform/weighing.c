#include "weighing.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* What is spent on a candidate at full effort. */
static const struct {
  size_t fresh_starts;    /* from all over the prior */
  size_t starts;          /* near each simpler candidate */
  size_t more_starts;     /* likewise, for a candidate that comes near the best */
  size_t plain_modes;     /* that are followed up under the problem's own errors */
  size_t particles;       /* for the most probable; never under half */
  size_t least_particles; /* for any */
  double hopeless;        /* so many nats behind, a candidate with a setting gets no draws */
  double minor;           /* so many nats behind its best, a mode gets no particles */
  double rough;           /* the most of that effort in a rough weighing */
  double dear;            /* under this effort, one start must do */
} BUDGET = {6, 4, 10, 3, 64, 16, 14, 8, 0.2, 0.15};

/* Laplace's evidence can be some nats off, so a candidate's share is looked at again after SMC. */
enum { MOST_ROUNDS = 3 };
/* A candidate differs from the simplest in its kind, its setting, or both. */
enum { MOST_STEPS = 2 };

typedef struct {
  psc_weighing *weighing;
  size_t count;
  psc_weighed *due[PSC_CANDIDATES];
  void (*work)(const psc_weighing *weighing, psc_weighed *weighed);
} batch;

static psc_status prepare(psc_scope *scope, const void *job, void **worker) {
  (void)scope;
  *worker = *(batch *const *)job;
  return PSC_OK;
}

static void run(void *worker, size_t item) {
  const batch *b = worker;
  b->work(b->weighing, b->due[item]);
}

static psc_status run_batch(psc_scope *scope, batch *b) {
  static const psc_work WORK = {prepare, run};
  psc_team team;
  if (b->count == 0) return PSC_OK;
  PSC_TRY(psc_team_new(scope, &WORK, &b, b->count, &team));
  psc_team_run(&team, b->count);
  return PSC_OK;
}

/* In how many of the two, kind and setting, a candidate differs from the simplest. A corner builds
 * on a barrier. */
static size_t steps_from_simplest(const psc_weighing *weighing, const psc_weighed *w) {
  if (w->candidate.setting == PSC_IN_CORNER) return MOST_STEPS;
  const psc_candidate simplest = weighing->each->candidate;
  return (size_t)(w->candidate.kind != simplest.kind) + (w->candidate.setting != simplest.setting);
}

static bool builds_on(const psc_weighing *weighing, const psc_weighed *w,
                      const psc_weighed *other) {
  return steps_from_simplest(weighing, other) + 1 == steps_from_simplest(weighing, w) &&
         (other->candidate.kind == w->candidate.kind ||
          other->candidate.setting == w->candidate.setting);
}

static size_t scaled(size_t at_full_effort, double effort, size_t least) {
  return psc_max(least, (size_t)round((double)at_full_effort * effort));
}

static size_t starts_for(const psc_weighed *w, size_t at_full_effort) {
  return scaled(at_full_effort, w->effort,
                w->effort < BUDGET.dear ? 1 : psc_min(at_full_effort + 2, 3));
}

/* Least squares has the plainer shape and finds the modes of a kind from afar. Correlated errors
 * heed small drawdowns too, and may have modes that it lacks. So each search feeds the other. A
 * simpler candidate that misfits can end anywhere, so some starts owe it nothing. */
static void find_modes(const psc_weighing *weighing, psc_weighed *w) {
  const size_t steps = steps_from_simplest(weighing, w);
  if (steps < MOST_STEPS)
    psc_search_around(&w->plain, NULL, starts_for(w, BUDGET.fresh_starts / (1 + steps)),
                      &w->random);
  for (const psc_weighed *other = weighing->each; steps == 1 && other < w; other++)
    if (builds_on(weighing, w, other))
      psc_search_around(&w->plain, &other->plain, starts_for(w, BUDGET.starts), &w->random);
  w->log_evidence = psc_search_log_evidence(&w->plain);
  if (weighing->quick) return;

  for (size_t mode = 0; mode < BUDGET.plain_modes; mode++)
    psc_search_from(&w->full, &w->plain, mode);
  if (steps == 0) psc_search_around(&w->full, &w->full, starts_for(w, 0), &w->random);
  for (const psc_weighed *other = weighing->each; other < w; other++)
    if (builds_on(weighing, w, other))
      psc_search_around(&w->full, &other->full, starts_for(w, BUDGET.starts - steps + 1),
                        &w->random);
  psc_search_centre_direction(&w->full);
  psc_search_from(&w->plain, &w->full, 0);
  w->log_evidence = psc_search_log_evidence(&w->full);
}

/* Where each latent value of `simpler` stands in `richer`. False if one has another prior there. */
static bool find_places(const psc_prior *simpler, const psc_prior *richer, size_t *places) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *a = &simpler->scalar_priors[u], *b = &richer->scalar_priors[u];
    const size_t entries = psc_scalar_prior_dimension(a);
    if (entries > 0 && !psc_same_scalar_prior(a, b)) return false;
    for (size_t k = 0; k < entries; k++) *places++ = psc_prior_offset(richer, u) + k;
  }
  return true;
}

/* Laplace's weights are flattened, since they may be far off. */
static double first_weight(double nats_behind) {
  return exp(-fmax(nats_behind, 0) / 3);
}

/* Where a boundary is too far to feel, or leakage too slight, a candidate has the posterior of a
 * simpler one. That has no mode of its own, and its ridges need not be learnt twice. */
static void borrow_proposal(const psc_weighing *weighing, psc_weighed *w, double log_evidence) {
  const psc_weighed *best = NULL;
  for (const psc_weighed *other = weighing->each; other < w; other++)
    if (builds_on(weighing, w, other) && other->drawn.count > 0 &&
        other->log_evidence > (best ? best->log_evidence : log_evidence - BUDGET.minor) &&
        find_places(&other->full.prior, &w->full.prior, w->places))
      best = other;
  if (!best) return;

  const psc_mixture *lent = &best->proposal;
  find_places(&best->full.prior, &w->full.prior, w->places);
  psc_mixture_borrow(&w->proposal, first_weight(log_evidence - best->log_evidence),
                     &lent->maps[gsl_stats_max_index(lent->weights, 1, lent->count)], w->places);
}

static void draw(const psc_weighing *weighing, psc_weighed *w) {
  const psc_search *full = &w->full;
  const double best = psc_local_log_evidence(full->dimension, full->modes);
  w->proposal.count = w->proposal.borrowed = 0;
  borrow_proposal(weighing, w, best);
  for (const psc_local_mode *mode = full->modes; mode < full->modes + full->count; mode++) {
    const double behind = best - psc_local_log_evidence(full->dimension, mode);
    if (behind < BUDGET.minor)
      psc_mixture_add(&w->proposal, first_weight(behind), mode->centre, mode->root);
  }
  psc_mixture_finish(&w->proposal);
  w->drawn = psc_smc_run(w->smc, &w->proposal, &w->random);
  w->log_evidence = w->drawn.log_evidence;
}

static double log_odds(const psc_weighed *w) {
  return w->log_evidence + log(psc_candidate_odds(w->candidate));
}

/* An allowed candidate is measured against those that it will be pooled with. */
static double nats_behind(const psc_weighing *weighing, const psc_weighed *w) {
  double best = log_odds(w);
  for (const psc_weighed *other = weighing->each; other < weighing->each + weighing->count; other++)
    if (other->allowed || !w->allowed) best = fmax(best, log_odds(other));
  return best - log_odds(w);
}

static bool has_boundary(const psc_weighed *w) {
  return w->candidate.setting != PSC_UNBOUNDED && w->candidate.setting != PSC_VARYING;
}

/* By a mode that was missed. */
static bool could_win(const psc_weighing *weighing, const psc_weighed *w) {
  return !(nats_behind(weighing, w) > 2 * BUDGET.hopeless);
}

/* To a map, ground that varies matters only as the rival of a boundary. */
static bool deserves_more_modes(const psc_weighing *weighing, const psc_weighed *w) {
  if (!could_win(weighing, w)) return false;
  if (!weighing->rough || w->candidate.setting != PSC_VARYING) return true;
  for (const psc_weighed *other = weighing->each; other < weighing->each + weighing->count; other++)
    if (has_boundary(other) && could_win(weighing, other)) return true;
  return false;
}

static void find_more_modes(const psc_weighing *weighing, psc_weighed *w) {
  const size_t starts = scaled(BUDGET.more_starts, w->effort * w->effort, 0);
  for (const psc_weighed *other = weighing->each; other < w; other++) {
    if (!builds_on(weighing, w, other)) continue;
    for (size_t mode = 0; mode < psc_min(starts, BUDGET.plain_modes); mode++)
      psc_search_from(&w->full, &other->full, mode);
    psc_search_around(&w->full, &other->full, starts, &w->random);
  }
  psc_search_centre_direction(&w->full);
  w->log_evidence = psc_search_log_evidence(&w->full);
}

/* Pooled draws err least where the work on a candidate goes as the root of its probability. */
static double share_of_effort(const psc_weighing *weighing, const psc_weighed *w) {
  const double share = exp(-fmin(nats_behind(weighing, w), BUDGET.hopeless) / 2);
  return weighing->rough ? fmin(share, BUDGET.rough) : share;
}

static bool is_hopeless(const psc_weighing *weighing, const psc_weighed *w) {
  return !(nats_behind(weighing, w) < BUDGET.hopeless);
}

static size_t particles_for(const psc_weighing *weighing, const psc_weighed *w) {
  if (w->full.count == 0 || (is_hopeless(weighing, w) && w->candidate.setting != PSC_UNBOUNDED))
    return 0;
  const double most =
      fmax((double)w->full.dimension, fmax(w->effort, 0.5) * (double)BUDGET.particles);
  return psc_max(BUDGET.least_particles, (size_t)(most * share_of_effort(weighing, w)));
}

/* A candidate is run again if it has turned out to deserve far more than it got. */
static bool is_due(const psc_weighing *weighing, const psc_weighed *w) {
  return particles_for(weighing, w) > 0 && share_of_effort(weighing, w) > 3 * w->share;
}

/* A hopeless candidate needs only the draws for its row of the table: fewer where they are dear. */
static psc_smc_settings settings_for(const psc_weighing *weighing, const psc_weighed *w) {
  psc_smc_settings settings = psc_smc_defaults(particles_for(weighing, w));
  settings.most_leapfrogs = scaled(settings.most_leapfrogs, w->share, 1);
  settings.most_settling = scaled(settings.most_settling, w->share, settings.least_settling / 2);
  settings.most_gradients = scaled(settings.most_gradients, w->effort * w->share, 1);
  settings.refines = w->share > BUDGET.rough;
  if (!is_hopeless(weighing, w)) return settings;
  settings.most_stages = scaled(settings.most_stages, w->effort / 2, 2);
  settings.most_settling = scaled(settings.most_settling, w->effort, 1);
  settings.kept_sweeps = scaled(settings.kept_sweeps, w->effort, 2);
  return settings;
}

static psc_status prepare_draws(psc_scope *scope, const psc_weighing *weighing, psc_weighed *w) {
  if (w->share == 0) {
    PSC_TRY(psc_mixture_new(scope, w->full.dimension, &w->proposal));
    PSC_NEW(scope, w->places, w->full.dimension);
  }
  w->share = share_of_effort(weighing, w);
  return psc_smc_new(scope, psc_posterior_target(w->full.posterior), settings_for(weighing, w),
                     &w->smc);
}

/* Simpler candidates come first, since richer ones borrow from them. */
static psc_status draw_round(psc_scope *scope, psc_weighing *weighing) {
  for (size_t steps = 0; steps <= MOST_STEPS; steps++) {
    batch due = {.weighing = weighing, .work = draw};
    for (psc_weighed *w = weighing->each; w < weighing->each + weighing->count; w++) {
      if (steps_from_simplest(weighing, w) != steps || !is_due(weighing, w)) continue;
      PSC_TRY(prepare_draws(scope, weighing, w));
      due.due[due.count++] = w;
    }
    PSC_TRY(run_batch(scope, &due));
  }
  return PSC_OK;
}

/* Of the candidates that `deserve` it, or all if that is NULL. Simpler ones come first. */
static psc_status search_round(psc_scope *scope, psc_weighing *weighing,
                               bool (*deserve)(const psc_weighing *, const psc_weighed *),
                               void (*search)(const psc_weighing *, psc_weighed *)) {
  for (size_t steps = 0; steps <= MOST_STEPS; steps++) {
    batch due = {.weighing = weighing, .work = search};
    for (psc_weighed *w = weighing->each; w < weighing->each + weighing->count; w++)
      if (steps_from_simplest(weighing, w) == steps && (!deserve || deserve(weighing, w)))
        due.due[due.count++] = w;
    PSC_TRY(run_batch(scope, &due));
  }
  return PSC_OK;
}

psc_status psc_weigh(psc_scope *scope, psc_weighing *weighing) {
  PSC_TRY(search_round(scope, weighing, NULL, find_modes));
  if (weighing->quick) return PSC_OK;
  PSC_TRY(search_round(scope, weighing, deserves_more_modes, find_more_modes));
  for (size_t round = 0; round < MOST_ROUNDS; round++) PSC_TRY(draw_round(scope, weighing));
  return PSC_OK;
}
