/* The rows under a header. */
#include <permscope/tables.h>

#include <math.h>
#include <string.h>
#include <strings.h>

static const char CODE_FAULT[] = "looks like a code for a missing value; leave the cell empty";

typedef struct {
  const psc_source_text *source;
  psc_table *table;
  psc_records records;
  psc_marks marks;
  size_t total_line; /* of the first row that sums up others; else 0 */
} reader;

/* A name such as "#3" may start a row, so a comment is a marked line without a row's cells. */
static bool is_remark(const reader *r, const char *line) {
  if (psc_is_closing_line(line)) return true;
  if (!psc_is_comment(line)) return false;
  line += strspn(line, " \t");
  const psc_table_column *first = r->table->columns, *end = first + r->table->column_count;
  while (first < end && !(first->found && first->position == 0)) first++;
  const bool named = first < end && first->quantity == PSC_NAME && line[1] >= '0' && line[1] <= '9';
  return !(named && (r->table->delimiter == ' ' ? r->records.count == r->table->width
                                                : r->records.count > 1));
}

/* A note beside the table may reach below its last row. */
static bool is_under_headings(const reader *r) {
  for (size_t c = 0; c < r->records.count; c++)
    if (*r->records.cells[c] && (c >= r->table->width || *r->table->headings[c])) return true;
  return false;
}

/* Other columns of a sheet may hold anything, such as a second table. */
static bool is_in_columns(const reader *r) {
  for (size_t c = 0; c < r->records.count; c++)
    if (*r->records.cells[c] && psc_table_reads(r->table, c)) return true;
  return false;
}

static bool next_row(reader *r) {
  for (const char *line = r->records.next;; line = r->records.next) {
    const size_t number = r->records.next_line;
    if (!psc_record_read(&r->records, r->table->delimiter)) return false;
    psc_record_drop_notes(r->source, &r->records, r->table->delimiter, r->table->width,
                          r->table->written_width);
    if (is_remark(r, line)) {
      /* Its quotes, if any, open nothing. */
      r->records.next = line + strcspn(line, "\n");
      r->records.next_line = number;
    } else if (psc_row_sums_up(r->table, &r->records)) {
      if (r->total_line == 0) r->total_line = r->records.line;
    } else if (r->source->sheet ? is_in_columns(r) : is_under_headings(r)) {
      return true;
    }
  }
}

static const char *cell_of(const reader *r, const psc_table_column *column) {
  return column->position < r->records.count ? r->records.cells[column->position] : "";
}

static psc_status check_row(const reader *r) {
  const psc_records *row = &r->records;
  psc_scope *scope = r->source->scope;
  if (row->unclosed)
    return PSC_FAIL(scope, "%s:%zu: a quote is never closed", r->source->path, row->line);
  /* Ditto marks in two rows would make one cell of all between them. */
  for (size_t c = 0; row->next_line > row->line + 1 && c < row->count; c++) {
    size_t delimiters = 0;
    for (const char *rest = strchr(row->cells[c], '\n'); rest && *rest; rest++)
      delimiters += *rest == r->table->delimiter;
    if (r->table->delimiter != ' ' && delimiters + 1 >= psc_max(r->table->width, 2))
      return PSC_FAIL(scope, "%s:%zu: a quote runs on over the next row; close or remove it",
                      r->source->path, row->line);
  }
  if (row->count > r->table->width || (r->table->delimiter == ' ' && row->count < r->table->width))
    return PSC_FAIL(scope, "%s:%zu: %zu cells under a header of %zu; %s", r->source->path,
                    row->line, row->count, r->table->width,
                    r->table->delimiter == ' '
                        ? "quote names with spaces, and write NA for a missing value"
                        : "quote cells that hold the delimiter, and check the decimal mark");
  return PSC_OK;
}

static const char *parse_switch(const psc_marks *marks, const char *cell, double *value) {
  static const char *const words[] = {"false", "true", "no", "yes", "n", "y"};
  for (size_t w = 0; w < PSC_COUNT(words); w++) {
    *value = (double)(w % 2);
    if (strcasecmp(cell, words[w]) == 0) return NULL;
  }
  return !psc_number_parse(marks, cell, value) && (*value == 0 || *value == 1)
             ? NULL
             : "is neither 0 nor 1";
}

/* psc_put_csv_text guards a name that a spreadsheet would take for a formula. */
static const char *unguarded(const char *cell) {
  const size_t guards = strspn(cell, "'");
  return guards > 0 && cell[guards] && strchr("=+-@\t\r", cell[guards]) ? cell + 1 : cell;
}

static psc_status refuse_cell(const reader *r, const psc_table_column *column, const char *cell,
                              const char *fault) {
  return PSC_FAIL(r->source->scope, "%s:%zu: %.*s '%.60s' %s", r->source->path, r->records.line,
                  (int)strcspn(column->names, "|"), column->names, cell, fault);
}

