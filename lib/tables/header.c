/* Finds a table's header among titles and comments, with its delimiter, columns and units. */
#include "heading.h"

#include <string.h>

enum { MOST_LINES_ABOVE = 2000 };

static const psc_table_column ANY_LENGTH = {.quantity = PSC_LENGTH};

/* Where blanks separate the cells, "time (min)" falls in two. Put such cells together again. */
static void rejoin_units(psc_records *records) {
  size_t kept = 0;
  for (size_t c = 0; c < records->count; c++) {
    char *cell = records->cells[c];
    if (kept > 0 && (*cell == '(' || *cell == '['))
      memmove(records->cells[kept - 1] + strlen(records->cells[kept - 1]), cell, strlen(cell) + 1);
    else
      records->cells[kept++] = cell;
  }
  records->count = kept;
}

static size_t count_bits(unsigned bits) {
  size_t count = 0;
  for (; bits; bits >>= 1) count += bits & 1;
  return count;
}

/* What is needed counts for more than all else together. With NULL, rates a header that has it. */
static size_t rate(const psc_table *table, const psc_records *records) {
  size_t needed = 0, others = 0;
  unsigned met = 0;
  for (const psc_table_column *column = table->columns;
       column < table->columns + table->column_count; column++) {
    bool found = !records;
    for (size_t c = 0; !found && c < records->count; c++)
      found = psc_heading_read(column, records->cells[c]).quality != PSC_NO_MATCH;
    if (!found) continue;
    needed += !column->optional;
    others += column->optional && records;
    met |= column->needs;
  }

  /* A whole line that is taken for one cell may mention them all. */
  needed = psc_min(needed + count_bits(met), records ? records->count : SIZE_MAX);
  return needed * (table->column_count + 1) + others;
}

/* Reads the line at `start` as a header, and rates it. */
static size_t try_line(const psc_table *table, psc_records *records, const psc_records *start,
                       char delimiter) {
  *records = *start;
  if (psc_is_comment(records->next)) records->next += strspn(records->next, " \t#%/");
  if (!psc_record_read(records, delimiter) || records->unclosed) return 0;
  if (delimiter == ' ') rejoin_units(records);
  return rate(table, records);
}

typedef struct {
  psc_records line;
  char delimiter;
  size_t rating;
} candidate;

/* A title may mention columns too, so take the line that names the most: the last such comment,
 * unless a plain line does as well. A plain line with a cell for each needed column settles it. */
static psc_status search(const psc_source_text *source, const psc_table *table, candidate *best) {
  const size_t complete = rate(table, NULL);
  psc_records line, records;
  PSC_TRY(psc_records_new(source, &line));
  *best = (candidate){.line = line};
  for (; *line.next && line.next_line <= MOST_LINES_ABOVE; line.next_line++) {
    for (const char *d = source->sheet ? "\t" : "\t;,| "; *d; d++) {
      const size_t rating = try_line(table, &records, &line, *d);
      const bool supersedes =
          rating == best->rating && best->line.next != line.next && psc_is_comment(best->line.next);
      /* Blanks split any heading into words, which must not pass for further columns. */
      const bool mere_words = *d == ' ' && best->line.next == line.next && best->rating >= complete;
      if (!mere_words && (rating > best->rating || (rating > 0 && supersedes)))
        *best = (candidate){line, *d, rating};
    }
    if (best->rating >= complete && best->delimiter != ' ' && !psc_is_comment(best->line.next))
      break;
    line.next += strcspn(line.next, "\n");
    line.next += *line.next == '\n';
  }
  return PSC_OK;
}

psc_status psc_header_rate(const psc_source_text *source, const psc_table *table, size_t *rating) {
  candidate best;
  PSC_TRY(search(source, table, &best));
  *rating = best.rating >= rate(table, NULL);
  return PSC_OK;
}

static psc_status copy_cells(const psc_table *table, const psc_records *records,
                             const char ***copies) {
  PSC_NEW(table->source.scope, *copies, table->width);
  for (size_t c = 0; c < table->width; c++) {
    const bool empty = !records || c >= records->count;
    PSC_NEED((*copies)[c] = empty ? "" : psc_format(table->source.scope, "%s", records->cells[c]));
  }
  return PSC_OK;
}

