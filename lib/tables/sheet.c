/* One sheet of a workbook as text, so that the reader of all other tables serves it too. */
#include "workbook.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, DAYS_TO_1904 = 1462 };

typedef struct {
  psc_workbook *book;
  const psc_source_text *source;
  psc_list text;
  size_t row, tabs, column; /* the line being written, its tabs so far, and the open cell */
  size_t next_row, next_column;
  char type[16];
  psc_cell_style style;
  bool quoted, in_cell, in_pronunciation;
  bool hidden; /* the row is, and has had no content so far */
  psc_list hidden_rows;
  bool formula;          /* the open cell has one */
  size_t zeros, results; /* formulas whose stored value is 0 or empty, and the others */
  bool zeros_stand_in;   /* for values that were never calculated */
} converter;

static psc_status put(converter *c, const char *text, size_t length) {
  if (c->text.count + length > PSC_MAX_UNPACKED - c->book->archive.unpacked)
    return PSC_FAIL(c->source->scope,
                    "%s: unpacks to more than the limit of %d MB; save the sheet as CSV",
                    c->source->path, PSC_MAX_UNPACKED >> 20);
  return psc_list_add(c->source->scope, &c->text, text, length, 1);
}

static psc_status refuse(const converter *c, const char *cause) {
  return PSC_FAIL(c->source->scope, "%s:%zu: a damaged sheet (%s); save it again", c->source->path,
                  c->row, cause);
}

/* Cells are quoted, so that no comma or # in them is taken for a delimiter or a comment. */
static psc_status put_text(converter *c, const char *text) {
  if (c->hidden)
    PSC_TRY(psc_list_add(c->source->scope, &c->hidden_rows, &c->row, 1, sizeof c->row));
  c->hidden = false;
  for (; c->tabs < c->column; c->tabs++) PSC_TRY(put(c, "\t", 1));
  if (!c->quoted) PSC_TRY(put(c, "\"", 1));
  c->quoted = true;
  for (;; text++) {
    const size_t plain = strcspn(text, "\"\t\n\r");
    PSC_TRY(put(c, text, plain));
    text += plain;
    if (*text == '\0') return PSC_OK;
    PSC_TRY(*text == '"' ? put(c, "\"\"", 2) : put(c, " ", 1));
  }
}

static psc_status put_number(converter *c, const char *text) {
  char *end, shown[PSC_MOMENT_SIZE];
  const double number = strtod(text, &end);
  const double days = number + (c->book->from_1904 ? DAYS_TO_1904 : 0);
  if (end == text || *end != '\0') return put_text(c, text);

  if (c->style != PSC_AS_NUMBER && number > 1000 && days < 1e5) {
    psc_moment_format(psc_serial_moment(days), shown);
  } else if (c->style != PSC_AS_NUMBER && number >= 0 && number <= 1000) {
    const long long ms = llround(number * PSC_DAY * 1000);
    snprintf(shown, sizeof shown, "%02lld:%02lld:%02lld.%03lld", ms / 3600000, ms / 60000 % 60,
             ms / 1000 % 60, ms % 1000);
  } else {
    snprintf(shown, sizeof shown, "%.15g", number); /* as the spreadsheet shows it */
  }
  return put_text(c, shown);
}

static psc_status put_value(converter *c, const char *text) {
  const bool zero = *text == '\0' || strcmp(text, "0") == 0;
  c->zeros += c->formula && zero;
  c->results += c->formula && !zero;
  if (*text == '\0' || (c->formula && c->zeros_stand_in)) return PSC_OK;
  if (*c->type == '\0' || strcmp(c->type, "n") == 0) return put_number(c, text);
  if (strcmp(c->type, "s") != 0) return put_text(c, text);

  const size_t index = strtoul(text, NULL, 10), *starts = c->book->strings.items;
  if (index >= c->book->strings.count) return refuse(c, "a string is missing");
  return put_text(c, (const char *)c->book->letters.items + starts[index]);
}

static psc_status start_row(converter *c, const char **attributes) {
  const char *number = psc_xml_attribute(attributes, "r");
  const size_t row = *number ? strtoul(number, NULL, 10) : c->next_row;
  if (row < c->next_row || row > MOST_ROWS) return refuse(c, "rows are out of order");
  for (; c->row < row; c->row++) PSC_TRY(put(c, "\n", 1));
  c->next_row = row + 1;
  c->tabs = c->next_column = 0;
  c->hidden = psc_xml_flag(attributes, "hidden");
  return PSC_OK;
}

