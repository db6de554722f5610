/* The table of pumping rates and slugs. */
#include "depths.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_RATES = 100000 };
enum { WELL, TEST, START, RATE, SLUG, VOLUME, END, DATE, COLUMNS };

typedef struct {
  size_t test, well, line;
  double start, volume;
  double rate; /* NaN beside a slug, which leaves the rate as it was */
} rate_row;

static int in_order(const void *left, const void *right) {
  const rate_row *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  if (a->start != b->start) return a->start < b->start ? -1 : 1;
  return a->line < b->line ? -1 : 1;
}

static bool same_well(const rate_row *a, const rate_row *b) {
  return a->test == b->test && a->well == b->well;
}

static psc_status check_repeats(const psc_survey_reader *reader, const rate_row *rows,
                                size_t count) {
  psc_scope *scope = reader->job->scope;
  for (size_t p = 1; p < count; p++) {
    if (!same_well(&rows[p - 1], &rows[p])) continue;
    if (reader->problem->steady)
      return PSC_FAIL(
          scope, "%s:%zu: the well already has a rate, on line %zu; a steady test takes only one",
          reader->survey->pumping, rows[p].line, rows[p - 1].line);
    if (rows[p].start == rows[p - 1].start)
      return PSC_FAIL(scope,
                      "%s:%zu: the well already has a rate from this start, on line %zu; keep one",
                      reader->survey->pumping, rows[p].line, rows[p - 1].line);
  }
  return PSC_OK;
}

/* A meter's log repeats the rate on every row. Returns how many rows change anything. */
static size_t drop_repeats(rate_row *rows, size_t count) {
  size_t kept = 0;
  for (size_t p = 0; p < count; p++)
    if (kept == 0 || !same_well(&rows[kept - 1], &rows[p]) || rows[p].rate != rows[kept - 1].rate ||
        rows[p].volume != 0)
      rows[kept++] = rows[p];
  return kept;
}

/* On a clock, a test's time counts from its first rate or slug. The rows before that are at rest,
 * and the last of each well stays. */
static size_t count_from_onsets(const psc_survey_reader *reader, rate_row *rows, size_t count) {
  for (size_t first = 0, end = 0; first < count; first = end) {
    double onset = INFINITY, earliest = INFINITY;
    for (; end < count && rows[end].test == rows[first].test; end++) {
      earliest = fmin(earliest, rows[end].start);
      if (fabs(rows[end].rate) > 0 || rows[end].volume != 0) onset = fmin(onset, rows[end].start);
    }
    reader->times[rows[first].test].origin = isfinite(onset) ? onset : earliest;
  }

  size_t kept = 0;
  for (size_t p = 0; p < count; p++) {
    rows[p].start = fmax(rows[p].start - reader->times[rows[p].test].origin, 0);
    if (kept > 0 && same_well(&rows[kept - 1], &rows[p]) && rows[p].start == 0) kept--;
    rows[kept++] = rows[p];
  }
  return kept;
}

static psc_status store_rates(const psc_survey_reader *reader, const rate_row *rows, size_t count) {
  psc_scope *scope = reader->job->scope;
  psc_pumping *pumping = &reader->problem->pumping;
  pumping->count = count;
  PSC_NEW(scope, pumping->test, count);
  PSC_NEW(scope, pumping->well, count);
  PSC_NEW(scope, pumping->start, count);
  PSC_NEW(scope, pumping->rate, count);
  double *volume;
  PSC_NEW(scope, volume, count);

  for (size_t p = 0; p < count; p++) {
    const bool follows = p > 0 && same_well(&rows[p - 1], &rows[p]);
    PSC_TRY(psc_survey_check_time(reader, reader->survey->pumping, rows[p].line, rows[p].start));
    pumping->test[p] = rows[p].test;
    pumping->well[p] = rows[p].well;
    pumping->start[p] = rows[p].start;
    const double before = follows ? pumping->rate[p - 1] : 0;
    pumping->rate[p] = isnan(rows[p].rate) ? before : rows[p].rate;
    volume[p] = rows[p].volume;
    if (volume[p] != 0) pumping->volume = volume;
  }
  return PSC_OK;
}

static double given(const psc_table *table, size_t column, size_t row) {
  return table->columns[column].found ? table->columns[column].numbers[row] : NAN;
}

