/* The kernels of complex rows, for a file that defines WIDTH and then names PSC_COMPLEX_TABLE. */
#include <permscope/kernels/complex.h>

typedef double real;
#include "complex_bessel.h"

/* The loops take real and imaginary parts in turn, since the compiler vectorises only those. */
static void multiply(size_t count, const psc_complex *a, const psc_complex *b, psc_complex *y) {
  const double *u = (const double *)a, *v = (const double *)b;
  double *w = (double *)y;
#pragma omp simd
  for (size_t n = 0; n < count; n++) {
    const double re = u[2 * n] * v[2 * n] - u[2 * n + 1] * v[2 * n + 1],
                 im = u[2 * n] * v[2 * n + 1] + u[2 * n + 1] * v[2 * n];
    w[2 * n] = re;
    w[2 * n + 1] = im;
  }
}

static void add_product(size_t count, double scale, const psc_complex *a, const psc_complex *b,
                        psc_complex *y) {
  const double *u = (const double *)a, *v = (const double *)b;
  double *w = (double *)y;
#pragma omp simd
  for (size_t n = 0; n < count; n++) {
    const double re = u[2 * n] * v[2 * n] - u[2 * n + 1] * v[2 * n + 1],
                 im = u[2 * n] * v[2 * n + 1] + u[2 * n + 1] * v[2 * n];
    w[2 * n] += scale * re;
    w[2 * n + 1] += scale * im;
  }
}

static void invert(size_t count, const psc_complex *a, psc_complex *y) {
  const double *u = (const double *)a;
  double *w = (double *)y;
#pragma omp simd
  for (size_t n = 0; n < count; n++) {
    const double re = u[2 * n], im = u[2 * n + 1], scale = 1 / (re * re + im * im);
    w[2 * n] = re * scale;
    w[2 * n + 1] = -im * scale;
  }
}

static double real_dot(size_t count, const psc_complex *a, const psc_complex *b) {
  lanes sums = ZERO, u, v;
  size_t n = 0;
  for (; n + WIDTH / 2 <= count; n += WIDTH / 2) {
    memcpy(&u, a + n, sizeof u);
    memcpy(&v, b + n, sizeof v);
    sums += u * v;
  }

  lanes signs = ZERO;
#pragma GCC unroll 8
  for (int l = 0; l < WIDTH; l++) signs[l] = l % 2 ? -1 : 1;
  double sum = lanes_sum(signs * sums);
  for (; n < count; n++) sum += creal(a[n]) * creal(b[n]) - cimag(a[n]) * cimag(b[n]);
  return sum;
}

#define PSC_COMPLEX_TABLE                                                                          \
  { multiply, add_product, invert, real_dot, bessel_k }
