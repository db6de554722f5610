/* Jacob's (1947) well loss: a well's level lies h = C q |q| below the aquifer's, where q is the
 * flow through its screen. Without a casing, q is the rate Q.
 *
 * A casing of area A yields A dh/dt more as the loss grows, so every well feels the rate Q - A
 * dh/dt through the linear model. With s the linear model's answer to that rate in the well itself,
 *
 *     q = Q - A dh/dt - A ds/dt.
 *
 * That is solved in time by collocation at two Radau points a step, which is of third order and
 * stable however quickly the casing empties. The contour carries the past: one state for each of
 * its points. A well's loss answers its own pumping only, and not the little that other wells draw
 * from its casing. */
#ifndef PERMSCOPE_AQUIFER_WELL_LOSS_H
#define PERMSCOPE_AQUIFER_WELL_LOSS_H

#include "network.h"

enum { PSC_STAGES = 2 };
/* The shares of a step at which its stages lie. */
static const double PSC_RADAU_POINTS[PSC_STAGES] = {1.0 / 3, 1};

/* Within a step, h = h0 + a x + b x^2, where x is the share of it that has passed. */
typedef struct {
  double length, rate;
  /* By stage, rows on the contour: the state of the rates, the decay of a state since the step
   * began, and the states of dh/dt for a unit of a and of b. */
  psc_complex *pumped[PSC_STAGES], *decay[PSC_STAGES], *of_term[PSC_STAGES][2];
} psc_loss_step;

/* The steps of one well in one test. */
typedef struct {
  size_t well, first, end;
} psc_loss_run;

/* A reading lies among three stages in a row, counted over all steps. */
typedef struct {
  size_t stage;
  double weights[3];
} psc_loss_reading;

typedef struct {
  size_t run_count, step_count;
  psc_loss_run *runs;
  psc_loss_step *steps;
  psc_loss_reading *readings; /* by share, if its source has steps */
} psc_loss_steps;

psc_status psc_loss_steps_new(psc_scope *scope, const psc_problem *problem,
                              const psc_transform *transform, psc_loss_steps *steps);

typedef struct psc_well_losses psc_well_losses;
psc_status psc_well_losses_new(psc_scope *scope, const psc_problem *problem,
                               const psc_transform *transform, const psc_coupling *coupling,
                               const psc_loss_steps *steps, psc_well_losses **losses);
/* Adds to the linear model's predictions. False if a step has no solution. */
bool psc_well_losses_forward(psc_well_losses *losses, const psc_parameters *at,
                             const psc_complex *coupled, double *predicted);
/* Adds to all three gradients. */
void psc_well_losses_adjoint(psc_well_losses *losses, const double *weights, psc_parameters *by,
                             psc_complex *by_coupled, double *by_areas);

#endif
