/* The choice of the surrogate that steers HMC's trajectories. */
#ifndef PERMSCOPE_POSTERIOR_GUIDE_H
#define PERMSCOPE_POSTERIOR_GUIDE_H

#include <permscope/posterior.h>

typedef enum {
  PSC_GUIDE_AUTO,
  PSC_GUIDE_EXACT,
  PSC_GUIDE_LOOSE,
  PSC_GUIDE_FROZEN
} psc_guide_choice;

typedef struct {
  psc_surrogate *chosen;  /* the one that promises the most draws for the work */
  psc_surrogate *nearest; /* the fallback; the same if no other does better */
  const psc_mode *mode;
  const char *name, *fallback_name;
  double disagreement; /* the sd of its error in the potential, near the mode */
  const char *refusal; /* why the choice that was asked for could not be met; else NULL */
} psc_guide;

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide);
/* Lets the guide follow a chain to `around`, the Gaussian that a window of the warm-up has found.
 * It may replace `chosen`. A resumed chain calls it once, with the last such Gaussian, so the
 * result must depend on no earlier call. */
psc_status psc_guide_move(psc_scope *scope, psc_guide *guide, const psc_metric *around);

/* How HMC samples `exact` along this guide. */
psc_status psc_guide_spec(psc_scope *scope, psc_guide *guide, psc_posterior *exact,
                          psc_hmc_spec *spec);

#endif
