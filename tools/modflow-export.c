#include <permscope/cli.h>
#include <permscope/modflow.h>
#include <permscope/study/field_set.h>

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const psc_about ABOUT = {
    "modflow-export", "write a pumping study's draws as MODFLOW 6 simulations",
    "Writes DIR/0/mfsim.nam, DIR/1/ and so on, one for each draw, or one for a summary's medians. "
    "Run mf6 in such a folder: it simulates one test, and leaves heads.csv with the time in "
    "seconds "
    "and each well's change of head in metres.",
    "modflow-export --problem problem.nc --field chain.nc --draws 20 -o modflow"};

enum { USUAL_DRAWS = 100 };

typedef struct {
  const char *field, *output;
  psc_modflow_request request;
  size_t draws;
  bool limits[PSC_MODFLOW_LIMITS];
} export_job;

static psc_status make_folder(psc_scope *scope, const char *path) {
  struct stat about;
  if (mkdir(path, 0777) == 0) return PSC_OK;
  if (errno != EEXIST) return PSC_FAIL(scope, "%s: cannot write: %s", path, strerror(errno));
  return stat(path, &about) == 0 && S_ISDIR(about.st_mode)
             ? PSC_OK
             : PSC_FAIL(scope, "%s: is a file, where a folder is needed", path);
}

static psc_status write_draw(psc_scope *parent, export_job *e, size_t number,
                             const psc_parameters *at) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const char *folder = psc_format(scope, "%s/%zu", e->output, number);
  PSC_NEED(folder);
  PSC_TRY(make_folder(scope, e->output));
  PSC_TRY(make_folder(scope, folder));
  PSC_TRY(psc_modflow_write(scope, e->request, at, folder, e->limits));
  psc_scope_free(scope);
  return PSC_OK;
}

static psc_status write_draws(psc_job *job, export_job *e) {
  const psc_problem *problem = e->request.problem;
  const size_t cells = psc_mesh_cells(&problem->mesh);
  psc_field_set fields;
  psc_parameters at = {0};
  PSC_TRY(psc_field_set_open(job, e->field, &problem->mesh, &fields));
  PSC_TRY(psc_field_set_check(job->scope, &fields, problem));
  PSC_NEW(job->scope, at.log_kappa, cells);
  if (fields.has_storage_field) PSC_NEW(job->scope, at.storage_field, cells);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (fields.widths[u] > 0) PSC_NEW(job->scope, at.values[u], fields.widths[u]);

  e->draws = psc_min(e->draws, fields.count);
  for (size_t k = 0; k < e->draws; k++) {
    PSC_TRY(psc_field_set_read(&fields, psc_spaced_draw(k, e->draws, fields.count), problem, &at));
    PSC_TRY(write_draw(job->scope, e, k, &at));
  }
  return PSC_OK;
}

/* The model has each unknown that most draws have. */
static psc_status write_medians(psc_job *job, export_job *e) {
  const psc_problem *problem = e->request.problem;
  psc_summary summary;
  PSC_TRY(psc_summary_read(job, e->field, &summary));
  PSC_TRY(psc_need_mesh(job->scope, e->field, &summary.sampled.mesh, &problem->mesh));
  psc_field_set shape = {.path = e->field};
  psc_parameters at = {.log_kappa = psc_summary_of(&summary, PSC_LOG_KAPPA, PSC_MEDIAN)};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (!summary.statistics[u]) continue;
    shape.widths[u] = psc_series_width(&summary.sampled, u);
    at.values[u] = psc_summary_of(&summary, u, PSC_MEDIAN);
    for (size_t k = 0; !psc_summary_has(&summary, u) && k < shape.widths[u]; k++)
      at.values[u][k] = psc_unknown_table[u].absent;
  }
  PSC_TRY(psc_field_set_check(job->scope, &shape, problem));

  if (summary.statistics[PSC_LOG_STORAGE_FIELD]) {
    at.storage_field = psc_summary_of(&summary, PSC_LOG_STORAGE_FIELD, PSC_MEDIAN);
    for (size_t c = 0; c < psc_mesh_cells(&problem->mesh); c++)
      at.storage_field[c] -= psc_log_storage_of(problem, &at);
  }
  e->draws = 1;
  return write_draw(job->scope, e, 0, &at);
}

static psc_status tell(psc_scope *scope, const export_job *e) {
  for (size_t k = 0; k < PSC_MODFLOW_LIMITS; k++)
    if (e->limits[k]) psc_note(scope, "warning: %s", psc_modflow_limit_words[k]);
  const char *next = psc_format(scope, "%s/%zu", e->output, e->draws);
  PSC_NEED(next);
  if (access(next, F_OK) == 0)
    psc_note(scope, "warning: %s and any later folders are from an earlier export", next);
  printf("modflow: %zu simulation%s of test '%s'; run mf6 in %s/0\n", e->draws,
         e->draws == 1 ? "" : "s", e->request.problem->test_names[e->request.test], e->output);
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *path = NULL, *test = NULL;
  psc_problem problem;
  export_job e = {.request = {.problem = &problem, .split = 1}, .draws = USUAL_DRAWS};
  const psc_option options[] = {
      {"--problem", PSC_INPUT, &path, "FILE", "from problem-gen, with wells", .required = true},
      {"--field", PSC_INPUT, &e.field, "FILE",
       "a chain, a summary, or any field that forward takes", .required = true},
      {"--draws", PSC_WHOLE, &e.draws, "N", "at most so many of its draws, evenly spaced",
       .least = 1, .most = PSC_MAX_DRAWS},
      {"--test", PSC_TEXT, &test, "NAME", "the test to simulate (default: the first)",
       .required = false},
      {"--split", PSC_WHOLE, &e.request.split, "N",
       "divide each of the mesh's cells N times each way", .least = 1, .most = 16},
      {"--output", PSC_TEXT, &e.output, "DIR", "the folder to write", .required = true}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (!*e.output) return PSC_MISUSE(tool->scope, "--output: the folder's name is empty");

  PSC_TRY(psc_problem_read(tool->job, path, &problem));
  if (problem.pumping.count == 0)
    return PSC_FAIL(tool->scope, "%s: has no wells; only a pumping study can be exported", path);
  while (test && e.request.test < problem.test_count &&
         strcmp(problem.test_names[e.request.test], test) != 0)
    e.request.test++;
  if (e.request.test == problem.test_count)
    return PSC_FAIL(tool->scope, "--test: %s has no test '%s'", path, test);

  psc_file *file;
  PSC_TRY(psc_file_open(tool->job, e.field, NULL, &file));
  const bool medians = file->kind && strcmp(file->kind, "summary") == 0;
  PSC_TRY(psc_file_close(file));
  PSC_TRY((medians ? write_medians : write_draws)(tool->job, &e));
  return tell(tool->scope, &e);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
