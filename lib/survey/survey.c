/* Turns the table of observations into a problem's readings. */
#include "survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The first two are x and y, or else well and test. */
enum { FIRST, SECOND, TIME, VALUE, SIGMA, USE, COLUMNS };

static psc_status identify_well(const psc_survey_reader *reader, const psc_table *table, size_t r) {
  const psc_problem *problem = reader->problem;
  const char *path = reader->survey->observations;
  PSC_TRY(psc_survey_find_well(reader, path, table->lines[r], table->columns[FIRST].texts[r],
                               &problem->readings.point[r]));
  if (!table->columns[SECOND].found) return PSC_OK;
  const char *test = table->columns[SECOND].texts[r];
  problem->readings.test[r] = psc_names_find(&reader->tests, test);
  if (problem->readings.test[r] < problem->test_count) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: unknown test '%s'; spell it as in %s, or add it there", path,
                  table->lines[r], test, reader->survey->pumping);
}

static int by_position(const void *left, const void *right) {
  const double *a = left, *b = right;
  if (a[1] != b[1]) return a[1] < b[1] ? -1 : 1;
  return (a[0] > b[0]) - (a[0] < b[0]);
}

/* Readings at one place share a point, which is then evaluated once. */
static psc_status share_points(const psc_survey_reader *reader, const psc_table *table) {
  psc_problem *problem = reader->problem;
  double(*places)[3];
  PSC_NEW(reader->job->scope, places, table->rows);
  PSC_NEW(reader->job->scope, problem->x, table->rows);
  PSC_NEW(reader->job->scope, problem->y, table->rows);
  for (size_t r = 0; r < table->rows; r++) {
    psc_copy(
        3,
        (double[]){table->columns[FIRST].numbers[r], table->columns[SECOND].numbers[r], (double)r},
        places[r]);
    PSC_TRY(psc_survey_check_point(reader, reader->survey->observations, table->lines[r],
                                   places[r][0], places[r][1]));
  }
  qsort(places, table->rows, sizeof *places, by_position);
  for (size_t k = 0; k < table->rows; k++) {
    if (k == 0 || by_position(places[k - 1], places[k]) != 0) {
      problem->x[problem->point_count] = places[k][0];
      problem->y[problem->point_count++] = places[k][1];
    }
    problem->readings.point[(size_t)places[k][2]] = problem->point_count - 1;
  }
  return PSC_OK;
}

static psc_status take_rows(const psc_survey_reader *reader, const psc_table *table, bool *keep) {
  psc_scope *scope = reader->job->scope;
  const char *path = reader->survey->observations;
  psc_readings *readings = &reader->problem->readings;
  const psc_table_column *columns = table->columns;
  size_t missing = 0;
  for (size_t r = 0; r < table->rows; r++) {
    const size_t line = readings->line[r] = table->lines[r];
    if (reader->survey->wells) PSC_TRY(identify_well(reader, table, r));
    keep[r] = !readings->observed || !isnan(readings->observed[r]);
    missing += !keep[r];
    if (!keep[r]) continue;
    readings->use[r] = !columns[USE].found || columns[USE].numbers[r] != 0;
    if (!reader->problem->steady) readings->time[r] = columns[TIME].numbers[r];
    PSC_TRY(psc_survey_check_time(reader, path, line, readings->time[r]));
    if (readings->sigma && isnan(readings->sigma[r]))
      return PSC_FAIL(scope, "%s:%zu: sigma is missing; fill it in, or give --sigma", path, line);
    if (readings->sigma && !(readings->sigma[r] > 1e-100))
      return PSC_FAIL(scope, "%s:%zu: sigma is %g, but must be positive and finite", path, line,
                      readings->sigma[r]);
  }
  if (missing > 0)
    psc_note(scope, "%s: skipped %zu missing reading%s", path, missing, missing == 1 ? "" : "s");
  return PSC_OK;
}

static void compact(psc_readings *readings, const bool *keep) {
  size_t kept = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!keep[r]) continue;
    size_t *indices[] = {readings->point, readings->test, readings->use, readings->line};
    double *values[] = {readings->time, readings->observed, readings->sigma};
    for (size_t k = 0; k < PSC_COUNT(indices); k++) indices[k][kept] = indices[k][r];
    for (size_t k = 0; k < PSC_COUNT(values); k++)
      if (values[k]) values[k][kept] = values[k][r];
    kept++;
  }
  readings->count = kept;
}

typedef struct {
  bool extracts, injects;
  double falls, rises;
  size_t first_fall, first_rise; /* lines */
} test_signs;

/* Extraction lowers the water and injection raises it, so the drawdowns must follow the rates. */
static psc_status check_signs(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  const psc_pumping *pumping = &problem->pumping;
  if (!readings->observed || problem->test_count == 0) return PSC_OK;
  test_signs *signs;
  PSC_NEW(reader->job->scope, signs, problem->test_count);

  for (size_t p = 0; p < pumping->count; p++) {
    const double volume = pumping->volume ? pumping->volume[p] : 0;
    signs[pumping->test[p]].extracts |= pumping->rate[p] > 0 || volume > 0;
    signs[pumping->test[p]].injects |= pumping->rate[p] < 0 || volume < 0;
  }
  for (size_t r = readings->count; r-- > 0;) {
    test_signs *sign = &signs[readings->test[r]];
    sign->falls += fmax(readings->observed[r], 0);
    sign->rises += fmax(-readings->observed[r], 0);
    if (readings->observed[r] > 0) sign->first_fall = readings->line[r];
    if (readings->observed[r] < 0) sign->first_rise = readings->line[r];
  }

  for (size_t test = 0; test < problem->test_count; test++) {
    const test_signs *sign = &signs[test];
    const double agreeing = sign->extracts ? sign->falls : sign->rises;
    const double opposed = sign->extracts ? sign->rises : sign->falls;
    if (sign->extracts == sign->injects || opposed <= 20 * agreeing) continue;
    return PSC_FAIL(
        reader->job->scope,
        "%s:%zu: the drawdowns of test '%s' are %s, but its %s are %s; a fall of the water "
        "level and extraction both count as positive",
        reader->survey->observations, sign->extracts ? sign->first_rise : sign->first_fall,
        problem->test_names[test], sign->extracts ? "negative" : "positive",
        pumping->volume ? "slugs or rates" : "rates", sign->extracts ? "positive" : "negative");
  }
  return PSC_OK;
}

