#include <permscope/cli.h>
#include <permscope/cli/results.h>

#include <math.h>

static const psc_about ABOUT = {
    "forecast", "predict what a plan will do, with probabilities",
    "Solves a planned pumping schedule for the draws of a finished study, and reruns no sampler. "
    "Gives drawdowns with 95 % intervals, the probability of passing each limit, the least rate "
    "that meets all targets and the largest that keeps all limits, stream depletion, and maps. The "
    "wells need not exist yet, and the plan may outlast the tests or reach past their mesh. A "
    "study of heads takes new sources and boundary values in place of rates; what is not given "
    "stays as it was.",
    "forecast chain-0.nc chain-1.nc --problem problem.nc --prior prior.nc \\\n"
    "    --pumping plan.csv --readings asked.csv --csv forecast.csv -o forecast.nc"};

static const double LEAST_CONFIDENCE = 0.5, MOST_CONFIDENCE = 0.999;

typedef struct {
  psc_inference_flags study;
  psc_plan_tables tables;
  psc_texts boundaries;
  psc_numbers plumes, extent;
  double recharge, time, limit;
  bool no_maps;
  const char *csv, *limits_csv, *depletion_csv, *output;
} flags;

static psc_status check_flags(const psc_tool *tool, const flags *f, const psc_problem *study) {
  const bool of_heads =
      f->boundaries.count > 0 || f->plumes.rows > 0 || psc_given(tool, "--recharge");
  if (study->test_count > 0 && !f->tables.pumping)
    return PSC_MISUSE(tool->scope, "a pumping study's plan needs --pumping (FORECAST_PUMPING)");
  if (study->test_count > 0 && of_heads)
    return PSC_MISUSE(tool->scope,
                      "a drawdown does not depend on other sources or on boundary values; "
                      "drop --boundary, --plume and --recharge");
  if (study->test_count == 0 && (f->tables.pumping || f->tables.wells))
    return PSC_MISUSE(
        tool->scope, "a study of heads has no wells; plan with --plume, --recharge and --boundary");
  return PSC_OK;
}

static psc_status change_sources(const psc_tool *tool, const flags *f, psc_problem *problem) {
  psc_head_changes changes = {.recharge = psc_given(tool, "--recharge") ? &f->recharge : NULL,
                              .plume_count = f->plumes.rows,
                              .plumes = f->plumes.values};
  for (size_t s = 0; s < PSC_SIDES; s++) *changes.sides[s].value = NAN;
  for (size_t b = 0; b < f->boundaries.count; b++)
    PSC_TRY(psc_boundary_parse(tool->scope, f->boundaries.items[b], changes.sides));
  for (size_t s = 0; s < PSC_SIDES; s++) changes.replaced[s] = !isnan(*changes.sides[s].value);
  return psc_plan_change_heads(tool->scope, &changes, problem);
}

static psc_status choose_maps(const psc_tool *tool, const flags *f, const psc_problem *plan,
                              psc_forecast_spec *spec) {
  spec->maps = f->output && !f->no_maps;
  spec->extent = f->extent.rows > 0 ? f->extent.values : NULL;
  spec->limit = psc_given(tool, "--map-limit") ? &f->limit : NULL;
  if (!psc_given(tool, "--map-time") || plan->steady) return PSC_OK;

  spec->time = &f->time;
  if (f->time > psc_largest(plan->readings.count, plan->readings.time))
    return PSC_MISUSE(tool->scope, "--map-time: %g is after the plan's last reading", f->time);
  if (plan->dt > 0 && !psc_on_step(f->time, plan->dt))
    return PSC_MISUSE(tool->scope, "--map-time: %g lies between steps of %g", f->time, plan->dt);
  return PSC_OK;
}

