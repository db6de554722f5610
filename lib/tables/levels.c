/* Reads a heading word by word, since every maker and every field book has its own phrases. */
#include "phrases.h"

#include <permscope/tables.h>
#include <permscope/tables/levels.h>

#include <ctype.h>

enum { HEADING_SIZE = 256 };

/* The first row with a phrase of the heading decides. */
static const struct {
  psc_level_kind kind;
  const char *phrases;
} KINDS[] = {
    {PSC_NO_LEVEL,
     "temp|temperature|conductivity|ec|counter|battery|volts|rain|rainfall|precipitation|precip|"
     "niederschlag|snow|evaporation|oxygen|o2|co2|rdo|partial|gas|vapor|vapour|saturation|salinity|"
     "turbidity|velocity|altitude|offset|error|accuracy|sigma|sd|std|uncertainty|rest|static|"
     "initial|radius|diameter|thickness|length|width|well depth|total depth|screen|distance|x|y|"
     "easting|northing|rate|flow|ground elevation|casing elevation|toc elevation|cable|stickup|"
     "normalised|normalized|ratio"},
    {PSC_DRAWDOWN, "drawdown|drawdowns|draw down|dd|ddn|displacement|absenkung|rabattement"},
    {PSC_HEIGHT, "sensor depth|above sensor|water column|submergence"},
    {PSC_DEPTH_TO_WATER,
     "to water|dtw|dip|dips|below|abstich|flurabstand|unter|u gok|u pok|u rok|" PSC_BELOW_DATUM},
    {PSC_ELEVATION, "elevation|elev|above sea|above mean sea|" PSC_ABOVE_DATUM},
    {PSC_HEIGHT, "head|heads|height|stage|rise"},
    {PSC_WATER_LEVEL,
     "level|levels|lvl|waterlevel|wl|swl|gwl|water table|wasserstand|pegel|niveau|waterstand"},
    {PSC_DEPTH, "depth"},
    {PSC_PRESSURE, "pressure|pres|press|druck|druk|pression|baro|barom|barometer|barometric|"
                   "luftdruck|luchtdruk"}};

static const char AIR[] = "baro|barom|barometer|barometric|atmospheric|atm|air|luftdruck|luchtdruk";
static const char WITH_AIR[] = "abs|absolute|psia|bara|uncompensated|raw";
static const char WITHOUT_AIR[] =
    "gauge|gage|psig|barg|vented|rel|relative|compensated|corrected|diff|differential|sensor depth|"
    "water head|water column";
static const char PLAIN_WORDS[] =
    "water|of|in|s|h|the|to|value|reading|measured|change|groundwater|well|decimal|us|survey";

static bool is_known_word(const char *word, size_t length) {
  for (size_t k = 0; k < PSC_COUNT(KINDS); k++)
    if (KINDS[k].kind != PSC_NO_LEVEL && psc_is_listed(KINDS[k].phrases, word, length)) return true;
  return psc_is_listed(PLAIN_WORDS, word, length) || psc_is_listed(WITH_AIR, word, length) ||
         psc_is_listed(WITHOUT_AIR, word, length);
}

/* A part of a heading in lower case, with one space between its words. */
typedef struct {
  char text[2 * HEADING_SIZE];
  size_t length, word; /* where the last word starts */
} wording;

