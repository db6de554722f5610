/* A stack of layers as one aquifer, for a grid: T laplacian(s) = k(p) s. The aquifer is the pumped
 * layer with those that no aquitard parts from it. The rest only adds to k. */
#ifndef PERMSCOPE_LAYERS_LUMPED_H
#define PERMSCOPE_LAYERS_LUMPED_H

#include <permscope/layers.h>

typedef struct {
  const psc_stack *stack;
  const psc_ground *ground;
  size_t first, end; /* the aquifer's layers */
  double transmissivity;
} psc_lumped;

/* With `whole`, the aquifer has every layer. */
psc_lumped psc_lumped_of(const psc_stack *stack, const psc_ground *ground, bool whole);
bool psc_lumped_has_well(const psc_lumped *lumped, size_t well);
/* k(p): the water that a unit of area gives for a unit of drawdown. */
double complex psc_lumped_sink(const psc_lumped *lumped, double complex p);
/* These add to `by`. A change in k counts as the real part of its product with `by_sink`. */
void psc_lumped_sink_adjoint(const psc_lumped *lumped, double complex p, double complex by_sink,
                             psc_ground *by);
void psc_lumped_transmissivity_adjoint(const psc_lumped *lumped, double by_logarithm,
                                       psc_ground *by);

#endif
