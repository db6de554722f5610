/* Splits delimited text. libcsv has no runs of blanks as a delimiter, and cannot try one line with
 * several delimiters, which finding a header takes. */
#include <permscope/tables.h>

#include <string.h>

enum { MOST_CELLS = 1 << 16 };

psc_status psc_records_new(const psc_source_text *source, psc_records *records) {
  const size_t length = strlen(source->text);
  *records = (psc_records){.next = source->text, .next_line = 1};
  PSC_NEW(source->scope, records->cells, psc_min(length + 1, MOST_CELLS));
  PSC_NEW(source->scope, records->buffer, length + 2);
  return PSC_OK;
}

static bool is_blank(char c, char delimiter) {
  return c == ' ' || (c == '\t' && delimiter != '\t');
}

static bool ends_cell(char c, char delimiter) {
  return c == '\0' || c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t');
}

bool psc_is_comment(const char *line) {
  line += strspn(line, " \t");
  /* A spreadsheet's #N/A or #DIV/0! is a cell. */
  const size_t capitals = *line == '#' ? strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") : 0;
  if (capitals > 0 && line[1 + capitals] != '\0' && strchr("/!?", line[1 + capitals])) return false;
  return *line == '#' || *line == '%' || strncmp(line, "//", 2) == 0;
}

bool psc_is_closing_line(const char *line) {
  static const char WORDS[] = "END OF DATA";
  return strncmp(line + (*line == '"'), WORDS, strlen(WORDS)) == 0;
}

static char *copy_quoted(psc_records *records, char *to) {
  const char *from = records->next + 1;
  for (; *from && !(from[0] == '"' && from[1] != '"'); from++) {
    if (*from == '"') from++;
    records->next_line += *from == '\n';
    *to++ = *from;
  }
  records->unclosed |= *from == '\0';
  records->next = from + (*from == '"');
  return to;
}

/* Copies one cell, and returns where the next may go. */
static char *copy_cell(psc_records *records, char delimiter, char *start) {
  char *to = *records->next == '"' ? copy_quoted(records, start) : start;
  while (!ends_cell(*records->next, delimiter)) *to++ = *records->next++;
  while (to > start && (to[-1] == ' ' || to[-1] == '\t')) to--;
  *to = '\0';
  if (records->count < MOST_CELLS) records->cells[records->count++] = start + strspn(start, " \t");
  return to + 1;
}

static void drop_empty_end(psc_records *records) {
  while (records->count > 0 && *records->cells[records->count - 1] == '\0') records->count--;
}

bool psc_record_read(psc_records *records, char delimiter) {
  if (*records->next == '\0') return false;
  records->line = records->next_line;
  records->count = 0;
  records->unclosed = false;
  char *to = records->buffer;
  for (;; records->next++) {
    while (is_blank(*records->next, delimiter)) records->next++;
    to = copy_cell(records, delimiter, to);
    if (*records->next == '\0' || *records->next == '\n') break;
  }
  records->next += *records->next == '\n';
  records->next_line++;
  records->written = records->count;
  drop_empty_end(records);
  return true;
}

/* A spreadsheet that saves text gives every row as many cells as the widest has. */
void psc_record_drop_notes(const psc_source_text *source, psc_records *records, char delimiter,
                           size_t width, size_t written) {
  if (records->count <= width || delimiter == ' ') return;
  const char *next = records->cells[width];
  const bool may_be_decimals = delimiter == ',' && *next && !next[strspn(next, "0123456789")];
  if (!source->sheet && (records->written != written || may_be_decimals)) return;
  records->count = width;
  drop_empty_end(records);
}