static bool is_letter(char c) {
  return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* "mbgl" and "ftAMSL" are a unit and a datum. */
static void end_word(wording *w) {
  char *word = w->text + w->word;
  const size_t length = w->length - w->word;
  if (length == 0) return;
  for (size_t unit = 1; unit <= 2 && unit < length; unit++) {
    if (!psc_is_listed("m|cm|ft", word, unit) ||
        !psc_is_listed(PSC_BELOW_DATUM "|" PSC_ABOVE_DATUM, word + unit, length - unit))
      continue;
    memmove(word + unit + 1, word + unit, length - unit);
    word[unit] = ' ';
    w->length++;
    break;
  }
  w->text[w->length++] = ' ';
  w->word = w->length;
}

/* The full stop in "M.P." or "a. s. l.", which joins single letters. */
static bool joins_initials(const char *start, const char *c) {
  if (*c != '.' || c == start || !isalpha((unsigned char)c[-1])) return false;
  const char *next = c + 1 + (c[1] == ' ');
  return (c - 1 == start || !is_letter(c[-2])) && isalpha((unsigned char)*next) &&
         !is_letter(next[1]) && (next == c + 1 || next[1] == '.');
}

/* The mark in a label such as "MB-1" or "PA 2", whose letters are no unit. */
static bool joins_label(const char *start, const char *c) {
  if (c == start || !isdigit((unsigned char)c[1])) return false;
  return *c == '-' ? isalpha((unsigned char)c[-1])
                   : (*c == ' ' || *c == '_') && isupper((unsigned char)c[-1]);
}

/* WaterLevel becomes two words, and so does "level/m"; but "kN/m^2" stays one. */
static void spell_out(const char *start, const char *end, wording *w) {
  w->length = w->word = 0;
  for (const char *c = start; c < end && w->length + 4 < sizeof w->text; c++) {
    const size_t so_far = w->length - w->word;
    if (joins_initials(start, c)) {
      c += c[1] == ' ';
    } else if (joins_label(start, c)) {
      continue;
    } else if (is_letter(*c) || isdigit((unsigned char)*c) || *c == '^' ||
               (*c == '/' && so_far > 0 && !is_known_word(w->text + w->word, so_far))) {
      if (c - start >= 2 && isupper((unsigned char)*c) && islower((unsigned char)c[-1]) &&
          islower((unsigned char)c[1]) && strncmp(c, "Pa", 2) != 0)
        end_word(w);
      w->text[w->length++] = (char)tolower((unsigned char)*c);
    } else {
      end_word(w);
    }
  }
  end_word(w);
  w->text[w->length > 0 ? w->length - 1 : 0] = '\0';
}

static const char *next_word(const char *at) {
  at += strcspn(at, " ");
  return at + (*at == ' ');
}

/* The longest run of words from `at` that is a unit. "in" is one only at the end, or in "in Hg". */
static double unit_at(const char *at, const char **end) {
  const char *second = next_word(at);
  double factor = 0;
  if (strncmp(at, "in ", 3) == 0 && !psc_is_listed("hg|h2o|wc", second, strcspn(second, " ")))
    return 0;
  for (const char *stop = at; *stop;) {
    char unit[64];
    stop = next_word(stop);
    if ((size_t)(stop - at) >= sizeof unit) break;
    snprintf(unit, sizeof unit, "%.*s", (int)(stop - at) - (*stop ? 1 : 0), at);
    const double longer = psc_unit_factor(PSC_HEAD_OF_WATER, unit);
    if (longer == 0) continue;
    factor = longer;
    *end = stop;
  }
  return factor;
}

/* What the parts within brackets, or those outside, say of the unit. */
typedef struct {
  double factor;
  bool refused; /* two units differ, or one is only understood in part */
  bool foreign; /* something like a unit, such as mg/L */
} unit_claim;

/* As in "x100". */
static bool is_multiplier(const char *word, size_t length) {
  const size_t sign = *word == 'x' ? 1 : strncmp(word, "\u00d7", 2) == 0 ? 2 : 0;
  return sign > 0 && strncmp(word + sign, "10", 2) == 0 &&
         sign + 1 + strspn(word + sign + 1, "0") == length;
}

/* A name such as OW1, or the water's temperature in "mH2O @ 4C", leaves a unit as it is. */
static bool is_aside(const char *word, size_t length) {
  const size_t digits = strspn(word, "0123456789");
  if (digits > 0) return psc_is_listed("c|f|\u00b0c|\u00b0f", word + digits, length - digits);
  return strcspn(word, "0123456789") < length && strcspn(word, "/^") >= length && length > 2;
}

/* Within brackets, a unit counts only if every word beside it is understood. */
static void read_part(const char *words, bool bracketed, unit_claim *claim,
                      psc_level_heading *level) {
  bool has_unit = false, unknown = false;
  for (const char *at = words, *end = words; *at; at = end) {
    const size_t length = strcspn(at, " ");
    const double factor = unit_at(at, &end);
    if (factor > 0) {
      claim->refused |= claim->factor > 0 && claim->factor != factor;
      claim->factor = factor;
      has_unit = true;
      continue;
    }
    end = next_word(at);
    if (is_known_word(at, length)) continue;
    unknown |= !is_aside(at, length);
    claim->foreign |= strcspn(at, "/^") < length && !psc_is_listed("s/n", at, length);
    level->odd_unit |= is_multiplier(at, length);
    level->odd_words |= !bracketed || strspn(at, "0123456789") < length;
  }
  claim->refused |= bracketed && has_unit && unknown;
}

/* Brackets and commas part a heading. Inner brackets, as in "(kPa(g))", do not. */
static const char *end_of_part(const char *at, const char *end, bool bracketed) {
  for (size_t inner = 0; at < end; at++) {
    if (inner == 0 && strchr(bracketed ? ",;)]" : ",;([", *at)) break;
    if (*at == '(' || *at == '[') inner++;
    if ((*at == ')' || *at == ']') && inner > 0) inner--;
  }
  return at;
}

/* A unit in brackets overrules any word outside them. `all` gets the words of every part. */
static void read_parts(const char *heading, psc_level_heading *level, wording *all) {
  const char *serial = strstr(heading, "(LGR S/N"); /* a HOBO's number and label follow */
  const char *end = serial ? serial : heading + strlen(heading);

  unit_claim inside = {0}, outside = {0};
  bool bracketed = false;
  for (const char *at = heading; at < end; at++) {
    const char *stop = end_of_part(at, end, bracketed);
    wording part;
    spell_out(at, stop, &part);
    read_part(part.text, bracketed, bracketed ? &inside : &outside, level);
    const size_t used = strlen(all->text);
    if (*part.text) snprintf(all->text + used, sizeof all->text - used, "%.300s ", part.text);
    if (*stop != ',' && *stop != ';') bracketed = !bracketed;
    at = stop;
  }

  const unit_claim *claim = inside.factor > 0 || inside.foreign ? &inside : &outside;
  level->odd_unit |=
      claim->refused || (claim->factor == 0 && (claim->foreign || strpbrk(heading, "([") != NULL));
  level->factor = level->odd_unit ? 0 : claim->factor;
}

/* East Asian keyboards write wide forms of ASCII, from U+FF01 on. */
static void narrow(const char *text, char plain[HEADING_SIZE]) {
  size_t length = 0;
  for (const unsigned char *c = (const unsigned char *)text; *c && length + 1 < HEADING_SIZE; c++) {
    const bool wide = c[0] == 0xef && (c[1] == 0xbc || c[1] == 0xbd) && c[2] >= 0x80;
    plain[length++] = (char)(wide ? ' ' + 64 * (c[1] - 0xbc) + (c[2] - 0x80) : *c);
    if (wide) c += 2;
  }
  plain[length] = '\0';
}

psc_level_heading psc_level_heading_read(const char *written) {
  /* A search for the header offers every reading. */
  if (strpbrk(written, "0123456789") && !written[strspn(written, "0123456789.,:;/+- \t")])
    return (psc_level_heading){.odd_words = true};

  char heading[HEADING_SIZE] = "";
  narrow(written, heading);
  psc_level_heading level = {0};
  wording all = {.text = ""};
  read_parts(heading, &level, &all);
  const char *words = all.text;

  size_t k = 0;
  while (k < PSC_COUNT(KINDS) && !psc_mentions(words, KINDS[k].phrases)) k++;
  if (k < PSC_COUNT(KINDS))
    level.kind = KINDS[k].kind;
  else if (level.factor > 0 && !level.odd_words)
    level.kind = PSC_UNIT_ONLY;
  level.other = k < PSC_COUNT(KINDS) && level.kind == PSC_NO_LEVEL;
  level.odd_words |= level.other;

  const bool relieved = psc_mentions(words, WITHOUT_AIR);
  const bool measured = level.kind != PSC_NO_LEVEL || (level.factor > 0 && !level.other);
  if (measured && !relieved && psc_mentions(words, AIR)) level.kind = PSC_AIR_PRESSURE;
  if (relieved || level.kind >= PSC_ELEVATION) level.air = PSC_WITHOUT_AIR;
  if (psc_mentions(words, WITH_AIR) && level.kind < PSC_ELEVATION) level.air = PSC_WITH_AIR;
  return level;
}
