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

/* The flags that name all that a finished study knows. */
typedef struct {
  psc_texts chains;
  const char *problem, *prior, *uniform, *summary;
} psc_inference_flags;

#define PSC_INFERENCE_OPTIONS(flags)                                                               \
  {"", PSC_INPUTS, &(flags).chains, "CHAIN...", "from a sampler", .required = true},               \
      {"--problem",     PSC_INPUT, &(flags).problem, "FILE", "that the chains sampled",            \
       .required = true},                                                                          \
      {"--prior", PSC_INPUT, &(flags).prior, "FILE", "that the chains sampled", .required = true}, \
      {"--uniform",                                                                                \
       PSC_INPUT,                                                                                  \
       &(flags).uniform,                                                                           \
       "FILE",                                                                                     \
       "accepted, but not needed: the chains carry every candidate",                               \
       .required = false},                                                                         \
  {                                                                                                \
    "--summary", PSC_INPUT, &(flags).summary, "FILE",                                              \
        "of those chains; worked out again if not given", .required = false                        \
  }

psc_status psc_inference_load(psc_tool *tool, const psc_inference_flags *flags,
                              psc_inference *study);

/* Where a report is to look. */
typedef struct {
  psc_texts sections, lines;
  psc_numbers points, cells;
} psc_place_flags;

psc_status psc_places_choose(psc_scope *scope, const psc_place_flags *flags, const psc_mesh *mesh,
                             psc_report_spec *spec);

#endif
