/* Time zones: a fixed offset, or a name from the system's tz database. */
#include <permscope/tables/dates.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { MOST_CHANGES = 1024, WEEK = 7 * PSC_DAY };

static bool is_known(psc_scope *scope, const char *name) {
  const char *folder = getenv("TZDIR");
  const char *path = psc_format(scope, "%s/%s", folder ? folder : "/usr/share/zoneinfo", name);
  FILE *stream = path && !strchr(name, '.') && *name != '/' ? fopen(path, "rb") : NULL;
  if (!stream) return false;
  char magic[4] = "";
  const bool whole = fread(magic, 1, sizeof magic, stream) == sizeof magic;
  fclose(stream);
  return whole && memcmp(magic, "TZif", sizeof magic) == 0;
}

static double system_offset(time_t utc) {
  struct tm local = {0};
  localtime_r(&utc, &local);
  return psc_day_moment(local.tm_year + 1900, local.tm_mon + 1, local.tm_mday) +
         local.tm_hour * PSC_HOUR + local.tm_min * 60 + local.tm_sec - (double)utc;
}

/* Looks at every week of a century and more, and bisects where the offset has changed. */
static void tabulate(psc_zone *zone) {
  const time_t last = (time_t)psc_day_moment(2100, 1, 1);
  zone->offset[0] = system_offset(0);
  for (time_t week = 0; week < last && zone->count < MOST_CHANGES; week += WEEK) {
    const double before = zone->offset[zone->count - 1];
    time_t low = week, high = week + WEEK;
    if (system_offset(high) == before) continue;
    while (high - low > 1) {
      const time_t middle = low + (high - low) / 2;
      if (system_offset(middle) == before)
        low = middle;
      else
        high = middle;
    }
    zone->from[zone->count] = (double)high;
    zone->offset[zone->count++] = system_offset(high);
  }
}

psc_status psc_clock_zone_load(psc_scope *scope, const char *name, psc_zone *zone) {
  *zone = (psc_zone){.name = name, .count = 1};
  PSC_NEW(scope, zone->from, MOST_CHANGES);
  PSC_NEW(scope, zone->offset, MOST_CHANGES);
  zone->from[0] = -INFINITY;

  int minutes = 0;
  const char *end = psc_offset_parse(name, &minutes);
  zone->offset[0] = 60.0 * minutes;
  if (end && *end == '\0') return PSC_OK;
  if (!is_known(scope, name))
    return PSC_FAIL(scope,
                    "unknown time zone '%s'; give a name such as Europe/Berlin, or an offset such "
                    "as UTC+1",
                    name);

  /* The C library knows one zone at a time, so it is borrowed once and then given back. */
  const char *former = getenv("TZ");
  if (former) PSC_NEED(former = psc_format(scope, "%s", former));
  setenv("TZ", name, 1);
  tzset();
  tabulate(zone);
  if (former)
    setenv("TZ", former, 1);
  else
    unsetenv("TZ");
  tzset();
  return PSC_OK;
}

const char *psc_zone_with_summer(const char *name) {
  static const char *const ZONES[][2] = {{"WET", "Europe/Lisbon"},
                                         {"CET", "Europe/Brussels"},
                                         {"MET", "Europe/Brussels"},
                                         {"MEZ", "Europe/Berlin"},
                                         {"EET", "Europe/Athens"}};
  for (size_t z = 0; z < PSC_COUNT(ZONES); z++)
    if (strcasecmp(name, ZONES[z][0]) == 0) return ZONES[z][1];
  return NULL;
}

psc_status psc_zone_load(psc_scope *scope, const char *name, psc_zone *zone) {
  const char *place = psc_zone_with_summer(name);
  psc_clock_hint pair = {0};
  psc_hint_from_heading(name, &pair);
  if (!place && pair.zone == PSC_LOCAL_ZONE && *pair.zone_name && psc_offset_parse(name, &(int){0}))
    place = pair.zone_name;
  PSC_TRY(psc_clock_zone_load(scope, place ? place : name, zone));
  zone->name = name;
  return PSC_OK;
}

double psc_zone_offset(const psc_zone *zone, double utc) {
  size_t low = 0, high = zone->count;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    if (zone->from[middle] <= utc)
      low = middle;
    else
      high = middle;
  }
  return zone->offset[low];
}
