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
  batch->solved[item] = psc_model_predict(
      w->model, batch->log_kappa + item * psc_mesh_cells(&problem->mesh), batch->log_storage[item],
      batch->predicted + item * problem->readings.count);
}

static const psc_work PREDICT = {prepare, run};

psc_status psc_batch_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         size_t fields, psc_batch **batch) {
  const psc_problem *problem = experiment->problem;
  const size_t cells = psc_mesh_cells(&problem->mesh), readings = problem->readings.count;
  psc_batch *b;
  PSC_NEW(scope, b, 1);
  *b = (psc_batch){.experiment = experiment, .spec = spec};
  PSC_TRY(psc_team_new(scope, &PREDICT, b, fields, &b->team));
  b->size =
      psc_min(fields, psc_round_up(psc_min(MOST_FIELDS, 1 + BATCH_VALUES / (cells + readings)),
                                   b->team.size));
  PSC_NEW(scope, b->log_kappa, b->size * cells);
  PSC_NEW(scope, b->log_storage, b->size);
  PSC_NEW(scope, b->predicted, b->size * readings);
  PSC_NEW(scope, b->solved, b->size);
  for (size_t k = 0; k < b->size; k++) b->log_storage[k] = log(problem->storage);
  *batch = b;
  return PSC_OK;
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

psc_status psc_batch_load(psc_batch *batch, const psc_chain_set *set, size_t wanted, size_t first,
                          size_t count) {
  const size_t cells = psc_mesh_cells(&set->sampled->mesh);
  for (size_t k = 0; k < count; k++) {
    const size_t index = (first + k) * set->total / wanted;
    PSC_TRY(psc_chain_set_draw(set, PSC_LOG_KAPPA, index, batch->log_kappa + k * cells));
    if (psc_has_series(set->sampled, PSC_LOG_STORAGE))
      PSC_TRY(psc_chain_set_draw(set, PSC_LOG_STORAGE, index, batch->log_storage + k));
  }
  return PSC_OK;
}

void psc_prior_draw(psc_prior_map *map, uint64_t seed, psc_stream stream, uint64_t index,
                    double *latent) {
  psc_random random = psc_random_at(seed, 0, stream, index);
  psc_normals(&random, psc_prior_dimension(map->prior), latent);
  psc_prior_push(map, latent);
}
