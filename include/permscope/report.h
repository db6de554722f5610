/* One self-contained HTML page for a study, with each figure also as a PNG and a CSV file. */
#ifndef PERMSCOPE_REPORT_H
#define PERMSCOPE_REPORT_H

#include <permscope/forecast.h>
#include <permscope/study/sweeps.h>
#include <permscope/uniform.h>

/* The line on which x (axis 0) or y (axis 1) has a given value, at a given time. */
typedef struct {
  size_t axis;
  double position, time;
} psc_cut;

typedef struct {
  const char *title, *output;
  const char *units; /* such as "ft min gpm"; NULL for those of the user's tables */
  /* Any of these may be NULL. The chains need their summary. */
  const psc_chain_set *chains;
  const psc_summary *summary;
  const psc_summary *compared; /* another posterior of the same readings, on the same cells */
  const psc_problem *problem;
  const psc_analysis *uniform; /* its figures need the problem, with its data */
  const psc_forecast *forecast;
  const psc_ranking *ranking;
  const double *truth, *mode;
  const psc_study *errors, *divergences;
  const char *warnings, *records; /* the files of survey-check */
  size_t file_count;
  const char *const *files; /* of any kind: each is drawn as it is */
  /* Where to look; where a count is 0 the report chooses. Points and cells are x, y pairs. */
  size_t section_count, line_count, point_count, cell_count;
  const psc_cut *sections, *lines;
  const double *points, *cells;
  const char *answer; /* a file for the results and the verdict as text, or NULL */
} psc_report_spec;

/* The kind of one of our files, or "" for any other netCDF file. */
psc_status psc_kind_of_file(psc_scope *scope, const char *path, const char **kind);
psc_status psc_report_write(psc_job *job, const psc_report_spec *spec);

#endif
