/* The supplier of transfers for a stack of layers (permscope/layers.h). */
#ifndef PERMSCOPE_AQUIFER_STACKED_H
#define PERMSCOPE_AQUIFER_STACKED_H

#include "layer.h"

typedef struct psc_stacked psc_stacked;
psc_status psc_stacked_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                           const psc_network *network, bool gradient, psc_stacked **stacked);
/* Adds to the transfers. False if the ground cannot be solved. */
bool psc_stacked_forward(psc_stacked *stacked, const psc_parameters *at, const psc_layer *layer,
                         const double *areas, psc_complex *transfer);

#endif
