/* The kernels of layered ground, for a file that defines WIDTH and then names its table. */
#include "layer_adjoint.h"

#define PSC_LAYER_TABLE(label)                                                                     \
  {                                                                                                \
    .name = (label), .width = WIDTH, .find_modes = find_modes, .open_screen = open_screen,         \
    .add_paths = add_paths, .adjoint = paths_adjoint                                               \
  }
