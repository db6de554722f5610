/* Finds the readings in a logger's text. Preambles differ without end and may hold tables of their
 * own, so this looks for the first row of a time and a number, and then above it for its header. */
#include "loggers.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MOST_LINES_ABOVE = 5000, LINES_KEPT = 4 };

/* A time and a number, or two numbers. */
static bool may_be_reading(const psc_records *row) {
  size_t numbers = 0, stamps = 0;
  for (size_t c = 0; c < psc_min(row->count, PSC_MOST_CHANNELS); c++) {
    if (psc_log_is_number(row->cells[c], &(double){0}) ||
        strcmp(row->cells[c], PSC_UNCALCULATED) == 0)
      numbers++;
    else
      stamps += psc_stamp_parse(row->cells[c], &(psc_stamp){0});
  }
  return numbers > 0 && numbers + stamps > 1 && !row->unclosed;
}

/* Headings between blanks: those of fixed width part at `gap` = 2. A unit stays with its name, and
 * a date's heading with that of its time. */
static psc_status split_at_blanks(psc_scope *scope, const char *line, size_t gap,
                                  psc_log_layout *layout) {
  const char *end = line + strcspn(line, "\n");
  layout->width = 0;
  for (line += strspn(line, " \t#"); line < end && layout->width < PSC_MOST_CHANNELS;) {
    const char *stop = line;
    while (stop < end && *stop != '\t' && strspn(stop, " ") < gap) stop++;
    const char *word = psc_format(scope, "%.*s", (int)(stop - line), line);
    PSC_NEED(word);

    const bool of_clock =
        layout->width == 1 && psc_is_clock_text(word) && psc_is_clock_text(layout->headings[0]);
    if (of_clock || (layout->width > 0 && strchr("([", *word)))
      PSC_NEED(word = psc_format(scope, "%.200s %s", layout->headings[--layout->width], word));
    layout->headings[layout->width++] = word;
    line = stop + strspn(stop, " \t");
  }
  return PSC_OK;
}

static bool is_value(const char *cell) {
  return psc_log_is_number(cell, &(double){0}) || psc_stamp_parse(cell, &(psc_stamp){0});
}

/* Beyond an empty column, a header's row may hold notes with values in them. */
static size_t width_before_notes(const psc_records *line) {
  size_t gap = 2;
  while (gap < line->count && (*line->cells[gap] || !*line->cells[gap - 1])) gap++;
  for (size_t c = gap; c < line->count; c++)
    if (is_value(line->cells[c])) return gap;
  return line->count;
}

static psc_status split_header(psc_scope *scope, psc_records line, size_t cells,
                               psc_log_layout *layout) {
  layout->header_line = line.next_line;
  if (layout->delimiter == ' ') {
    PSC_TRY(split_at_blanks(scope, line.next, 2, layout));
    return layout->width == cells ? PSC_OK : split_at_blanks(scope, line.next, 1, layout);
  }

  if (*line.next == '#' && (line.next[1] == ' ' || isalpha((unsigned char)line.next[1])))
    line.next++;
  psc_record_read(&line, layout->delimiter);
  layout->width = line.unclosed ? 0 : psc_min(width_before_notes(&line), PSC_MOST_CHANNELS);
  layout->written_width = line.written;
  for (size_t c = 0; c < layout->width; c++)
    PSC_NEED(layout->headings[c] = psc_format(scope, "%s", line.cells[c]));
  return PSC_OK;
}

/* Units, and numbers of channels, may have rows of their own under the names. */
static psc_status add_units(psc_scope *scope, psc_records line, psc_log_layout *layout) {
  psc_log_layout units = {.delimiter = layout->delimiter};
  PSC_TRY(split_header(scope, line, layout->width, &units));
  if (layout->delimiter == ' ' && units.width != layout->width) return PSC_OK;
  for (size_t c = 0; c < psc_min(units.width, layout->width); c++) {
    const char *unit = units.headings[c] + strspn(units.headings[c], "-=");
    const char *name = layout->headings[c];
    if (*unit == '\0') continue;
    PSC_NEED(layout->headings[c] = !*name || strchr("([", *unit)
                                       ? psc_format(scope, "%s%s%s", name, *name ? " " : "", unit)
                                       : psc_format(scope, "%s (%s)", name, unit));
  }
  return PSC_OK;
}

