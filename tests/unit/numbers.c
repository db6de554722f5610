/* Numbers and units as tables write them; tests/tables.bats has whole files. */
#include "unit.h"

#include <permscope/tables.h>

static void numbers_are_read_or_refused(void **state) {
  (void)state;
  const struct {
    const char *cell, *neighbour;
    double value; /* NaN if refused */
  } cases[] = {{"1.5", "", 1.5},           {"1,5", "", 1.5},        {"-0,125", "", -0.125},
               {"1,234", "0,5", 1.234},    {"1,234", "", NAN},      {"1,234", "0.5", NAN},
               {"1.234", "", 1.234},       {"1.234", "0,5", NAN},   {"1,234.5", "", 1234.5},
               {"1.234,5", "0,5", 1234.5}, {"1 234,5", "", 1234.5}, {"5,432,100", "", 5432100},
               {"1234,567", "", 1234.567}, {"2,5E-3", "", 0.0025},  {"1.5D+02", "", 150},
               {"+.5", "", 0.5},           {"0x10", "", NAN},       {"inf", "", NAN},
               {"1e999", "", NAN},         {"12:30", "", NAN},      {"2024-01-02", "", NAN},
               {"1.2.2024", "", NAN},      {"3 m", "", NAN},        {"1,2,3", "", NAN}};
  for (size_t k = 0; k < PSC_COUNT(cases); k++) {
    psc_marks marks = {0};
    double value = NAN;
    psc_marks_notice(&marks, cases[k].cell);
    psc_marks_notice(&marks, cases[k].neighbour);
    const char *fault = psc_number_parse(&marks, cases[k].cell, &value);
    if (isnan(cases[k].value) ? !fault : fault || value != cases[k].value)
      fail_msg("'%s' gave %g (%s)", cases[k].cell, value, fault ? fault : "accepted");
  }
}

static void units_have_their_defined_sizes(void **state) {
  (void)state;
  const struct {
    psc_quantity quantity;
    const char *unit;
    double factor;
  } cases[] = {{PSC_LENGTH, "ft", 0.3048},
               {PSC_LENGTH, "CM", 0.01},
               {PSC_TIME, "min", 60},
               {PSC_TIME, "days", 86400},
               {PSC_RATE, "m3/d", 1 / 86400.},
               {PSC_RATE, "m\u00b3/h", 1 / 3600.},
               {PSC_RATE, "m3_per_s", 1},
               {PSC_RATE, "m^3 s-1", 1},
               {PSC_RATE, "L/s", 1e-3},
               {PSC_RATE, "gpm", 6.30901964e-5},
               {PSC_RATE, "US gpm", 6.30901964e-5},
               {PSC_RATE, "US gal/min", 6.30901964e-5},
               {PSC_RATE, "gph", 6.30901964e-5 / 60},
               {PSC_RATE, "kL/day", 1 / 86400.},
               {PSC_RATE, "MLD", 1 / 86.4},
               {PSC_RATE, "cfs", 0.028316846592},
               {PSC_TIME, "m", 0},
               {PSC_LENGTH, "s", 0},
               {PSC_RATE, "m/s", 0},
               {PSC_RATE, "m3", 0},
               {PSC_LENGTH, "furlong", 0}};
  for (size_t k = 0; k < PSC_COUNT(cases); k++)
    assert_near(psc_unit_factor(cases[k].quantity, cases[k].unit), cases[k].factor,
                1e-12 * cases[k].factor + 1e-300);
}

UNIT_MAIN(UNIT(numbers_are_read_or_refused), UNIT(units_have_their_defined_sizes))
