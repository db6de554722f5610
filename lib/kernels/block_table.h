/* Every block kernel, for a file that defines `real` and SLOTS and then names its table. */
#include "block_creases.h"
#include "block_fronts.h"
#include "block_products.h"
#include "front_factors.h"

#define PSC_BLOCK_TABLE(label)                                                                     \
  {                                                                                                \
    .name = (label), .slots = SLOTS, .single = sizeof(real) == sizeof(float),                      \
    .factor = factor_fronts, .forward = forward, .backward = backward, .solve_tiles = solve_tiles, \
    .add_lane = add_lane, .set_slot = set_slot, .apply = apply, .add_products = add_products,      \
    .gram = gram, .mix = mix, .combine = combine, .shift = shift, .sum_slots = sum_slots           \
  }
