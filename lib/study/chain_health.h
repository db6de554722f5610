/* What each chain has done on its own, which R-hat and ESS do not tell. */
#ifndef PERMSCOPE_STUDY_CHAIN_HEALTH_H
#define PERMSCOPE_STUDY_CHAIN_HEALTH_H

#include <permscope/chain.h>

typedef struct {
  size_t number; /* as its sampler was told, if that tells it from the others; else its place */
  double steps, divergences, cut_short;
  double exchange_rate; /* NAN unless it is tempered */
  double misfit, misfit_sd;
  size_t draws, longest_stay; /* the most draws in a row that are the same */
} psc_chain_health;

psc_status psc_chains_examine(psc_scope *scope, const psc_chain_set *set,
                              psc_chain_health **health);

#endif