static psc_status refuse_gap(const reader *r, const psc_table_column *column) {
  return PSC_FAIL(r->source->scope, "%s:%zu: %.*s is missing; fill it in or remove the row",
                  r->source->path, r->records.line, (int)strcspn(column->names, "|"),
                  column->names);
}

static psc_status store_name(const reader *r, psc_table_column *column, size_t row) {
  const char *cell = unguarded(cell_of(r, column));
  if (*cell == '\0' && !column->gaps) return refuse_gap(r, column);
  const bool repeats = row > 0 && strcmp(column->texts[row - 1], cell) == 0;
  column->texts[row] = repeats ? column->texts[row - 1] : psc_format(r->source->scope, "%s", cell);
  return column->texts[row] ? PSC_OK : PSC_FAILED;
}

/* Under a heading that says west or south, a cell's own hemisphere still holds. */
static const char *parse_angle(const psc_table_column *column, const char *cell, double *value) {
  const char *fault = psc_angle_parse(cell, value);
  if (fault || column->factor > 0) return fault;
  if (strpbrk(cell, "NSEW"))
    *value = -*value;
  else if (*value < 0)
    return "has a minus under a heading that says west or south; drop one of the two";
  return NULL;
}

static psc_status store_number(const reader *r, psc_table_column *column, size_t row) {
  const char *cell = cell_of(r, column), *fault = NULL;
  double value = NAN;
  if (psc_is_missing(cell)) {
    if (!column->gaps) return refuse_gap(r, column);
  } else if (column->quantity == PSC_SWITCH) {
    fault = parse_switch(&r->marks, cell, &value);
  } else if (column->quantity == PSC_ANGLE) {
    fault = parse_angle(column, cell, &value);
  } else {
    fault = psc_number_parse(&r->marks, cell, &value);
  }

  const bool may_be_coded =
      column->gaps && column->quantity != PSC_TIME && column->quantity != PSC_RATE;
  if (!fault && may_be_coded && (value == -999 || value == -9999 || value == -99999))
    fault = CODE_FAULT;
  if (fault && !column->lenient) return refuse_cell(r, column, cell, fault);
  column->numbers[row] = fault ? NAN : value * column->factor;
  return PSC_OK;
}

/* A date beside a clock time loses its own 00:00, which spreadsheets add. */
static psc_status store_stamp(const reader *r, const psc_table_column *column, psc_stamp *stamp) {
  const bool apart = column->date->found && column->date->position != column->position;
  const char *cells[] = {apart ? cell_of(r, column->date) : "", cell_of(r, column)};
  if (psc_is_missing(cells[1])) return column->gaps ? PSC_OK : refuse_gap(r, column);

  for (size_t k = 0; k < PSC_COUNT(cells); k++) {
    double number;
    if (psc_is_missing(cells[k]) || psc_stamp_parse(cells[k], stamp)) continue;
    if (psc_number_parse(&r->marks, cells[k], &number) || !psc_stamp_from_number(number, stamp))
      return refuse_cell(r, k ? column : column->date, cells[k],
                         "is no date or clock time; write it like 2024-05-14 09:30:00");
  }
  return PSC_OK;
}

static bool is_stored(const psc_table_column *column) {
  return column->found && column->quantity != PSC_UNREAD;
}

/* The first pass counts the rows and learns the decimal mark. */
static psc_status survey(reader *r) {
  psc_table *table = r->table;
  for (table->rows = 0; next_row(r); table->rows++) {
    PSC_TRY(check_row(r));
    if (table->rows == PSC_MAX_READINGS)
      return PSC_FAIL(r->source->scope, "%s:%zu: more rows than the limit of %d; thin the table",
                      r->source->path, r->records.line, PSC_MAX_READINGS);
    for (const psc_table_column *column = table->columns;
         column < table->columns + table->column_count; column++) {
      if (column->found) PSC_TRY(psc_cell_check(r->source, r->records.line, cell_of(r, column)));
      if (is_stored(column) && column->quantity != PSC_NAME && !column->lenient)
        psc_marks_notice(&r->marks, cell_of(r, column));
    }
  }
  if (r->total_line > 0)
    psc_note(r->source->scope,
             "%s:%zu: skipped this row, and any like it, as a total or an average of the others; "
             "if it is not, give it another name",
             r->source->path, r->total_line);
  psc_text_note_hidden(r->source, table->header_line);
  if (table->rows > 0) return PSC_OK;
  return PSC_FAIL(r->source->scope, "%s:%zu: there are no rows under the header", r->source->path,
                  table->header_line);
}

/* Spreadsheets count days from 1900, and computers seconds from 1970. Bare days could be seconds
 * elapsed, unless all lie within a few years and some have a fraction. */
static bool counts_from_an_epoch(reader r, const psc_table_column *column, double first) {
  enum { FEW_YEARS = 1500 };
  if (!psc_is_serial_day(first)) return column->factor == 1 && first > 1e9 && first < 4e9;
  if (column->has_unit) return column->factor == PSC_DAY;

  bool fractions = first != floor(first);
  for (double number; next_row(&r);) {
    if (psc_number_parse(&r.marks, cell_of(&r, column), &number)) continue;
    if (fabs(number - first) > FEW_YEARS) return false;
    fractions |= number != floor(number);
  }
  return fractions;
}

