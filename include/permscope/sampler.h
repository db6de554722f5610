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

/* A Gaussian close to the target, with the precision H = I + beta V' diag(curvatures) V at the
 * inverse temperature beta. */
typedef struct {
  size_t dimension, capacity; /* V has `capacity` orthonormal rows; unused ones have curvature 0 */
  double *centre, *directions, *curvatures;
  double *work;
} psc_metric;

/* Starts as the standard normal. Its rank is bounded, so memory grows only with the dimension. */
psc_status psc_metric_new(psc_scope *scope, size_t dimension, psc_metric *metric);
/* With `share_directions`, a change of the clone's directions spoils the original. */
psc_status psc_metric_clone(psc_scope *scope, const psc_metric *from, bool share_directions,
                            psc_metric *to);
size_t psc_metric_rank(const psc_metric *metric);
/* x = H^power x */
void psc_metric_apply(const psc_metric *metric, double beta, double power, double *x);
/* x' H x / 2 */
double psc_metric_energy(const psc_metric *metric, double beta, const double *x);
/* A draw from the Gaussian, `spread` times as far from its centre. */
void psc_metric_draw(const psc_metric *metric, psc_random *random, double spread, double *latent);

/* Forgets the directions whose curvature is below `weakest`. */
void psc_metric_prune(psc_metric *metric, double weakest);

/* Widens the Gaussian where `states`, a stretch of a chain, spread further than it does. Curvature
 * overstates the confinement where a posterior is bent, or flat up to a wall. `excess` is how many
 * times as wide as the new Gaussian they still are, in the worst direction. */
psc_status psc_metric_widen(psc_scope *scope, psc_metric *metric, const double *states,
                            size_t count, double *excess);

/* Part of a sampler's state, as a checkpoint names and stores it. */
typedef struct {
  const char *name;
  double *values;
  size_t count;
  bool elastic; /* a file may hold only its beginning, or nothing; the rest is 0 */
} psc_slot;

typedef struct {
  bool accepted;
  bool failed; /* the proposal overflowed or could not be factored */
  bool diverged;
  bool cut_short; /* the trajectory wanted more leapfrog steps than it may have */
  size_t evaluations;
  size_t exchanges_tried, exchanges_made;
  double step_size;
  double energy; /* HMC's Hamiltonian */
} psc_transition;

enum { PSC_MAX_SLOTS = 24 };

typedef struct psc_sampler psc_sampler;

typedef struct {
  psc_status (*start)(psc_scope *scope, psc_sampler *sampler);
  /* Never allocates. */
  psc_transition (*step)(psc_sampler *sampler, uint64_t index);
  /* Heavier tuning, called after each step of the warm-up; may be NULL. */
  psc_status (*adapt)(psc_scope *scope, psc_sampler *sampler, uint64_t index);
  /* Called in place of `start`, once the slots are restored; may be NULL. */
  psc_status (*resume)(psc_scope *scope, psc_sampler *sampler);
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
  const double *anchor; /* about which an approximation takes the model as linear; else NULL */
  bool hamiltonian, tempered; /* which parts of a transition mean something */
  size_t slot_count;
  psc_slot slots[PSC_MAX_SLOTS];
};

/* The doubles in a struct, or an array of structs, that holds nothing else. */
#define PSC_DOUBLES(object) (double *)&(object), sizeof(object) / (sizeof(double))

void psc_sampler_keep(psc_sampler *sampler, const char *name, double *values, size_t count);
void psc_sampler_keep_elastic(psc_sampler *sampler, const char *name, double *values, size_t count);

/* The potential above which a draw of the metric's Gaussian, `spread` times as wide, is a freak. */
double psc_ceiling(const psc_metric *metric, double spread, const psc_target *target);
/* Such a draw, drawn in until every target is finite there and the first is under that ceiling. The
 * targets' potentials are returned. */
bool psc_disperse(psc_random *random, const psc_metric *metric, double spread, size_t count,
                  const psc_target *targets, double *latent, double *potentials);
/* A chain's first position, from the prior if `metric` is NULL. It is drawn in only until the
 * targets are finite: chains that start close together cannot show that they disagree. */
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

/* Independent draws of the metric's Gaussian, where the target is finite: an approximation. The
 * latent values that `held` marks, unless it is NULL, stay at the centre. */
psc_status psc_laplace_new(psc_scope *scope, psc_target target, const psc_metric *metric,
                           const bool *held, psc_schedule schedule, psc_sampler *sampler);

#endif
