/* The pairs of wells whose transfer is needed, and how casings couple them. */
#ifndef PERMSCOPE_AQUIFER_NETWORK_H
#define PERMSCOPE_AQUIFER_NETWORK_H

#include "laplace.h"

typedef struct {
  size_t pair_count, *source, *point; /* no pair is there twice, either way round */
  size_t read_count;                  /* the first pairs are those that readings need */
  size_t *pair_of_share;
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
  size_t wells;
  double *areas;      /* by well, of the casing: set these before a forward pass */
  psc_complex *flows; /* [point][well][cased]: what each casing yields to a unit source */
  psc_complex *matrix, *sums;
} psc_coupling;

psc_status psc_coupling_new(psc_scope *scope, const psc_network *network,
                            const psc_contour *contour, size_t wells, psc_coupling *coupling);
/* From the aquifer's transfers to those with the casings in it, for the pairs that are read. */
void psc_coupling_forward(psc_coupling *coupling, const psc_complex *bare, psc_complex *coupled);
/* Turns the adjoint of the second into that of the first, and adds to that of the areas. */
void psc_coupling_adjoint(psc_coupling *coupling, psc_complex *by_transfer, double *by_areas);

#endif
