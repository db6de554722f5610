/* The readings as the filter of correlated errors takes them: test by test, and series by series.
 *
 * The filter judges each reading by those that it has seen, so the first ones set the rate's error.
 * Observation wells go first, by name: their drawdowns grow from nothing, so no one reading counts
 * for much. A pumped well's first minutes are large, and the likeliest to be wild, so its series
 * runs from its last reading to its first. Series that are held out learn from all the others. */
#ifndef PERMSCOPE_ERRORS_FILTER_ORDER_H
#define PERMSCOPE_ERRORS_FILTER_ORDER_H

#include <permscope/problem.h>

/* What never changes about a reading. */
typedef struct {
  size_t reading, earlier, later; /* its slope is taken between the last two */
  double per_span;                /* 0 where there is no slope */
  double gap;                     /* of the clock, from the reading that the filter took before */
  double envelope;                /* of the fitted readings of its series, if it is fitted */
  bool fitted, pumped, opens_series, opens_test;
} psc_observation;

typedef struct {
  size_t count, fitted;
  psc_observation *each;
} psc_filter_order;

psc_status psc_filter_order_new(psc_scope *scope, const psc_problem *problem,
                                psc_filter_order *order);

#endif
