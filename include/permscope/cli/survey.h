/* The flags of a study's tables. */
#ifndef PERMSCOPE_CLI_SURVEY_H
#define PERMSCOPE_CLI_SURVEY_H

#include <permscope/cli/options.h>
#include <permscope/survey.h>

/* The flags that name a study's tables and choose among their readings. */
typedef struct {
  psc_survey survey;
  psc_texts hold_out;
} psc_survey_flags;

#define PSC_SURVEY_OPTIONS(flags, pumped)                                                          \
  {"--observations",                                                                               \
   PSC_INPUT,                                                                                      \
   &(flags).survey.observations,                                                                   \
   "FILE",                                                                                         \
   "x,y,time[,head,sigma,use], or with wells test,well,time[,drawdown,sigma,use]",                 \
   .required = true},                                                                              \
      {"--wells", PSC_INPUT, &(flags).survey.wells, "FILE", "well,x,y", .required = (pumped)},     \
      {"--pumping",                                                                                \
       PSC_INPUT,                                                                                  \
       &(flags).survey.pumping,                                                                    \
       "FILE",                                                                                     \
       "test,well,start,rate; extraction is positive",                                             \
       .required = (pumped)},                                                                      \
      {"--finite-wells",                                                                           \
       PSC_FLAG,                                                                                   \
       &(flags).survey.finite_wells,                                                               \
       NULL,                                                                                       \
       "use the wells' columns radius, casing radius and skin, and fit pumped wells' readings",    \
       .required = false},                                                                         \
      {"--per-decade",                                                                             \
       PSC_WHOLE,                                                                                  \
       &(flags).survey.per_decade,                                                                 \
       "N",                                                                                        \
       "thin each series to N readings a decade of time",                                          \
       .most = 100000},                                                                            \
      {"--hold-out",                                                                               \
       PSC_TEXTS,                                                                                  \
       &(flags).hold_out,                                                                          \
       "TEST",                                                                                     \
       "predict this test but do not fit it",                                                      \
       .required = false},                                                                         \
  {                                                                                                \
    "--hold-out-share", PSC_NUMBER, &(flags).survey.hold_out_share, "P",                           \
        "likewise for this share of the points or wells", .required = false                        \
  }

psc_status psc_survey_load(psc_tool *tool, psc_survey_flags *flags, psc_problem *problem);

#endif
