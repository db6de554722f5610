/* What the lines above a logger's readings say of its channels. */
#include "loggers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char PADDING[] = " \t\"#,;:=";

static char *lowered(char *text) {
  for (char *c = text; c && *c; c++) *c = (char)tolower((unsigned char)*c);
  return text;
}

psc_status psc_preamble_new(const psc_source_text *source, const char *text, size_t length,
                            psc_preamble *preamble) {
  const char *slash = strrchr(source->path, '/');
  preamble->scope = source->scope;
  PSC_NEED(preamble->path = lowered(psc_format(source->scope, "%s", slash ? slash : source->path)));
  PSC_NEED(preamble->text = lowered(psc_format(source->scope, "%.*s", (int)length, text)));
  return PSC_OK;
}

static const char *next_line(const char *line) {
  line += strcspn(line, "\n");
  return line + (*line == '\n');
}

/* A label's value follows it, or stands alone on the next line. */
static const char *value_after(const char *label_end) {
  const char *value = label_end + strspn(label_end, PADDING);
  return *value == '\n' ? value + 1 + strspn(value + 1, PADDING) : value;
}

/* The value of `label` on one of the next few lines, or NULL. */
static const char *value_below(const char *line, const char *label) {
  enum { LINES_SEEN = 3 };
  for (size_t k = 0; k < LINES_SEEN; k++) {
    line = next_line(line);
    const char *word = line + strspn(line, PADDING);
    if (strncmp(word, label, strlen(label)) != 0) continue;
    word += strlen(label);
    return value_after(word + (*word == 's'));
  }
  return NULL;
}

size_t psc_preamble_channels(const psc_preamble *preamble, const char **headings) {
  static const char OPENING[] = "[channel ";
  size_t count = 1;
  headings[0] = "Date/time";
  for (const char *at = strstr(preamble->text, OPENING); at; at = strstr(at + 1, OPENING)) {
    const char *name = value_below(at, "identification");
    if (!name || strtoul(at + strlen(OPENING), NULL, 10) != count || count == PSC_MOST_CHANNELS)
      continue;
    headings[count] = psc_format(preamble->scope, "%.*s", (int)strcspn(name, "\n"), name);
    count += headings[count] != NULL;
  }
  return count;
}

/* As a heading in which the value stands in brackets. */
static psc_level_heading read_unit(const char *value) {
  char unit[80];
  snprintf(unit, sizeof unit, "(%.*s)", (int)psc_min(strcspn(value, "\t\n,;\""), 70), value);
  return psc_level_heading_read(unit);
}

/* Solinst writes LEVEL and then "UNIT: m"; a Diver names the channel and then its range. */
static bool find_under_name(const psc_preamble *preamble, const char *heading,
                            psc_level_heading *stated) {
  char name[64];
  snprintf(name, sizeof name, "%s", heading);
  lowered(name);
  for (const char *at = strstr(preamble->text, name); at && *name; at = strstr(at + 1, name)) {
    const char *rest = at + strlen(name);
    if (rest[strspn(rest, PADDING)] != '\n') continue;
    const char *unit = value_below(at, "unit"), *range = value_below(at, "range");
    if (!unit && !range) continue;
    *stated = read_unit(unit ? unit : range + strspn(range, "0123456789.,- "));
    if (unit || stated->factor > 0) return true;
  }
  return false;
}

/* Any label that speaks of units, such as "Level units" or "ts_unitsymbol". */
static void find_by_label(const psc_preamble *preamble, psc_level_heading *stated) {
  for (const char *line = preamble->text; *line; line = next_line(line)) {
    const char *start = line + strspn(line, PADDING);
    char label[80];
    const size_t length = psc_min(strcspn(start, "\t\n\",;:="), sizeof label - 1);
    snprintf(label, sizeof label, "%.*s", (int)length, start);
    if (!strstr(label, "unit") && !strstr(label, "einheit") && !strstr(label, "eenheid")) continue;

    const psc_level_heading of = psc_level_heading_read(label),
                            unit = read_unit(value_after(start + length));
    if (of.other || of.kind == PSC_AIR_PRESSURE || unit.factor == 0) continue;
    const bool differs = stated->odd_unit || (stated->factor > 0 && stated->factor != unit.factor);
    *stated = differs ? (psc_level_heading){.odd_unit = true} : unit;
  }
}

void psc_preamble_unit(const psc_preamble *preamble, const char *heading,
                       psc_level_heading *about) {
  psc_level_heading stated = {0};
  if (!find_under_name(preamble, heading, &stated)) find_by_label(preamble, &stated);
  about->factor = stated.factor;
  about->odd_unit = stated.odd_unit;
  if (stated.kind >= PSC_ELEVATION && psc_sense_is_open(about->kind)) {
    about->kind = stated.kind;
    about->air = stated.air;
  }
}

static bool says(const psc_preamble *preamble, const char *words) {
  return strstr(preamble->text, words) != NULL;
}

/* Solinst's vented loggers are LevelVent and AquaVent. The Gold, and the Junior from before the
 * Edge, record the absolute pressure less 9.5 m. */
static psc_air_share air_of_instrument(const psc_preamble *preamble) {
  static const char *const LABELS[] = {"instrument_type", "instrument type"};
  for (size_t k = 0; k < PSC_COUNT(LABELS); k++) {
    const char *label = strstr(preamble->text, LABELS[k]);
    if (!label) continue;
    const char *value = value_after(label + strlen(LABELS[k]));
    char type[64];
    snprintf(type, sizeof type, "%.*s", (int)psc_min(strcspn(value, "\n"), 63), value);
    const bool junior = strstr(type, "jr") || strstr(type, "junior");
    if (strstr(type, "vent") && !strstr(type, "unvent") && !strstr(type, "non"))
      return PSC_WITHOUT_AIR;
    if (strstr(type, "gold") || (junior && !strstr(type, "edge") && !strchr(type, '5')))
      return PSC_WITH_OFFSET_AIR;
  }
  return PSC_UNSTATED;
}

void psc_preamble_heed_maker(const psc_preamble *preamble, const char *heading,
                             psc_level_heading *about) {
  const bool diver = says(preamble, "data file for datalogger"),
             in_situ = says(preamble, "situ") && says(preamble, "sensor");
  const bool solinst = says(preamble, "serial_number") || says(preamble, "body_xle") ||
                       (says(preamble, "unit:") && says(preamble, "level")) ||
                       (says(preamble, "serial number") && says(preamble, "project id"));
  const bool bare_level = strncasecmp(heading, "level", strlen("level")) == 0;
  if (about->kind == PSC_WATER_LEVEL && (solinst || diver))
    about->kind = bare_level ? PSC_PRESSURE : PSC_HEIGHT;
  if (about->kind == PSC_HEIGHT && diver) about->air = PSC_WITHOUT_AIR;
  if (about->kind == PSC_DEPTH && in_situ) about->kind = PSC_HEIGHT;

  if (says(preamble, "pres(a)") && !says(preamble, "baromerge")) about->air = PSC_WITH_AIR;
  if (about->air != PSC_UNSTATED) return;
  about->air = says(preamble, "type=\"abs") ? PSC_WITH_AIR : air_of_instrument(preamble);
  const bool compensated =
      strstr(preamble->path, "compensated") && !strstr(preamble->path, "uncompensated");
  if (compensated || says(preamble, "type=\"rel") || says(preamble, "pres(g)") ||
      says(preamble, "baromerge"))
    about->air = PSC_WITHOUT_AIR;
}
