/* Samplers see a target, and know neither the prior's kind nor the model's. */
#ifndef PERMSCOPE_SAMPLER_H
#define PERMSCOPE_SAMPLER_H

#include <permscope/base/random.h>
#include <permscope/linalg.h>

/* The density exp(-potential(z) - |z|^2 / 2). `evaluate` returns false where that is zero or
 * cannot be computed, and leaves the gradient out if given NULL. */
typedef struct {
  size_t dimension;
  void *state;
  bool (*evaluate)(void *state, const double *latent, double *potential, double *gradient);
} psc_target;

/* A Gaussian close to the target, with the precision H = I + heat V' diag(curvatures) V. */
typedef struct {
  size_t dimension, capacity; /* V has `capacity` orthonormal rows; unused ones have curvature 0 */
  double *centre, *directions, *curvatures;
  double *work;
} psc_metric;

/* Starts as the standard normal. Its rank is bounded, so memory grows only with the dimension. */
psc_status psc_metric_new(psc_scope *scope, size_t dimension, psc_metric *metric);
psc_status psc_metric_clone(psc_scope *scope, const psc_metric *from, psc_metric *to);
size_t psc_metric_rank(const psc_metric *metric);
/* x = H^power x */
void psc_metric_apply(const psc_metric *metric, double heat, double power, double *x);
/* x' H x / 2 */
double psc_metric_energy(const psc_metric *metric, double heat, const double *x);
/* A draw from the Gaussian, `spread` times as far from its centre. */
void psc_metric_draw(const psc_metric *metric, psc_random *random, double spread, double *latent);

/* Widens the Gaussian along those of its informed directions in which `states` clearly spread
 * further. Curvature overstates the confinement where a posterior is bent, or flat up to a wall. */
psc_status psc_metric_soften(psc_scope *scope, psc_metric *metric, const double *states,
                             size_t count);

/* Part of a sampler's state, as a checkpoint names and stores it. */
typedef struct {
  const char *name;
  double *values;
  size_t count;
} psc_slot;

typedef struct {
  bool accepted;
  bool failed; /* the proposal overflowed or could not be factored */
  bool diverged;
  size_t evaluations;
  double step_size;
} psc_transition;

enum { PSC_MAX_SLOTS = 24 };

typedef struct psc_sampler psc_sampler;

typedef struct {
  psc_status (*start)(psc_scope *scope, psc_sampler *sampler);
  /* Never allocates. */
  psc_transition (*step)(psc_sampler *sampler, uint64_t index);
  /* Heavier tuning, called after each step of the warm-up; may be NULL. */
  psc_status (*adapt)(psc_scope *scope, psc_sampler *sampler, uint64_t index);
} psc_sampler_ops;

typedef struct {
  uint64_t seed, chain, warmup;
} psc_schedule;

/* Step `index` depends only on the slots, the schedule and the index. So restoring the slots, in
 * place of `start`, continues a chain exactly. */
struct psc_sampler {
  const psc_sampler_ops *ops;
  void *state;
  psc_schedule schedule;
  double *position;
  size_t slot_count;
  psc_slot slots[PSC_MAX_SLOTS];
};

void psc_sampler_keep(psc_sampler *sampler, const char *name, double *values, size_t count);
/* A draw from the metric's Gaussian (the prior's for NULL), drawn in until every target is finite
 * there and the first is not far above its value at the centre. The targets' potentials are
 * returned. */
bool psc_disperse(psc_random *random, const psc_metric *metric, double spread, size_t count,
                  const psc_target *targets, double *latent, double *potentials);
/* Likewise for a chain's first position. */
psc_status psc_sampler_disperse(psc_scope *scope, const psc_sampler *sampler,
                                const psc_metric *metric, double spread, size_t count,
                                const psc_target *targets, double *potentials);

typedef struct {
  psc_target target;
  const psc_target *screen; /* a cheap first stage (delayed acceptance), or NULL */
  const psc_metric *metric; /* the Gaussian that proposals preserve; NULL for the prior */
  double beta;              /* 0: tuned in the warm-up */
} psc_pcn_spec;

psc_status psc_pcn_new(psc_scope *scope, psc_pcn_spec spec, psc_schedule schedule,
                       psc_sampler *sampler);

/* Fits a metric to the curvature of `guide` at `count` states. */
typedef struct {
  void *state;
  psc_status (*fit)(psc_scope *scope, void *state, const psc_target *guide, const double *states,
                    size_t count, psc_random *random, psc_metric *metric);
} psc_metric_source;

enum { PSC_MAX_REPLICAS = 32, PSC_MOST_LEAPS = 200 };
#define PSC_ACCEPTANCE_AIM 0.8

typedef struct {
  psc_target target;          /* decides acceptance, and needs no gradient */
  psc_target guide;           /* steers the trajectories */
  const psc_target *fallback; /* replaces a guide that does badly in the warm-up, or NULL */
  const psc_metric *metric;
  const psc_metric_source *source; /* NULL keeps the metric */
  size_t replicas;                 /* more than one for parallel tempering */
  size_t most_leaps;
  double acceptance; /* what the step size is tuned for */
} psc_hmc_spec;

psc_status psc_hmc_new(psc_scope *scope, psc_hmc_spec spec, psc_schedule schedule,
                       psc_sampler *sampler);
bool psc_hmc_fell_back(const psc_sampler *sampler);

#endif
