/* Turns the table of observations into a problem's readings. */
#include "survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The first two are x and y, or else well and test. */
enum { FIRST, SECOND, TIME, VALUE, SIGMA, USE, COLUMNS };

psc_status psc_survey_table(psc_survey_reader *reader, const char *path, psc_table *table) {
  PSC_TRY(psc_table_read(reader->job, path, table));
  for (const psc_table_column *column = table->columns;
       column < table->columns + table->column_count; column++) {
    if (!column->found || column->quantity < PSC_LENGTH) continue;
    reader->converted |= column->factor != 1;
    bool all_zero = true;
    for (size_t row = 0; row < table->rows; row++) all_zero &= column->numbers[row] == 0;
    if (!column->has_unit && !all_zero)
      PSC_NEED(reader->bare_column = psc_format(reader->job->scope, "%s: column '%.*s'", path,
                                                (int)strcspn(column->names, "|"), column->names));
  }
  return PSC_OK;
}

psc_status psc_survey_check_point(const psc_survey_reader *reader, const char *path, size_t line,
                                  double x, double y) {
  const psc_mesh *mesh = &reader->problem->mesh;
  size_t cell;
  double fraction;
  if (mesh->x.n == 0 || (psc_axis_locate(&mesh->x, x, &cell, &fraction) &&
                         psc_axis_locate(&mesh->y, y, &cell, &fraction)))
    return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: the point (%.10g, %.10g) is outside the mesh (%.10g,%.10g,%.10g,%.10g); "
                  "move it or widen mesh-gen --extent",
                  path, line, x, y, mesh->x.edges[0], mesh->x.edges[mesh->x.n], mesh->y.edges[0],
                  mesh->y.edges[mesh->y.n]);
}

psc_status psc_survey_check_time(const psc_survey_reader *reader, const char *path, size_t line,
                                 double time) {
  const double dt = reader->problem->dt;
  if (isnan(time))
    return PSC_FAIL(reader->job->scope, "%s:%zu: time is missing; fill it in or remove the row",
                    path, line);
  if (time < 0)
    return PSC_FAIL(reader->job->scope,
                    "%s:%zu: the time %g is negative; count from the start of the test", path, line,
                    time);
  if (dt == 0 || psc_on_step(time, dt)) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: the time %.10g lies between steps of %g; change --dt, or drop it to be "
                  "exact in time",
                  path, line, time, dt);
}

static psc_status identify_well(const psc_survey_reader *reader, const psc_table *table, size_t r) {
  const psc_problem *problem = reader->problem;
  const char *path = reader->survey->observations;
  PSC_TRY(psc_survey_find_well(reader, path, table->lines[r], table->columns[FIRST].texts[r],
                               &problem->readings.point[r]));
  if (!table->columns[SECOND].found) return PSC_OK;
  const char *test = table->columns[SECOND].texts[r];
  problem->readings.test[r] = psc_name_index(problem->test_names, problem->test_count, test);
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

/* Extraction lowers the water and injection raises it, so the drawdowns must follow the rates. */
static psc_status check_signs(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  for (size_t test = 0; readings->observed && test < problem->test_count; test++) {
    bool extracts = false, injects = false;
    for (size_t p = 0; p < problem->pumping.count; p++) {
      extracts |= problem->pumping.test[p] == test && problem->pumping.rate[p] > 0;
      injects |= problem->pumping.test[p] == test && problem->pumping.rate[p] < 0;
    }
    double agreeing = 0, opposed = 0;
    size_t line = 0;
    for (size_t r = 0; r < readings->count && extracts != injects; r++) {
      if (readings->test[r] != test) continue;
      const double signed_value = extracts ? readings->observed[r] : -readings->observed[r];
      *(signed_value > 0 ? &agreeing : &opposed) += fabs(signed_value);
      if (signed_value < 0 && line == 0) line = readings->line[r];
    }
    if (opposed > 20 * agreeing)
      return PSC_FAIL(
          reader->job->scope,
          "%s:%zu: the drawdowns of test '%s' are %s, but its rates are %s; a fall of the water "
          "level and extraction both count as positive",
          reader->survey->observations, line, problem->test_names[test],
          extracts ? "negative" : "positive", extracts ? "positive" : "negative");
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
static void note_unread_tests(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  for (size_t test = 0; test < problem->test_count; test++) {
    size_t r = 0;
    while (r < problem->readings.count && problem->readings.test[r] != test) r++;
    if (r == problem->readings.count)
      psc_note(reader->job->scope, "warning: %s: test '%s' has no readings",
               reader->survey->pumping, problem->test_names[test]);
  }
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
                    "%s: no readings are left; it needs values from wells that are not pumped",
                    survey->observations);
  PSC_TRY(check_signs(&reader));
  note_unread_tests(&reader);
  return psc_survey_hold_out(&reader);
}
