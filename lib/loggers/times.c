/* Which cells of a logger's rows hold the time, and what they come to. */
#include "loggers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool parse_stamp(const char *cell, psc_stamp *stamp) {
  double number;
  return psc_stamp_parse(cell, stamp) ||
         (psc_log_is_number(cell, &number) && psc_stamp_from_number(number, stamp));
}

static void find_elapsed(psc_log_times *times, const char *heading, size_t c) {
  static const psc_table_column ELAPSED = {.names = "time|elapsed time|elapsed|t|et",
                                           .quantity = PSC_TIME};
  bool has_unit = true;
  double factor = psc_unit_factor(PSC_TIME, heading);
  if (factor == 0 || strlen(heading) == 1)
    factor = psc_heading_factor(&ELAPSED, heading, &has_unit);
  if (factor == 0 || times->elapsed != PSC_NO_CHANNEL) return;
  times->elapsed = c;
  times->elapsed_factor = has_unit ? factor : 0;
}

/* The seconds in one count of a column such as "ms", "100 ms" or "1/10 s"; else 0. */
static double fraction_unit(const char *heading) {
  static const char *const MILLISECONDS[] = {"ms", "msec", "msecs", "millisecond", "milliseconds"};
  char *rest;
  const bool share = strncmp(heading, "1/", 2) == 0;
  const double count = fmax((double)strtoul(heading + (share ? 2 : 0), &rest, 10), 1);
  rest += strspn(rest, " _");
  if (share) return psc_unit_factor(PSC_TIME, rest) == 1 ? 1 / count : 0;
  for (size_t k = 0; k < PSC_COUNT(MILLISECONDS); k++)
    if (strcasecmp(rest, MILLISECONDS[k]) == 0) return count / 1000;
  return 0;
}

/* Columns Year, Month and Day, and perhaps Hour, Minute and Second. */
static void find_parts(psc_log_layout *layout) {
  static const char *const NAMES[PSC_TIME_PARTS][3] = {
      {"year", "yr", "yyyy"}, {"month", "mon", "mo"},  {"day", "dd", "dy"},
      {"hour", "hr", "hh"},   {"minute", "min", "mi"}, {"second", "sec", "ss"}};
  psc_log_times *times = &layout->times;
  for (size_t part = 0; part == times->part_count && part < PSC_TIME_PARTS; part++)
    for (size_t k = 0; k < layout->width * 3 && part == times->part_count; k++)
      if (strcasecmp(layout->headings[k / 3], NAMES[part][k % 3]) == 0)
        times->parts[times->part_count++] = k / 3;
  if (times->part_count < 3) times->part_count = 0;
}

static bool read_parts(const psc_log_times *times, const psc_records *row, psc_stamp *stamp) {
  static const double MOST[PSC_TIME_PARTS] = {9999, 12, 31, 24, 59, 60},
                      SECONDS[PSC_TIME_PARTS] = {0, 0, 0, PSC_HOUR, 60, 1};
  for (size_t part = 0; part < times->part_count; part++) {
    double value;
    if (!psc_log_is_number(psc_log_cell(row, times->parts[part]), &value) || value < 0 ||
        value > MOST[part] || (part < 3 && value != floor(value)))
      return false;
    if (part < 3) stamp->date[part] = (int16_t)value;
    stamp->seconds += SECONDS[part] * value;
    stamp->order = PSC_YMD;
    stamp->has_date = true;
    stamp->has_time = stamp->has_seconds = part >= 3;
  }
  return true;
}

/* Spreadsheets count days from 1900, and computers seconds from 1970. Bare days could be seconds
 * elapsed, unless the date's parts agree, or the first rows lie close and have fractions. */
static bool counts_from_an_epoch(const psc_log_layout *layout, double first,
                                 const psc_stamp *parts) {
  enum { ROWS_SEEN = 20, FEW_MONTHS = 100 };
  const psc_log_times *times = &layout->times;
  if (!psc_is_serial_day(first)) return times->elapsed_factor <= 1 && first > 1e9 && first < 4e9;
  if (times->elapsed_factor > 0) return times->elapsed_factor == PSC_DAY;

  psc_stamp serial = {0};
  psc_stamp_from_number(first, &serial);
  if (parts->has_date) return memcmp(parts->date, serial.date, sizeof serial.date) == 0;
  bool fractions = false;
  psc_records row = layout->body;
  for (size_t k = 0; k < ROWS_SEEN && psc_log_row(&row, layout->delimiter); k++) {
    double number;
    if (!psc_log_is_number(psc_log_cell(&row, times->elapsed), &number)) continue;
    if (fabs(number - first) > FEW_MONTHS) return false;
    fractions |= number != floor(number);
  }
  return fractions;
}

