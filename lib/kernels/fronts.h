/* The triangular solves along the fronts, for one vector in each lane. */
#include "front_factors.h"

static void forward_fronts(const psc_front *fronts, size_t count, const void *factor, void *vector,
                           void *work) {
  lanes *x = (lanes *)vector, *solved = (lanes *)work;
  for (const psc_front *front = fronts; front < fronts + count; front++) {
    const size_t pivots = front->pivots, end = pivots + front->padded;
    const uint32_t *rows = front->rows;
    const lanes *row = (const lanes *)factor + front->panel;
    for (size_t i = 0; i < pivots; row += ++i) {
      lanes sum = x[rows[i]];
      for (size_t k = 0; k < i; k++) sum -= row[k] * solved[k];
      x[rows[i]] = solved[i] = sum * row[i];
    }
    for (size_t i = pivots; i < end; i += 4, row += 4 * pivots) {
      lanes sum[4] = {ZERO};
      for (size_t k = 0; k < pivots; k++)
        for (size_t r = 0; r < 4; r++) sum[r] += row[r * pivots + k] * solved[k];
      for (size_t r = 0; r < 4; r++) x[rows[i + r]] -= sum[r];
    }
  }
  x[0] = ZERO; /* the ghost that padding rows point at, in case of an overflow */
}

static void backward_fronts(const psc_front *fronts, size_t count, const void *factor, void *vector,
                            void *work) {
  lanes *x = (lanes *)vector, *pending = (lanes *)work;
  for (size_t f = count; f-- > 0;) {
    const size_t pivots = fronts[f].pivots;
    const uint32_t *rows = fronts[f].rows;
    const lanes *panel = (const lanes *)factor + fronts[f].panel;
    for (size_t k = 0; k < pivots; k++) pending[k] = x[rows[k]];
    for (size_t i = fronts[f].padded; i > 0; i -= 4) {
      const lanes *row = panel + psc_triangle(pivots) + (i - 4) * pivots;
      lanes known[4];
      for (size_t r = 0; r < 4; r++) known[r] = x[rows[pivots + i - 4 + r]];
      for (size_t k = pivots; k-- > 0;)
        pending[k] -= (row[k] * known[0] + row[pivots + k] * known[1]) +
                      (row[2 * pivots + k] * known[2] + row[3 * pivots + k] * known[3]);
    }
    for (size_t i = pivots; i-- > 0;) {
      const lanes *row = panel + psc_triangle(i), value = pending[i] * row[i];
      x[rows[i]] = value;
      for (size_t k = i; k-- > 0;) pending[k] -= row[k] * value;
    }
  }
}
