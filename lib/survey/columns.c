/* Tells the shape of a table of observations, and which of its columns hold values. */
#include "observations.h"

#include <permscope/tables/places.h>

#include <string.h>

enum { NEEDS_TIME = 1, NEEDS_VALUE = 2, HEADING_SIZE = 200 };

static bool is_level_heading(const void *unused, const char *heading) {
  (void)unused;
  return psc_level_heading_read(heading).kind > PSC_AIR_PRESSURE;
}

/* The well that a heading such as "OA (m)" or "Level OA" names, or the count of wells. `rest` gets
 * the heading's other words. */
static size_t well_in(const psc_names *wells, const char *heading, char rest[HEADING_SIZE]) {
  static const char BREAKS[] = " _([,:";
  const size_t size = strnlen(heading, HEADING_SIZE - 1);
  for (size_t length = size; length > 0; length--)
    for (size_t start = 0; start + length <= size; start++) {
      if ((start > 0 && !strchr(BREAKS, heading[start - 1])) ||
          !strchr(BREAKS, heading[start + length]))
        continue;
      snprintf(rest, HEADING_SIZE, "%.*s", (int)length, heading + start);
      const size_t well = psc_names_find(wells, rest);
      if (well == wells->count) continue;
      snprintf(rest, HEADING_SIZE, "%.*s%s", (int)start, heading, heading + start + length);
      return well;
    }
  return wells->count;
}

static bool is_well_heading(const void *wells, const char *heading) {
  char rest[HEADING_SIZE];
  return well_in(wells, heading, rest) < ((const psc_names *)wells)->count;
}

static void name_columns(const psc_survey_reader *reader, psc_table_column *columns) {
  const bool steady = reader->problem->steady;
  columns[PSC_OBS_FIRST] = psc_x_column();
  columns[PSC_OBS_SECOND] = psc_y_column();
  columns[PSC_OBS_TIME] = (psc_table_column){.names = "time|elapsed time|elapsed|t",
                                             .quantity = PSC_TIME,
                                             .optional = steady,
                                             .gaps = true};
  columns[PSC_OBS_VALUE] = (psc_table_column){.names = "head|heads|pressure|water level",
                                              .quantity = PSC_LENGTH,
                                              .optional = true,
                                              .gaps = true};
  columns[PSC_OBS_SIGMA] =
      (psc_table_column){.names = "sigma", .quantity = PSC_LENGTH, .optional = true, .gaps = true};
  columns[PSC_OBS_USE] =
      (psc_table_column){.names = "use", .quantity = PSC_SWITCH, .optional = true, .gaps = true};
  if (!reader->survey->wells) return;

  columns[PSC_OBS_FIRST] =
      (psc_table_column){.names = "well|well name|well id", .quantity = PSC_NAME};
  columns[PSC_OBS_SECOND] = (psc_table_column){.names = "test|test name|test id",
                                               .quantity = PSC_NAME,
                                               .optional = reader->problem->test_count == 1 ||
                                                           reader->scale != PSC_ELAPSED};
  columns[PSC_OBS_VALUE].names = "drawdown";
  columns[PSC_OBS_VALUE].quantity = columns[PSC_OBS_SIGMA].quantity = PSC_HEAD_OF_WATER;
  columns[PSC_OBS_DATE] = psc_date_column(steady ? 0 : NEEDS_TIME);
  columns[PSC_OBS_LEVEL] = (psc_table_column){
      .names = "drawdown", .quantity = PSC_UNREAD, .optional = true, .accepts = is_level_heading};
  columns[PSC_OBS_RATIO] = (psc_table_column){.names = "H/H0",
                                              .quantity = PSC_PLAIN,
                                              .optional = true,
                                              .gaps = true,
                                              .accepts = psc_is_normalised_heading};
  if (steady) return;
  columns[PSC_OBS_TIME].optional = true;
  columns[PSC_OBS_TIME].needs = NEEDS_TIME;
  columns[PSC_OBS_TIME].date = &columns[PSC_OBS_DATE];
  columns[PSC_OBS_TIME].prefers_clock = reader->scale != PSC_ELAPSED;
}

static void need_values(psc_table_column *columns, unsigned needs) {
  columns[PSC_OBS_VALUE].needs = columns[PSC_OBS_LEVEL].needs = columns[PSC_OBS_RATIO].needs =
      needs;
}

/* A plain table of one well's levels needs no such detour. */
static psc_status refuse_logger(const psc_sheets *sheets, bool one_well) {
  size_t line;
  PSC_TRY(psc_log_recognise(sheets->texts, &line));
  if (line == 0 || (one_well && line == 1 && *sheets->texts->text != '<')) return PSC_OK;
  return PSC_FAIL(sheets->texts->scope,
                  "%s:%zu: a logger's file, whose clock times and levels must become elapsed time "
                  "and drawdown; list it in a "
                  "table 'well,file', give that as --loggers (LOGGERS in a study), and give the "
                  "pump's start as a date and time",
                  sheets->texts->path, line);
}

