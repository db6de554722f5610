/* A pumped well's performance at the end of each step. Its drawdown is s = B Q + C Q^2 (Jacob,
 * 1947), where B holds the aquifer's loss and the skin's, and grows with time. */
#ifndef PERMSCOPE_STUDY_STEPS_H
#define PERMSCOPE_STUDY_STEPS_H

#include <permscope/study/results.h>

typedef enum {
  PSC_SPECIFIC_CAPACITY, /* Q / s */
  PSC_LINEAR_LOSS,       /* B; this and the next only where the model has a C */
  PSC_WELL_EFFICIENCY,   /* B Q / s */
  PSC_STEP_MEASURES
} psc_step_measure;

typedef struct {
  const char *quantity, *label, *unit;
} psc_step_heading;

extern const psc_step_heading psc_step_headings[PSC_STEP_MEASURES];

typedef struct {
  size_t test, well, number; /* from 1 in each test */
  size_t reading;            /* the last in the step */
  double rate;
  size_t measures; /* the first so many are known */
  struct {
    double median, lower, upper;
  } of[PSC_STEP_MEASURES];
} psc_step;

typedef struct {
  size_t count;
  psc_step *items;
} psc_steps;

/* Of each test that pumps one well, and fits that well's own readings. */
psc_status psc_steps_of(psc_scope *scope, const psc_chain_set *set, const psc_problem *problem,
                        psc_steps *steps);
/* Adds a row for each step and measure. */
psc_status psc_results_add_steps(psc_scope *scope, const psc_chain_set *set,
                                 const psc_problem *problem, psc_results *results);
bool psc_is_step_row(const psc_results *results, size_t row);

#endif
