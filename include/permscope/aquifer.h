/* Pumping studies, in the Laplace domain. The drawdown obeys
 *
 *     div(T grad s) = (p S + p Sy / (1 + p tau) + 1 / c) s - sources,
 *
 * and a reading needs only the transfer G(p) between two wells, at the few points p of a contour.
 * The grid, exact solutions, or both supply G; the wells' casings then couple its entries.
 * docs/aquifers.md derives each step. */
#ifndef PERMSCOPE_AQUIFER_H
#define PERMSCOPE_AQUIFER_H

#include <permscope/model/spec.h>

/* All that does not depend on the parameters. */
typedef struct psc_aquifer_setup psc_aquifer_setup;

/* Whether a problem is of the kind that this model solves: wells, and no steps in time. */
bool psc_is_aquifer_problem(const psc_problem *problem);
/* How often a guide can merge the cells, and gain by it. */
size_t psc_aquifer_most_halvings(const psc_problem *problem);
psc_status psc_aquifer_setup_new(psc_scope *scope, const psc_problem *problem,
                                 const psc_forcing *forcing, const psc_aquifer_setup **setup);
psc_status psc_aquifer_model_new(psc_scope *scope, const psc_aquifer_setup *setup,
                                 psc_model_spec spec, psc_model *model);

#endif
