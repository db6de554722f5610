/* The compiler's generic vectors: one register where the processor has them, several elsewhere.
 * A file defines `real` and WIDTH before it includes this. */
#ifndef PERMSCOPE_KERNELS_LANES_H
#define PERMSCOPE_KERNELS_LANES_H

#include <permscope/kernels.h>

#include <math.h>
#include <string.h>

typedef real lanes __attribute__((vector_size(WIDTH * sizeof(real)), may_alias));

#define ZERO ((lanes){0})

/* So that a loop over a chunk is unrolled for each of its sizes. */
#define UNROLLED static inline __attribute__((always_inline))

/* By halves, as the processor can. */
static inline real lanes_sum(lanes v) {
  typedef real quartet __attribute__((vector_size(4 * sizeof(real))));
  if (WIDTH == 2) return v[0] + v[1];
  const union {
    lanes whole;
    quartet parts[(WIDTH + 3) / 4];
  } split = {v};
  quartet sum = split.parts[0];
  for (size_t p = 1; p < PSC_COUNT(split.parts); p++) sum += split.parts[p];
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

static inline real root_of(real square) {
  return _Generic(square, float : sqrtf, default : sqrt)(square);
}

static inline lanes lanes_sqrt(lanes v) {
  lanes root;
  for (int l = 0; l < WIDTH; l++) root[l] = root_of(v[l]);
  return root;
}

#endif