/* A flowmeter's log has its running total beside the rates, and that is no slug. */
static bool volumes_are_totals(const psc_survey_reader *reader, const psc_table *table) {
  bool beside_a_rate = false, every_rate_given = true;
  for (size_t p = 0; p < table->rows; p++) {
    beside_a_rate |= fabs(given(table, RATE, p)) > 0 && fabs(given(table, VOLUME, p)) > 0;
    every_rate_given &= !isnan(given(table, RATE, p));
  }
  return beside_a_rate || (every_rate_given && !reader->survey->finite_wells);
}

/* No slug holds a cubic metre, and is followed by ever larger ones. */
static bool volumes_add_up(const psc_table *table) {
  enum { FEWEST_ROWS = 3 };
  const double largest_slug = 1;
  bool rising = table->rows >= FEWEST_ROWS;
  for (size_t p = 1; p < table->rows; p++)
    rising &= given(table, VOLUME, p) >= given(table, VOLUME, p - 1);
  const double last = given(table, VOLUME, table->rows - 1);
  return rising && last > largest_slug && last > given(table, VOLUME, 0);
}

static psc_status take_slug(const psc_survey_reader *reader, const psc_table *table, size_t p,
                            rate_row *row) {
  psc_scope *scope = reader->job->scope;
  const psc_problem *problem = reader->problem;
  const char *path = reader->survey->pumping;
  const double slug = given(table, SLUG, p), volume = given(table, VOLUME, p);
  if (isnan(slug) && isnan(volume) && isnan(row->rate))
    return PSC_FAIL(scope, "%s:%zu: rate is missing; fill it in or remove the row", path,
                    row->line);
  if (!(fabs(slug) > 0 || fabs(volume) > 0)) return PSC_OK;
  if (problem->steady)
    return PSC_FAIL(scope, "%s:%zu: a slug has no steady state; drop --steady", path, row->line);
  if (fabs(volume) > 0) {
    row->volume = volume;
    return PSC_OK;
  }

  const double casing = problem->bores.casing_radius ? problem->bores.casing_radius[row->well] : 0;
  if (casing == 0)
    return PSC_FAIL(scope, "%s:%zu: a slug needs the casing radius of well '%s'; give it in %s%s",
                    path, row->line, problem->well_names[row->well], reader->survey->wells,
                    reader->survey->finite_wells ? ""
                                                 : ", and --finite-wells (FINITE_WELLS = yes)");
  row->volume = M_PI * casing * casing * slug;
  return PSC_OK;
}

static psc_status take_rows(psc_survey_reader *reader, const psc_table *table) {
  const char *path = reader->survey->pumping;
  const psc_table_column *columns = table->columns;
  rate_row *rows;
  PSC_NEW(reader->job->scope, rows, table->rows);
  PSC_NEW(reader->job->scope, reader->times, table->rows);
  PSC_TRY(psc_names_new(reader->job->scope, table->rows, &reader->tests));

  for (size_t p = 0; p < table->rows; p++) {
    const char *test = columns[TEST].found ? columns[TEST].texts[p] : "1";
    rows[p] = (rate_row){.test = psc_names_add(&reader->tests, test),
                         .line = table->lines[p],
                         .start = columns[START].found ? columns[START].numbers[p] : 0,
                         .rate = given(table, RATE, p)};
    PSC_TRY(
        psc_survey_find_well(reader, path, rows[p].line, columns[WELL].texts[p], &rows[p].well));
    if (reader->times[rows[p].test].line == 0) reader->times[rows[p].test].line = rows[p].line;

    /* A clock without dates passes midnight. */
    const bool follows = reader->scale == PSC_CLOCK && p > 0 && rows[p - 1].test == rows[p].test;
    while (follows && rows[p].start < rows[p - 1].start - PSC_DAY / 2.0) rows[p].start += PSC_DAY;
    PSC_TRY(take_slug(reader, table, p, &rows[p]));
  }
  reader->problem->test_names = reader->tests.names;
  reader->problem->test_count = reader->tests.count;

  size_t count = table->rows;
  qsort(rows, count, sizeof *rows, in_order);
  PSC_TRY(check_repeats(reader, rows, count));
  if (reader->scale != PSC_ELAPSED) count = count_from_onsets(reader, rows, count);
  if (reader->scale != PSC_ELAPSED || reader->survey->per_decade > 0)
    count = drop_repeats(rows, count);
  PSC_TRY(store_rates(reader, rows, count));
  return psc_schedule_tests(reader);
}

