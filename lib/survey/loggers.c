/* The table of loggers, and their files, read one well at a time. */
#include "records.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <uninorm.h>
#include <unistd.h>

enum { WELL, FILE_NAME, TEST, START, ZONE, CHANNEL, VENTED, DATE, COLUMNS };

static void name_columns(psc_table_column columns[COLUMNS]) {
  const psc_table_column all[COLUMNS] = {
      [WELL] = {.names = "well|well name|well id|name", .quantity = PSC_NAME},
      [FILE_NAME] = {.names = "file|file name|filename|path|logger file", .quantity = PSC_NAME},
      [TEST] = {.names = "test|test name|test id", .quantity = PSC_NAME},
      [START] = {.names = "start|start time", .quantity = PSC_TIME, .date = &columns[DATE]},
      [ZONE] = {.names = "zone|time zone|timezone", .quantity = PSC_NAME},
      [CHANNEL] = {.names = "column|channel", .quantity = PSC_NAME},
      [VENTED] = {.names = "vented|compensated", .quantity = PSC_SWITCH},
      [DATE] = psc_date_column(0)};
  memcpy(columns, all, sizeof all);
  for (size_t c = TEST; c < COLUMNS; c++) columns[c].optional = columns[c].gaps = true;
}

static const char *text_in(const psc_table *table, size_t column, size_t row) {
  return table->columns[column].found && *table->columns[column].texts[row]
             ? table->columns[column].texts[row]
             : NULL;
}

static double number_in(const psc_table *table, size_t column, size_t row) {
  return table->columns[column].found ? table->columns[column].numbers[row] : NAN;
}

/* NULL if there is no file of that spelling either. */
static const char *respelt(psc_scope *scope, const char *path, uninorm_t form) {
  size_t length = 0;
  uint8_t *letters = u8_normalize(form, (const uint8_t *)path, strlen(path), NULL, &length);
  const char *other = letters ? psc_format(scope, "%.*s", (int)length, (char *)letters) : NULL;
  free(letters);
  return other && access(other, F_OK) == 0 ? other : NULL;
}

/* Paths count from the table's folder. They may have been written on Windows, or on a Mac, which
 * spells accents apart from their letters. */
static const char *path_in(psc_scope *scope, const char *table, const char *name) {
  const char *slash = strrchr(table, '/');
  char *path = psc_format(scope, "%.*s%s", slash && *name != '/' ? (int)(slash + 1 - table) : 0,
                          table, name);
  if (!path || access(path, F_OK) == 0) return path;
  for (char *c = path; *c; c++)
    if (*c == '\\') *c = '/';
  const char *other = respelt(scope, path, UNINORM_NFC);
  if (!other) other = respelt(scope, path, UNINORM_NFD);
  return other ? other : path;
}

psc_status psc_logger_files(psc_job *job, const char *path, const char *sheet, psc_list *paths) {
  psc_table_column columns[COLUMNS];
  name_columns(columns);
  psc_table table = {.columns = columns, .column_count = TEST, .sheet = sheet};
  PSC_TRY(psc_table_read(job, path, &table));

  for (size_t row = 0; row < table.rows; row++) {
    const char *file = path_in(job->scope, path, columns[FILE_NAME].texts[row]);
    PSC_NEED(file);
    PSC_TRY(psc_list_add(job->scope, paths, (const void *)&file, 1, sizeof file));
  }
  return PSC_OK;
}

static psc_status make_request(psc_survey_reader *reader, psc_scope *scope, const psc_table *table,
                               size_t row, psc_log_request *request) {
  *request = (psc_log_request){.calendar = &reader->calendar,
                               .column = text_in(table, CHANNEL, row),
                               .well = text_in(table, WELL, row)};
  if (!isnan(number_in(table, VENTED, row)))
    request->air = number_in(table, VENTED, row) != 0 ? PSC_WITHOUT_AIR : PSC_WITH_AIR;
  const char *name = text_in(table, ZONE, row);
  if (!name) return PSC_OK;

  psc_zone *zone;
  PSC_NEW(scope, zone, 1);
  PSC_TRY_AT(scope, reader->source, psc_clock_zone_load(scope, name, zone));
  request->zone = zone;
  if (psc_zone_with_summer(name))
    psc_note(
        scope,
        "%s:%zu: this clock is taken to stay on %s all year; if it follows summer time, write %s",
        reader->source, table->lines[row], name, psc_zone_with_summer(name));
  return PSC_OK;
}

/* The barometer may have a row too, which can give it a zone. */
static psc_status read_barometer(psc_converter *converter, const psc_table *table, bool *done) {
  psc_survey_reader *reader = converter->reader;
  const char *path = reader->survey->barometer;
  psc_log_request request = {0};
  for (size_t row = 0; row < table->rows; row++) {
    const char *name = table->columns[WELL].texts[row];
    if (strcasecmp(name, "barometer") != 0 ||
        psc_names_find(&reader->wells, name) < reader->wells.count)
      continue;
    done[row] = true;
    PSC_NEED(path =
                 path_in(reader->job->scope, reader->source, table->columns[FILE_NAME].texts[row]));
    PSC_TRY(make_request(reader, reader->job->scope, table, row, &request));
    break;
  }
  return path ? psc_barometer_read(converter, path, request) : PSC_OK;
}

