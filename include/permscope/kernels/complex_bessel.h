/* The modified Bessel functions of a complex argument, which GSL lacks, to about 1e-9. */
#ifndef PERMSCOPE_KERNELS_COMPLEX_BESSEL_H
#define PERMSCOPE_KERNELS_COMPLEX_BESSEL_H

#include <permscope/kernels.h>

typedef struct {
  double _Complex order0, order1;
} psc_bessel;

/* Each gives its functions of length q[n], times exp(growth q[n]), for arg q from 0 to 70 degrees.
 * The growth must not make them rise with q: it is at most `length` for K, and `-length` for I.
 * They are fastest where neighbours in q are alike in size. */
typedef struct {
  void (*k)(size_t count, const double _Complex *q, double length, double growth,
            psc_bessel *values);
  void (*i)(size_t count, const double _Complex *q, double length, double growth,
            psc_bessel *values);
} psc_complex_bessel_kernels;

const psc_complex_bessel_kernels *psc_complex_bessel_best(void);

#endif
