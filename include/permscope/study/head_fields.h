/* Whole fields of head, at the mesh's nodes. */
#ifndef PERMSCOPE_STUDY_HEAD_FIELDS_H
#define PERMSCOPE_STUDY_HEAD_FIELDS_H

#include <permscope/study/sweeps.h>

/* A problem that reads every node at each of `times` times, x fastest and time slowest. With wells
 * it reads the drawdowns of `test`. */
psc_status psc_node_probe(psc_scope *scope, const psc_problem *problem, size_t test, size_t times,
                          const double *time, psc_problem *probe);

typedef struct {
  const psc_problem *problem;
  psc_model_spec model;
  const psc_field_set *fields;
  size_t draws; /* of those, evenly spaced */
  size_t test;  /* with wells: the one to run; its heads start at 0 */
  size_t times; /* 0 for all those of the readings */
  double *time;
} psc_heads_request;

/* Fills a created file with head(draw, time, y, x). Outside an outline it is NaN. */
psc_status psc_heads_write(psc_file *file, psc_heads_request request, psc_observer observer);

#endif
