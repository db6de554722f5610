/* What the readers of loggers' files share. */
#ifndef PERMSCOPE_LOGGERS_SHARED_H
#define PERMSCOPE_LOGGERS_SHARED_H

#include <permscope/loggers.h>

enum { PSC_MOST_CHANNELS = 256, PSC_NO_CHANNEL = PSC_MOST_CHANNELS, PSC_TIME_PARTS = 6 };

/* The lines above the readings, which say what the headings leave out. */
typedef struct {
  psc_scope *scope;
  const char *path, *text; /* in lower case */
} psc_preamble;

psc_status psc_preamble_new(const psc_source_text *source, const char *text, size_t length,
                            psc_preamble *preamble);
/* The names under [Channel 1] and so on, from place 1 of `headings`. Returns the places used. */
size_t psc_preamble_channels(const psc_preamble *preamble, const char **headings);
/* Gives a channel without a unit the one that is stated above. */
void psc_preamble_unit(const psc_preamble *preamble, const char *heading, psc_level_heading *about);
/* A maker's own words settle what a heading leaves open. */
void psc_preamble_heed_maker(const psc_preamble *preamble, const char *heading,
                             psc_level_heading *about);

/* Which of a file's columns is read. */
typedef struct {
  size_t level, air; /* places; `air` is a barometer's beside a level that may hold the air */
  double air_factor;
  psc_level_heading about;
  const char *name, *rival; /* that serves as well, or NULL */
} psc_channel;

/* `level` is PSC_NO_CHANNEL if no heading serves. */
psc_channel psc_channel_choose(const psc_preamble *preamble, const psc_log_request *request,
                               const char *const *headings, size_t count);
psc_status psc_channel_refuse(const psc_source_text *source, size_t line,
                              const psc_log_request *request, const char *const *headings,
                              size_t count);

/* The places of a row's time. */
typedef struct {
  size_t clock_count, clocks[2];
  size_t part_count, parts[PSC_TIME_PARTS]; /* the year, the month and so on */
  size_t elapsed, fraction;                 /* of a second, beside a clock */
  double elapsed_factor, fraction_factor;   /* 0 if the unit is not given */
  psc_clock_hint hint;
} psc_log_times;

static inline bool psc_log_has_clock(const psc_log_times *times) {
  return times->clock_count > 0 || times->part_count > 0;
}

/* Where a text has its times and levels. */
typedef struct {
  psc_records body;
  char delimiter;
  size_t header_line, width, written_width;
  const char *headings[PSC_MOST_CHANNELS];
  psc_log_times times;
  psc_channel channel;
} psc_log_layout;

/* `header_line` is 0 if there are no readings under any header. */
psc_status psc_log_lay_out(const psc_source_text *source, const psc_log_request *request,
                           psc_log_layout *layout);
/* From the headings and the first reading. False if there is no time. */
bool psc_log_find_times(psc_log_layout *layout);
/* Between blanks, a date and its time become one cell. */
bool psc_log_row(psc_records *records, char delimiter);
/* Empty if the row has none there. */
const char *psc_log_cell(const psc_records *row, size_t place);
bool psc_log_is_number(const char *cell, double *value);

/* Readings as they come. */
typedef struct {
  const psc_source_text *source;
  psc_channel channel;
  psc_marks marks;
  bool comma_delimited;
  psc_clock_hint hint;
  psc_list stamps, times, levels, airs, lines;
  size_t gaps;
} psc_log_rows;

/* A row without a level is passed over. `air` is NULL without that channel, and `stamp` with an
 * elapsed time. */
psc_status psc_log_add(psc_log_rows *rows, size_t line, const psc_stamp *stamp, double elapsed,
                       const char *level, const char *air);
psc_status psc_log_number(psc_log_rows *rows, size_t line, const char *what, const char *cell,
                          double *value);
/* `cell` counts parts of a second, of `unit` seconds each. */
psc_status psc_log_add_fraction(psc_log_rows *rows, size_t line, const char *cell, double unit,
                                psc_stamp *stamp);
/* Sets `stamp` or `elapsed`, whichever the file has. */
psc_status psc_log_read_time(const psc_log_times *times, const psc_records *row, psc_log_rows *rows,
                             psc_stamp *stamp, double *elapsed);
/* Takes the file's own barometer off the levels, if they hold the air. */
void psc_log_take_out_air(psc_log_rows *rows);
psc_status psc_xle_parse(const psc_log_request *request, psc_log_rows *rows);
psc_status psc_xle_stream(const psc_log_request *request, FILE *stream, psc_log_rows *rows);

#endif