/* Whether one of the first rows has a clock time in this place. */
static bool holds_clock(const psc_table *table, size_t position) {
  enum { ROWS_SEEN = 5 };
  psc_records rows = table->body;
  for (size_t row = 0; row < ROWS_SEEN && psc_record_read(&rows, table->delimiter); row++)
    if (position < rows.count && strchr(rows.cells[position], ':') &&
        psc_stamp_parse(rows.cells[position], &(psc_stamp){0}))
      return true;
  return false;
}

/* Field sheets have the clock and the time elapsed side by side. Only one of them competes. */
static psc_heading compete(const psc_table *table, const psc_table_column *column, size_t position,
                           bool has_choice) {
  const psc_heading heading = psc_heading_read(column, table->headings[position]);
  if (has_choice && heading.quality != PSC_NO_MATCH &&
      holds_clock(table, position) != column->prefers_clock)
    return (psc_heading){.quality = PSC_NO_MATCH};
  return heading;
}

static bool has_both_times(const psc_table *table, const psc_table_column *column) {
  bool seen[2] = {false, false};
  for (size_t c = 0; column->date && c < table->width; c++)
    if (psc_heading_read(column, table->headings[c]).quality > PSC_DOUBTFUL)
      seen[holds_clock(table, c)] = true;
  return seen[0] && seen[1];
}

/* An alias beside the name itself. A single letter may mean anything. */
static void note_rival(const psc_table *table, const psc_table_column *column, bool has_choice) {
  for (size_t c = 0; c < table->width; c++) {
    if (compete(table, column, c, has_choice).quality != PSC_BY_ALIAS ||
        strcspn(table->headings[c], " _([") <= 1)
      continue;
    psc_note(table->source.scope,
             "warning: %s:%zu: taking the column '%s' and not '%s'; rename it if that is wrong",
             table->source.path, table->header_line, table->headings[column->position],
             table->headings[c]);
    return;
  }
}

static psc_status assign(const psc_table *table, psc_table_column *column) {
  const psc_source_text *source = &table->source;
  const bool has_choice = has_both_times(table, column);
  psc_heading best = {.quality = PSC_NO_MATCH};
  bool twice = false;
  for (size_t c = 0; c < table->width; c++) {
    const psc_heading found = compete(table, column, c, has_choice);
    if (found.quality == best.quality) twice = !column->accepts;
    if (found.quality <= best.quality) continue;
    best = found;
    twice = false;
    column->position = c;
  }

  if (best.quality == PSC_AS_ANGLE) column->quantity = PSC_ANGLE;
  column->has_unit = best.unit[0] != '\0';
  column->factor = column->has_unit ? psc_unit_factor(column->quantity, best.unit) : 1;
  column->found =
      best.quality != PSC_NO_MATCH && !(column->lenient && (twice || column->factor == 0));
  if (!column->found) return PSC_OK;

  if (best.quality == PSC_BY_NAME) note_rival(table, column, has_choice);
  if (twice && (best.quality > PSC_DOUBTFUL || column->factor > 0))
    return PSC_FAIL(source->scope, "%s:%zu: two columns could be '%.*s'; rename one", source->path,
                    table->header_line, (int)strcspn(column->names, "|"), column->names);
  if (column->factor != 0) return PSC_OK;
  return PSC_FAIL(source->scope, "%s:%zu: unknown unit '%s' in column '%s'; use %s", source->path,
                  table->header_line, best.unit, table->headings[column->position],
                  psc_unit_examples(column->quantity));
}

psc_status psc_table_lacks(const psc_table *table, size_t column) {
  const char *names = table->columns[column].names;
  return PSC_FAIL(table->source.scope, "%s:%zu: the header has no column '%.*s'; add or rename one",
                  table->source.path, table->header_line, (int)strcspn(names, "|"), names);
}

