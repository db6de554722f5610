/* Which channel holds the level, in which unit, and whether the air's pressure is in it. */
#include "loggers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static char *lowered(char *text) {
  for (char *c = text; c && *c; c++) *c = (char)tolower((unsigned char)*c);
  return text;
}

psc_status psc_preamble_new(const psc_source_text *source, const char *end,
                            psc_preamble *preamble) {
  const char *slash = strrchr(source->path, '/');
  preamble->scope = source->scope;
  PSC_NEED(preamble->path = lowered(psc_format(source->scope, "%s", slash ? slash : source->path)));
  PSC_NEED(preamble->text =
               lowered(psc_format(source->scope, "%.*s", (int)(end - source->text), source->text)));
  return PSC_OK;
}

static const char *next_line(const char *line) {
  line += strcspn(line, "\n");
  return line + (*line == '\n');
}

/* What follows "key:" or "key =" on one of the next few lines, or NULL. */
static const char *value_below(const char *line, const char *key) {
  enum { LINES_SEEN = 3 };
  for (size_t k = 0; k < LINES_SEEN; k++) {
    line = next_line(line);
    const char *word = line + strspn(line, " \t\"");
    if (strncmp(word, key, strlen(key)) != 0) continue;
    word += strlen(key);
    return word + strspn(word, "s \t:=");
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

/* Solinst writes LEVEL and then "UNIT: m"; a Diver names the channel and then its range. */
static double factor_above(const psc_preamble *preamble, const char *heading) {
  char name[64], unit[32];
  snprintf(name, sizeof name, "%s", heading);
  lowered(name);
  for (const char *at = strstr(preamble->text, name); at && *name; at = strstr(at + 1, name)) {
    const char *value = value_below(at, "unit");
    if (!value) value = value_below(at, "range");
    if (!value) continue;
    value += strspn(value, "0123456789.,- ");
    snprintf(unit, sizeof unit, "%.*s", (int)psc_min(strcspn(value, " \t\n,;\""), sizeof unit),
             value);
    if (psc_unit_factor(PSC_HEAD_OF_WATER, unit) > 0)
      return psc_unit_factor(PSC_HEAD_OF_WATER, unit);
  }
  return 0;
}

static bool says(const psc_preamble *preamble, const char *words) {
  return strstr(preamble->text, words) != NULL;
}

/* A maker's own words settle what a heading leaves open. */
static void heed_maker(const psc_preamble *preamble, const char *heading,
                       psc_level_heading *about) {
  const bool diver = says(preamble, "data file for datalogger"),
             in_situ = says(preamble, "situ") && says(preamble, "sensor");
  const bool solinst =
      says(preamble, "serial_number") || says(preamble, "body_xle") || says(preamble, "unit:");
  const bool bare_level = strncasecmp(heading, "level", strlen("level")) == 0;
  if (about->kind == PSC_WATER_LEVEL && (solinst || diver))
    about->kind = bare_level ? PSC_PRESSURE : PSC_HEIGHT;
  if (about->kind == PSC_HEIGHT && diver) about->air = PSC_WITHOUT_AIR;
  if (about->kind == PSC_DEPTH && in_situ) about->kind = PSC_HEIGHT;

  if (says(preamble, "pres(a)") && !says(preamble, "baromerge")) about->air = PSC_WITH_AIR;
  if (about->air != PSC_UNSTATED) return;
  if (says(preamble, "type=\"abs")) about->air = PSC_WITH_AIR;
  const bool compensated =
      strstr(preamble->path, "compensated") && !strstr(preamble->path, "uncompensated");
  if (compensated || says(preamble, "type=\"rel") || says(preamble, "pres(g)") ||
      says(preamble, "baromerge"))
    about->air = PSC_WITHOUT_AIR;
}

static size_t merit(const psc_log_request *request, const char *heading,
                    const psc_level_heading *about) {
  enum { BEST = PSC_DRAWDOWN + 2 };
  if (request->column) {
    const size_t length = strlen(request->column);
    return strncasecmp(heading, request->column, length) == 0 &&
                   !isalnum((unsigned char)heading[length])
               ? 1 + (heading[length] == '\0')
               : 0;
  }
  if (request->barometer && about->kind == PSC_AIR_PRESSURE) return BEST;
  return request->barometer && about->kind == PSC_PRESSURE ? BEST - 1 : about->kind;
}

psc_channel psc_channel_choose(const psc_preamble *preamble, const psc_log_request *request,
                               const char *const *headings, size_t count) {
  psc_channel channel = {.level = PSC_NO_CHANNEL, .air = PSC_NO_CHANNEL};
  size_t best = 0;
  for (size_t c = 0; c < count; c++) {
    const psc_level_heading about = psc_level_heading_read(headings[c]);
    const size_t rating = merit(request, headings[c], &about);
    if (about.kind == PSC_AIR_PRESSURE && about.factor > 0) {
      channel.air = c;
      channel.air_factor = about.factor;
    }
    if (rating == best && best > 0) channel.rival = headings[c];
    if (rating <= best) continue;
    best = rating;
    channel.level = c;
    channel.about = about;
    channel.name = headings[c];
    channel.rival = NULL;
  }
  if (best == 0) return channel;

  psc_level_heading *about = &channel.about;
  if (about->kind == PSC_NO_LEVEL) about->kind = PSC_UNIT_ONLY;
  if (about->factor == 0) about->factor = factor_above(preamble, channel.name);
  heed_maker(preamble, channel.name, about);
  const bool absolute = about->kind == PSC_PRESSURE && about->air != PSC_WITHOUT_AIR;
  if (!absolute || request->barometer) channel.air = PSC_NO_CHANNEL;
  return channel;
}

psc_status psc_channel_refuse(const psc_source_text *source, size_t line,
                              const psc_log_request *request, const char *const *headings,
                              size_t count) {
  psc_text names = {.scope = source->scope};
  PSC_TRY(psc_append(&names, "%s", ""));
  for (size_t c = 0; c < count; c++)
    PSC_TRY(psc_append(&names, "%s'%.60s'", c ? ", " : "", headings[c]));
  if (request->column)
    return PSC_FAIL(source->scope, "%s:%zu: has no column '%s', only %s", source->path, line,
                    request->column, names.text);
  return PSC_FAIL(source->scope,
                  "%s:%zu: has no level channel: no level, pressure or depth among %s; export one, "
                  "or name its column",
                  source->path, line, names.text);
}
