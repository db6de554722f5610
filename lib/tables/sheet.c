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
  bool quoted, in_pronunciation;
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
  if (*text == '\0') return PSC_OK;
  if (*c->type == '\0' || strcmp(c->type, "n") == 0) return put_number(c, text);
  if (strcmp(c->type, "s") != 0) return put_text(c, text);

  const size_t index = strtoul(text, NULL, 10), *starts = c->book->strings.items;
  if (index >= c->book->strings.count) return refuse(c, "a string is missing");
  return put_text(c, (const char *)c->book->letters.items + starts[index]);
}

static psc_status start_row(converter *c, const char *number) {
  const size_t row = *number ? strtoul(number, NULL, 10) : c->next_row;
  if (row < c->next_row || row > MOST_ROWS) return refuse(c, "rows are out of order");
  for (; c->row < row; c->row++) PSC_TRY(put(c, "\n", 1));
  c->next_row = row + 1;
  c->tabs = c->next_column = 0;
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

  const size_t style = strtoul(psc_xml_attribute(attributes, "s"), NULL, 10);
  const psc_cell_style *styles = c->book->styles.items;
  c->style = style < c->book->styles.count ? styles[style] : PSC_AS_NUMBER;
  snprintf(c->type, sizeof c->type, "%s", psc_xml_attribute(attributes, "t"));
  return PSC_OK;
}

static psc_status start(void *context, const char *name, const char **attributes) {
  converter *c = context;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = true;
  if (strcmp(name, "row") == 0) return start_row(c, psc_xml_attribute(attributes, "r"));
  return strcmp(name, "c") == 0 ? start_cell(c, attributes) : PSC_OK;
}

static psc_status end(void *context, const char *name, const char *text, const psc_xml *xml) {
  (void)xml;
  converter *c = context;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = false;
  if (strcmp(name, "v") == 0) return put_value(c, text);
  if (strcmp(name, "t") == 0 && !c->in_pronunciation) return put_text(c, text);
  if (strcmp(name, "c") != 0 || !c->quoted) return PSC_OK;
  c->quoted = false;
  return put(c, "\"", 1);
}

psc_status psc_sheet_convert(psc_workbook *book, const char *member, psc_source_text *source) {
  converter c = {.book = book, .source = source, .row = 1, .next_row = 1};
  PSC_TRY(psc_archive_parse(&book->archive, member,
                            &(psc_xml_handler){.start = start, .end = end, .context = &c}));
  PSC_TRY(put(&c, "\n", 2));
  book->archive.unpacked += c.text.count;
  source->text = c.text.items;
  return psc_text_tidy(source, c.text.count - 1);
}
