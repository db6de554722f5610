#include <permscope/sampler/smc.h>

#include <math.h>

enum { HALVINGS = 30, BRIDGE_ITERATIONS = 50 };
/* Fresh draws cost little beside a trajectory, and the evidence comes from them. */
enum { FRESH_DRAWS = 4 };
/* How far one move's acceptance shifts the logarithm of a step or a scale. */
static const double GAIN = 0.1;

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
                            .sweeps = 2,
                            .settling_sweeps = 8,
                            .kept_sweeps = 4,
                            .most_leapfrogs = PSC_MOST_MIXTURE_LEAPFROGS,
                            .components = 1,
                            .most_stages = 20,
                            .effective_share = 0.5,
                            .pcn_acceptance = 0.35,
                            .hmc_acceptance = 0.7};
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
  PSC_NEW(scope, s->at_draws.values, FRESH_DRAWS * settings.kept_sweeps * count);
  PSC_NEW(scope, s->at_proposals.values, FRESH_DRAWS * settings.kept_sweeps * count);
  *smc = s;
  PSC_TRY(psc_mixture_hmc_new(scope, target, settings.most_leapfrogs, &s->hmc));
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

  if (s->keeping) {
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
      move_particle(s, p, true);
      tune(&s->proposal->scale, move_particle(s, p, false) ? 1 : 0, settings->pcn_acceptance);
    }
    remember(s, sweep);
  }
  psc_mixture_fit(s->proposal, s->history, settings->sweeps * settings->particles,
                  (double)settings->particles);
}

static void sweep_posterior(psc_smc *s) {
  for (size_t p = 0; p < s->settings.particles; p++) {
    for (size_t k = 0; k < (s->keeping ? FRESH_DRAWS : 1); k++) move_particle(s, p, true);
    const psc_mixture_transition transition = psc_mixture_hmc_move(
        &s->hmc, s->proposal, s->random, s->points + p * s->target.dimension, &s->at[p].log_target);
    if (!s->keeping) tune(&s->proposal->step, transition.chance, s->settings.hmc_acceptance);
  }
}

/* The last sweep is not fitted, or the particles would lie closer to the proposal than the
 * posterior does. */
static void settle(psc_smc *s) {
  const psc_smc_settings *settings = &s->settings;
  for (size_t sweep = 1; sweep < settings->settling_sweeps; sweep++) {
    sweep_posterior(s);
    remember(s, (sweep - 1) % settings->kept_sweeps);
    const size_t count = psc_min(sweep, settings->kept_sweeps) * settings->particles;
    psc_mixture_fit(s->proposal, s->history, count, (double)(count + settings->particles) / 2);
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
