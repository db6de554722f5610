/* The grids of a hierarchy, from the finest up. */
#ifndef PERMSCOPE_MULTISCALE_HIERARCHY_LEVELS_H
#define PERMSCOPE_MULTISCALE_HIERARCHY_LEVELS_H

#include <permscope/multiscale/hierarchy.h>

typedef struct {
  psc_squares squares;
  psc_rung links[PSC_SQUARES]; /* by group; the first points at the whole arrays */
  psc_moves twins;             /* the two places of each half of an edge that lies on a seam */
} psc_hierarchy_grid;

/* A point's cell on one grid. */
typedef struct {
  size_t child;             /* which of the next grid's four it is */
  size_t centre, halves[4]; /* first places: of its centre's shares, and of each side's halves */
  double weights[4];
} psc_point_cell;

struct psc_hierarchy_levels {
  const psc_quilt_kernels *kernels;
  size_t halvings, cells;
  psc_hierarchy_grid grids[PSC_MOST_HALVINGS + 1];
  uint32_t *places;            /* by cell of the mesh */
  psc_moves pieces;            /* from the other pieces of a cell that is split, to that place */
  psc_point_cell *point_cells; /* [point][grid] */
};

#endif
