/* A problem's readings, by series and by the period between two marked changes of rate. */
#ifndef PERMSCOPE_MODEL_PERIODS_H
#define PERMSCOPE_MODEL_PERIODS_H

#include <permscope/problem.h>

/* The readings of one series in one period, in the order of time. */
typedef struct {
  size_t count;
  const size_t *readings;
  double start;
  size_t pumped;      /* the well whose rate changes at the start */
  psc_unknown offset; /* of that well: PSC_TIME_OFFSET or PSC_CHANGE_OFFSET */
  bool from_rest;     /* it is the first of its test */
  bool follows;       /* the one before it in the list is the series's period just before */
} psc_series_period;

static inline bool psc_is_own_start(const psc_readings *readings, const psc_series_period *period) {
  return period->offset == PSC_TIME_OFFSET && readings->point[*period->readings] == period->pumped;
}

/* Tests with a slug have none. */
psc_status psc_series_periods_new(psc_scope *scope, const psc_problem *problem,
                                  psc_series_period **periods, size_t *count);

#endif
