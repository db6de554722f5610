/* What to try when a model does not fit. */
#ifndef PERMSCOPE_STUDY_ADVICE_H
#define PERMSCOPE_STUDY_ADVICE_H

#include <permscope/study/adequacy.h>

typedef struct {
  const psc_readings *readings;
  const psc_design *design;
  const double *predicted;
  psc_model_tried tried;
  psc_misfits misfits;
  psc_text text;
} psc_fit_case;

static inline bool sigmas_are_all_the_error(const psc_fit_case *t) {
  return t->design->errors == PSC_INDEPENDENT && !t->readings->infer_sigma;
}

static inline bool is_significant(const psc_fit_case *t, psc_misfit_kind kind) {
  return t->misfits.of[kind].chance < PSC_SIGNIFICANCE;
}

/* Adds the worst series's symptom, and the likeliest causes that the model has not ruled out. */
psc_status psc_advise(psc_fit_case *t, psc_misfit_kind failure);

#endif
