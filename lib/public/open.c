/* Opens a model for another program, through the tools' own loading. */
#include "model.h"

#include <gsl/gsl_errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* netCDF is for one thread at a time. This is the only state that models share. */
static pthread_mutex_t files_in_use = PTHREAD_MUTEX_INITIALIZER;

/* netCDF brings HDF5 along, and silences it only on the thread that came first. */
extern int H5Eset_auto2(int64_t stack, void *print, void *data) __attribute__((weak));

static psc_status ready_libraries(psc_scope *scope) {
  if (H5Eset_auto2) H5Eset_auto2(0, NULL, NULL);
  /* GSL's default handler aborts. One that the program has set stays. */
  gsl_error_handler_t *own = gsl_set_error_handler_off();
  if (own) gsl_set_error_handler(own);
  return psc_blas_start(scope);
}

static void keep_note(const void *context, const char *text) {
  permscope_model *model = (permscope_model *)context;
  psc_append(&model->notes, "%s\n", text);
}

/* The flags are copied, since files' names outlive this call. */
static psc_status parse(psc_tool *tool, const char *const flags[], psc_inversion *inversion) {
  tool->argument_count = 1;
  while (flags && flags[tool->argument_count - 1]) tool->argument_count++;
  PSC_NEW(tool->scope, tool->arguments, tool->argument_count);
  for (size_t k = 1; k < tool->argument_count; k++)
    PSC_NEED(tool->arguments[k] = psc_format(tool->scope, "%s", flags[k - 1]));

  psc_option options[] = {PSC_INVERSION_OPTIONS(*inversion), PSC_MODEL_OPTIONS(inversion->model)};
  for (size_t k = 0; k < PSC_COUNT(options); k++)
    options[k].required = options[k].value == &inversion->problem_path;
  const psc_status status = psc_options_parse(tool, options, PSC_COUNT(options));
  tool->options = NULL;
  tool->option_count = 0;

  /* The tools' messages point to a --help that the library lacks. */
  const char *message = psc_message(tool->scope), *advice = strstr(message, "; see --help");
  if (status != PSC_OK && advice)
    psc_set_message(tool->scope, "%.*s; see permscope.h", (int)(advice - message), message);
  return status;
}

static psc_status load_with_prior(psc_tool *tool, permscope_model *model) {
  psc_inversion *inversion = &model->inversion;
  PSC_TRY(psc_inversion_load(tool, inversion));
  inversion->spec.gradient = psc_model_has_gradient(inversion->spec.kind);
  PSC_TRY(psc_posterior_new(model->scope, &inversion->experiment, &inversion->prior,
                            inversion->spec, &model->posterior));
  model->forward = model->posterior->model;
  model->likelihood = &model->posterior->likelihood;
  model->scalar_priors = inversion->prior.scalar_priors;
  return PSC_OK;
}

/* Predictions need no sigmas, so a likelihood that cannot be made is refused when it is called. */
static psc_status load_without_prior(psc_tool *tool, permscope_model *model) {
  psc_scope *scope = model->scope;
  psc_inversion *inversion = &model->inversion;
  psc_problem *problem = &inversion->problem;
  PSC_TRY(psc_problem_read(tool->job, inversion->problem_path, problem));
  if (inversion->data_path) PSC_TRY(psc_data_load(tool, inversion->data_path, problem));
  if (problem->aquifer == PSC_ANY_AQUIFER)
    return PSC_FAIL(scope, "%s: leaves the kind of aquifer open; give the study's --prior too",
                    inversion->problem_path);
  PSC_TRY(psc_model_load(tool, &inversion->model, problem, NULL, &inversion->spec));
  inversion->spec.gradient = psc_model_has_gradient(inversion->spec.kind);
  PSC_TRY_AT(scope, inversion->problem_path,
             psc_experiment_new(scope, problem, &inversion->experiment));
  PSC_TRY(psc_model_new(scope, &inversion->experiment, inversion->spec, &model->forward));
  model->scalar_priors = problem->scalar_priors;

  PSC_NEW(scope, model->likelihood, 1);
  if (psc_likelihood_new(scope, problem, model->likelihood) != PSC_OK)
    PSC_NEED(model->no_likelihood = psc_format(scope, "%s", psc_message(scope)));
  return PSC_OK;
}

static psc_status hold_scalars(permscope_model *model) {
  psc_scope *scope = model->scope;
  const size_t cells = psc_mesh_cells(&model->inversion.problem.mesh);
  PSC_TRY(psc_parameters_new(scope, cells, false, model->scalar_priors, &model->at));
  PSC_TRY(psc_parameters_new(scope, cells, false, model->scalar_priors, &model->by));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &model->scalar_priors[u];
    double *latent;
    if (scalar->count == 0) continue;
    PSC_NEW(scope, latent, scalar->count);
    if (scalar->start) psc_scalar_prior_invert(scalar, scalar->start, latent);
    psc_scalar_prior_forward(scalar, latent, model->at.values[u]);
  }
  return PSC_OK;
}

static psc_status load(permscope_model *model, const char *const flags[]) {
  static const psc_about ABOUT = {.name = "libpermscope"};
  psc_scope *scope = model->scope;
  psc_tool tool = {.about = &ABOUT, .scope = scope, .job = &model->job};
  model->job = (psc_job){.scope = scope, .command = ABOUT.name};
  PSC_TRY(parse(&tool, flags, &model->inversion));
  PSC_TRY(ready_libraries(scope));
  PSC_TRY((model->inversion.prior_path ? load_with_prior : load_without_prior)(&tool, model));

  const psc_readings *readings = &model->inversion.problem.readings;
  if (!readings->observed)
    model->no_likelihood = "the problem has no measurements; open the model with --data";
  PSC_NEW(scope, model->predicted, readings->count);
  PSC_NEW(scope, model->by_predicted, readings->count);
  PSC_TRY(hold_scalars(model));
  psc_set_message(scope, "%s", "");
  return PSC_OK;
}

permscope_model *permscope_open(const char *const flags[], char *error, size_t error_size) {
  permscope_model *model = calloc(1, sizeof *model);
  if (model) model->scope = model->notes.scope = psc_scope_new(keep_note, model);
  const bool started = model && model->scope;

  pthread_mutex_lock(&files_in_use);
  const bool loaded = started && load(model, flags) == PSC_OK;
  pthread_mutex_unlock(&files_in_use);

  if (error && error_size > 0)
    snprintf(error, error_size, "%s", started ? psc_message(model->scope) : "out of memory");
  if (loaded) return model;
  permscope_close(model);
  return NULL;
}

/* A model that failed to open may still hold a file. */
void permscope_close(permscope_model *model) {
  pthread_mutex_lock(&files_in_use);
  if (model && model->scope) psc_scope_free(model->scope);
  pthread_mutex_unlock(&files_in_use);
  free(model);
}
