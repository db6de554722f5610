#include "uniform_ranks.h"

#include "layered_site.h"

#include <permscope/model/timing.h>
#include <permscope/sampler/pool.h>
#include <permscope/uniform/pool.h>

#include <math.h>

enum { TIMES = 8, WARMUP = 10, THIN = 4 };
static const double SIGMA = 0.01;

const uniform_scenario UNIFORM_SCENARIOS[] = {
    {"boundaries", 1, .boundaries = true},
    {"kinds-and-rings", 1, .any_kind = true},
    {"layers", 3, .layers = true, .pumped_well_read = true},
    {"offsets", 2, .pumped_well_read = true, .correlated = true}};
const size_t UNIFORM_SCENARIO_COUNT = PSC_COUNT(UNIFORM_SCENARIOS);

psc_problem *uniform_problem(psc_scope *scope, const uniform_scenario *s) {
  const layered_site site = {.layers = 1,
                             .bounds = {0, 20},
                             .ground.layers = {{.horizontal = 1e-4}},
                             .well_count = 3,
                             .wells = {{.top = 10, .bottom = 20, .radius = 0.1, .casing = 0.1},
                                       piezometer(8, 0, 2, 4),
                                       piezometer(-10, 30, 14, 16)},
                             .rate = 0.005,
                             .stop = s->correlated ? 5000 : 0,
                             .tolerance = 1e-3};
  const size_t times = s->correlated ? 2 * TIMES : TIMES;
  double *time = times_between(scope, times, 30, s->correlated ? 4e4 : 1e5);
  psc_problem *problem = layered_problem(scope, &site, s->pumped_well_read ? 0 : 1, times, time);
  static const char *names[] = {"pumped", "near", "far"};
  problem->well_names = problem->test_names = names;
  if (!s->layers) problem->stack = (psc_stack){0};
  problem->aquifer = s->any_kind ? PSC_ANY_AQUIFER : PSC_CONFINED;
  problem->unmapped = s->boundaries ? PSC_ANY_BOUNDARY : PSC_NO_BOUNDARY;
  problem->errors = s->correlated ? PSC_CORRELATED : PSC_INDEPENDENT;

  psc_readings *readings = &problem->readings;
  readings->sigma = doubles(scope, readings->count);
  readings->infer_sigma = s->correlated;
  for (size_t r = 0; r < readings->count; r++) {
    readings->sigma[r] = SIGMA;
    readings->use[r] = 1;
  }
  psc_scalar_prior *priors = problem->scalar_priors;
  MUST(scope, psc_state_wells(scope, 0, problem));
  MUST(scope, psc_scalar_prior_new(scope, 1, log(2e-3), 0.7, &priors[PSC_MEAN_LOG_KAPPA]));
  MUST(scope, psc_scalar_prior_new(scope, 1, log(3e-4), 1, &priors[PSC_LOG_STORAGE]));
  return problem;
}

psc_posterior *candidate_posterior(psc_scope *scope, const psc_problem *problem,
                                   psc_candidate candidate) {
  psc_prior *prior = psc_alloc(scope, 1, sizeof *prior);
  psc_posterior *posterior;
  *prior = (psc_prior){.mesh = problem->mesh, .length = {1, 1}, .aquifer = candidate.kind};
  MUST(scope, psc_prior_adopt(scope, problem, prior));
  MUST(scope, psc_candidate_state(scope, problem, candidate, prior->scalar_priors));
  MUST(scope, psc_posterior_new(scope, make_experiment(scope, problem), prior,
                                (psc_model_spec){.gradient = true}, &posterior));
  return posterior;
}

static void evaluate(psc_scope *scope, psc_posterior *posterior, const double *latent) {
  if (!psc_posterior_evaluate(posterior, latent, NULL))
    MUST(scope, PSC_FAIL(scope, "a state cannot be solved"));
}

/* The errors' priors follow the size of the readings, so a first pass without errors sets those.
 * The offsets' and the errors' latent values come last, and leave the others in place. */
const psc_parameters *simulate_candidate(psc_scope *scope, psc_problem *problem,
                                         psc_candidate candidate, psc_random *random) {
  enum { MOST_LATENT = 64 };
  double latent[MOST_LATENT];
  psc_normals(random, MOST_LATENT, latent);
  psc_problem exact = *problem;
  exact.errors = PSC_INDEPENDENT;
  psc_posterior *truth = candidate_posterior(scope, &exact, candidate);
  evaluate(scope, truth, latent);
  problem->readings.observed = truth->predicted;
  MUST(scope, psc_state_errors(scope, problem));
  MUST(scope, psc_state_offsets(scope, problem));

  double *observed = doubles(scope, problem->readings.count);
  truth = candidate_posterior(scope, problem, candidate);
  evaluate(scope, truth, latent);
  psc_replicate(&truth->likelihood, random, observed, doubles(scope, problem->readings.count));
  problem->readings.observed = observed;
  MUST(scope, psc_state_errors(scope, problem));
  return &truth->parameters.at;
}

