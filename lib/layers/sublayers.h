/* The finite elements in depth. They follow from the geometry alone, so that the predictions are
 * smooth in every unknown. */
#ifndef PERMSCOPE_LAYERS_SUBLAYERS_H
#define PERMSCOPE_LAYERS_SUBLAYERS_H

#include <permscope/layers.h>

/* The terms of a sublayer, as kernels/layers.h describes them. */
typedef struct {
  double stiffness[PSC_MOST_TERMS], share[PSC_MOST_TERMS];
  double legendre[PSC_MOST_TERMS][PSC_MOST_TERMS]; /* the coefficients of each term */
} psc_element;

typedef struct {
  size_t count, unknowns;
  psc_sublayer *sublayers;
  psc_element elements[PSC_MOST_TERMS + 1]; /* by the number of terms */
  double slack;                             /* depths that differ by less are the same */
} psc_sublayers;

typedef struct {
  double top, bottom;
} psc_depths;

/* A well with a radius is open over at least its width. */
psc_depths psc_open_depths(const psc_problem *problem, size_t well);

psc_status psc_element_new(psc_scope *scope, size_t terms, psc_element *element);
/* The mean of a term from xi = `from` to `to`, where the sublayer runs from -1 to 1. */
double psc_term_mean(const psc_element *element, size_t term, double from, double to);

psc_status psc_sublayers_new(psc_scope *scope, const psc_problem *problem,
                             const psc_well_role *roles, psc_sublayers *sublayers);

#endif
