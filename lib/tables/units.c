/* Units, and their sizes in SI. */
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

static const unit LENGTHS[] = {{" m metre metres meter meters ", 1},
                               {" cm ", 0.01},
                               {" mm ", 0.001},
                               {" km ", 1000},
                               {" ft foot feet ", FOOT},
                               {" in inch inches ", 0.0254},
                               {NULL, 0}};
static const unit HEADS[] = {
    {" mh2o mws mwc mwk mce mbd mbgl mbgs mbtoc mbmp masl mamsl maod mod mahd ", 1},
    {" cmh2o cmws cmwc ", 0.01},
    {" mmh2o mmws mmwc ", 0.001},
    {" fth2o ftwc ", FOOT},
    {" inh2o inwc ", 0.0254},
    {" pa ", PASCAL},
    {" hpa mbar mb millibar ", 100 * PASCAL},
    {" kpa ", 1e3 * PASCAL},
    {" dbar ", 1e4 * PASCAL},
    {" bar ", 1e5 * PASCAL},
    {" mpa ", 1e6 * PASCAL},
    {" psi psia psig ", 6894.757293168 * PASCAL},
    {" mmhg torr ", 133.322387415 * PASCAL},
    {" inhg ", 3386.389 * PASCAL},
    {NULL, 0}};
static const unit ANGLES[] = {{" deg degree degrees \u00b0 \u00b0n \u00b0e dd dms wgs84 ", 1},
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

/* "m H2O" and "in Hg" may come as two words. */
static double head_of_water(char *simple) {
  char *slash = strchr(simple, '/');
  if (slash) memmove(slash, slash + 1, strlen(slash));
  const double factor = look_up(HEADS, simple);
  return factor > 0 || slash ? factor : look_up(LENGTHS, simple);
}

double psc_unit_factor(psc_quantity quantity, const char *text) {
  char simple[64];
  simplify(text, simple, sizeof simple);
  switch (quantity) {
  case PSC_ANGLE:
    return look_up(ANGLES, simple);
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
