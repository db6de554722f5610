/* One table of options gives a tool its parsing, help, manual page and completion. */
#ifndef PERMSCOPE_CLI_OPTIONS_H
#define PERMSCOPE_CLI_OPTIONS_H

#include <permscope/chain/run.h>

/* The comment says what an option's `value` points at. */
typedef enum {
  PSC_FLAG,     /* bool */
  PSC_TEXT,     /* const char * */
  PSC_INPUT,    /* const char *: a file that is read */
  PSC_OUTPUT,   /* const char *: a file that is written; checked before any work */
  PSC_NUMBER,   /* double */
  PSC_POSITIVE, /* double, above 0 */
  PSC_WHOLE,    /* size_t, from `least` to `most` */
  PSC_PAIR,     /* size_t[2], as NxM, each from `least` to `most` */
  PSC_CHOICE,   /* size_t: the index in `choices` */
  PSC_NUMBERS,  /* psc_numbers: `least` to `most` of them, separated by commas */
  PSC_TEXTS,    /* psc_texts; may be repeated */
  PSC_INPUTS    /* psc_texts of files; may be repeated, and without a name takes the operands */
} psc_option_type;

/* Each use of the option adds a row of `most` numbers, padded with zeros. */
typedef struct {
  size_t rows, last_length;
  double *values;
} psc_numbers;

typedef struct {
  size_t count;
  const char **items;
} psc_texts;

typedef struct {
  const char *name;
  psc_option_type type;
  void *value; /* holds the default */
  const char *placeholder, *help;
  bool required, repeats;
  bool automatic; /* a number that may be "auto", which is stored as 0 */
  size_t least, most;
  const char *const *choices;
} psc_option;

typedef struct {
  const char *name, *summary, *description, *example;
} psc_about;

enum { PSC_MAX_OPTIONS = 64 };

typedef struct {
  const psc_about *about;
  psc_scope *scope;
  psc_job *job;
  size_t argument_count;
  char **arguments;
  const psc_option *options;
  size_t option_count;
  bool given[PSC_MAX_OPTIONS], left_open[PSC_MAX_OPTIONS];
} psc_tool;

/* Sees to it that OpenBLAS loads with one thread and enough memory. It may restart or end a tool.
 */
void psc_before_libraries(int argc, char **argv, char **environment);
/* Runs a tool, prints its error, and returns its exit code. */
int psc_main(const psc_about *about, psc_status (*run)(psc_tool *tool), int argc, char **argv);
/* Parses, or answers --help and the like; then checks the outputs and readies the libraries. */
psc_status psc_start(psc_tool *tool, const psc_option *options, size_t count);
psc_status psc_options_parse(psc_tool *tool, const psc_option *options, size_t count);
bool psc_given(const psc_tool *tool, const char *name);
bool psc_is_auto(const psc_tool *tool, const char *name);

/* Flags that do not go together. */
typedef struct {
  bool broken;
  const char *message;
} psc_rule;

psc_status psc_rules_check(psc_scope *scope, const psc_rule *rules, size_t count);

/* Parses `least` to `most` numbers separated by commas; `flag` is for the message. */
psc_status psc_numbers_parse(psc_scope *scope, const char *flag, const char *text, size_t least,
                             size_t most, double *values, size_t *count);
psc_status psc_boundary_parse(psc_scope *scope, const char *text, psc_boundary sides[PSC_SIDES]);

/* x=X or y=Y, then perhaps @TIME; without it the time is NaN. */
psc_status psc_cut_parse(psc_scope *scope, const char *flag, const char *text, size_t *axis,
                         double *position, double *time);

void psc_print_help(const psc_tool *tool);
void psc_print_manual(const psc_tool *tool);
void psc_print_flags(const psc_tool *tool);

/* A bar with the time left on a terminal, and sparse lines elsewhere. */
typedef struct {
  const char *label;
  bool terminal, started;
  double start, shown;
  size_t first;
} psc_progress;

psc_observer psc_progress_start(psc_progress *progress, const char *label);
/* From now on SIGINT and SIGTERM only make progress reports ask for a stop. */
void psc_hold_signals(void);

#define PSC_OUTPUT_OPTION(path, what)                                                              \
  { "--output", PSC_OUTPUT, &(path), "FILE", what, .required = true }
#define PSC_SEED_OPTION(seed)                                                                      \
  { "--seed", PSC_WHOLE, &(seed), "S", "seed of the random numbers", .most = (size_t)1 << 53 }

#endif
