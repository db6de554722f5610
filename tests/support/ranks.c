#include "ranks.h"

#include <permscope/guide.h>

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 6, INNER_CELL = 14, LAST_CELL = SIDE * SIDE - 1, WARMUP = 100, THIN = 7, BINS = 5 };
static const double SIGMA = 0.04, BOREHOLE_SIGMA = 0.2, FACIES_WIDTH = 0.15;
/* The default prior of a white error spans four decades, and its stiff end would take all the time.
 */
static const double WHITE_LOG_SD = 0.7;

#define INFERRED                                                                                   \
  { .inferred = true }
#define SMOOTH                                                                                     \
  { .variance = {0.3}, .length = {0.5, 0.5}, .cut = 0.01 }
#define MATERN .kernel = PSC_MATERN, .variance = INFERRED, .length_inferred = true, .cut = 0.1

const scenario SCENARIOS[] = {
    {"gaussian", .recipe = SMOOTH},
    {"tv", .recipe = SMOOTH, .tv = 2},
    {"blocks", .recipe = {.kernel = PSC_WHITE, .variance = {0.3}, .blocks = {3, 3}}},
    {"matern", .recipe = {MATERN}},
    {"boreholes", .recipe = {MATERN}, .boreholes = true},
    {"storage", .recipe = {MATERN, .storage_variance = INFERRED}, .pumping = true},
    {"facies", .recipe = {.variance = {1}, .length = {0.5, 0.5}, .cut = 0.01}, .facies = true},
    {"textured-facies",
     .recipe = {.variance = {1}, .length_inferred = true, .texture = INFERRED, .cut = 0.03},
     .facies = true},
    {"inferred-sigma", .recipe = SMOOTH, .inferred_sigma = true},
    {"correlated", .recipe = SMOOTH, .pumping = true, .errors = PSC_CORRELATED}};
const size_t SCENARIO_COUNT = PSC_COUNT(SCENARIOS);

const scenario *scenario_named(const char *name) {
  for (size_t k = 0; k < SCENARIO_COUNT; k++)
    if (strcmp(SCENARIOS[k].name, name) == 0) return &SCENARIOS[k];
  return NULL;
}

static psc_problem *pose_problem(psc_scope *scope, const scenario *s) {
  const psc_mesh mesh = make_mesh(scope, SIDE, SIDE, 0, 0, 0);
  psc_problem *problem =
      s->pumping ? make_pumping(scope, mesh, 5, 0.03, 0.6) : make_problem(scope, mesh, 4, 1, 0, 0);
  if (s->pumping) {
    problem->tolerance = 1e-2;
  } else {
    problem->steady = true;
    problem->recharge = 1;
    problem->sides[PSC_LEFT].kind = PSC_HEAD;
  }

  psc_readings *readings = &problem->readings;
  readings->sigma = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) readings->sigma[r] = SIGMA;
  readings->infer_sigma = s->inferred_sigma || s->errors == PSC_CORRELATED;
  problem->errors = s->errors;
  MUST(scope, psc_state_errors(scope, problem));
  if (s->errors == PSC_CORRELATED) *problem->scalar_priors[PSC_LOG_WHITE_ERROR].sd = WHITE_LOG_SD;
  return problem;
}

static void pose_prior(psc_scope *scope, const scenario *s, const psc_problem *problem,
                       psc_prior *prior) {
  static double means[] = {0, 1}, sds[] = {0.3, 0.5}, thresholds[] = {0.5};
  *prior = (psc_prior){.mesh = problem->mesh, .tv = s->tv};
  if (s->facies) {
    prior->facies = 2;
    prior->facies_mean = means;
    prior->facies_sd = sds;
    prior->thresholds = thresholds;
    prior->width = FACIES_WIDTH;
  }

  state_scalar(scope, prior, PSC_MEAN_LOG_KAPPA, 0, s->facies ? 0 : 0.3);
  if (s->pumping) state_scalar(scope, prior, PSC_LOG_STORAGE, 0, 0.3);
  MUST(scope, psc_recipe_follow(scope, s->recipe, prior));
  MUST(scope, psc_prior_adopt(scope, problem, prior));
}

