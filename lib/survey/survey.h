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

/* The least radius of a real screen or casing, in metres. */
#define PSC_NARROWEST_PIPE 0.004

/* When a test happens. */
typedef struct {
  double origin;    /* of its time, on the clock of the table of rates */
  double onset;     /* its first rate or slug, in its own time; infinite without any */
  double sign;      /* of that */
  bool mixed, slug; /* other rates have the other sign; it starts with a slug */
  bool stops;       /* every well ends at rest */
  size_t line;      /* of its first row */
  size_t count;
  double *changes; /* the times, ascending, from which the water responds afresh */
} psc_test_times;

typedef struct {
  psc_job *job;
  const psc_survey *survey;
  psc_problem *problem;
  psc_names wells, tests;
  psc_calendar calendar;
  bool checking; /* input errors are looked for */

  size_t *well_lines;
  double place_rounding;     /* in metres, of positions that were given in degrees; else 0 */
  const double *rest_levels; /* from the wells' table, NaN where it has none; or NULL */
  double *screen_top, *screen_bottom; /* as depths, NaN for a well without a screen; or NULL */
  psc_time_scale scale;               /* of the starts in the table of rates */
  psc_test_times *times;

  const char *source; /* the table of observations, or of loggers */
  const char **files; /* by reading, where they come from loggers' files */
  bool *keep;         /* by reading */
  psc_list traces;    /* psc_trace: the raw records, while checking */
  psc_list resting;   /* psc_drawdown: the records before the start, if signals are looked for */
  psc_list air;       /* psc_sample: the barometer's, in metres of water */
  bool *from_first;   /* by test and well: its drawdowns count from its first reading; or NULL */

  /* For notes on columns without a unit: */
  psc_list bare_columns; /* const char *: its file and its name */
  bool converted, any_unit;
} psc_survey_reader;

static inline const char *psc_file_of(const psc_survey_reader *reader, size_t reading) {
  return reader->files ? reader->files[reading] : reader->source;
}

/* A point of a plot. The air's has no well. */
typedef struct {
  const char *well;
  double time, level;
} psc_trace;

/* Reading a table may take two steps, as with psc_table_open. */
psc_status psc_survey_open(psc_survey_reader *reader, const char *path, psc_table *table);
psc_status psc_survey_fill(psc_survey_reader *reader, psc_table *table);
psc_status psc_survey_table(psc_survey_reader *reader, const char *path, psc_table *table);
void psc_survey_note_units(const psc_survey_reader *reader);
psc_status psc_survey_check_point(const psc_survey_reader *reader, const char *path, size_t line,
                                  double x, double y);
psc_status psc_survey_check_time(const psc_survey_reader *reader, const char *path, size_t line,
                                 double time);

psc_status psc_wells_read(psc_survey_reader *reader);
psc_status psc_pumping_read(psc_survey_reader *reader);
psc_status psc_survey_find_well(const psc_survey_reader *reader, const char *path, size_t line,
                                const char *name, size_t *well);

psc_status psc_survey_find_test(const psc_survey_reader *reader, size_t line, const char *name,
                                size_t *test);
/* Sets the readings and `keep`, from a table or from loggers. */
psc_status psc_observations_read(psc_survey_reader *reader);
/* Refuses a well that is read or pumped, and outside the mesh. */
psc_status psc_wells_check_places(const psc_survey_reader *reader);

/* Completes `times` from the problem's rates. */
psc_status psc_schedule_tests(psc_survey_reader *reader);
/* The last change of a test before `time`, or 0. */
double psc_last_change(const psc_test_times *times, double time);

/* These warn of input errors. */
psc_status psc_check_layout(const psc_survey_reader *reader);
psc_status psc_check_series(const psc_survey_reader *reader);
psc_status psc_drawdowns_write(const psc_survey_reader *reader, const char *path);
psc_status psc_traces_write(const psc_survey_reader *reader, const char *path);

/* These clear `keep`, or `use`, for the readings that are left out, or not fitted. */
psc_status psc_survey_leave_out_pumped(const psc_survey_reader *reader, bool *keep);
psc_status psc_survey_thin(const psc_survey_reader *reader, bool *keep);
psc_status psc_survey_hold_out(const psc_survey_reader *reader);

#endif
