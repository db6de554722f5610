/* Readings as curves: those of one point in one test, in the order of time. Users read "series". */
#ifndef PERMSCOPE_PROBLEM_CURVES_H
#define PERMSCOPE_PROBLEM_CURVES_H

#include <permscope/problem.h>

/* Curve c holds the readings order[starts[c]] up to order[starts[c + 1] - 1]. Curves are sorted by
 * test and point. */
typedef struct {
  size_t count;
  size_t *starts, *order;
} psc_curves;

/* Needs only the readings' count, test, point and time. Readings at one time go by any values. */
psc_status psc_curves_new(psc_scope *scope, const psc_readings *readings, psc_curves *curves);

/* The points in an order that no table's rows decide: by name, if they have names. */
psc_status psc_points_in_order(psc_scope *scope, const psc_problem *problem, size_t **order);

/* A well's first pumping in a test, a marked change of its rate, or a slug. */
typedef struct {
  size_t test, well;
  double time;
} psc_restart;

/* Sorted by test and time. */
psc_status psc_restarts_new(psc_scope *scope, const psc_pumping *pumping, psc_restart **restarts,
                            size_t *count);

/* By reading, the time on which a response unfolds: ln t since the test began, running fast again
 * after each slug or marked change of rate. It is continuous and never falls. It is 0 at half the
 * time of a test's first reading, and no more than 0 until the test begins. */
psc_status psc_reading_clock(psc_scope *scope, const psc_problem *problem, double **clock);

/* How long after its test began an observation well first shows a clear share of `signal`, a large
 * drawdown. It is 0 if none does. */
psc_status psc_response_time(psc_scope *scope, const psc_problem *problem, double signal,
                             double *time);

/* Where, when and how a problem's readings were taken: enough to judge and to word a fit without
 * the problem. */
typedef struct {
  size_t points, tests; /* a study of heads has no tests and no names */
  double *x, *y;
  const char **well_names, **test_names;
  double *clock;  /* by reading */
  size_t *pumped; /* by reading: 1 in a well that its test pumps */
  bool steady;
  bool open_kind; /* every kind was tried as a uniform aquifer */
  psc_error_kind errors;
  double thickness;
} psc_design;

psc_status psc_design_of(psc_scope *scope, const psc_problem *problem, psc_design *design);

#endif