/* The prior of an inferred sigma's factor falls as its square, from next to nothing on. So the
 * truth is drawn from one stretch of it, and only draws on that stretch are ranked. */
static const double LEAST_FACTOR = 0.25, MOST_FACTOR = 4;

static double draw_factor(psc_random *random) {
  return 1 / (1 / MOST_FACTOR + psc_uniform(random) * (1 / LEAST_FACTOR - 1 / MOST_FACTOR));
}

static void drill(psc_scope *scope, const double *log_kappa, psc_random *random, psc_prior *prior) {
  static size_t cells[] = {INNER_CELL + 1, LAST_CELL};
  static double sigmas[] = {BOREHOLE_SIGMA, BOREHOLE_SIGMA};
  prior->known = (psc_known){PSC_COUNT(cells), cells, doubles(scope, PSC_COUNT(cells)), sigmas};
  for (size_t k = 0; k < PSC_COUNT(cells); k++)
    prior->known.value[k] = log_kappa[cells[k]] + BOREHOLE_SIGMA * psc_normal(random);
}

typedef struct {
  const scenario *scenario;
  psc_prior prior;
  psc_posterior *posterior;
  double *truth, factor;
  psc_random random;
} trial;

/* Without readings the potential is the TV term, which a draw of the Gaussian part must survive. */
static void draw_truth(psc_scope *scope, psc_problem *problem, trial *t) {
  psc_readings *readings = &problem->readings;
  psc_posterior *blind;
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), &t->prior,
                                (psc_model_spec){.kind = PSC_FINE}, &blind));
  t->truth = doubles(scope, psc_prior_dimension(&t->prior));
  do {
    psc_normals(&t->random, psc_prior_dimension(&t->prior), t->truth);
  } while (!psc_posterior_evaluate(blind, t->truth, NULL) ||
           log(psc_uniform(&t->random)) > -blind->potential);

  double *observed = doubles(scope, readings->count);
  psc_replicate(&blind->likelihood, &t->random, observed, doubles(scope, readings->count));
  t->factor = t->scenario->inferred_sigma ? draw_factor(&t->random) : 1;
  for (size_t r = 0; r < readings->count; r++) {
    observed[r] += (t->factor - 1) * (observed[r] - blind->predicted[r]);
    if (t->scenario->understated > 0) readings->sigma[r] /= t->scenario->understated;
  }
  readings->observed = observed;
  if (t->scenario->boreholes) drill(scope, blind->parameters.at.log_kappa, &t->random, &t->prior);
}

typedef struct {
  size_t count;
  const char *names[MOST_RANKED];
  double values[MOST_RANKED];
} reading;

static void note(reading *read, const char *name, double value) {
  if (read->count == MOST_RANKED) abort();
  read->names[read->count] = name;
  read->values[read->count++] = value;
}

/* At the posterior's last evaluation. The misfit shows faults that no parameter does. */
static reading read_quantities(const trial *t, double factor) {
  const psc_prior_map *map = &t->posterior->parameters;
  reading read = {0};
  note(&read, "misfit", t->posterior->misfit);
  note(&read, "log_kappa", map->at.log_kappa[INNER_CELL]);
  note(&read, "log_kappa", map->at.log_kappa[LAST_CELL]);
  if (map->at.storage_field) note(&read, "storage field", map->at.storage_field[INNER_CELL]);
  if (t->scenario->inferred_sigma) note(&read, "sigma", factor);
  if (t->prior.facies > 0) note(&read, "level", map->level[INNER_CELL]);
  for (size_t k = 0; k < t->prior.facies; k++) note(&read, "facies_value", map->values[k]);

  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; k < t->prior.scalar_priors[u].count; k++)
      if (t->prior.scalar_priors[u].sd[k] > 0)
        note(&read, psc_unknown_table[u].name, map->at.values[u][k]);
  return read;
}

