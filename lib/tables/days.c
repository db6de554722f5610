/* The Gregorian calendar, by H. Hinnant's "chrono-Compatible Low-Level Date Algorithms". */
#include <permscope/tables/dates.h>

#include <math.h>
#include <stdio.h>

enum { DAYS_IN_ERA = 146097, DAYS_TO_1970 = 719468, SERIAL_OF_1970 = 25569 };

const char *const psc_date_order_names[] = {"auto", "dmy", "mdy", "ymd", NULL};

double psc_day_moment(int year, int month, int day) {
  static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (year < 1800 || year > 2400 || month < 1 || month > 12) return NAN;
  if (day < 1 || day > lengths[month - 1] + (leap && month == 2)) return NAN;

  const int years = year - (month <= 2), of_era = years % 400; /* a year starts in March */
  const int of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  const int days = years / 400 * DAYS_IN_ERA + of_era * 365 + of_era / 4 - of_era / 100 + of_year;
  return (double)(days - DAYS_TO_1970) * PSC_DAY;
}

static void split_day(double moment, int date[3]) {
  const int days = (int)floor(moment / PSC_DAY) + DAYS_TO_1970, of_era = days % DAYS_IN_ERA;
  const int years = (of_era - of_era / 1460 + of_era / 36524 - of_era / 146096) / 365;
  const int of_year = of_era - (365 * years + years / 4 - years / 100);
  const int from_march = (5 * of_year + 2) / 153;
  date[2] = of_year - (153 * from_march + 2) / 5 + 1;
  date[1] = (from_march + 2) % 12 + 1;
  date[0] = years + days / DAYS_IN_ERA * 400 + (date[1] <= 2);
}

char *psc_moment_format(double moment, char text[PSC_MOMENT_SIZE]) {
  const double thousandths = round(moment * 1000), whole = floor(thousandths / 1000);
  const int second = (int)(whole - floor(whole / PSC_DAY) * PSC_DAY);
  const int fraction = (int)(thousandths - whole * 1000);
  int date[3];
  split_day(whole, date);

  const int length = snprintf(text, PSC_MOMENT_SIZE, "%04d-%02d-%02dT%02d:%02d:%02d", date[0],
                              date[1], date[2], second / PSC_HOUR, second / 60 % 60, second % 60);
  if (fraction > 0) snprintf(text + length, PSC_MOMENT_SIZE - (size_t)length, ".%03d", fraction);
  return text;
}

bool psc_is_serial_day(double days) {
  return days > 25000 && days < 75000; /* 1968 to 2105 */
}

double psc_serial_moment(double days) {
  return round((days - SERIAL_OF_1970) * PSC_DAY * 1000) / 1000;
}

bool psc_stamp_from_number(double number, psc_stamp *stamp) {
  const bool unix_time = number > 5e8 && number < 4e9;
  if (!unix_time && !psc_is_serial_day(number)) return false;
  const double moment = unix_time ? number : psc_serial_moment(number);
  int date[3];
  split_day(moment, date);

  for (size_t k = 0; k < 3; k++) stamp->date[k] = (int16_t)date[k];
  stamp->order = PSC_YMD;
  stamp->has_date = true;
  stamp->has_zone |= unix_time;
  if (stamp->has_time) return true;
  stamp->seconds = fmod(moment + (double)SERIAL_OF_1970 * PSC_DAY, PSC_DAY);
  stamp->has_time = stamp->has_seconds = true;
  return true;
}

/* Europe, the Americas and Australasia change their clocks in the night to a Sunday. */
bool psc_is_summer_jump(double before, double after, double step) {
  enum { SUNDAY = 3 }; /* 1970 began on a Thursday */
  int date[3];
  split_day(before, date);
  const double day = floor(before / PSC_DAY), hour = (before - day * PSC_DAY) / PSC_HOUR;
  const bool in_season = (date[1] >= 3 && date[1] <= 4) || (date[1] >= 9 && date[1] <= 11);
  return in_season && fmod(day, 7) == SUNDAY && hour <= 4 && step > 0 && step <= PSC_HOUR &&
         fabs(fabs(after - before - step) - PSC_HOUR) <= fmin(step / 2, 60);
}
