/* The uniform aquifers that stand for a field in the exact solutions: one for the region, and one
 * for each pair of wells that lie within a few cells of each other. */
#ifndef PERMSCOPE_AQUIFER_ZONES_H
#define PERMSCOPE_AQUIFER_ZONES_H

#include "layer.h"

/* Logarithms of the transmissivity and of the factor on the storage; or a gradient by them. */
typedef struct {
  double log_kappa, log_capacity;
} psc_properties;

typedef struct {
  size_t wells[2];
  double locality; /* the weight of the two wells' own properties, against the region's */
  psc_properties is, by;
} psc_zone;

/* The cells whose centres surround a well. */
typedef struct {
  size_t cells[4];
  double weights[4];
} psc_surroundings;

typedef struct {
  size_t count; /* the first is the region */
  psc_zone *zones;
  size_t *of_pair;
  size_t cells;
  double *regional;         /* by cell, its weight in the region */
  psc_surroundings *around; /* by well */
} psc_zones;

/* Without `local`, every pair takes the region. */
psc_status psc_zones_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                         bool local, psc_zones *zones);
void psc_zones_forward(psc_zones *zones, const psc_layer *layer);
/* Adds each zone's `by` to the gradient of the fields. */
void psc_zones_adjoint(const psc_zones *zones, const psc_layer *layer, psc_layer *by);

#endif
