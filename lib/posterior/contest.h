/* Tries surrogates as guides, and keeps the one that promises the most draws for the work. Costs
 * are counted, not timed, so the machine's load does not sway the choice. */
#ifndef PERMSCOPE_POSTERIOR_CONTEST_H
#define PERMSCOPE_POSTERIOR_CONTEST_H

#include <permscope/posterior/guide.h>

typedef struct {
  psc_guide *guide;
  psc_scope *scope; /* freed when the contest ends */
  /* The mode, and then the states that entrants are tried on: */
  size_t count;
  double *pilots, *predicted;
  bool typical;                  /* they are a chain's own, and no draws of the mode's Gaussian */
  double caution;                /* errors count this many times */
  double *errors, *trial, *work; /* work space */
  double merit;                  /* of the best so far */
  const char *obstacle;          /* why the last entrant to drop out did */
} psc_contest;

/* Without `states` it draws its own. The guide falls back on the nearest model until another wins;
 * with `forced`, any other does. */
psc_status psc_contest_open(psc_guide *guide, const double *states, size_t count, double caution,
                            bool forced, psc_contest *contest);
/* Whether a model of this cost (psc_model_cost) would win if it had no error. */
bool psc_contest_within_reach(const psc_contest *contest, double cost);
/* `holder` is a child of the guide's scope that holds what the entrant needs, and is freed when
 * that loses. One that cannot be built drops out. Sets `cost`, unless it is NULL. */
psc_status psc_contest_enter(psc_contest *contest, psc_scope *holder,
                             const psc_experiment *experiment, psc_model_spec spec,
                             const char *name, double *cost);
/* For an entrant whose preparation has failed. */
psc_status psc_contest_withdraw(psc_contest *contest, psc_scope *holder);

/* Frees the chosen surrogate, and takes the nearest. */
void psc_guide_fall_back(psc_guide *guide);

#endif
