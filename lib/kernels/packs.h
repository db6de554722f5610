/* The type of a pack. A file defines `real` and SLOTS before it includes this. */
#ifndef PERMSCOPE_KERNELS_PACKS_H
#define PERMSCOPE_KERNELS_PACKS_H

#include <permscope/kernels/blocks.h>

enum { PACK = SLOTS * PSC_LANES, WIDTH = PACK };
#include "lanes.h"

typedef lanes pack;

/* Four rows of this many vectors, and their operands, fill sixteen registers. */
enum { CHUNK = 3 };

#endif
