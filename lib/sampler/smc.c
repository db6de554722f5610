#include <permscope/sampler/mixture_fit.h>
#include <permscope/sampler/smc.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { HALVINGS = 30, BRIDGE_ITERATIONS = 50 };
/* Fresh draws cost little beside a trajectory, and the evidence comes from them. */
enum { FRESH_DRAWS = 4 };
/* How far one move's acceptance shifts the logarithm of a step or a scale. */
static const double GAIN = 0.1;

/* What a sweep's particle is worth to a fit: it may not have moved, or not far. */
static const double DISTINCT = 0.7;

/* An entry whose variance grows by this factor is still spreading. */
static const double SPREADING = 1.4;

/* At a particle. */
typedef struct {
  double log_start, log_target;
} densities;

/* The logarithms of the target over the proposal. */
typedef struct {
  size_t count;
  double *values;
} log_ratios;

struct psc_smc {
  psc_target target;
  psc_smc_settings settings;
  psc_mixture start;
  psc_mixture_hmc hmc;
  psc_mixture_fit *fit;
  double *points, *history, *weights, *trial;
  double *acceptances; /* of fresh draws, by sweep of settling */
  densities *at, *before;
  log_ratios at_draws, at_proposals;
  /* In a run: */
  psc_mixture *proposal;
  psc_random *random;
  double inverse_temperature;
  size_t gradients;
  bool keeping;
};

psc_smc_settings psc_smc_defaults(size_t particles) {
  return (psc_smc_settings){.particles = particles,
                            .sweeps = 2,
                            .least_settling = 8,
                            .usual_settling = 14,
                            .most_settling = 40,
                            .most_gradients = 40000,
                            .good_acceptance = 0.4,
                            .kept_sweeps = 6,
                            .most_leapfrogs = PSC_MOST_MIXTURE_LEAPFROGS,
                            .refines = true,
                            .most_stages = 20,
                            .effective_share = 0.5,
                            .pcn_acceptance = 0.35,
                            .hmc_acceptance = 0.75};
}

psc_status psc_smc_new(psc_scope *scope, psc_target target, psc_smc_settings settings,
                       psc_smc **smc) {
  const size_t count = settings.particles, n = target.dimension;
  const size_t remembered =
      count * psc_max(settings.most_settling, psc_max(settings.sweeps, settings.kept_sweeps));
  psc_smc *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_smc){.target = target, .settings = settings};
  PSC_NEW(scope, s->points, count * n);
  PSC_NEW(scope, s->history, remembered * n);
  PSC_NEW(scope, s->weights, count);
  PSC_NEW(scope, s->acceptances, settings.most_settling);
  PSC_NEW(scope, s->trial, n);
  PSC_NEW(scope, s->at, count);
  PSC_NEW(scope, s->before, count);
  PSC_NEW(scope, s->at_draws.values, FRESH_DRAWS * settings.kept_sweeps * count);
  PSC_NEW(scope, s->at_proposals.values, FRESH_DRAWS * settings.kept_sweeps * count);
  *smc = s;
  PSC_TRY(psc_mixture_hmc_new(scope, target, settings.most_leapfrogs, &s->hmc));
  s->hmc.refines = settings.refines;
  PSC_TRY(psc_mixture_fit_new(scope, n, remembered, &s->fit));
  return psc_mixture_new(scope, n, &s->start);
}

static densities densities_at(const psc_smc *s, const double *point) {
  return (densities){psc_mixture_log_density(&s->start, point),
                     psc_target_log_density(&s->target, point)};
}

/* Sets the weights of a rise in the inverse temperature, and returns their effective number. */
static double reweigh(const psc_smc *s, double rise) {
  const size_t count = s->settings.particles;
  double highest = -INFINITY;
  for (size_t p = 0; p < count; p++)
    highest = fmax(highest, s->at[p].log_target - s->at[p].log_start);
  for (size_t p = 0; p < count; p++)
    s->weights[p] = exp(rise * (s->at[p].log_target - s->at[p].log_start - highest));
  psc_scale(count, 1 / psc_sum(count, s->weights), s->weights);
  return 1 / psc_dot(count, s->weights, s->weights);
}

