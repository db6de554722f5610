#include <permscope/cli.h>
#include <permscope/multiscale/hierarchy.h>
#include <permscope/study/head_fields.h>

#include <math.h>
#include <string.h>

static const psc_about ABOUT = {
    "forward", "predict a problem's readings for given fields",
    "Solves the problem for every draw in the field file, on all cores. With --noise it also makes "
    "synthetic data from the first draw, for the samplers' --data. With --heads it writes the head "
    "at every node.",
    "forward --problem problem.nc --field truth.nc --noise 0.01 --seed 1 -o data.nc"};

enum { MOST_TIMES = 10000 };

typedef struct {
  const char *problem, *field, *csv, *heads, *test, *output;
  psc_model_flags model;
  psc_numbers times;
  double noise, tolerance;
  size_t draws, seed;
} flags;

static bool is_uniform(const psc_batch *batch, size_t count) {
  const size_t cells = psc_mesh_cells(&batch->experiment->problem->mesh);
  for (size_t at = 0; at < count * cells; at++)
    if (batch->log_kappa[at] != batch->log_kappa[at - at % cells]) return false;
  return batch->storage_field == NULL;
}

/* Leaves the first field's predictions in `first`. */
static psc_status predict_all(psc_tool *tool, const psc_field_set *fields, size_t draws,
                              psc_batch *batch, psc_file *file, double *first) {
  const psc_problem *problem = batch->experiment->problem;
  const psc_variable predicted = psc_io_predictions(file, problem, draws);
  psc_progress progress;
  const psc_observer observer = psc_progress_start(&progress, ABOUT.name);
  for (size_t draw = 0; draw < draws && file->status == PSC_OK; draw += batch->size) {
    const size_t count = psc_min(batch->size, draws - draw);
    PSC_TRY(psc_batch_read(batch, fields, draws, draw, count));
    if (problem->gridless && !is_uniform(batch, count))
      return PSC_FAIL(tool->scope, "%s: the field varies, but the problem was made with --no-grid",
                      fields->path);
    PSC_TRY_AT(tool->scope, fields->path, psc_batch_run(tool->scope, batch, draw, count));
    psc_io_block(file, &predicted, (size_t[]){draw, 0}, (size_t[]){count, problem->readings.count},
                 batch->predicted);
    observer.report(observer.state, draw + count, draws);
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

static psc_status write_heads(psc_tool *tool, const flags *f, psc_heads_request request) {
  const psc_problem *problem = request.problem;
  while (f->test && request.test < problem->test_count &&
         strcmp(problem->test_names[request.test], f->test) != 0)
    request.test++;
  if (f->test && request.test == problem->test_count)
    return PSC_FAIL(tool->scope, "--test: %s has no test '%s'", f->problem, f->test);
  request.times = f->times.last_length;
  request.time = f->times.values;
  for (size_t t = 0; t < request.times; t++)
    if (request.time[t] < 0 || (problem->dt > 0 && !psc_on_step(request.time[t], problem->dt)))
      return PSC_MISUSE(tool->scope, "--times: %g is negative, or no multiple of the time step",
                        request.time[t]);
  if (request.model.correction)
    psc_note(tool->scope,
             "warning: the correction holds for the readings only, so %s is without it", f->heads);
  request.model.correction = NULL;

  psc_file *file;
  psc_progress progress;
  PSC_TRY(psc_file_create(tool->job, f->heads, "heads", &file));
  PSC_TRY_AT(tool->scope, "--heads",
             psc_heads_write(file, request, psc_progress_start(&progress, ABOUT.name)));
  return psc_file_commit(file);
}

static psc_status solve(psc_tool *tool, const flags *f) {
  psc_problem problem;
  psc_field_set fields;
  psc_model_spec spec;
  psc_experiment experiment;
  psc_batch *batch;
  PSC_TRY(psc_problem_read(tool->job, f->problem, &problem));
  if (psc_given(tool, "--tolerance")) problem.tolerance = f->tolerance;
  PSC_TRY(psc_field_set_open(tool->job, f->field, &problem.mesh, &fields));
  PSC_TRY(psc_field_set_check(tool->scope, &fields, &problem));
  const size_t draws = f->draws ? psc_min(f->draws, fields.count) : fields.count;
  PSC_TRY(psc_model_load(tool, &f->model, &problem, NULL, &spec));
  PSC_TRY(psc_experiment_new(tool->scope, &problem, &experiment));
  PSC_TRY(psc_batch_new(tool->scope, &experiment, spec, draws, &batch));

  psc_file *file;
  psc_readings data = {.count = problem.readings.count};
  PSC_NEW(tool->scope, data.observed, data.count);
  PSC_TRY(psc_file_create(tool->job, f->output, "data", &file));
  PSC_TRY(predict_all(tool, &fields, draws, batch, file, data.observed));
  if (f->heads)
    PSC_TRY(
        write_heads(tool, f,
                    (psc_heads_request){
                        .problem = &problem, .model = spec, .fields = &fields, .draws = draws}));
  if (f->noise > 0) PSC_TRY(add_noise(tool->scope, f->noise, f->seed, &data));
  if (f->noise > 0) psc_io_measurements(file, &data);
  if (f->csv)
    PSC_TRY(psc_readings_write_csv(tool->scope, f->csv, &problem, data.observed, data.sigma));
  PSC_TRY(psc_file_commit(file));
  printf("forward: %zu readings for %zu field%s, by the %s%s model\n", data.count, draws,
         draws == 1 ? "" : "s", spec.correction ? "corrected " : "",
         psc_predictor_names[f->model.kind]);
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {.model.halvings = 1, .seed = 1};
  const psc_option options[] = {
      {"--problem", PSC_INPUT, &f.problem, "FILE", "from problem-gen", .required = true},
      {"--field", PSC_INPUT, &f.field, "FILE",
       "a field, a map, a chain, or any netCDF file with log_kappa(draw, y, x); its storage, if it "
       "has one, replaces the problem's",
       .required = true},
      {"--draws", PSC_WHOLE, &f.draws, "N", "at most so many of its fields, evenly spaced",
       .least = 1, .most = PSC_MAX_DRAWS},
      PSC_BASIS_OPTIONS(f.model, psc_predictor_names),
      PSC_CORRECTION_OPTION(f.model),
      {"--halvings", PSC_WHOLE, &f.model.halvings, "N", "of the grid, for --model halved",
       .least = 1, .most = PSC_MOST_HALVINGS},
      {"--noise", PSC_POSITIVE, &f.noise, "SD", "add normal errors, to make data",
       .required = false},
      PSC_SEED_OPTION(f.seed),
      {"--tolerance", PSC_NUMBER, &f.tolerance, "TOL",
       "in place of the problem's; 0 takes every time step", .required = false},
      {"--csv", PSC_OUTPUT, &f.csv, "FILE",
       "also write the first draw's values as a table of observations", .required = false},
      {"--heads", PSC_OUTPUT, &f.heads, "FILE", "also write head(draw, time, y, x) at the nodes",
       .required = false},
      {"--times", PSC_NUMBERS, &f.times, "T,...", "of --heads (default: those of the readings)",
       .least = 1, .most = MOST_TIMES},
      {"--test", PSC_TEXT, &f.test, "NAME", "the pumping test of --heads (default: the first)",
       .required = false},
      PSC_OUTPUT_OPTION(f.output, "the predictions to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  const psc_rule rules[] = {
      {psc_given(tool, "--halvings") && f.model.kind != PSC_HALVED,
       "--halvings needs --model halved"},
      {(f.times.rows > 0 || f.test) && !f.heads, "--times and --test need --heads"}};
  PSC_TRY(psc_rules_check(tool->scope, rules, PSC_COUNT(rules)));
  return solve(tool, &f);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
