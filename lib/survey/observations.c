/* Turns the table of observations, or the loggers' files, into a problem's readings. */
#include "observations.h"

#include <permscope/problem/background.h>

#include <math.h>
#include <stdlib.h>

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
    psc_copy(3,
             (double[]){table->columns[PSC_OBS_FIRST].numbers[r],
                        table->columns[PSC_OBS_SECOND].numbers[r], (double)r},
             places[r]);
    PSC_TRY(psc_survey_check_point(reader, reader->source, table->lines[r], places[r][0],
                                   places[r][1]));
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

static psc_status identify_well(const psc_survey_reader *reader, const psc_table *table, size_t r) {
  const psc_readings *readings = &reader->problem->readings;
  const psc_table_column *columns = table->columns;
  PSC_TRY(psc_survey_find_well(reader, reader->source, table->lines[r],
                               columns[PSC_OBS_FIRST].texts[r], &readings->point[r]));
  return columns[PSC_OBS_SECOND].found
             ? psc_survey_find_test(reader, table->lines[r], columns[PSC_OBS_SECOND].texts[r],
                                    &readings->test[r])
             : PSC_OK;
}

/* Heads or drawdowns at elapsed times are readings as they stand, and keep their order. */
static psc_status take_rows(psc_survey_reader *reader, const psc_table *table) {
  psc_scope *scope = reader->job->scope;
  psc_readings *readings = &reader->problem->readings;
  const psc_table_column *columns = table->columns;
  PSC_TRY(psc_readings_new(scope, table->rows, readings));
  PSC_NEW(scope, reader->keep, table->rows);
  readings->observed = columns[PSC_OBS_VALUE].numbers;
  readings->sigma = columns[PSC_OBS_SIGMA].numbers;
  if (!reader->survey->wells) PSC_TRY(share_points(reader, table));

  for (size_t r = 0; r < table->rows; r++) {
    if (reader->survey->wells) PSC_TRY(identify_well(reader, table, r));
    readings->line[r] = table->lines[r];
    readings->use[r] = !columns[PSC_OBS_USE].found || columns[PSC_OBS_USE].numbers[r] != 0;
    if (!reader->problem->steady) readings->time[r] = columns[PSC_OBS_TIME].numbers[r];
    const bool early = reader->survey->wells && readings->time[r] < 0;
    reader->keep[r] = !early && !(readings->observed && isnan(readings->observed[r]));
  }
  return PSC_OK;
}

static void note_skipped(const psc_survey_reader *reader) {
  const psc_readings *readings = &reader->problem->readings;
  size_t missing = 0, early = 0;
  for (size_t r = 0; r < readings->count; r++) {
    const bool lacking = readings->observed && isnan(readings->observed[r]);
    missing += lacking;
    early += !lacking && !reader->keep[r];
  }
  if (missing > 0)
    psc_note(reader->job->scope, "%s: skipped %zu missing reading%s", reader->source, missing,
             missing == 1 ? "" : "s");
  if (early > 0)
    psc_note(reader->job->scope, "%s: skipped %zu reading%s from before the start", reader->source,
             early, early == 1 ? "" : "s");
}

/* "Drawdowns" are levels if every well's are, before any pumping, further from 0 than they ever
 * move. */
static psc_status are_levels(const psc_survey_reader *reader, bool *levels) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  struct {
    double rest, low, high;
    bool read;
  } * wells;
  PSC_NEW(reader->job->scope, wells, problem->point_count);
  for (size_t r = 0; r < readings->count; r++) {
    const psc_test_times *times = &reader->times[readings->test[r]];
    const double value = readings->observed[r];
    const size_t w = readings->point[r];
    if (isnan(value)) continue;
    if (readings->time[r] <= times->onset && isfinite(times->onset) && !times->slug &&
        wells[w].rest == 0)
      wells[w].rest = value;
    wells[w].low = wells[w].read ? fmin(wells[w].low, value) : value;
    wells[w].high = wells[w].read ? fmax(wells[w].high, value) : value;
    wells[w].read = true;
  }

  *levels = true;
  for (size_t w = 0; w < problem->point_count; w++)
    *levels &= !wells[w].read || fabs(wells[w].rest) > wells[w].high - wells[w].low;
  return PSC_OK;
}

static psc_status check_values(const psc_survey_reader *reader,
                               const psc_observations *observations) {
  const psc_table *table = &observations->table;
  const psc_table_column *sigma = &table->columns[PSC_OBS_SIGMA];
  bool any = observations->value_count == 0, converted = false;
  for (size_t k = 0; k < observations->value_count; k++) {
    const psc_table_column *values = &table->columns[observations->values[k].column];
    converted |= values->factor != 1;
    for (size_t row = 0; row < table->rows; row++) any |= !isnan(values->numbers[row]);
  }

  if (!any)
    return PSC_FAIL(reader->job->scope,
                    "%s:%zu: the column '%s' is empty; fill it in, or remove it to predict only",
                    reader->source, table->header_line,
                    table->headings[table->columns[observations->values->column].position]);
  /* A bare sigma beside "drawdown (cm)" may be in either unit. */
  if (sigma->found && !sigma->has_unit && converted && reader->survey->sigma == 0)
    return PSC_FAIL(reader->job->scope,
                    "%s: the readings have a unit but sigma has none; add it, as in 'sigma (cm)'",
                    reader->source);
  return PSC_OK;
}

