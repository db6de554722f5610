/* The flags that describe a real aquifer, its wells and its errors. */
#ifndef PERMSCOPE_CLI_AQUIFER_H
#define PERMSCOPE_CLI_AQUIFER_H

#include <permscope/cli/survey.h>

typedef struct {
  size_t kind, unmapped, errors;
  double resistance, anisotropy, well_loss, thickness, bed_conductance;
  psc_numbers delayed;
  const char *rivers, *outline;
} psc_aquifer_flags;

#define PSC_AQUIFER_OPTIONS(flags)                                                                 \
  {"--aquifer",                                                                                    \
   PSC_CHOICE,                                                                                     \
   &(flags).kind,                                                                                  \
   "KIND",                                                                                         \
   "whose properties are inferred unless given; auto leaves the choice to aquifer-fit",            \
   .choices = psc_aquifer_names},                                                                  \
      {"--unmapped-boundary",                                                                      \
       PSC_CHOICE,                                                                                 \
       &(flags).unmapped,                                                                          \
       "KIND",                                                                                     \
       "a straight one at an unknown place; auto, which goes with --aquifer auto, leaves it to "   \
       "the evidence",                                                                             \
       .choices = psc_unmapped_names},                                                             \
      {"--resistance",                                                                             \
       PSC_POSITIVE,                                                                               \
       &(flags).resistance,                                                                        \
       "C|auto",                                                                                   \
       "of a leaky layer, in seconds",                                                             \
       .automatic = true},                                                                         \
      {"--delayed-storage",                                                                        \
       PSC_NUMBERS,                                                                                \
       &(flags).delayed,                                                                           \
       "SY[,TAU]",                                                                                 \
       "a water table's or rock matrix's storage, and its delay in seconds",                       \
       .least = 1,                                                                                 \
       .most = 2},                                                                                 \
      {"--anisotropy", PSC_POSITIVE, &(flags).anisotropy,                                          \
       "RATIO|auto",   "Tx / Ty",    .automatic = true},                                           \
      {"--well-loss",                                                                              \
       PSC_POSITIVE,                                                                               \
       &(flags).well_loss,                                                                         \
       "C",                                                                                        \
       "the known loss C Q^2 in pumped wells, in s2/m5",                                           \
       .required = false},                                                                         \
      {"--thickness",                                                                              \
       PSC_POSITIVE,                                                                               \
       &(flags).thickness,                                                                         \
       "B",                                                                                        \
       "of the aquifer, in metres: gives K, and places screens without --layers",                  \
       .required = false},                                                                         \
      {"--rivers",                                                                                 \
       PSC_INPUT,                                                                                  \
       &(flags).rivers,                                                                            \
       "FILE",                                                                                     \
       "river,x,y[,conductance]: vertices in order",                                               \
       .required = false},                                                                         \
      {"--bed-conductance",                                                                        \
       PSC_POSITIVE,                                                                               \
       &(flags).bed_conductance,                                                                   \
       "C|auto",                                                                                   \
       "of a metre of every river, in m/s, in place of their table's",                             \
       .automatic = true},                                                                         \
      {"--outline",      PSC_INPUT, &(flags).outline, "FILE", "x,y: the aquifer's closed edge",    \
       .required = false},                                                                         \
  {                                                                                                \
    "--error-model", PSC_CHOICE, &(flags).errors, "KIND", "how the readings' errors relate",       \
        .choices = psc_error_names                                                                 \
  }

/* Reads the study's tables, and states the aquifer and the wells. */
psc_status psc_site_load(psc_tool *tool, psc_survey_flags *tables, const psc_aquifer_flags *flags,
                         psc_problem *problem);
/* Its steps before and after the tables are read. */
psc_status psc_site_prepare(psc_tool *tool, const psc_survey_flags *tables,
                            const psc_aquifer_flags *flags, psc_problem *problem);
psc_status psc_site_complete(psc_tool *tool, const psc_aquifer_flags *flags, psc_problem *problem);

#endif