static double count_solved(const psc_smc *s) {
  double solved = 0;
  for (size_t p = 0; p < s->settings.particles; p++)
    solved += isfinite(s->at[p].log_target) ? 1 : 0;
  return solved;
}

static double choose_rise(const psc_smc *s) {
  const double wanted = s->settings.effective_share * count_solved(s);
  double low = 0, high = 1 - s->inverse_temperature;
  if (reweigh(s, high) >= wanted) return high;
  for (size_t halving = 0; halving < HALVINGS; halving++) {
    const double middle = (low + high) / 2;
    *(reweigh(s, middle) >= wanted ? &low : &high) = middle;
  }
  return high;
}

/* Kitagawa's (1996) systematic resampling. */
static void resample(psc_smc *s) {
  const size_t n = s->target.dimension, count = s->settings.particles;
  psc_copy(count * n, s->points, s->history);
  for (size_t p = 0; p < count; p++) s->before[p] = s->at[p];

  const double first = psc_uniform(s->random);
  double reached = s->weights[0];
  size_t from = 0;
  for (size_t p = 0; p < count; p++) {
    while (reached < ((double)p + first) / (double)count && from + 1 < count)
      reached += s->weights[++from];
    psc_copy(n, s->history + from * n, s->points + p * n);
    s->at[p] = s->before[from];
  }
}

static double tempered(const psc_smc *s, densities at) {
  return at.log_start + s->inverse_temperature * (at.log_target - at.log_start);
}

static bool move_particle(psc_smc *s, size_t particle, psc_mixture_move move) {
  double *point = s->points + particle * s->target.dimension;
  if (!psc_mixture_propose(s->proposal, move, s->random, point, s->trial)) return false;

  const densities next = densities_at(s, s->trial);
  const double here = tempered(s, s->at[particle]) - psc_mixture_log_density(s->proposal, point),
               there = tempered(s, next) - psc_mixture_log_density(s->proposal, s->trial);
  const bool accepted = log(psc_uniform(s->random)) < there - here;
  if (accepted) {
    psc_copy(s->target.dimension, s->trial, point);
    s->at[particle] = next;
  }

  if (s->keeping && move == PSC_FRESH_DRAW) {
    s->at_draws.values[s->at_draws.count++] = here;
    s->at_proposals.values[s->at_proposals.count++] = there;
  }
  return accepted;
}

static void remember(const psc_smc *s, size_t place) {
  const size_t size = s->settings.particles * s->target.dimension;
  psc_copy(size, s->points, s->history + place * size);
}

static void tune(double *size, double acceptance, double aim) {
  *size = fmin(*size * exp(GAIN * (acceptance - aim)), 1);
}

static void move_tempered(psc_smc *s) {
  const psc_smc_settings *settings = &s->settings;
  for (size_t sweep = 0; sweep < settings->sweeps; sweep++) {
    for (size_t p = 0; p < settings->particles; p++) {
      move_particle(s, p, PSC_FRESH_DRAW);
      tune(&s->proposal->scale, move_particle(s, p, PSC_LOCAL_MOVE) ? 1 : 0,
           settings->pcn_acceptance);
    }
    remember(s, sweep);
  }
  psc_mixture_fit_step(s->fit, s->proposal, s->history, settings->sweeps * settings->particles,
                       (double)settings->particles, false);
}

/* Returns the share of fresh draws that were accepted. */
static double sweep_posterior(psc_smc *s) {
  const size_t offers = s->keeping ? FRESH_DRAWS : 1;
  size_t accepted = 0;
  for (size_t p = 0; p < s->settings.particles; p++) {
    move_particle(s, p, PSC_MODE_JUMP);
    const psc_mixture_transition transition = psc_mixture_hmc_move(
        &s->hmc, s->proposal, s->random, s->points + p * s->target.dimension, &s->at[p].log_target);
    s->gradients += transition.gradients;
    if (!s->keeping)
      tune(&s->proposal->steps[transition.component], transition.chance,
           s->settings.hmc_acceptance);
    for (size_t k = 0; k < offers; k++) accepted += move_particle(s, p, PSC_FRESH_DRAW);
  }
  return (double)accepted / (double)(offers * s->settings.particles);
}

