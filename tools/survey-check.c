#include <permscope/cli.h>
#include <permscope/survey/test_kinds.h>

#include <string.h>

static const psc_about ABOUT = {
    "survey-check", "read a study's tables and loggers, and say what looks wrong",
    "Names the file, line and likely cause of input errors such as drawdown before pumping, a "
    "clock that runs backward, a well of the other sign, a recovery with no stop, spikes, or a "
    "well "
    "far from the rest. It also names tests that are not modelled. What cannot be read or solved "
    "is "
    "an error; the rest are warnings, and leave the exit code 0.",
    "survey-check --wells wells.csv --pumping pumping.csv --loggers loggers.csv --barometer "
    "baro.csv \\\n"
    "    --drawdowns drawdowns.csv"};

typedef struct {
  const psc_scope *terminal;
  psc_text *warnings;
} listener;

static void hear(const void *context, const char *text) {
  const listener *to = context;
  psc_note(to->terminal, "%s", text);
  if (strncmp(text, "warning: ", strlen("warning: ")) == 0) psc_append(to->warnings, "%s\n", text);
}

static void release(void *scope) {
  psc_scope_free(scope);
}

static psc_status save(psc_scope *scope, const char *path, const psc_text *warnings) {
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  if (warnings->text) fputs(warnings->text, file->stream);
  return psc_text_file_commit(file);
}

static void sum_up(const psc_problem *problem, const psc_text *warnings) {
  size_t count = 0;
  for (size_t k = 0; k < warnings->length; k++) count += warnings->text[k] == '\n';
  printf("check: %zu readings, %zu %s%s", problem->readings.count, problem->point_count,
         problem->test_count ? "well" : "point", problem->point_count == 1 ? "" : "s");
  if (problem->test_count > 0)
    printf(", %zu test%s", problem->test_count, problem->test_count == 1 ? "" : "s");
  if (count > 0)
    printf("; %zu thing%s to look into, above\n", count, count == 1 ? "" : "s");
  else
    puts("; nothing looks wrong");
}

static psc_status check_fitted(psc_scope *scope, const char *path, const psc_problem *problem) {
  size_t fitted = 0;
  if (!problem->readings.observed)
    return PSC_FAIL(scope, "%s: has no column '%s' to fit", path,
                    problem->test_count > 0 ? "drawdown" : "head");
  for (size_t r = 0; r < problem->readings.count; r++) fitted += problem->readings.use[r];
  if (fitted == 0) return PSC_FAIL(scope, "%s: no reading is left to fit; hold out fewer", path);

  /* A plain study takes its mesh from this fit. */
  if (problem->test_count > 0 && !problem->near_field && !problem->steady)
    PSC_TRY_AT(scope, path, psc_theis_fit(scope, problem, &(psc_aquifer){0}));
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  psc_survey_flags tables = {0};
  psc_aquifer_flags aquifer = {0};
  psc_problem problem = {.storage = 1};
  const char *drawdowns = NULL, *records = NULL, *output = NULL;
  bool fit = false;
  const psc_option options[] = {
      PSC_SURVEY_OPTIONS(tables, false),
      PSC_AQUIFER_OPTIONS(aquifer),
      {"--no-grid", PSC_FLAG, &problem.gridless, "", "as for problem-gen", .required = false},
      {"--steady", PSC_FLAG, &problem.steady, "", "the readings have no times", .required = false},
      {"--dt", PSC_POSITIVE, &problem.dt, "DT", "as for problem-gen", .required = false},
      {"--fit", PSC_FLAG, &fit, "", "the readings are to be fitted, so they must have values",
       .required = false},
      {"--sigma", PSC_POSITIVE, &tables.survey.sigma, "SD|auto", "as for problem-gen",
       .automatic = true},
      {"--drawdowns", PSC_OUTPUT, &drawdowns, "FILE",
       "write them as a plain table, which --observations takes", .required = false},
      {"--records", PSC_OUTPUT, &records, "FILE",
       "write the raw levels and the rates, for report --records", .required = false},
      {"--output", PSC_OUTPUT, &output, "FILE", "also write the warnings here", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(psc_survey_settle(tool, &tables));
  if ((drawdowns || records) && !tables.survey.wells)
    return PSC_MISUSE(tool->scope, "--drawdowns and --records need --wells and --pumping");

  /* A scope of its own, so that the warnings can be kept. */
  psc_text warnings = {.scope = tool->scope};
  const listener to = {tool->scope, &warnings};
  psc_job job = {.scope = psc_scope_new(hear, &to)};
  if (!job.scope) return PSC_FAIL(tool->scope, "out of memory");
  PSC_TRY(psc_defer(tool->scope, release, job.scope));
  PSC_TRY(psc_site_prepare(tool, &tables, &aquifer, &problem));
  if (psc_survey_check(&job, &tables.survey, drawdowns, records, &problem) != PSC_OK)
    return PSC_FAIL(tool->scope, "%s", psc_message(job.scope));
  PSC_TRY(psc_site_complete(tool, &aquifer, &problem));
  const char *source = tables.survey.loggers ? tables.survey.loggers : tables.survey.observations;
  if (fit) PSC_TRY(check_fitted(tool->scope, source, &problem));
  if (psc_check_test_kinds(job.scope, source, &problem) != PSC_OK)
    return PSC_FAIL(tool->scope, "%s", psc_message(job.scope));

  sum_up(&problem, &warnings);
  return output ? save(tool->scope, output, &warnings) : PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
