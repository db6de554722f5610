/* What the readers of loggers' files share. */
#ifndef PERMSCOPE_LOGGERS_SHARED_H
#define PERMSCOPE_LOGGERS_SHARED_H

#include <permscope/loggers.h>

enum { PSC_MOST_CHANNELS = 256, PSC_NO_CHANNEL = PSC_MOST_CHANNELS };

/* The lines above the readings, which say what the headings leave out. */
typedef struct {
  psc_scope *scope;
  const char *path, *text; /* in lower case */
} psc_preamble;

psc_status psc_preamble_new(const psc_source_text *source, const char *end, psc_preamble *preamble);
/* The names under [Channel 1] and so on, from place 1 of `headings`. Returns the places used. */
size_t psc_preamble_channels(const psc_preamble *preamble, const char **headings);

/* Which of a file's columns is read. */
typedef struct {
  size_t level, air; /* places; `air` is a barometer's beside an absolute pressure */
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

/* Where a text has its times and levels. */
typedef struct {
  psc_records body;
  char delimiter;
  size_t header_line, width;
  const char *headings[PSC_MOST_CHANNELS];
  size_t clock_count, clocks[2];
  size_t elapsed, milliseconds;
  double elapsed_factor; /* 0 if the unit is not given */
  psc_stamp hint;
  psc_channel channel;
} psc_log_layout;

/* `header_line` is 0 if there are no readings under any header. */
psc_status psc_log_lay_out(const psc_source_text *source, const psc_log_request *request,
                           psc_log_layout *layout);
/* Between blanks, a date and its time become one cell. */
bool psc_log_row(psc_records *records, char delimiter);
bool psc_log_stamp(const char *cell, psc_stamp *stamp);

/* Readings as they come. */
typedef struct {
  const psc_source_text *source;
  psc_channel channel;
  psc_marks marks;
  bool comma_delimited;
  psc_list stamps, times, levels, lines;
  size_t gaps;
} psc_log_rows;

/* A row without a level is passed over. `air` is NULL without that channel, and `stamp` with an
 * elapsed time. */
psc_status psc_log_add(psc_log_rows *rows, size_t line, const psc_stamp *stamp, double elapsed,
                       const char *level, const char *air);
psc_status psc_log_number(psc_log_rows *rows, size_t line, const char *what, const char *cell,
                          double *value);
psc_status psc_xle_parse(const psc_log_request *request, psc_log_rows *rows);
psc_status psc_xle_stream(const psc_log_request *request, FILE *stream, psc_log_rows *rows);

#endif
