/* Simulation-based calibration of uniform studies. Each truth is of a candidate that is drawn by
 * its odds, and is sampled as aquifer-fit and pool-sample do. */
#ifndef PERMSCOPE_TESTS_UNIFORM_RANKS_H
#define PERMSCOPE_TESTS_UNIFORM_RANKS_H

#include "ranks.h"

#include <permscope/uniform.h>

typedef struct {
  const char *name;
  size_t cost; /* it gets so many times fewer truths than a scenario with a field */
  bool boundaries, any_kind, layers, pumped_well_read, correlated;
} uniform_scenario;

extern const uniform_scenario UNIFORM_SCENARIOS[];
extern const size_t UNIFORM_SCENARIO_COUNT;

/* A short test with two piezometers, and priors of T and S. It has no measured values yet. */
psc_problem *uniform_problem(psc_scope *scope, const uniform_scenario *s);
psc_posterior *candidate_posterior(psc_scope *scope, const psc_problem *problem,
                                   psc_candidate candidate);
/* Gives the problem readings of a truth from the candidate's prior, and returns that truth. */
const psc_parameters *simulate_candidate(psc_scope *scope, psc_problem *problem,
                                         psc_candidate candidate, psc_random *random);

rank_table rank_uniform_truths(psc_scope *scope, const uniform_scenario *s, size_t truths);

#endif