static double variance_over(const psc_smc *s, size_t entry, size_t first_sweep, size_t end_sweep) {
  const size_t n = s->target.dimension, particles = s->settings.particles;
  return gsl_stats_variance(s->history + first_sweep * particles * n + entry, n,
                            (end_sweep - first_sweep) * particles);
}

/* Little is left to learn where a borrowed component holds most of the particles. */
static bool is_settled(const psc_smc *s, size_t sweeps) {
  const psc_smc_settings *settings = &s->settings;
  const size_t half = sweeps / 2;
  if (2 * sweeps < settings->least_settling) return false;
  if (psc_sum(s->proposal->borrowed, s->proposal->weights) > 0.5) return true;
  if (sweeps < settings->least_settling) return false;
  for (size_t i = 0; i < s->target.dimension; i++)
    if (variance_over(s, i, half, sweeps) > SPREADING * variance_over(s, i, 0, half)) return false;
  return sweeps >= settings->usual_settling ||
         gsl_stats_mean(s->acceptances + half, 1, sweeps - half) > settings->good_acceptance;
}

/* Tempering leaves the particles on the straight part of a ridge. Each fit lets the next sweep
 * spread them further, and takes the later half of the sweeps so far. The last sweep is not fitted,
 * or the particles would lie closer to the proposal than the posterior does. */
static void settle(psc_smc *s) {
  const size_t particles = s->settings.particles, size = particles * s->target.dimension;
  size_t sweeps = 0;
  while (sweeps < s->settings.most_settling && s->gradients < s->settings.most_gradients &&
         !is_settled(s, sweeps)) {
    s->acceptances[sweeps] = sweep_posterior(s);
    remember(s, sweeps++);
    const size_t count = (sweeps - sweeps / 2) * particles;
    psc_mixture_fit_step(s->fit, s->proposal, s->history + sweeps / 2 * size, count,
                         DISTINCT * (double)count, true);
  }
  sweep_posterior(s);
}

/* Meng and Wong's (1996) bridge between the posterior's draws and the proposal's. It has far less
 * scatter than the product of the stages' weights. The two sets count alike. */
static double bridge_evidence(const log_ratios *draws, const log_ratios *proposals) {
  double log_evidence = psc_sum(draws->count, draws->values) / (double)draws->count;
  for (size_t iteration = 0; iteration < BRIDGE_ITERATIONS; iteration++) {
    double above = 0, below = 0;
    for (size_t k = 0; k < proposals->count; k++)
      above += 1 / (1 + exp(log_evidence - proposals->values[k]));
    for (size_t k = 0; k < draws->count; k++)
      below += 1 / (1 + exp(draws->values[k] - log_evidence));

    const double change = log(above / (double)proposals->count * (double)draws->count / below);
    if (!isfinite(change) || fabs(change) < 1e-4) break;
    log_evidence += change;
  }
  return log_evidence;
}

psc_smc_result psc_smc_run(psc_smc *s, psc_mixture *mixture, psc_random *random) {
  const psc_smc_settings *settings = &s->settings;
  const size_t n = s->target.dimension;
  psc_mixture_copy(mixture, &s->start);
  s->proposal = mixture;
  s->random = random;
  s->inverse_temperature = 0;
  s->keeping = false;
  s->gradients = 0;
  s->at_draws.count = s->at_proposals.count = 0;
  for (size_t p = 0; p < settings->particles; p++) {
    psc_mixture_propose(&s->start, PSC_FRESH_DRAW, random, NULL, s->points + p * n);
    s->at[p] = densities_at(s, s->points + p * n);
  }
  if (count_solved(s) == 0) return (psc_smc_result){.log_evidence = -INFINITY};

  for (size_t stage = 1; s->inverse_temperature < 1; stage++) {
    const double left = 1 - s->inverse_temperature;
    const double rise = stage == settings->most_stages ? left : choose_rise(s);
    reweigh(s, rise);
    s->inverse_temperature = rise == left ? 1 : s->inverse_temperature + rise;
    resample(s);
    move_tempered(s);
  }
  settle(s);

  s->keeping = true;
  for (size_t sweep = 0; sweep < settings->kept_sweeps; sweep++) {
    sweep_posterior(s);
    remember(s, sweep);
  }
  return (psc_smc_result){bridge_evidence(&s->at_draws, &s->at_proposals),
                          settings->kept_sweeps * settings->particles, s->history};
}
