/* The flags of models and posteriors. */
#ifndef PERMSCOPE_CLI_INVERSION_H
#define PERMSCOPE_CLI_INVERSION_H

#include <permscope/cli/options.h>
#include <permscope/study/sweeps.h>

/* The flags that choose a model. */
typedef struct {
  size_t kind, functions, halvings;
  const char *basis, *correction;
} psc_model_flags;

/* psc_model_names, and then the halved grid, which only predicts. */
enum { PSC_HALVED = PSC_MODELS };
extern const char *const psc_predictor_names[PSC_HALVED + 2];

#define PSC_BASIS_OPTIONS(flags, names)                                                            \
  {"--model", PSC_CHOICE, &(flags).kind, "NAME", "the forward model", .choices = (names)},         \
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
#define PSC_CORRECTION_OPTION(flags)                                                               \
  {                                                                                                \
    "--correction", PSC_INPUT, &(flags).correction, "FILE",                                        \
        "from correction-fit: added to a multiscale model's predictions", .required = false        \
  }
#define PSC_MODEL_OPTIONS(flags)                                                                   \
  PSC_BASIS_OPTIONS(flags, psc_model_names), PSC_CORRECTION_OPTION(flags)

/* The flags' model without its correction. Warns if `prior`, which may be NULL, is not the one
 * that the basis was trained on. */
psc_status psc_basis_load(psc_tool *tool, const psc_model_flags *flags, const psc_mesh *mesh,
                          const psc_prior *prior, psc_model_spec *spec);
/* The same with it. Refuses the correction of another problem, model or basis. */
psc_status psc_model_load(psc_tool *tool, const psc_model_flags *flags, const psc_problem *problem,
                          const psc_prior *prior, psc_model_spec *spec);
/* Warns if a pumping study's drawdown reaches the outer boundary. */
psc_status psc_check_reach(psc_scope *scope, const psc_problem *problem, const psc_parameters *at);

/* Replaces the problem's measurements by those in forward's output. */
psc_status psc_data_load(psc_tool *tool, const char *path, psc_problem *problem);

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

#endif