/* The first time in a column tells whether it is a clock's. Dates serve if there is no other, or if
 * they have the clock that is preferred. */
static bool is_clock(reader *r, psc_table_column *column) {
  if (!column->date) return false;
  bool by_date = !column->found && column->date->found;
  for (r->records = r->table->body; column->found && next_row(r);) {
    const char *cell = cell_of(r, column);
    double number;
    if (psc_is_missing(cell)) continue;
    if (psc_number_parse(&r->marks, cell, &number)) return psc_stamp_parse(cell, &(psc_stamp){0});

    psc_stamp stamp = {0};
    by_date = column->prefers_clock && column->date->found &&
              psc_stamp_parse(cell_of(r, column->date), &stamp) && stamp.seconds > 0;
    if (counts_from_an_epoch(*r, column, number)) return true;
    break;
  }

  column->found |= by_date;
  if (by_date) column->position = column->date->position;
  return by_date;
}

static psc_status resolve_clock(const psc_table *table, psc_table_column *column,
                                psc_stamp *stamps) {
  psc_stamps all = {
      .path = table->source.path, .count = table->rows, .stamps = stamps, .lines = table->lines};
  const size_t places[] = {column->date->found ? column->date->position : column->position,
                           column->position};
  for (size_t k = 0; k < PSC_COUNT(places); k++) {
    psc_hint_from_heading(table->headings[places[k]], &all.hint);
    psc_hint_from_heading(table->units[places[k]], &all.hint);
  }
  psc_hint_from_preamble(table->source.text, table->header_line, &all.hint);

  column->scale = psc_stamps_scale(&all);
  column->shows_hours = psc_stamps_show_hours(&all);
  column->has_unit = true;
  column->factor = 1;
  return psc_stamps_resolve(table->source.scope, table->calendar, &all, column->numbers);
}

/* Any 9999 or -999.25 is a code if it lies far outside the column's other values. */
static psc_status check_codes(const psc_table *table, const psc_table_column *column) {
  enum { FEWEST_OTHERS = 3 };
  double low = INFINITY, high = -INFINITY;
  size_t others = 0;
  for (size_t row = 0; row < table->rows; row++) {
    const double value = column->numbers[row] / column->factor;
    if (isnan(value) || psc_is_code(value)) continue;
    low = fmin(low, value);
    high = fmax(high, value);
    others += value != 0;
  }

  for (size_t row = 0; others >= FEWEST_OTHERS && row < table->rows; row++) {
    const double value = column->numbers[row] / column->factor;
    if (psc_is_code(value) && psc_is_far_outside(value, low, high))
      return PSC_FAIL(table->source.scope, "%s:%zu: %.*s '%.10g' %s", table->source.path,
                      table->lines[row], (int)strcspn(column->names, "|"), column->names, value,
                      CODE_FAULT);
  }
  return PSC_OK;
}

/* `stamps` gets an array for each column of clock times. */
static psc_status make_room(reader *r, psc_stamp **stamps) {
  psc_table *table = r->table;
  PSC_NEW(r->source->scope, table->lines, table->rows);
  for (size_t c = 0; c < table->column_count; c++) {
    psc_table_column *column = &table->columns[c];
    if (is_clock(r, column)) PSC_NEW(r->source->scope, stamps[c], table->rows);
    if (!is_stored(column)) continue;
    if (column->quantity == PSC_NAME)
      PSC_NEW(r->source->scope, column->texts, table->rows);
    else
      PSC_NEW(r->source->scope, column->numbers, table->rows);
  }
  return PSC_OK;
}

psc_status psc_table_fill(psc_table *table) {
  reader r = {.source = &table->source,
              .table = table,
              .records = table->body,
              .marks.semicolons = table->delimiter == ';'};
  psc_stamp **stamps;
  PSC_NEED(stamps = psc_alloc(r.source->scope, table->column_count, sizeof(psc_stamp *)));
  PSC_TRY(survey(&r));
  PSC_TRY(make_room(&r, stamps));

  r.records = table->body;
  for (size_t row = 0; next_row(&r); row++) {
    table->lines[row] = r.records.line;
    for (size_t c = 0; c < table->column_count; c++) {
      psc_table_column *column = &table->columns[c];
      if (stamps[c])
        PSC_TRY(store_stamp(&r, column, &stamps[c][row]));
      else if (is_stored(column))
        PSC_TRY((column->quantity == PSC_NAME ? store_name : store_number)(&r, column, row));
    }
  }

  for (size_t c = 0; c < table->column_count; c++) {
    psc_table_column *column = &table->columns[c];
    if (stamps[c])
      PSC_TRY(resolve_clock(table, column, stamps[c]));
    else if (column->found && column->gaps && !column->lenient && column->quantity >= PSC_LENGTH &&
             column->quantity != PSC_TIME)
      PSC_TRY(check_codes(table, column));
  }
  return PSC_OK;
}
