/* Which channel holds the level, in which unit, and whether the air's pressure is in it. */
#include "loggers.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool has_word(const char *heading, const char *word) {
  const size_t length = strlen(word);
  for (const char *at = heading; *at; at++)
    if ((at == heading || !isalnum((unsigned char)at[-1])) && strncmp(at, word, length) == 0 &&
        !isalnum((unsigned char)at[length]))
      return true;
  return false;
}

/* A column such as "Barn (m)" or "Value" says nothing of a level, and yet may be the only one. */
static bool may_be_level(const psc_preamble *preamble, const char *heading,
                         psc_level_heading *about) {
  static const char *const NEUTRAL[] = {"value", "values", "reading", "wert", "messwert", "waarde"};
  for (size_t k = 0; k < PSC_COUNT(NEUTRAL); k++) {
    if (strcasecmp(heading, NEUTRAL[k]) != 0) continue;
    about->kind = PSC_UNIT_ONLY;
    psc_preamble_unit(preamble, heading, about);
  }
  return about->factor > 0 && !about->other;
}

/* How well a column serves; 0 if not at all. The kinds of level follow in their own order. */
enum { AS_AIR = 1, AS_GUESS, AS_KIND, AS_BAROMETER = AS_KIND + PSC_DRAWDOWN + 1 };

static size_t rank_of(const psc_preamble *preamble, const psc_log_request *request,
                      const char *heading, psc_level_heading *about) {
  if (about->kind == PSC_AIR_PRESSURE) return request->barometer ? AS_BAROMETER + 1 : AS_AIR;
  if (about->kind == PSC_PRESSURE && request->barometer) return AS_BAROMETER;
  if (about->kind != PSC_NO_LEVEL) return AS_KIND + about->kind;
  return may_be_level(preamble, heading, about) ? AS_GUESS : 0;
}

/* The well's own name counts for more than any rank. */
static size_t merit(const psc_preamble *preamble, const psc_log_request *request,
                    const char *heading, psc_level_heading *about) {
  if (request->column) {
    const size_t length = strlen(request->column);
    return strncasecmp(heading, request->column, length) == 0 &&
                   !isalnum((unsigned char)heading[length])
               ? AS_KIND + (heading[length] == '\0')
               : 0;
  }
  const size_t rank = rank_of(preamble, request, heading, about);
  const bool of_well = rank > AS_AIR && request->well && has_word(heading, request->well);
  return of_well ? rank + AS_BAROMETER : rank;
}

psc_channel psc_channel_choose(const psc_preamble *preamble, const psc_log_request *request,
                               const char *const *headings, size_t count) {
  psc_channel channel = {.level = PSC_NO_CHANNEL, .air = PSC_NO_CHANNEL};
  size_t best = 0;
  for (size_t c = 0; c < count; c++) {
    psc_level_heading about = psc_level_heading_read(headings[c]);
    const size_t rating = merit(preamble, request, headings[c], &about);
    if (about.kind == PSC_AIR_PRESSURE && about.factor > 0) {
      channel.air = c;
      channel.air_factor = about.factor;
    }
    /* Of two alike, "Pressure" is likelier than "Pump pressure". */
    const bool alike = rating == best && best > 0,
               plainer = alike && channel.about.odd_words && !about.odd_words;
    if (alike) channel.rival = plainer ? channel.name : headings[c];
    if (rating <= best && !plainer) continue;
    best = rating;
    channel.level = c;
    channel.about = about;
    channel.name = headings[c];
    if (!plainer) channel.rival = NULL;
  }
  if (best == 0 || (best == AS_GUESS && channel.rival))
    return (psc_channel){.level = PSC_NO_CHANNEL, .air = PSC_NO_CHANNEL};

  psc_level_heading *about = &channel.about;
  if (about->kind == PSC_NO_LEVEL) about->kind = PSC_UNIT_ONLY;
  if (about->factor == 0 && !about->odd_unit) psc_preamble_unit(preamble, channel.name, about);
  psc_preamble_heed_maker(preamble, channel.name, about);
  if (request->air != PSC_UNSTATED) about->air = request->air;
  const bool may_hold_air =
      about->air == PSC_UNSTATED ? about->kind == PSC_PRESSURE : about->air != PSC_WITHOUT_AIR;
  if (!may_hold_air || request->barometer || channel.air == channel.level)
    channel.air = PSC_NO_CHANNEL;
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
                  "or name its column (--column, or 'column' in the table of loggers)",
                  source->path, line, names.text);
}
