/* Reads a heading word by word, since every maker and every field book has its own phrases. */
#include <permscope/tables.h>
#include <permscope/tables/levels.h>

#include <ctype.h>
#include <string.h>

enum { HEADING_SIZE = 256 };

/* The first row with a phrase of the heading decides. */
static const struct {
  psc_level_kind kind;
  const char *phrases;
} KINDS[] = {
    {PSC_NO_LEVEL, "temp|temperature|conductivity|counter|battery|volts|rain|rainfall|offset|error|"
                   "sigma|sd|std|uncertainty|rest|static|initial|radius|diameter|thickness|"
                   "well depth|total depth|screen|distance|x|y|easting|northing|rate|flow|ground "
                   "elevation|casing elevation|toc elevation|cable"},
    {PSC_DRAWDOWN, "drawdown|drawdowns|draw down|dd|ddn|displacement|absenkung|rabattement"},
    {PSC_HEIGHT, "sensor depth|above sensor|water column|submergence"},
    {PSC_DEPTH_TO_WATER,
     "to water|dtw|dip|dips|below|mbd|mbgl|bgl|mbgs|bgs|btoc|mbtoc|btc|bmp|mbmp|"
     "abstich|flurabstand"},
    {PSC_ELEVATION,
     "elevation|elev|masl|asl|amsl|mamsl|msl|aod|maod|mod|ahd|mahd|nap|nhn|nn|navd88"},
    {PSC_HEIGHT, "head|heads|height|stage|rise"},
    {PSC_WATER_LEVEL,
     "level|levels|lvl|waterlevel|wl|swl|gwl|water table|wasserstand|pegel|niveau|waterstand"},
    {PSC_DEPTH, "depth"},
    {PSC_PRESSURE, "pressure|pres|press|druck|druk|pression|baro|barom|barometer|barometric"}};

static const char AIR[] = "baro|barom|barometer|barometric|atmospheric|atm|air|luftdruck";
static const char WITH_AIR[] = "abs|absolute|psia|uncompensated|raw";
static const char WITHOUT_AIR[] =
    "gauge|gage|psig|vented|rel|relative|compensated|corrected|diff|differential|sensor depth|"
    "water head|water column";
static const char PLAIN_WORDS[] =
    "water|of|in|s|h|the|value|reading|measured|change|groundwater|well";

/* Lower case, with one space around each word. WaterLevel becomes two words. */
static void spell_out(const char *heading, char words[HEADING_SIZE]) {
  size_t length = 0;
  words[length++] = ' ';
  const char *serial = strstr(heading, "(LGR S/N"); /* a HOBO's number and label follow */
  for (const char *c = heading; *c && c != serial && length + 3 < HEADING_SIZE; c++) {
    const bool in_word = isalnum((unsigned char)*c) || (unsigned char)*c >= 0x80;
    const bool new_word = c - heading >= 2 && isupper((unsigned char)*c) &&
                          islower((unsigned char)c[-1]) && islower((unsigned char)c[1]) &&
                          strncmp(c, "Hg", 2) != 0 && strncmp(c, "Pa", 2) != 0;
    if ((!in_word || new_word) && words[length - 1] != ' ') words[length++] = ' ';
    if (in_word) words[length++] = (char)tolower((unsigned char)*c);
  }
  if (words[length - 1] != ' ') words[length++] = ' ';
  words[length] = '\0';
}

static bool mentions(const char *words, const char *phrases) {
  while (*phrases) {
    char padded[40];
    const size_t length = strcspn(phrases, "|");
    snprintf(padded, sizeof padded, " %.*s ", (int)length, phrases);
    if (strstr(words, padded)) return true;
    phrases += length + (phrases[length] == '|');
  }
  return false;
}

/* The last unit among the words; "in" is one only at the end, and inHg may come as two words. */
static void find_unit(const char *words, psc_level_heading *level) {
  for (const char *at = words + 1; *at; at += strcspn(at, " ") + 1) {
    char word[HEADING_SIZE], padded[HEADING_SIZE + 2];
    const size_t length = strcspn(at, " ");
    const bool of_mercury = strncmp(at + length, " hg ", 4) == 0;
    snprintf(word, sizeof word, "%.*s%s", (int)length, at, of_mercury ? "hg" : "");
    snprintf(padded, sizeof padded, " %s ", word);

    const bool preposition =
        strcmp(word, "in") == 0 && at[length + 1] != '\0' && strncmp(at + length, " h2o ", 5) != 0;
    const double factor = preposition ? 0 : psc_unit_factor(PSC_HEAD_OF_WATER, word);
    if (factor > 0) level->factor = factor;
    level->odd_words |= factor == 0 && !mentions(padded, PLAIN_WORDS);
  }
}

psc_level_heading psc_level_heading_read(const char *heading) {
  char words[HEADING_SIZE];
  spell_out(heading, words);
  psc_level_heading level = {0};
  find_unit(words, &level);
  level.odd_unit = level.factor == 0 && strpbrk(heading, "([");

  size_t k = 0;
  while (k < PSC_COUNT(KINDS) && !mentions(words, KINDS[k].phrases)) k++;
  if (k < PSC_COUNT(KINDS))
    level.kind = KINDS[k].kind;
  else if (level.factor > 0 && !level.odd_words)
    level.kind = PSC_UNIT_ONLY;

  const bool relieved = mentions(words, WITHOUT_AIR);
  if (level.kind != PSC_NO_LEVEL && !relieved && mentions(words, AIR))
    level.kind = PSC_AIR_PRESSURE;
  if (relieved || level.kind >= PSC_ELEVATION) level.air = PSC_WITHOUT_AIR;
  if (mentions(words, WITH_AIR) && level.kind < PSC_ELEVATION) level.air = PSC_WITH_AIR;
  return level;
}
