#include <permscope/cli.h>

#include <math.h>

static const psc_about ABOUT = {
    "forward", "predict a problem's readings for given fields",
    "Solves the problem for every draw in the field file, on all cores. With --noise it also makes "
    "synthetic data from the first draw, for the samplers' --data.",
    "forward --problem problem.nc --field truth.nc --noise 0.01 --seed 1 -o data.nc"};

static psc_status load_fields(psc_fields *fields, size_t first, size_t count, psc_batch *batch) {
  if (fields->has_storage_field) PSC_TRY(psc_batch_take_storage_field(batch));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const size_t width = fields->widths[u], wells = batch->experiment->problem->point_count;
    if (!fields->values[u]) continue;
    if (psc_unknown_table[u].extent == PSC_ON_WELLS && width != wells)
      return PSC_FAIL(batch->scope, "%s: has %s for %zu wells, but the problem has %zu",
                      fields->file->path, psc_unknown_table[u].name, width, wells);
    PSC_TRY(psc_batch_take(batch, u, width));
    psc_copy(count * width, fields->values[u] + first * width, batch->values[u]);
  }
  return psc_fields_move(fields, first, count, batch->log_kappa, batch->storage_field);
}

static bool is_uniform(const psc_batch *batch, size_t count) {
  const size_t cells = psc_mesh_cells(&batch->experiment->problem->mesh);
  for (size_t at = 0; at < count * cells; at++)
    if (batch->log_kappa[at] != batch->log_kappa[at - at % cells]) return false;
  return batch->storage_field == NULL;
}

/* Leaves the first field's predictions in `first`. */
static psc_status predict_all(psc_tool *tool, psc_fields *fields, psc_batch *batch, psc_file *file,
                              double *first) {
  const psc_problem *problem = batch->experiment->problem;
  const psc_variable predicted = psc_io_predictions(file, problem, fields->draws);
  psc_progress progress;
  const psc_observer observer = psc_progress_start(&progress, ABOUT.name);
  for (size_t draw = 0; draw < fields->draws && file->status == PSC_OK; draw += batch->size) {
    const size_t count = psc_min(batch->size, fields->draws - draw);
    PSC_TRY(load_fields(fields, draw, count, batch));
    if (problem->gridless && !is_uniform(batch, count))
      return PSC_FAIL(tool->scope, "%s: the field varies, but the problem was made with --no-grid",
                      fields->file->path);
    PSC_TRY_AT(tool->scope, fields->file->path, psc_batch_run(tool->scope, batch, draw, count));
    psc_io_block(file, &predicted, (size_t[]){draw, 0}, (size_t[]){count, problem->readings.count},
                 batch->predicted);
    observer.report(observer.state, draw + count, fields->draws);
    if (draw > 0) continue;
    psc_copy(problem->readings.count, batch->predicted, first);
    const psc_parameters at = psc_batch_item(batch, 0);
    PSC_TRY(psc_check_reach(tool->scope, problem, &at));
  }
  return file->status;
}

static psc_status add_noise(psc_scope *scope, double noise, uint64_t seed, psc_readings *data) {
  psc_random random = psc_random_at(seed, 0, PSC_STREAM_NOISE, 0);
  PSC_NEW(scope, data->sigma, data->count);
  for (size_t r = 0; r < data->count; r++) {
    data->sigma[r] = noise;
    data->observed[r] += noise * psc_normal(&random);
  }
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *problem_path = NULL, *field = NULL, *csv = NULL, *output = NULL;
  psc_model_flags model = {0};
  double noise = 0, tolerance = 0;
  size_t seed = 1;
  const psc_option options[] = {
      {"--problem", PSC_INPUT, &problem_path, "FILE", "from problem-gen", .required = true},
      {"--field", PSC_INPUT, &field, "FILE",
       "from field-gen or map-fit; its storage, if it has one, replaces the problem's",
       .required = true},
      PSC_MODEL_OPTIONS(model),
      {"--noise", PSC_POSITIVE, &noise, "SD", "add normal errors, to make data", .required = false},
      PSC_SEED_OPTION(seed),
      {"--tolerance", PSC_NUMBER, &tolerance, "TOL",
       "in place of the problem's; 0 takes every time step", .required = false},
      {"--csv", PSC_OUTPUT, &csv, "FILE",
       "also write the first draw's values as a table of observations", .required = false},
      PSC_OUTPUT_OPTION(output, "the predictions to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_problem problem;
  psc_fields fields;
  psc_model_spec spec;
  psc_experiment experiment;
  psc_batch *batch;
  PSC_TRY(psc_problem_read(tool->job, problem_path, &problem));
  if (psc_given(tool, "--tolerance")) problem.tolerance = tolerance;
  PSC_TRY(psc_fields_open(tool->job, field, &problem.mesh, &fields));
  PSC_TRY(psc_model_load(tool, &model, &problem.mesh, NULL, &spec));
  PSC_TRY(psc_experiment_new(tool->scope, &problem, &experiment));
  PSC_TRY(psc_batch_new(tool->scope, &experiment, spec, fields.draws, &batch));

  psc_file *file;
  psc_readings data = {.count = problem.readings.count};
  PSC_NEW(tool->scope, data.observed, data.count);
  PSC_TRY(psc_file_create(tool->job, output, "data", &file));
  PSC_TRY(predict_all(tool, &fields, batch, file, data.observed));
  if (noise > 0) PSC_TRY(add_noise(tool->scope, noise, seed, &data));
  if (noise > 0) psc_io_measurements(file, &data);
  if (csv) PSC_TRY(psc_readings_write_csv(tool->scope, csv, &problem, data.observed, data.sigma));
  PSC_TRY(psc_file_commit(file));
  printf("forward: %zu readings for %zu field%s, by the %s model\n", data.count, fields.draws,
         fields.draws == 1 ? "" : "s", psc_model_names[spec.kind]);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
