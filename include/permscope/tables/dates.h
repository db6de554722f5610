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
  bool has_date, has_time, has_seconds, has_zone;
} psc_stamp;

/* Adds a cell's date, time or both to the stamp. False, and no change, if it holds neither. */
bool psc_stamp_parse(const char *cell, psc_stamp *stamp);
/* Likewise for a spreadsheet's count of days, or Unix time. */
bool psc_stamp_from_number(double number, psc_stamp *stamp);
bool psc_is_serial_day(double days);
double psc_serial_moment(double days);
/* An offset such as +02:00, UTC-4, UTC + 9.5 or CEST, in minutes. Returns where it ends, or NULL.
 */
const char *psc_offset_parse(const char *text, int *minutes);

typedef enum {
  PSC_NO_ZONE,
  PSC_FIXED_ZONE,  /* one offset */
  PSC_LOCAL_ZONE,  /* with summer time, as "CET/CEST" and "Europe/Berlin" have */
  PSC_UNKNOWN_ZONE /* such as CST, which is several */
} psc_zone_kind;

/* What headings, and the lines above them, say of a column's clock. */
typedef struct {
  psc_date_order order;
  char lead; /* 'h' or 'm', for hh:mm or mm:ss */
  psc_zone_kind zone;
  int offset; /* of a fixed zone, in minutes ahead of UTC */
  char
      zone_name[48]; /* of a local one in the tz database, or empty; of an unknown one as written */
} psc_clock_hint;

/* Whether the text only describes a clock, as "Date Time, GMT-04:00" or "dd/mm/yyyy" do. */
bool psc_is_clock_text(const char *text);
void psc_hint_from_heading(const char *heading, psc_clock_hint *hint);
/* Takes a zone from the lines before `header_line`, unless the hint has one. */
void psc_hint_from_preamble(const char *text, size_t header_line, psc_clock_hint *hint);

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

/* The zone of a place: CET, EET and WET have summer time, as in the tz database. */
psc_status psc_zone_load(psc_scope *scope, const char *name, psc_zone *zone);
/* The zone of one clock: those three are fixed offsets, like any other abbreviation. */
psc_status psc_clock_zone_load(psc_scope *scope, const char *name, psc_zone *zone);
/* The name in the tz database that one of the three stands for, or NULL. */
const char *psc_zone_with_summer(const char *name);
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
  psc_clock_hint hint;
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
