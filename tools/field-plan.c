#include <permscope/cli.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

static const psc_about ABOUT = {
    "field-plan", "suggest a mesh and a prior for pumping tests",
    "Fits a uniform, unbounded aquifer to the drawdowns by Theis's solution. From that fit and the "
    "wells' positions it suggests the extent, cell size, padding and prior, as Make variables that "
    "a study may override.",
    "field-plan --wells wells.csv --pumping pumping.csv --observations drawdowns.csv -o plan.mk"};

/* The closest pair of wells should be this many cells apart, within bounds on the longer side. */
static const double CELLS_BETWEEN = 4, FEWEST_CELLS = 24, MOST_CELLS = 64;
/* The boundary lies this many diffusion lengths, sqrt(T t / S), beyond the extent. */
static const double REACH = 7;

typedef struct {
  double extent[4], cell, growth, length;
  size_t cells[2], pad;
} layout;

/* The box around the wells, and the least distance from a pumped to an observed one. */
static double survey_wells(const psc_problem *problem, double box[4]) {
  double closest = INFINITY;
  psc_copy(4, (double[]){INFINITY, -INFINITY, INFINITY, -INFINITY}, box);
  for (size_t w = 0; w < problem->point_count; w++) {
    const double at[] = {problem->x[w], problem->y[w]};
    for (size_t k = 0; k < 4; k++) box[k] = (k % 2 ? fmax : fmin)(box[k], at[k / 2]);
  }
  for (size_t r = 0; r < problem->readings.count; r++)
    for (size_t p = 0; p < problem->pumping.count; p++) {
      const size_t a = problem->readings.point[r], b = problem->pumping.well[p];
      const double distance = hypot(problem->x[a] - problem->x[b], problem->y[a] - problem->y[b]);
      if (problem->pumping.test[p] == problem->readings.test[r] && distance > 0)
        closest = fmin(closest, distance);
    }
  return closest;
}

/* Down to two significant digits, so that the settings are easy to read and to change. */
static double tidy(double value) {
  const double unit = pow(10, floor(log10(value)) - 1);
  return floor(value / unit) * unit;
}

static void lay_out(const psc_problem *problem, const psc_aquifer *aquifer, const double *extent,
                    layout *plan) {
  double box[4];
  const double closest = survey_wells(problem, box), span = fmax(box[1] - box[0], box[3] - box[2]);
  for (size_t k = 0; k < 4; k++)
    plan->extent[k] = extent ? extent[k] : box[k] + (k % 2 ? 0.3 : -0.3) * span;
  const double longer = fmax(plan->extent[1] - plan->extent[0], plan->extent[3] - plan->extent[2]);
  if (plan->cell == 0)
    plan->cell =
        tidy(fmax(fmin(closest / CELLS_BETWEEN, longer / FEWEST_CELLS), longer / MOST_CELLS));
  for (size_t d = 0; d < 2; d++) {
    double *ends = plan->extent + 2 * d;
    if (!extent) ends[0] = floor(ends[0] / plan->cell) * plan->cell;
    plan->cells[d] =
        (size_t)fmin(fmax(1, ceil((ends[1] - ends[0]) / plan->cell - 1e-9)), PSC_MAX_CELLS);
    if (!extent) ends[1] = ends[0] + (double)plan->cells[d] * plan->cell;
  }
  const double last = gsl_stats_max(problem->readings.time, 1, problem->readings.count);
  const double reach = REACH * sqrt(aquifer->transmissivity / aquifer->storage * last) / plan->cell,
               g = plan->growth;
  plan->pad = (size_t)fmax(4, ceil(log1p(reach * (g - 1) / g) / log(g)));
  plan->length = tidy(fmax(span / 4, 3 * plan->cell));
}

static void print_plan(FILE *out, const psc_problem *problem, const psc_aquifer *aquifer,
                       const layout *plan) {
  fprintf(out,
          "# A uniform aquifer fits T = %.4g m2/s (%.4g m2/d) and S = %.4g, with an RMS residual "
          "of %.3g m.\n",
          aquifer->transmissivity, aquifer->transmissivity * 86400, aquifer->storage, aquifer->rms);
  fprintf(out, "# These settings, with cells of %g m, hold unless the study sets them.\n",
          plan->cell);
  fprintf(out,
          "EXTENT ?= %.12g,%.12g,%.12g,%.12g\nCELLS ?= %zux%zu\nPAD ?= %zu\nGROWTH ?= %g\nBOUNDARY "
          "?= all=head:0\n",
          plan->extent[0], plan->extent[1], plan->extent[2], plan->extent[3], plan->cells[0],
          plan->cells[1], plan->pad, plan->growth);
  fprintf(out,
          "MEAN ?= %.2f\nMEAN_SD ?= 1\nifndef STORAGE\nLOG_STORAGE ?= %.2f,1\nendif\nVARIANCE ?= "
          "0.5\nLENGTH ?= "
          "%g\nTOLERANCE ?= 1e-4\n",
          log(aquifer->transmissivity), log(aquifer->storage), plan->length);
  if (!problem->readings.sigma) fprintf(out, "SIGMA ?= auto\n");
}

static psc_status run(psc_tool *tool) {
  psc_survey_flags tables = {0};
  psc_numbers extent = {0};
  layout plan = {.growth = 1.3};
  const char *output = NULL;
  const psc_option options[] = {
      PSC_SURVEY_OPTIONS(tables, true),
      {"--extent", PSC_NUMBERS, &extent, "X0,X1,Y0,Y1", "plan for this extent", .least = 4,
       .most = 4},
      {"--cell-size", PSC_POSITIVE, &plan.cell, "H", "plan for cells of this size, in metres",
       .required = false},
      {"--growth", PSC_POSITIVE, &plan.growth, "G", "plan for padding that grows by this ratio",
       .required = false},
      {"--output", PSC_OUTPUT, &output, "FILE", "also write the settings here", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (plan.growth < 1.01) return PSC_MISUSE(tool->scope, "--growth must be at least 1.01");
  if (extent.rows && !(extent.values[0] < extent.values[1] && extent.values[2] < extent.values[3]))
    return PSC_MISUSE(tool->scope, "--extent: X0 must be below X1, and Y0 below Y1");

  psc_problem problem = {0};
  psc_aquifer aquifer;
  PSC_TRY(psc_survey_load(tool, &tables, &problem));
  if (!problem.readings.observed)
    return PSC_FAIL(tool->scope, "%s: has no column 'drawdown' to fit", tables.survey.observations);
  PSC_TRY_AT(tool->scope, tables.survey.observations,
             psc_theis_fit(tool->scope, &problem, &aquifer));
  if (!(aquifer.storage > 1e-10 && aquifer.storage < 2))
    return PSC_FAIL(
        tool->scope,
        "%s: the best uniform aquifer has the impossible storage %.2g; check the units, that "
        "coordinates are not in degrees, and for stray readings",
        tables.survey.observations, aquifer.storage);
  lay_out(&problem, &aquifer, extent.values, &plan);
  print_plan(stdout, &problem, &aquifer, &plan);
  if (!output) return PSC_OK;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(tool->scope, output, &file));
  print_plan(file->stream, &problem, &aquifer, &plan);
  return psc_text_file_commit(file);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
