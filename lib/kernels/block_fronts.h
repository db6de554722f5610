/* The triangular solves of fronts.h for a block. An entry of the factor is loaded once for a chunk
 * of vectors, and a panel stays in the cache while the chunks pass. */
#include "packs.h"

#include <string.h>

UNROLLED void forward_chunk(const psc_front *front, const pack *row, size_t width, size_t chunk,
                            pack *x, pack *solved) {
  const size_t pivots = front->pivots, end = pivots + front->padded;
  const uint32_t *rows = front->rows;
  for (size_t i = 0; i < pivots; row += ++i) {
    pack *at = x + rows[i] * width, sum[CHUNK];
    for (size_t c = 0; c < chunk; c++) sum[c] = at[c];
    for (size_t k = 0; k < i; k++)
      for (size_t c = 0; c < chunk; c++) sum[c] -= row[k] * solved[k * chunk + c];
    for (size_t c = 0; c < chunk; c++) at[c] = solved[i * chunk + c] = sum[c] * row[i];
  }

  for (size_t i = pivots; i < end; i += 4, row += 4 * pivots) {
    pack sum[4][CHUNK];
    for (size_t r = 0; r < 4; r++)
      for (size_t c = 0; c < chunk; c++) sum[r][c] = x[rows[i + r] * width + c];
    for (size_t k = 0; k < pivots; k++)
      for (size_t r = 0; r < 4; r++)
        for (size_t c = 0; c < chunk; c++) sum[r][c] -= row[r * pivots + k] * solved[k * chunk + c];
    for (size_t r = 0; r < 4; r++)
      for (size_t c = 0; c < chunk; c++) x[rows[i + r] * width + c] = sum[r][c];
  }
}

static bool holds_zeros(const psc_front *front, size_t width, size_t chunk, const pack *x) {
  static const pack ZEROS[CHUNK];
  for (size_t i = 0; i < front->pivots; i++)
    if (memcmp((const char *)(x + front->rows[i] * width), (const char *)ZEROS,
               chunk * sizeof *x) != 0)
      return false;
  return true;
}

static void forward(const psc_front *fronts, size_t count, const void *factor, size_t width,
                    bool sparse, void *block, void *work) {
  for (const psc_front *front = fronts; front < fronts + count; front++)
    for (size_t first = 0; first < width; first += CHUNK) {
      const pack *panel = (const pack *)factor + front->panel;
      pack *x = (pack *)block + first;
      if (sparse && holds_zeros(front, width, psc_min(CHUNK, width - first), x)) continue;
      if (width - first >= CHUNK)
        forward_chunk(front, panel, width, CHUNK, x, work);
      else if (width - first == 2)
        forward_chunk(front, panel, width, 2, x, work);
      else
        forward_chunk(front, panel, width, 1, x, work);
    }
  memset(block, 0, width * sizeof(pack)); /* the ghost that padding rows point at */
}

UNROLLED void backward_chunk(const psc_front *front, const pack *panel, size_t width, size_t chunk,
                             pack *x, pack *pending) {
  const size_t pivots = front->pivots;
  const uint32_t *rows = front->rows;
  for (size_t k = 0; k < pivots; k++)
    for (size_t c = 0; c < chunk; c++) pending[k * chunk + c] = x[rows[k] * width + c];

  for (size_t i = 0; i < front->padded; i += 4) {
    const pack *row = panel + psc_triangle(pivots) + i * pivots;
    pack known[4][CHUNK];
    for (size_t r = 0; r < 4; r++)
      for (size_t c = 0; c < chunk; c++) known[r][c] = x[rows[pivots + i + r] * width + c];
    for (size_t k = 0; k < pivots; k++) {
      pack sum[CHUNK];
      for (size_t c = 0; c < chunk; c++) sum[c] = pending[k * chunk + c];
      for (size_t r = 0; r < 4; r++)
        for (size_t c = 0; c < chunk; c++) sum[c] -= row[r * pivots + k] * known[r][c];
      for (size_t c = 0; c < chunk; c++) pending[k * chunk + c] = sum[c];
    }
  }

  for (size_t i = pivots; i-- > 0;) {
    const pack *row = panel + psc_triangle(i);
    pack value[CHUNK];
    for (size_t c = 0; c < chunk; c++)
      x[rows[i] * width + c] = value[c] = pending[i * chunk + c] * row[i];
    for (size_t k = i; k-- > 0;)
      for (size_t c = 0; c < chunk; c++) pending[k * chunk + c] -= row[k] * value[c];
  }
}

static void backward(const psc_front *fronts, size_t count, const void *factor, size_t width,
                     void *block, void *work) {
  for (size_t f = count; f-- > 0;)
    for (size_t first = 0; first < width; first += CHUNK) {
      const pack *panel = (const pack *)factor + fronts[f].panel;
      pack *x = (pack *)block + first;
      if (width - first >= CHUNK)
        backward_chunk(&fronts[f], panel, width, CHUNK, x, work);
      else if (width - first == 2)
        backward_chunk(&fronts[f], panel, width, 2, x, work);
      else
        backward_chunk(&fronts[f], panel, width, 1, x, work);
    }
}
