/* What the curvature at a mode and that over a chain's states share. */
#ifndef PERMSCOPE_CURVATURE_ROWS_H
#define PERMSCOPE_CURVATURE_ROWS_H

#include <permscope/curvature.h>

/* Orthonormal vectors that span what the whitened predictions can do, as far as it matters. */
typedef struct {
  size_t readings, count, most;
  double negligible; /* the square of what may be left of an image */
  size_t quiet;      /* images in a row that left no more */
  double *vectors, *overlaps;
} psc_range;

psc_status psc_range_new(psc_scope *scope, const psc_posterior *posterior, double negligible,
                         psc_range *range);
/* Where the next image is to be put, or NULL if the range is complete. An image is the whitened
 * change of the predictions along a random direction. */
double *psc_range_next(const psc_range *range);
void psc_range_extend(psc_range *range);

/* Adds rows for what moves no prediction: the boreholes and the sizes of the errors, at the last
 * evaluation. There are at most psc_other_rows of them. */
size_t psc_other_rows(const psc_prior *prior);
psc_status psc_add_other_rows(psc_scope *scope, psc_posterior *posterior,
                              psc_gauss_newton *curvature);
/* What the spread of the directions that `metric` knows tells of the fields' hyperparameters. */
psc_status psc_hyperparameter_rows(psc_scope *scope, psc_posterior *posterior,
                                   const psc_metric *metric, const double *latent,
                                   psc_gauss_newton *curvature);

#endif