static psc_status start_cell(converter *c, const char **attributes) {
  size_t column = 0;
  const char *letter = psc_xml_attribute(attributes, "r");
  for (; *letter >= 'A' && *letter <= 'Z' && column <= MOST_COLUMNS; letter++)
    column = 26 * column + (size_t)(*letter - 'A') + 1;
  c->column = column > 0 ? column - 1 : c->next_column;
  if (c->column < c->next_column || c->column >= MOST_COLUMNS)
    return refuse(c, "cells are out of order");
  c->next_column = c->column + 1;
  c->in_cell = true;
  c->formula = false;

  const size_t style = strtoul(psc_xml_attribute(attributes, "s"), NULL, 10);
  const psc_cell_style *styles = c->book->styles.items;
  c->style = style < c->book->styles.count ? styles[style] : PSC_AS_NUMBER;
  snprintf(c->type, sizeof c->type, "%s", psc_xml_attribute(attributes, "t"));
  return PSC_OK;
}

static psc_status start(void *context, const char *name, const char **attributes) {
  converter *c = context;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = true;
  if (strcmp(name, "row") == 0) return start_row(c, attributes);
  return strcmp(name, "c") == 0 ? start_cell(c, attributes) : PSC_OK;
}

/* A formula without a value was never calculated, unless its result is an empty text. */
static psc_status end_cell(converter *c) {
  if (c->formula && !c->quoted && (c->zeros_stand_in || strcmp(c->type, "str") != 0))
    PSC_TRY(put_text(c, PSC_UNCALCULATED));
  const bool quoted = c->quoted;
  c->in_cell = c->quoted = false;
  return quoted ? put(c, "\"", 1) : PSC_OK;
}

static psc_status end(void *context, const char *name, const char *text, const psc_xml *xml) {
  (void)xml;
  converter *c = context;
  if (!c->in_cell) return PSC_OK;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = false;
  if (strcmp(name, "f") == 0) c->formula = true;
  if (strcmp(name, "v") == 0) return put_value(c, text);
  if (strcmp(name, "t") == 0 && !c->in_pronunciation) return put_text(c, text);
  return strcmp(name, "c") == 0 ? end_cell(c) : PSC_OK;
}

psc_status psc_sheet_convert(psc_workbook *book, const char *member, psc_source_text *source) {
  const converter fresh = {.book = book, .source = source, .row = 1, .next_row = 1};
  const size_t unpacked = book->archive.unpacked;
  converter c = fresh;
  const psc_xml_handler handler = {.start = start, .end = end, .context = &c};
  PSC_TRY(psc_archive_parse(&book->archive, member, &handler));

  /* Some libraries store 0 for every formula, and ask the spreadsheet to calculate on loading. */
  if (book->wants_calculation && c.zeros > 0 && c.results == 0) {
    c = fresh;
    c.zeros_stand_in = true;
    book->archive.unpacked = unpacked;
    PSC_TRY(psc_archive_parse(&book->archive, member, &handler));
  }

  PSC_TRY(put(&c, "\n", 2));
  book->archive.unpacked += c.text.count;
  source->text = c.text.items;
  source->hidden_rows = c.hidden_rows.items;
  source->hidden_count = c.hidden_rows.count;
  return psc_text_tidy(source, c.text.count - 1);
}

psc_status psc_cell_check(const psc_source_text *source, size_t line, const char *cell) {
  if (!source->sheet || strcmp(cell, PSC_UNCALCULATED) != 0) return PSC_OK;
  return PSC_FAIL(source->scope,
                  "%s:%zu: a formula was never calculated, so its cell has no value; open the "
                  "workbook in a spreadsheet, recalculate it and save it",
                  source->path, line);
}

void psc_text_note_hidden(const psc_source_text *source, size_t header_line) {
  size_t first = 0;
  while (first < source->hidden_count && source->hidden_rows[first] <= header_line) first++;
  const size_t count = source->hidden_count - first;
  if (count > 0)
    psc_note(source->scope,
             "warning: %s:%zu: %zu hidden row%s read like the others; delete what should not count",
             source->path, source->hidden_rows[first], count, count == 1 ? " is" : "s are");
}
