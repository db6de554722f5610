/* What a problem lets each well have, whatever the parameters are. */
#ifndef PERMSCOPE_AQUIFER_WELLS_H
#define PERMSCOPE_AQUIFER_WELLS_H

#include <permscope/problem.h>

static inline bool psc_stores_water(const psc_problem *problem, size_t well) {
  const psc_scalar_prior *casing = &problem->scalar_priors[PSC_LOG_CASING_RADIUS];
  if (problem->steady || !psc_has_radius(problem, well)) return false;
  return psc_casing_radius(problem, well) > 0 || (casing->count > 0 && casing->sd[well] > 0);
}

static inline bool psc_may_lose(const psc_problem *problem, size_t well) {
  return problem->scalar_priors[PSC_LOG_WELL_LOSS].count > 0 && psc_has_radius(problem, well);
}

static inline bool psc_loss_needs_steps(const psc_problem *problem, size_t well) {
  return psc_may_lose(problem, well) && psc_stores_water(problem, well);
}

static inline void psc_add_gradient(psc_parameters *by, psc_unknown unknown, size_t entry,
                                    double value) {
  if (by->values[unknown]) by->values[unknown][entry] += value;
}

#endif
