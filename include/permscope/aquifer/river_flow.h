/* The flow from mapped rivers into the aquifer. It is a sum over the pieces that the cells cut
 * them into: a conductance times the drawdown that the grid alone gives at the piece's middle. */
#ifndef PERMSCOPE_AQUIFER_RIVER_FLOW_H
#define PERMSCOPE_AQUIFER_RIVER_FLOW_H

#include <permscope/moments.h>

/* In m2/s: the bed and the kink in series. `inferred` is the conductance of a metre of bed, or 0
 * for that of the map, and `across` the transmissivity across the river. */
static inline double psc_bed_conductance(const psc_bed *bed, double inferred, double across) {
  const double own = bed->length * (inferred > 0 ? inferred : bed->conductance);
  return own / (1 + own * bed->kink / across);
}

typedef struct {
  size_t count;
  psc_bed *beds;
  size_t *river; /* counted from 0 */
  double *x, *y;
  double *active; /* by cell, the share of it that is aquifer */
} psc_river_pieces;

psc_status psc_river_pieces_new(psc_scope *scope, const psc_problem *problem,
                                psc_river_pieces *pieces);
/* In m2/s, as the grid has it at these parameters. */
double psc_river_piece_conductance(const psc_problem *problem, const psc_river_pieces *pieces,
                                   size_t piece, const psc_parameters *at);

#endif
