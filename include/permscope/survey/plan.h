/* What is planned at a site that has been studied, and where its effect is asked for. */
#ifndef PERMSCOPE_SURVEY_PLAN_H
#define PERMSCOPE_SURVEY_PLAN_H

#include <permscope/problem.h>
#include <permscope/tables.h>

/* The most that a reading may be, and the least that it must be. */
typedef enum { PSC_LIMIT, PSC_TARGET, PSC_BOUNDS } psc_bound;

typedef struct {
  size_t *given[PSC_BOUNDS]; /* by reading: 1 or 0 */
  double *value[PSC_BOUNDS];
} psc_bounds;

typedef struct {
  const char *readings, *pumping, *wells; /* a study of heads has only the first */
  const char *time_zone, *sheet;          /* or NULL */
  size_t date_order;                      /* a psc_date_order */
} psc_plan_tables;

typedef struct {
  psc_problem problem; /* the study's wells come first, and its tests are the plan's scenarios */
  psc_bounds bounds;
  psc_plan_tables tables;
} psc_plan;

/* Points are not checked against the mesh, since a forecast may widen that. */
psc_status psc_plan_read(psc_job *job, psc_plan_tables tables, const psc_problem *study,
                         psc_plan *plan);

/* What a plan changes in a study of heads. */
typedef struct {
  bool replaced[PSC_SIDES];
  psc_boundary sides[PSC_SIDES];
  const double *recharge; /* NULL keeps the study's */
  size_t plume_count;     /* 0 keeps the study's */
  double *plumes;
} psc_head_changes;

psc_status psc_plan_change_heads(psc_scope *scope, const psc_head_changes *changes,
                                 psc_problem *problem);

static inline bool psc_is_bounded(const psc_bounds *bounds, size_t reading) {
  return bounds->given[PSC_LIMIT][reading] || bounds->given[PSC_TARGET][reading];
}

/* Places where a well could go. */
typedef struct {
  size_t count, *lines;
  const char **names, *path;
  double *x, *y;
} psc_candidates;

psc_status psc_candidates_read(psc_job *job, const char *path, const char *sheet, const char *crs,
                               psc_candidates *candidates);

#endif