static psc_status read_table(psc_survey_reader *reader) {
  const psc_survey *survey = reader->survey;
  psc_observations observations;
  PSC_TRY(psc_observations_open(reader, &observations));
  PSC_TRY(check_values(reader, &observations));
  const psc_table_column *columns = observations.table.columns;
  if (reader->problem->steady && columns[PSC_OBS_TIME].found)
    psc_note(reader->job->scope, "%s: a steady problem ignores the times", reader->source);

  const bool by_clock =
      columns[PSC_OBS_TIME].scale != PSC_ELAPSED ||
      (survey->wells && !columns[PSC_OBS_SECOND].found && reader->problem->test_count > 1);
  const bool of_levels = observations.value_count > 0 && !columns[PSC_OBS_VALUE].found;
  const bool with_air =
      survey->barometer && (survey->signals & 1U << PSC_BAROMETER) && reader->scale == PSC_DATED;
  if (by_clock || of_levels || with_air || survey->rest == PSC_REST_BEFORE || survey->trend)
    return psc_observations_convert(reader, &observations);

  bool misnamed = false;
  PSC_TRY(take_rows(reader, &observations.table));
  if (survey->wells && columns[PSC_OBS_VALUE].found && !reader->problem->steady)
    PSC_TRY(are_levels(reader, &misnamed));
  if (misnamed) return psc_observations_convert(reader, &observations);
  note_skipped(reader);
  if (survey->barometer)
    psc_note(reader->job->scope, "warning: %s has drawdowns, so the barometer is not used",
             reader->source);
  return PSC_OK;
}

static psc_status read_loggers(psc_survey_reader *reader) {
  psc_converter converter;
  PSC_TRY(psc_converter_new(reader, &converter));
  PSC_TRY(psc_loggers_read(&converter));
  reader->any_unit = true;
  return psc_converter_finish(&converter);
}

static psc_status set_sigmas(const psc_survey_reader *reader) {
  const psc_survey *survey = reader->survey;
  psc_scope *scope = reader->job->scope;
  psc_readings *readings = &reader->problem->readings;
  if (!readings->observed && (survey->sigma > 0 || readings->sigma))
    psc_note(scope, "warning: %s: there is a sigma but no column '%s', so nothing is measured",
             reader->source, survey->wells ? "drawdown" : "head");
  if (survey->sigma > 0 && readings->sigma)
    psc_note(scope, "%s: --sigma replaces the sigma column", reader->source);
  if (survey->sigma == 0 && (!readings->infer_sigma || readings->sigma)) return PSC_OK;

  PSC_NEW(scope, readings->sigma, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    readings->sigma[r] = readings->infer_sigma ? 1 : survey->sigma;
  return PSC_OK;
}

static psc_status check_reading(const psc_survey_reader *reader, size_t r) {
  const double least_sigma = 1e-100;
  psc_scope *scope = reader->job->scope;
  const psc_readings *readings = &reader->problem->readings;
  const char *path = psc_file_of(reader, r);
  const size_t line = readings->line[r];
  PSC_TRY(psc_survey_check_time(reader, path, line, readings->time[r]));
  if (!readings->sigma || readings->sigma[r] > least_sigma) return PSC_OK;

  if (isnan(readings->sigma[r]))
    return PSC_FAIL(scope, "%s:%zu: sigma is missing; fill it in, or give --sigma", path, line);
  if (readings->sigma[r] > 0)
    return PSC_FAIL(scope, "%s:%zu: sigma is %g, which is too small; it must be above %g", path,
                    line, readings->sigma[r], least_sigma);
  return PSC_FAIL(scope, "%s:%zu: sigma is %g, but must be positive and finite", path, line,
                  readings->sigma[r]);
}

psc_status psc_observations_read(psc_survey_reader *reader) {
  const psc_survey *survey = reader->survey;
  psc_readings *readings = &reader->problem->readings;
  const bool infer_sigma = readings->infer_sigma;
  reader->source = survey->loggers ? survey->loggers : survey->observations;
  if (survey->loggers && survey->observations)
    psc_note(reader->job->scope, "%s takes the place of %s", survey->loggers, survey->observations);
  PSC_TRY(survey->loggers ? read_loggers(reader) : read_table(reader));

  readings->infer_sigma = infer_sigma;
  PSC_TRY(set_sigmas(reader));
  for (size_t r = 0; r < readings->count; r++)
    if (reader->keep[r]) PSC_TRY(check_reading(reader, r));
  return PSC_OK;
}