typedef struct {
  const psc_source_text *source;
  const psc_log_request *request;
  psc_records above[LINES_KEPT]; /* the last lines with any text, nearest first */
  size_t above_count;
  psc_log_layout *found;
} search;

static bool is_ruled(const char *line) {
  return strspn(line, "-=_ \t,;|\"") >= strcspn(line, "\n");
}

static bool is_header(const psc_log_layout *layout) {
  for (size_t c = 0; c < layout->width; c++)
    if (is_value(layout->headings[c])) return false;
  return layout->width > 1;
}

static psc_status read_preamble(const search *s, const psc_log_layout *layout,
                                psc_preamble *preamble) {
  const char *text = s->source->text;
  return psc_preamble_new(s->source, text, (size_t)(layout->body.next - text), preamble);
}

/* Keeps a header without a level too, to name its columns if there is no better one. */
static psc_status weigh(const search *s, psc_log_layout *layout) {
  psc_preamble preamble;
  if (!is_header(layout) || !psc_log_find_times(layout)) return PSC_OK;
  PSC_TRY(read_preamble(s, layout, &preamble));
  layout->channel = psc_channel_choose(&preamble, s->request, layout->headings, layout->width);

  const psc_channel *best = &s->found->channel;
  const bool named = layout->channel.level != PSC_NO_CHANNEL;
  if (s->found->header_line == 0 ||
      (named && (best->level == PSC_NO_CHANNEL || best->about.kind == PSC_UNIT_ONLY)))
    *s->found = *layout;
  return PSC_OK;
}

/* MON and LEV files have [Data], a count, and then rows with no header. */
static psc_status try_without_header(const search *s, psc_log_layout *layout) {
  psc_preamble preamble;
  PSC_TRY(read_preamble(s, layout, &preamble));
  layout->width = psc_preamble_channels(&preamble, layout->headings);
  layout->header_line = s->above[1].next_line;
  return weigh(s, layout);
}

static psc_status try_reading(const search *s, psc_records line, char delimiter, bool *plausible) {
  psc_scope *scope = s->source->scope;
  psc_records row = line;
  psc_log_row(&row, delimiter);
  if (!may_be_reading(&row)) return PSC_OK;
  *plausible = true;

  psc_log_layout layout = {.body = line, .delimiter = delimiter};
  if (s->above_count > 1 && strncasecmp(s->above[1].next, "[Data]", strlen("[Data]")) == 0)
    return try_without_header(s, &layout);
  const size_t cells = row.count;
  for (size_t k = 0, width = 0; k < s->above_count; k++) {
    PSC_TRY(split_header(scope, s->above[k], cells, &layout));
    if (!is_header(&layout)) break;
    /* A line of the preamble is narrower than the table. */
    if (k == 0) width = layout.width;
    if (layout.width < psc_min(width, cells)) continue;
    for (size_t below = k; below-- > 0;) PSC_TRY(add_units(scope, s->above[below], &layout));
    PSC_TRY(weigh(s, &layout));
  }
  return PSC_OK;
}

psc_status psc_log_lay_out(const psc_source_text *source, const psc_log_request *request,
                           psc_log_layout *layout) {
  enum { MOST_TRIALS = 50 };
  search s = {.source = source, .request = request, .found = layout};
  psc_records line;
  *layout = (psc_log_layout){.channel.level = PSC_NO_CHANNEL};
  PSC_TRY(psc_records_new(source, &line));

  for (size_t trials = 0; *line.next && line.next_line <= MOST_LINES_ABOVE && trials < MOST_TRIALS;
       line.next_line++) {
    bool plausible = false;
    for (const char *d = source->sheet ? "\t" : "\t;,| "; *d; d++) {
      PSC_TRY(try_reading(&s, line, *d, &plausible));
      if (layout->channel.level != PSC_NO_CHANNEL) return PSC_OK;
    }
    trials += plausible;

    /* A row that only notes an event may come before the first reading. */
    const char *start = line.next + strspn(line.next, " \t\"");
    const bool event =
        !plausible && *start >= '0' && *start <= '9' && strcspn(start, ":") < strcspn(start, "\n");
    if (!event && !is_ruled(line.next)) {
      memmove(s.above + 1, s.above, (LINES_KEPT - 1) * sizeof *s.above);
      s.above[0] = line;
      s.above_count = psc_min(s.above_count + 1, LINES_KEPT);
    }
    line.next += strcspn(line.next, "\n");
    line.next += *line.next == '\n';
  }
  return PSC_OK;
}
