/* One self-contained HTML page for a study, with each figure also as a PNG and a CSV file. */
#ifndef PERMSCOPE_REPORT_H
#define PERMSCOPE_REPORT_H

#include <permscope/forecast.h>
#include <permscope/study/sweeps.h>

/* The line on which x (axis 0) or y (axis 1) has a given value, at a given time. */
typedef struct {
  size_t axis;
  double position, time;
} psc_cut;

typedef struct {
  const char *title, *output;
  /* Any of these may be NULL; the first two go together. */
  const psc_chain_set *chains;
  const psc_summary *summary;
  const psc_problem *problem;
  const psc_analysis *uniform;  /* needs the problem, with its data */
  const psc_forecast *forecast; /* this and the next need the chains and the problem */
  const psc_ranking *ranking;
  const double *truth, *mode;
  const psc_study *errors, *divergences;
  const char *warnings, *records; /* the files of survey-check */
  /* Where to look; where a count is 0 the report chooses. Points and cells are x, y pairs. */
  size_t section_count, line_count, point_count, cell_count;
  const psc_cut *sections, *lines;
  const double *points, *cells;
} psc_report_spec;

psc_status psc_report_write(psc_job *job, const psc_report_spec *spec);

#endif
