/* Pumping tests in layered ground, built in memory. */
#ifndef PERMSCOPE_TESTS_LAYERED_SITE_H
#define PERMSCOPE_TESTS_LAYERED_SITE_H

#include "fixtures.h"

#include <permscope/layers.h>

enum { SITE_WELLS = 24 };

typedef struct {
  double x, y, top, bottom, radius, casing, skin;
} site_well;

static inline site_well piezometer(double x, double y, double top, double bottom) {
  return (site_well){.x = x, .y = y, .top = top, .bottom = bottom};
}

/* The first well is pumped from time 0, and the layer at the middle of its screen has T and S.
 * A layer whose Kh is below 2e-6 m/s is an aquitard. */
typedef struct {
  size_t layers, well_count;
  double bounds[PSC_MOST_LAYERS + 1];
  psc_ground ground; /* its delays of drainage reach the parameters by their middle and spread */
  site_well wells[SITE_WELLS];
  double rate, slug, stop; /* a `stop` of 0 is none */
  double tolerance;
} layered_site;

/* Without a grid. Every well from `first_read` on is read at every time, wells fastest. */
psc_problem *layered_problem(psc_scope *scope, const layered_site *site, size_t first_read,
                             size_t times, const double *time);
/* Gives a value to each unknown that the site's ground and wells have. */
psc_parameters layered_parameters(psc_scope *scope, const layered_site *site,
                                  const psc_problem *problem);
double *times_between(psc_scope *scope, size_t count, double first, double last);

/* A water table over one unit, and two aquifers with an aquitard between them. */
layered_site one_unit_site(void);
layered_site three_unit_site(void);

#endif
