/* The second verdict: does the model fit? */
#ifndef PERMSCOPE_STUDY_ADEQUACY_H
#define PERMSCOPE_STUDY_ADEQUACY_H

#include <permscope/statistics/misfit.h>

/* The model that was fitted, so that the advice offers something else. */
typedef struct {
  const char *aquifer; /* one of psc_aquifer_names */
  bool uniform;
  bool layers, boundaries,
      background; /* it has depths; unmapped boundaries and signals were sought */
  bool unplaced_screens;
} psc_model_tried;

typedef struct {
  bool adequate;       /* no misfit was found */
  bool tested;         /* there were readings enough to find one */
  bool doubtful;       /* it passes, but with a misfit that an untried cause could explain */
  double share;        /* of the signal: the systematic part of the residuals */
  const char *verdict; /* in plain words, with the worst series and what to try */
} psc_adequacy;

/* Gives the readings observed values of their own, less a background. */
psc_status psc_take_off(psc_scope *scope, const double *background, psc_readings *readings);
/* Judges the fitted readings against `predicted`: a best fit, or the posterior mean. psc_design_of
 * gives a problem's design. */
psc_status psc_judge_fit(psc_scope *scope, const psc_readings *readings, const psc_design *design,
                         const double *predicted, psc_model_tried tried, psc_adequacy *adequacy);

#endif
