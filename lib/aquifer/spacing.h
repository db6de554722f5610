/* How wide the wells are, and how far apart, in the aquifer that anisotropy has stretched
 * (Papadopulos, 1965). */
#ifndef PERMSCOPE_AQUIFER_SPACING_H
#define PERMSCOPE_AQUIFER_SPACING_H

#include "layer.h"

/* A length in the stretched aquifer, and the slope of its logarithm by that of the anisotropy. */
typedef struct {
  double length, slope;
} psc_stretched;

typedef struct {
  psc_stretched radius; /* a negative skin has widened it */
  double wall;          /* that radius for a cylinder, and 0 for a line source */
} psc_bore;

/* One way from a well to another: straight, from its image, or to the edge of a ring. */
typedef struct {
  double distance;
  double open;   /* the part of the distance that lies within the cylinders */
  double weight; /* of its drawdown in the sum */
  bool own;      /* from a well to itself, so that it passes one wall and the skin */
} psc_path;

enum { PSC_STRAIGHT, PSC_FROM_IMAGE, PSC_PATHS = PSC_RINGS + 2 };

typedef struct {
  size_t a, b;
  size_t inside; /* the well whose radius is the distance, or SIZE_MAX */
  psc_stretched distance;
  size_t path_count; /* 0 if a boundary parts the two */
  psc_path paths[PSC_PATHS];
} psc_well_pair;

typedef struct {
  const psc_problem *problem;
  const psc_network *network;
  psc_bore *bores;      /* by well */
  psc_well_pair *pairs; /* by pair of the network */
} psc_spacing;

psc_status psc_spacing_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                           psc_spacing *spacing);
/* `areas` are those of the casings: a well without one is a line source. */
void psc_spacing_set(psc_spacing *spacing, const psc_layer *layer, double log_anisotropy,
                     const double *areas);

#endif
