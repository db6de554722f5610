/* Dense Cholesky for the small system that joins the four lanes. A tile is four columns; those on
 * the diagonal end up holding the inverse of their factor. */
#include "lanes.h"

static bool invert_diagonal_tile(const lanes a[4], lanes inverse[4]) {
  double l[4][4], reciprocal[4];
  for (int j = 0; j < 4; j++)
    for (int i = j; i < 4; i++) {
      double sum = a[j][i];
      for (int k = 0; k < j; k++) sum -= l[i][k] * l[j][k];
      if (i == j) reciprocal[j] = 1 / sqrt(sum);
      l[i][j] = sum * reciprocal[j];
    }
  for (int j = 0; j < 4; j++) {
    double column[4] = {0};
    for (int i = j; i < 4; i++) {
      double sum = i == j;
      for (int k = j; k < i; k++) sum -= l[i][k] * column[k];
      column[i] = sum * reciprocal[i];
    }
    inverse[j] = (lanes){column[0], column[1], column[2], column[3]};
  }
  return isfinite(reciprocal[3]);
}

static bool factor_tiles(size_t side, double *tiles) {
  for (size_t j = 0; j < side; j++) {
    const double *pivot_row = tiles + 16 * psc_triangle(j), *inverse = pivot_row + 16 * j;
    for (size_t i = j; i < side; i++) {
      lanes *row = (lanes *)tiles + 4 * psc_triangle(i), *tile = row + 4 * j;
      lanes sum[4] = {tile[0], tile[1], tile[2], tile[3]};
      for (size_t k = 0; k < 4 * j; k++)
        for (size_t c = 0; c < 4; c++) sum[c] -= row[k] * pivot_row[4 * k + c];
      if (i == j) {
        if (!invert_diagonal_tile(sum, tile)) return false;
        continue;
      }
      for (size_t c = 0; c < 4; c++) {
        lanes column = ZERO;
        for (size_t k = 0; k <= c; k++) column += sum[k] * inverse[4 * k + c];
        tile[c] = column;
      }
    }
  }
  return true;
}

static void solve_tiles(size_t side, const double *tiles, double *vector) {
  lanes *x = (lanes *)vector;
  for (size_t i = 0; i < side; i++) {
    const lanes *row = (const lanes *)tiles + 4 * psc_triangle(i), *inverse = row + 4 * i;
    lanes sum[4] = {x[i]};
    for (size_t k = 0; k < 4 * i; k += 4)
      for (size_t c = 0; c < 4; c++) sum[c] -= row[k + c] * vector[k + c];
    const lanes rest = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    x[i] = (inverse[0] * rest[0] + inverse[1] * rest[1]) +
           (inverse[2] * rest[2] + inverse[3] * rest[3]);
  }
  for (size_t j = side; j-- > 0;) {
    lanes sum[4] = {ZERO};
    for (size_t i = side - 1; i > j; i--)
      for (size_t c = 0; c < 4; c++)
        sum[c] += ((const lanes *)tiles)[4 * (psc_triangle(i) + j) + c] * x[i];
    const lanes *inverse = (const lanes *)tiles + 4 * (psc_triangle(j) + j);
    const lanes rest =
        x[j] - (lanes){lanes_sum(sum[0]), lanes_sum(sum[1]), lanes_sum(sum[2]), lanes_sum(sum[3])};
    x[j] = (lanes){lanes_sum(inverse[0] * rest), lanes_sum(inverse[1] * rest),
                   lanes_sum(inverse[2] * rest), inverse[3][3] * rest[3]};
  }
}
