/* A stack of layers on a grid. The grid solves the stack lumped into one aquifer, and tells how the
 * field, the rivers and the outline change its transfers. That change is added to the layered ones:
 *
 *     G = G(map) + c (G(layered) - G(lumped and uniform)).
 *
 * The field is the pumped layer's T, and the other layers of the lumped aquifer vary with it. For
 * wells within a few cells of each other, c is the regional T over the local one; else it is 1. A
 * pair with a well outside the lumped aquifer keeps the layered transfer. */
#ifndef PERMSCOPE_AQUIFER_STACK_MAP_H
#define PERMSCOPE_AQUIFER_STACK_MAP_H

#include "zones.h"

#include <permscope/layers.h>

typedef struct psc_stack_map psc_stack_map;
/* The adjoints add to the gradients of the `zones`, and to `by_ground`. */
psc_status psc_stack_map_new(psc_scope *scope, const psc_problem *problem,
                             const psc_contour *contour, const psc_network *network,
                             psc_zones *zones, psc_ground *by_ground, psc_stack_map **map);
/* Gives the layer the transmissivities, storage and leakance of the lumped stack. */
void psc_stack_map_lump(psc_stack_map *map, const psc_ground *ground, bool whole, psc_layer *layer);
/* The other adjoints run between these two. The first gives `by` a field of its own. */
void psc_stack_map_start_adjoint(psc_stack_map *map, psc_layer *by);
void psc_stack_map_lump_adjoint(const psc_stack_map *map, const psc_layer *layer, psc_layer *by);
/* Turns the map's transfers into G. */
void psc_stack_map_blend(psc_stack_map *map, const psc_layer *layer, const double *areas,
                         const psc_complex *layered, psc_complex *transfer);
/* Turns the adjoint of G into that of the map's transfers, and sets that of the layered ones. */
void psc_stack_map_blend_adjoint(psc_stack_map *map, const psc_layer *layer,
                                 psc_complex *by_transfer, psc_complex *by_layered, psc_layer *by);

#endif