static psc_status check_needs(const psc_table *table) {
  const psc_table_column *end = table->columns + table->column_count;
  unsigned met = 0;
  for (const psc_table_column *column = table->columns; column < end; column++)
    met |= column->found ? column->needs : 0;
  for (const psc_table_column *column = table->columns; column < end; column++)
    if (!column->found && (!column->optional || (column->needs & ~met)))
      return psc_table_lacks(table, (size_t)(column - table->columns));
  return PSC_OK;
}

static bool says_nothing(const char *unit) {
  return psc_is_missing(unit) || unit[strspn(unit, "-=_:")] == '\0';
}

/* Dashes, units of any kind, and patterns such as hh:mm. */
static bool is_all_units(const psc_records *row) {
  for (size_t c = 0; c < row->count; c++) {
    const psc_heading cell = psc_heading_unit(&ANY_LENGTH, row->cells[c], PSC_BY_NAME);
    const bool of_clock =
        !strchr("0123456789+-", *row->cells[c]) && psc_is_clock_text(row->cells[c]);
    bool unit = says_nothing(cell.unit) || of_clock;
    unit |= psc_unit_factor(PSC_ANGLE, cell.unit) != 0 && !strpbrk(cell.unit, "0123456789");
    for (psc_quantity q = PSC_LENGTH; q <= PSC_TRANSMISSIVITY; q++)
      unit |= psc_unit_factor(q, cell.unit) > 0;
    if (!unit) return false;
  }
  return row->count > 0;
}

/* The factor of the unit under a column: 0 if there is none, and -1 if that cannot be its unit. */
static double factor_below(const psc_table_column *column, const psc_records *below) {
  if (!column->found || column->quantity < PSC_LENGTH || column->position >= below->count) return 0;
  const char *cell = below->cells[column->position];
  if (column->date && !strchr("0123456789+-", *cell) && psc_is_clock_text(cell)) return 0;
  if (*cell >= '0' && *cell <= '9') return -1;
  const psc_heading unit = psc_heading_unit(column, cell, PSC_BY_NAME);
  const double factor = psc_unit_factor(column->quantity, unit.unit);
  if (says_nothing(unit.unit)) return 0;
  return factor == 0 || (column->has_unit && factor != column->factor) ? -1 : factor;
}

/* Loggers put the units in a row of their own, under the names. */
static psc_status take_unit_row(psc_table *table) {
  psc_table_column *end = table->columns + table->column_count;
  psc_records below = table->body;
  bool fits = psc_record_read(&below, table->delimiter), any = fits && is_all_units(&below);
  for (const psc_table_column *column = table->columns; fits && column < end; column++) {
    fits = factor_below(column, &below) >= 0;
    any |= factor_below(column, &below) > 0;
  }
  if (!fits || !any) return copy_cells(table, NULL, &table->units);

  for (psc_table_column *column = table->columns; column < end; column++) {
    const double factor = factor_below(column, &below);
    column->has_unit |= factor > 0;
    if (factor > 0) column->factor = factor;
    if (column->found && column->quantity == PSC_ANGLE && column->position < below.count) {
      const psc_heading unit =
          psc_heading_unit(&ANY_LENGTH, below.cells[column->position], PSC_BY_NAME);
      if (psc_unit_factor(PSC_ANGLE, unit.unit) < 0) column->factor = -1;
    }
  }
  table->body = below;
  return copy_cells(table, &below, &table->units);
}

psc_status psc_header_find(const psc_source_text *source, psc_table *table) {
  candidate best;
  PSC_TRY(search(source, table, &best));
  if (best.rating == 0)
    return PSC_FAIL(
        source->scope, "%s:1: %s; the table needs a header that names its columns, such as '%.*s'",
        source->path,
        source->text[strspn(source->text, " \t\n")] ? "no header found" : "the file is empty",
        (int)strcspn(table->columns->names, "|"), table->columns->names);

  table->source = *source;
  table->delimiter = best.delimiter;
  try_line(table, &table->body, &best.line, best.delimiter);
  table->header_line = table->body.line;
  table->width = table->body.count;
  table->written_width = table->body.written;
  PSC_TRY(copy_cells(table, &table->body, &table->headings));

  for (size_t c = 0; c < table->column_count; c++) PSC_TRY(assign(table, &table->columns[c]));
  PSC_TRY(check_needs(table));
  return take_unit_row(table);
}
