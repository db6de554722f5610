/* The systematic part of residuals, against the signal and against chance. The noise is measured
 * from the residuals' own roughness, so no inferred sigma or error model can hide a misfit.
 * docs/errors.md explains the measures. */
#ifndef PERMSCOPE_STATISTICS_MISFIT_H
#define PERMSCOPE_STATISTICS_MISFIT_H

#include <permscope/problem/curves.h>

/* A misfit with a smaller chance than this is real. */
#define PSC_SIGNIFICANCE 0.01

typedef struct {
  double size;   /* root mean square */
  double chance; /* that noise alone gives as much; 1 where there is too little to tell */
  size_t worst;  /* a reading of the curve that adds most */
} psc_misfit_measure;

typedef enum {
  /* As shares of the signal: */
  PSC_SHAPE_MISFIT,   /* smooth, and left even if each curve had its own scale and lag */
  PSC_LEVEL_MISFIT,   /* whole curves lie above or below their predictions */
  PSC_LONE_MISFIT,    /* the same, of one curve alone */
  PSC_SPATIAL_MISFIT, /* shared by neighbouring points */
  /* In given sigmas: */
  PSC_SIGMA_MISFIT,
  PSC_MISFITS
} psc_misfit_kind;

typedef struct {
  psc_misfit_measure of[PSC_MISFITS];
  bool testable; /* some share had readings enough */
  bool *wild;    /* by reading: a lone spike, which the shares leave out */
} psc_misfits;

/* Of the fitted readings. */
psc_status psc_measure_misfits(psc_scope *scope, const psc_readings *readings,
                               const psc_design *design, const double *predicted,
                               psc_misfits *misfits);

/* A curve's readings, averaged over a short stretch of its clock. */
typedef struct {
  double clock, observed, predicted;
  double noise; /* the variance of its white error, up to a common factor */
} psc_bin;

enum { PSC_FEWEST_SHAPE_BINS = 7, PSC_SHAPE_WORK = 5 };

typedef struct {
  double square;   /* the mean square that neighbouring bins share */
  double evidence; /* twice the log likelihood ratio for a smooth part, beside noise and drift */
} psc_curve_shape;

/* What is left of a curve's residuals once it is scaled and shifted in time. The clock must rise
 * from bin to bin. `work` holds PSC_SHAPE_WORK values a bin. */
psc_curve_shape psc_curve_shape_of(size_t count, const psc_bin *bins, double *work);

#endif
