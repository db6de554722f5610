/* The tables of a plan: new wells, their rates, the readings asked for, and places to drill. */
#include <permscope/survey/plan.h>

#include "depths.h"

#include <permscope/tables/places.h>

#include <math.h>

enum { MOST_READINGS = 100000, MOST_CANDIDATES = 400 };
/* The first two are x and y, or else well and test. */
enum { FIRST, SECOND, TIME, LIMIT, TARGET, DATE, COLUMNS };
/* In metres: a well that is listed again has not moved, if it is this close. */
static const double SAME_PLACE = 0.01;

static psc_status give_bore(psc_scope *scope, const psc_problem *listed, size_t from, size_t to,
                            psc_problem *problem) {
  if (!psc_has_radius(listed, from) || psc_has_radius(problem, to)) return PSC_OK;
  psc_bores *bores = &problem->bores;
  psc_scalar_prior *skin = &problem->scalar_priors[PSC_SKIN],
                   *casing = &problem->scalar_priors[PSC_LOG_CASING_RADIUS];
  if (!bores->radius) PSC_NEW(scope, bores->radius, problem->point_count);
  if (!bores->casing_radius) PSC_NEW(scope, bores->casing_radius, problem->point_count);
  if (skin->count == 0) PSC_TRY(psc_scalar_prior_new(scope, problem->point_count, 0, 0, skin));

  bores->radius[to] = listed->bores.radius[from];
  bores->casing_radius[to] = psc_casing_radius(listed, from);
  if (listed->bores.skin && !isnan(listed->bores.skin[from]))
    skin->mean[to] = listed->bores.skin[from];
  if (casing->count > 0 && bores->casing_radius[to] > 0)
    casing->mean[to] = log(bores->casing_radius[to]);
  return PSC_OK;
}

/* A well that the tests used keeps the screen that they saw. */
static psc_status give_screen(const psc_survey_reader *listed, size_t from, size_t to, bool tested,
                              psc_problem *problem) {
  psc_stack *stack = &problem->stack;
  if (stack->count == 0) {
    const double length = listed->screen_bottom[from] - listed->screen_top[from];
    stack->unplaced |= problem->thickness == 0 || length < problem->thickness - PSC_SAME_DEPTH;
    return PSC_OK;
  }

  double top, bottom;
  PSC_TRY(psc_screen_place(listed, from, stack, &top, &bottom));
  if (tested && fmax(fabs(top - stack->screen_top[to]), fabs(bottom - stack->screen_bottom[to])) >
                    PSC_SAME_DEPTH)
    return PSC_FAIL(listed->job->scope,
                    "%s:%zu: the study has well '%s' open from %g to %g m; give the new one "
                    "another name",
                    listed->survey->wells, listed->well_lines[from], problem->well_names[to],
                    stack->screen_top[to], stack->screen_bottom[to]);
  stack->screen_top[to] = top;
  stack->screen_bottom[to] = bottom;
  return PSC_OK;
}

