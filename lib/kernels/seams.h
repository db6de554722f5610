/* A supernodal Cholesky for the seams of a quilt: left-looking within a panel, and right-looking
 * from one panel to the later ones. */
#include "lanes.h"

#include <permscope/kernels/quilt.h>

/* Four columns of this many vectors, and their operands, fill sixteen registers. */
enum { CHUNK = 3 };

/* The vectors of a column that hold some rows. */
typedef struct {
  size_t first, end;
} stretch;

static inline stretch stretch_of(size_t row, size_t count) {
  return (stretch){row / WIDTH, (row + count + WIDTH - 1) / WIDTH};
}

UNROLLED void subtract_chunk(const lanes *panel, size_t step, size_t depth, const real *across,
                             size_t chunk, lanes *out) {
  lanes sum[4][CHUNK];
  for (size_t c = 0; c < 4; c++)
    for (size_t v = 0; v < chunk; v++) sum[c][v] = out[c * step + v];
  for (size_t k = 0; k < depth; k++, panel += step, across += step * WIDTH)
    for (size_t c = 0; c < 4; c++)
      for (size_t v = 0; v < chunk; v++) sum[c][v] -= panel[v] * across[c];
  for (size_t c = 0; c < 4; c++)
    for (size_t v = 0; v < chunk; v++) out[c * step + v] = sum[c][v];
}

/* Four columns of `out` lose the products of the panel's rows with its four from `row` on. */
static void subtract_products(const real *panel, size_t height, size_t depth, size_t row,
                              stretch rows, real *out) {
  const size_t step = height / WIDTH;
  for (size_t v = rows.first; v < rows.end; v += CHUNK) {
    const lanes *from = (const lanes *)panel + v;
    if (rows.end - v >= CHUNK)
      subtract_chunk(from, step, depth, panel + row, CHUNK, (lanes *)out + v);
    else if (rows.end - v == 2)
      subtract_chunk(from, step, depth, panel + row, 2, (lanes *)out + v);
    else
      subtract_chunk(from, step, depth, panel + row, 1, (lanes *)out + v);
  }
}

/* Finishes four columns whose diagonal starts at `row`. Returns their reciprocal pivots' sum. */
static real factor_columns(size_t height, size_t row, stretch rows, real *columns) {
  real lower[4][4], reciprocal[4];
  for (size_t j = 0; j < 4; j++)
    for (size_t i = j; i < 4; i++) {
      real sum = columns[j * height + row + i];
      for (size_t k = 0; k < j; k++) sum -= lower[i][k] * lower[j][k];
      if (i == j) reciprocal[j] = 1 / root_of(sum);
      lower[i][j] = sum * reciprocal[j];
    }

  for (size_t v = rows.first; v < rows.end; v++) {
    lanes done[4];
    for (size_t j = 0; j < 4; j++) {
      lanes *at = (lanes *)(columns + j * height) + v, sum = *at;
      for (size_t k = 0; k < j; k++) sum -= done[k] * lower[j][k];
      *at = done[j] = sum * reciprocal[j];
    }
  }
  return (reciprocal[0] + reciprocal[1]) + (reciprocal[2] + reciprocal[3]);
}

static void pass_update_on(const psc_seam *seam, real *panels, real *update) {
  const psc_long_move *run = seam->runs;
  for (size_t j = 0; j < seam->border; j += 4) {
    const stretch rows = stretch_of(seam->columns + j, seam->border - j);
    memset(update, 0, 4 * seam->height * sizeof *update);
    subtract_products(panels + seam->panel, seam->height, seam->pivots, seam->columns + j, rows,
                      update);

    for (; run < seam->runs + seam->run_ends[j / 4]; run++) {
      const real *from = update + run->from;
      real *to = panels + run->to;
      const size_t count = run->count;
#pragma omp simd
      for (size_t i = 0; i < count; i++) to[i] += from[i];
    }
  }
}

static bool factor_seams(const psc_seam *seams, size_t count, void *panels, void *work) {
  real check = 0;
  for (const psc_seam *seam = seams; seam < seams + count; seam++) {
    real *panel = (real *)panels + seam->panel;
    const size_t height = seam->height, inverse = seam->columns + seam->border;
    for (size_t j = 0; j < seam->columns; j++)
      panel[j * height + j + (j < seam->pivots ? inverse : 0)] = 1;

    for (size_t j = 0; j < seam->columns; j += 4) {
      const stretch rows = stretch_of(j, inverse + 4);
      subtract_products(panel, height, j, j, rows, panel + j * height);
      check += factor_columns(height, j, rows, panel + j * height);
    }
    pass_update_on(seam, panels, work);
  }
  return isfinite(check);
}

/* Adds each column's product with x, which is zero in the rows that are not wanted. */
static void add_dots(const psc_seam *seam, const real *panel, stretch rows, const real *x,
                     real *dots) {
  const size_t step = seam->height / WIDTH;
  for (size_t j = 0; j < seam->columns; j += 4) {
    const lanes *columns = (const lanes *)panel + j * step;
    lanes sum[4] = {ZERO};
    for (size_t v = rows.first; v < rows.end; v++)
      for (size_t c = 0; c < 4; c++) sum[c] += columns[c * step + v] * ((const lanes *)x)[v];
    for (size_t c = 0; c < 4; c++) dots[j + c] += lanes_sum(sum[c]);
  }
}

static void mix_columns(const psc_seam *seam, const real *panel, stretch rows, const real *weights,
                        real *mixed) {
  const size_t step = seam->height / WIDTH;
  for (size_t v = rows.first; v < rows.end; v++) {
    const lanes *columns = (const lanes *)panel + v;
    lanes sum[4] = {ZERO};
    for (size_t j = 0; j < seam->columns; j += 4, columns += 4 * step)
      for (size_t c = 0; c < 4; c++) sum[c] += columns[c * step] * weights[j + c];
    ((lanes *)mixed)[v] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
  }
}

static void solve_seams(const psc_seam *seams, size_t count, const void *panels, void *vector,
                        void *work) {
  real *x = vector, *column = work;
  for (const psc_seam *seam = seams; seam < seams + count; seam++) {
    const real *panel = (const real *)panels + seam->panel;
    const size_t inverse = seam->columns + seam->border, bytes = seam->pivots * sizeof *x;
    real *solved = column + seam->height;
    memset(column, 0, (seam->height + seam->columns) * sizeof *column);
    memcpy(column + inverse, x + seam->first, bytes);
    add_dots(seam, panel, stretch_of(inverse, seam->pivots), column, solved);
    memcpy(x + seam->first, solved, bytes);

    mix_columns(seam, panel, stretch_of(seam->columns, seam->border), solved, column);
    for (size_t i = 0; i < seam->border; i++) x[seam->rows[i]] -= column[seam->columns + i];
  }

  for (size_t s = count; s-- > 0;) {
    const psc_seam *seam = seams + s;
    const real *panel = (const real *)panels + seam->panel;
    const size_t inverse = seam->columns + seam->border, bytes = seam->pivots * sizeof *x;
    real *pending = column + seam->height;
    memset(column, 0, (seam->height + seam->columns) * sizeof *column);
    memcpy(pending, x + seam->first, bytes);
    for (size_t i = 0; i < seam->border; i++) column[seam->columns + i] = -x[seam->rows[i]];
    add_dots(seam, panel, stretch_of(seam->columns, seam->border), column, pending);

    mix_columns(seam, panel, stretch_of(inverse, seam->pivots), pending, column);
    memcpy(x + seam->first, column + inverse, bytes);
  }
}
