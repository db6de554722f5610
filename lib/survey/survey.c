/* From a study's tables to a problem's wells, rates and readings. */
#include "whole_records.h"

#include <permscope/problem/curves.h>
#include <permscope/tables/places.h>

#include <math.h>
#include <string.h>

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
  double sums[2];  /* of the rises and of the falls */
  size_t first[2]; /* readings */
  double largest;
} test_signs;

static psc_status add_up_signs(const psc_survey_reader *reader, test_signs **signs) {
  const psc_readings *readings = &reader->problem->readings;
  PSC_NEW(reader->job->scope, *signs, reader->problem->test_count);
  for (size_t r = readings->count; r-- > 0;) {
    test_signs *sign = &(*signs)[readings->test[r]];
    const double value = reader->keep[r] ? readings->observed[r] : 0;
    sign->sums[value > 0] += fabs(value);
    sign->largest = fmax(sign->largest, fabs(value));
    if (value != 0) sign->first[value > 0] = r;
  }
  return PSC_OK;
}

/* Extraction lowers the water and injection raises it, so the drawdowns must follow the rates. */
static psc_status check_signs(const psc_survey_reader *reader) {
  const double one_sided = 20, notable_share = 0.2;
  const psc_problem *problem = reader->problem;
  test_signs *signs;
  double largest = 0;
  if (!problem->readings.observed || problem->test_count == 0) return PSC_OK;
  PSC_TRY(add_up_signs(reader, &signs));
  for (size_t test = 0; test < problem->test_count; test++)
    largest = fmax(largest, signs[test].largest);

  for (size_t test = 0; test < problem->test_count; test++) {
    const psc_test_times *times = &reader->times[test];
    const test_signs *sign = &signs[test];
    const bool extracts = times->sign > 0, falls = sign->sums[1] > sign->sums[0];
    if (times->mixed || sign->sums[falls] <= one_sided * sign->sums[!falls]) continue;
    if (times->sign == 0 && sign->largest > notable_share * largest)
      return PSC_FAIL(
          reader->job->scope,
          "%s:%zu: test '%s' has drawdowns but no pumping, and each test starts from rest; a "
          "recovery belongs to the "
          "test that it ends, as a row with the rate 0, and its times count from that test's start",
          reader->survey->pumping, times->line, problem->test_names[test]);
    if (times->sign != 0 && extracts != falls)
      return PSC_FAIL(
          reader->job->scope,
          "%s:%zu: the drawdowns of test '%s' are %s, but its %s are %s; a fall of the water level "
          "and extraction both count as positive",
          psc_file_of(reader, sign->first[falls]), problem->readings.line[sign->first[falls]],
          problem->test_names[test], falls ? "positive" : "negative",
          problem->pumping.volume ? "slugs or rates" : "rates", extracts ? "positive" : "negative");
  }
  return PSC_OK;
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

static psc_status set_frames(psc_survey_reader *reader) {
  const psc_survey *survey = reader->survey;
  psc_scope *scope = reader->job->scope;
  psc_mesh *mesh = &reader->problem->mesh;
  reader->calendar.order = survey->date_order;
  if (survey->time_zone) PSC_TRY(psc_zone_load(scope, survey->time_zone, &reader->calendar.zone));
  if (!survey->crs) return PSC_OK;

  psc_crs crs;
  PSC_TRY(psc_crs_find(scope, survey->crs, &crs));
  if (mesh->crs && strcmp(mesh->crs, crs.name) != 0)
    return PSC_FAIL(scope, "the mesh is in %s, not %s; make it again in the tables' system",
                    mesh->crs, crs.name);
  mesh->crs = crs.name;
  return PSC_OK;
}

static psc_status gather(psc_survey_reader *reader, psc_survey_background **background) {
  PSC_TRY(set_frames(reader));
  if (reader->survey->wells) PSC_TRY(psc_wells_read(reader));
  if (reader->survey->wells) PSC_TRY(psc_pumping_read(reader));
  PSC_TRY(psc_observations_read(reader));
  if (reader->survey->wells) PSC_TRY(psc_wells_check_places(reader));
  PSC_TRY(psc_survey_take_off_background(reader, background));
  PSC_TRY(check_signs(reader));
  psc_survey_note_units(reader);
  return PSC_OK;
}

/* A series without a level at rest counts from the first reading that is kept. */
static psc_status count_from_first(const psc_survey_reader *reader) {
  psc_readings *readings = &reader->problem->readings;
  psc_curves curves;
  if (!reader->from_first) return PSC_OK;
  PSC_NEW(reader->job->scope, readings->background.from_first, readings->count);
  PSC_TRY(psc_curves_new(reader->job->scope, readings, &curves));
  for (size_t c = 0; c < curves.count; c++) {
    const size_t first = curves.order[curves.starts[c]];
    const double datum = readings->observed[first];
    if (!psc_counts_from_first(reader, readings->test[first], readings->point[first])) continue;
    for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++) {
      readings->observed[curves.order[k]] -= datum;
      readings->background.from_first[curves.order[k]] = 1;
    }
  }
  return PSC_OK;
}

static psc_status choose_readings(const psc_survey_reader *reader,
                                  const psc_survey_background *background) {
  psc_problem *problem = reader->problem;
  PSC_TRY(psc_survey_leave_out_pumped(reader, reader->keep));
  if (reader->survey->per_decade > 0 && !problem->steady)
    PSC_TRY(psc_survey_thin(reader, reader->keep));
  compact(&problem->readings, reader->keep);
  if (problem->readings.count == 0)
    return PSC_FAIL(reader->job->scope,
                    "%s: no readings are left; it needs values after the start from wells that are "
                    "not pumped, or "
                    "the pumped wells' radii and --finite-wells (FINITE_WELLS = yes)",
                    reader->source);
  PSC_TRY(note_unread_tests(reader));
  PSC_TRY(count_from_first(reader));
  PSC_TRY(psc_survey_state_background(reader, background));
  return psc_survey_hold_out(reader);
}

psc_status psc_survey_read(psc_job *job, const psc_survey *survey, psc_problem *problem) {
  psc_survey_reader reader = {.job = job, .survey = survey, .problem = problem};
  psc_survey_background *background;
  PSC_TRY(gather(&reader, &background));
  return choose_readings(&reader, background);
}

psc_status psc_survey_check(psc_job *job, const psc_survey *survey, const char *drawdowns,
                            const char *records, psc_problem *problem) {
  psc_survey_reader reader = {.job = job, .survey = survey, .problem = problem, .checking = true};
  psc_survey_background *background;
  PSC_TRY(gather(&reader, &background));
  if (survey->wells) PSC_TRY(psc_check_layout(&reader));
  if (survey->wells && problem->readings.observed && !problem->steady)
    PSC_TRY(psc_check_series(&reader));
  if (drawdowns) PSC_TRY(psc_drawdowns_write(&reader, drawdowns));
  if (records) PSC_TRY(psc_traces_write(&reader, records));
  return choose_readings(&reader, background);
}