static psc_status read_observations(psc_survey_reader *reader, psc_table *table) {
  const psc_survey *survey = reader->survey;
  psc_problem *problem = reader->problem;
  psc_table_column *columns = table->columns;
  if (survey->wells) {
    columns[FIRST] = (psc_table_column){.names = "well|well name|well id", .quantity = PSC_NAME};
    columns[SECOND] = (psc_table_column){.names = "test|test name|test id",
                                         .quantity = PSC_NAME,
                                         .optional = problem->test_count == 1};
    columns[VALUE].names = "drawdown";
  }
  PSC_TRY(psc_survey_table(reader, survey->observations, table));
  if (problem->steady && columns[TIME].found)
    psc_note(reader->job->scope, "%s: a steady problem ignores the times", survey->observations);
  psc_readings *readings = &problem->readings;
  const bool infer_sigma = readings->infer_sigma;
  PSC_TRY(psc_readings_new(reader->job->scope, table->rows, readings));
  readings->infer_sigma = infer_sigma;
  readings->observed = columns[VALUE].numbers;
  readings->sigma = columns[SIGMA].numbers;
  if (!readings->observed && (survey->sigma > 0 || readings->sigma))
    psc_note(reader->job->scope,
             "warning: %s: there is a sigma but no column '%s', so nothing is measured",
             survey->observations, survey->wells ? "drawdown" : "head");
  if (survey->sigma > 0 && readings->sigma)
    psc_note(reader->job->scope, "%s: --sigma replaces the sigma column", survey->observations);
  if (survey->sigma > 0 || (infer_sigma && !readings->sigma)) {
    PSC_NEW(reader->job->scope, readings->sigma, table->rows);
    for (size_t r = 0; r < table->rows; r++) readings->sigma[r] = infer_sigma ? 1 : survey->sigma;
  }
  return survey->wells ? PSC_OK : share_points(reader, table);
}

/* A rate under a misspelt name would otherwise drop out of its test unnoticed. */
static psc_status note_unread_tests(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  bool *read;
  PSC_NEW(reader->job->scope, read, problem->test_count + 1);
  for (size_t r = 0; r < problem->readings.count; r++) read[problem->readings.test[r]] = true;
  for (size_t test = 0; test < problem->test_count; test++)
    if (!read[test])
      psc_note(reader->job->scope, "warning: %s: test '%s' has no readings",
               reader->survey->pumping, problem->test_names[test]);
  return PSC_OK;
}

psc_status psc_survey_read(psc_job *job, const psc_survey *survey, psc_problem *problem) {
  psc_survey_reader reader = {.job = job, .survey = survey, .problem = problem};
  psc_table_column columns[COLUMNS] = {
      {.names = "x|easting", .quantity = PSC_LENGTH},
      {.names = "y|northing", .quantity = PSC_LENGTH},
      {.names = "time|elapsed time|elapsed|t",
       .quantity = PSC_TIME,
       .optional = problem->steady,
       .gaps = true},
      {.names = "head|heads|pressure|water level",
       .quantity = PSC_LENGTH,
       .optional = true,
       .gaps = true},
      {.names = "sigma", .quantity = PSC_LENGTH, .optional = true, .gaps = true},
      {.names = "use", .quantity = PSC_SWITCH, .optional = true, .gaps = true}};
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  if (survey->wells) PSC_TRY(psc_wells_read(&reader));
  if (survey->wells) PSC_TRY(psc_pumping_read(&reader));
  PSC_TRY(read_observations(&reader, &table));
  /* A bare sigma beside "drawdown (cm)" may be in either unit. */
  if (columns[SIGMA].found && !columns[SIGMA].has_unit && columns[VALUE].found &&
      columns[VALUE].factor != 1 && survey->sigma == 0)
    return PSC_FAIL(job->scope,
                    "%s: the readings have a unit but sigma has none; add it, as in 'sigma (cm)'",
                    survey->observations);
  if (reader.converted && reader.bare_column)
    psc_note(job->scope,
             "warning: %s has no unit while others have; it is taken in metres and seconds",
             reader.bare_column);
  bool *keep;
  PSC_NEW(job->scope, keep, table.rows);
  PSC_TRY(take_rows(&reader, &table, keep));
  PSC_TRY(psc_survey_leave_out_pumped(&reader, keep));
  if (survey->per_decade > 0 && !problem->steady) PSC_TRY(psc_survey_thin(&reader, keep));
  compact(&problem->readings, keep);
  if (problem->readings.count == 0)
    return PSC_FAIL(job->scope,
                    "%s: no readings are left; it needs values from wells that are not pumped, or "
                    "the pumped wells' radii and --finite-wells (FINITE_WELLS = yes)",
                    survey->observations);
  PSC_TRY(check_signs(&reader));
  PSC_TRY(note_unread_tests(&reader));
  return psc_survey_hold_out(&reader);
}
