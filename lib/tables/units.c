/* Units, and their sizes in SI. */
#include "phrases.h"

#include <permscope/tables.h>

#include <ctype.h>
#include <string.h>

typedef struct {
  const char *names; /* each between spaces */
  double factor;
} unit;

#define FOOT 0.3048
#define GALLON 3.785411784e-3 /* US */
#define IMPERIAL_GALLON 4.54609e-3
#define PASCAL (1 / 9806.65) /* fresh water weighs 9806.65 N/m3 */
#define PSI (6894.757293168 * PASCAL)
#define MERCURY 13.5951 /* times as dense as water */

static const unit LENGTHS[] = {{" m metre metres meter meters ", 1},
                               {" dm ", 0.1},
                               {" cm ", 0.01},
                               {" mm ", 0.001},
                               {" km ", 1000},
                               {" ft foot feet ", FOOT},
                               {" in inch inches ", 0.0254},
                               {NULL, 0}};
static const unit PRESSURES[] = {{" pa pascal pascals n/m2 ", PASCAL},
                                 {" hpa mbar mbars mb millibar millibars ", 100 * PASCAL},
                                 {" kpa kilopascal kilopascals kn/m2 ", 1e3 * PASCAL},
                                 {" dbar decibar decibars ", 1e4 * PASCAL},
                                 {" bar bars bara barg ", 1e5 * PASCAL},
                                 {" mpa n/mm2 ", 1e6 * PASCAL},
                                 {" kg/cm2 kgf/cm2 kp/cm2 ", 98066.5 * PASCAL},
                                 {" psi psia psig lb/in2 lbs/in2 lbf/in2 ", PSI},
                                 {" psf lb/ft2 lbf/ft2 ", PSI / 144},
                                 {" torr ", 0.001 * MERCURY},
                                 {NULL, 0}};
static const unit AREAS[] = {{" m2 ", 1}, {" cm2 ", 1e-4}, {" ft2 ", FOOT *FOOT}, {NULL, 0}};
static const unit TIMES[] = {{" s sec secs second seconds ", 1},
                             {" min mins minute minutes ", 60},
                             {" h hr hrs hour hours ", 3600},
                             {" d day days ", 86400},
                             {NULL, 0}};
static const unit VOLUMES[] = {{" m3 cbm kl ", 1},
                               {" l litre litres liter liters dm3 ", 0.001},
                               {" ft3 ", FOOT *FOOT *FOOT},
                               {" gal usgal gallons ", GALLON},
                               {" igal impgal ukgal ", IMPERIAL_GALLON},
                               {NULL, 0}};
static const unit RATES[] = {{" gpm usgpm ", GALLON / 60},
                             {" gpd ", GALLON / 86400},
                             {" gph ", GALLON / 3600},
                             {" mld ", 1000 / 86400.},
                             {" cfs ", FOOT *FOOT *FOOT},
                             {" lps ", 0.001},
                             {" lpm ", 0.001 / 60},
                             {" igpm ", IMPERIAL_GALLON / 60},
                             {" cmd ", 1 / 86400.},
                             {" cmh ", 1 / 3600.},
                             {NULL, 0}};

static double look_up(const unit *units, const char *name) {
  char padded[80];
  snprintf(padded, sizeof padded, " %s ", name);
  for (; *name && units->names; units++)
    if (strstr(units->names, padded)) return units->factor;
  return 0;
}

/* Lower case, with a plain 3 for a cube and one slash for any way of writing "per". */
static void simplify(const char *text, char *simple, size_t size) {
  static const char *const rewrites[][2] = {
      {"_per_", "/"},  {" per ", "/"}, {" / ", "/"}, {"_", "/"}, {" ", "/"}, {"\u00b3", "3"},
      {"\u00b2", "2"}, {"^", ""},      {"**", ""},   {"-1", ""}, {".", ""}};
  size_t length = 0;
  while (*text && length + 1 < size) {
    size_t k = 0;
    while (k < PSC_COUNT(rewrites) && strncmp(text, rewrites[k][0], strlen(rewrites[k][0])) != 0)
      k++;
    const char *put = k < PSC_COUNT(rewrites) ? rewrites[k][1] : text;
    text += k < PSC_COUNT(rewrites) ? strlen(rewrites[k][0]) : 1;
    if (*put) simple[length++] = (char)tolower((unsigned char)*put);
  }
  simple[length] = '\0';
}

/* `simple` is a unit of `above`, a slash, and a unit of time. */
static double per_time(const unit *above, char *simple) {
  char *slash = strchr(simple, '/');
  if (!slash) return 0;
  *slash = '\0';
  const double time = look_up(TIMES, slash + 1);
  return time > 0 ? look_up(above, simple) / time : 0;
}

/* Gallons are US anyway. */
static double rate_of_flow(char *simple) {
  if (strncmp(simple, "us/g", 4) == 0) simple += 3;
  return strchr(simple, '/') ? per_time(VOLUMES, simple) : look_up(RATES, simple);
}

