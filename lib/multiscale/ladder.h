/* The grids of a ladder, from the finest up. */
#ifndef PERMSCOPE_MULTISCALE_LADDER_STEPS_H
#define PERMSCOPE_MULTISCALE_LADDER_STEPS_H

#include <permscope/multiscale/ladder.h>

typedef struct {
  psc_squares squares;
  psc_rung rungs[PSC_SQUARES]; /* by group; the first points at the whole arrays */
  psc_moves twins;             /* the two places of each half of an edge that lies on a seam */
} psc_ladder_grid;

/* A point's cell on one grid. */
typedef struct {
  size_t child;             /* which of the next grid's four it is */
  size_t centre, halves[4]; /* first places: of its centre's shares, and of each side's halves */
  double weights[4];
} psc_foothold;

struct psc_ladder_steps {
  const psc_quilt_kernels *kernels;
  size_t halvings, cells;
  psc_ladder_grid grids[PSC_MOST_HALVINGS + 1];
  uint32_t *places;        /* by cell of the mesh */
  psc_moves pieces;        /* from the other pieces of a cell that is split, to that place */
  psc_foothold *footholds; /* [point][grid] */
};

#endif
