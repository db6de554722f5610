/* The state that hmc.c moves and hmc_tuning.c tunes. */
#ifndef PERMSCOPE_INFERENCE_HMC_H
#define PERMSCOPE_INFERENCE_HMC_H

#include <permscope/sampler.h>

/* A point is its latent vector, the guide's gradient there, and then these. */
enum { PSC_EXACT, PSC_GUIDED, PSC_POTENTIALS };

/* Hoffman and Gelman's (2014) dual averaging of the logarithm of the step size. */
enum { PSC_STEP_SIZE, PSC_ANCHOR, PSC_SHORTFALL, PSC_AVERAGE, PSC_UPDATES, PSC_TUNER };

typedef struct {
  psc_hmc_spec spec;
  size_t dimension, point_size;
  psc_metric metric;
  double heat[PSC_MAX_REPLICAS];
  double *points; /* by replica, the target itself first */
  double tuners[PSC_MAX_REPLICAS][PSC_TUNER];
  double duration;  /* of an average trajectory; the metric's Gaussian has the period 2 pi */
  double fell_back; /* 0 or 1 */
  /* Gathered over a window of the warm-up: */
  double chances[PSC_POTENTIALS]; /* of acceptance, by the target and by the guide */
  double *states;
  size_t state_capacity;
  double *trial, *velocity, *force;
  bool guided; /* the points hold the values of this process's guide */
} psc_hmc;

static inline const psc_target *psc_hmc_guide(const psc_hmc *hmc) {
  return hmc->fell_back != 0 && hmc->spec.fallback ? hmc->spec.fallback : &hmc->spec.guide;
}

/* Evaluates the guide at every replica's point. */
psc_status psc_hmc_refresh(psc_scope *scope, psc_hmc *hmc);
void psc_tuner_restart(double tuner[PSC_TUNER], double step_size);
void psc_tuner_update(double tuner[PSC_TUNER], double shortfall, bool last);
psc_status psc_hmc_adapt(psc_scope *scope, psc_sampler *sampler, uint64_t index);

#endif
