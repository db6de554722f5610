#include <permscope/cli.h>
#include <permscope/cli/results.h>

static const psc_about ABOUT = {
    "next-well", "rank places for a new observation well or a new test",
    "Ranks the places of a table, or of a grid over the study's map, by how much a well there is "
    "expected to lower the variance of that map, or of a forecast. An observation well is read "
    "while "
    "the study's tests are repeated. A test well is pumped as they were, while the old wells are "
    "read. "
    "It works from the draws of a finished study, and reruns no sampler.",
    "next-well chain-0.nc chain-1.nc --problem problem.nc --prior prior.nc --csv next-well.csv -o "
    "next-well.nc"};

enum { LONGEST_SIDE = 64 };

typedef struct {
  psc_inference_flags study;
  const char *candidates, *sheet, *forecast, *csv, *output;
} flags;

static psc_status answer(psc_tool *tool, const flags *f, psc_ranking_spec spec) {
  psc_inference study;
  psc_candidates candidates;
  psc_forecast forecast;
  psc_ranking ranking;
  PSC_TRY(psc_inference_load(tool, &f->study, &study));
  if (spec.use == PSC_NEW_TEST && study.problem->test_count == 0)
    return PSC_MISUSE(tool->scope, "--use test: a study of heads has no tests");
  if (f->candidates)
    PSC_TRY(psc_candidates_read(tool->job, f->candidates, f->sheet, study.problem->mesh.crs,
                                &candidates));
  if (f->forecast) PSC_TRY(psc_forecast_read(tool->job, f->forecast, &forecast));
  spec.candidates = f->candidates ? &candidates : NULL;
  spec.forecast = f->forecast ? &forecast : NULL;
  PSC_TRY(psc_rank_places(tool->scope, &study, spec, &ranking));

  if (f->csv) PSC_TRY(psc_ranking_write_csv(tool->scope, f->csv, &ranking));
  if (f->output) PSC_TRY(psc_ranking_write(tool->job, f->output, &ranking));
  printf("%s%s", ranking.text, ranking.warnings);
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {0};
  psc_ranking_spec spec = {.draws = 1000, .side = 16};
  size_t use = PSC_NEW_OBSERVATION;
  const psc_option options[] = {
      PSC_INFERENCE_OPTIONS(f.study),
      {"--use", PSC_CHOICE, &use, "NAME", "of the new well", .choices = psc_well_use_names},
      {"--candidates", PSC_INPUT, &f.candidates, "FILE", "[well,]x,y: rank these, and not the grid",
       .required = false},
      PSC_SHEET_OPTION(f.sheet),
      {"--grid", PSC_WHOLE, &spec.side, "N", "cells along the longer side of the map; 0 for none",
       .most = LONGEST_SIDE},
      {"--forecast", PSC_INPUT, &f.forecast, "FILE", "from forecast: aim at it, and not at the map",
       .required = false},
      {"--for", PSC_TEXT, &spec.part, "NAME", "aim only at this test or well of the forecast",
       .required = false},
      {"--draws", PSC_WHOLE, &spec.draws, "N",
       "take at most this many draws; a forecast brings its own", .least = PSC_FEWEST_DRAWS,
       .most = PSC_MOST_DRAWS},
      {"--csv", PSC_OUTPUT, &f.csv, "FILE", "write rank,well,x,y,fall,error", .required = false},
      {"--output", PSC_OUTPUT, &f.output, "FILE", "all of it, with the map, for report",
       .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (spec.part && !f.forecast) return PSC_MISUSE(tool->scope, "--for needs --forecast");
  if (spec.side == 0 && !f.candidates)
    return PSC_MISUSE(tool->scope, "--grid 0 needs --candidates");

  spec.use = (psc_well_use)use;
  return answer(tool, &f, spec);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
