/* The flags of a user's own initial state, sources and boundary values. */
#ifndef PERMSCOPE_CLI_CONDITIONS_H
#define PERMSCOPE_CLI_CONDITIONS_H

#include <permscope/cli/options.h>

typedef struct {
  const char *initial_head, *boundary_values, *source_schedule;
  psc_texts source_grids;
} psc_condition_flags;

#define PSC_CONDITION_OPTIONS(flags)                                                               \
  {"--initial-head",                                                                               \
   PSC_TEXT,                                                                                       \
   &(flags).initial_head,                                                                          \
   "V|FILE|steady",                                                                                \
   "a number (default 0), a grid at the nodes or the cells, or the steady state of what holds "    \
   "before time 0",                                                                                \
   .required = false},                                                                             \
      {"--source-grid",                                                                            \
       PSC_INPUTS,                                                                                 \
       &(flags).source_grids,                                                                      \
       "FILE",                                                                                     \
       "a grid of sources per unit area",                                                          \
       .required = false},                                                                         \
      {"--source-schedule",                                                                        \
       PSC_INPUT,                                                                                  \
       &(flags).source_schedule,                                                                   \
       "FILE",                                                                                     \
       "a table of source,start,factor, where a source is recharge, plume1, ... or grid1, ...",    \
       .required = false},                                                                         \
  {                                                                                                \
    "--boundary-values", PSC_INPUT, &(flags).boundary_values, "FILE",                              \
        "a table of side and head or inflow, perhaps by position and start", .required = false     \
  }

/* The problem must have its mesh, sides, plumes and time step. A closed side that the table of
 * boundary values names takes its kind from there. */
psc_status psc_conditions_load(psc_tool *tool, const psc_condition_flags *flags,
                               psc_problem *problem);

#endif
