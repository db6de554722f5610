#include <permscope/tables.h>
#include <permscope/tables/shown_units.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FOOT 0.3048
#define GALLON 3.785411784e-3

typedef struct {
  psc_quantity quantity;
  const char *name;
  double size;
  bool imperial;
} known_unit;

/* The first of each quantity is the one of the files. */
static const known_unit KNOWN[] = {{PSC_LENGTH, "m", 1, false},
                                   {PSC_LENGTH, "cm", 0.01, false},
                                   {PSC_LENGTH, "mm", 0.001, false},
                                   {PSC_LENGTH, "km", 1000, false},
                                   {PSC_LENGTH, "ft", FOOT, true},
                                   {PSC_LENGTH, "in", FOOT / 12, true},
                                   {PSC_TIME, "s", 1, false},
                                   {PSC_TIME, "min", 60, false},
                                   {PSC_TIME, "h", PSC_HOUR, false},
                                   {PSC_TIME, "d", PSC_DAY, false},
                                   {PSC_RATE, "m³/s", 1, false},
                                   {PSC_RATE, "m³/min", 1.0 / 60, false},
                                   {PSC_RATE, "m³/h", 1.0 / PSC_HOUR, false},
                                   {PSC_RATE, "m³/d", 1.0 / PSC_DAY, false},
                                   {PSC_RATE, "L/s", 1e-3, false},
                                   {PSC_RATE, "L/min", 1e-3 / 60, false},
                                   {PSC_RATE, "L/h", 1e-3 / PSC_HOUR, false},
                                   {PSC_RATE, "L/d", 1e-3 / PSC_DAY, false},
                                   {PSC_RATE, "ML/d", 1e3 / PSC_DAY, false},
                                   {PSC_RATE, "gpm", GALLON / 60, true},
                                   {PSC_RATE, "gph", GALLON / PSC_HOUR, true},
                                   {PSC_RATE, "gpd", GALLON / PSC_DAY, true},
                                   {PSC_RATE, "igpm", 4.54609e-3 / 60, true},
                                   {PSC_RATE, "ft³/s", (FOOT * FOOT * FOOT), true},
                                   {PSC_RATE, "ft³/min", (FOOT * FOOT * FOOT) / 60, true},
                                   {PSC_RATE, "ft³/d", (FOOT * FOOT * FOOT) / PSC_DAY, true},
                                   {PSC_TRANSMISSIVITY, "m²/s", 1, false},
                                   {PSC_TRANSMISSIVITY, "m²/d", 1.0 / PSC_DAY, false},
                                   {PSC_TRANSMISSIVITY, "ft²/s", (FOOT * FOOT), true},
                                   {PSC_TRANSMISSIVITY, "ft²/d", (FOOT * FOOT) / PSC_DAY, true},
                                   {PSC_SPEED, "m/s", 1, false},
                                   {PSC_SPEED, "m/d", 1.0 / PSC_DAY, false},
                                   {PSC_SPEED, "ft/s", FOOT, true},
                                   {PSC_SPEED, "ft/d", FOOT / PSC_DAY, true}};

static bool is_size(double size, double wanted) {
  return fabs(size - wanted) <= 1e-9 * wanted;
}

/* A size that has no usual name takes `name`; without that, it gives way to the unit of the files.
 */
static psc_shown_unit unit_of(psc_quantity quantity, double size, const char *name) {
  const known_unit *si = KNOWN;
  while (si->quantity != quantity) si++;
  for (const known_unit *k = si; k < KNOWN + PSC_COUNT(KNOWN); k++)
    if (k->quantity == quantity && is_size(size, k->size)) name = k->name;

  psc_shown_unit unit = {.size = name ? size : 1};
  snprintf(unit.name, sizeof unit.name, "%s", name ? name : si->name);
  return unit;
}

/* 1 for feet and gallons, -1 for metres and litres, and 0 for a unit that is not known. */
static int system_of(psc_quantity quantity, double size) {
  for (const known_unit *k = KNOWN; k < KNOWN + PSC_COUNT(KNOWN); k++)
    if (k->quantity == quantity && is_size(size, k->size)) return k->imperial ? 1 : -1;
  return 0;
}

static bool is_imperial(double length) {
  return system_of(PSC_LENGTH, length) > 0;
}

/* Where the tables mix feet and metres, the levels follow most of them, or else the rates. */
static double level_of(psc_table_units tables) {
  const int own = system_of(PSC_LENGTH, tables.level);
  const int rate = system_of(PSC_RATE, tables.rate);
  const int votes = own + rate + system_of(PSC_LENGTH, tables.position),
            most = votes ? votes : rate;
  return own != 0 && own * most >= 0 ? tables.level : most > 0 ? FOOT : 1;
}

