/* The compiler's generic vectors: one register where the processor has them, several elsewhere. */
#ifndef PERMSCOPE_KERNELS_LANES_H
#define PERMSCOPE_KERNELS_LANES_H

#include <permscope/kernels.h>

#include <math.h>
#include <string.h>

typedef double lanes __attribute__((vector_size(PSC_LANES * sizeof(double)), may_alias));

#define ZERO ((lanes){0, 0, 0, 0})

static inline double lanes_sum(lanes v) {
  return (v[0] + v[1]) + (v[2] + v[3]);
}

static inline lanes lanes_sqrt(lanes v) {
  lanes root;
  for (int l = 0; l < PSC_LANES; l++) root[l] = sqrt(v[l]);
  return root;
}

#endif
