/* Solves a problem for many draws. One thread reads a batch of their fields, and then all threads
 * continue and solve them. */
#include "continuation.h"

#include <math.h>

enum { BATCH = 32 };

typedef struct {
  const psc_draws *draws;
  uint64_t seed;
  psc_experiment experiment;
  size_t first;                      /* of the batch */
  double *log_kappa, *storage_field; /* [item][the chains' cell] */
  const psc_reduction *reduction;
  double *kept;
  bool solved[BATCH];
} sweep;

typedef struct {
  sweep *job;
  psc_model *model;
  psc_continuation *continuation; /* NULL on the chains' own mesh, or if there is no field */
  double *log_kappa, *storage_field, *predicted;
  double *by_point[PSC_UNKNOWNS]; /* where the problem has more points than the draws have wells */
} worker;

static const psc_mesh *sampled_mesh(const psc_draws *draws) {
  return &draws->source.chains->sampled->mesh;
}

static psc_status prepare(psc_scope *scope, const void *job, void **state) {
  worker *w;
  PSC_NEW(scope, w, 1);
  *state = w;
  w->job = *(sweep *const *)job;
  const psc_draws *draws = w->job->draws;
  const psc_problem *problem = w->job->experiment.problem;
  const psc_mesh *mesh = &problem->mesh;
  PSC_NEW(scope, w->log_kappa, psc_mesh_cells(mesh));
  PSC_NEW(scope, w->predicted, problem->readings.count);
  if (w->job->storage_field) PSC_NEW(scope, w->storage_field, psc_mesh_cells(mesh));
  for (size_t u = 0; u < PSC_UNKNOWNS && problem->point_count > draws->wells; u++) {
    if (psc_unknown_table[u].extent != PSC_ON_WELLS) continue;
    PSC_NEW(scope, w->by_point[u], problem->point_count);
    const psc_scalar_prior *stated = &problem->scalar_priors[u];
    if (stated->count > 0) psc_copy(stated->count, stated->mean, w->by_point[u]);
  }
  if (!draws->uniform && !psc_mesh_same(mesh, sampled_mesh(draws))) {
    if (!draws->source.prior) return PSC_FAIL(scope, "the chains lie on another mesh");
    PSC_TRY(psc_continuation_new(scope, draws->source.prior, mesh, &w->continuation));
  }
  return psc_model_new(scope, &w->job->experiment, (psc_model_spec){.kind = PSC_FINE}, &w->model);
}

static void continue_fields(const worker *w, const psc_draw *draw, psc_parameters *at) {
  const double *usual = w->job->draws->source.prior->length, *drawn = draw->values[PSC_LOG_LENGTH];
  const double length[] = {drawn ? exp(drawn[0]) : usual[0], drawn ? exp(drawn[1]) : usual[1]};
  psc_random random = psc_random_at(w->job->seed, 0, PSC_STREAM_BEYOND, draw->index);
  psc_continue_field(w->continuation, at->log_kappa, draw->kappa, length, &random, w->log_kappa);
  at->log_kappa = w->log_kappa;
  if (!at->storage_field) return;

  const double *log_variance = draw->values[PSC_LOG_STORAGE_VARIANCE];
  const psc_spread spread = {0, log_variance ? exp(*log_variance / 2) : 0};
  psc_continue_field(w->continuation, at->storage_field, spread, length, &random, w->storage_field);
  psc_keep_volumes(w->continuation, at->storage_field, w->storage_field);
  at->storage_field = w->storage_field;
}

typedef struct {
  double log_distance, direction;
} bearing;

/* A model places the boundary from its own first pumped well, which need not be the study's. */
static void keep_boundary_in_place(const psc_problem *problem, psc_straight_boundary line,
                                   bearing *seen, psc_parameters *at) {
  if (line.kind == PSC_NO_BOUNDARY) return;
  const size_t origin = problem->pumping.well[0];
  const double clearance = psc_boundary_clearance(&line, problem->x[origin], problem->y[origin]);
  *seen = (bearing){log(fabs(clearance)),
                    atan2(line.normal[1], line.normal[0]) + (clearance < 0 ? M_PI : 0)};
  at->values[line.kind == PSC_RIVER ? PSC_LOG_RIVER_DISTANCE : PSC_LOG_BARRIER_DISTANCE] =
      &seen->log_distance;
  at->values[PSC_BOUNDARY_DIRECTION] = &seen->direction;
}

