/* Finds the readings in a logger's text. Preambles differ without end and may hold tables of their
 * own, so this looks for the first row of a time and a number, and then above it for its header. */
#include "loggers.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_LINES_ABOVE = 5000, LINES_KEPT = 4, MOST_STAMP_WORDS = 5 };

static bool is_number(const char *cell, double *value) {
  const psc_marks marks = {.comma = strchr(cell, ',') && !strchr(cell, '.')};
  return psc_number_parse(&marks, cell, value) == NULL;
}

static bool is_word(const char *cell) {
  return !psc_is_missing(cell) && !is_number(cell, &(double){0});
}

bool psc_log_row(psc_records *records, char delimiter) {
  if (!psc_record_read(records, delimiter)) return false;
  if (delimiter != ' ') return true;

  size_t words = 0;
  while (words < psc_min(records->count, MOST_STAMP_WORDS) && is_word(records->cells[words]))
    words++;
  if (words < 2) return true;
  for (size_t w = 0; w + 1 < words; w++) records->cells[w][strlen(records->cells[w])] = ' ';
  records->count -= words - 1;
  memmove((void *)(records->cells + 1), (void *)(records->cells + words),
          (records->count - 1) * sizeof *records->cells);
  return true;
}

bool psc_log_stamp(const char *cell, psc_stamp *stamp) {
  double number;
  return psc_stamp_parse(cell, stamp) ||
         (is_number(cell, &number) && psc_stamp_from_number(number, stamp));
}

/* A time and a number, or two numbers. */
static bool may_be_reading(const psc_records *row) {
  size_t numbers = 0, stamps = 0;
  for (size_t c = 0; c < psc_min(row->count, PSC_MOST_CHANNELS); c++) {
    if (is_number(row->cells[c], &(double){0}))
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

    const bool of_clock = layout->width == 1 && psc_clock_words(word, &(psc_stamp){0}) &&
                          psc_clock_words(layout->headings[0], &(psc_stamp){0});
    if (of_clock || (layout->width > 0 && strchr("([", *word)))
      PSC_NEED(word = psc_format(scope, "%.200s %s", layout->headings[--layout->width], word));
    layout->headings[layout->width++] = word;
    line = stop + strspn(stop, " \t");
  }
  return PSC_OK;
}

static psc_status split_header(psc_scope *scope, psc_records line, size_t cells,
                               psc_log_layout *layout) {
  layout->header_line = line.next_line;
  if (layout->delimiter == ' ') {
    PSC_TRY(split_at_blanks(scope, line.next, 2, layout));
    return layout->width == cells ? PSC_OK : split_at_blanks(scope, line.next, 1, layout);
  }

  if (strncmp(line.next, "# ", 2) == 0) line.next += 2;
  psc_record_read(&line, layout->delimiter);
  layout->width = line.unclosed ? 0 : psc_min(line.count, PSC_MOST_CHANNELS);
  for (size_t c = 0; c < layout->width; c++)
    PSC_NEED(layout->headings[c] = psc_format(scope, "%s", line.cells[c]));
  return PSC_OK;
}

/* Units may have a row of their own. */
static psc_status add_units(psc_scope *scope, psc_records line, psc_log_layout *layout) {
  psc_log_layout units = {.delimiter = layout->delimiter};
  PSC_TRY(split_header(scope, line, layout->width, &units));
  if (layout->delimiter == ' ' && units.width != layout->width) return PSC_OK;
  for (size_t c = 0; c < psc_min(units.width, layout->width); c++) {
    const char *unit = units.headings[c] + strspn(units.headings[c], "([-=");
    if (*unit)
      PSC_NEED(layout->headings[c] = psc_format(scope, "%s (%.*s)", layout->headings[c],
                                                (int)strcspn(unit, ")]"), unit));
  }
  return PSC_OK;
}

static void find_elapsed(psc_log_layout *layout, size_t c) {
  static const psc_table_column ELAPSED = {.names = "time|elapsed time|elapsed|t",
                                           .quantity = PSC_TIME};
  bool has_unit = true;
  double factor = psc_unit_factor(PSC_TIME, layout->headings[c]);
  if (factor == 0 || strlen(layout->headings[c]) == 1)
    factor = psc_heading_factor(&ELAPSED, layout->headings[c], &has_unit);
  if (factor == 0 || layout->elapsed != PSC_NO_CHANNEL) return;
  layout->elapsed = c;
  layout->elapsed_factor = has_unit ? factor : 0;
}

/* A spreadsheet gives a bare date the time 00:00. */
static bool adds_to(const psc_stamp *known, const psc_stamp *more) {
  if (known->has_date && memcmp(known->date, more->date, sizeof known->date) != 0) return false;
  return more->has_date != known->has_date || (more->has_time && known->seconds == 0);
}

/* The first reading shows which cells hold the time. A dated clock is better than time elapsed,
 * and that better than a bare clock. */
static bool find_times(psc_log_layout *layout) {
  psc_records row = layout->body;
  psc_stamp stamp = {0};
  psc_log_row(&row, layout->delimiter);
  layout->clock_count = 0;
  layout->hint = stamp;
  layout->elapsed = layout->milliseconds = PSC_NO_CHANNEL;

  for (size_t c = 0; c < psc_min(row.count, layout->width); c++) {
    const char *heading = layout->headings[c];
    double number;
    psc_stamp more = stamp;
    const bool numeric = is_number(row.cells[c], &number);
    if (strcasecmp(heading, "ms") == 0) layout->milliseconds = c;
    if (numeric && !psc_is_date_heading(NULL, heading)) {
      find_elapsed(layout, c);
    } else if (layout->clock_count < 2 && psc_log_stamp(row.cells[c], &more) &&
               adds_to(&stamp, &more)) {
      stamp = more;
      psc_clock_words(heading + strcspn(heading, " _,(["), &layout->hint);
      layout->clocks[layout->clock_count++] = c;
    }
  }
  if (!(stamp.has_date && stamp.has_time) && layout->elapsed != PSC_NO_CHANNEL)
    layout->clock_count = 0;
  return layout->clock_count > 0 || layout->elapsed != PSC_NO_CHANNEL;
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
    if (is_number(layout->headings[c], &(double){0}) ||
        psc_stamp_parse(layout->headings[c], &(psc_stamp){0}))
      return false;
  return layout->width > 1;
}

/* Keeps a header without a level too, to name its columns if there is no better one. */
static psc_status weigh(const search *s, psc_log_layout *layout) {
  psc_preamble preamble;
  if (!is_header(layout) || !find_times(layout)) return PSC_OK;
  PSC_TRY(psc_preamble_new(s->source, layout->body.next, &preamble));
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
  PSC_TRY(psc_preamble_new(s->source, layout->body.next, &preamble));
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
  for (size_t k = 0; k < s->above_count; k++) {
    PSC_TRY(split_header(scope, s->above[k], row.count, &layout));
    if (!is_header(&layout)) break;
    if (k > 0) PSC_TRY(add_units(scope, s->above[k - 1], &layout));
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
