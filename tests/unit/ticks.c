/* How a report writes numbers: the ticks of an axis, and the digits of a result. */
#include "unit.h"

#include "../../lib/report/ticks.h"

#include <permscope/tables/shown_units.h>

#include <stdlib.h>

static void check_ticks(psc_ruler ruler) {
  const psc_ticks ticks = psc_ticks_along(ruler);
  if (ticks.count < 2) fail_msg("one tick from %.17g to %.17g", ruler.span.low, ruler.span.high);
  for (size_t k = 0; k < ticks.count; k++) {
    const double place = psc_ruler_place(&ruler, ticks.at[k]);
    assert_true(place > -0.5 && place < ruler.pixels + 0.5);
    assert_near(psc_ruler_place(&ruler, strtod(ticks.labels[k], NULL)), place, 0.5);
    if (k > 0 && place - psc_ruler_place(&ruler, ticks.at[k - 1]) < ticks.widest)
      fail_msg("%s meets %s in %g pixels", ticks.labels[k - 1], ticks.labels[k], ruler.pixels);
  }
}

static void every_axis_has_two_true_ticks_that_do_not_meet(void **state) {
  (void)state;
  /* Map coordinates, and values as small as a clay's conductivity. */
  const double lows[] = {-37, 0, 1.234e-11, 0.0015, 0.93, 17, 512345, 5432109};
  for (size_t k = 0; k < PSC_COUNT(lows); k++)
    for (int step = 0; step < 120; step++) {
      const double low = lows[k],
                   width = pow(1.17, step) * (low > 1e3 ? 5 : fmax(fabs(low), 1e-12) / 50);
      for (size_t pixels = 250; pixels < 700; pixels += 200) {
        check_ticks((psc_ruler){{low, low + width}, (double)pixels, .logarithmic = false});
        if (low > 0)
          check_ticks((psc_ruler){{low, low + width}, (double)pixels, .logarithmic = true});
      }
    }
}

static void a_result_has_the_digits_that_its_interval_warrants(void **state) {
  (void)state;
  const struct {
    double values[3];
    const char *texts[3];
  } cases[] = {{{174.31, 162.04, 188.4}, {"174", "162", "188"}},
               {{17431, 9204, 38840}, {"17000", "9200", "39000"}},
               {{2.1346e-5, 2.0e-5, 2.3e-5}, {"2.13 × 10⁻⁵", "2.00 × 10⁻⁵", "2.30 × 10⁻⁵"}},
               {{1.1e-3, 4.9e-4, 2.3e-3}, {"0.0011", "0.00049", "0.0023"}},
               {{7.2e-4, 4.9e-4, 1.6e-3}, {"7.2 × 10⁻⁴", "4.9 × 10⁻⁴", "1.6 × 10⁻³"}},
               {{2e-3, 1.5e-7, 0.05}, {"2.0 × 10⁻³", "1.5 × 10⁻⁷", "5.0 × 10⁻²"}},
               {{-0.412, -1.27, 0.996}, {"-0.41", "-1.3", "1.0"}}};
  for (size_t k = 0; k < PSC_COUNT(cases); k++) {
    const double *v = cases[k].values;
    const psc_estimate_text shown = psc_estimate_in(v[0], v[1], v[2], PSC_NO_UNIT);
    assert_string_equal(shown.centre.text, cases[k].texts[0]);
    assert_string_equal(shown.lower.text, cases[k].texts[1]);
    assert_string_equal(shown.upper.text, cases[k].texts[2]);
  }
}

static void mixed_tables_are_shown_in_the_units_that_most_use(void **state) {
  (void)state;
  const double foot = 0.3048, gpm = 3.785411784e-3 / 60, psi = 0.70307;
  const struct {
    psc_table_units tables;
    const char *level, *transmissivity;
  } cases[] = {{{1, foot, 60, 1e-3}, "m", "m²/d"},  {{0, foot, 60, 1e-3}, "m", "m²/d"},
               {{1, foot, 60, gpm}, "ft", "ft²/d"}, {{foot, psi, 60, gpm}, "ft", "ft²/d"},
               {{1, 0.01, 1, 1}, "cm", "m²/s"},     {{0, 0, 0, 0}, "m", "m²/s"}};
  for (size_t k = 0; k < PSC_COUNT(cases); k++) {
    psc_report_units units;
    assert_int_equal(
        psc_report_units_choose(NULL, NULL, &(psc_problem){.table_units = cases[k].tables}, &units),
        PSC_OK);
    assert_string_equal(units.level.name, cases[k].level);
    assert_string_equal(units.transmissivity.name, cases[k].transmissivity);
  }
}

UNIT_MAIN(UNIT(mixed_tables_are_shown_in_the_units_that_most_use),
          UNIT(every_axis_has_two_true_ticks_that_do_not_meet),
          UNIT(a_result_has_the_digits_that_its_interval_warrants))
