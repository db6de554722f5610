/* One cell's date and clock time, in the spellings of people, spreadsheets and loggers. */
#include "scanning.h"

#include <permscope/tables/dates.h>

#include <stdio.h>
#include <string.h>

/* English, German, French, Dutch and Spanish, each as far as it is commonly shortened. */
static const char *const MONTHS[12] = {
    " jan january januar janv janvier januari ene enero j\u00e4n ",
    " feb february februar f\u00e9vr f\u00e9vrier februari febrero ",
    " mar march m\u00e4r mrz m\u00e4rz mars mrt maart marzo ",
    " apr april avr avril abr abril ",
    " may mai mei mayo ",
    " jun june juni juin junio ",
    " jul july juli juil juillet julio ",
    " aug august ao\u00fbt augustus ago agosto ",
    " sep sept september septembre septiembre ",
    " oct october okt oktober octobre octubre ",
    " nov november novembre noviembre ",
    " dec december dez dezember d\u00e9c d\u00e9cembre dic diciembre "};
static const char FILLERS[] =
    " t st nd rd th of at de h hrs uhr mon tue tues wed thu thur thurs fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday ";

static bool lists(const char *list, const char *word) {
  char padded[PSC_WORD_SIZE + 2];
  snprintf(padded, sizeof padded, " %s ", word);
  return strstr(list, padded) != NULL;
}

typedef struct {
  const char *at;
  psc_stamp stamp;
  size_t parts;     /* of the date */
  int named_month;  /* its place among them, or -1 */
  char mark;        /* that follows the first part */
  bool after_clock; /* so that a sign starts an offset */
  bool wants_clock; /* an earlier cell gave a date, and no time of day */
} scanner;

/* `mark` parts hours, minutes and seconds, unless it is 0. */
static bool scan_clock(scanner *s, char mark) {
  const bool compact = mark == '\0';
  const int hours = psc_take_number(&s->at, compact ? 2 : 5);
  s->at += !compact;
  const int minutes = psc_take_number(&s->at, 2);
  s->stamp.has_seconds = compact ? psc_is_digit(*s->at) : *s->at == mark;
  s->at += !compact && s->stamp.has_seconds;
  const int whole = s->stamp.has_seconds ? psc_take_number(&s->at, 2) : 0;
  if (s->stamp.has_time || minutes < 0 || minutes > 59 || whole < 0 || whole > 60) return false;
  if (psc_is_digit(*s->at)) return false;

  s->stamp.seconds = (double)PSC_HOUR * hours + 60 * minutes + whole;
  if (s->stamp.has_seconds && (*s->at == '.' || *s->at == ',') && psc_is_digit(s->at[1])) {
    double place = 0.1;
    for (s->at++; psc_is_digit(*s->at); s->at++, place /= 10)
      s->stamp.seconds += place * (*s->at - '0');
  }
  s->stamp.has_time = s->after_clock = true;
  return true;
}

static bool scan_digits(scanner *s) {
  size_t length = 0;
  while (psc_is_digit(s->at[length])) length++;
  if (s->at[length] == ':') return length <= 5 && scan_clock(s, ':');

  /* Italians and Finns write 9.30.00, which only a date before it tells from one. */
  const bool dated = s->parts == 3 || (s->parts == 0 && s->wants_clock);
  if (dated && length <= 2 && s->at[length] == '.') return scan_clock(s, '.');
  if (s->parts == 3) return (length == 4 || length == 6) && scan_clock(s, '\0');

  s->after_clock = false;
  if (s->parts == 0 && (length == 8 || length == 12 || length == 14)) {
    for (; s->parts < 3; s->parts++)
      s->stamp.date[s->parts] = (int16_t)psc_take_number(&s->at, s->parts == 0 ? 4 : 2);
    s->mark = '-';
    return true;
  }
  s->stamp.date[s->parts++] = (int16_t)psc_take_number(&s->at, 4);
  if (s->parts == 1) s->mark = *s->at;
  if (s->parts == 2 && s->named_month < 0 && *s->at != s->mark) return false;
  return length <= 4 && length != 3;
}

static bool scan_half_of_day(scanner *s, bool afternoon) {
  const double noon = 12 * PSC_HOUR;
  if (!s->stamp.has_time) return false;
  if (s->stamp.seconds >= noon + PSC_HOUR) return afternoon;
  if (s->stamp.seconds >= noon) s->stamp.seconds -= noon;
  if (afternoon) s->stamp.seconds += noon;
  return true;
}

static bool scan_zone(scanner *s) {
  int minutes;
  s->at = psc_offset_parse(s->at, &minutes);
  if (!s->at) return false;
  s->stamp.offset = (int16_t)minutes;
  s->stamp.has_zone = true;
  return true;
}

static bool scan_word(scanner *s) {
  if (*s->at == 'T' && psc_is_digit(s->at[1])) {
    s->at++;
    return true;
  }
  char word[PSC_WORD_SIZE];
  const char *end = psc_take_word(s->at, word);
  if ((word[0] == 'a' || word[0] == 'p') && (word[1] == '\0' || strcmp(word + 1, "m") == 0)) {
    s->at = end + (word[1] ? 0 : strspn(end, ". mM"));
    return scan_half_of_day(s, word[0] == 'p');
  }
  int minutes;
  if (s->stamp.has_time && psc_offset_parse(s->at, &minutes)) return scan_zone(s);

  s->at = end;
  for (size_t month = 0; month < PSC_COUNT(MONTHS) && s->parts < 2 && s->named_month < 0; month++) {
    if (!lists(MONTHS[month], word)) continue;
    s->named_month = (int)s->parts;
    s->stamp.date[s->parts++] = (int16_t)(month + 1);
    s->after_clock = false;
    return true;
  }
  return lists(FILLERS, word);
}

/* Nobody writes the month first between full stops, or the day between the year and the month. */
static psc_date_order spelt_order(const scanner *s) {
  if (s->stamp.date[0] > 31) return PSC_YMD;
  if (s->named_month >= 0) return s->named_month == 0 ? PSC_MDY : PSC_DMY;
  return s->mark == '.' && s->stamp.date[2] > 31 && s->stamp.date[1] <= 12 ? PSC_DMY
                                                                           : PSC_ANY_ORDER;
}

bool psc_stamp_parse(const char *cell, psc_stamp *stamp) {
  scanner s = {.at = cell,
               .stamp = *stamp,
               .named_month = -1,
               .wants_clock = stamp->has_date && stamp->seconds == 0};
  s.stamp.has_time = false;
  for (bool fine = true; *s.at;) {
    if (psc_is_digit(*s.at))
      fine = scan_digits(&s);
    else if (psc_is_letter(*s.at))
      fine = scan_word(&s);
    else if (s.after_clock && (*s.at == '+' || *s.at == '-'))
      fine = scan_zone(&s);
    else if (strchr(" ,/.-_()", *s.at) && s.at != cell)
      s.at++;
    else
      fine = false;
    if (!fine) return false;
  }

  const bool marked = s.named_month >= 0 || (s.mark && strchr("/-._", s.mark));
  if (s.parts == 0 ? !s.stamp.has_time : s.parts != 3 || !marked) return false;
  if (s.parts == 3) s.stamp.order = (uint8_t)spelt_order(&s);
  s.stamp.has_date |= s.parts == 3;
  s.stamp.has_time |= stamp->has_time;
  *stamp = s.stamp;
  return true;
}
