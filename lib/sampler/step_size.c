#include "step_size.h"

#include <math.h>

static const struct {
  double largest_step;  /* a longer rotation resolves nothing that the kicks do */
  double smallest_step; /* so that a chain never stands still */
  double delay;         /* the paper's t0 */
  double shrinkage;     /* its gamma, whose 0.05 swings too far for windows as short as ours */
  double forgetting;    /* its kappa */
  double optimism;      /* the step size is drawn to this many times the first */
} TUNING = {.largest_step = 1,
            .smallest_step = 1e-8,
            .delay = 10,
            .shrinkage = 0.2,
            .forgetting = 0.75,
            .optimism = 1.5};

psc_tuner psc_tuner_from(double step_size) {
  return (psc_tuner){.step_size = step_size, .anchor = log(TUNING.optimism * step_size)};
}

void psc_tuner_carry_over(psc_tuner *tuner) {
  const double settled = log(psc_tuner_settled(tuner));
  *tuner = (psc_tuner){.step_size = exp(settled),
                       .anchor = settled,
                       .average = settled,
                       .updates = fmin(tuner->updates, TUNING.delay)};
}

void psc_tuner_update(psc_tuner *tuner, double shortfall) {
  const double n = ++tuner->updates;
  tuner->shortfall += (shortfall - tuner->shortfall) / (n + TUNING.delay);

  const double wanted = tuner->anchor - sqrt(n) / TUNING.shrinkage * tuner->shortfall;
  const double log_step = fmax(fmin(wanted, log(TUNING.largest_step)), log(TUNING.smallest_step));
  tuner->average += (log_step - tuner->average) * pow(n, -TUNING.forgetting);
  tuner->step_size = exp(log_step);
}

double psc_tuner_settled(const psc_tuner *tuner) {
  return tuner->updates > 0 ? exp(tuner->average) : tuner->step_size;
}