/* A row a reading comes first, and a sheet with values before one with times alone. */
static psc_status find_shape(const psc_survey_reader *reader, const psc_sheets *sheets,
                             psc_observations *observations) {
  psc_table *table = &observations->table;
  psc_table_column *columns = table->columns;
  bool held;
  need_values(columns, NEEDS_VALUE);
  PSC_TRY(psc_sheets_hold(sheets, table, &held));
  if (held) return PSC_OK;
  need_values(columns, 0);
  if (sheets->count == 1) PSC_TRY(psc_sheets_hold(sheets, table, &held));
  if (held) return PSC_OK;

  const psc_table_column by_row = columns[PSC_OBS_FIRST], values = columns[PSC_OBS_VALUE];
  columns[PSC_OBS_FIRST] = (psc_table_column){.names = "well",
                                              .quantity = PSC_UNREAD,
                                              .accepts = is_well_heading,
                                              .context = &reader->wells};
  columns[PSC_OBS_VALUE].lenient = true;
  if (!reader->problem->steady) PSC_TRY(psc_sheets_hold(sheets, table, &observations->wide));
  if (observations->wide) return PSC_OK;
  columns[PSC_OBS_FIRST] = by_row;
  columns[PSC_OBS_VALUE] = values;
  const bool one_well = reader->wells.count == 1;
  columns[PSC_OBS_FIRST].optional = one_well;
  if (one_well) need_values(columns, NEEDS_VALUE);
  return refuse_logger(sheets, one_well);
}

/* Whether a column that is not read may tell other wells apart, by a distance or by a name. */
static bool may_tell_wells(const psc_table *table, size_t position, const psc_names *wells) {
  static const psc_table_column DISTANCE = {.names = "distance|r|radial distance",
                                            .quantity = PSC_LENGTH};
  if (psc_heading_factor(&DISTANCE, table->headings[position], &(bool){false}) > 0) return true;
  bool foreign = false;
  for (psc_records row = table->body; psc_record_read(&row, table->delimiter);) {
    if (row.count == 0) continue;
    const char *cell = position < row.count ? row.cells[position] : "";
    if (psc_is_missing(cell) || strchr("0123456789+-.", *cell)) return false;
    foreign |= psc_names_find(wells, cell) == wells->count;
  }
  return foreign;
}

/* With one well in the study, a table need not name it. */
static psc_status name_only_well(const psc_survey_reader *reader, psc_table *table) {
  psc_table_column *names = &table->columns[PSC_OBS_FIRST];
  for (size_t c = 0; c < table->width; c++)
    if (!psc_table_reads(table, c) && may_tell_wells(table, c, &reader->wells))
      return PSC_FAIL(table->source.scope,
                      "%s:%zu: the header has no column 'well', and '%s' may tell several apart; "
                      "add or rename one",
                      table->source.path, table->header_line, table->headings[c]);
  PSC_NEW(table->source.scope, names->texts, table->rows);
  for (size_t row = 0; row < table->rows; row++) names->texts[row] = reader->wells.names[0];
  return PSC_OK;
}

static psc_status read_heading(const psc_table *table, const char *words, size_t position,
                               psc_level_heading *about) {
  const char *unit = table->units[position];
  const bool blank = psc_is_missing(unit) || unit[strspn(unit, "-=_:()[]")] == '\0';
  const char *whole = psc_format(table->source.scope, "%s %s", words, blank ? "" : unit);
  PSC_NEED(whole);
  *about = psc_level_heading_read(whole);
  return PSC_OK;
}

static psc_status add_values(psc_observations *observations, size_t position,
                             psc_value_column values) {
  psc_table *table = &observations->table;
  const bool of_pressure = values.about.kind == PSC_PRESSURE;
  if (values.about.odd_unit || (of_pressure && values.about.factor == 0))
    return PSC_FAIL(table->source.scope, "%s:%zu: the column '%s' has no known unit; use %s",
                    table->source.path, table->header_line, table->headings[position],
                    psc_unit_examples(PSC_HEAD_OF_WATER));

  values.column = table->column_count++;
  table->columns[values.column] =
      (psc_table_column){.names = table->headings[position],
                         .quantity = PSC_HEAD_OF_WATER,
                         .gaps = true,
                         .found = true,
                         .has_unit = values.about.factor > 0,
                         .position = position,
                         .factor = values.about.factor > 0 ? values.about.factor : 1};
  observations->values[observations->value_count++] = values;
  return PSC_OK;
}

