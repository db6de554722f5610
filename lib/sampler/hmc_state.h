/* The state that hmc.c moves and warmup.c tunes. */
#ifndef PERMSCOPE_SAMPLER_HMC_STATE_H
#define PERMSCOPE_SAMPLER_HMC_STATE_H

#include "step_size.h"
#include "trajectory.h"
#include "warmup_schedule.h"

typedef struct {
  double tried, made;
} psc_exchanges;

/* What checkpoints hold is in doubles, flags and counts too. */
typedef struct {
  psc_hmc_spec spec;
  const psc_hmc_tuning *tuning;
  psc_warmup_schedule warmup;
  size_t dimension;
  psc_dynamics dynamics;
  double duration;       /* of an average trajectory; the metric's Gaussian has the period 2 pi */
  double guide_failures; /* windows in which the guide did badly */
  double moved;          /* the metric is no longer the mode's */
  double *test_points;   /* PSC_TEST_POINTS of the states that it was last fitted to */
  double *waypoint;      /* a point, between the trajectories of one step */
  /* By replica, the target itself first: */
  double *points;
  double beta[PSC_MAX_REPLICAS]; /* the inverse temperature */
  psc_tuner tuners[PSC_MAX_REPLICAS];
  psc_exchanges exchanges[PSC_MAX_REPLICAS];
  /* Gathered over a window of the warm-up: */
  psc_both chances; /* of acceptance */
  double *states, state_count;
  size_t state_capacity;
} psc_hmc;

static inline psc_point psc_hmc_point(const psc_hmc *hmc, size_t replica) {
  return psc_point_in(hmc->points + replica * psc_point_size(hmc->dimension), hmc->dimension);
}

/* After the warm-up, this tells of its last steps. */
static inline bool psc_hmc_guide_fails(const psc_hmc *hmc) {
  return hmc->chances.exact < hmc->tuning->worst_guidance * hmc->chances.guided;
}

/* warmup.c */
psc_status psc_hmc_start(psc_scope *scope, psc_sampler *sampler);
psc_status psc_hmc_adapt(psc_scope *scope, psc_sampler *sampler, uint64_t index);
psc_status psc_hmc_resume(psc_scope *scope, psc_sampler *sampler);
/* How many times as wide as the target is the density that step `index` keeps. */
double psc_hmc_spread(const psc_hmc *hmc, uint64_t index);

#endif
