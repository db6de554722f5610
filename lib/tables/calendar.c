/* Turns a column of stamps into moments. What could be read in two ways is refused. */
#include <permscope/tables/dates.h>

#include <math.h>

static const char ORDER_ADVICE[] = "give --date-order dmy or mdy (DATE_ORDER in a study)";

static double day_of(const psc_stamp *stamp, psc_date_order order) {
  static const size_t places[PSC_DATE_ORDERS][3] = {
      [PSC_DMY] = {2, 1, 0}, [PSC_MDY] = {2, 0, 1}, [PSC_YMD] = {0, 1, 2}};
  const size_t *at = places[stamp->order ? stamp->order : order];
  const int year = stamp->date[at[0]], century = year >= 100 ? 0 : year >= 69 ? 1900 : 2000;
  return psc_day_moment(century + year, stamp->date[at[1]], stamp->date[at[2]]);
}

/* How a column reads in one order. */
typedef struct {
  size_t first_bad;     /* the row without such a day, or the count */
  double longest_step;  /* between rows whose dates differ */
  double shortest_step; /* likewise */
} trial;

static trial try_order(const psc_stamps *column, psc_date_order order) {
  trial result = {.shortest_step = INFINITY};
  double last_day = NAN, last = NAN;
  for (; result.first_bad < column->count; result.first_bad++) {
    const psc_stamp *stamp = &column->stamps[result.first_bad];
    if (!stamp->has_date) continue;
    const double day = day_of(stamp, order), step = fabs(day + stamp->seconds - last);
    if (isnan(day)) break;
    if (day > last_day) result.shortest_step = fmin(result.shortest_step, step);
    if (day != last_day) result.longest_step = fmax(result.longest_step, step);
    last_day = day;
    last = day + stamp->seconds;
  }
  return result;
}

/* A record that runs through midnight shows which number is the day: it is no month's jump. */
static bool runs_on(const trial *one, const trial *other) {
  enum { MONTH = 27 * PSC_DAY };
  return one->shortest_step < PSC_DAY / 2.0 && one->longest_step < MONTH &&
         other->longest_step >= MONTH;
}

static psc_status refuse_day(psc_scope *scope, const psc_stamps *column, size_t row) {
  const int16_t *date = column->stamps[row].date;
  return PSC_FAIL(scope,
                  "%s:%zu: there is no such date as %d/%d/%d in the order of the other rows; write "
                  "all dates alike, best as 2024-05-14",
                  column->path, column->lines[row], date[0], date[1], date[2]);
}

static psc_status choose_order(psc_scope *scope, psc_date_order wanted, const psc_stamps *column,
                               psc_date_order *order) {
  size_t open = 0; /* the first row that leaves it open */
  while (open < column->count &&
         (!column->stamps[open].has_date || column->stamps[open].order != PSC_ANY_ORDER))
    open++;
  *order = PSC_DMY;
  if (open == column->count) return PSC_OK;

  trial trials[PSC_DATE_ORDERS];
  bool fits[PSC_DATE_ORDERS] = {false};
  for (psc_date_order k = PSC_DMY; k < PSC_DATE_ORDERS; k++) {
    trials[k] = try_order(column, k);
    fits[k] = trials[k].first_bad == column->count;
    if (trials[k].first_bad > trials[*order].first_bad) *order = k;
  }
  if (fits[column->hint.order]) wanted = column->hint.order;
  if (fits[wanted]) *order = wanted;
  if (fits[wanted] || !fits[*order]) return PSC_OK;

  if (fits[PSC_YMD] && *order != PSC_YMD && runs_on(&trials[PSC_YMD], &trials[*order]) &&
      !(fits[PSC_MDY] && trials[PSC_MDY].longest_step <= trials[PSC_YMD].longest_step)) {
    *order = PSC_YMD;
    return PSC_OK;
  }
  if (!fits[PSC_DMY] || !fits[PSC_MDY] || runs_on(&trials[PSC_DMY], &trials[PSC_MDY]))
    return PSC_OK;
  *order = PSC_MDY;
  if (runs_on(&trials[PSC_MDY], &trials[PSC_DMY])) return PSC_OK;

  for (size_t row = open; row < column->count; row++) {
    const psc_stamp *stamp = &column->stamps[row];
    if (stamp->has_date && day_of(stamp, PSC_DMY) != day_of(stamp, PSC_MDY))
      return PSC_FAIL(scope, "%s:%zu: day and month cannot be told apart in %02d/%02d/%02d; %s",
                      column->path, column->lines[row], stamp->date[0], stamp->date[1],
                      stamp->date[2], ORDER_ADVICE);
  }
  return PSC_OK;
}

