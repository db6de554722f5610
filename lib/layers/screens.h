/* Lays the wells' screens on the sublayers. */
#ifndef PERMSCOPE_LAYERS_SCREENS_H
#define PERMSCOPE_LAYERS_SCREENS_H

#include "sublayers.h"

/* What a screen keeps beside its psc_screen. */
typedef struct psc_opening {
  psc_depths depths;
  size_t first_sublayer, sublayer_count;
  double *lengths;     /* by sublayer: how much of it is open */
  double *means;       /* by unknown: the mean of its term over that part */
  double radius, skin; /* as they were last solved for */
} psc_opening;

/* Sets the profile's screens and rows, and the `screen_of` and `openings` of `layered`. With
 * `all_rows`, every unknown has a row, and those come first. */
psc_status psc_screens_new(psc_scope *scope, const psc_problem *problem, const psc_well_role *roles,
                           const psc_sublayers *sublayers, bool all_rows, psc_layered *layered);
/* Sets what depends on the profile's conductivities. */
void psc_screen_weigh(const psc_profile *profile, const psc_opening *opening, psc_screen *screen);
/* Adds to the gradients by the logarithms of the conductivities. */
void psc_screen_weigh_adjoint(const psc_profile *profile, const psc_opening *opening,
                              const psc_screen *screen, const psc_screen *by_screen,
                              const psc_profile_gradient *by);

#endif