/* Sets the unit that a word names, which must still be open. */
static psc_status take_word(psc_scope *scope, const char *word, psc_report_units *units) {
  const struct {
    psc_quantity quantity;
    psc_shown_unit *unit;
  } kinds[] = {{PSC_LENGTH, &units->level},
               {PSC_TIME, &units->time},
               {PSC_RATE, &units->rate},
               {PSC_TRANSMISSIVITY, &units->transmissivity},
               {PSC_SPEED, &units->conductivity}};
  for (size_t k = 0; k < PSC_COUNT(kinds); k++) {
    const double size = psc_unit_factor(kinds[k].quantity, word);
    if (!(size > 0)) continue;
    if (kinds[k].unit->size > 0)
      return PSC_MISUSE(scope, "--units: '%s' and '%s' measure the same thing; keep one",
                        kinds[k].unit->name, word);
    *kinds[k].unit = unit_of(kinds[k].quantity, size, word);
    return PSC_OK;
  }
  return PSC_MISUSE(scope,
                    "--units: '%s' is no unit of length, time, rate, transmissivity or "
                    "conductivity; write, for example, 'ft min gpm' or 'm h L/s m2/d'",
                    word);
}

static psc_status take_words(psc_scope *scope, const char *asked, psc_report_units *units) {
  char *words = psc_format(scope, "%s", asked), *rest;
  PSC_NEED(words);
  for (char *word = strtok_r(words, " ,", &rest); word; word = strtok_r(NULL, " ,", &rest))
    PSC_TRY(take_word(scope, word, units));
  return PSC_OK;
}

/* For readings that come with dates: the longest unit of which the test lasts ten. */
static double time_for(const psc_problem *problem) {
  const double span = problem ? psc_largest(problem->readings.count, problem->readings.time) : 0;
  return span >= 10 * PSC_DAY ? PSC_DAY : span >= 10 * PSC_HOUR ? PSC_HOUR : span >= 600 ? 60 : 1;
}

static void fill(psc_shown_unit *unit, psc_quantity quantity, double size) {
  if (unit->size == 0) *unit = unit_of(quantity, size, NULL);
}

psc_status psc_report_units_choose(psc_scope *scope, const char *asked, const psc_problem *problem,
                                   psc_report_units *units) {
  const psc_table_units tables = problem ? problem->table_units : (psc_table_units){0};
  *units = (psc_report_units){0};
  if (asked) PSC_TRY(take_words(scope, asked, units));

  /* Coordinates in a system stay as a GIS shows them. */
  const bool converts = units->level.size > 0 && !(problem && problem->mesh.crs);
  fill(&units->level, PSC_LENGTH, level_of(tables));
  const double length = is_imperial(units->level.size) ? FOOT : 1;
  fill(&units->length, PSC_LENGTH, length);
  fill(&units->position, PSC_LENGTH, converts ? length : tables.position);
  units->long_time = units->time;
  fill(&units->long_time, PSC_TIME, PSC_DAY);
  fill(&units->time, PSC_TIME, tables.time > 0 ? tables.time : time_for(problem));
  fill(&units->rate, PSC_RATE, tables.rate);

  /* Hydrogeologists count T and K by the day, unless they count rates in m3/s. */
  const double period = is_size(units->rate.size, 1) && length == 1 ? 1 : PSC_DAY;
  fill(&units->transmissivity, PSC_TRANSMISSIVITY, length * length / period);
  fill(&units->conductivity, PSC_SPEED, length / period);
  return PSC_OK;
}

psc_report_units psc_report_units_none(void) {
  return (psc_report_units){PSC_NO_UNIT, PSC_NO_UNIT, PSC_NO_UNIT, PSC_NO_UNIT,
                            PSC_NO_UNIT, PSC_NO_UNIT, PSC_NO_UNIT, PSC_NO_UNIT};
}

/* `above` over `below`, or over its square. */
static psc_shown_unit ratio(psc_shown_unit above, psc_shown_unit below, bool squared) {
  const bool compound = strchr(below.name, '/');
  psc_shown_unit unit = {.size = above.size / pow(below.size, squared ? 2 : 1)};
  snprintf(unit.name, sizeof unit.name, "%.12s%s%s%.12s%s%s", above.name,
           compound || strchr(above.name, '/') ? " per " : "/", compound && squared ? "(" : "",
           below.name, compound && squared ? ")" : "", squared ? "²" : "");
  return unit;
}