psc_time_scale psc_stamps_scale(const psc_stamps *column) {
  for (size_t row = 0; row < column->count; row++)
    if (column->stamps[row].has_date) return PSC_DATED;
  return column->hint.lead == 'm' ? PSC_ELAPSED : PSC_CLOCK;
}

bool psc_stamps_show_hours(const psc_stamps *column) {
  for (size_t row = 0; row < column->count && column->hint.lead != 'h'; row++)
    if (column->stamps[row].has_time && !column->stamps[row].has_seconds) return false;
  return true;
}

/* Past an hour a stopwatch shows three parts. So does a spreadsheet that has taken 1:30 for hours,
 * but its seconds are all 0. */
static psc_status read_stopwatch(psc_scope *scope, const psc_stamps *column, double *moments) {
  size_t on_the_minute = 0, others = 0;
  for (size_t row = 0; row < column->count; row++) {
    const psc_stamp *stamp = &column->stamps[row];
    moments[row] = !stamp->has_time ? NAN : stamp->seconds / (stamp->has_seconds ? 1 : 60);
    if (!(moments[row] > 0)) continue;
    const bool suspect = stamp->has_seconds && fmod(stamp->seconds, 60) == 0;
    on_the_minute += suspect;
    others += !suspect;
  }

  if (others > 0 || on_the_minute == 0) return PSC_OK;
  return PSC_FAIL(scope,
                  "%s:%zu: the heading says mm:ss, but the times are all like 1:30:00, as if a "
                  "spreadsheet took minutes for hours; if they are right, head them (hh:mm:ss)",
                  column->path, column->lines[0]);
}

/* In a field book a date holds until the next one is written, or the clock passes midnight. */
static psc_status read_clocks(psc_scope *scope, const psc_stamps *column, psc_date_order order,
                              double *moments) {
  const bool dated = psc_stamps_scale(column) == PSC_DATED;
  double day = dated ? NAN : 0, last = 0;
  for (size_t row = 0; row < column->count; row++) {
    const psc_stamp *stamp = &column->stamps[row];
    moments[row] = NAN;
    if (!stamp->has_date && !stamp->has_time) continue;
    if (stamp->has_date)
      day = day_of(stamp, order);
    else if ((dated || column->one_series) && stamp->seconds < last - PSC_DAY / 2.0)
      day += PSC_DAY;

    if (isnan(day) && stamp->has_date) return refuse_day(scope, column, row);
    if (isnan(day))
      return PSC_FAIL(scope, "%s:%zu: the time has no date, while later ones have; add it",
                      column->path, column->lines[row]);
    if (stamp->has_date && stamp->seconds > PSC_DAY)
      return PSC_FAIL(scope, "%s:%zu: the clock time is past 24:00", column->path,
                      column->lines[row]);
    moments[row] = day + stamp->seconds;
    last = stamp->seconds;
  }
  return PSC_OK;
}

/* The last reading of a clock that is being followed through a zone's changes. */
typedef struct {
  double shown, offset;
  bool fixed; /* it has run through a change without being set */
} walk;

/* NaN for a time that the zone skips. Of an hour that comes twice, takes the first unless the
 * record has passed it. */
static double offset_at(const psc_zone *zone, const walk *last, double shown, bool one_series) {
  const double early = psc_zone_offset(zone, shown - PSC_DAY);
  const double late = psc_zone_offset(zone, shown + PSC_DAY);
  if (early == late) return early;
  const bool early_fits = psc_zone_offset(zone, shown - early) == early;
  const bool late_fits = psc_zone_offset(zone, shown - late) == late;
  if (early_fits != late_fits) return early_fits ? early : late;
  if (!early_fits) return NAN;

  const double reached = last->shown - last->offset;
  const bool passed = one_series ? shown - early <= reached : shown - early < reached;
  return passed && shown - late >= reached ? late : early;
}

