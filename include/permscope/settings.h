/* A study's settings: from what its author wrote to the flags of each tool. */
#ifndef PERMSCOPE_SETTINGS_H
#define PERMSCOPE_SETTINGS_H

#include <permscope/base.h>

#include <stdio.h>

/* Where a value came from. A later origin overrides an earlier one. */
typedef enum {
  PSC_UNSET,
  PSC_FROM_DEFAULT,
  PSC_FROM_PLAN,
  PSC_FROM_STUDY,
  PSC_FROM_COMMAND_LINE
} psc_origin;

typedef struct psc_settings psc_settings;

psc_status psc_settings_new(psc_scope *scope, psc_settings **settings);
/* Takes NAME=VALUE. An empty value turns a setting off, and keeps the plan from suggesting one. */
psc_status psc_settings_assign(psc_settings *settings, const char *assignment, psc_origin origin);
/* Checks the settings, takes the suggestions in the file `plan` if the study has a use for them and
 * the file exists, fills in the defaults, and drops what does not apply. */
psc_status psc_settings_resolve(psc_settings *settings, const char *plan);

/* NAME = value lines: the settings, the decisions, and each group's flags and tables. */
void psc_settings_print(const psc_settings *settings, FILE *out);
void psc_settings_print_names(FILE *out);

#endif
