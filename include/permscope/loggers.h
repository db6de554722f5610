/* Records of water levels, as loggers' programs export them; docs/loggers.md lists the formats. */
#ifndef PERMSCOPE_LOGGERS_H
#define PERMSCOPE_LOGGERS_H

#include "permscope/tables.h"
#include "permscope/tables/levels.h"

/* In metres of water: two sensors may disagree by this much. */
#define PSC_SENSOR_SLACK 0.5

typedef struct {
  psc_calendar *calendar;
  const psc_zone *zone;       /* of this file alone, or NULL */
  const char *sheet, *column; /* NULL leaves the choice to the reader */
  const char *well;           /* whose name may tell one column from another, or NULL */
  psc_air_share air;          /* overrules what the file says */
  bool barometer;             /* the air's pressure is wanted */
  bool as_written;            /* times stay on the logger's own clock */
  double *level_unit,
      *time_unit; /* where set, they get the sizes of the units that the file names */
} psc_log_request;

/* One channel of one file, in the file's order and without its gaps. */
typedef struct {
  const char *path, *channel;
  size_t count, *lines;
  double *times;
  double *levels; /* in metres of fresh water, positive upward as far as the heading tells */
  psc_time_scale scale;
  bool shows_hours;
  psc_level_kind kind;
  psc_air_share air;
} psc_log;

psc_status psc_log_read(psc_scope *scope, const char *path, const psc_log_request *request,
                        psc_log *log);
/* `path` must outlive the request's calendar. */
psc_status psc_log_parse(const psc_sheets *sheets, const char *path, const psc_log_request *request,
                         psc_log *log);
/* The line of the header, if the text has levels at dates and clock times, and else 0. */
psc_status psc_log_recognise(const psc_source_text *source, size_t *line);

#endif
