/* Ground that varies, as two wells feel it. To first order, a change of T at the distance r changes
 * the slope of a drawdown while the cone passes r, and leaves the late slope to the regional T
 * (Oliver, 1990; Meier, Carrera and Sanchez-Vila, 1998). So the fall of K0 over each of a few rings
 * is divided by a contrast, and the pair may act as if it lay at another distance:
 *
 *     2 pi T G = sum over rings of (K0(q r_e) - K0(q r_e+1)) / c_e  +  K0(q r_last).
 *
 * Each edge r_e is one path. The first is the apparent distance, and each is 3 times the last. The
 * logarithms of that distance's factor and of the contrasts are sums over the two wells. */
#ifndef PERMSCOPE_AQUIFER_RINGS_H
#define PERMSCOPE_AQUIFER_RINGS_H

#include "spacing.h"

/* Replaces a pair's straight path by the edges. `walls` is the sum of its wells' own. */
void psc_rings_set(const psc_rings *rings, double walls, psc_well_pair *pair);
/* From the derivatives by each path's distance and weight. Returns that by the logarithm of the
 * distance between the wells. */
double psc_rings_adjoint(const psc_rings *rings, const psc_well_pair *pair,
                         const psc_path *by_paths, const psc_rings *by);

#endif
