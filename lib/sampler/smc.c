#include <permscope/sampler/smc.h>

#include <math.h>

enum { HALVINGS = 30, BRIDGE_ITERATIONS = 50 };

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
  double *points, *history, *weights, *trial;
  densities *at, *before;
  log_ratios at_draws, at_proposals;
  /* In a run: */
  psc_mixture *proposal;
  psc_random *random;
  double inverse_temperature;
  bool keeping;
};

psc_smc_settings psc_smc_defaults(size_t particles) {
  return (psc_smc_settings){.particles = particles,
                            .sweeps = 4,
                            .settling_stages = 2,
                            .kept_sweeps = 10,
                            .components = 3,
                            .most_stages = 30,
                            .effective_share = 0.5,
                            .acceptance = 0.35};
}

psc_status psc_smc_new(psc_scope *scope, psc_target target, psc_smc_settings settings,
                       psc_smc **smc) {
  const size_t count = settings.particles, n = target.dimension;
  psc_smc *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_smc){.target = target, .settings = settings};
  PSC_NEW(scope, s->points, count * n);
  PSC_NEW(scope, s->history, psc_max(settings.sweeps, settings.kept_sweeps) * count * n);
  PSC_NEW(scope, s->weights, count);
  PSC_NEW(scope, s->trial, n);
  PSC_NEW(scope, s->at, count);
  PSC_NEW(scope, s->before, count);
  PSC_NEW(scope, s->at_draws.values, settings.kept_sweeps * count);
  PSC_NEW(scope, s->at_proposals.values, settings.kept_sweeps * count);
  *smc = s;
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

static bool move_particle(psc_smc *s, size_t particle, bool fresh) {
  double *point = s->points + particle * s->target.dimension;
  if (fresh)
    psc_mixture_draw(s->proposal, s->random, s->trial);
  else
    psc_mixture_move(s->proposal, s->random, point, s->trial);

  const densities next = densities_at(s, s->trial);
  const double here = tempered(s, s->at[particle]) - psc_mixture_log_density(s->proposal, point),
               there = tempered(s, next) - psc_mixture_log_density(s->proposal, s->trial);
  const bool accepted = log(psc_uniform(s->random)) < there - here;
  if (accepted) {
    psc_copy(s->target.dimension, s->trial, point);
    s->at[particle] = next;
  }

  if (s->keeping) s->at_draws.values[s->at_draws.count++] = accepted ? there : here;
  if (s->keeping && fresh) s->at_proposals.values[s->at_proposals.count++] = there;
  return accepted;
}

/* Leaves the particles of each sweep in the history. */
static void sweep(psc_smc *s, size_t sweeps) {
  const size_t count = s->settings.particles, size = count * s->target.dimension;
  for (size_t k = 0; k < sweeps; k++) {
    const bool fresh = k % 2 == 0;
    double accepted = 0;
    for (size_t p = 0; p < count; p++) accepted += move_particle(s, p, fresh) ? 1 : 0;
    psc_copy(size, s->points, s->history + k * size);
    if (fresh || s->keeping) continue;
    const double excess = accepted / (double)count - s->settings.acceptance;
    s->proposal->scale = fmin(s->proposal->scale * exp(2 * excess), 1);
  }
}

static void move_and_fit(psc_smc *s) {
  const psc_smc_settings *settings = &s->settings;
  sweep(s, settings->sweeps);
  psc_mixture_fit(s->proposal, s->history, settings->sweeps * settings->particles,
                  (double)settings->particles);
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
  while (mixture->count < settings->components) psc_mixture_split(mixture, random);
  s->proposal = mixture;
  s->random = random;
  s->inverse_temperature = 0;
  s->keeping = false;
  s->at_draws.count = s->at_proposals.count = 0;
  for (size_t p = 0; p < settings->particles; p++) {
    psc_mixture_draw(&s->start, random, s->points + p * n);
    s->at[p] = densities_at(s, s->points + p * n);
  }
  if (count_solved(s) == 0) return (psc_smc_result){.log_evidence = -INFINITY};

  for (size_t stage = 1; s->inverse_temperature < 1; stage++) {
    const double left = 1 - s->inverse_temperature;
    const double rise = stage == settings->most_stages ? left : choose_rise(s);
    reweigh(s, rise);
    s->inverse_temperature = rise == left ? 1 : s->inverse_temperature + rise;
    resample(s);
    move_and_fit(s);
  }
  for (size_t stage = 0; stage < settings->settling_stages; stage++) move_and_fit(s);

  /* Until they have moved, the particles lie closer to the proposal than the posterior does. */
  sweep(s, settings->sweeps);
  s->keeping = true;
  sweep(s, settings->kept_sweeps);
  return (psc_smc_result){bridge_evidence(&s->at_draws, &s->at_proposals),
                          settings->kept_sweeps * settings->particles, s->history};
}
