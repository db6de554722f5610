/* Finds a table's header among titles and comments, with its delimiter, columns and units. */
#include <permscope/tables.h>

#include <ctype.h>
#include <string.h>

enum { MOST_LINES_ABOVE = 2000 };
/* How well a heading names a column. "x_error" may be x in an unknown unit or another column, so it
 * counts only if nothing fits better. */
typedef enum { NO_MATCH, DOUBTFUL, BY_ALIAS, BY_NAME } match;

typedef struct {
  match quality;
  char unit[64];
} reading;

static bool is_gap(char c) {
  return c == ' ' || c == '_';
}

/* What follows `name` in the heading, or NULL if it does not start so. */
static const char *after_name(const char *heading, const char *name, size_t length) {
  for (size_t i = 0; i < length; i++)
    if (tolower((unsigned char)heading[i]) != name[i] && !(is_gap(heading[i]) && is_gap(name[i])))
      return NULL;
  return heading[length] == '\0' || strchr(" _([/,?", heading[length]) ? heading + length : NULL;
}

static reading read_unit(const psc_table_column *column, const char *rest, match quality) {
  reading result = {.quality = quality};
  rest += strspn(rest, " _/,?");
  if (strncmp(rest, "in ", 3) == 0 || strncmp(rest, "in_", 3) == 0) rest += 3;
  const bool bracketed = *rest == '(' || *rest == '[';
  if (bracketed) rest += 1 + strspn(rest + 1, " ");
  size_t length = strcspn(rest, ")]");
  const bool trailing = rest[length] != '\0' && rest[length + 1] != '\0';
  while (length > 0 && rest[length - 1] == ' ') length--;
  snprintf(result.unit, sizeof result.unit, "%.*s", (int)psc_min(length, sizeof result.unit), rest);
  const bool measured = column->quantity >= PSC_LENGTH;
  if (bracketed && !measured) result.unit[0] = '\0';
  const bool known = result.unit[0] == '\0' || psc_unit_factor(column->quantity, result.unit) > 0;
  if (trailing || (!known && !bracketed))
    result.quality = measured && quality == BY_NAME ? DOUBTFUL : NO_MATCH;
  return result;
}

static reading read_heading(const psc_table_column *column, const char *heading) {
  reading best = {NO_MATCH, ""};
  for (const char *name = column->names; *name;) {
    const size_t length = strcspn(name, "|");
    const char *rest = after_name(heading, name, length);
    const reading found =
        rest ? read_unit(column, rest, name == column->names ? BY_NAME : BY_ALIAS) : best;
    if (found.quality > best.quality) best = found;
    name += length + (name[length] == '|');
  }
  return best;
}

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

/* Reads the line at `start` as a header, and rates it: needed columns count most. */
static size_t try_line(const psc_table *table, psc_records *records, const psc_records *start,
                       char delimiter) {
  *records = *start;
  if (psc_is_comment(records->next)) records->next += strspn(records->next, " \t#%/");
  if (!psc_record_read(records, delimiter) || records->unclosed) return 0;
  if (delimiter == ' ') rejoin_units(records);
  size_t rating = 0;
  for (const psc_table_column *column = table->columns;
       column < table->columns + table->column_count; column++)
    for (size_t c = 0; c < records->count; c++) {
      if (read_heading(column, records->cells[c]).quality == NO_MATCH) continue;
      rating += column->optional ? 1 : table->column_count;
      break;
    }
  return rating;
}

