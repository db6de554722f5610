/* Tries surrogates as guides, and keeps the one that promises the most draws for the work. Costs
 * are counted, not timed, so the machine's load does not sway the choice. */
#ifndef PERMSCOPE_GUIDE_SELECTION_H
#define PERMSCOPE_GUIDE_SELECTION_H

#include <permscope/guide.h>

struct psc_guide_tuning {
  /* The work of a step: */
  double steps, level_set_steps; /* leapfrog steps; a level set's walls keep them short */
  double metric_cost, cell_cost; /* of one, beside its model: by entry of the metric, and by cell */
  /* A chain roams further than the test points, and meets errors about this many times theirs: */
  double roaming;
  double level_set_roaming; /* rare bodies hold the largest, and a chain would stick to them */
  double first_level_set_roaming; /* draws at the mode break through walls, and err far more */
  double wariness;                /* errors count this many times more once a guide has failed */
  double informed_share; /* of an error's square, which lies where a chain's predictions vary */
  size_t fewest_points;  /* on which a candidate can be judged */
  /* The candidates: */
  double
      smoothing; /* in typical slopes; the TV term's kink would cost trajectories their accuracy */
  double tolerances[3]; /* in time, the loosest first */
  size_t functions[3];  /* of frozen bases */
  double table_cost; /* the least of such a basis, by cell and product of an element's functions */
  double least_growth;   /* of the cost, from one grid to the next finer one */
  double trimming_error; /* in nats: the most that less padding may add */
  /* Differences, for a model without a gradient: */
  double nudge; /* large beside the rounding of single-precision local functions */
  double most_difference_work;
};

typedef struct {
  psc_guide *guide;
  psc_scope *scope; /* freed when the selection ends */
  /* The mode, and then the other test points: */
  size_t count;
  double *test_points, *predicted;
  bool typical;                  /* they are a chain's own, and no draws of the mode's Gaussian */
  double caution;                /* errors count this many times */
  double largest_error;          /* that a candidate may have, in nats */
  double *errors, *trial, *work; /* work space */
  double efficiency;             /* effective draws for the work, of the best so far */
  const char *obstacle;          /* why the last candidate to drop out did */
} psc_selection;

/* Without `states` it draws its own. The guide falls back on the nearest model until another wins;
 * with `forced`, any other does. */
psc_status psc_selection_open(psc_guide *guide, const double *states, size_t count, double caution,
                              bool forced, psc_selection *selection);
/* Whether a model of this cost (psc_model_cost) would win if it had no error. */
bool psc_selection_within_reach(const psc_selection *selection, double cost);
/* `holder` is a child of the guide's scope that holds what the candidate needs, and is freed when
 * that loses. One that cannot be built drops out. Sets `cost`, unless it is NULL. */
psc_status psc_selection_try(psc_selection *selection, psc_scope *holder,
                             const psc_experiment *experiment, psc_model_spec spec,
                             const char *name, double *cost);
/* For a candidate whose preparation has failed. */
psc_status psc_selection_withdraw(psc_selection *selection, psc_scope *holder);
/* Takes the winner. */
psc_status psc_selection_close(psc_selection *selection);

/* Frees the chosen surrogate, and takes the nearest. */
psc_status psc_guide_fall_back(psc_guide *guide);

#endif
