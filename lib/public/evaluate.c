/* The public library's functions of an open model. None of them allocates. */
#include "model.h"

#include <math.h>

#define REFUSE(model, code, ...) (psc_set_message((model)->scope, __VA_ARGS__), code)
#define TRY(call)                                                                                  \
  do {                                                                                             \
    const int code_ = (call);                                                                      \
    if (code_ != PERMSCOPE_OK) return code_;                                                       \
  } while (0)

size_t permscope_cells(const permscope_model *model) {
  return model ? psc_mesh_cells(&model->inversion.problem.mesh) : 0;
}

size_t permscope_readings(const permscope_model *model) {
  return model ? model->inversion.problem.readings.count : 0;
}

size_t permscope_dimension(const permscope_model *model) {
  return model && model->posterior ? psc_prior_dimension(&model->inversion.prior) : 0;
}

int permscope_shape(const permscope_model *model, size_t *rows, size_t *columns) {
  if (!model) return PERMSCOPE_BAD_ARGUMENT;
  if (rows) *rows = model->inversion.problem.mesh.y.n;
  if (columns) *columns = model->inversion.problem.mesh.x.n;
  return PERMSCOPE_OK;
}

const char *permscope_message(const permscope_model *model) {
  return model ? psc_message(model->scope) : "the model is NULL";
}

const char *permscope_notes(const permscope_model *model) {
  return model && model->notes.text ? model->notes.text : "";
}

static int check_arguments(const permscope_model *model, const char *name, const double *input,
                           size_t count, const double *output) {
  if (!model) return PERMSCOPE_BAD_ARGUMENT;
  if (!input || !output)
    return REFUSE(model, PERMSCOPE_BAD_ARGUMENT, "%s is NULL", input ? "the result's place" : name);
  if (psc_all_finite(count, input)) return PERMSCOPE_OK;
  size_t k = 0;
  while (k + 1 < count && isfinite(input[k])) k++;
  return REFUSE(model, PERMSCOPE_BAD_ARGUMENT, "%s[%zu] is %s; every value must be finite", name, k,
                isnan(input[k]) ? "NaN" : "infinite");
}

static int check_gradient(const permscope_model *model, const double *gradient) {
  const psc_model_kind kind = model->inversion.spec.kind;
  if (!gradient || psc_model_has_gradient(kind)) return PERMSCOPE_OK;
  return REFUSE(model, PERMSCOPE_UNAVAILABLE,
                "the %s model has no gradient; ask for the value alone, or open --model fine or "
                "frozen",
                psc_model_names[kind]);
}

static int check_latent(const permscope_model *model, const double *latent, const double *output) {
  if (model && !model->posterior)
    return REFUSE(model, PERMSCOPE_UNAVAILABLE,
                  "a latent vector needs a prior; open the model with --prior");
  return check_arguments(model, "latent", latent, permscope_dimension(model), output);
}

static int refuse_field(const permscope_model *model) {
  return REFUSE(model, PERMSCOPE_UNSOLVABLE,
                "the field overflows, or its contrast is too large to solve; are its values "
                "logarithms?");
}

static int solve(permscope_model *model, const double *log_kappa) {
  const size_t cells = permscope_cells(model);
  for (size_t c = 0; model->inversion.problem.gridless && c < cells; c++)
    if (log_kappa[c] != log_kappa[0])
      return REFUSE(model, PERMSCOPE_BAD_ARGUMENT,
                    "the field varies, but the problem was made with --no-grid");
  psc_copy(cells, log_kappa, model->at.log_kappa);
  const bool solved = psc_model_predict(model->forward, &model->at, model->predicted) &&
                      psc_all_finite(permscope_readings(model), model->predicted);
  return solved ? PERMSCOPE_OK : refuse_field(model);
}

int permscope_predict(permscope_model *model, const double *log_kappa, double *predicted) {
  TRY(check_arguments(model, "log_kappa", log_kappa, permscope_cells(model), predicted));
  TRY(solve(model, log_kappa));
  psc_copy(permscope_readings(model), model->predicted, predicted);
  return PERMSCOPE_OK;
}

int permscope_log_likelihood(permscope_model *model, const double *log_kappa, double *value,
                             double *gradient) {
  const size_t cells = permscope_cells(model);
  TRY(check_arguments(model, "log_kappa", log_kappa, cells, value));
  if (model->no_likelihood) return REFUSE(model, PERMSCOPE_UNAVAILABLE, "%s", model->no_likelihood);
  TRY(check_gradient(model, gradient));
  TRY(solve(model, log_kappa));

  psc_parameters *by = gradient ? &model->by : NULL;
  if (by) psc_parameters_clear(cells, model->scalar_priors, by);
  *value = -psc_misfit(model->likelihood, &model->at, model->predicted,
                       by ? model->by_predicted : NULL, by);
  if (!isfinite(*value)) return refuse_field(model);
  if (!by) return PERMSCOPE_OK;

  psc_model_adjoint(model->forward, model->by_predicted, by);
  for (size_t c = 0; c < cells; c++) gradient[c] = -by->log_kappa[c];
  return psc_all_finite(cells, gradient) ? PERMSCOPE_OK : refuse_field(model);
}

int permscope_log_posterior(permscope_model *model, const double *latent, double *value,
                            double *gradient) {
  TRY(check_latent(model, latent, value));
  TRY(check_gradient(model, gradient));
  psc_posterior *posterior = model->posterior;
  if (!psc_posterior_evaluate(posterior, latent, gradient)) return refuse_field(model);

  /* Its own copy of the latent vector, since the caller's may be where the gradient goes. */
  const size_t dimension = permscope_dimension(model);
  const double *own = posterior->latent;
  *value = -posterior->potential - psc_dot(dimension, own, own) / 2;
  for (size_t k = 0; gradient && k < dimension; k++) gradient[k] = -gradient[k] - own[k];
  return isfinite(*value) ? PERMSCOPE_OK : refuse_field(model);
}

int permscope_field(permscope_model *model, const double *latent, double *log_kappa) {
  TRY(check_latent(model, latent, log_kappa));
  const size_t cells = permscope_cells(model);
  psc_copy(cells, psc_posterior_parameters(model->posterior, latent)->log_kappa, log_kappa);
  return psc_all_finite(cells, log_kappa) ? PERMSCOPE_OK : refuse_field(model);
}
