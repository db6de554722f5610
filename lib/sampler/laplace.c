/* Laplace's approximation (Tierney and Kadane 1986): independent draws of the Gaussian at the mode.
 */
#include <permscope/sampler.h>

enum { ATTEMPTS = 20 };

typedef struct {
  psc_target target;
  const psc_metric *metric;
  const bool *is_held;
  size_t held;
  double *normals; /* orthonormal rows: the whitened directions that would move a held value */
  double *overlaps, *proposal;
} laplace;

static void propose(const laplace *chain, psc_random *random) {
  const size_t dimension = chain->target.dimension;
  psc_normals(random, dimension, chain->proposal);
  psc_gemv(chain->held, dimension, chain->normals, chain->proposal, chain->overlaps);
  psc_add_rows(chain->held, dimension, -1, chain->normals, chain->overlaps, chain->proposal);

  psc_metric_apply(chain->metric, 1, -0.5, chain->proposal);
  psc_axpy(dimension, 1, chain->metric->centre, chain->proposal);

  /* To the last bit, so that a summary sees them as fixed. */
  for (size_t i = 0; chain->held > 0 && i < dimension; i++)
    if (chain->is_held[i]) chain->proposal[i] = chain->metric->centre[i];
}

static psc_status start(psc_scope *scope, psc_sampler *sampler) {
  (void)scope;
  const laplace *chain = sampler->state;
  psc_copy(chain->target.dimension, chain->metric->centre, sampler->position);
  return PSC_OK;
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  const laplace *chain = sampler->state;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_STEP, index);
  psc_transition transition = {.step_size = 1};
  while (!transition.accepted && transition.evaluations < ATTEMPTS) {
    double potential;
    propose(chain, &random);
    transition.evaluations++;
    transition.accepted =
        chain->target.evaluate(chain->target.state, chain->proposal, &potential, NULL);
    transition.failed |= !transition.accepted;
  }

  if (transition.accepted) psc_copy(chain->target.dimension, chain->proposal, sampler->position);
  return transition;
}

static psc_status find_normals(psc_scope *scope, laplace *chain, const bool *held) {
  const size_t dimension = chain->target.dimension;
  for (size_t i = 0; held && i < dimension; i++) chain->held += held[i];
  PSC_NEW(scope, chain->normals, chain->held * dimension);
  PSC_NEW(scope, chain->overlaps, chain->held);
  if (chain->held == 0) return PSC_OK;

  double *normal = chain->normals;
  for (size_t i = 0; i < dimension; i++) {
    if (!held[i]) continue;
    normal[i] = 1;
    psc_metric_apply(chain->metric, 1, -0.5, normal);
    normal += dimension;
  }
  return psc_orthonormalise(scope, chain->held, dimension, chain->normals);
}

static const psc_sampler_ops LAPLACE = {.start = start, .step = step};

psc_status psc_laplace_new(psc_scope *scope, psc_target target, const psc_metric *metric,
                           const bool *held, psc_schedule schedule, psc_sampler *sampler) {
  laplace *chain;
  PSC_NEW(scope, chain, 1);
  *chain = (laplace){.target = target, .metric = metric, .is_held = held};
  PSC_NEW(scope, chain->proposal, target.dimension);
  PSC_TRY(find_normals(scope, chain, held));

  *sampler = (psc_sampler){
      .ops = &LAPLACE, .state = chain, .schedule = schedule, .anchor = metric->centre};
  PSC_NEW(scope, sampler->position, target.dimension);
  psc_sampler_keep(sampler, "position", sampler->position, target.dimension);
  return PSC_OK;
}
