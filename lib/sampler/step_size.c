#include "step_size.h"

#include <math.h>

/* A rotation by more than this no longer resolves anything that the kicks do. */
static const double LARGEST_STEP = 1, SMALLEST_STEP = 1e-8;
/* The paper's t0, gamma and kappa. Its gamma of 0.05 swings too far for windows as short as ours.
 */
static const double DELAY = 10, SHRINKAGE = 0.2, FORGETTING = 0.75;
static const double OPTIMISM = 1.5;

psc_tuner psc_tuner_from(double step_size) {
  return (psc_tuner){.step_size = step_size, .anchor = log(OPTIMISM * step_size)};
}

void psc_tuner_update(psc_tuner *tuner, double shortfall) {
  const double n = ++tuner->updates;
  tuner->shortfall += (shortfall - tuner->shortfall) / (n + DELAY);

  const double wanted = tuner->anchor - sqrt(n) / SHRINKAGE * tuner->shortfall;
  const double log_step = fmax(fmin(wanted, log(LARGEST_STEP)), log(SMALLEST_STEP));
  tuner->average += (log_step - tuner->average) * pow(n, -FORGETTING);
  tuner->step_size = exp(log_step);
}

double psc_tuner_settled(const psc_tuner *tuner) {
  return tuner->updates > 0 ? exp(tuner->average) : tuner->step_size;
}