/* A spreadsheet gives a bare date the time 00:00. */
static bool adds_to(const psc_stamp *known, const psc_stamp *more) {
  if (known->has_date && memcmp(known->date, more->date, sizeof known->date) != 0) return false;
  return more->has_date != known->has_date || (more->has_time && known->seconds == 0);
}

static bool is_part(const psc_log_times *times, size_t c) {
  for (size_t part = 0; part < times->part_count; part++)
    if (times->parts[part] == c) return true;
  return false;
}

/* A dated clock is better than time elapsed, and that better than a bare clock. */
bool psc_log_find_times(psc_log_layout *layout) {
  psc_log_times *times = &layout->times;
  psc_records row = layout->body;
  psc_stamp stamp = {0};
  double number, first_elapsed = 0;
  *times = (psc_log_times){.elapsed = PSC_NO_CHANNEL, .fraction = PSC_NO_CHANNEL};
  psc_log_row(&row, layout->delimiter);
  find_parts(layout);
  if (!read_parts(times, &row, &stamp)) {
    times->part_count = 0;
    stamp = (psc_stamp){0};
  }

  for (size_t c = 0; c < psc_min(row.count, layout->width); c++) {
    const char *heading = layout->headings[c];
    psc_stamp more = stamp;
    if (is_part(times, c)) continue;
    if (fraction_unit(heading) > 0) {
      times->fraction = c;
      times->fraction_factor = fraction_unit(heading);
    } else if (psc_log_is_number(row.cells[c], &number) && !psc_is_date_heading(NULL, heading)) {
      find_elapsed(times, heading, c);
      if (times->elapsed == c) first_elapsed = number;
    } else if (times->clock_count < 2 && parse_stamp(row.cells[c], &more) &&
               adds_to(&stamp, &more)) {
      stamp = more;
      psc_hint_from_heading(heading, &times->hint);
      times->clocks[times->clock_count++] = c;
    }
  }

  if ((stamp.has_date && stamp.has_time) || times->elapsed == PSC_NO_CHANNEL)
    return psc_log_has_clock(times);
  times->clock_count = times->part_count = 0;
  if (counts_from_an_epoch(layout, first_elapsed, &stamp))
    times->clocks[times->clock_count++] = times->elapsed;
  return true;
}

static psc_status read_clock(const psc_log_times *times, const psc_records *row, psc_log_rows *rows,
                             psc_stamp *stamp) {
  const psc_source_text *source = rows->source;
  if (!read_parts(times, row, stamp))
    return PSC_FAIL(source->scope, "%s:%zu: a part of the date or time is missing or out of range",
                    source->path, row->line);
  for (size_t k = 0; k < times->clock_count; k++) {
    const char *cell = psc_log_cell(row, times->clocks[k]);
    const bool may_lack = *cell == '\0' && k + 1 < times->clock_count;
    PSC_TRY(psc_cell_check(source, row->line, cell));
    if (!may_lack && !parse_stamp(cell, stamp))
      return PSC_FAIL(source->scope,
                      "%s:%zu: '%.60s' is no date or clock time; write it like 2024-05-14 09:30:00",
                      source->path, row->line, cell);
  }
  return psc_log_add_fraction(rows, row->line, psc_log_cell(row, times->fraction),
                              times->fraction_factor, stamp);
}

psc_status psc_log_read_time(const psc_log_times *times, const psc_records *row, psc_log_rows *rows,
                             psc_stamp *stamp, double *elapsed) {
  if (psc_log_has_clock(times)) return read_clock(times, row, rows, stamp);
  PSC_TRY(psc_log_number(rows, row->line, "the time", psc_log_cell(row, times->elapsed), elapsed));
  *elapsed *= times->elapsed_factor;
  return PSC_OK;
}
