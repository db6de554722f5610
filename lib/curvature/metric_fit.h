#ifndef PERMSCOPE_CURVATURE_METRIC_FIT_H
#define PERMSCOPE_CURVATURE_METRIC_FIT_H

#include <permscope/curvature.h>

enum { PSC_CURVATURE_TERMS = 2 };

/* A sum of curvatures, each with its rows times a scale. A term may have no rows. */
typedef struct {
  psc_gauss_newton terms[PSC_CURVATURE_TERMS];
  double scales[PSC_CURVATURE_TERMS];
} psc_curvature_sum;

/* As psc_metric_fit. */
psc_status psc_metric_fit_sum(psc_scope *scope, psc_posterior *posterior, double smoothing,
                              const psc_curvature_sum *data, const double *states, size_t count,
                              psc_metric *metric);

#endif
