#include <permscope/sampler/pool.h>

#include <math.h>

/* A step makes one pair of moves, a fresh draw and a local one, for each so many unknowns. */
enum { UNKNOWNS_A_PAIR = 3, START_ATTEMPTS = 20 };

typedef struct {
  const psc_pool_member *members;
  size_t count, widest, current;
  double *probabilities, *trial;
  /* By member: its chain's position, and there the logarithm of its density over its proposal's. */
  double *positions, *log_ratios;
} pool;

static double log_ratio_at(const psc_pool_member *member, const double *point) {
  return psc_target_log_density(&member->target, point) -
         psc_mixture_log_density(member->proposal, point);
}

static psc_status start(psc_scope *scope, psc_sampler *sampler) {
  const pool *p = sampler->state;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 0);
  for (size_t k = 0; k < p->count; k++) {
    const psc_pool_member *member = &p->members[k];
    const size_t n = member->target.dimension;
    p->log_ratios[k] = -INFINITY;
    for (size_t attempt = 0; attempt < START_ATTEMPTS && isinf(p->log_ratios[k]); attempt++) {
      const size_t draw = (size_t)(psc_uniform(&random) * (double)member->start_count);
      psc_copy(n, member->starts + draw * n, p->positions + k * p->widest);
      p->log_ratios[k] = log_ratio_at(member, p->positions + k * p->widest);
    }
    if (isinf(p->log_ratios[k]))
      return PSC_FAIL(scope, "the model cannot be solved at the draws of the uniform analysis");
  }
  return PSC_OK;
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  pool *p = sampler->state;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_STEP, index);
  p->current = psc_choose(&random, p->count, p->probabilities);
  const psc_pool_member *member = &p->members[p->current];
  const size_t n = member->target.dimension;
  double *position = p->positions + p->current * p->widest, *log_ratio = &p->log_ratios[p->current];

  psc_transition transition = {.evaluations = 2 * (1 + n / UNKNOWNS_A_PAIR),
                               .step_size = member->proposal->scale};
  for (size_t move = 0; move < transition.evaluations; move++) {
    if (move % 2 == 0)
      psc_mixture_draw(member->proposal, &random, p->trial);
    else
      psc_mixture_move(member->proposal, &random, position, p->trial);
    const double next = log_ratio_at(member, p->trial);
    if (!(log(psc_uniform(&random)) < next - *log_ratio)) continue;
    psc_copy(n, p->trial, position);
    *log_ratio = next;
    transition.accepted = true;
  }
  psc_copy(p->widest, position, sampler->position);
  return transition;
}

static const psc_sampler_ops POOL = {.start = start, .step = step};

psc_status psc_pool_new(psc_scope *scope, const psc_pool_member *members, size_t count,
                        psc_schedule schedule, psc_sampler *sampler) {
  pool *p;
  PSC_NEW(scope, p, 1);
  *p = (pool){.members = members, .count = count};
  PSC_NEW(scope, p->probabilities, count);
  for (size_t k = 0; k < count; k++) {
    p->widest = psc_max(p->widest, members[k].target.dimension);
    p->probabilities[k] = members[k].probability;
  }
  PSC_NEW(scope, p->trial, p->widest);
  PSC_NEW(scope, p->positions, count * p->widest);
  PSC_NEW(scope, p->log_ratios, count);

  *sampler = (psc_sampler){.ops = &POOL, .state = p, .schedule = schedule};
  PSC_NEW(scope, sampler->position, p->widest);
  psc_sampler_keep(sampler, "positions", p->positions, count * p->widest);
  psc_sampler_keep(sampler, "log_ratios", p->log_ratios, count);
  return PSC_OK;
}

size_t psc_pool_current(const psc_sampler *sampler) {
  return ((const pool *)sampler->state)->current;
}