/* The table has no rates. Where it gives a level in their place, the message says what to do. */
static psc_status explain_held_level(const psc_survey_reader *reader, const psc_table *failed) {
  psc_table_column columns[] = {
      {.names = "start|start time", .quantity = PSC_TIME},
      {.names = "drawdown|constant drawdown|head|constant head|level|water level|pressure",
       .quantity = PSC_HEAD_OF_WATER}};
  size_t held = 0;
  if (failed->source.text)
    PSC_TRY(psc_header_rate(&failed->source,
                            &(psc_table){.columns = columns, .column_count = PSC_COUNT(columns)},
                            &held));
  if (held == 0 || failed->columns[RATE].found) return PSC_FAILED;
  return PSC_FAIL(reader->job->scope,
                  "%s: has a level but no column 'rate'. A test at constant drawdown, as of a "
                  "flowing well, is not modelled as such: list each measured flow here as a rate "
                  "that starts midway from the one before, and give the held drawdown as the "
                  "well's readings at the times of measuring",
                  reader->survey->pumping);
}

psc_status psc_pumping_read(psc_survey_reader *reader) {
  const char *path = reader->survey->pumping;
  psc_scope *scope = reader->job->scope;
  const bool steady = reader->problem->steady;
  psc_table_column columns[COLUMNS] = {
      [WELL] = {.names = "well|well name|well id", .quantity = PSC_NAME},
      [TEST] = {.names = "test|test name|test id", .quantity = PSC_NAME, .optional = true},
      [START] = {.names = "start|start time", .quantity = PSC_TIME, .optional = true},
      [RATE] = {.names = "rate|pumping rate|discharge|q|flow rate",
                .quantity = PSC_RATE,
                .optional = true,
                .gaps = true},
      [SLUG] = {.names = "slug|initial displacement|initial drawdown|h0",
                .quantity = PSC_LENGTH,
                .optional = true,
                .gaps = true},
      [VOLUME] = {.names = "volume|slug volume",
                  .quantity = PSC_VOLUME,
                  .optional = true,
                  .gaps = true,
                  .lenient = !reader->survey->finite_wells},
      [END] = {.names = "end|stop|end time|stop time|duration",
               .quantity = PSC_NAME,
               .optional = true,
               .gaps = true}};
  columns[RATE].needs = columns[SLUG].needs = columns[VOLUME].needs = 1;
  columns[DATE] = psc_date_column(0);
  columns[START].date = steady ? NULL : &columns[DATE];
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  if (psc_survey_open(reader, path, &table) != PSC_OK) return explain_held_level(reader, &table);
  if (!columns[START].found && !steady) {
    columns[START].names = "start|time|elapsed time|from";
    const psc_source_text source = table.source;
    PSC_TRY(psc_header_find(&source, &table));
  }
  PSC_TRY(psc_survey_fill(reader, &table));
  reader->scale = columns[START].scale;
  if (table.rows > MOST_RATES)
    return PSC_FAIL(scope, "%s: %zu rates; the limit is %d", path, table.rows, MOST_RATES);

  if (columns[VOLUME].found && volumes_are_totals(reader, &table)) {
    psc_note(scope, "%s: taking the volumes for a meter's totals, not for slugs", path);
    columns[VOLUME].found = false;
  }
  if (!columns[RATE].found && volumes_add_up(&table))
    return PSC_FAIL(scope,
                    "%s:%zu: the volumes look like a meter's totals, but would be taken for slugs; "
                    "give a column 'rate': each row's step to the next total, over its time",
                    path, table.header_line);
  const bool slugs = columns[SLUG].found || columns[VOLUME].found;
  if (!columns[RATE].found && !slugs) return psc_table_lacks(&table, RATE);
  if (!columns[START].found && !steady && columns[RATE].found)
    return psc_table_lacks(&table, START);
  if (columns[END].found && !steady)
    return PSC_FAIL(scope,
                    "%s: has a column for the end of pumping; remove it, and give each end a row "
                    "with the rate 0",
                    path);
  PSC_TRY(take_rows(reader, &table));
  /* A forecast's wells are not read from the survey's table, and keep their study's stack. */
  return reader->well_lines ? psc_stack_read(reader) : PSC_OK;
}
