/* Multifrontal Cholesky of several matrices of one pattern at once, one in each lane. */
#include "lanes.h"

static inline size_t panel_row(size_t pivots, size_t row) {
  return row < pivots ? psc_triangle(row) : psc_triangle(pivots) + (row - pivots) * pivots;
}

static void gather_panel(const psc_front *front, const lanes *matrix, const lanes *work,
                         lanes *panel) {
  memset(panel, 0, panel_row(front->pivots, front->pivots + front->padded) * sizeof *panel);
  for (size_t e = 0; e < front->entry_count; e++)
    panel[front->entries[e].to] = matrix[front->entries[e].from];
  for (size_t c = 0; c < 2 && front->children[c]; c++) {
    const psc_front child = *front->children[c];
    for (size_t i = 0; i < child.border; i++) {
      const lanes *from = work + child.update + i * child.padded;
      lanes *to = panel + panel_row(front->pivots, child.in_parent[i]);
      const size_t count = psc_min(i + 1, child.parent_pivots);
      for (size_t j = 0; j < count; j++) to[child.in_parent[j]] += from[j];
    }
  }
}

/* Returns the sum of the reciprocal pivots, which is finite only if all were positive. */
static lanes factor_triangle(const psc_front *front, const lanes *live, lanes *panel) {
  lanes check = ZERO;
  const size_t pivots = front->pivots;
  for (size_t j = 0; j < pivots; j++) {
    lanes *pivot_row = panel + psc_triangle(j), square = pivot_row[j];
    for (size_t k = 0; k < j; k++) square -= pivot_row[k] * pivot_row[k];
    const lanes alive = live[front->rows[j]];
    const lanes reciprocal = alive / lanes_sqrt(square * alive + (1 - alive));
    pivot_row[j] = reciprocal;
    check += reciprocal;
    for (size_t i = j + 1; i < pivots; i++) {
      lanes *row = panel + psc_triangle(i), sum = row[j];
      for (size_t k = 0; k < j; k++) sum -= row[k] * pivot_row[k];
      row[j] = sum * reciprocal;
    }
  }
  return check;
}

static void factor_border(size_t pivots, size_t padded, lanes *panel) {
  for (size_t j = 0; j < pivots; j++) {
    const lanes *pivot_row = panel + psc_triangle(j);
    for (size_t i = 0; i < padded; i += 4) {
      lanes *rows = panel + psc_triangle(pivots) + i * pivots, sum[4];
      for (size_t r = 0; r < 4; r++) sum[r] = rows[r * pivots + j];
      for (size_t k = 0; k < j; k++)
        for (size_t r = 0; r < 4; r++) sum[r] -= rows[r * pivots + k] * pivot_row[k];
      for (size_t r = 0; r < 4; r++) rows[r * pivots + j] = sum[r] * pivot_row[j];
    }
  }
}

/* update = -rows rows', on and near the lower triangle, in blocks that stay in registers. */
static void schur_update(size_t pivots, size_t padded, const lanes *rows, lanes *update) {
  for (size_t i = 0; i < padded; i += 4)
    for (size_t j = 0; j < i + 4; j += 2) {
      lanes sum[4][2] = {{ZERO}};
      for (size_t k = 0; k < pivots; k++)
        for (size_t r = 0; r < 4; r++)
          for (size_t c = 0; c < 2; c++)
            sum[r][c] -= rows[(i + r) * pivots + k] * rows[(j + c) * pivots + k];
      for (size_t r = 0; r < 4; r++)
        for (size_t c = 0; c < 2; c++) update[(i + r) * padded + j + c] = sum[r][c];
    }
}

static void inherit_updates(const psc_front *front, lanes *work) {
  const size_t pivots = front->pivots;
  for (size_t c = 0; c < 2 && front->children[c]; c++) {
    const psc_front child = *front->children[c];
    for (size_t i = child.parent_pivots; i < child.border; i++) {
      const lanes *from = work + child.update + i * child.padded;
      lanes *to = work + front->update + (child.in_parent[i] - pivots) * front->padded;
      for (size_t j = child.parent_pivots; j <= i; j++) to[child.in_parent[j] - pivots] += from[j];
    }
  }
}

static bool factor_fronts(const psc_front *fronts, size_t count, const void *matrix,
                          const void *live, void *factor, void *work) {
  lanes check = ZERO;
  for (const psc_front *front = fronts; front < fronts + count; front++) {
    lanes *panel = (lanes *)factor + front->panel;
    gather_panel(front, (const lanes *)matrix, (const lanes *)work, panel);
    check += factor_triangle(front, (const lanes *)live, panel);
    factor_border(front->pivots, front->padded, panel);
    schur_update(front->pivots, front->padded, panel + psc_triangle(front->pivots),
                 (lanes *)work + front->update);
    inherit_updates(front, (lanes *)work);
  }
  return isfinite(lanes_sum(check));
}
