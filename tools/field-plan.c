#include <permscope/cli.h>
#include <permscope/study/layout.h>
#include <permscope/thiem.h>
#include <permscope/uniform.h>

#include <math.h>

static const psc_about ABOUT = {
    "field-plan", "suggest a mesh and a prior for pumping tests",
    "Fits a uniform, unbounded aquifer to the drawdowns: by Theis's solution, by Thiem's if they "
    "are steady, or as the flags of "
    "the aquifer and its wells say. From that fit and the "
    "wells' positions it suggests the extent, cell size, padding and prior, as Make variables that "
    "a study may override.",
    "field-plan --wells wells.csv --pumping pumping.csv --observations drawdowns.csv -o plan.mk"};

typedef struct {
  psc_aquifer aquifer; /* with its elastic storage */
  psc_aquifer_kind kind;
  double diffusion; /* as psc_lay_out takes it */
  psc_layout layout;
} advice;

static double last_time(const psc_problem *problem) {
  return psc_largest(problem->readings.count, problem->readings.time);
}

static psc_status fit_thiem(psc_scope *scope, const psc_problem *problem, advice *a) {
  psc_steady_cone cone;
  PSC_TRY(psc_thiem_fit(scope, problem, &cone));
  a->aquifer = (psc_aquifer){.transmissivity = cone.transmissivity, .rms = cone.rms};
  a->diffusion = cone.radius;
  return PSC_OK;
}

static psc_status fit_theis(psc_scope *scope, const psc_problem *problem, advice *a) {
  PSC_TRY(psc_theis_fit(scope, problem, &a->aquifer));
  a->diffusion = sqrt(a->aquifer.transmissivity / a->aquifer.storage * last_time(problem));
  if (a->aquifer.storage > 1e-10 && a->aquifer.storage < 2) return PSC_OK;
  return PSC_FAIL(scope,
                  "the best uniform aquifer has the impossible storage %.2g; check the units, that "
                  "coordinates are not in degrees, and for stray readings",
                  a->aquifer.storage);
}

static psc_status fit_kinds(psc_scope *scope, const psc_problem *problem, advice *a) {
  psc_analysis analysis;
  PSC_TRY(psc_analyse(scope, problem, (psc_analysis_spec){.kind = problem->aquifer, .quick = true},
                      &analysis));
  const psc_uniform_fit *best = &analysis.fits[analysis.best];
  a->kind = best->kind;
  a->aquifer = (psc_aquifer){exp(psc_fit_mode(best, PSC_MEAN_LOG_KAPPA, 0, 0)),
                             exp(psc_fit_mode(best, PSC_LOG_STORAGE, 0, 0)), best->rms};

  /* The storage that has been released by the last reading. */
  const double last = last_time(problem);
  const double storage = a->aquifer.storage +
                         exp(psc_fit_mode(best, PSC_LOG_SPECIFIC_YIELD, 0, -INFINITY)) +
                         exp(psc_fit_mode(best, PSC_LOG_DELAYED_STORAGE, 0, -INFINITY)) /
                             (1 + exp(psc_fit_mode(best, PSC_LOG_DELAY, 0, 0)) / last);
  a->diffusion = sqrt(a->aquifer.transmissivity / storage * last);
  return PSC_OK;
}

static void print_fit(FILE *out, const psc_problem *problem, const advice *a) {
  const psc_aquifer *aquifer = &a->aquifer;
  fprintf(out, "# A uniform aquifer fits T = %.4g m2/s (%.4g m2/d) and ", aquifer->transmissivity,
          aquifer->transmissivity * 86400);
  if (problem->steady)
    fprintf(out, "a radius of influence of %.3g m", a->diffusion);
  else
    fprintf(out, "S = %.4g", aquifer->storage);
  fprintf(out, ", with an RMS residual of %.3g m", aquifer->rms);
  if (problem->near_field && !problem->steady)
    fprintf(out, " (least squares, %s)", psc_aquifer_names[a->kind]);
  fputs(".\n", out);
}

