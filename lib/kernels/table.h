/* Every kernel, for a file that then names its table with PSC_KERNEL_TABLE. */
#include <permscope/kernels.h>

typedef double real;
enum { WIDTH = PSC_LANES };

#include "cells.h"
#include "elements.h"
#include "fronts.h"
#include "media.h"
#include "pointwise.h"
#include "stencil.h"
#include "thin_products.h"
#include "tiles.h"

#define PSC_KERNEL_TABLE(label)                                                                    \
  {                                                                                                \
    .name = (label), .factor_fronts = factor_fronts, .forward_fronts = forward_fronts,             \
    .backward_fronts = backward_fronts, .factor_tiles = factor_tiles, .solve_tiles = solve_tiles,  \
    .apply_stencil = apply_stencil, .assemble_cells = assemble_cells, .apply_mass = apply_mass,    \
    .add_cell_forms = add_cell_forms, .weigh_by_hat = weigh_by_hat,                                \
    .apply_stencil_many = apply_stencil_many, .gram = gram,                                        \
    .multiply_by_strips = multiply_by_strips, .exponential = exponential,                          \
    .assemble_medium = assemble_medium, .medium_adjoint = medium_adjoint, .logistic = logistic,    \
    .recur = recur, .gradient_norms = gradient_norms                                               \
  }