static psc_status read_file(psc_converter *converter, psc_scope *scope, const psc_table *table,
                            size_t row, psc_record *record) {
  psc_survey_reader *reader = converter->reader;
  const char *path =
      path_in(reader->job->scope, reader->source, table->columns[FILE_NAME].texts[row]);
  psc_log_request request;
  PSC_NEED(path);
  PSC_TRY(make_request(reader, scope, table, row, &request));
  request.level_unit = &reader->problem->table_units.level;
  request.time_unit = &reader->problem->table_units.time;
  PSC_TRY(psc_record_read_log(reader->job, scope, path, &request, record));
  if (record->kind == PSC_AIR_PRESSURE && !request.column)
    return PSC_FAIL(scope,
                    "%s:%zu: %s has only a barometer's channel, '%s'; give it as --barometer "
                    "(BAROMETER in a study)",
                    reader->source, table->lines[row], path, record->channel);

  PSC_TRY(psc_survey_find_well(reader, reader->source, table->lines[row],
                               table->columns[WELL].texts[row], &record->well));
  if (text_in(table, TEST, row))
    PSC_TRY(
        psc_survey_find_test(reader, table->lines[row], text_in(table, TEST, row), &record->test));
  if (record->scale == PSC_ELAPSED && !isnan(number_in(table, START, row))) {
    for (size_t k = 0; k < record->count; k++)
      record->samples[k].time += number_in(table, START, row);
    record->scale = table->columns[START].scale;
  }

  PSC_TRY(psc_record_set_clock(reader, record));
  PSC_TRY(psc_record_trace(reader, record, reader->problem->well_names[record->well]));
  return psc_record_take_out_air(converter, record);
}

/* Downloads may overlap, and then repeat their readings. */
static psc_status join(const psc_survey_reader *reader, psc_record *whole, const psc_record *part) {
  const char *first = whole->samples->path, *second = part->samples->path;
  if (part->kind != whole->kind)
    return PSC_FAIL(whole->scope,
                    "%s: has '%s', but %s of the same well has '%s'; export both alike", second,
                    part->channel, first, whole->channel);
  const bool overlap = part->samples->time < whole->samples[whole->count - 1].time &&
                       whole->samples->time < part->samples[part->count - 1].time;
  if (overlap && part->scale == PSC_ELAPSED)
    return PSC_FAIL(whole->scope,
                    "%s: %s and %s are of one well and cover the same times; if one counts from "
                    "the pump's stop, give that time in a column 'start'",
                    reader->source, first, second);

  psc_sample *both;
  PSC_NEW(whole->scope, both, whole->count + part->count);
  memcpy(both, whole->samples, whole->count * sizeof *both);
  memcpy(both + whole->count, part->samples, part->count * sizeof *both);
  whole->samples = both;
  whole->count += part->count;
  psc_record_sort(whole);

  size_t kept = 1;
  for (size_t k = 1; k < whole->count; k++)
    if (both[k].time != both[kept - 1].time || both[k].path == both[kept - 1].path)
      both[kept++] = both[k];
  whole->count = kept;
  return PSC_OK;
}

static bool name_the_same(const psc_names *names, const psc_table_column *column, size_t a,
                          size_t b) {
  return !column->found ||
         psc_names_find(names, column->texts[a]) == psc_names_find(names, column->texts[b]);
}

/* Takes the file of row `first`, and the later ones of the same well and test. */
static psc_status read_well(psc_converter *converter, const psc_table *table, size_t first,
                            bool *done) {
  psc_scope *scope = psc_scope_child(converter->reader->job->scope);
  psc_record whole, part;
  PSC_NEED(scope);
  PSC_TRY(read_file(converter, scope, table, first, &whole));
  for (size_t row = first + 1; row < table->rows; row++) {
    if (done[row] || !name_the_same(&converter->reader->wells, &table->columns[WELL], first, row) ||
        !name_the_same(&converter->reader->tests, &table->columns[TEST], first, row))
      continue;
    done[row] = true;
    PSC_TRY(read_file(converter, scope, table, row, &part));
    PSC_TRY(join(converter->reader, &whole, &part));
  }

  const size_t rows = converter->rows.count;
  PSC_TRY(psc_record_convert(converter, &whole));
  psc_converter_orient(converter, rows);
  psc_scope_free(scope);
  return PSC_OK;
}

psc_status psc_loggers_read(psc_converter *converter) {
  enum { MOST_FILES = 10000 };
  psc_survey_reader *reader = converter->reader;
  psc_scope *scope = reader->job->scope;
  if (reader->problem->steady)
    return PSC_FAIL(scope, "%s: loggers' records change in time, so they cannot be steady",
                    reader->source);
  psc_table_column columns[COLUMNS];
  name_columns(columns);
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  PSC_TRY(psc_survey_table(reader, reader->source, &table));
  if (table.rows > MOST_FILES)
    return PSC_FAIL(scope, "%s: %zu files; the limit is %d", reader->source, table.rows,
                    MOST_FILES);

  bool *done;
  PSC_NEW(scope, done, table.rows);
  PSC_TRY(read_barometer(converter, &table, done));
  for (size_t row = 0; row < table.rows; row++)
    if (!done[row]) PSC_TRY(read_well(converter, &table, row, done));
  return PSC_OK;
}