/* The table may repeat the study's wells, and so give a radius to one that had none. */
static psc_status add_wells(psc_survey_reader *reader, const char *path, const psc_problem *study) {
  psc_scope *scope = reader->job->scope;
  psc_problem *problem = reader->problem, listed = {.mesh.crs = problem->mesh.crs};
  psc_survey_reader own = {
      .job = reader->job,
      .survey = &(psc_survey){.wells = path, .finite_wells = true, .sheet = reader->survey->sheet},
      .problem = &listed};
  bool *used;
  if (path) PSC_TRY(psc_wells_read(&own));
  PSC_TRY(psc_points_used(scope, study, &used));

  const size_t old = problem->point_count;
  PSC_TRY(psc_names_new(scope, old + listed.point_count, &reader->wells));
  for (size_t w = 0; w < old; w++) psc_names_add(&reader->wells, problem->well_names[w]);
  for (size_t k = 0; k < listed.point_count; k++)
    psc_names_add(&reader->wells, listed.well_names[k]);
  PSC_TRY(psc_problem_add_points(scope, reader->wells.count - old, problem));
  problem->well_names = reader->wells.names;

  for (size_t k = 0; k < listed.point_count; k++) {
    const size_t w = psc_names_find(&reader->wells, listed.well_names[k]);
    if (w >= old) {
      problem->x[w] = listed.x[k];
      problem->y[w] = listed.y[k];
    } else if (hypot(problem->x[w] - listed.x[k], problem->y[w] - listed.y[k]) > SAME_PLACE) {
      return PSC_FAIL(
          scope, "%s: the study has well '%s' at (%.10g, %.10g); give the new one another name",
          path, listed.well_names[k], problem->x[w], problem->y[w]);
    }
    PSC_TRY(give_bore(scope, &listed, k, w, problem));
    if (psc_has_screen(&own, k)) PSC_TRY(give_screen(&own, k, w, w < old && used[w], problem));
  }
  problem->stack.unplaced |= listed.stack.unplaced;
  return PSC_OK;
}

/* There the drawdown is infinite. */
static bool lies_in_a_pumped_point(const psc_problem *problem, size_t test, size_t well) {
  const psc_pumping *pumping = &problem->pumping;
  for (size_t p = 0; p < pumping->count; p++) {
    const size_t source = pumping->well[p];
    const bool draws = pumping->rate[p] != 0 || (pumping->volume && pumping->volume[p] != 0);
    if (draws && pumping->test[p] == test && problem->x[source] == problem->x[well] &&
        problem->y[source] == problem->y[well] && !psc_has_radius(problem, source) &&
        !psc_has_radius(problem, well))
      return true;
  }
  return false;
}

static psc_status find_point(const psc_survey_reader *reader, const psc_table *table, size_t row,
                             size_t *point) {
  psc_problem *problem = reader->problem;
  if (problem->test_count > 0)
    return psc_survey_find_well(reader, reader->survey->observations, table->lines[row],
                                table->columns[FIRST].texts[row], point);

  const double x = table->columns[FIRST].numbers[row], y = table->columns[SECOND].numbers[row];
  *point = 0;
  while (*point < problem->point_count && (problem->x[*point] != x || problem->y[*point] != y))
    ++*point;
  problem->x[*point] = x;
  problem->y[*point] = y;
  problem->point_count = psc_max(problem->point_count, *point + 1);
  return PSC_OK;
}

static psc_status take_bounds(psc_scope *scope, const psc_table *table, size_t row, size_t reading,
                              psc_plan *plan) {
  psc_bounds *bounds = &plan->bounds;
  for (size_t b = 0; b < PSC_BOUNDS; b++) {
    const psc_table_column *column = &table->columns[LIMIT + b];
    bounds->given[b][reading] = column->found && !isnan(column->numbers[row]);
    bounds->value[b][reading] = bounds->given[b][reading] ? column->numbers[row] : 0;
  }
  if (bounds->given[PSC_LIMIT][reading] && bounds->given[PSC_TARGET][reading] &&
      bounds->value[PSC_TARGET][reading] >= bounds->value[PSC_LIMIT][reading])
    return PSC_FAIL(scope, "%s:%zu: nothing can meet a target that is not below its limit",
                    plan->tables.readings, table->lines[row]);
  return PSC_OK;
}

