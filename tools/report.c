#include <permscope/cli.h>
#include <permscope/cli/results.h>

#include <string.h>

static const psc_about ABOUT = {
    "report", "show a study, or any one file, as a self-contained web page",
    "Of chains, it opens with the results and the verdict, and goes on to the site, the fit and an "
    "appendix on the sampling. Of any other file, such as a mesh, a prior or a basis, it draws "
    "what "
    "the file holds. Each figure is also saved as PNG and CSV in a folder beside the page.",
    "report chain-0.nc chain-1.nc --summary summary.nc --problem problem.nc -o report.html"};

typedef struct {
  psc_texts operands, chains;
  psc_place_flags places;
  const char *summary, *compared, *problem, *data, *truth, *map, *uniform, *forecast, *ranking,
      *errors, *kl;
} flags;

/* All that the page's spec points at. */
typedef struct {
  psc_chain_set set;
  psc_summary summary, compared;
  psc_problem problem;
  psc_analysis uniform;
  psc_forecast forecast;
  psc_ranking ranking;
  psc_study errors, divergences;
} contents;

/* A file that has a flag of its own stands for that flag. A chain may still be a folder of
 * checkpoints. */
static psc_status sort_operands(psc_scope *scope, flags *f, psc_report_spec *spec) {
  const struct {
    const char *kind, **flag;
  } flagged[] = {{"summary", &f->summary}, {"uniform", &f->uniform}, {"forecast", &f->forecast},
                 {"ranking", &f->ranking}, {"errors", &f->errors},   {"kl", &f->kl}};
  const char **files;
  PSC_NEW(scope, files, f->operands.count);
  PSC_NEW(scope, f->chains.items, f->operands.count);
  spec->files = files;
  for (size_t k = 0; k < f->operands.count; k++) {
    const char *path = f->operands.items[k], *kind = "chain", **place = NULL;
    if (psc_file_is_netcdf(path)) PSC_TRY(psc_kind_of_file(scope, path, &kind));
    for (size_t row = 0; row < PSC_COUNT(flagged); row++)
      if (strcmp(kind, flagged[row].kind) == 0) place = flagged[row].flag;
    if (place && *place)
      return PSC_MISUSE(scope, "%s: a page shows one %s file, and has %s", path, kind, *place);
    if (strcmp(kind, "chain") == 0 || strcmp(kind, "checkpoint") == 0)
      place = &f->chains.items[f->chains.count++];
    *(place ? place : &files[spec->file_count++]) = path;
  }
  return PSC_OK;
}

static psc_status load_posterior(psc_tool *tool, const flags *f, contents *in,
                                 psc_report_spec *spec) {
  if (f->chains.count > 0) {
    PSC_TRY(psc_chains_load(tool, &f->chains, f->problem, &in->set, &in->problem));
    PSC_TRY(psc_summary_load(tool, f->summary, &in->set, &in->summary));
    spec->chains = &in->set;
  } else {
    PSC_TRY(psc_summary_read(tool->job, f->summary, &in->summary));
    if (f->problem) PSC_TRY(psc_problem_read(tool->job, f->problem, &in->problem));
    if (f->problem)
      PSC_TRY_AT(tool->scope, f->problem,
                 psc_sampled_match(tool->scope, &in->summary.sampled, &in->problem));
  }
  const psc_mesh *mesh = &in->summary.sampled.mesh;
  double *truth = NULL, *mode = NULL;
  PSC_TRY(psc_places_choose(tool->scope, &f->places, mesh, spec));
  if (f->truth) PSC_TRY(psc_field_read(tool->job, f->truth, mesh, &truth));
  if (f->map) PSC_TRY(psc_field_read(tool->job, f->map, mesh, &mode));
  spec->summary = &in->summary;
  spec->truth = truth;
  spec->mode = mode;
  if (!f->compared) return PSC_OK;

  PSC_TRY(psc_summary_read(tool->job, f->compared, &in->compared));
  PSC_TRY(psc_need_mesh(tool->scope, f->compared, &in->compared.sampled.mesh, mesh));
  spec->compared = &in->compared;
  const psc_readings *a = &in->summary.sampled.readings, *b = &in->compared.sampled.readings;
  bool same = a->count == b->count && a->observed && b->observed;
  for (size_t r = 0; same && r < a->count; r++) same = a->observed[r] == b->observed[r];
  return same ? PSC_OK : PSC_FAIL(tool->scope, "%s: fitted to other readings", f->compared);
}

static psc_status check_study(psc_scope *scope, const psc_report_spec *spec, const char *path,
                              uint64_t posterior) {
  if (!path || !spec->summary || spec->summary->sampled.posterior == posterior) return PSC_OK;
  return PSC_FAIL(scope, "%s: made from the chains of another study", path);
}

