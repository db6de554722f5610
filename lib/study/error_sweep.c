/* The paper's forward errors: each model against the fine one, at every node and step. */
#include <permscope/study/head_fields.h>

#include <math.h>

enum { DRAWS_A_ROUND = 16 };

typedef struct {
  const psc_prior *prior;
  const psc_model_spec *specs;
  psc_experiment experiment;
  size_t rows, times, first;
  uint64_t seed;
  /* By draw of the round and row; summed in order afterwards, so threads do not change a digit. */
  double *largest, *seconds, *squares; /* squares also by time */
} sweep;

typedef struct {
  const sweep *job;
  psc_prior_map prior;
  psc_model *fine, **models;
  psc_patch_matrix mass;
  double *latent, *exact, *approximate, *image;
} worker;

static psc_status prepare(psc_scope *scope, const void *job, void **state) {
  const sweep *s = job;
  const psc_problem *problem = s->experiment.problem;
  const psc_mesh *mesh = &problem->mesh;
  worker *w;
  PSC_NEW(scope, w, 1);
  w->job = s;
  PSC_TRY(psc_prior_map_new(scope, s->prior, &w->prior));
  PSC_TRY(psc_model_new(scope, &s->experiment, (psc_model_spec){.kind = PSC_FINE}, &w->fine));
  PSC_NEED(w->models = psc_alloc(scope, s->rows, sizeof(psc_model *)));
  for (size_t row = 0; row < s->rows; row++)
    PSC_TRY(psc_model_new(scope, &s->experiment, s->specs[row], &w->models[row]));
  PSC_NEW(scope, w->mass.diagonals, 5 * psc_mesh_nodes(mesh));
  psc_patch_assemble(&w->mass, &(psc_patch){mesh->x.n, mesh->y.n, mesh->x.widths, mesh->y.widths},
                     NULL, 1, 0);
  PSC_NEW(scope, w->latent, psc_prior_dimension(s->prior));
  PSC_NEW(scope, w->exact, problem->readings.count);
  PSC_NEW(scope, w->approximate, problem->readings.count);
  PSC_NEW(scope, w->image, psc_mesh_nodes(mesh));
  *state = w;
  return PSC_OK;
}

static void run(void *state, size_t item) {
  worker *w = state;
  const sweep *s = w->job;
  const size_t nodes = s->experiment.problem->point_count;
  psc_prior_draw(&w->prior, s->seed, PSC_STREAM_FIELD, s->first + item, w->latent);
  const bool solved = psc_model_predict(w->fine, &w->prior.at, w->exact);
  for (size_t row = 0, at = item * s->rows; row < s->rows; row++, at++) {
    s->largest[at] = INFINITY;
    if (!solved || !psc_model_predict(w->models[row], &w->prior.at, w->approximate)) continue;
    s->seconds[at] = psc_model_time_basis(w->models[row]);
    s->largest[at] = 0;
    for (size_t t = 0; t < s->times; t++) {
      double *error = w->approximate + t * nodes;
      psc_axpy(nodes, -1, w->exact + t * nodes, error);
      psc_patch_apply(&w->mass, error, w->image);
      s->squares[at * s->times + t] = psc_dot(nodes, error, w->image);
      s->largest[at] = fmax(s->largest[at], psc_largest(nodes, error));
    }
  }
}

static const psc_work COMPARE = {prepare, run};

/* Every node at every step up to the last reading; without steps, at 20 even times. */
static psc_status observe_everything(psc_scope *scope, const psc_problem *problem, size_t *times,
                                     psc_problem *whole) {
  const psc_mesh *mesh = &problem->mesh;
  const psc_readings *readings = &problem->readings;
  const size_t nodes = psc_mesh_nodes(mesh);
  if (problem->test_count > 0)
    return PSC_FAIL(scope, "the error study needs a problem with heads, not pumping tests");
  const double last = psc_largest(readings->count, readings->time);
  const double count = problem->steady   ? 1
                       : problem->dt > 0 ? fmax(1, round(last / problem->dt))
                                         : 20;
  if (count * (double)nodes > PSC_MAX_READINGS)
    return PSC_FAIL(scope,
                    "%.0f steps at %zu nodes pass the limit of %d values; use a larger time step",
                    count, nodes, PSC_MAX_READINGS);
  *times = (size_t)count;
  double *time;
  PSC_NEW(scope, time, *times);
  for (size_t t = 0; t < *times; t++) time[t] = last * (double)(t + 1) / count;
  return psc_node_probe(scope, problem, 0, *times, time, whole);
}

psc_status psc_error_sweep(psc_scope *scope, const psc_problem *problem, const psc_prior *prior,
                           const psc_model_spec *specs, size_t draws, uint64_t seed,
                           psc_observer observer, psc_study *study) {
  sweep s = {.prior = prior, .specs = specs, .rows = study->rows, .seed = seed};
  psc_problem whole;
  psc_team team;
  double *totals;
  PSC_TRY(observe_everything(scope, problem, &s.times, &whole));
  PSC_TRY(psc_experiment_new(scope, &whole, &s.experiment));
  PSC_TRY(psc_team_new(scope, &COMPARE, &s, draws, &team));
  const size_t round = DRAWS_A_ROUND * team.size;
  PSC_NEW(scope, s.largest, round * s.rows);
  PSC_NEW(scope, s.seconds, round * s.rows);
  PSC_NEW(scope, s.squares, round * s.rows * s.times);
  PSC_NEW(scope, totals, s.rows * s.times);
  for (; s.first < draws; s.first += round) {
    const size_t count = psc_min(round, draws - s.first);
    psc_team_run(&team, count);
    for (size_t at = 0; at < count * s.rows; at++) {
      const size_t row = at % s.rows;
      if (isinf(s.largest[at]))
        return PSC_FAIL(scope, "draw %zu cannot be solved; lower the prior's variance",
                        s.first + at / s.rows);
      study->columns[PSC_E_INFINITY].values[row] =
          fmax(study->columns[PSC_E_INFINITY].values[row], s.largest[at]);
      study->columns[PSC_E_SECONDS].values[row] += s.seconds[at] / (double)draws;
      psc_axpy(s.times, 1 / (double)draws, s.squares + at * s.times, totals + row * s.times);
    }
    observer.report(observer.state, s.first + count, draws);
  }
  for (size_t row = 0; row < s.rows; row++)
    study->columns[PSC_E_TWO].values[row] = sqrt(psc_largest(s.times, totals + row * s.times));
  return PSC_OK;
}
