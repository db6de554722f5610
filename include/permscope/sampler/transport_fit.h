/* Learns the terms of a triangular map from points, row by row, by stepwise regression. */
#ifndef PERMSCOPE_SAMPLER_TRANSPORT_FIT_H
#define PERMSCOPE_SAMPLER_TRANSPORT_FIT_H

#include <permscope/sampler/transport.h>

typedef struct {
  size_t count;
  const double *points; /* in the order of the map's rows */
  const double *worths; /* how many independent points each counts for */
} psc_cloud;

typedef struct psc_transport_fit psc_transport_fit;
psc_status psc_transport_fit_new(psc_scope *scope, size_t dimension, size_t most_points,
                                 psc_transport_fit **fit);
/* `map` has no terms yet, and room for the most. A row is replaced only where the points clearly
 * call for terms. Never allocates. */
void psc_transport_bend(psc_transport_fit *fit, psc_cloud cloud, psc_transport *map);

#endif
