/* Intervals from the draws of some of an analysis' fits. */
#ifndef PERMSCOPE_UNIFORM_INTERVALS_H
#define PERMSCOPE_UNIFORM_INTERVALS_H

#include <permscope/uniform.h>

typedef struct {
  double median, lower, upper;
} psc_fit_interval;

/* Of what people see of an entry, over fits that all have it, weighted by their probabilities. */
psc_status psc_fits_interval(psc_scope *scope, const psc_analysis *analysis, psc_fit_set fits,
                             psc_unknown unknown, size_t entry, psc_fit_interval *found);

#endif