static void evaluate(psc_scope *scope, const trial *t, const double *latent) {
  if (!psc_posterior_evaluate(t->posterior, latent, NULL))
    MUST(scope, PSC_FAIL(scope, "a state cannot be solved"));
}

static void rank_among_draws(psc_scope *scope, trial *t, psc_sampler *sampler, rank_table *table) {
  double *unused = doubles(scope, t->posterior->experiment->problem->readings.count);
  size_t ranks[MOST_RANKED] = {0};
  evaluate(scope, t, t->truth);
  const reading truth = read_quantities(t, t->factor);

  MUST(scope, sampler->ops->start(scope, sampler));
  for (size_t index = 0, draws = 0; draws < RANKED_DRAWS; index++) {
    sampler->ops->step(sampler, index);
    if (index < WARMUP) MUST(scope, sampler->ops->adapt(scope, sampler, index));
    if (index < WARMUP || (index + 1 - WARMUP) % THIN != 0) continue;

    evaluate(scope, t, sampler->position);
    const double factor = psc_replicate(&t->posterior->likelihood, &t->random, unused, unused);
    if (t->scenario->inferred_sigma && (factor < LEAST_FACTOR || factor > MOST_FACTOR)) continue;
    const reading drawn = read_quantities(t, factor);
    for (size_t q = 0; q < truth.count; q++) ranks[q] += drawn.values[q] < truth.values[q];
    draws++;
  }

  table->quantities = truth.count;
  for (size_t q = 0; q < truth.count; q++) {
    table->names[q] = truth.names[q];
    table->counts[q][ranks[q]]++;
  }
}

static void rank_truth(psc_scope *scope, const scenario *s, uint64_t seed, rank_table *table) {
  trial t = {.scenario = s, .random = psc_random_at(seed, 1, PSC_STREAM_FIELD, 0)};
  psc_problem *problem = pose_problem(scope, s);
  pose_prior(scope, s, problem, &t.prior);
  draw_truth(scope, problem, &t);
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), &t.prior,
                                (psc_model_spec){.kind = PSC_FINE}, &t.posterior));

  psc_mode mode;
  psc_guide guide;
  psc_sampler sampler;
  MUST(scope, psc_mode_find(scope, t.posterior, seed, s->facies, &mode));
  MUST(scope, psc_mode_widen(scope, t.posterior, &mode));
  MUST(scope, psc_guide_new(scope, t.posterior, &mode, PSC_GUIDE_AUTO, &guide));
  psc_hmc_spec spec = psc_guide_spec(&guide, t.posterior);
  MUST(scope, psc_hmc_new(scope, spec, (psc_schedule){.seed = seed, .warmup = WARMUP}, &sampler));
  rank_among_draws(scope, &t, &sampler, table);
}

rank_table rank_truths(psc_scope *parent, const scenario *s, size_t truths) {
  rank_table table = {0};
  for (uint64_t seed = 0; seed < truths; seed++) {
    psc_scope *scope = psc_scope_child(parent);
    rank_truth(scope, s, seed, &table);
    psc_scope_free(scope);
  }
  return table;
}

rank_verdict judge_ranks(const rank_table *table) {
  rank_verdict verdict = {.p = INFINITY};
  for (size_t q = 0; q < table->quantities; q++) {
    const double *counts = table->counts[q];
    double bins[BINS] = {0}, truths = 0, chi = 0;
    for (size_t rank = 0; rank <= RANKED_DRAWS; rank++) {
      bins[rank * BINS / (RANKED_DRAWS + 1)] += counts[rank];
      truths += counts[rank];
    }
    for (size_t b = 0; b < BINS; b++) chi += pow(bins[b] - truths / BINS, 2) * BINS / truths;

    const double p = gsl_cdf_chisq_Q(chi, BINS - 1) * (double)table->quantities;
    if (p < verdict.p) verdict.worst = table->names[q];
    verdict.p = fmin(verdict.p, p);
    verdict.held += (1 - (counts[0] + counts[RANKED_DRAWS]) / truths) / (double)table->quantities;
  }
  verdict.p = fmin(verdict.p, 1);
  return verdict;
}
