/* The one answer of a pumping study: each quantity of the ground and the wells, from the draws. */
#ifndef PERMSCOPE_STUDY_RESULTS_H
#define PERMSCOPE_STUDY_RESULTS_H

#include <permscope/chain.h>

/* Rows of medians and 95 % intervals, in SI. The first is the transmissivity of the aquifer that
 * the first pumped well draws on. What only some candidates have, such as a barrier, gets a row if
 * most draws have it, and its interval is that of those draws. A study of heads has no rows. */
typedef struct {
  size_t count;
  const char **quantity; /* as scripts know it, such as "vertical_conductivity" */
  const char **where;    /* a layer, a well, "barrier" or "river"; or empty */
  const char **label;    /* for people, without the place */
  const char **unit;     /* empty for a pure number */
  double *median, *lower, *upper;
} psc_results;

psc_status psc_results_of(psc_scope *scope, const psc_chain_set *set, psc_results *results);
void psc_io_results(psc_file *file, psc_results *results);
/* As CSV: quantity,where,median,lower,upper,unit. */
psc_status psc_results_write(psc_scope *scope, const char *path, const psc_results *results);

#endif