static psc_status place_wells(const psc_survey_reader *reader, psc_observations *observations) {
  psc_table *table = &observations->table;
  table->columns[PSC_OBS_FIRST].found = table->columns[PSC_OBS_VALUE].found =
      table->columns[PSC_OBS_LEVEL].found = table->columns[PSC_OBS_RATIO].found = false;
  for (size_t c = 0; c < table->width; c++) {
    char words[HEADING_SIZE];
    psc_value_column values = {.well = well_in(&reader->wells, table->headings[c], words)};
    const bool named = values.well < reader->wells.count;
    if (psc_table_reads(table, c)) continue;
    PSC_TRY(read_heading(table, named ? words : table->headings[c], c, &values.about));

    const bool bare = values.about.kind == PSC_NO_LEVEL && !values.about.odd_words;
    if (named && (bare || values.about.kind != PSC_NO_LEVEL)) {
      if (bare) values.about.kind = PSC_UNIT_ONLY;
      for (size_t k = 0; k < observations->value_count; k++)
        if (observations->values[k].well == values.well)
          return PSC_FAIL(table->source.scope,
                          "%s:%zu: two columns could be of well '%s'; rename one",
                          table->source.path, table->header_line, reader->wells.names[values.well]);
      PSC_TRY(add_values(observations, c, values));
    } else if (values.about.factor > 0 || named ||
               (!values.about.odd_unit && strpbrk(table->headings[c], "0123456789"))) {
      psc_note(table->source.scope,
               "warning: %s:%zu: the column '%s' is ignored; if it is a well's, spell it as in %s, "
               "with its unit",
               table->source.path, table->header_line, table->headings[c], reader->survey->wells);
    }
  }
  return PSC_OK;
}

static psc_status place_level(psc_observations *observations) {
  psc_table *table = &observations->table;
  psc_value_column best = {0};
  size_t position = 0;
  table->columns[PSC_OBS_LEVEL].found = false;
  for (size_t c = 0; c < table->width; c++) {
    psc_level_heading about;
    PSC_TRY(read_heading(table, table->headings[c], c, &about));
    if (psc_table_reads(table, c) || about.kind <= best.about.kind) continue;
    best.about = about;
    position = c;
  }
  return best.about.kind > PSC_AIR_PRESSURE ? add_values(observations, position, best) : PSC_OK;
}

static void note_errors_ignored(const psc_table *table) {
  static const psc_table_column ERRORS = {
      .names =
          "sd|std|stdev|std dev|standard deviation|error|errors|uncertainty|accuracy|precision",
      .quantity = PSC_HEAD_OF_WATER};
  for (size_t c = 0; c < table->width && !table->columns[PSC_OBS_SIGMA].found; c++)
    if (psc_heading_factor(&ERRORS, table->headings[c], &(bool){false}) > 0)
      psc_note(table->source.scope,
               "warning: %s:%zu: the column '%s' is ignored; if it is the sd of each reading, name "
               "it 'sigma'",
               table->source.path, table->header_line, table->headings[c]);
}

static psc_status find_header(psc_survey_reader *reader, psc_observations *observations) {
  psc_sheets sheets;
  if (!reader->survey->wells) return psc_survey_open(reader, reader->source, &observations->table);
  PSC_TRY(psc_sheets_load(reader->job, reader->source, reader->survey->sheet, &sheets));
  PSC_TRY(find_shape(reader, &sheets, observations));
  return psc_sheets_find_header(&sheets, &observations->table);
}

psc_status psc_observations_open(psc_survey_reader *reader, psc_observations *observations) {
  psc_scope *scope = reader->job->scope;
  const size_t most_values = reader->wells.count + 1;
  *observations = (psc_observations){.table.column_count =
                                         reader->survey->wells ? PSC_OBS_COLUMNS : PSC_OBS_DATE};
  psc_table *table = &observations->table;
  PSC_NEW(scope, table->columns, PSC_OBS_COLUMNS + most_values);
  PSC_NEW(scope, observations->values, most_values);
  name_columns(reader, table->columns);
  PSC_TRY(find_header(reader, observations));

  if (observations->wide)
    PSC_TRY(place_wells(reader, observations));
  else if (table->columns[PSC_OBS_VALUE].found)
    observations->values[observations->value_count++] = (psc_value_column){
        .column = PSC_OBS_VALUE, .about = {.kind = PSC_DRAWDOWN, .air = PSC_WITHOUT_AIR}};
  else if (reader->survey->wells)
    PSC_TRY(place_level(observations));
  if (observations->wide && observations->value_count == 0)
    return psc_table_lacks(table, PSC_OBS_VALUE);

  const bool normalised = observations->value_count == 0 && table->columns[PSC_OBS_RATIO].found;
  table->columns[PSC_OBS_RATIO].found = normalised;
  PSC_TRY(psc_survey_fill(reader, table));
  if (!observations->wide && !table->columns[PSC_OBS_FIRST].found)
    PSC_TRY(name_only_well(reader, table));
  if (normalised) PSC_TRY(psc_observations_denormalise(reader, observations));
  if (reader->checking) note_errors_ignored(table);
  return reader->survey->wells ? PSC_OK
                               : psc_table_place(table, table->columns, &reader->problem->mesh.crs);
}
