#include <permscope/tables.h>

#include <ctype.h>
#include <string.h>

typedef struct {
  const char *names; /* each between spaces */
  double factor;
} unit;

#define FOOT 0.3048
#define GALLON 3.785411784e-3 /* US */

static const unit LENGTHS[] = {{" m metre metres meter meters ", 1},
                               {" cm ", 0.01},
                               {" mm ", 0.001},
                               {" km ", 1000},
                               {" ft foot feet ", FOOT},
                               {" in inch inches ", 0.0254},
                               {NULL, 0}};
static const unit TIMES[] = {{" s sec secs second seconds ", 1},
                             {" min mins minute minutes ", 60},
                             {" h hr hrs hour hours ", 3600},
                             {" d day days ", 86400},
                             {NULL, 0}};
static const unit VOLUMES[] = {{" m3 cbm ", 1},
                               {" l litre litres liter liters dm3 ", 0.001},
                               {" ft3 ", FOOT *FOOT *FOOT},
                               {" gal usgal gallons ", GALLON},
                               {NULL, 0}};
static const unit RATES[] = {{" gpm usgpm ", GALLON / 60}, {" gpd ", GALLON / 86400},
                             {" cfs ", FOOT *FOOT *FOOT},  {" lps ", 0.001},
                             {" lpm ", 0.001 / 60},        {NULL, 0}};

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
      {"_per_", "/"},  {" per ", "/"}, {" / ", "/"}, {"_", "/"}, {" ", "/"},
      {"\u00b3", "3"}, {"^", ""},      {"**", ""},   {"-1", ""}, {".", ""}};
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

double psc_unit_factor(psc_quantity quantity, const char *text) {
  char simple[64];
  simplify(text, simple, sizeof simple);
  if (quantity == PSC_LENGTH) return look_up(LENGTHS, simple);
  if (quantity == PSC_TIME) return look_up(TIMES, simple);
  if (quantity == PSC_VOLUME) return look_up(VOLUMES, simple);
  if (quantity != PSC_RATE) return 0;
  char *slash = strchr(simple, '/');
  if (!slash) return look_up(RATES, simple);
  *slash = '\0';
  const double time = look_up(TIMES, slash + 1);
  return time > 0 ? look_up(VOLUMES, simple) / time : 0;
}

const char *psc_unit_examples(psc_quantity quantity) {
  if (quantity == PSC_LENGTH) return "m, cm, mm, km, ft or in";
  if (quantity == PSC_TIME) return "s, min, h or d";
  if (quantity == PSC_VOLUME) return "m3, L, ft3 or gal";
  return quantity == PSC_RATE ? "m3, L, ft3 or gal per s, min, h or d; gpm; gpd; or cfs"
                              : "no unit";
}
