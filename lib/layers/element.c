/* The mixed element in depth: its head has the Legendre coefficients s(i), i < terms, and its flow
 * one more. Eliminating the flow leaves, between faces that are held at 0, the energy
 *
 *     Kv / h sum over j <= terms of (2 j + 1) (2 sum of s(i), over i < j with i + j odd)^2.
 *
 * The terms are its eigenvectors. Even and odd polynomials do not mix. */
#include "sublayers.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

static double norm_of(size_t degree) {
  return sqrt((double)(2 * degree + 1));
}

static psc_status add_parity(psc_scope *scope, size_t terms, size_t parity, psc_element *element) {
  const size_t count = (terms + 1 - parity) / 2;
  double energy[PSC_MOST_TERMS * PSC_MOST_TERMS] = {0}, values[PSC_MOST_TERMS];
  for (size_t a = 0; a < count; a++)
    for (size_t b = 0; b < count; b++)
      for (size_t j = 2 * psc_max(a, b) + parity + 1; j <= terms; j += 2)
        energy[a * count + b] +=
            4 * (double)(2 * j + 1) * norm_of(2 * a + parity) * norm_of(2 * b + parity);
  PSC_TRY(psc_eigen(scope, count, energy, values));

  for (size_t a = 0; a < count; a++) {
    const size_t term = 2 * a + parity;
    element->stiffness[term] = values[a];
    element->share[term] = energy[a * count] / norm_of(parity);
    for (size_t b = 0; b < count; b++)
      element->legendre[term][2 * b + parity] = energy[a * count + b] * norm_of(2 * b + parity);
  }
  return PSC_OK;
}

psc_status psc_element_new(psc_scope *scope, size_t terms, psc_element *element) {
  *element = (psc_element){0};
  PSC_TRY(add_parity(scope, terms, 0, element));
  return add_parity(scope, terms, 1, element);
}

double psc_term_mean(const psc_element *element, size_t term, double from, double to) {
  /* Gauss's rule of four points is exact to the degree 7. */
  static const double NODES[] = {0.3399810435848563, 0.8611363115940526},
                      WEIGHTS[] = {0.6521451548625461, 0.3478548451374538};
  double sum = 0;
  for (size_t k = 0; k < 4; k++) {
    const double xi = (from + to) / 2 + (to - from) / 2 * (k % 2 ? NODES[k / 2] : -NODES[k / 2]);
    for (int degree = 0; degree < PSC_MOST_TERMS; degree++)
      sum += WEIGHTS[k / 2] / 2 * element->legendre[term][degree] *
             gsl_sf_legendre_Pl(degree, fmin(fmax(xi, -1), 1));
  }
  return sum;
}
