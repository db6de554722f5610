#include <permscope/cli.h>
#include <permscope/cli/results.h>

static const psc_about ABOUT = {
    "report", "show a study as one self-contained web page",
    "Opens with the verdict, then shows any uniform analysis, the posterior, the fit, the "
    "chains, any error and KL curves, "
    "and the commands behind them. Each figure is also saved as PNG "
    "and CSV in a folder beside the page.",
    "report chain-0.nc chain-1.nc --summary summary.nc --problem "
    "problem.nc --truth truth.nc -o report.html"};

typedef struct {
  psc_texts chains;
  psc_place_flags places;
  const char *summary, *problem, *data, *truth, *map, *uniform, *forecast, *ranking, *errors, *kl;
} flags;

/* All that the page's spec points at. */
typedef struct {
  psc_chain_set set;
  psc_summary summary;
  psc_problem problem;
  psc_analysis uniform;
  psc_forecast forecast;
  psc_ranking ranking;
  psc_study errors, divergences;
} contents;

static psc_status load_posterior(psc_tool *tool, const flags *f, contents *in,
                                 psc_report_spec *spec) {
  double *truth = NULL, *mode = NULL;
  PSC_TRY(psc_chains_load(tool, &f->chains, f->problem, &in->set, &in->problem));
  const psc_mesh *mesh = &in->set.sampled->mesh;
  PSC_TRY(psc_places_choose(tool->scope, &f->places, mesh, spec));
  if (f->truth) PSC_TRY(psc_field_read(tool->job, f->truth, mesh, &truth));
  if (f->map) PSC_TRY(psc_field_read(tool->job, f->map, mesh, &mode));
  PSC_TRY(psc_summary_load(tool, f->summary, &in->set, &in->summary));

  spec->chains = &in->set;
  spec->summary = &in->summary;
  spec->problem = f->problem ? &in->problem : NULL;
  spec->truth = truth;
  spec->mode = mode;
  return PSC_OK;
}

/* Chains bring the data that they fitted. */
static psc_status load_uniform(psc_tool *tool, const flags *f, contents *in,
                               psc_report_spec *spec) {
  if (!spec->problem) {
    PSC_TRY(psc_problem_read(tool->job, f->problem, &in->problem));
    if (f->data) PSC_TRY(psc_data_load(tool, f->data, &in->problem));
  }
  spec->problem = &in->problem;
  spec->uniform = &in->uniform;
  return psc_analysis_read(tool->job, f->uniform, &in->problem, &in->uniform);
}

static psc_status load_plans(psc_tool *tool, const flags *f, contents *in, psc_report_spec *spec) {
  if (!spec->chains || !f->problem)
    return PSC_MISUSE(tool->scope, "--forecast and --next-well need the chains and --problem");
  const uint64_t posterior = spec->chains->sampled->posterior;
  if (f->forecast) {
    PSC_TRY(psc_forecast_read(tool->job, f->forecast, &in->forecast));
    if (in->forecast.posterior != posterior)
      return PSC_FAIL(tool->scope, "%s: made from the chains of another study", f->forecast);
    spec->forecast = &in->forecast;
  }
  if (f->ranking) {
    PSC_TRY(psc_ranking_read(tool->job, f->ranking, &in->ranking));
    if (in->ranking.posterior != posterior)
      return PSC_FAIL(tool->scope, "%s: made from the chains of another study", f->ranking);
    spec->ranking = &in->ranking;
  }
  return PSC_OK;
}

static psc_status load(psc_tool *tool, const flags *f, contents *in, psc_report_spec *spec) {
  if (f->chains.count == 0 && (f->summary || !(f->uniform || f->errors || f->kl)))
    return PSC_MISUSE(tool->scope,
                      "name the chain files, or give only --uniform, --errors or --kl; see --help");
  if (f->uniform && !f->problem) return PSC_MISUSE(tool->scope, "--uniform needs --problem");

  if (f->chains.count > 0) PSC_TRY(load_posterior(tool, f, in, spec));
  if (f->uniform) PSC_TRY(load_uniform(tool, f, in, spec));
  if (f->forecast || f->ranking) PSC_TRY(load_plans(tool, f, in, spec));
  if (f->errors) PSC_TRY(psc_study_read(tool->job, f->errors, "errors", &in->errors));
  if (f->kl) PSC_TRY(psc_study_read(tool->job, f->kl, "kl", &in->divergences));
  spec->errors = f->errors ? &in->errors : NULL;
  spec->divergences = f->kl ? &in->divergences : NULL;
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {0};
  psc_report_spec spec = {.title = "permscope report"};
  const psc_option options[] = {
      {"", PSC_INPUTS, &f.chains, "CHAIN...", "from pcn-sample or hmc-sample", .required = false},
      {"--summary", PSC_INPUT, &f.summary, "FILE", "of those chains; worked out again if not given",
       .required = false},
      {"--problem", PSC_INPUT, &f.problem, "FILE", "adds the heads or drawdowns, and the wells",
       .required = false},
      {"--uniform", PSC_INPUT, &f.uniform, "FILE",
       "from aquifer-fit: opens the page, or is all of it", .required = false},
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
      {"--title", PSC_TEXT, &spec.title, "TEXT", "of the page", .required = false},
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

  contents in;
  PSC_TRY(load(tool, &f, &in, &spec));
  return psc_report_write(tool->job, &spec);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
