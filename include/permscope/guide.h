/* The choice of the surrogate that steers HMC's trajectories. */
#ifndef PERMSCOPE_GUIDE_H
#define PERMSCOPE_GUIDE_H

#include <permscope/mode.h>
#include <permscope/sampler/hmc.h>

typedef enum {
  PSC_GUIDE_AUTO,
  PSC_GUIDE_EXACT,
  PSC_GUIDE_LOOSE,
  PSC_GUIDE_FROZEN,
  PSC_GUIDE_HALVED
} psc_guide_choice;

typedef struct psc_guide_tuning psc_guide_tuning;

typedef struct {
  psc_surrogate *chosen;  /* the one that promises the most draws for the work */
  psc_surrogate *nearest; /* the fallback; it may be NULL while another is chosen */
  const psc_mode *mode;
  const char *name, *fallback_name;
  double disagreement; /* the sd of its error in the potential */
  const char *refusal; /* why the choice that was asked for could not be met; else NULL */
  const char *dropped; /* the name of a guide that has failed for good; else NULL */

  psc_scope *scope, *holder; /* the second holds `chosen`, unless that is `nearest` */
  psc_scope *nearest_holder;
  psc_posterior *exact;
  psc_guide_choice choice;
  const psc_guide_tuning *tuning;
  double fallback_disagreement, fallback_cost;
  double smoothing; /* of the TV term */
  double *by_predicted, *tilt,
      *field_tilt; /* the misfit's gradient at the mode, as psc_add_tilts has it */
  bool rebuilds;   /* a frozen basis won at the mode, so it is worth building again */
} psc_guide;

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide);
/* Chooses again, on `count` states of a chain whose guides have done badly in `failures` windows. A
 * resumed chain calls it only once, so the choice depends on no earlier call. */
psc_status psc_guide_move(psc_guide *guide, size_t failures, const double *states, size_t count);

/* What one leapfrog step costs along a model of this cost, in the units of psc_model_cost. */
double psc_leapfrog_cost(const psc_guide *guide, double model_cost);

/* How HMC samples `exact` along this guide. */
psc_hmc_spec psc_guide_spec(psc_guide *guide, psc_posterior *exact);

#endif