static const char BETWEEN_WORDS[] = "/+-,";

/* What the words after a unit multiply it by, or 0 if any of them is not understood. After a word
 * such as "below" comes the name of a datum, which may be anything. */
static double qualify(const char *words, bool of_length) {
  static const char OF_ANY[] = "abs|absolute|gauge|gage|rel|relative|raw|corrected|compensated";
  static const char OF_LENGTH[] =
      "of|h2o|h20|h\u2082o|water|fresh|freshwater|column|head|ws|wc|wk|wg|ce|mp|toc|gok|pok|rok|"
      "depth|down|up|88|29|" PSC_BELOW_DATUM "|" PSC_ABOVE_DATUM;
  static const char BEFORE_DATUM[] = "below|above|under|over|from|to|unter|\u00fcber|ueber|tov|wrt";
  double factor = 1;
  for (size_t length; *words; words += length) {
    const bool apart = strchr(BETWEEN_WORDS, *words) != NULL;
    words += strspn(words, BETWEEN_WORDS);
    length = strcspn(words, BETWEEN_WORDS);
    if (length == 0 || (apart && psc_is_listed(OF_ANY, words, length))) continue;
    if (!of_length) {
      if (!apart || !psc_is_listed("a|g", words, length)) return 0;
    } else if (apart && (psc_is_listed(BEFORE_DATUM, words, length) ||
                         (words[length] && psc_is_listed("u|\u00fc", words, length)))) {
      return factor;
    } else if (psc_is_listed("hg|mercury", words, length)) {
      factor = MERCURY;
    } else if (!psc_is_listed(OF_LENGTH, words, length)) {
      return 0;
    }
  }
  return factor;
}

/* A length or a pressure, and then what it is of or from: "mH2O", "in Hg", "ft below M.P.". */
static double head_of_water(const char *simple) {
  enum { LONGEST_UNIT = 12 };
  for (size_t length = strnlen(simple, LONGEST_UNIT); length > 0; length--) {
    char name[LONGEST_UNIT + 1];
    snprintf(name, sizeof name, "%.*s", (int)length, simple);
    const double height = look_up(LENGTHS, name);
    const double factor = height > 0 ? height : look_up(PRESSURES, name);
    const double qualified = factor > 0 ? factor * qualify(simple + length, height > 0) : 0;
    if (qualified > 0) return qualified;
  }
  return 0;
}

/* -1 for degrees that count west or south. A word with a digit is taken for a datum, as WGS84 is.
 */
static double degrees(const char *simple) {
  static const char MARKS[] = "/,:+-'\"\u00b0\u00ba"; /* byte by byte */
  static const char WORDS[] =
      "deg|degs|degree|degrees|grad|decimal|dec|dd|dms|positive|gps|wgs|nad|"
      "etrs|gda|epsg|n|north|e|east|degn|dege";
  double sign = *simple ? 1 : 0;
  for (size_t length; *(simple += strspn(simple, MARKS)); simple += length) {
    length = strcspn(simple, MARKS);
    if (psc_is_listed("w|west|s|south|degw", simple, length))
      sign = -1;
    else if (!psc_is_listed(WORDS, simple, length) && !isdigit((unsigned char)simple[length - 1]))
      return 0;
  }
  return sign;
}

double psc_unit_factor(psc_quantity quantity, const char *text) {
  char simple[64];
  simplify(text, simple, sizeof simple);
  switch (quantity) {
  case PSC_ANGLE:
    return degrees(simple);
  case PSC_LENGTH:
    return look_up(LENGTHS, simple);
  case PSC_TIME:
    return look_up(TIMES, simple);
  case PSC_RATE:
    return rate_of_flow(simple);
  case PSC_VOLUME:
    return look_up(VOLUMES, simple);
  case PSC_HEAD_OF_WATER:
    return head_of_water(simple);
  case PSC_SPEED:
    return per_time(LENGTHS, simple);
  case PSC_TRANSMISSIVITY:
    return strcmp(simple, "gpd/ft") == 0 ? GALLON / 86400 / FOOT : per_time(AREAS, simple);
  default:
    return 0;
  }
}

const char *psc_unit_examples(psc_quantity quantity) {
  switch (quantity) {
  case PSC_ANGLE:
    return "degrees, as in 'longitude (deg)' or 'longitude (\u00b0W)'";
  case PSC_LENGTH:
    return "m, cm, mm, km, ft or in";
  case PSC_TIME:
    return "s, min, h or d";
  case PSC_RATE:
    return "m3, L, ft3 or gal per s, min, h or d; gpm; gpd; or cfs";
  case PSC_VOLUME:
    return "m3, L, ft3 or gal";
  case PSC_HEAD_OF_WATER:
    return "m, cm, mm, ft, in, kPa, hPa, mbar, bar or psi";
  case PSC_SPEED:
    return "m, cm or ft per s, min, h or d";
  case PSC_TRANSMISSIVITY:
    return "m2 or ft2 per s, min, h or d; or gpd/ft";
  default:
    return "no unit";
  }
}