static psc_status answer(psc_tool *tool, const flags *f, psc_forecast_spec spec) {
  psc_inference study;
  psc_plan plan;
  psc_forecast forecast;
  PSC_TRY(psc_inference_load(tool, &f->study, &study));
  PSC_TRY(check_flags(tool, f, study.problem));
  PSC_TRY(psc_plan_read(tool->job, f->tables, study.problem, &plan));
  PSC_TRY(change_sources(tool, f, &plan.problem));
  PSC_TRY(choose_maps(tool, f, &plan.problem, &spec));
  PSC_TRY(psc_forecast_make(tool->scope, &study, &plan, spec, &forecast));

  if (f->csv) PSC_TRY(psc_forecast_write_csv(tool->scope, f->csv, &forecast));
  if (f->limits_csv) PSC_TRY(psc_limits_write_csv(tool->scope, f->limits_csv, &forecast));
  if (f->depletion_csv) PSC_TRY(psc_depletion_write_csv(tool->scope, f->depletion_csv, &forecast));
  if (f->output) PSC_TRY(psc_forecast_write(tool->job, f->output, &forecast));
  printf("%s%s", forecast.text, forecast.warnings);
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {0};
  psc_forecast_spec spec = {.draws = 1000, .confidence = 0.95};
  size_t seed = 1;
  const psc_option options[] = {
      PSC_INFERENCE_OPTIONS(f.study),
      {"--readings", PSC_INPUT, &f.tables.readings, "FILE",
       "test,well,time[,limit,target], or for heads x,y,time[,limit,target]", .required = true},
      {"--pumping", PSC_INPUT, &f.tables.pumping, "FILE",
       "test,well,start,rate; each test is one scenario", .required = false},
      {"--wells", PSC_INPUT, &f.tables.wells, "FILE",
       "well,x,y[,radius,casing radius,skin,screen top,screen bottom] of new wells",
       .required = false},
      PSC_DATE_ORDER_OPTION(f.tables.date_order),
      PSC_TIME_ZONE_OPTION(f.tables.time_zone),
      PSC_SHEET_OPTION(f.tables.sheet),
      {"--boundary", PSC_TEXTS, &f.boundaries, "SIDE=KIND",
       "for heads: changes a side, as in problem-gen", .required = false},
      {"--plume", PSC_NUMBERS, &f.plumes, "X,Y,SD,HEIGHT", "for heads: these replace the study's",
       .repeats = true, .least = 4, .most = 4},
      {"--recharge", PSC_NUMBER, &f.recharge, "F", "for heads: replaces the study's",
       .required = false},
      {"--confidence", PSC_POSITIVE, &spec.confidence, "P",
       "with which the least and the largest rate hold", .required = false},
      {"--map-limit", PSC_NUMBER, &f.limit, "LEVEL",
       "map the probability of passing this; else of the lowest limit", .required = false},
      {"--map-time", PSC_POSITIVE, &f.time, "T",
       "of the maps; else the last reading or the end of pumping", .required = false},
      {"--map-extent", PSC_NUMBERS, &f.extent, "X0,X1,Y0,Y1", "of the maps; else around the wells",
       .least = 4, .most = 4},
      {"--no-maps", PSC_FLAG, &f.no_maps, NULL, "leave the maps out", .required = false},
      {"--units", PSC_TEXT, &spec.units, "UNITS",
       "of the findings, such as 'ft gpm'; by default those of your tables", .required = false},
      {"--draws", PSC_WHOLE, &spec.draws, "N", "take at most this many of the chains' draws",
       .least = PSC_FEWEST_DRAWS, .most = PSC_MOST_DRAWS},
      PSC_SEED_OPTION(seed),
      {"--csv", PSC_OUTPUT, &f.csv, "FILE", "write test,well,time,mean,lower,upper",
       .required = false},
      {"--limits-csv", PSC_OUTPUT, &f.limits_csv, "FILE",
       "write each limit's probability, and the least and largest rates", .required = false},
      {"--depletion-csv", PSC_OUTPUT, &f.depletion_csv, "FILE",
       "write the flow taken from rivers, in time", .required = false},
      {"--output", PSC_OUTPUT, &f.output, "FILE",
       "all of it, with the maps, for report and next-well", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (spec.confidence < LEAST_CONFIDENCE || spec.confidence > MOST_CONFIDENCE)
    return PSC_MISUSE(tool->scope, "--confidence: must be from %g to %g, such as 0.95",
                      LEAST_CONFIDENCE, MOST_CONFIDENCE);

  spec.seed = seed;
  return answer(tool, &f, spec);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
