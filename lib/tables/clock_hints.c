/* The zones and patterns by which cells, headings and preambles describe a clock. */
#include "phrases.h"
#include "scanning.h"

#include <permscope/tables/dates.h>

#include <stdio.h>
#include <strings.h>

enum { MOST_OFFSET = 14 * 60, LINE_SIZE = 200 };

static const char CLOCK_WORDS[] = "date|time|datetime|timestamp|stamp|and|of|day|clock|local|zone|"
                                  "datum|zeit|uhrzeit|tijd|heure|fecha|hora|iso|am|pm|t";
/* These mean different zones in different countries. */
static const char UNCLEAR_ZONES[] = "cst|ist|ast|gst|sst";

/* A summer time has the place whose clocks change to it. */
static const struct {
  const char *names;
  int minutes;
  const char *place;
} ZONES[] = {{"z|utc|gmt|wet", 0, NULL},
             {"west|bst", 60, "Europe/London"},
             {"cet|mez", 60, NULL},
             {"cest|mesz", 120, "Europe/Berlin"},
             {"eet|sast", 120, NULL},
             {"eest", 180, "Europe/Athens"},
             {"adt", -180, "America/Halifax"},
             {"est", -300, NULL},
             {"edt", -240, "America/New_York"},
             {"cdt", -300, "America/Chicago"},
             {"mst", -420, NULL},
             {"mdt", -360, "America/Denver"},
             {"pst", -480, NULL},
             {"pdt", -420, "America/Los_Angeles"},
             {"akst", -540, NULL},
             {"akdt", -480, "America/Anchorage"},
             {"hst", -600, NULL},
             {"awst|sgt|hkt", 480, NULL},
             {"jst|kst", 540, NULL},
             {"acst", 570, NULL},
             {"acdt", 630, "Australia/Adelaide"},
             {"aest", 600, NULL},
             {"aedt", 660, "Australia/Sydney"},
             {"nzst", 720, NULL},
             {"nzdt", 780, "Pacific/Auckland"}};

/* As Windows spells them out, and so the loggers' programs. */
static const char *const SPELT_ZONES[][2] = {{"eastern standard time", "EST"},
                                             {"eastern daylight time", "EDT"},
                                             {"central standard time", "UTC-6"},
                                             {"central daylight time", "CDT"},
                                             {"mountain standard time", "MST"},
                                             {"mountain daylight time", "MDT"},
                                             {"pacific standard time", "PST"},
                                             {"pacific daylight time", "PDT"},
                                             {"gmt daylight time", "BST"},
                                             {"w. europe standard time", "CET"},
                                             {"w. europe daylight time", "CEST"},
                                             {"mitteleurop\u00e4ische zeit", "CET"},
                                             {"mitteleurop\u00e4ische sommerzeit", "CEST"},
                                             {"coordinated universal time", "UTC"}};

static size_t zone_named(const char *word) {
  size_t z = 0;
  while (z < PSC_COUNT(ZONES) && !psc_is_listed(ZONES[z].names, word, strlen(word))) z++;
  return z;
}

/* The minutes in 9.5 or 5.75 hours, and in 5.30 or 5.45 as people write them; else -1. */
static int take_fraction(const char **text) {
  const bool one_digit = !psc_is_digit((*text)[1]);
  const int hundredths = psc_take_number(text, 2) * (one_digit ? 10 : 1);
  if (hundredths % 25 == 0) return hundredths * 60 / 100;
  return hundredths == 30 || hundredths == 45 ? hundredths : -1;
}

/* Hours and minutes, as in 2, 02:00, 530, 9.5 or 07:00:00. */
static const char *take_span(const char *at, int *minutes) {
  const int hours = psc_take_number(&at, strspn(at, "0123456789") == 3 ? 1 : 2);
  int rest = 0;
  if ((*at == '.' || *at == ',') && psc_is_digit(at[1])) {
    at++;
    rest = take_fraction(&at);
  } else if (psc_is_digit(at[*at == ':'])) {
    at += *at == ':';
    rest = psc_take_number(&at, 2);
    if (strncmp(at, ":00", 3) == 0) at += 3;
  }
  *minutes = 60 * hours + rest;
  return rest >= 0 && rest < 60 && *minutes <= MOST_OFFSET && !psc_is_digit(*at) ? at : NULL;
}

