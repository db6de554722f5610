/* Transfers where a disc of other transmissivity surrounds the source (Butler, 1988). Let c be the
 * disc's T over that outside, R its radius, q^2 = k(p) / T outside, and q'^2 = q^2 / c inside. For
 * a line source, 2 pi c T G is
 *
 *     K0(q' r) + A I0(q' r)  inside,      B K0(q r)  outside,
 *
 * where A and B make the drawdown and the flow continuous at R. Every well is taken to lie at the
 * centre of such a disc, so a transfer still depends on the distance alone. There is no adjoint.
 *
 * Real ground differs from one direction to the next. So an observation well may act as if it lay
 * at another distance r, and the fall of G over each of the rings from r to 3 r and from 3 r to 9 r
 * is divided by a contrast of that well's own. The late slope of every well is still that of the
 * regional T, as it is in a random field (Meier, Carrera and Sanchez-Vila, 1998). */
#ifndef PERMSCOPE_AQUIFER_DISC_H
#define PERMSCOPE_AQUIFER_DISC_H

#include "spacing.h"

typedef struct psc_disc psc_disc;
psc_status psc_disc_new(psc_scope *scope, const psc_spacing *spacing, size_t points,
                        psc_disc **disc);
/* Adds to the transfers. `q` and the transmissivity are those of the ground outside. */
void psc_disc_forward(psc_disc *disc, const psc_layer *layer, const psc_complex *q,
                      double transmissivity, psc_complex *transfer);

#endif