static psc_status take_reading(const psc_survey_reader *reader, const psc_table *table, size_t row,
                               size_t test, psc_plan *plan) {
  psc_scope *scope = reader->job->scope;
  psc_readings *readings = &plan->problem.readings;
  const size_t r = readings->count, line = table->lines[row];
  readings->test[r] = test;
  readings->line[r] = line;
  readings->time[r] = plan->problem.steady ? 0 : table->columns[TIME].numbers[row];
  if (table->columns[TIME].scale == PSC_DATED) readings->time[r] -= reader->times[test].origin;
  PSC_TRY(find_point(reader, table, row, &readings->point[r]));
  PSC_TRY(psc_survey_check_time(reader, plan->tables.readings, line, readings->time[r]));
  PSC_TRY(take_bounds(scope, table, row, r, plan));

  const bool infinite = lies_in_a_pumped_point(&plan->problem, test, readings->point[r]);
  readings->count += !infinite;
  if (!infinite || !psc_is_bounded(&plan->bounds, r)) return PSC_OK;
  return PSC_FAIL(scope,
                  "%s:%zu: well '%s' is pumped and has no radius, so its drawdown is infinite; "
                  "give it one among the plan's wells (FORECAST_WELLS)",
                  plan->tables.readings, line, plan->problem.well_names[readings->point[r]]);
}

/* A row that names no scenario is asked of them all. */
static psc_status take_row(const psc_survey_reader *reader, const psc_table *table, size_t row,
                           psc_plan *plan, size_t *asked) {
  const size_t tests = plan->problem.test_count;
  size_t first = 0, end = psc_max(tests, 1);
  if (tests > 0 && table->columns[SECOND].found) {
    const char *name = table->columns[SECOND].texts[row];
    first = psc_names_find(&reader->tests, name);
    end = first + 1;
    if (first == tests)
      return PSC_FAIL(reader->job->scope,
                      "%s:%zu: unknown test '%s'; spell it as in %s, or add it there",
                      plan->tables.readings, table->lines[row], name, plan->tables.pumping);
  }

  *asked += end - first;
  for (size_t test = first; test < end; test++)
    PSC_TRY(take_reading(reader, table, row, test, plan));
  return PSC_OK;
}

static psc_status make_room(psc_scope *scope, const psc_table *table, psc_plan *plan) {
  psc_problem *problem = &plan->problem;
  const bool shared = problem->test_count > 0 && !table->columns[SECOND].found;
  const size_t most = table->rows * (shared ? problem->test_count : 1);
  if (most > MOST_READINGS)
    return PSC_FAIL(scope, "%s: %zu readings; the limit is %d", plan->tables.readings, most,
                    MOST_READINGS);
  PSC_TRY(psc_readings_new(scope, most, &problem->readings));
  problem->readings.count = 0;
  for (size_t b = 0; b < PSC_BOUNDS; b++) {
    PSC_NEW(scope, plan->bounds.given[b], most);
    PSC_NEW(scope, plan->bounds.value[b], most);
  }
  if (problem->test_count > 0) return PSC_OK;

  problem->point_count = 0;
  PSC_NEW(scope, problem->x, most);
  PSC_NEW(scope, problem->y, most);
  return PSC_OK;
}

