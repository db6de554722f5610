/* The tables of wells and of pumping rates. */
#include "survey.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WELLS = 10000, MOST_RATES = 100000 };

size_t psc_name_index(const char *const *names, size_t count, const char *name) {
  size_t index = 0;
  while (index < count && strcmp(names[index], name) != 0) index++;
  return index;
}

psc_status psc_survey_find_well(const psc_survey_reader *reader, const char *path, size_t line,
                                const char *name, size_t *well) {
  *well = psc_name_index(reader->problem->well_names, reader->problem->point_count, name);
  if (*well < reader->problem->point_count) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: unknown well '%s'; spell it as in %s, or add it there", path, line, name,
                  reader->survey->wells);
}

psc_status psc_wells_read(psc_survey_reader *reader) {
  const char *path = reader->survey->wells;
  psc_table_column columns[] = {{.names = "well|well name|well id|name", .quantity = PSC_NAME},
                                {.names = "x|easting", .quantity = PSC_LENGTH},
                                {.names = "y|northing", .quantity = PSC_LENGTH}};
  psc_table table = {.columns = columns, .column_count = PSC_COUNT(columns)};
  PSC_TRY(psc_survey_table(reader, path, &table));
  if (table.rows > MOST_WELLS)
    return PSC_FAIL(reader->job->scope, "%s: %zu wells; the limit is %d", path, table.rows,
                    MOST_WELLS);
  psc_problem *problem = reader->problem;
  problem->point_count = table.rows;
  problem->well_names = columns[0].texts;
  problem->x = columns[1].numbers;
  problem->y = columns[2].numbers;
  for (size_t w = 0; w < table.rows; w++) {
    const size_t first = psc_name_index(problem->well_names, w, problem->well_names[w]);
    if (first < w)
      return PSC_FAIL(reader->job->scope,
                      "%s:%zu: well '%s' is repeated from line %zu; keep one row for it", path,
                      table.lines[w], problem->well_names[w], table.lines[first]);
    PSC_TRY(psc_survey_check_point(reader, path, table.lines[w], problem->x[w], problem->y[w]));
  }
  return PSC_OK;
}

typedef struct {
  size_t test, well, line;
  double start, rate;
} rate_row;

static int in_order(const void *left, const void *right) {
  const rate_row *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  if (a->start != b->start) return a->start < b->start ? -1 : 1;
  return a->line < b->line ? -1 : 1;
}

static psc_status store_rates(const psc_survey_reader *reader, rate_row *rows, size_t count) {
  psc_scope *scope = reader->job->scope;
  psc_pumping *pumping = &reader->problem->pumping;
  qsort(rows, count, sizeof *rows, in_order);
  pumping->count = count;
  PSC_NEW(scope, pumping->test, count);
  PSC_NEW(scope, pumping->well, count);
  PSC_NEW(scope, pumping->start, count);
  PSC_NEW(scope, pumping->rate, count);
  for (size_t p = 0; p < count; p++) {
    const bool follows =
        p > 0 && rows[p].test == rows[p - 1].test && rows[p].well == rows[p - 1].well;
    if (follows && reader->problem->steady)
      return PSC_FAIL(
          scope, "%s:%zu: the well already has a rate, on line %zu; a steady test takes only one",
          reader->survey->pumping, rows[p].line, rows[p - 1].line);
    if (follows && rows[p].start == rows[p - 1].start)
      return PSC_FAIL(scope,
                      "%s:%zu: the well already has a rate from this start, on line %zu; keep one",
                      reader->survey->pumping, rows[p].line, rows[p - 1].line);
    pumping->test[p] = rows[p].test;
    pumping->well[p] = rows[p].well;
    pumping->start[p] = rows[p].start;
    pumping->rate[p] = rows[p].rate;
  }
  return PSC_OK;
}

psc_status psc_pumping_read(psc_survey_reader *reader) {
  const char *path = reader->survey->pumping;
  psc_scope *scope = reader->job->scope;
  psc_problem *problem = reader->problem;
  enum { WELL, TEST, START, RATE, END };
  psc_table_column columns[] = {
      {.names = "well|well name|well id", .quantity = PSC_NAME},
      {.names = "test|test name|test id", .quantity = PSC_NAME, .optional = true},
      {.names = "start|start time", .quantity = PSC_TIME, .optional = problem->steady},
      {.names = "rate|pumping rate|discharge|q", .quantity = PSC_RATE},
      {.names = "end|stop|end time|stop time|duration",
       .quantity = PSC_NAME,
       .optional = true,
       .gaps = true}};
  psc_table table = {.columns = columns, .column_count = PSC_COUNT(columns)};
  PSC_TRY(psc_survey_table(reader, path, &table));
  if (columns[END].found && !problem->steady)
    return PSC_FAIL(scope,
                    "%s: has a column for the end of pumping; remove it, and give each end a row "
                    "with the rate 0",
                    path);
  if (table.rows > MOST_RATES)
    return PSC_FAIL(scope, "%s: %zu rates; the limit is %d", path, table.rows, MOST_RATES);
  rate_row *rows;
  PSC_NEW(scope, rows, table.rows);
  PSC_NEW(scope, problem->test_names, table.rows);
  for (size_t p = 0; p < table.rows; p++) {
    const char *test = columns[TEST].found ? columns[TEST].texts[p] : "1";
    rows[p] = (rate_row){.test = psc_name_index(problem->test_names, problem->test_count, test),
                         .line = table.lines[p],
                         .start = columns[START].found ? columns[START].numbers[p] : 0,
                         .rate = columns[RATE].numbers[p]};
    if (rows[p].test == problem->test_count) problem->test_names[problem->test_count++] = test;
    PSC_TRY(
        psc_survey_find_well(reader, path, rows[p].line, columns[WELL].texts[p], &rows[p].well));
    PSC_TRY(psc_survey_check_time(reader, path, rows[p].line, rows[p].start));
  }
  return store_rates(reader, rows, table.rows);
}