/* An entry of an unknown that some candidate infers. */
typedef struct {
  psc_unknown unknown;
  size_t entry;
} quantity;

static size_t list_quantities(psc_scope *scope, const psc_problem *problem, const double *odds,
                              quantity *quantities) {
  const psc_prior *priors[PSC_CANDIDATES] = {0};
  for (size_t c = 0; c < PSC_CANDIDATES; c++)
    if (odds[c] > 0) priors[c] = candidate_posterior(scope, problem, psc_candidate_of(c))->prior;

  size_t count = 0;
  for (psc_unknown u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; k < problem->point_count; k++) {
      bool inferred = false;
      for (size_t c = 0; c < PSC_CANDIDATES; c++)
        inferred |= priors[c] && k < priors[c]->scalar_priors[u].count &&
                    priors[c]->scalar_priors[u].sd[k] > 0;
      if (inferred) quantities[count++] = (quantity){u, k};
    }
  return count;
}

/* Absent values tie, so each gets a random part. */
static double value_of(const psc_parameters *at, quantity q, psc_random *random) {
  if (!psc_has_value(q.unknown, at->values[q.unknown]))
    return psc_unknown_table[q.unknown].absent + psc_uniform(random);
  const double value = at->values[q.unknown][q.entry];
  return q.unknown == PSC_BOUNDARY_DIRECTION ? remainder(value, 2 * M_PI) : value;
}

static void start_pool(psc_scope *scope, const psc_problem *problem, uint64_t seed,
                       psc_sampler *sampler, psc_pooled *pooled) {
  psc_analysis *analysis = psc_alloc(scope, 1, sizeof *analysis);
  MUST(scope, psc_analyse(scope, problem,
                          (psc_analysis_spec){.kind = problem->aquifer, .seed = seed}, analysis));
  psc_prior prior = {.mesh = problem->mesh};
  uint64_t settings;
  MUST(scope, psc_analysis_inform(scope, analysis, false, &prior));
  MUST(scope, psc_analysis_pool(scope, analysis, make_experiment(scope, problem), &prior,
                                (psc_schedule){.seed = seed}, sampler, pooled, &settings));
  MUST(scope, sampler->ops->start(scope, sampler));
}

static void rank_truth(psc_scope *scope, const uniform_scenario *s, uint64_t seed,
                       rank_table *table) {
  psc_random random = psc_random_at(seed, 1, PSC_STREAM_FIELD, 0);
  psc_problem *problem = uniform_problem(scope, s);
  double odds[PSC_CANDIDATES] = {0}, truths[MOST_RANKED];
  for (size_t c = 0; c < PSC_CANDIDATES; c++)
    if (psc_candidate_is_allowed(problem, psc_candidate_of(c)))
      odds[c] = psc_candidate_odds(psc_candidate_of(c));
  const psc_parameters *truth = simulate_candidate(
      scope, problem, psc_candidate_of(psc_choose(&random, PSC_CANDIDATES, odds)), &random);

  quantity quantities[MOST_RANKED];
  size_t ranks[MOST_RANKED] = {0};
  const size_t count = table->quantities = list_quantities(scope, problem, odds, quantities);
  for (size_t q = 0; q < count; q++) truths[q] = value_of(truth, quantities[q], &random);

  psc_sampler sampler;
  psc_pooled pooled;
  start_pool(scope, problem, seed, &sampler, &pooled);
  for (size_t index = 0; index < WARMUP + RANKED_DRAWS * THIN; index++) {
    sampler.ops->step(&sampler, index);
    if (index < WARMUP || (index - WARMUP) % THIN != 0) continue;
    const psc_parameters *drawn =
        psc_posterior_parameters(pooled.posteriors[psc_pool_current(&sampler)], sampler.position);
    for (size_t q = 0; q < count; q++)
      ranks[q] += value_of(drawn, quantities[q], &random) < truths[q];
  }

  for (size_t q = 0; q < count; q++) {
    table->names[q] = psc_unknown_table[quantities[q].unknown].name;
    table->counts[q][ranks[q]]++;
  }
}

rank_table rank_uniform_truths(psc_scope *parent, const uniform_scenario *s, size_t truths) {
  rank_table table = {0};
  for (uint64_t seed = 0; seed < truths; seed++) {
    psc_scope *scope = psc_scope_child(parent);
    rank_truth(scope, s, seed, &table);
    psc_scope_free(scope);
  }
  return table;
}