static void print_advice(FILE *out, const psc_problem *problem, const advice *a) {
  const psc_aquifer *aquifer = &a->aquifer;
  const psc_layout *layout = &a->layout;
  const size_t *pad = layout->pad;
  print_fit(out, problem, a);
  fprintf(out, "# These settings, with cells of %g m, hold unless the study sets them.\n",
          layout->cell);

  fprintf(out, "EXTENT ?= %.12g,%.12g,%.12g,%.12g\n", layout->extent[0], layout->extent[1],
          layout->extent[2], layout->extent[3]);
  fprintf(out, "CELLS ?= %zux%zu\nPAD ?= %zu", layout->cells[0], layout->cells[1], pad[0]);
  if (problem->outline.count > 0) fprintf(out, ",%zu,%zu,%zu", pad[1], pad[2], pad[3]);
  fprintf(out, "\nGROWTH ?= %g\nBOUNDARY ?= all=head:0\n", layout->growth);

  if (problem->mesh.crs) fprintf(out, "CRS ?= %s\n", problem->mesh.crs);

  /* A real aquifer takes the priors of T and S from aquifer-fit, which needs times. */
  if (problem->steady)
    fprintf(out, "MEAN ?= %.2f\nMEAN_SD ?= 1\n", log(aquifer->transmissivity));
  else if (problem->near_field)
    fprintf(out, "ifdef MEAN\nMEAN_SD ?= 1\nendif\n");
  else
    fprintf(out, "MEAN ?= %.2f\nMEAN_SD ?= 1\nifndef STORAGE\nLOG_STORAGE ?= %.2f,1\nendif\n",
            log(aquifer->transmissivity), log(aquifer->storage));
  fprintf(out, "VARIANCE ?= 0.5\nLENGTH ?= %g\nTOLERANCE ?= 1e-4\n", layout->length);
  if (!problem->readings.sigma) fprintf(out, "SIGMA ?= auto\n");
  if (problem->near_field && layout->one_place)
    fprintf(out,
            "# One well cannot tell a map, so VARIANCE = auto leaves the aquifer uniform: its T "
            "holds near that well only.\none_well := yes\n");
}

static psc_status advise(psc_scope *scope, const psc_problem *problem, psc_layout_wishes wishes,
                         advice *a) {
  PSC_TRY((problem->steady       ? fit_thiem
           : problem->near_field ? fit_kinds
                                 : fit_theis)(scope, problem, a));
  return psc_lay_out(scope, problem, a->diffusion, wishes, &a->layout);
}

static psc_status run(psc_tool *tool) {
  psc_problem problem = {.storage = 1, .tolerance = 1e-4};
  psc_survey_flags tables = {0};
  psc_aquifer_flags aquifer = {0};
  psc_numbers extent = {0};
  psc_layout_wishes wishes = {0};
  const char *output = NULL;
  const psc_option options[] = {
      PSC_SURVEY_OPTIONS(tables, true),
      PSC_AQUIFER_OPTIONS(aquifer),
      {"--steady", PSC_FLAG, &problem.steady, "", "the drawdowns have no times", .required = false},
      {"--extent", PSC_NUMBERS, &extent, "X0,X1,Y0,Y1", "plan for this extent", .least = 4,
       .most = 4},
      {"--cell-size", PSC_POSITIVE, &wishes.cell, "H", "plan for cells of this size, in metres",
       .required = false},
      {"--growth", PSC_POSITIVE, &wishes.growth, "G",
       "plan for padding that grows by this ratio (default 1.3), or faster with --aquifer or "
       "--finite-wells",
       .required = false},
      {"--no-grid", PSC_FLAG, &wishes.uniform, "",
       "plan for a uniform aquifer, which needs only a few cells", .required = false},
      {"--output", PSC_OUTPUT, &output, "FILE", "also write the settings here", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (wishes.growth > 0 && wishes.growth < 1.01)
    return PSC_MISUSE(tool->scope, "--growth must be at least 1.01");
  if (extent.rows && !(extent.values[0] < extent.values[1] && extent.values[2] < extent.values[3]))
    return PSC_MISUSE(tool->scope, "--extent: X0 must be below X1, and Y0 below Y1");
  wishes.extent = extent.values;

  advice a = {0};
  PSC_TRY(psc_site_load(tool, &tables, &aquifer, &problem));
  if (!problem.readings.observed)
    return PSC_FAIL(tool->scope, "%s: has no column 'drawdown' to fit", tables.survey.observations);
  PSC_TRY_AT(tool->scope,
             tables.survey.loggers ? tables.survey.loggers : tables.survey.observations,
             advise(tool->scope, &problem, wishes, &a));

  print_advice(stdout, &problem, &a);
  if (!output) return PSC_OK;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(tool->scope, output, &file));
  print_advice(file->stream, &problem, &a);
  return psc_text_file_commit(file);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
