/* Inner loops over rows of complex numbers: one for each point of a Laplace contour. */
#ifndef PERMSCOPE_KERNELS_COMPLEX_H
#define PERMSCOPE_KERNELS_COMPLEX_H

#include <permscope/kernels.h>

typedef double _Complex psc_complex;

typedef struct {
  psc_complex order0, order1;
} psc_bessel;

typedef struct {
  /* y = a b, y += scale a b, and y = 1 / a. The result may replace an operand. */
  void (*multiply)(size_t count, const psc_complex *a, const psc_complex *b, psc_complex *y);
  void (*add_product)(size_t count, double scale, const psc_complex *a, const psc_complex *b,
                      psc_complex *y);
  void (*invert)(size_t count, const psc_complex *a, psc_complex *y);
  /* The real part of the sum of a b. */
  double (*real_dot)(size_t count, const psc_complex *a, const psc_complex *b);

  /* K0 and K1 of length q[n], times exp(growth q[n]), to about 1e-9, for |arg q| up to 70 degrees
   * and a growth of at most `length`. It is fastest where neighbours in q are alike in size. */
  void (*bessel_k)(size_t count, const psc_complex *q, double length, double growth,
                   psc_bessel *values);
} psc_complex_kernels;

const psc_complex_kernels *psc_complex_kernels_best(void);

#endif
