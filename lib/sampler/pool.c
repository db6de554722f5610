#include <permscope/sampler/mixture_hmc.h>
#include <permscope/sampler/pool.h>

#include <math.h>

/* A step offers these, and then makes a Hamiltonian move. */
static const psc_mixture_move OFFERS[] = {PSC_MODE_JUMP, PSC_FRESH_DRAW, PSC_FRESH_DRAW};
enum { START_ATTEMPTS = 20 };

typedef struct {
  const psc_pool_member *members;
  size_t count, widest, current;
  double *probabilities, *trial;
  /* By member: */
  double *positions, *log_densities;
  psc_mixture_hmc *moves;
} pool;

static psc_status start(psc_scope *scope, psc_sampler *sampler) {
  const pool *p = sampler->state;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 0);
  for (size_t k = 0; k < p->count; k++) {
    const psc_pool_member *member = &p->members[k];
    const size_t n = member->target.dimension;
    p->log_densities[k] = -INFINITY;
    for (size_t attempt = 0; attempt < START_ATTEMPTS && isinf(p->log_densities[k]); attempt++) {
      const size_t draw = (size_t)(psc_uniform(&random) * (double)member->start_count);
      psc_copy(n, member->starts + draw * n, p->positions + k * p->widest);
      p->log_densities[k] = psc_target_log_density(&member->target, p->positions + k * p->widest);
    }
    if (isinf(p->log_densities[k]))
      return PSC_FAIL(scope, "the model cannot be solved at the draws of the uniform analysis");
  }
  return PSC_OK;
}

/* Of the point in `trial`. */
static bool accept(const pool *p, psc_random *random, double *position) {
  const psc_pool_member *member = &p->members[p->current];
  const double log_density = psc_target_log_density(&member->target, p->trial);
  const double here = p->log_densities[p->current] -
                      psc_mixture_log_density(member->proposal, position),
               there = log_density - psc_mixture_log_density(member->proposal, p->trial);
  if (!(log(psc_uniform(random)) < there - here)) return false;
  psc_copy(member->target.dimension, p->trial, position);
  p->log_densities[p->current] = log_density;
  return true;
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  pool *p = sampler->state;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_STEP, index);
  p->current = psc_choose(&random, p->count, p->probabilities);
  const psc_mixture *proposal = p->members[p->current].proposal;
  double *position = p->positions + p->current * p->widest;

  psc_transition transition = {0};
  for (size_t k = 0; k < PSC_COUNT(OFFERS); k++) {
    if (!psc_mixture_propose(proposal, OFFERS[k], &random, position, p->trial)) continue;
    transition.accepted |= accept(p, &random, position);
    transition.evaluations++;
  }
  const psc_mixture_transition last = psc_mixture_hmc_move(&p->moves[p->current], proposal, &random,
                                                           position, &p->log_densities[p->current]);
  transition.accepted |= last.accepted;
  transition.step_size = proposal->steps[last.component];
  transition.evaluations += last.gradients;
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
  PSC_NEW(scope, p->moves, count);
  for (size_t k = 0; k < count; k++) {
    PSC_TRY(
        psc_mixture_hmc_new(scope, members[k].target, PSC_MOST_MIXTURE_LEAPFROGS, &p->moves[k]));
    p->widest = psc_max(p->widest, members[k].target.dimension);
    p->probabilities[k] = members[k].probability;
  }
  PSC_NEW(scope, p->trial, p->widest);
  PSC_NEW(scope, p->positions, count * p->widest);
  PSC_NEW(scope, p->log_densities, count);

  *sampler = (psc_sampler){.ops = &POOL, .state = p, .schedule = schedule};
  PSC_NEW(scope, sampler->position, p->widest);
  psc_sampler_keep(sampler, "positions", p->positions, count * p->widest);
  psc_sampler_keep(sampler, "log_densities", p->log_densities, count);
  return PSC_OK;
}

size_t psc_pool_current(const psc_sampler *sampler) {
  return ((const pool *)sampler->state)->current;
}
