/* The supplier of transfers for a stack of layers (permscope/layers.h). It runs before and after
 * the suppliers of one layer, which a grid still needs (stack_map.h). */
#ifndef PERMSCOPE_AQUIFER_STACKED_H
#define PERMSCOPE_AQUIFER_STACKED_H

#include "layer.h"

typedef struct psc_stacked psc_stacked;
psc_status psc_stacked_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                           const psc_network *network, bool gradient, psc_stacked **stacked);
/* Takes the ground from the parameters. With a grid, it replaces the layer's storage and leakance.
 */
void psc_stacked_set(psc_stacked *stacked, const psc_parameters *at, psc_layer *layer);
/* Turns the other suppliers' transfers into the stack's. False if the ground cannot be solved. */
bool psc_stacked_transfers(psc_stacked *stacked, const psc_layer *layer, const double *areas,
                           psc_complex *transfer);
/* Their adjoints, in the order in which they run. */
void psc_stacked_adjoint(psc_stacked *stacked, const psc_layer *layer, psc_complex *by_transfer,
                         psc_layer *by);
void psc_stacked_set_adjoint(psc_stacked *stacked, const psc_layer *layer, psc_layer *by_layer,
                             psc_parameters *by);
double psc_stacked_flops(const psc_stacked *stacked);

#endif