static void run(void *state, size_t item) {
  const worker *w = state;
  sweep *job = w->job;
  const psc_problem *problem = job->experiment.problem;
  const psc_draw *draw = &job->draws->draws[job->first + item];
  psc_parameters at = psc_draw_parameters(draw);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (!at.values[u] || !w->by_point[u]) continue;
    psc_copy(job->draws->wells, at.values[u], w->by_point[u]);
    at.values[u] = w->by_point[u];
  }
  bearing seen;
  keep_boundary_in_place(problem, psc_draw_boundary(job->draws, draw), &seen, &at);

  if (job->draws->uniform) {
    at.log_kappa = w->log_kappa;
    for (size_t c = 0; c < psc_mesh_cells(&problem->mesh); c++) at.log_kappa[c] = draw->kappa.mean;
  } else {
    const size_t offset = item * psc_mesh_cells(sampled_mesh(job->draws));
    at.log_kappa = job->log_kappa + offset;
    at.storage_field = job->storage_field ? job->storage_field + offset : NULL;
    if (w->continuation) continue_fields(w, draw, &at);
  }
  job->solved[item] = psc_model_predict(w->model, &at, w->predicted);
  const psc_reduction *reduction = job->reduction;
  if (job->solved[item])
    reduction->reduce(reduction->context, &at, w->predicted,
                      job->kept + (job->first + item) * reduction->width);
}

static const psc_work PREDICT = {prepare, run};

static psc_status run_batch(psc_scope *scope, sweep *job, const psc_team *team) {
  const size_t cells = psc_mesh_cells(sampled_mesh(job->draws));
  const size_t count = psc_min(BATCH, job->draws->count - job->first);
  const psc_draw *batch = job->draws->draws + job->first;
  for (size_t k = 0; k < count && !job->draws->uniform; k++)
    PSC_TRY(psc_draw_fields(job->draws, &batch[k], job->log_kappa + k * cells,
                            job->storage_field ? job->storage_field + k * cells : NULL));

  psc_team_run(team, count);
  for (size_t k = 0; k < count; k++)
    if (!job->solved[k])
      return PSC_FAIL(scope, "draw %zu cannot be solved; check the units of the rates and times",
                      batch[k].index);
  return PSC_OK;
}

psc_status psc_draws_reduce(psc_scope *parent, const psc_draws *draws, const psc_problem *problem,
                            uint64_t seed, const psc_reduction *reduction, double **kept) {
  const psc_sampled *sampled = draws->source.chains->sampled;
  PSC_NEW(parent, *kept, draws->count * reduction->width);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);

  sweep job = {.draws = draws, .seed = seed, .reduction = reduction, .kept = *kept}, *shared = &job;
  PSC_NEW(scope, job.log_kappa, BATCH * psc_mesh_cells(&sampled->mesh));
  if (psc_has_series(sampled, PSC_LOG_STORAGE_FIELD))
    PSC_NEW(scope, job.storage_field, BATCH * psc_mesh_cells(&sampled->mesh));

  psc_team team;
  PSC_TRY(psc_experiment_new(scope, problem, &job.experiment));
  PSC_TRY(psc_team_new(scope, &PREDICT, &shared, BATCH, &team));
  for (; job.first < draws->count; job.first += BATCH) PSC_TRY(run_batch(scope, &job, &team));
  psc_scope_free(scope);
  return PSC_OK;
}

static void keep_all(const void *problem, const psc_parameters *at, const double *predicted,
                     double *kept) {
  (void)at;
  psc_copy(((const psc_problem *)problem)->readings.count, predicted, kept);
}

psc_status psc_draws_predict(psc_scope *scope, const psc_draws *draws, const psc_problem *problem,
                             uint64_t seed, double **predicted) {
  const psc_reduction all = {problem->readings.count, keep_all, problem};
  return psc_draws_reduce(scope, draws, problem, seed, &all, predicted);
}

psc_status psc_drop_needless_grid(psc_scope *scope, const psc_draws *draws, psc_problem *problem) {
  problem->gridless |= draws->uniform && psc_is_aquifer_problem(problem) && !problem->steady &&
                       psc_is_unbounded(problem);
  if (!problem->gridless) return PSC_OK;

  /* One cell that holds every place on Earth. */
  const double reach = 1e9;
  PSC_TRY(psc_axis_new(scope, 1, -reach, reach, (size_t[]){0, 0}, 1, &problem->mesh.x));
  problem->mesh.y = problem->mesh.x;
  return psc_mesh_finish(scope, &problem->mesh);
}
