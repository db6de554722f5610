/* A multiscale basis that is built anew for every field, at a small cost and with an exact
 * gradient.
 *
 * The grid is halved again and again. Each time four cells become one, whose four functions follow
 * the field: the middle of an edge leans to the end that conducts better, and the centre is
 * harmonic. That is the interpolation of black box multigrid (Dendy 1982), used as a multiscale
 * finite element (Hou and Wu 1997). Stiffness and readings are in this basis; mass and sources stay
 * bilinear. */
#ifndef PERMSCOPE_MULTISCALE_HIERARCHY_H
#define PERMSCOPE_MULTISCALE_HIERARCHY_H

#include <permscope/fem.h>
#include <permscope/linalg/quilt.h>

enum { PSC_MOST_HALVINGS = 6 };

/* As often as leaves enough cells for a quilt. */
size_t psc_most_halvings(const psc_mesh *mesh);

typedef struct {
  psc_forcing forcing; /* on the coarsest grid; its points' weights are those of the last field */
  const psc_rung *top; /* that grid's links, by group */
  double *by_weights;  /* [point][corner] */
  double flops;
  struct psc_hierarchy_levels *levels;
} psc_hierarchy;

psc_status psc_hierarchy_new(psc_scope *scope, const psc_quilt_kernels *kernels,
                             const psc_forcing *fine, size_t halvings, psc_hierarchy *hierarchy);
void psc_hierarchy_set_field(psc_hierarchy *hierarchy, const double *kappa);
/* Turns the gradients by the top's links and by the weights into one by kappa, and clears them. */
void psc_hierarchy_adjoint(psc_hierarchy *hierarchy, double *by_cell);

#endif
