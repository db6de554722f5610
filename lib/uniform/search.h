/* The modes of one candidate's posterior. Nothing here allocates once a search is made. */
#ifndef PERMSCOPE_UNIFORM_SEARCH_H
#define PERMSCOPE_UNIFORM_SEARCH_H

#include "differences.h"

enum { PSC_MOST_MODES = 6 };

typedef struct {
  psc_prior prior;
  psc_posterior *posterior;
  psc_marquardt *marquardt;
  size_t dimension, count;
  psc_local_mode modes[PSC_MOST_MODES + 1]; /* by falling evidence; the last is work space */
  double *proposed;
} psc_search;

/* By their means and sds. */
bool psc_same_scalar_prior(const psc_scalar_prior *a, const psc_scalar_prior *b);

/* `search->prior` is set by then. */
psc_status psc_search_prepare(psc_scope *scope, const psc_experiment *experiment,
                              psc_search *search);

/* Descends from a mode of another posterior. What that lacks starts at its prior's centre. */
void psc_search_from(psc_search *search, const psc_search *other, size_t mode);
/* Descends from `starts` points near the modes of a simpler candidate, or from all over the
 * prior if `simpler` is NULL. */
void psc_search_around(psc_search *search, const psc_search *simpler, size_t starts,
                       psc_random *random);
/* A uniform angle has the same prior about any centre. This puts its seam opposite the best mode.
 */
void psc_search_centre_direction(psc_search *search);

/* Laplace's, summed over the modes. */
double psc_search_log_evidence(const psc_search *search);

#endif
