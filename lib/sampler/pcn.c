/* Preconditioned Crank-Nicolson sampling (Cotter, Roberts, Stuart and White 2013). Proposals
 * preserve a Gaussian, the prior's or a metric's (Pinski, Simpson, Stuart and Weber 2015), so only
 * the target's departure from that Gaussian enters the acceptance. */
#include <permscope/sampler.h>

#include <math.h>

static const struct {
  double first_beta; /* of a chain that tunes it */
  double acceptance; /* what it is tuned for */
  double delay;      /* Robbins and Monro's (1951) gain for log beta is (step + delay) ^ -decay */
  double decay;      /* over a half, so that it settles */
} TUNING = {.first_beta = 0.1, .acceptance = 0.3, .delay = 10, .decay = 0.55};

typedef struct {
  double target, screen;
} by_stage;

typedef struct {
  psc_pcn_spec spec;
  double beta;
  by_stage potentials; /* at the position */
  double reference;    /* the standard normal's energy there, less the metric's */
  double *proposal, *offset;
} pcn;

static double reference_at(const pcn *chain, const double *latent) {
  const psc_metric *metric = chain->spec.metric;
  if (!metric) return 0;
  psc_copy(metric->dimension, latent, chain->offset);
  psc_axpy(metric->dimension, -1, metric->centre, chain->offset);
  return psc_dot(metric->dimension, latent, latent) / 2 -
         psc_metric_energy(metric, 1, chain->offset);
}

static psc_status start(psc_scope *scope, psc_sampler *sampler) {
  pcn *chain = sampler->state;
  const psc_pcn_spec *spec = &chain->spec;
  const psc_target stages[] = {spec->target, spec->screen ? *spec->screen : spec->target};
  double potentials[PSC_COUNT(stages)];
  PSC_TRY(
      psc_sampler_disperse(scope, sampler, spec->metric, 1, PSC_COUNT(stages), stages, potentials));

  chain->potentials = (by_stage){potentials[0], potentials[1]};
  chain->reference = reference_at(chain, sampler->position);
  return PSC_OK;
}

static void propose(const pcn *chain, const double *position, psc_random *random) {
  const psc_metric *metric = chain->spec.metric;
  const size_t dimension = chain->spec.target.dimension;
  const double kept = sqrt(1 - chain->beta * chain->beta);
  psc_normals(random, dimension, chain->proposal);
  if (metric) psc_metric_apply(metric, 1, -0.5, chain->proposal);
  psc_scale(dimension, chain->beta, chain->proposal);
  psc_axpy(dimension, kept, position, chain->proposal);
  if (metric) psc_axpy(dimension, 1 - kept, metric->centre, chain->proposal);
}

/* One Metropolis test of the proposal; `credit` is what the stage's own ratio is corrected by. */
static bool passes(const pcn *chain, const psc_target *stage, double before, double credit,
                   psc_random *random, double *after, psc_transition *transition) {
  transition->evaluations++;
  transition->failed = !stage->evaluate(stage->state, chain->proposal, after, NULL);
  return !transition->failed && log(psc_uniform(random)) < before - *after + credit;
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  pcn *chain = sampler->state;
  const psc_pcn_spec *spec = &chain->spec;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_STEP, index);
  psc_transition transition = {.step_size = chain->beta, .accepted = true};
  propose(chain, sampler->position, &random);
  const double reference = reference_at(chain, chain->proposal);

  by_stage proposed = {0};
  double credit = chain->reference - reference;
  if (spec->screen) {
    transition.accepted = passes(chain, spec->screen, chain->potentials.screen, credit, &random,
                                 &proposed.screen, &transition);
    /* Christen and Fox (2005): the second stage takes back what the first decided on. */
    credit = proposed.screen - chain->potentials.screen;
  }
  transition.accepted =
      transition.accepted && passes(chain, &spec->target, chain->potentials.target, credit, &random,
                                    &proposed.target, &transition);

  if (transition.accepted) {
    psc_copy(spec->target.dimension, chain->proposal, sampler->position);
    chain->potentials = proposed;
    chain->reference = reference;
  }

  if (spec->beta == 0 && index < sampler->schedule.warmup) {
    const double gain = pow((double)index + TUNING.delay, -TUNING.decay);
    chain->beta = fmin(1, chain->beta * exp(gain * (transition.accepted - TUNING.acceptance)));
  }
  return transition;
}

static const psc_sampler_ops PCN = {.start = start, .step = step};

psc_status psc_pcn_new(psc_scope *scope, psc_pcn_spec spec, psc_schedule schedule,
                       psc_sampler *sampler) {
  const size_t dimension = spec.target.dimension;
  pcn *chain;
  PSC_NEW(scope, chain, 1);
  *chain = (pcn){.spec = spec, .beta = spec.beta > 0 ? spec.beta : TUNING.first_beta};
  *sampler = (psc_sampler){.ops = &PCN, .state = chain, .schedule = schedule};
  PSC_NEW(scope, sampler->position, dimension);
  PSC_NEW(scope, chain->proposal, dimension);
  PSC_NEW(scope, chain->offset, dimension);

  psc_sampler_keep(sampler, "position", sampler->position, dimension);
  psc_sampler_keep(sampler, "potentials", PSC_DOUBLES(chain->potentials));
  psc_sampler_keep(sampler, "reference", &chain->reference, 1);
  psc_sampler_keep(sampler, "beta", &chain->beta, 1);
  return PSC_OK;
}