static psc_status assign(const psc_source_text *source, const psc_records *records,
                         psc_table_column *column) {
  const int name_length = (int)strcspn(column->names, "|");
  reading best = {NO_MATCH, ""};
  bool twice = false;
  for (size_t c = 0; c < records->count; c++) {
    const reading found = read_heading(column, records->cells[c]);
    if (found.quality == best.quality) twice = true;
    if (found.quality <= best.quality) continue;
    best = found;
    twice = false;
    column->position = c;
  }
  size_t rival = 0; /* an alias beside the name itself; a single letter may mean anything */
  while (rival < records->count &&
         !(best.quality == BY_NAME &&
           read_heading(column, records->cells[rival]).quality == BY_ALIAS &&
           strcspn(records->cells[rival], " _([") > 1))
    rival++;
  const bool unclear = twice || (best.unit[0] && psc_unit_factor(column->quantity, best.unit) == 0);
  column->found = best.quality != NO_MATCH && !(column->lenient && unclear);
  if (!column->found && column->optional) return PSC_OK;
  if (!column->found)
    return PSC_FAIL(source->scope, "%s:%zu: the header has no column '%.*s'; add or rename one",
                    source->path, records->line, name_length, column->names);
  if (rival < records->count)
    psc_note(source->scope,
             "warning: %s:%zu: taking the column '%s' and not '%s'; rename it if that is wrong",
             source->path, records->line, records->cells[column->position], records->cells[rival]);
  if (twice && (best.quality > DOUBTFUL || psc_unit_factor(column->quantity, best.unit) > 0))
    return PSC_FAIL(source->scope, "%s:%zu: two columns could be '%.*s'; rename one", source->path,
                    records->line, name_length, column->names);
  column->has_unit = best.unit[0] != '\0';
  column->factor = column->has_unit ? psc_unit_factor(column->quantity, best.unit) : 1;
  if (column->factor > 0) return PSC_OK;
  return PSC_FAIL(source->scope, "%s:%zu: unknown unit '%s' in column '%s'; use %s", source->path,
                  records->line, best.unit, records->cells[column->position],
                  psc_unit_examples(column->quantity));
}

psc_status psc_table_lacks(psc_scope *scope, const char *path, const psc_table *table,
                           size_t column) {
  const char *names = table->columns[column].names;
  return PSC_FAIL(scope, "%s:%zu: the header has no column '%.*s'; add or rename one", path,
                  table->header_line, (int)strcspn(names, "|"), names);
}

/* Loggers put the units in a row of their own, under the names. */
static void take_unit_row(psc_table *table, psc_records *records, char delimiter) {
  psc_records below = *records;
  if (!psc_record_read(&below, delimiter)) return;
  for (size_t pass = 0, units = 0; pass < 2; pass++) {
    for (psc_table_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
      if (!column->found || column->quantity < PSC_LENGTH || column->position >= below.count)
        continue;
      const reading unit = read_unit(column, below.cells[column->position], BY_NAME);
      const double factor = psc_unit_factor(column->quantity, unit.unit);
      if (psc_is_missing(unit.unit)) continue;
      if (factor == 0 || (column->has_unit && factor != column->factor)) return;
      units++;
      column->has_unit |= pass == 1;
      column->factor = pass == 1 ? factor : column->factor;
    }
    if (units == 0) return;
  }
  *records = below;
}

psc_status psc_header_find(const psc_source_text *source, psc_table *table, psc_records *records,
                           char *delimiter, size_t *width) {
  psc_records line = *records, best_line = line;
  size_t best = 0, complete = 0;
  for (size_t c = 0; c < table->column_count; c++)
    complete += table->columns[c].optional ? 0 : table->column_count;
  /* A title may mention columns too, so take the line that names the most: the last such comment,
   * unless a plain line does as well. A plain line with a cell for each needed column settles it.
   */
  for (; *line.next && line.next_line <= MOST_LINES_ABOVE; line.next_line++) {
    for (const char *d = "\t;,| "; *d; d++) {
      const size_t rating = try_line(table, records, &line, *d);
      const bool supersedes =
          rating == best && best_line.next != line.next && psc_is_comment(best_line.next);
      if (rating == 0 || (rating <= best && !supersedes)) continue;
      best = rating;
      best_line = line;
      *delimiter = *d;
    }
    if (best >= complete && *delimiter != ' ' && !psc_is_comment(best_line.next)) break;
    line.next += strcspn(line.next, "\n");
    line.next += *line.next == '\n';
  }
  if (best == 0)
    return PSC_FAIL(
        source->scope, "%s:1: %s; the table needs a header that names its columns, such as '%.*s'",
        source->path,
        source->text[strspn(source->text, " \t\n")] ? "no header found" : "the file is empty",
        (int)strcspn(table->columns->names, "|"), table->columns->names);
  try_line(table, records, &best_line, *delimiter);
  *width = records->count;
  table->header_line = records->line;
  for (size_t c = 0; c < table->column_count; c++)
    PSC_TRY(assign(source, records, &table->columns[c]));
  take_unit_row(table, records, *delimiter);
  return PSC_OK;
}
