/* A study's tables of wells, rates and readings, and the checks on them. */
#ifndef PERMSCOPE_SURVEY_H
#define PERMSCOPE_SURVEY_H

#include <permscope/problem.h>
#include <permscope/problem/background.h>
#include <permscope/tables.h>

/* Where a well's level at rest comes from. */
typedef enum {
  PSC_REST_AUTO,
  PSC_REST_BEFORE,
  PSC_REST_TABLE,
  PSC_REST_FIRST,
  PSC_REST_SOURCES
} psc_rest_source;
extern const char *const psc_rest_names[PSC_REST_SOURCES + 1];

/* How a study's tables become a problem's readings. */
typedef struct {
  const char *observations, *wells, *pumping; /* the last two are NULL without pumping */
  double sigma;                               /* for every reading; 0 to use the table's */
  size_t per_decade;                          /* thins each series; 0 keeps every reading */
  size_t hold_out_count;
  const char *const *hold_out; /* tests that are not fitted */
  double hold_out_share;       /* of the observed points */
  bool finite_wells;           /* read the wells' radii and skins, and keep their own readings */
  const char *layers;          /* or NULL */
  const char *loggers, *barometer; /* in place of `observations`; or NULL */
  psc_rest_source rest;
  bool trend;       /* of the level before the start, which is taken to go on */
  unsigned signals; /* of the background that are looked for, as psc_signals_parse gives them */
  psc_date_order date_order;
  const char *time_zone, *sheet, *crs; /* or NULL */
} psc_survey;

/* The problem's time settings must be set. So must its mesh, unless that has no cells: positions
 * then go unchecked. */
psc_status psc_survey_read(psc_job *job, const psc_survey *survey, psc_problem *problem);

/* Reads the tables likewise, and warns of what looks like an input error. It also writes, where a
 * path is not NULL, the drawdowns before any is left out, and the raw records for a plot. */
psc_status psc_survey_check(psc_job *job, const psc_survey *survey, const char *drawdowns,
                            const char *records, psc_problem *problem);
/* Adds the path of each file that a table of loggers names. */
psc_status psc_logger_files(psc_job *job, const char *path, const char *sheet, psc_list *paths);

#endif
