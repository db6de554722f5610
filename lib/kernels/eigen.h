/* Symmetric eigenproblems side by side: Householder's reduction, then QL with explicit shifts
 * (Wilkinson and Reinsch, 1971). All lanes take the same steps, until the last has converged.
 *
 * In place of the eigenvectors Q they give R Q, for a few rows R. The matrix must have a norm near
 * 1, and errors are relative to that. */
#ifndef PERMSCOPE_KERNELS_EIGEN_H
#define PERMSCOPE_KERNELS_EIGEN_H

#include "lane_functions.h"

/* Far below rounding. It keeps every reflection and rotation defined. */
static const double TINY = 1e-30;
static const double NEGLIGIBLE = 1e-16;
enum { MOST_SWEEPS = 60 };

typedef struct {
  size_t size, row_count;
  lanes *matrix; /* a packed lower triangle, which is lost, with room to hold the rows too */
  lanes *rows;   /* [row][size] */
  lanes *values;
  lanes *beside, *spare; /* work space of `size` each */
} eigenproblem;

UNROLLED lanes dot_lanes(size_t count, const lanes *u, const lanes *v) {
  lanes even = ZERO, odd = ZERO;
  for (size_t i = 0; i + 1 < count; i += 2) {
    even += u[i] * v[i];
    odd += u[i + 1] * v[i + 1];
  }
  return count % 2 ? even + odd + u[count - 1] * v[count - 1] : even + odd;
}

/* y = matrix v. Two rows at a time share their loads. */
static void apply_packed(size_t size, const lanes *matrix, const lanes *v, lanes *y) {
  size_t i = size % 2;
  if (i == 1) y[0] = matrix[0] * v[0];
  for (; i < size; i += 2) {
    const lanes *upper = matrix + psc_triangle(i), *lower = upper + i + 1;
    const lanes first = v[i], second = v[i + 1];
    lanes upper_sum = upper[i] * first + lower[i] * second;
    lanes lower_sum = lower[i] * first + lower[i + 1] * second;
    for (size_t j = 0; j < i; j++) {
      upper_sum += upper[j] * v[j];
      lower_sum += lower[j] * v[j];
      y[j] += upper[j] * first + lower[j] * second;
    }
    y[i] = upper_sum;
    y[i + 1] = lower_sum;
  }
}

/* Reflects the first k unknowns by I - scale v v', so that row k keeps one entry beside the
 * diagonal. */
static void reflect(const eigenproblem *e, size_t k) {
  lanes *v = e->matrix + psc_triangle(k), *w = e->spare;
  v[k - 1] += with_sign_of(lanes_of(TINY), v[k - 1]);
  const lanes norm = with_sign_of(lanes_sqrt(dot_lanes(k, v, v)), v[k - 1]);
  e->beside[k - 1] = -norm;
  v[k - 1] += norm;
  const lanes scale = 1 / (norm * v[k - 1]);

  apply_packed(k, e->matrix, v, w);
  const lanes along = scale * dot_lanes(k, v, w) / 2;
  for (size_t i = 0; i < k; i++) w[i] = scale * (w[i] - along * v[i]);
  for (size_t i = 0; i < k; i++) {
    lanes *row = e->matrix + psc_triangle(i);
    const lanes v_i = v[i], w_i = w[i];
    for (size_t j = 0; j <= i; j++) row[j] = row[j] - v_i * w[j] - w_i * v[j];
  }

  for (lanes *row = e->rows; row < e->rows + e->row_count * e->size; row += e->size) {
    const lanes overlap = scale * dot_lanes(k, row, v);
    for (size_t j = 0; j < k; j++) row[j] -= overlap * v[j];
  }
}

/* Takes Wilkinson's shift off the diagonal from `first` on, and returns it. */
static lanes shift_diagonal(const eigenproblem *e, size_t first) {
  lanes *d = e->values;
  const lanes half = (d[first + 1] - d[first]) / 2,
              square = e->beside[first] * e->beside[first] + TINY * TINY;
  const lanes shift =
      d[first] - square / (half + with_sign_of(lanes_sqrt(half * half + square), half));
  for (size_t i = first; i < e->size; i++) d[i] -= shift;
  return shift;
}

/* The matrix holds the rows by now, transposed, so that a rotation passes through memory in order.
 */
static void sweep(const eigenproblem *e, size_t first) {
  const size_t size = e->size, rows = e->row_count;
  lanes *d = e->values;
  lanes pivot = d[size - 1], c = lanes_of(1), s = ZERO;
  for (size_t i = size - 1; i-- > first;) {
    const lanes beside = e->beside[i] + TINY, g = c * beside, h = c * pivot;
    const lanes r = lanes_sqrt(pivot * pivot + beside * beside), inverse = 1 / r;
    e->beside[i + 1] = s * r;
    s = beside * inverse;
    c = pivot * inverse;
    pivot = (pivot * d[i] - beside * g) * inverse;
    d[i + 1] = h + s * (c * g + s * d[i]);

    lanes *column = e->matrix + i * rows, *next = column + rows;
    for (size_t j = 0; j < rows; j++) {
      const lanes left = column[j], right = next[j];
      column[j] = c * left - s * right;
      next[j] = s * left + c * right;
    }
  }
  e->beside[first] = s * pivot;
  d[first] = c * pivot;
}

static void transpose(size_t rows, size_t columns, const lanes *from, lanes *to) {
  for (size_t i = 0; i < rows; i++)
    for (size_t j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
}

/* The values come in no order. False if they do not converge. */
static bool decompose(const eigenproblem *e) {
  for (size_t k = e->size; k-- > 2;) reflect(e, k);
  if (e->size > 1) e->beside[0] = e->matrix[1];
  for (size_t k = 0; k < e->size; k++) e->values[k] = e->matrix[psc_triangle(k) + k];
  transpose(e->row_count, e->size, e->rows, e->matrix);

  lanes shifted = ZERO;
  for (size_t k = 0; k < e->size; k++) {
    for (size_t sweeps = 0; k + 1 < e->size && in_any_lane(lanes_abs(e->beside[k]) > NEGLIGIBLE);
         sweeps++) {
      if (sweeps == MOST_SWEEPS) return false;
      shifted += shift_diagonal(e, k);
      sweep(e, k);
    }
    e->values[k] += shifted;
  }
  transpose(e->size, e->row_count, e->matrix, e->rows);
  return true;
}

#endif