static psc_status load(psc_tool *tool, const flags *f, contents *in, psc_report_spec *spec) {
  psc_job *job = tool->job;
  if (f->chains.count > 0 || f->summary) {
    PSC_TRY(load_posterior(tool, f, in, spec));
  } else if (f->problem) {
    PSC_TRY(psc_problem_read(job, f->problem, &in->problem));
    if (f->data) PSC_TRY(psc_data_load(tool, f->data, &in->problem));
  }
  spec->problem = f->problem ? &in->problem : NULL;
  if (f->uniform) PSC_TRY(psc_analysis_read(job, f->uniform, spec->problem, &in->uniform));
  if (f->forecast) PSC_TRY(psc_forecast_read(job, f->forecast, &in->forecast));
  if (f->ranking) PSC_TRY(psc_ranking_read(job, f->ranking, &in->ranking));
  if (f->errors) PSC_TRY(psc_study_read(job, f->errors, "errors", &in->errors));
  if (f->kl) PSC_TRY(psc_study_read(job, f->kl, "kl", &in->divergences));
  spec->uniform = f->uniform ? &in->uniform : NULL;
  spec->forecast = f->forecast ? &in->forecast : NULL;
  spec->ranking = f->ranking ? &in->ranking : NULL;
  spec->errors = f->errors ? &in->errors : NULL;
  spec->divergences = f->kl ? &in->divergences : NULL;
  PSC_TRY(check_study(tool->scope, spec, f->forecast, in->forecast.posterior));
  return check_study(tool->scope, spec, f->ranking, in->ranking.posterior);
}

static psc_status run(psc_tool *tool) {
  flags f = {0};
  psc_report_spec spec = {.title = "permscope report"};
  const psc_option options[] = {
      {"", PSC_INPUTS, &f.operands, "FILE...", "chains, or files of any other kind",
       .required = false},
      {"--summary", PSC_INPUT, &f.summary, "FILE", "of those chains; worked out again if not given",
       .required = false},
      {"--compare", PSC_INPUT, &f.compared, "FILE",
       "the summary of a second posterior, to show beside it", .required = false},
      {"--problem", PSC_INPUT, &f.problem, "FILE", "adds the heads or drawdowns, and the wells",
       .required = false},
      {"--uniform", PSC_INPUT, &f.uniform, "FILE", "from aquifer-fit: adds the candidate models",
       .required = false},
      {"--data", PSC_INPUT, &f.data, "FILE", "as aquifer-fit had it; only needed without chains",
       .required = false},
      {"--truth", PSC_INPUT, &f.truth, "FILE", "the true field, to show and to score against",
       .required = false},
      {"--map", PSC_INPUT, &f.map, "FILE", "the mode, shown in place of the best draw",
       .required = false},
      {"--forecast", PSC_INPUT, &f.forecast, "FILE", "from forecast", .required = false},
      {"--next-well", PSC_INPUT, &f.ranking, "FILE", "from next-well", .required = false},
      {"--errors", PSC_INPUT, &f.errors, "FILE", "from error-study", .required = false},
      {"--kl", PSC_INPUT, &f.kl, "FILE", "from kl-study", .required = false},
      {"--check", PSC_INPUT, &spec.warnings, "FILE", "from survey-check: shown under the verdict",
       .required = false},
      {"--records", PSC_INPUT, &spec.records, "FILE", "from survey-check: adds the raw levels",
       .required = false},
      {"--answer", PSC_OUTPUT, &spec.answer, "FILE",
       "also write a pumping study's results and verdict as text", .required = false},
      {"--title", PSC_TEXT, &spec.title, "TEXT", "of the page", .required = false},
      {"--units", PSC_TEXT, &spec.units, "UNITS",
       "such as 'ft min gpm'; by default those of your tables", .required = false},
      {"--section", PSC_TEXTS, &f.places.sections, "x=X|y=Y", "show the field along this line",
       .required = false},
      {"--line", PSC_TEXTS, &f.places.lines, "x=X[@T]|y=Y[@T]",
       "show the heads along this line, at time T", .required = false},
      {"--point", PSC_NUMBERS, &f.places.points, "X,Y", "show the head here in time",
       .repeats = true, .least = 2, .most = 2},
      {"--cell", PSC_NUMBERS, &f.places.cells, "X,Y", "show the distribution of the cell here",
       .repeats = true, .least = 2, .most = 2},
      PSC_OUTPUT_OPTION(spec.output, "the page to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  const bool by_flag = f.uniform;
  PSC_TRY(sort_operands(tool->scope, &f, &spec));
  const bool posterior = f.chains.count > 0 || f.summary;
  const psc_rule rules[] = {{!(f.operands.count > 0 || posterior || f.uniform || f.errors || f.kl),
                             "name the chain files, or any other file to draw; see --help"},
                            {by_flag && !f.problem, "--uniform needs --problem"},
                            {f.compared && !posterior, "--compare needs chains or --summary"}};
  PSC_TRY(psc_rules_check(tool->scope, rules, PSC_COUNT(rules)));

  contents in = {0};
  PSC_TRY(load(tool, &f, &in, &spec));
  return psc_report_write(tool->job, &spec);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
