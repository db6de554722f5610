/* Dates and clock times. A moment is a count of seconds from the start of 1970. */
#ifndef PERMSCOPE_TABLES_DATES_H
#define PERMSCOPE_TABLES_DATES_H

#include <permscope/base.h>

enum { PSC_HOUR = 3600, PSC_DAY = 86400, PSC_MOMENT_SIZE = 48 };

typedef enum { PSC_ANY_ORDER, PSC_DMY, PSC_MDY, PSC_YMD, PSC_DATE_ORDERS } psc_date_order;
extern const char *const psc_date_order_names[PSC_DATE_ORDERS + 1];

/* A column of times holds seconds elapsed, seconds from midnight, or moments. */
typedef enum { PSC_ELAPSED, PSC_CLOCK, PSC_DATED } psc_time_scale;

/* What cells say, before their column shows which number is the day. */
typedef struct {
  double seconds;  /* into the day */
  int16_t date[3]; /* as written */
  int16_t offset;  /* minutes ahead of UTC */
  uint8_t order;   /* where the spelling settles it */
  char lead;       /* 'h' or 'm', where a heading says hh:mm or mm:ss */
  bool has_date, has_time, has_seconds, has_zone;
} psc_stamp;

/* Adds a cell's date, time or both to the stamp. False, and no change, if it holds neither. */
bool psc_stamp_parse(const char *cell, psc_stamp *stamp);
/* Likewise for a spreadsheet's count of days, or Unix time. */
bool psc_stamp_from_number(double number, psc_stamp *stamp);
bool psc_is_serial_day(double days);
double psc_serial_moment(double days);
/* Whether the text only describes a clock, as "Date Time, GMT-04:00" or "dd/mm/yyyy" do. The order,
 * the lead and the zone that it names go into `hint`. */
bool psc_clock_words(const char *text, psc_stamp *hint);
/* An offset such as +02:00, UTC-4 or CEST, in minutes. Returns where it ends, or NULL. */
const char *psc_offset_parse(const char *text, int *minutes);

/* NaN if there is no such day. */
double psc_day_moment(int year, int month, int day);
/* ISO 8601 without a zone, with milliseconds if there are any. Returns `text`. */
char *psc_moment_format(double moment, char text[PSC_MOMENT_SIZE]);

/* From each moment of UTC on, clocks are this many seconds ahead of it. */
typedef struct {
  const char *name;
  size_t count; /* 0 if no zone is given */
  double *from, *offset;
} psc_zone;

psc_status psc_zone_load(psc_scope *scope, const char *name, psc_zone *zone);
double psc_zone_offset(const psc_zone *zone, double utc);

/* Puts all tables of a study on one clock: UTC if the zone is given, and else the clock of the
 * first offset that a table states, which bare times are taken to share. */
typedef struct {
  psc_date_order order; /* for columns that leave it open */
  psc_zone zone;
  const char *zoned_file, *bare_file; /* the first of each */
  double offset;                      /* that `zoned_file` states */
  bool warned;
} psc_calendar;

/* A column of stamps. One without a date or a time is a gap. */
typedef struct {
  const char *path;
  size_t count;
  psc_stamp *stamps;
  const size_t *lines;
  psc_stamp hint;       /* from the heading */
  const psc_zone *zone; /* of this file alone, or NULL */
  bool as_written;      /* no offset is applied */
  bool one_series;      /* so that no time comes twice */
} psc_stamps;

/* Minutes and seconds are a stopwatch's. */
psc_time_scale psc_stamps_scale(const psc_stamps *column);
/* Whether 1:30 could not be mistaken for a minute and a half. */
bool psc_stamps_show_hours(const psc_stamps *column);
/* A gap becomes NaN. Times without any date count from the first midnight. */
psc_status psc_stamps_resolve(psc_scope *scope, psc_calendar *calendar, const psc_stamps *column,
                              double *moments);
/* Whether a clock that went from `before` to `after`, where it had been taking steps of `step`,
 * seems to have been set for or from summer time. */
bool psc_is_summer_jump(double before, double after, double step);

#endif
