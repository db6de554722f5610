/* Complex numbers, and the way back from the Laplace domain. */
#ifndef PERMSCOPE_AQUIFER_LAPLACE_H
#define PERMSCOPE_AQUIFER_LAPLACE_H

#include "events.h"

#include <permscope/kernels/complex.h>

#include <complex.h>
#include <math.h>

/* The adjoint of a complex x is the number by_x for which a change is Re(by_x dx). So the chain
 * rule is the one for real numbers. */

static inline psc_complex psc_complex_of(double real, double imaginary) {
  return __builtin_complex(real, imaginary);
}

/* Without the care for overflow that makes the language's own division slow. */
static inline psc_complex psc_inverse(psc_complex z) {
  const double scale = 1 / (creal(z) * creal(z) + cimag(z) * cimag(z));
  return psc_complex_of(creal(z) * scale, -cimag(z) * scale);
}

/* For z off the negative real axis, and likewise. */
static inline psc_complex psc_root(psc_complex z) {
  const double real = sqrt((sqrt(creal(z) * creal(z) + cimag(z) * cimag(z)) + creal(z)) / 2);
  return psc_complex_of(real, cimag(z) / (2 * real));
}

/* exp(z), or 0 where it is so small that it would bring denormal numbers in. */
static inline psc_complex psc_decay(psc_complex z) {
  return creal(z) > -100 ? cexp(z) : 0;
}

static inline void psc_add_row(size_t count, double scale, const psc_complex *row,
                               psc_complex *sum) {
  psc_axpy(2 * count, scale, (const double *)row, (double *)sum);
}

/* f(t) = Re sum of weight exp(p t) F(p), for lags t from `first` to `last`. */
typedef struct {
  size_t count;
  double first, last;
  psc_complex *p, *per_p, *weight;
} psc_contour;

/* What one pumped well adds to one reading: the real part of the sum of `weights` times the
 * transfer between them, over the first `length` points. */
typedef struct {
  size_t reading, source, length;
  const psc_complex *weights;
  size_t event;     /* the source's last before the reading */
  double lag, rate; /* since that event */
} psc_share;

typedef struct {
  psc_contour contour; /* a steady problem has the one point 0 */
  psc_events events;
  psc_complex *states; /* [event][point]: the transform of the rates so far, from its start */
  size_t count;
  psc_share *shares;
} psc_transform;

psc_status psc_transform_new(psc_scope *scope, const psc_problem *problem,
                             psc_transform *transform);

#endif
