/* The flags of the tools that work on finished chains. */
#ifndef PERMSCOPE_CLI_RESULTS_H
#define PERMSCOPE_CLI_RESULTS_H

#include <permscope/cli/options.h>
#include <permscope/report.h>

/* With a path, `problem` is read, must be the one sampled, and gets the data that were fitted. */
psc_status psc_chains_load(psc_tool *tool, const psc_texts *chains, const char *problem_path,
                           psc_chain_set *set, psc_problem *problem);
/* Without a path, the summary is worked out. */
psc_status psc_summary_load(psc_tool *tool, const char *path, const psc_chain_set *set,
                            psc_summary *summary);

/* Where a report is to look. */
typedef struct {
  psc_texts sections, lines;
  psc_numbers points, cells;
} psc_place_flags;

psc_status psc_places_choose(psc_scope *scope, const psc_place_flags *flags, const psc_mesh *mesh,
                             psc_report_spec *spec);

#endif
