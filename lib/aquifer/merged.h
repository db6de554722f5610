/* A cheaper grid for a guide. Rows and columns are merged where they are far from every well, and
 * each merged cell takes the effective properties of those in it, which follow the field. */
#ifndef PERMSCOPE_AQUIFER_MERGED_H
#define PERMSCOPE_AQUIFER_MERGED_H

#include <permscope/moments.h>

/* By fine cell along an axis: */
typedef struct {
  size_t *parent;
  double *share; /* of its parent's width */
} psc_merged_axis;

typedef struct {
  psc_problem problem; /* on the merged mesh */
  psc_forcing forcing;
  const psc_mesh *fine;
  psc_merged_axis x, y;
  /* The resistances of cells side by side: [merged row][column] and [row][merged column]. */
  double *strips_x, *strips_y;
  double *by_strips; /* work space */
} psc_merged;

/* Merges up to 2^halvings cells along each axis, and trims its padding. */
psc_status psc_merged_new(psc_scope *scope, const psc_problem *problem, psc_model_spec spec,
                          psc_merged **merged);
/* Neither touches the beds. */
void psc_merged_forward(const psc_merged *merged, const psc_medium *fine, psc_medium *coarse);
void psc_merged_adjoint(const psc_merged *merged, const psc_medium *coarse,
                        const psc_medium *by_coarse, psc_medium *by_fine);

#endif
