/* What makes a tool: one table of options gives parsing, help, the manual page and completion. */
#ifndef PERMSCOPE_CLI_H
#define PERMSCOPE_CLI_H

#include <permscope/run.h>
#include <permscope/table.h>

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

enum { PSC_MAX_OPTIONS = 32 };

typedef struct {
  const psc_about *about;
  psc_scope *scope;
  psc_job *job;
  size_t argument_count;
  char **arguments;
  const psc_option *options;
  size_t option_count;
  bool given[PSC_MAX_OPTIONS];
} psc_tool;

/* Runs a tool, prints its error, and returns its exit code. */
int psc_main(const psc_about *about, psc_status (*run)(psc_tool *tool), int argc, char **argv);
/* Parses, or answers --help and the like; then checks the outputs and readies the libraries. */
psc_status psc_start(psc_tool *tool, const psc_option *options, size_t count);
psc_status psc_options_parse(psc_tool *tool, const psc_option *options, size_t count);
bool psc_given(const psc_tool *tool, const char *name);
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

/* The flags that choose a model. */
typedef struct {
  size_t kind, functions;
  const char *basis;
} psc_model_flags;

#define PSC_MODEL_OPTIONS(flags)                                                                   \
  {"--model", PSC_CHOICE, &(flags).kind, "NAME", "the forward model", .choices = psc_model_names}, \
      {"--basis",                                                                                  \
       PSC_INPUT,                                                                                  \
       &(flags).basis,                                                                             \
       "FILE",                                                                                     \
       "from ensemble-basis; all but vs also take snapshots",                                      \
       .required = false},                                                                         \
  {                                                                                                \
    "--functions", PSC_WHOLE, &(flags).functions, "N",                                             \
        "in place of --basis, for all but vs: local functions a coarse node",                      \
        .least = 1, .most = PSC_MAX_FUNCTIONS                                                      \
  }

/* Warns if `prior`, which may be NULL, is not the one that the basis was trained on. */
psc_status psc_model_load(psc_tool *tool, const psc_model_flags *flags, const psc_mesh *mesh,
                          const psc_prior *prior, psc_model_spec *spec);
/* Warns if a pumping study's drawdown reaches the outer boundary. */
psc_status psc_check_reach(psc_scope *scope, const psc_problem *problem, const double *log_kappa,
                           double log_storage);

/* The flags that name a posterior, and what they load. */
typedef struct {
  const char *problem_path, *prior_path, *data_path;
  psc_model_flags model;
  psc_problem problem;
  psc_prior prior;
  psc_experiment experiment;
  psc_model_spec spec;
} psc_inversion;

#define PSC_INVERSION_OPTIONS(inversion)                                                           \
  {                                                                                                \
      "--problem", PSC_INPUT,          &(inversion).problem_path,                                  \
      "FILE",      "from problem-gen", .required = true},                                          \
      {"--prior", PSC_INPUT, &(inversion).prior_path, "FILE", "from prior-gen", .required = true}, \
  {                                                                                                \
    "--data", PSC_INPUT, &(inversion).data_path, "FILE",                                           \
        "from forward --noise; else the problem's own values", .required = false                   \
  }

psc_status psc_inversion_load(psc_tool *tool, psc_inversion *inversion);

/* The flags that both samplers have. */
typedef struct {
  size_t steps, warmup, thin, seed, chain;
  double checkpoint_seconds;
  bool average; /* steps are so dear that averaging kappa over all of them costs nothing */
  const char *output;
} psc_chain_flags;

#define PSC_CHAIN_OPTIONS(flags)                                                                   \
  {"--steps",                                                                                      \
   PSC_WHOLE,                                                                                      \
   &(flags).steps,                                                                                 \
   "N",                                                                                            \
   "steps in all, the warm-up included; raise it to extend a chain",                               \
   .least = 1,                                                                                     \
   .most = (size_t)1 << 40},                                                                       \
      {"--warmup",                                                                                 \
       PSC_WHOLE,                                                                                  \
       &(flags).warmup,                                                                            \
       "N",                                                                                        \
       "first steps, which tune and are not kept; at most half the steps unless given",            \
       .most = (size_t)1 << 40},                                                                   \
      {"--thin",   PSC_WHOLE,        &(flags).thin, "N", "keep one draw in N",                     \
       .least = 1, .most = INT32_MAX},                                                             \
      PSC_SEED_OPTION((flags).seed),                                                               \
      {"--chain",                                                                                  \
       PSC_WHOLE,                                                                                  \
       &(flags).chain,                                                                             \
       "K",                                                                                        \
       "number of this chain; chains of one seed are independent",                                 \
       .most = INT32_MAX},                                                                         \
      {"--checkpoint-every",       PSC_NUMBER,       &(flags).checkpoint_seconds, "SECONDS",       \
       "time between checkpoints", .required = false},                                             \
      PSC_OUTPUT_OPTION((flags).output, "the chain to write")

psc_status psc_chain_flags_check(psc_tool *tool, psc_chain_flags *flags, psc_schedule *schedule);
/* Runs the sampler, and prints a line of totals. `settings` are its own. */
psc_status psc_sample(psc_tool *tool, const psc_chain_flags *flags, const char *name,
                      uint64_t settings, psc_sampler *sampler, psc_posterior *posterior);

#endif
