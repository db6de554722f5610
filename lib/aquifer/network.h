/* The pairs of wells whose transfer is needed, and how casings couple them. */
#ifndef PERMSCOPE_AQUIFER_NETWORK_H
#define PERMSCOPE_AQUIFER_NETWORK_H

#include "laplace.h"
#include "wells.h"

typedef struct {
  size_t pair_count, *source, *point; /* no pair is there twice, either way round */
  size_t read_count; /* the first pairs are those that readings need, or their well losses */
  size_t *pair_of_share;
  size_t *own_pair;           /* by well, if its loss needs steps: the pair with itself */
  size_t used_count, *used;   /* the wells of those pairs */
  size_t cased_count, *cased; /* those of them that store water */
  size_t *to_cased;           /* [well][cased]: the pair */
  bool *is_cased;             /* by well */
} psc_network;

psc_status psc_network_new(psc_scope *scope, const psc_problem *problem,
                           const psc_transform *transform, psc_network *network);

/* Transfers are [pair][point of the contour]. */
typedef struct {
  const psc_network *network;
  const psc_contour *contour;
  const psc_complex_kernels *kernels;
  double *areas;           /* by well, of the casing: set these before a forward pass */
  bool *is_source;         /* by well, of a pair that is read */
  const psc_complex *bare; /* at the last forward pass */
  psc_complex *flows;      /* [well][cased][point]: what each casing yields to a unit source */
  psc_complex *matrix, *sums, *row;
} psc_coupling;

psc_status psc_coupling_new(psc_scope *scope, const psc_network *network,
                            const psc_contour *contour, size_t wells, psc_coupling *coupling);
/* From the aquifer's transfers to those with the casings in it, for the pairs that are read. */
void psc_coupling_forward(psc_coupling *coupling, const psc_complex *bare, psc_complex *coupled);
/* Turns the adjoint of the second into that of the first, and adds to that of the areas. */
void psc_coupling_adjoint(psc_coupling *coupling, const psc_complex *by_coupled,
                          psc_complex *by_bare, double *by_areas);

#endif
