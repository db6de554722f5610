/* The choice of a model, and what every kind of model can do. The solvers implement this header
 * and know nothing else of lib/model, which chooses among them. */
#ifndef PERMSCOPE_MODEL_SPEC_H
#define PERMSCOPE_MODEL_SPEC_H

#include <permscope/multiscale.h>

typedef struct {
  psc_model_kind kind;
  const psc_basis *basis; /* for all but PSC_FINE */
  bool gradient;          /* keep what psc_model_adjoint needs */
  bool rough;             /* for a guide: may trade accuracy for speed, as by single precision */
  size_t halvings;        /* for a guide: of the grid (multiscale/hierarchy.h, aquifer/merged.h) */
  size_t trimmed;         /* for a guide: cells that are left off each end of a padding */
  const struct psc_correction *correction; /* added to the predictions, unless it is NULL */
} psc_model_spec;

/* The functions of model.h, for one way to solve. */
typedef struct {
  bool (*predict)(void *state, const psc_parameters *at, double *predicted);
  void (*adjoint)(void *state, const double *weights, psc_parameters *by);
  double (*flops)(const void *state);
  double (*cost)(const void *state);
  double (*time_basis)(void *state); /* may be NULL */
} psc_model_ops;

typedef struct {
  const psc_model_ops *ops;
  void *state;
} psc_model;

#endif
