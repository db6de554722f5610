/* The one reader of tables with a header. */
#include <permscope/tables.h>

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct {
  const psc_source_text *source;
  psc_table *table;
  psc_records records;
  char delimiter;
  size_t width;
  psc_marks marks;
} reader;

/* A name such as "#3" may start a row, so a comment is a marked line without a row's cells. */
static bool is_remark(const reader *r, const char *line) {
  if (!psc_is_comment(line)) return false;
  line += strspn(line, " \t");
  const psc_table_column *first = r->table->columns, *end = first + r->table->column_count;
  while (first < end && !(first->found && first->position == 0)) first++;
  const bool named = first < end && first->quantity == PSC_NAME && line[1] >= '0' && line[1] <= '9';
  return !(named && (r->delimiter == ' ' ? r->records.count == r->width : r->records.count > 1));
}

static bool next_row(reader *r) {
  for (const char *line = r->records.next;; line = r->records.next) {
    const size_t number = r->records.next_line;
    if (!psc_record_read(&r->records, r->delimiter)) return false;
    if (is_remark(r, line)) {
      /* Its quotes, if any, open nothing. */
      r->records.next = line + strcspn(line, "\n");
      r->records.next_line = number;
    } else if (r->records.count > 0) {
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
      delimiters += *rest == r->delimiter;
    if (r->delimiter != ' ' && delimiters + 1 >= psc_max(r->width, 2))
      return PSC_FAIL(scope, "%s:%zu: a quote runs on over the next row; close or remove it",
                      r->source->path, row->line);
  }
  if (row->count > r->width || (r->delimiter == ' ' && row->count < r->width))
    return PSC_FAIL(scope, "%s:%zu: %zu cells under a header of %zu; %s", r->source->path,
                    row->line, row->count, r->width,
                    r->delimiter == ' '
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

static psc_status store(const reader *r, psc_table_column *column, size_t row) {
  psc_scope *scope = r->source->scope;
  const char *cell = cell_of(r, column), *fault = NULL;
  const int name_length = (int)strcspn(column->names, "|");
  const bool missing = column->quantity == PSC_NAME ? *cell == '\0' : psc_is_missing(cell);
  if (missing && !column->gaps)
    return PSC_FAIL(scope, "%s:%zu: %.*s is missing; fill it in or remove the row", r->source->path,
                    r->records.line, name_length, column->names);
  if (column->quantity == PSC_NAME) {
    const bool repeats = row > 0 && strcmp(column->texts[row - 1], cell) == 0;
    PSC_NEED(column->texts[row] = repeats ? column->texts[row - 1] : psc_format(scope, "%s", cell));
    return PSC_OK;
  }
  double value = NAN;
  if (!missing)
    fault =
        (column->quantity == PSC_SWITCH ? parse_switch : psc_number_parse)(&r->marks, cell, &value);
  if (!fault && column->gaps && (value == -999 || value == -9999 || value == -99999))
    fault = "looks like a code for a missing value; leave the cell empty";
  if (fault && column->lenient) value = NAN;
  if (fault && !column->lenient)
    return PSC_FAIL(scope, "%s:%zu: %.*s '%.60s' %s", r->source->path, r->records.line, name_length,
                    column->names, cell, fault);
  column->numbers[row] = value * column->factor;
  return PSC_OK;
}

/* The first pass counts the rows and learns the decimal mark. */
static psc_status survey(reader *r) {
  psc_table *table = r->table;
  const size_t header_line = r->records.line;
  for (table->rows = 0; next_row(r); table->rows++) {
    PSC_TRY(check_row(r));
    if (table->rows == PSC_MAX_READINGS)
      return PSC_FAIL(r->source->scope, "%s:%zu: more rows than the limit of %d; thin the table",
                      r->source->path, r->records.line, PSC_MAX_READINGS);
    for (const psc_table_column *column = table->columns;
         column < table->columns + table->column_count; column++)
      if (column->found && column->quantity != PSC_NAME && !column->lenient)
        psc_marks_notice(&r->marks, cell_of(r, column));
  }
  if (table->rows > 0) return PSC_OK;
  return PSC_FAIL(r->source->scope, "%s:%zu: there are no rows under the header", r->source->path,
                  header_line);
}

psc_status psc_table_parse(const psc_source_text *source, psc_table *table) {
  reader r = {.source = source, .table = table};
  PSC_TRY(psc_records_new(source, &r.records));
  PSC_TRY(psc_header_find(source, table, &r.records, &r.delimiter, &r.width));
  r.marks.semicolons = r.delimiter == ';';
  const psc_records body = r.records;
  PSC_TRY(survey(&r));
  psc_table_column *end = table->columns + table->column_count;
  PSC_NEW(source->scope, table->lines, table->rows);
  for (psc_table_column *column = table->columns; column < end; column++) {
    if (column->found && column->quantity == PSC_NAME)
      PSC_NEW(source->scope, column->texts, table->rows);
    if (column->found && column->quantity != PSC_NAME)
      PSC_NEW(source->scope, column->numbers, table->rows);
  }
  r.records = body;
  for (size_t row = 0; next_row(&r); row++) {
    table->lines[row] = r.records.line;
    for (psc_table_column *column = table->columns; column < end; column++)
      if (column->found) PSC_TRY(store(&r, column, row));
  }
  return PSC_OK;
}

psc_status psc_table_read(psc_job *job, const char *path, psc_table *table) {
  psc_source_text source;
  PSC_TRY(psc_text_load(job, path, &source));
  return psc_table_parse(&source, table);
}