const char *psc_offset_parse(const char *text, int *minutes) {
  char word[PSC_WORD_SIZE];
  const char *at = psc_take_word(text, word);
  const size_t z = zone_named(word);
  if (*word && z == PSC_COUNT(ZONES)) return NULL;
  *minutes = *word ? ZONES[z].minutes : 0;

  const char *sign = at + strspn(at, " ");
  if (*sign != '+' && *sign != '-') return *word ? at : NULL;
  const char *digits = sign + 1 + (*word ? strspn(sign + 1, " ") : 0);
  if (!psc_is_digit(*digits) || *minutes != 0) return *word ? at : NULL;
  at = take_span(digits, minutes);
  if (*sign == '-') *minutes = -*minutes;
  return at;
}

/* The length of a name such as Europe/Berlin at the start of the text, or 0. */
static size_t place_length(const char *text) {
  char word[PSC_WORD_SIZE];
  const char *end = psc_take_word(text, word);
  if (*end != '/' ||
      !psc_is_listed("africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific|etc",
                     word, strlen(word)))
    return 0;
  while (isalnum((unsigned char)*end) || (*end && strchr("/_+-", *end))) end++;
  return (size_t)(end - text);
}

/* A word of a pattern such as dd/mm/yyyy hh:mm:ss. */
static bool is_pattern(const char *word) {
  return *word && word[strspn(word, "ymdhs")] == '\0';
}

/* What one text has shown so far. */
typedef struct {
  psc_clock_hint *hint;
  size_t zones, patterns;
  char fields[4];    /* the first letters of its patterns */
  const char *place; /* of a summer time that it names */
  bool of_clock, of_other;
} reading;

static void name_zone(reading *r, psc_zone_kind kind, const char *name, size_t length) {
  r->hint->zone = kind;
  snprintf(r->hint->zone_name, sizeof r->hint->zone_name, "%.*s", (int)length, name);
  r->of_clock = true;
  r->zones++;
}

/* Two offsets, or an unclear name beside a summer time, are the winter and summer of one place. */
static void add_offset(reading *r, int minutes, const char *place) {
  psc_clock_hint *hint = r->hint;
  if (r->zones > 0 && hint->zone == PSC_LOCAL_ZONE && *hint->zone_name) return;
  if (place) r->place = place;
  const bool pair = r->zones > 0 && (hint->zone == PSC_UNKNOWN_ZONE
                                         ? place != NULL
                                         : hint->zone == PSC_LOCAL_ZONE || hint->offset != minutes);
  const char *name = pair && r->place ? r->place : "";
  name_zone(r, pair ? PSC_LOCAL_ZONE : PSC_FIXED_ZONE, name, strlen(name));
  hint->offset = minutes;
}

static const char *read_word(reading *r, const char *text) {
  char word[PSC_WORD_SIZE];
  const char *end = psc_take_word(text, word);
  const size_t z = zone_named(word), place = place_length(text);
  int minutes;
  const char *after_offset = psc_offset_parse(text, &minutes);
  if (place > 0) {
    name_zone(r, PSC_LOCAL_ZONE, text, place);
    return text + place;
  }
  if (after_offset) {
    /* "West" is more often a place than a summer time. */
    if (strcmp(word, "west") != 0 || text[1] == 'E') add_offset(r, minutes, ZONES[z].place);
    return after_offset;
  }

  if (z < PSC_COUNT(ZONES) || strncmp(word, "utc", 3) == 0 || strncmp(word, "gmt", 3) == 0) {
    end = text + strcspn(text, ")]");
    name_zone(r, PSC_UNKNOWN_ZONE, text, (size_t)(end - text));
  } else if (psc_is_listed(UNCLEAR_ZONES, word, strlen(word))) {
    if (r->place) name_zone(r, PSC_LOCAL_ZONE, r->place, strlen(r->place));
    if (r->zones == 0) name_zone(r, PSC_UNKNOWN_ZONE, text, (size_t)(end - text));
  } else if (is_pattern(word)) {
    if (r->patterns < 3) r->fields[r->patterns++] = word[0];
    r->of_clock |= r->patterns > 1;
  } else {
    *(psc_is_listed(CLOCK_WORDS, word, strlen(word)) ? &r->of_clock : &r->of_other) = true;
  }
  return end;
}

