/* What a heading names, and in which unit. */
#include "heading.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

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

psc_heading psc_heading_unit(const psc_table_column *column, const char *rest, psc_match quality) {
  psc_heading result = {.quality = quality};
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
  if (!known && column->date && psc_is_clock_text(rest))
    return (psc_heading){.quality = bracketed ? quality : PSC_DOUBTFUL};
  if (trailing || (!known && !bracketed))
    result.quality = measured && quality == PSC_BY_NAME ? PSC_DOUBTFUL : PSC_NO_MATCH;
  return result;
}

static psc_heading read_names(const psc_table_column *column, const char *heading) {
  psc_heading best = {.quality = PSC_NO_MATCH};
  for (const char *name = column->names; *name;) {
    const size_t length = strcspn(name, "|");
    const char *rest = after_name(heading, name, length);
    const psc_match quality = name == column->names ? PSC_BY_NAME : PSC_BY_ALIAS;
    const psc_heading found = rest ? psc_heading_unit(column, rest, quality) : best;
    if (found.quality > best.quality) best = found;
    name += length + (name[length] == '|');
  }
  return best;
}

/* All that follows the name of a longitude or latitude is its unit, since it may hold a hemisphere.
 */
static psc_heading read_angle(const char *names, const char *heading) {
  for (const char *name = names; *name;) {
    const size_t length = strcspn(name, "|");
    const char *rest = after_name(heading, name, length);
    name += length + (name[length] == '|');
    if (!rest) continue;

    psc_heading angle = {.quality = PSC_AS_ANGLE};
    rest += strspn(rest, " _/,?");
    if (strncmp(rest, "in ", 3) == 0 || strncmp(rest, "in_", 3) == 0) rest += 3;
    size_t kept = 0;
    for (const char *c = rest; *c && kept + 1 < sizeof angle.unit; c++)
      if (!strchr("()[]", *c)) angle.unit[kept++] = *c;
    if (!*rest || strchr("([", *rest) || psc_unit_factor(PSC_ANGLE, angle.unit) != 0) return angle;
  }
  return (psc_heading){.quality = PSC_NO_MATCH};
}

/* Under "x", a number or a compass point alone does not make degrees. */
static bool says_degrees(const char *unit) {
  static const char *const signs[] = {"deg", "\u00b0", "dd", "dms", "wgs84"};
  for (const char *at = unit; *at; at++)
    for (size_t k = 0; k < PSC_COUNT(signs); k++)
      if (strncasecmp(at, signs[k], strlen(signs[k])) == 0)
        return psc_unit_factor(PSC_ANGLE, unit) != 0;
  return false;
}

psc_heading psc_heading_read(const psc_table_column *column, const char *heading) {
  if (column->accepts)
    return (psc_heading){.quality = column->accepts(column->context, heading) ? PSC_BY_NAME
                                                                              : PSC_NO_MATCH};

  const psc_heading named = read_names(column, heading);
  if (!column->in_degrees) return named;
  psc_heading angle = read_angle(column->names, heading);
  if (!says_degrees(angle.unit)) angle = read_angle(column->in_degrees, heading);
  return angle.quality != PSC_NO_MATCH ? angle : named;
}

double psc_heading_factor(const psc_table_column *column, const char *heading, bool *has_unit) {
  const psc_heading read = psc_heading_read(column, heading);
  *has_unit = read.unit[0] != '\0';
  if (read.quality == PSC_NO_MATCH) return 0;
  return *has_unit ? psc_unit_factor(column->quantity, read.unit) : 1;
}

bool psc_is_date_heading(const void *unused, const char *heading) {
  (void)unused;
  static const char *const starts[] = {"date",      "datum",      "fecha",
                                       "timestamp", "time stamp", "time_stamp"};
  if (strncasecmp(heading, "start", 5) == 0 && is_gap(heading[5])) heading += 6;
  for (size_t k = 0; k < PSC_COUNT(starts); k++)
    if (strncasecmp(heading, starts[k], strlen(starts[k])) == 0) return psc_is_clock_text(heading);
  return false;
}

/* Whether one letter too many, too few or wrong, or two swapped, is all that parts two words. */
static bool nearly(const char *a, size_t a_length, const char *b, size_t b_length) {
  size_t start = 0;
  while (start < a_length && start < b_length && tolower((unsigned char)a[start]) == b[start])
    start++;
  while (a_length > start && b_length > start &&
         tolower((unsigned char)a[a_length - 1]) == b[b_length - 1]) {
    a_length--;
    b_length--;
  }
  const bool swapped = a_length == start + 2 && b_length == start + 2 && a[start] == b[start + 1] &&
                       a[start + 1] == b[start];
  return swapped || psc_max(a_length, b_length) == start + 1;
}

bool psc_table_reads(const psc_table *table, size_t position) {
  for (size_t c = 0; c < table->column_count; c++)
    if (table->columns[c].found && table->columns[c].position == position) return true;
  return false;
}

void psc_table_note_misspelt(const psc_table *table) {
  enum { SHORTEST_NAME = 5 }; /* shorter words are one letter from too many others */
  for (size_t c = 0; c < table->column_count; c++) {
    const char *name = table->columns[c].names;
    const size_t length = strcspn(name, "|");
    if (table->columns[c].found || length < SHORTEST_NAME) continue;
    for (size_t h = 0; h < table->width; h++) {
      const char *heading = table->headings[h];
      size_t end = strcspn(heading, "([_");
      while (end > 0 && heading[end - 1] == ' ') end--;
      if (nearly(heading, end, name, length) && !psc_table_reads(table, h))
        psc_note(table->source.scope,
                 "warning: %s:%zu: the column '%s' is ignored; if it is '%.*s', rename it",
                 table->source.path, table->header_line, heading, (int)length, name);
    }
  }
}
