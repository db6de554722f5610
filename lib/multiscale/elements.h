/* Coarse elements. Each carries n = 4 * functions basis functions, corner by corner. Its matrix is
 * a record of n rows; row i holds the form of function i with the lift, then with functions 0..i.
 */
#ifndef PERMSCOPE_MULTISCALE_ELEMENTS_H
#define PERMSCOPE_MULTISCALE_ELEMENTS_H

#include <permscope/multiscale.h>

static inline size_t psc_record_row(size_t i) {
  return psc_triangle(i + 1) - 1;
}

/* Four elements, one a lane, and what of them does not depend on the field. */
typedef struct {
  size_t elements[PSC_LANES]; /* the last one repeats to fill the lanes */
  psc_cell_grid grid;
  double *lift, *load;
  double *free; /* 0 at fixed heads and 1 elsewhere; NULL if the four have none */
  size_t point_count, *points;
} psc_element_group;

typedef struct {
  const psc_kernels *kernels;
  const psc_forcing *forcing;
  psc_locals locals;
  size_t count, n, record;
  size_t vector; /* doubles in one function of a group */
  size_t group_count;
  psc_element_group *groups;
  double *functions, *images, *hats, *kappa, *stencil, *line, *gram;
  double *stiffness, *mass; /* [count][record] */
  double *load;             /* [count][n] */
  double flops;
} psc_elements;

psc_status psc_elements_new(psc_scope *scope, const psc_forcing *forcing, const psc_locals_ops *ops,
                            const psc_basis *basis, psc_elements *elements);
/* Puts one group's basis functions in elements->functions. */
void psc_elements_load(psc_elements *elements, const psc_element_group *group);
/* Integrates every element's records and load from the current local functions, and evaluates
 * them at the points. */
void psc_elements_integrate(psc_elements *elements, const double *kappa, double *point_weights);

/* With frozen functions an element's stiffness record is linear in kappa. Elements with the same
 * functions share a table of the records of single cells. */
typedef struct psc_element_tables psc_element_tables;
psc_status psc_element_tables_new(psc_scope *scope, psc_elements *elements,
                                  psc_element_tables **tables, double *bytes);
void psc_element_tables_apply(psc_element_tables *tables, const double *kappa, double *records);
void psc_element_tables_transpose(psc_element_tables *tables, const double *records,
                                  double *by_cell);

#endif
