/* A study's tables of wells, rates and readings, and the checks on them. */
#ifndef PERMSCOPE_SURVEY_H
#define PERMSCOPE_SURVEY_H

#include <permscope/problem.h>
#include <permscope/tables.h>

/* How a study's tables become a problem's readings. */
typedef struct {
  const char *observations, *wells, *pumping; /* the last two are NULL without pumping */
  double sigma;                               /* for every reading; 0 to use the table's */
  size_t per_decade;                          /* thins each series; 0 keeps every reading */
  size_t hold_out_count;
  const char *const *hold_out; /* tests that are not fitted */
  double hold_out_share;       /* of the observed points */
  bool finite_wells;           /* read the wells' radii and skins, and keep their own readings */
} psc_survey;

/* The problem's time settings must be set. So must its mesh, unless that has no cells: positions
 * then go unchecked. */
psc_status psc_survey_read(psc_job *job, const psc_survey *survey, psc_problem *problem);

#endif
