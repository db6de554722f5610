/* The type of a pack. A file defines `real` and SLOTS before it includes this. */
#ifndef PERMSCOPE_KERNELS_PACKS_H
#define PERMSCOPE_KERNELS_PACKS_H

#include <permscope/kernels/blocks.h>

enum { PACK = SLOTS * PSC_LANES };
typedef real pack __attribute__((vector_size(PACK * sizeof(real)), may_alias));

/* Four rows of this many vectors, and their operands, fill sixteen registers. */
enum { CHUNK = 3 };

/* So that a loop over a chunk is unrolled for each of its sizes. */
#define UNROLLED static inline __attribute__((always_inline))

#endif
