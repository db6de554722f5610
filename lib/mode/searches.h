/* The three searches for a mode. */
#ifndef PERMSCOPE_MODE_SEARCHES_H
#define PERMSCOPE_MODE_SEARCHES_H

#include "search.h"

/* A Gaussian or TV-Gaussian field whose hyperparameters are given. */
psc_status psc_search_field(psc_search *search, uint64_t seed, uint64_t start);
/* A field whose hyperparameters are set by their evidence, between the rounds. */
psc_status psc_search_by_evidence(psc_search *search, uint64_t seed, uint64_t start);
/* A level set without its texture; and then the texture, from the best of those. */
psc_status psc_search_level_set(psc_search *search, uint64_t seed, uint64_t start);
psc_status psc_search_texture(psc_search *search);

#endif
