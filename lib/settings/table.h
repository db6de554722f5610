/* The table of settings, and a study's value for each row. */
#ifndef PERMSCOPE_SETTINGS_TABLE_H
#define PERMSCOPE_SETTINGS_TABLE_H

#include <permscope/settings.h>

typedef enum {
  PSC_SETTING_TEXT,   /* one argument, which its tool checks */
  PSC_SETTING_FILE,   /* a user's file, which the stages follow by its contents */
  PSC_SETTING_LIST,   /* the flag is repeated for each item */
  PSC_SETTING_SWITCH, /* yes or no */
  PSC_SETTING_WHOLE,  /* a whole number, which Make may put anywhere without quotes */
  PSC_SETTING_FLAGS   /* shell words, passed as they are */
} psc_setting_kind;

/* Flags that go to the same tools. The rules in pipelines/stages say which tools those are. */
typedef enum {
  /* These make the plan, and so never take its suggestions. */
  PSC_GROUP_READINGS = 1 << 0,
  PSC_GROUP_SITE = 1 << 1,
  PSC_GROUP_SELECTION = 1 << 2,
  PSC_GROUP_AQUIFER = 1 << 3,
  PSC_GROUP_CHECK = 1 << 4,
  PSC_GROUP_PLAN = 1 << 5,

  PSC_GROUP_MESH = 1 << 6,
  PSC_GROUP_TRUTH = 1 << 7,
  PSC_GROUP_FLOW = 1 << 8,
  PSC_GROUP_PROBLEM = 1 << 9,
  PSC_GROUP_FIT = 1 << 10,
  PSC_GROUP_PRIOR = 1 << 11,
  PSC_GROUP_CONDITIONING = 1 << 12, /* of the prior that is sampled, and not of a basis's */
  PSC_GROUP_SAMPLER = 1 << 13,
  PSC_GROUP_LENGTH = 1 << 14,
  PSC_GROUP_ERRORS = 1 << 15,
  PSC_GROUP_FORECAST = 1 << 16,
  PSC_GROUP_RANKING = 1 << 17,
  PSC_GROUP_REPORT = 1 << 18,
  PSC_GROUP_CHECKPOINTS = 1 << 19,
  PSC_GROUP_SLURM = 1 << 20,
  PSC_GROUP_SUMMARY = 1 << 21,
  PSC_GROUPS_BEFORE_PLAN = PSC_GROUP_MESH - 1
} psc_setting_group;

/* By the number of a group's bit, and then NULL. */
extern const char *const psc_setting_group_names[];

/* A name in capitals is a variable of a study. One in lower case is a decision: it follows from
 * those, and cannot be given. */
typedef struct {
  const char *name;
  psc_setting_kind kind;
  const char *flag;
  unsigned groups;
  const char *usual;   /* the default, if it depends on nothing else */
  const char *choices; /* with spaces between them; NULL leaves the check to the tool */
} psc_setting_row;

extern const psc_setting_row psc_setting_table[];
extern const size_t psc_setting_count;

typedef struct {
  const char *text; /* empty if the setting is off, and "yes" for a switch that is on */
  psc_origin origin;
} psc_setting_value;

struct psc_settings {
  psc_scope *scope;
  psc_setting_value *values; /* by row */
};

/* NULL if there is no such row. */
psc_setting_value *psc_setting_find(const psc_settings *settings, const char *name);

/* These take the name of a row. */
const char *psc_setting_text(const psc_settings *settings, const char *name);
psc_origin psc_setting_origin(const psc_settings *settings, const char *name);
bool psc_setting_is(const psc_settings *settings, const char *name, const char *choices);
/* Whether it is a number; if so, this is stored. */
bool psc_setting_number(const psc_settings *settings, const char *name, double *number);
/* Changes the text, and keeps the origin. */
void psc_setting_replace(psc_settings *settings, const char *name, const char *text);
void psc_setting_default(psc_settings *settings, const char *name, const char *text);
void psc_setting_decide(psc_settings *settings, const char *name, bool yes);

/* These take names with spaces between them. */
bool psc_settings_any(const psc_settings *settings, const char *names);
void psc_settings_drop(psc_settings *settings, const char *names);

psc_status psc_settings_take_plan(psc_settings *settings, const char *path);
psc_status psc_settings_resolve_sampling(psc_settings *settings);

#endif