psc_shown_unit psc_unit_for(const psc_report_units *units, const char *quantity, const char *si) {
  const bool by_second = is_size(units->transmissivity.size, 1);
  const struct {
    const char *si, *quantity; /* a part of its name; the first row that matches holds */
    psc_shown_unit unit;
  } rows[] = {{"m2/s", "capacity", ratio(units->rate, units->level, false)},
              {"m2/s", "", units->transmissivity},
              {"m/s", "trend", ratio(units->level, unit_of(PSC_TIME, PSC_DAY, NULL), false)},
              {"m/s", "", units->conductivity},
              {"m3/s", "", units->rate},
              {"m3", "",
               is_imperial(units->length.size) ? (psc_shown_unit){"gal", GALLON}
                                               : (psc_shown_unit){"L", 1e-3}},
              {"m", "error", units->level},
              {"m", "", units->length},
              {"1/m", "", ratio((psc_shown_unit){"1", 1}, units->length, false)},
              {"s", "resistance", unit_of(PSC_TIME, by_second ? 1 : PSC_DAY, NULL)},
              {"s", "", units->time},
              {"s/m2", "", ratio(units->level, units->rate, false)},
              {"s2/m5", "", ratio(units->level, units->rate, true)},
              {"", "well_efficiency", {"%", 0.01}},
              {"rad", "", {"° from x toward y", M_PI / 180}}};
  for (size_t k = 0; k < PSC_COUNT(rows); k++)
    if (strcmp(rows[k].si, si) == 0 && strstr(quantity, rows[k].quantity)) return rows[k].unit;

  psc_shown_unit unchanged = {.size = 1};
  if (strcmp(si, "1") != 0) snprintf(unchanged.name, sizeof unchanged.name, "%s", si);
  return unchanged;
}

/* The powers of ten that are written out; at the ends of an interval, one more each way. */
enum { LEAST_PLAIN = -3, MOST_PLAIN = 5, MORE_AT_ENDS = 1 };

typedef struct {
  char text[24]; /* as "%e" writes it */
  int length;    /* of its mantissa */
  int power;
} rounded;

static rounded round_to(double value, int digits) {
  rounded r;
  snprintf(r.text, sizeof r.text, "%.*e", digits - 1, value);
  r.length = (int)strcspn(r.text, "e");
  r.power = r.text[r.length] ? (int)strtol(r.text + r.length + 1, NULL, 10) : 0;
  return r;
}

static bool is_plain(double value, int digits, int more) {
  const int power = round_to(value, digits).power;
  return power >= LEAST_PLAIN - more && power <= MOST_PLAIN + more;
}

static psc_number_text write_number(double value, int digits, bool plain) {
  static const char *const RAISED[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  psc_number_text number = {"0"};
  if (value == 0) return number;
  const rounded r = round_to(value, digits);
  const int size = abs(r.power);
  if (plain || !isfinite(value))
    snprintf(number.text, sizeof number.text, "%.*f", r.power < digits ? digits - 1 - r.power : 0,
             strtod(r.text, NULL));
  else
    snprintf(number.text, sizeof number.text, "%.*s × 10%s%s%s%s", r.length, r.text,
             r.power < 0 ? "⁻" : "", size >= 100 ? RAISED[size / 100] : "",
             size >= 10 ? RAISED[size / 10 % 10] : "", RAISED[size % 10]);
  return number;
}

psc_number_text psc_significant(double value, int digits) {
  return write_number(value, digits, is_plain(value, digits, 0));
}

psc_status psc_append_amount(psc_text *text, const char *before, double value,
                             psc_shown_unit unit) {
  return psc_append(text, "%s%s%s%s", before, psc_significant(value / unit.size, 3).text,
                    *unit.name ? " " : "", unit.name);
}

psc_estimate_text psc_estimate_in(double centre, double lower, double upper, psc_shown_unit unit) {
  centre /= unit.size;
  lower /= unit.size;
  upper /= unit.size;
  const double telling = 2 + floor(log10(fabs(centre))) - floor(log10(upper - lower));
  const int digits = (int)fmin(fmax(telling, 2), 4);
  const bool plain = is_plain(centre, digits, 0) && is_plain(lower, digits, MORE_AT_ENDS) &&
                     is_plain(upper, digits, MORE_AT_ENDS);
  return (psc_estimate_text){write_number(centre, digits, plain),
                             write_number(lower, digits, plain),
                             write_number(upper, digits, plain)};
}
