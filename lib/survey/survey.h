/* What the readers of a study's tables share. */
#ifndef PERMSCOPE_SURVEY_READER_H
#define PERMSCOPE_SURVEY_READER_H

#include <permscope/survey.h>

/* Distinct names in the order of their coming, found in constant time. */
typedef struct {
  size_t count, slot_count;
  const char **names;
  size_t *slots; /* an index plus 1, or 0 */
} psc_names;

psc_status psc_names_new(psc_scope *scope, size_t most, psc_names *names);
/* The index of a name, or `count`. */
size_t psc_names_find(const psc_names *names, const char *name);
/* The index of a name, which is added if it is new. */
size_t psc_names_add(psc_names *names, const char *name);

typedef struct {
  psc_job *job;
  const psc_survey *survey;
  psc_problem *problem;
  psc_names wells, tests;
  /* For a note if a bare column stands beside converted ones: */
  const char *bare_column;
  bool converted;
} psc_survey_reader;

psc_status psc_survey_table(psc_survey_reader *reader, const char *path, psc_table *table);
psc_status psc_survey_check_point(const psc_survey_reader *reader, const char *path, size_t line,
                                  double x, double y);
psc_status psc_survey_check_time(const psc_survey_reader *reader, const char *path, size_t line,
                                 double time);

psc_status psc_wells_read(psc_survey_reader *reader);
psc_status psc_pumping_read(psc_survey_reader *reader);
psc_status psc_survey_find_well(const psc_survey_reader *reader, const char *path, size_t line,
                                const char *name, size_t *well);

/* These clear `keep`, or `use`, for the readings that are left out, or not fitted. */
psc_status psc_survey_leave_out_pumped(const psc_survey_reader *reader, bool *keep);
psc_status psc_survey_thin(const psc_survey_reader *reader, bool *keep);
psc_status psc_survey_hold_out(const psc_survey_reader *reader);

#endif
