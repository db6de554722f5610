/* One cell's date and clock time, in the spellings of people, spreadsheets and loggers. */
#include <permscope/tables/dates.h>

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { WORD_SIZE = 24, MOST_OFFSET = 14 * 60 };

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
static const char CLOCK_WORDS[] = " date time datetime timestamp stamp and of day clock local zone "
                                  "datum zeit uhrzeit tijd heure fecha hora iso am pm t ";

/* Abbreviations that mean different zones in different countries, as CST and IST do, are left out.
 */
static const struct {
  const char *name;
  int minutes;
} ZONES[] = {{"z", 0},      {"utc", 0},    {"gmt", 0},    {"wet", 0},    {"west", 60},
             {"bst", 60},   {"cet", 60},   {"mez", 60},   {"cest", 120}, {"mesz", 120},
             {"eet", 120},  {"eest", 180}, {"est", -300}, {"edt", -240}, {"cdt", -300},
             {"mst", -420}, {"mdt", -360}, {"pst", -480}, {"pdt", -420}, {"aest", 600},
             {"aedt", 660}, {"awst", 480}, {"nzst", 720}, {"nzdt", 780}};

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
  return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* Copies the letters at `text` in lower case, and returns what follows them. */
static const char *take_word(const char *text, char word[WORD_SIZE]) {
  size_t length = 0;
  for (; is_letter(*text); text++)
    if (length + 1 < WORD_SIZE) word[length++] = (char)tolower((unsigned char)*text);
  word[length] = '\0';
  return text;
}

static bool lists(const char *list, const char *word) {
  char padded[WORD_SIZE + 2];
  snprintf(padded, sizeof padded, " %s ", word);
  return strstr(list, padded) != NULL;
}

/* The number in up to `most` digits, or -1. */
static int take_number(const char **text, size_t most) {
  int number = is_digit(**text) ? 0 : -1;
  for (; most > 0 && is_digit(**text); most--) number = 10 * number + (*(*text)++ - '0');
  return number;
}

const char *psc_offset_parse(const char *text, int *minutes) {
  char word[WORD_SIZE];
  const char *at = take_word(text, word);
  size_t z = 0;
  while (z < PSC_COUNT(ZONES) && strcmp(ZONES[z].name, word) != 0) z++;
  if (*word && z == PSC_COUNT(ZONES)) return NULL;
  *minutes = *word ? ZONES[z].minutes : 0;

  const char *sign = at + strspn(at, " ");
  if ((*sign != '+' && *sign != '-') || !is_digit(sign[1]) || *minutes != 0)
    return *word ? at : NULL;
  at = sign + 1;
  const int hours = take_number(&at, 2);
  at += *at == ':';
  const int rest = take_number(&at, 2);
  *minutes = (*sign == '-' ? -1 : 1) * (60 * hours + (rest > 0 ? rest : 0));
  return rest < 60 && *minutes >= -MOST_OFFSET && *minutes <= MOST_OFFSET ? at : NULL;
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
  const int hours = take_number(&s->at, compact ? 2 : 5);
  s->at += !compact;
  const int minutes = take_number(&s->at, 2);
  s->stamp.has_seconds = compact ? is_digit(*s->at) : *s->at == mark;
  s->at += !compact && s->stamp.has_seconds;
  const int whole = s->stamp.has_seconds ? take_number(&s->at, 2) : 0;
  if (s->stamp.has_time || minutes < 0 || minutes > 59 || whole < 0 || whole > 60) return false;
  if (is_digit(*s->at)) return false;

  s->stamp.seconds = (double)PSC_HOUR * hours + 60 * minutes + whole;
  if (s->stamp.has_seconds && (*s->at == '.' || *s->at == ',') && is_digit(s->at[1])) {
    double place = 0.1;
    for (s->at++; is_digit(*s->at); s->at++, place /= 10)
      s->stamp.seconds += place * (*s->at - '0');
  }
  s->stamp.has_time = s->after_clock = true;
  return true;
}

static bool scan_digits(scanner *s) {
  size_t length = 0;
  while (is_digit(s->at[length])) length++;
  if (s->at[length] == ':') return length <= 5 && scan_clock(s, ':');

  /* Italians and Finns write 9.30.00, which only a date before it tells from one. */
  const bool dated = s->parts == 3 || (s->parts == 0 && s->wants_clock);
  if (dated && length <= 2 && s->at[length] == '.') return scan_clock(s, '.');
  if (s->parts == 3) return (length == 4 || length == 6) && scan_clock(s, '\0');

  s->after_clock = false;
  if (s->parts == 0 && (length == 8 || length == 12 || length == 14)) {
    for (; s->parts < 3; s->parts++)
      s->stamp.date[s->parts] = (int16_t)take_number(&s->at, s->parts == 0 ? 4 : 2);
    s->mark = '-';
    return true;
  }
  s->stamp.date[s->parts++] = (int16_t)take_number(&s->at, 4);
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
  if (*s->at == 'T' && is_digit(s->at[1])) {
    s->at++;
    return true;
  }
  char word[WORD_SIZE];
  const char *end = take_word(s->at, word);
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
    if (is_digit(*s.at))
      fine = scan_digits(&s);
    else if (is_letter(*s.at))
      fine = scan_word(&s);
    else if (s.after_clock && (*s.at == '+' || *s.at == '-'))
      fine = scan_zone(&s);
    else if (strchr(" ,/.-_()", *s.at) && s.at != cell)
      s.at++;
    else
      fine = false;
    if (!fine) return false;
  }

  const bool marked = s.named_month >= 0 || s.mark == '/' || s.mark == '-' || s.mark == '.';
  if (s.parts == 0 ? !s.stamp.has_time : s.parts != 3 || !marked) return false;
  if (s.parts == 3) s.stamp.order = (uint8_t)spelt_order(&s);
  s.stamp.has_date |= s.parts == 3;
  s.stamp.has_time |= stamp->has_time;
  *stamp = s.stamp;
  return true;
}

/* A word of a pattern such as dd/mm/yyyy hh:mm:ss. */
static bool is_pattern(const char *word) {
  return *word && word[strspn(word, "ymdhs")] == '\0';
}

bool psc_clock_words(const char *text, psc_stamp *hint) {
  char word[WORD_SIZE], fields[4] = "";
  size_t patterns = 0;
  bool any = false;
  psc_stamp found = *hint;
  while (*text) {
    int minutes;
    const char *end = psc_offset_parse(text, &minutes);
    if (end) {
      found.offset = (int16_t)minutes;
      any = found.has_zone = true;
    } else if (is_letter(*text)) {
      end = take_word(text, word);
      if (!is_pattern(word) && !lists(CLOCK_WORDS, word)) return false;
      if (is_pattern(word) && patterns < 3) fields[patterns++] = word[0];
      any |= !is_pattern(word) || patterns > 1;
    }
    text = end ? end : text + 1;
  }

  for (size_t order = PSC_DMY; order < PSC_DATE_ORDERS; order++)
    if (strcmp(fields, psc_date_order_names[order]) == 0) found.order = (uint8_t)order;
  if (strcmp(fields, "hm") == 0 || strcmp(fields, "ms") == 0) found.lead = fields[0];
  if (any) *hint = found;
  return any;
}
