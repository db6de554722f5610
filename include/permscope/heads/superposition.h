/* A problem with a user's own conditions (problem/conditions.h), as a sum of simple ones. */
#ifndef PERMSCOPE_HEADS_SUPERPOSITION_H
#define PERMSCOPE_HEADS_SUPERPOSITION_H

#include <permscope/heads.h>

/* One lift and one load, with their course in time. */
typedef struct {
  psc_problem problem; /* the whole one, but steady if this term is */
  psc_forcing forcing;
  psc_spans spans;
} psc_term;

typedef struct {
  size_t count, readings;
  psc_term *terms;
  double *offset; /* by reading: what does not depend on the field */
} psc_superposition;

psc_status psc_superposition_new(psc_scope *scope, const psc_problem *problem,
                                 psc_superposition *sum);
psc_status psc_superposed_model_new(psc_scope *scope, const psc_superposition *sum,
                                    psc_model_spec spec, psc_model *model);

#endif
