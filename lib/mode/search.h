/* What the searches for a mode share. Each goes in rounds. A round sharpens the TV term or the
 * level set's interfaces, measures the curvature, and descends along a cheap surrogate that is
 * matched to the model where it starts. */
#ifndef PERMSCOPE_MODE_SEARCH_H
#define PERMSCOPE_MODE_SEARCH_H

#include <permscope/mode.h>
#include <permscope/optimise/lbfgs.h>

typedef struct {
  psc_lbfgs_settings descent; /* of one round */
  double settled;             /* a round that gains fewer nats is the last */
} psc_precision;

typedef struct {
  size_t most_rounds;
  double start_spread; /* of a random start, in sds of the prior */
  double short_way;    /* a round that gains fewer nats leaves the data's curvature as it was */
  /* The TV term's smoothing, in typical slopes, and its factor from round to round: */
  double first_smoothing, last_smoothing, smoothing_ratio;
  /* The surrogate's tolerance in time, for steps and for moments, and its least cells on an axis:
   */
  double loose_tolerance, loose_moments;
  size_t fewest_cells;
} psc_search_tuning;

extern const psc_search_tuning psc_search_defaults;

typedef struct {
  psc_scope *scope;
  const psc_search_tuning *tuning;
  const psc_prior *prior;
  psc_mode *mode;
  /* The search may blur these, so it has its own: */
  psc_surrogate *model;   /* the posterior's own model if that has no gradient, or else NULL */
  psc_surrogate *nearest; /* the nearest with a gradient */
  psc_surrogate *cheap;   /* the one that it descends along, which may be `nearest` */
  double blur_weight;     /* of a charge for cells that lie between facies */
  bool *held;             /* by latent value */
  psc_gauss_newton data;
  psc_scope *data_holder;
  double gain;  /* of the last round, in nats; infinite if the next has far to go */
  bool matched; /* in the last round, the surrogate had the model's gradient at its start */
} psc_search;

/* It starts from the mode's centre, with the hyperparameters held. */
psc_status psc_search_new(psc_scope *scope, const psc_posterior *posterior, psc_mode *mode,
                          psc_search *search);
/* Start 0 is the prior's centre. Others are random in the values that are not held. */
void psc_search_start(psc_search *search, uint64_t seed, uint64_t start);
/* Sets the TV term's smoothing for a round, and returns whether that is the final one. */
bool psc_search_sharpen(psc_search *search, size_t round);
/* Sets `data` to the curvature at the centre. */
psc_status psc_search_measure(psc_search *search);
psc_status psc_search_descend(psc_search *search, psc_precision precision);
bool psc_search_settled(const psc_search *search, psc_precision precision);
/* What the search minimises; `search` is a psc_search. */
bool psc_search_energy(void *search, const double *latent, double *energy, double *gradient);
/* Sets the mode's energy, and its curvature in `owner`, and frees the search. */
psc_status psc_search_conclude(psc_scope *owner, psc_search *search, psc_posterior *posterior);

#endif
