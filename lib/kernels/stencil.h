/* Products with a 9-point block stencil. */
#include "lanes.h"

static inline void apply_blocks(size_t nx, size_t ny, size_t block, const lanes *row,
                                const lanes *x, lanes *y) {
  const size_t run = 3 * block, stride = (nx + 3) * block;
  for (size_t b = 0; b <= ny; b++)
    for (size_t a = 0; a <= nx; a++) {
      const size_t corner = b * stride + a * block;
      for (size_t f = 0; f < block; f++, row += 3 * run) {
        lanes sum[3] = {ZERO};
        for (size_t k = 0; k < run; k++)
          for (size_t r = 0; r < 3; r++) sum[r] += row[r * run + k] * x[corner + r * stride + k];
        y[corner + stride + block + f] = sum[0] + sum[1] + sum[2];
      }
    }
}

static void apply_stencil(size_t nx, size_t ny, size_t block, const void *matrix, const void *x,
                          void *y) {
  /* The two usual sizes get unrolled copies. */
  if (block == 1)
    apply_blocks(nx, ny, 1, (const lanes *)matrix, (const lanes *)x, (lanes *)y);
  else if (block == 3)
    apply_blocks(nx, ny, 3, (const lanes *)matrix, (const lanes *)x, (lanes *)y);
  else
    apply_blocks(nx, ny, block, (const lanes *)matrix, (const lanes *)x, (lanes *)y);
}
