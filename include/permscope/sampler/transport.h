/* A triangular map that takes a posterior to about a standard normal (Parno and Marzouk, 2018).
 * Row j gives entry j's residual, given the entries after it, over that residual's size:
 *
 *     w_j = (sum over i >= j of root_ij (x_i - centre_i)  -  shifts_j(x)) / exp(scales_j(x)).
 *
 * Without terms it whitens a normal density. Shifts straighten a bent ridge, and scales even out
 * its thickness. Nothing here allocates. */
#ifndef PERMSCOPE_SAMPLER_TRANSPORT_H
#define PERMSCOPE_SAMPLER_TRANSPORT_H

#include <permscope/base.h>

/* Of d = x - knot: 1, d, sqrt(d^2 + width^2), and the slope of that. */
typedef enum {
  PSC_CONSTANT_FACTOR,
  PSC_LINE_FACTOR,
  PSC_CORNER_FACTOR,
  PSC_SIGMOID_FACTOR,
  PSC_FACTOR_SHAPES
} psc_factor_shape;

typedef struct {
  psc_factor_shape shape;
  /* One after the term's row. The row's own entry stands for its prediction by the straight root,
   * since a ridge often bends along just that combination. */
  size_t entry;
  double knot, width;
} psc_factor;

double psc_factor_value(const psc_factor *factor, const double *point);

/* A coefficient times two factors. */
typedef struct {
  size_t row;
  bool scales; /* or else it shifts */
  double coefficient;
  psc_factor factors[2];
} psc_map_term;

enum { PSC_MOST_TERMS_A_ROW = 20 };

typedef struct {
  size_t dimension, term_count;
  /* By row, its entry of a point. All else here has the rows' order, which is best with the entries
   * that drive a ridge last, and those that follow it first. */
  size_t *order;
  double *centre;
  double *root;          /* lower triangular, by rows */
  double *straight_root; /* what that would be without terms */
  psc_map_term *terms;   /* by falling row */
  double *work;          /* three vectors */
} psc_transport;

/* Of a point in the rows' order. */
double psc_transport_predict(const psc_transport *map, size_t row, const double *point);

/* Each works in place, and returns the sum of the scales: the logarithm of the volume that the
 * terms add around the point. */
double psc_transport_whiten(const psc_transport *map, double *values);
double psc_transport_unwhiten(const psc_transport *map, double *values);
/* Turns the gradient of an energy by `point` into the gradient, by `whitened`, of that energy less
 * the sum of the scales. */
void psc_transport_adjoint(const psc_transport *map, const double *point, const double *whitened,
                           double *gradient);

#endif
