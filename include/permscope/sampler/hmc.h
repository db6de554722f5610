/* Hamiltonian Monte Carlo along a surrogate, and its tuning. */
#ifndef PERMSCOPE_SAMPLER_HMC_H
#define PERMSCOPE_SAMPLER_HMC_H

#include <permscope/sampler.h>

enum { PSC_TEST_POINTS = 12 };

/* What HMC's warm-up asks of those who know the target. Any function may be NULL. */
typedef struct {
  void *state;
  /* Sets the metric's directions from the curvature at `count` states. */
  psc_status (*fit)(psc_scope *scope, void *state, const double *states, size_t count,
                    psc_random *random, psc_metric *metric);
  /* May replace the guide, after guides have done badly in `failures` windows. The `count` test
   * points are states of the last window; before the first has ended there are none. */
  psc_status (*choose_guide)(psc_scope *scope, void *state, size_t failures,
                             const double *test_points, size_t count, psc_target *guide);
  /* What a value of the target costs, in gradients of the guide. */
  double (*target_cost)(const void *state);
} psc_adaptation;

typedef struct {
  /* Varying the step and the length, by up to these shares, breaks resonances. */
  double step_jitter, length_jitter;
  size_t window_spacing;    /* a trajectory's windows grow by a state for so many leapfrog steps, */
  size_t widest_window;     /* up to about a period of the stiffest direction */
  size_t most_trajectories; /* in one step; after so many, little is left of its start */
  /* A trajectory whose steps are too long for the place that it has come to: */
  double unstable;         /* its energy ranges over so many nats, */
  size_t check_every;      /* as seen at every so many steps; */
  size_t refinement;       /* it is tried again in steps this many times shorter, */
  size_t most_refinements; /* up to so many times; */
  double divergent;        /* the last try has diverged if its energy ranges over so many */
  /* The start: */
  double first_step;   /* the step size */
  double wall_step;    /* the most that it may be, in widths of a wall */
  double start_spread; /* in sds of the metric's Gaussian */
  double near_spread;  /* the same, where there are walls */
  /* The warm-up's schedule: */
  double final_buffer;           /* its share of the warm-up */
  double window_start;           /* as a share of the window's end */
  size_t longest_initial_buffer; /* in steps; a window is cut from one that reaches this */
  /* The states of a window: */
  size_t fewest_states;             /* from which a metric is fitted, or a guide judged */
  size_t most_states, most_entries; /* that are kept, which bounds their memory */
  size_t least_room;                /* for states, whatever their memory */
  /* At the end of a window: */
  double worst_guidance; /* a guide fails if the target accepts under this share of what it would */
  double turn; /* of the slowest direction, in radians; past pi / 2 draws are antithetic */
  double longest_duration; /* of a trajectory */
  double harmless;         /* kicks deal with a curvature of this over the step size squared, */
  double most_harmless;    /* or at most with this, so the metric need not */
} psc_hmc_tuning;

extern const psc_hmc_tuning psc_hmc_defaults;

enum { PSC_MAX_REPLICAS = 32, PSC_MOST_LEAPFROG_STEPS = 200 };
#define PSC_ACCEPTANCE_AIM 0.8

typedef struct {
  psc_target target; /* decides acceptance, and needs no gradient */
  psc_target guide;  /* steers the trajectories */
  const psc_metric *metric;
  bool may_spoil_metric; /* once the chain has its own, which saves the memory of a copy */
  psc_adaptation adaptation;
  size_t replicas;   /* more than one for parallel tempering */
  size_t most_steps; /* in a trajectory */
  double acceptance; /* what the step size is tuned for */
  double duration;   /* of an average trajectory, where 2 pi is a period; 0: tuned */
  /* The target has walls of about this curvature, which no metric can follow; 0 for none. The
   * first metric is softened for them, and `adaptation.fit` must allow for them itself. */
  double walls;
  const psc_hmc_tuning *tuning; /* NULL for the defaults */
} psc_hmc_spec;

psc_status psc_hmc_new(psc_scope *scope, psc_hmc_spec spec, psc_schedule schedule,
                       psc_sampler *sampler);

/* What a chain has settled on, and met since its warm-up. */
typedef struct {
  bool guide_failed; /* some guide did badly in the warm-up */
  double duration;
  double exchange_rates[PSC_MAX_REPLICAS]; /* with the next hotter replica */
} psc_hmc_outcome;

psc_hmc_outcome psc_hmc_outcome_of(const psc_sampler *sampler);

#endif