static psc_status follow_zone(psc_scope *scope, const psc_zone *zone, const psc_stamps *column,
                              size_t row, double shown, walk *last) {
  const double step = shown - last->shown;
  const double offset = offset_at(zone, last, shown, column->one_series);
  if (step < 0) last->fixed = false;
  if (!last->fixed && offset != last->offset && step > 0 && step <= PSC_HOUR) {
    last->fixed = true;
    psc_note(scope, "%s:%zu: the clock runs on through a change of summer time, and is read so",
             column->path, column->lines[row]);
  }
  last->shown = shown;
  if (!last->fixed) last->offset = offset;
  if (!isnan(last->offset)) return PSC_OK;

  char text[PSC_MOMENT_SIZE];
  return PSC_FAIL(scope,
                  "%s:%zu: %s does not exist in %s, where summer time skips that hour; if the "
                  "clock was not set, give its offset from UTC as the zone",
                  column->path, column->lines[row], psc_moment_format(shown, text), zone->name);
}

/* How far ahead of the study's clock is one that states its offset. */
static double stated_lead(psc_calendar *calendar, const char *path, double offset) {
  if (calendar->zone.count > 0) return offset;
  if (!calendar->zoned_file) {
    calendar->zoned_file = path;
    calendar->offset = offset;
  }
  return offset - calendar->offset;
}

/* The zone of rows that state no offset. A local clock needs its own only beside other zones. */
static psc_status find_zone(psc_scope *scope, const psc_calendar *calendar,
                            const psc_stamps *column, psc_zone *zone) {
  const psc_clock_hint *hint = &column->hint;
  *zone = column->zone ? *column->zone : calendar->zone;
  if (column->zone || (calendar->zone.count == 0 && !calendar->zoned_file)) return PSC_OK;
  if (hint->zone == PSC_UNKNOWN_ZONE)
    psc_note(
        scope,
        "warning: %s: its time zone '%s' is unknown or has several meanings, so the study's is "
        "used; if that is wrong, write it as an offset such as UTC-6",
        column->path, hint->zone_name);
  if (hint->zone == PSC_LOCAL_ZONE && *hint->zone_name)
    PSC_TRY_AT(scope, column->path, psc_clock_zone_load(scope, hint->zone_name, zone));
  return PSC_OK;
}

static psc_status apply_zones(psc_scope *scope, psc_calendar *calendar, const psc_stamps *column,
                              double *moments) {
  psc_zone zone;
  PSC_TRY(find_zone(scope, calendar, column, &zone));
  walk last = {NAN, NAN, false};
  for (size_t row = 0; row < column->count; row++) {
    const psc_stamp *stamp = &column->stamps[row];
    if (isnan(moments[row])) continue;
    if ((stamp->has_zone || column->hint.zone == PSC_FIXED_ZONE) && !column->zone) {
      const int minutes = stamp->has_zone ? stamp->offset : column->hint.offset;
      moments[row] -= stated_lead(calendar, column->path, 60.0 * minutes);
    } else if (zone.count > 0) {
      PSC_TRY(follow_zone(scope, &zone, column, row, moments[row], &last));
      moments[row] -= stated_lead(calendar, column->path, last.offset);
    } else if (!calendar->bare_file) {
      calendar->bare_file = column->path;
    }
  }

  if (calendar->zoned_file && calendar->bare_file && !calendar->warned) {
    psc_note(scope,
             "warning: %s has times without a zone, which are taken to be UTC%+g as in %s; give "
             "--time-zone (TIME_ZONE in a study) to be sure",
             calendar->bare_file, calendar->offset / PSC_HOUR, calendar->zoned_file);
    calendar->warned = true;
  }
  return PSC_OK;
}

psc_status psc_stamps_resolve(psc_scope *scope, psc_calendar *calendar, const psc_stamps *column,
                              double *moments) {
  const psc_time_scale scale = psc_stamps_scale(column);
  if (scale == PSC_ELAPSED) return read_stopwatch(scope, column, moments);

  psc_date_order order;
  PSC_TRY(choose_order(scope, calendar->order, column, &order));
  PSC_TRY(read_clocks(scope, column, order, moments));
  return scale == PSC_DATED && !column->as_written ? apply_zones(scope, calendar, column, moments)
                                                   : PSC_OK;
}
