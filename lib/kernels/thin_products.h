/* Products of a few rows with a table, in single precision. BLAS would spend much of its time on
 * packing the table, which here is laid out once. */
#include "lanes.h"

#if defined(__AVX512F__)
enum { FLOATS = 16, TILE_ROWS = 7 };
#elif defined(__AVX2__)
enum { FLOATS = 8, TILE_ROWS = 4 };
#else
enum { FLOATS = 4, TILE_ROWS = 4 };
#endif
enum { TILE_VECTORS = 3 };
typedef float floats __attribute__((vector_size(FLOATS * sizeof(float)), may_alias));

/* `step` and `depth` are the lengths of the result's and the left factor's rows. */
UNROLLED void multiply_tile(size_t rows, size_t depth, size_t step, const float *left,
                            const float *strip, float *result) {
  floats sum[TILE_ROWS][TILE_VECTORS] = {{{0}}};
  for (size_t k = 0; k < depth; k++, strip += PSC_STRIP) {
#pragma GCC unroll 7
    for (size_t r = 0; r < rows; r++)
      for (size_t v = 0; v < TILE_VECTORS; v++)
        sum[r][v] += left[r * depth + k] * ((const floats *)strip)[v];
  }

#pragma GCC unroll 7
  for (size_t r = 0; r < rows; r++)
    for (size_t v = 0; v < TILE_VECTORS; v++) ((floats *)(result + r * step))[v] = sum[r][v];
}

static void multiply_by_strips(size_t rows, size_t depth, size_t columns, const float *left,
                               const float *strips, float *result) {
  for (size_t j = 0; j < columns; j += (size_t)TILE_VECTORS * FLOATS) {
    const float *strip = strips + psc_strip_place(depth, 0, j);
    size_t i = 0;
    for (; i + TILE_ROWS <= rows; i += TILE_ROWS)
      multiply_tile(TILE_ROWS, depth, columns, left + i * depth, strip, result + i * columns + j);
    for (; i + 2 <= rows; i += 2)
      multiply_tile(2, depth, columns, left + i * depth, strip, result + i * columns + j);
    if (i < rows)
      multiply_tile(1, depth, columns, left + i * depth, strip, result + i * columns + j);
  }
}
