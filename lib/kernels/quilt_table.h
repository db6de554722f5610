/* Every kernel of a quilt, for a file that defines `real` and WIDTH and then names its table. */
#include "cells.h"
#include "fronts.h"
#include "links.h"
#include "seams.h"
#include "stencil.h"
#include "vectors.h"

#define PSC_QUILT_TABLE(label)                                                                     \
  {                                                                                                \
    .name = (label), .width = WIDTH, .single = sizeof(real) == sizeof(float),                      \
    .factor_fronts = factor_fronts, .forward_fronts = forward_fronts,                              \
    .backward_fronts = backward_fronts, .apply_stencil = apply_stencil,                            \
    .assemble_cells = assemble_cells, .apply_mass = apply_mass, .add_cell_forms = add_cell_forms,  \
    .sum_edges = sum_edges, .halve = halve, .halved_adjoint = halved_adjoint,                      \
    .edges_adjoint = edges_adjoint, .add_links = add_links, .add_link_forms = add_link_forms,      \
    .factor_seams = factor_seams, .solve_seams = solve_seams, .combine = combine, .dot = dot,      \
    .add_lanes = add_lanes, .add_moves = add_moves, .return_moves = return_moves,                  \
    .scatter = scatter, .gather = gather                                                           \
  }
