/* Solves a problem for the members of an ensemble. One thread reads a batch of their fields, and
 * then all threads continue and solve them. */
#include "ensemble.h"

#include <math.h>
#include <string.h>

enum { BATCH = 32 };

typedef struct {
  const psc_ensemble *ensemble;
  psc_prediction_spec spec;
  psc_experiment experiment;
  size_t first;                      /* of the batch */
  double *log_kappa, *storage_field; /* [item][the study's cell] */
  double *no_losses, *predicted;
  bool solved[BATCH];
} sweep;

typedef struct {
  sweep *job;
  psc_model *model;
  psc_continuation *continuation; /* NULL on the study's own mesh, or if there is no field */
  double *log_kappa, *storage_field;
} worker;

static const psc_member *member_of(const psc_ensemble *ensemble, psc_prediction_spec spec,
                                   size_t draw) {
  return &ensemble->members[psc_member_index(ensemble, draw, spec.draws)];
}

static psc_status prepare(psc_scope *scope, const void *job, void **state) {
  worker *w;
  PSC_NEW(scope, w, 1);
  *state = w;
  w->job = *(sweep *const *)job;
  const psc_prior *prior = w->job->ensemble->study->prior;
  const psc_mesh *mesh = &w->job->spec.problem->mesh;
  PSC_NEW(scope, w->log_kappa, psc_mesh_cells(mesh));
  if (w->job->storage_field) PSC_NEW(scope, w->storage_field, psc_mesh_cells(mesh));
  if (!w->job->ensemble->uniform && !psc_mesh_same(mesh, &prior->mesh))
    PSC_TRY(psc_continuation_new(scope, prior, mesh, &w->continuation));
  return psc_model_new(scope, &w->job->experiment, (psc_model_spec){.kind = PSC_FINE}, &w->model);
}

static void continue_fields(const worker *w, const psc_member *member, psc_parameters *at) {
  const double *usual = w->job->ensemble->study->prior->length,
               *drawn = member->values[PSC_LOG_LENGTH];
  const double length[] = {drawn ? exp(drawn[0]) : usual[0], drawn ? exp(drawn[1]) : usual[1]};
  psc_random random = psc_random_at(w->job->spec.seed, 0, PSC_STREAM_BEYOND, member->draw);
  psc_continue_field(w->continuation, at->log_kappa, member->kappa, length, &random, w->log_kappa);
  at->log_kappa = w->log_kappa;
  if (!at->storage_field) return;

  const double *log_variance = member->values[PSC_LOG_STORAGE_VARIANCE];
  const psc_spread spread = {0, log_variance ? exp(*log_variance / 2) : 0};
  psc_continue_field(w->continuation, at->storage_field, spread, length, &random, w->storage_field);
  psc_keep_volumes(w->continuation, at->storage_field, w->storage_field);
  at->storage_field = w->storage_field;
}

static void run(void *state, size_t item) {
  const worker *w = state;
  sweep *job = w->job;
  const psc_problem *problem = job->spec.problem;
  const psc_member *member = member_of(job->ensemble, job->spec, job->first + item);
  psc_parameters at = {.log_kappa = w->log_kappa};
  memcpy(at.values, member->values, sizeof at.values);
  if (job->no_losses) at.values[PSC_LOG_WELL_LOSS] = job->no_losses;

  if (job->ensemble->uniform) {
    for (size_t c = 0; c < psc_mesh_cells(&problem->mesh); c++)
      at.log_kappa[c] = member->kappa.mean;
  } else {
    const size_t offset = item * psc_mesh_cells(&job->ensemble->study->prior->mesh);
    at.log_kappa = job->log_kappa + offset;
    at.storage_field = job->storage_field ? job->storage_field + offset : NULL;
    if (w->continuation) continue_fields(w, member, &at);
  }
  job->solved[item] = psc_model_predict(
      w->model, &at, job->predicted + (job->first + item) * problem->readings.count);
}

static const psc_work PREDICT = {prepare, run};

static psc_status run_batch(psc_scope *scope, sweep *job, const psc_team *team) {
  const size_t cells = psc_mesh_cells(&job->ensemble->study->prior->mesh);
  const size_t count = psc_min(BATCH, job->spec.draws - job->first);
  for (size_t k = 0; k < count && !job->ensemble->uniform; k++)
    PSC_TRY(psc_member_fields(job->ensemble, member_of(job->ensemble, job->spec, job->first + k),
                              job->log_kappa + k * cells,
                              job->storage_field ? job->storage_field + k * cells : NULL));

  psc_team_run(team, count);
  for (size_t k = 0; k < count; k++)
    if (!job->solved[k])
      return PSC_FAIL(scope, "draw %zu cannot be solved for this plan; check its units",
                      member_of(job->ensemble, job->spec, job->first + k)->draw);
  return PSC_OK;
}

psc_status psc_ensemble_predict(psc_scope *parent, const psc_ensemble *ensemble,
                                psc_prediction_spec spec, double **predicted) {
  const psc_sampled *sampled = ensemble->study->chains->sampled;
  PSC_NEW(parent, *predicted, spec.draws * spec.problem->readings.count);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);

  sweep job = {.ensemble = ensemble, .spec = spec, .predicted = *predicted}, *shared = &job;
  PSC_NEW(scope, job.log_kappa, BATCH * psc_mesh_cells(&sampled->mesh));
  if (psc_has_series(sampled, PSC_LOG_STORAGE_FIELD))
    PSC_NEW(scope, job.storage_field, BATCH * psc_mesh_cells(&sampled->mesh));
  if (spec.linear) PSC_NEW(scope, job.no_losses, spec.problem->point_count);
  for (size_t w = 0; spec.linear && w < spec.problem->point_count; w++)
    job.no_losses[w] = -INFINITY;

  psc_team team;
  PSC_TRY(psc_experiment_new(scope, spec.problem, &job.experiment));
  PSC_TRY(psc_team_new(scope, &PREDICT, &shared, BATCH, &team));
  for (; job.first < spec.draws; job.first += BATCH) PSC_TRY(run_batch(scope, &job, &team));
  psc_scope_free(scope);
  return PSC_OK;
}

/* The factors are log-normal with a mean of 1. Neighbouring draws take opposite ones, which keeps
 * their noise out of the mean. */
void psc_add_model_error(const psc_ensemble *ensemble, psc_prediction_spec spec,
                         double *predicted) {
  const psc_readings *readings = &spec.problem->readings;
  for (size_t d = 0; d < spec.draws; d++) {
    const double *size = member_of(ensemble, spec, d)->values[PSC_LOG_MODEL_ERROR];
    if (!size) continue;
    const double sd = d % 2 ? -exp(*size) : exp(*size);
    for (size_t r = 0; r < readings->count; r++) {
      const size_t curve = readings->test[r] * spec.problem->point_count + readings->point[r];
      psc_random random = psc_random_at(spec.seed, curve, PSC_STREAM_MODEL_ERROR, d / 2);
      predicted[d * readings->count + r] *= exp(sd * psc_normal(&random) - sd * sd / 2);
    }
  }
}
