/* A basis as plain (y, x) arrays on the nodes of one neighbourhood, for figures and exports. */
#ifndef PERMSCOPE_MULTISCALE_VIEW_H
#define PERMSCOPE_MULTISCALE_VIEW_H

#include <permscope/multiscale.h>

typedef struct {
  psc_mesh mesh; /* the neighbourhood's cells; the arrays are on its nodes */
  size_t functions, terms;
  double *local;   /* [functions][nodes]: the local functions */
  double *basis;   /* likewise, times the coarse node's hat; NULL in the view of a type */
  double *modes;   /* [terms][nodes]: the ensemble problem's terms; NULL before vs-build */
  double *parts;   /* [terms][functions][nodes]; NULL before ensemble-basis */
  double *weights; /* [terms]: of the parts, for the field; NULL unless the model is vs */
} psc_basis_view;

/* The first type with the most cells: an inner neighbourhood, if the mesh has one. */
size_t psc_basis_inner_type(const psc_basis *basis);
/* A type at the reference field, with its corner at the origin. */
psc_status psc_view_type(psc_scope *scope, const psc_basis *basis, size_t type,
                         psc_basis_view *view);
/* One view for each coarse node, x fastest, of a multiscale model's functions for a field. */
psc_status psc_view_field(psc_scope *scope, const psc_basis *basis, psc_model_kind kind,
                          const psc_mesh *mesh, const double *log_kappa, psc_basis_view **views);
/* The greedy residual after `terms` terms as a share of the first, in the worst type. */
double psc_basis_residual(const psc_basis *basis, size_t terms);

#endif
