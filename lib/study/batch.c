#include <permscope/study/sweeps.h>

#include <math.h>

/* Enough for the threads to finish together, in a few megabytes. */
enum { BATCH_VALUES = 1 << 20, MOST_FIELDS = 256 };

typedef struct {
  const psc_batch *batch;
  psc_model *model;
} worker;

static psc_status prepare(psc_scope *scope, const void *job, void **state) {
  worker *w;
  PSC_NEW(scope, w, 1);
  w->batch = job;
  *state = w;
  return psc_model_new(scope, w->batch->experiment, w->batch->spec, &w->model);
}

static void run(void *state, size_t item) {
  const worker *w = state;
  const psc_batch *batch = w->batch;
  const psc_problem *problem = batch->experiment->problem;
  const psc_parameters at = psc_batch_item(batch, item);
  batch->solved[item] =
      psc_model_predict(w->model, &at, batch->predicted + item * problem->readings.count);
}

static const psc_work PREDICT = {prepare, run};

psc_status psc_batch_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         size_t fields, psc_batch **batch) {
  const psc_problem *problem = experiment->problem;
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  psc_batch *b;
  PSC_NEW(scope, b, 1);
  *b = (psc_batch){.scope = scope, .experiment = experiment, .spec = spec};
  PSC_TRY(psc_team_new(scope, &PREDICT, b, fields, &b->team));
  b->size =
      psc_min(fields, psc_round_up(psc_min(MOST_FIELDS, 1 + BATCH_VALUES / (cells + readings)),
                                   b->team.size));
  PSC_NEW(scope, b->log_kappa, b->size * cells);
  PSC_NEW(scope, b->predicted, b->size * readings);
  PSC_NEW(scope, b->solved, b->size);
  *batch = b;
  return PSC_OK;
}

psc_status psc_batch_take(psc_batch *batch, psc_unknown unknown, size_t width) {
  if (batch->values[unknown] || width == 0) return PSC_OK;
  batch->widths[unknown] = width;
  PSC_NEW(batch->scope, batch->values[unknown], batch->size * width);
  return PSC_OK;
}

psc_status psc_batch_take_storage_field(psc_batch *batch) {
  const size_t cells = psc_mesh_cells(&batch->experiment->problem->mesh);
  if (!batch->storage_field) PSC_NEW(batch->scope, batch->storage_field, batch->size * cells);
  return PSC_OK;
}

psc_parameters psc_batch_item(const psc_batch *batch, size_t item) {
  const size_t cells = psc_mesh_cells(&batch->experiment->problem->mesh);
  psc_parameters at = {.log_kappa = batch->log_kappa + item * cells};
  if (batch->storage_field) at.storage_field = batch->storage_field + item * cells;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (batch->values[u]) at.values[u] = batch->values[u] + item * batch->widths[u];
  return at;
}

psc_status psc_batch_run(psc_scope *scope, psc_batch *batch, size_t first, size_t count) {
  psc_team_run(&batch->team, count);
  for (size_t k = 0; k < count; k++)
    if (!batch->solved[k])
      return PSC_FAIL(
          scope,
          "draw %zu overflows, or its contrast is too large to factor; are its values logarithms?",
          first + k);
  return PSC_OK;
}

psc_status psc_batch_read(psc_batch *batch, const psc_field_set *set, size_t wanted, size_t first,
                          size_t count) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) PSC_TRY(psc_batch_take(batch, u, set->widths[u]));
  if (set->has_storage_field) PSC_TRY(psc_batch_take_storage_field(batch));

  for (size_t k = 0; k < count; k++) {
    const psc_parameters at = psc_batch_item(batch, k);
    PSC_TRY(psc_field_set_read(set, psc_spaced_draw(first + k, wanted, set->count),
                               batch->experiment->problem, &at));
  }
  return PSC_OK;
}

psc_status psc_batch_load(psc_batch *batch, const psc_chain_set *set, size_t wanted, size_t first,
                          size_t count) {
  const psc_field_set draws = psc_field_set_of(set);
  return psc_batch_read(batch, &draws, wanted, first, count);
}

psc_status psc_batch_put(psc_batch *batch, size_t item, const psc_prior_map *map) {
  const psc_scalar_prior *scalar_priors = map->prior->scalar_priors;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    PSC_TRY(psc_batch_take(batch, u, scalar_priors[u].count));
  if (map->at.storage_field) PSC_TRY(psc_batch_take_storage_field(batch));

  const psc_parameters to = psc_batch_item(batch, item);
  const size_t cells = psc_mesh_cells(&map->prior->mesh);
  psc_copy(cells, map->at.log_kappa, to.log_kappa);
  if (map->at.storage_field) psc_copy(cells, map->at.storage_field, to.storage_field);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    psc_copy(scalar_priors[u].count, map->at.values[u], to.values[u]);
  return PSC_OK;
}

void psc_prior_draw(psc_prior_map *map, uint64_t seed, psc_stream stream, uint64_t index,
                    double *latent) {
  psc_random random = psc_random_at(seed, 0, stream, index);
  psc_normals(&random, psc_prior_dimension(map->prior), latent);
  psc_prior_forward(map, latent);
}