static reading read_text(const char *start, psc_clock_hint *hint) {
  reading r = {.hint = hint};
  for (const char *text = start; *text;) {
    int minutes;
    /* The "-1" of "Time-1" is no offset. */
    const bool signed_alone =
        (*text == '+' || *text == '-') &&
        (text == start || !isalnum((unsigned char)text[-1]) || text[1] == '0');
    const char *end = signed_alone ? psc_offset_parse(text, &minutes) : NULL;
    if (end && (text == start || !psc_is_digit(text[-1]))) add_offset(&r, minutes, NULL);
    if (!end) end = psc_is_letter(*text) ? read_word(&r, text) : text + 1;
    text = end;
  }
  return r;
}

bool psc_is_clock_text(const char *text) {
  psc_clock_hint unused = {0};
  const reading r = read_text(text, &unused);
  return r.of_clock && !r.of_other;
}

void psc_hint_from_heading(const char *heading, psc_clock_hint *hint) {
  const reading r = read_text(heading, hint);
  for (psc_date_order order = PSC_DMY; order < PSC_DATE_ORDERS; order++)
    if (strcmp(r.fields, psc_date_order_names[order]) == 0) hint->order = order;
  if (strcmp(r.fields, "hm") == 0 || strcmp(r.fields, "ms") == 0) hint->lead = r.fields[0];
}

static const char *after_label(const char *line, const char *labels) {
  for (size_t length; *labels; labels += length + (labels[length] == '|')) {
    length = strcspn(labels, "|");
    for (const char *at = line; *at; at++)
      if (strncasecmp(at, labels, length) == 0 && !psc_is_letter(at[length]) &&
          (at == line || !psc_is_letter(at[-1])))
        return at + length + strspn(at + length, " \t:=,;\"");
  }
  return NULL;
}

/* Returns the next line. */
static const char *copy_line(const char *text, char line[LINE_SIZE]) {
  const size_t whole = strcspn(text, "\n");
  size_t length = psc_min(whole, LINE_SIZE - 1);
  while (length > 0 && strchr(" \t,;\"", text[length - 1])) length--;
  snprintf(line, LINE_SIZE, "%.*s", (int)length, text);
  return text + whole + (text[whole] == '\n');
}

/* What follows a label such as "Time zone". It may be a bare number of hours. */
static void read_stated_zone(const char *value, psc_clock_hint *hint) {
  for (size_t k = 0; k < PSC_COUNT(SPELT_ZONES); k++)
    if (strcasecmp(value, SPELT_ZONES[k][0]) == 0) value = SPELT_ZONES[k][1];
  reading r = read_text(value, hint);
  if (r.zones > 0 || !*value || strncasecmp(value, "local", strlen("local")) == 0) return;
  int minutes;
  const char *end = psc_is_digit(*value) ? take_span(value, &minutes) : NULL;
  if (end && *end == '\0')
    add_offset(&r, minutes, NULL);
  else
    name_zone(&r, PSC_UNKNOWN_ZONE, value, strlen(value));
}

/* Other lines may name a zone too, such as that of the export. Diver-Office keeps the logger's as
 * its "Instrument number". */
void psc_hint_from_preamble(const char *text, size_t header_line, psc_clock_hint *hint) {
  static const char OF_ZONE[] = "time zone|timezone|time_zone|zeitzone|tijdzone|fuseau horaire|tz|"
                                "utc offset|utc_offset|gmt offset|offset from utc";
  static const char MAY_BE_OF_ZONE[] = "instrument number|time offset|times|timestamps|time is";
  char line[LINE_SIZE];
  for (size_t number = 1; number < header_line && *text && hint->zone == PSC_NO_ZONE; number++) {
    text = copy_line(text, line);
    const char *value = after_label(line, OF_ZONE);
    if (value && !*value && number + 1 < header_line) {
      copy_line(text, line);
      read_text(line, hint);
    } else if (value) {
      read_stated_zone(value, hint);
    } else if ((value = after_label(line, MAY_BE_OF_ZONE))) {
      read_text(value, hint);
    }
  }
}
