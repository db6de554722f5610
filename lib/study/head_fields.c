/* Reads a model at every node, and writes that as whole fields of head. */
#include <permscope/formats/heads.h>
#include <permscope/study/head_fields.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* A grid's head at a well is the true one at this share of a cell from it (Peaceman 1978). */
static const double EQUIVALENT_RADIUS = 0.2;

/* The head at a point well is infinite, so the node nearest to one is read a little way off. */
static void step_aside(const psc_problem *problem, size_t well, size_t first_node,
                       psc_problem *probe) {
  const psc_axis *axes[] = {&problem->mesh.x, &problem->mesh.y};
  const double place[] = {problem->x[well], problem->y[well]};
  size_t cell[2], node[2];
  double fraction;
  for (size_t d = 0; d < 2; d++) {
    psc_axis_locate(axes[d], place[d], &cell[d], &fraction);
    node[d] = cell[d] + (fraction > 0.5);
  }
  const size_t p = first_node + node[1] * (axes[0]->n + 1) + node[0];
  const double radius = EQUIVALENT_RADIUS * axes[0]->widths[cell[0]];
  if (hypot(probe->x[p] - place[0], probe->y[p] - place[1]) >= radius) return;
  probe->x[p] = place[0] + (node[0] > cell[0] ? -radius : radius);
  probe->y[p] = place[1];
}

psc_status psc_node_probe(psc_scope *scope, const psc_problem *problem, size_t test, size_t times,
                          const double *time, psc_problem *probe) {
  const psc_mesh *mesh = &problem->mesh;
  const size_t nodes = psc_mesh_nodes(mesh), first = problem->test_count ? problem->point_count : 0;
  if ((double)times * (double)nodes > PSC_MAX_READINGS)
    return PSC_FAIL(scope, "%zu times at %zu nodes pass the limit of %d values; ask for fewer",
                    times, nodes, PSC_MAX_READINGS);
  *probe = *problem;
  probe->point_count = first;
  PSC_TRY(psc_problem_add_points(scope, nodes, probe));
  for (size_t n = 0; n < nodes; n++) {
    probe->x[first + n] = mesh->x.edges[n % (mesh->x.n + 1)];
    probe->y[first + n] = mesh->y.edges[n / (mesh->x.n + 1)];
  }
  for (size_t well = 0; well < first; well++)
    if (psc_is_pumped(problem, test, well)) step_aside(problem, well, first, probe);

  PSC_TRY(psc_readings_new(scope, nodes * times, &probe->readings));
  for (size_t r = 0; r < nodes * times; r++) {
    probe->readings.point[r] = first + r % nodes;
    probe->readings.test[r] = test;
    probe->readings.time[r] = time[r / nodes];
  }
  return PSC_OK;
}

static psc_status list_reading_times(psc_scope *scope, psc_heads_request *request) {
  const psc_readings *readings = &request->problem->readings;
  size_t count = 0;
  PSC_NEW(scope, request->time, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    if (readings->test[r] == request->test) request->time[count++] = readings->time[r];
  if (count == 0) return PSC_FAIL(scope, "the test has no readings to take its times from");
  gsl_sort(request->time, 1, count);
  for (size_t k = 0; k < count; k++)
    if (k == 0 || request->time[k] != request->time[k - 1])
      request->time[request->times++] = request->time[k];
  return PSC_OK;
}

/* The draws have values for the wells. The nodes keep those that the probe states. */
static psc_status widen_to_nodes(psc_batch *batch, const psc_field_set *fields) {
  const psc_problem *probe = batch->experiment->problem;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (fields->widths[u] == 0 || psc_unknown_table[u].extent != PSC_ON_WELLS) continue;
    const psc_scalar_prior *stated = &probe->scalar_priors[u];
    PSC_TRY(psc_batch_take(batch, u, probe->point_count));
    for (size_t item = 0; item < batch->size; item++)
      psc_copy(stated->count, stated->mean, psc_batch_item(batch, item).values[u]);
  }
  return PSC_OK;
}

static void drawdowns_to_heads(const psc_problem *probe, size_t count, double *values) {
  for (size_t k = 0; k < count; k++) {
    const size_t p = probe->readings.point[k % probe->readings.count];
    values[k] = psc_inside_outline(&probe->outline, probe->x[p], probe->y[p]) ? -values[k] : NAN;
  }
}

psc_status psc_heads_write(psc_file *file, psc_heads_request request, psc_observer observer) {
  psc_scope *scope = file->scope;
  const psc_mesh *mesh = &request.problem->mesh;
  psc_problem *probe;
  psc_experiment *experiment;
  psc_batch *batch;
  PSC_NEW(scope, probe, 1);
  PSC_NEW(scope, experiment, 1);
  if (request.times == 0) PSC_TRY(list_reading_times(scope, &request));
  PSC_TRY(psc_node_probe(scope, request.problem, request.test, request.times, request.time, probe));
  PSC_TRY(psc_experiment_new(scope, probe, experiment));
  PSC_TRY(psc_batch_new(scope, experiment, request.model, request.draws, &batch));
  PSC_TRY(widen_to_nodes(batch, request.fields));

  psc_io_counter(file, "draw", &request.draws, PSC_MAX_DRAWS);
  psc_io_dimension(file, "time", &request.times, PSC_MAX_READINGS);
  psc_io_doubles(file, "time", "time", &request.time, "time since the start");
  psc_io_nodes(file, "x", "y", mesh);
  const psc_variable head = psc_io_variable(file, "head", "draw time y x", PSC_DOUBLE, NULL,
                                            probe->test_count ? "change of head" : "head");
  for (size_t draw = 0; draw < request.draws && file->status == PSC_OK; draw += batch->size) {
    const size_t count = psc_min(batch->size, request.draws - draw);
    PSC_TRY(psc_batch_read(batch, request.fields, request.draws, draw, count));
    PSC_TRY(psc_batch_run(scope, batch, draw, count));
    if (probe->test_count > 0)
      drawdowns_to_heads(probe, count * probe->readings.count, batch->predicted);
    psc_io_block(file, &head, (size_t[]){draw, 0, 0, 0},
                 (size_t[]){count, request.times, mesh->y.n + 1, mesh->x.n + 1}, batch->predicted);
    observer.report(observer.state, draw + count, request.draws);
  }
  return file->status;
}