static psc_status read_readings(psc_survey_reader *reader, psc_plan *plan) {
  psc_scope *scope = reader->job->scope;
  const char *path = plan->tables.readings;
  psc_table_column columns[COLUMNS] = {psc_x_column(),
                                       psc_y_column(),
                                       {.names = "time|elapsed time|elapsed|t",
                                        .quantity = PSC_TIME,
                                        .optional = plan->problem.steady,
                                        .gaps = true},
                                       {.names = "limit|maximum|max|max drawdown|maximum drawdown",
                                        .quantity = PSC_LENGTH,
                                        .optional = true,
                                        .gaps = true},
                                       {.names = "target|minimum|min|min drawdown|minimum drawdown",
                                        .quantity = PSC_LENGTH,
                                        .optional = true,
                                        .gaps = true}};
  if (plan->problem.test_count > 0) {
    columns[FIRST] = (psc_table_column){.names = "well|well name|well id", .quantity = PSC_NAME};
    columns[SECOND] = (psc_table_column){
        .names = "test|test name|test id", .quantity = PSC_NAME, .optional = true};
  }
  const bool dated = reader->scale == PSC_DATED;
  if (dated) {
    columns[DATE] = psc_date_column(1);
    columns[TIME].date = &columns[DATE];
    columns[TIME].optional = true;
    columns[TIME].needs = columns[DATE].needs;
  }
  psc_table table = {.columns = columns, .column_count = dated ? COLUMNS : DATE};
  PSC_TRY(psc_survey_table(reader, path, &table));
  if (columns[TIME].scale == PSC_CLOCK)
    return PSC_FAIL(scope,
                    "%s:%zu: a clock time needs its date; or give the time since the plan's start",
                    path, table.lines[0]);
  if (plan->problem.test_count == 0)
    PSC_TRY(psc_table_place(&table, columns, &plan->problem.mesh.crs));
  PSC_TRY(make_room(scope, &table, plan));

  size_t asked = 0;
  for (size_t row = 0; row < table.rows; row++)
    PSC_TRY(take_row(reader, &table, row, plan, &asked));
  const size_t kept = plan->problem.readings.count;
  if (kept == 0)
    return PSC_FAIL(scope,
                    "%s: every reading lies in a pumped well without a radius; give it one among "
                    "the plan's wells (FORECAST_WELLS)",
                    path);
  if (kept < asked)
    psc_note(scope, "warning: %s: left out %zu reading%s in pumped wells that have no radius", path,
             asked - kept, asked - kept == 1 ? "" : "s");
  return PSC_OK;
}

psc_status psc_plan_read(psc_job *job, psc_plan_tables tables, const psc_problem *study,
                         psc_plan *plan) {
  *plan = (psc_plan){.problem = *study, .tables = tables};
  const psc_survey survey = {
      .observations = tables.readings,
      .pumping = tables.pumping,
      .sheet = tables.sheet,
      .wells = tables.wells ? psc_format(job->scope, "the study's wells or %s", tables.wells)
                            : "the study's wells (or FORECAST_WELLS)",
      .finite_wells = study->bores.radius || tables.wells};
  psc_survey_reader reader = {.job = job,
                              .survey = &survey,
                              .problem = &plan->problem,
                              .calendar.order = (psc_date_order)tables.date_order};
  PSC_NEED(survey.wells);
  if (tables.time_zone) PSC_TRY(psc_zone_load(job->scope, tables.time_zone, &reader.calendar.zone));

  if (study->test_count > 0) {
    plan->problem.dt = 0;
    plan->problem.pumping = (psc_pumping){0};
    PSC_TRY(add_wells(&reader, tables.wells, study));
    PSC_TRY(psc_pumping_read(&reader));
    PSC_TRY(psc_screens_check_pumped(&reader));
  }
  PSC_TRY(read_readings(&reader, plan));
  psc_survey_note_units(&reader);
  return PSC_OK;
}

psc_status psc_candidates_read(psc_job *job, const char *path, const char *sheet, const char *crs,
                               psc_candidates *candidates) {
  enum { X, Y, NAME };
  psc_table_column columns[] = {
      [X] = psc_x_column(),
      [Y] = psc_y_column(),
      [NAME] = {.names = "well|well name|well id|name", .quantity = PSC_NAME, .optional = true}};
  psc_table table = {.columns = columns, .column_count = PSC_COUNT(columns), .sheet = sheet};
  PSC_TRY(psc_table_read(job, path, &table));
  PSC_TRY(psc_table_place(&table, columns, &crs));
  if (table.rows > MOST_CANDIDATES)
    return PSC_FAIL(job->scope, "%s: %zu candidates; the limit is %d", path, table.rows,
                    MOST_CANDIDATES);

  *candidates = (psc_candidates){.count = table.rows,
                                 .lines = table.lines,
                                 .names = columns[NAME].found ? columns[NAME].texts : NULL,
                                 .path = path,
                                 .x = columns[X].numbers,
                                 .y = columns[Y].numbers};
  return PSC_OK;
}
