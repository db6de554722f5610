/* Simulation-based calibration (Talts et al. 2018): over truths drawn from the prior, the truth's
 * rank among the posterior draws is uniform. */
#ifndef PERMSCOPE_TESTS_RANKS_H
#define PERMSCOPE_TESTS_RANKS_H

#include "fixtures.h"

#include <permscope/prior/recipe.h>

enum { RANKED_DRAWS = 19, MOST_RANKED = 32 };

/* A prior and an error model, on a tiny problem. */
typedef struct {
  const char *name;
  psc_recipe recipe;
  double tv;
  bool facies, boreholes, pumping, inferred_sigma;
  psc_error_kind errors;
  double understated; /* the sampler is told sigmas this many times too small; 0 for the true */
} scenario;

extern const scenario SCENARIOS[];
extern const size_t SCENARIO_COUNT;
const scenario *scenario_named(const char *name);

typedef struct {
  size_t quantities;
  const char *names[MOST_RANKED];
  double counts[MOST_RANKED][RANKED_DRAWS + 1]; /* of truths, by rank */
} rank_table;

/* Samples as the tools do: the mode, a guide, and HMC. */
rank_table rank_truths(psc_scope *scope, const scenario *s, size_t truths);

typedef struct {
  const char *worst;
  double p;    /* of its chi-squared test, times the number of quantities (Bonferroni) */
  double held; /* the share of all true values that lie within the 90 % intervals */
} rank_verdict;

rank_verdict judge_ranks(const rank_table *table);

#endif
