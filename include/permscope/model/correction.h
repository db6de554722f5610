/* A linear model of a multiscale model's error. Added to that model's predictions, it gives them
 * the fine model's value and slope at one field, the centre:
 *
 *     error = offset + slopes c + storage_slope (log_storage - its value at the centre),
 *
 * where c holds the coefficients of log_kappa - centre in a few hundred orthonormal modes. Each
 * mode is a function of y times a function of x, so that c takes only two small products. */
#ifndef PERMSCOPE_MODEL_CORRECTION_H
#define PERMSCOPE_MODEL_CORRECTION_H

#include <permscope/model/spec.h>

typedef struct {
  size_t count;
  double *functions; /* [count][the axis' cells], orthonormal */
} psc_axis_functions;

typedef struct psc_correction {
  psc_mesh mesh;
  size_t readings, modes;
  double *centre; /* by cell */
  double log_storage;
  psc_axis_functions x, y;
  size_t *pairs;                  /* by mode: its function of y times x.count, plus that of x */
  double *offset, *storage_slope; /* by reading */
  double *slopes;                 /* [mode][reading] */
  /* What it was fitted for: */
  psc_model_kind kind;
  uint64_t flow, basis; /* fingerprints */
} psc_correction;

/* Of all in a problem that decides the predictions: not of its data, errors or tolerance. */
uint64_t psc_flow_fingerprint(const psc_problem *problem);
/* Adds a correction to a fingerprint. NULL leaves it as it is. */
uint64_t psc_correction_hash(uint64_t hash, const psc_correction *correction);
/* Turns `model` into itself plus the correction. */
psc_status psc_model_correct(psc_scope *scope, const psc_problem *problem,
                             const psc_correction *correction, psc_model *model);

#endif
