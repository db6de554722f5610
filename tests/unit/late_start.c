/* Pumped wells that answer late, and those that only seem to. */
#include "../../lib/posterior/late_start.h"
#include "unit.h"

enum { COUNT = 200, START = 30 };

/* A reading each second from the pump's start. The level lags by `delay`, and its casing empties
 * over `casing_time`. */
static psc_own_curve curve_of(psc_scope *scope, double delay, double casing_time, double sign) {
  psc_readings *readings = psc_alloc(scope, 1, sizeof *readings);
  size_t *order = psc_alloc(scope, COUNT, sizeof *order);
  MUST(scope, psc_readings_new(scope, COUNT, readings));
  readings->observed = doubles(scope, COUNT);
  for (size_t k = 0; k < COUNT; k++) {
    order[k] = COUNT - 1 - k;
    readings->time[order[k]] = START + (double)k;
    readings->observed[order[k]] = sign * log1p(fmax((double)k - delay, 0) / casing_time);
  }
  return (psc_own_curve){readings, order, COUNT, START};
}

static void the_silence_is_the_clocks_delay(void **state) {
  for (int sign = -1; sign <= 1; sign += 2) {
    const psc_own_curve curve = curve_of(*state, 50, 0.1, sign);
    assert_near(psc_silence(&curve), 50, 1.5);
  }
}

static void a_wide_casing_or_a_spike_is_no_silence(void **state) {
  const psc_own_curve curve = curve_of(*state, 0, 1000, 1);
  assert_near(psc_silence(&curve), 0, 1e-12);
  curve.readings->observed[curve.order[20]] = 5;
  assert_near(psc_silence(&curve), 0, 1e-12);
}

static void a_move_is_interpolated_and_ends_with_the_record(void **state) {
  const psc_own_curve curve = curve_of(*state, 0, 100, -1);
  assert_near(psc_move_within(&curve, 100, 0.25), log(2.0025 / 2), 1e-5);
  assert_near(psc_move_within(&curve, 100, 60.5), log(2.605 / 2), 1e-5);
  assert_near(psc_move_within(&curve, 100, 500), log(2.99 / 2), 1e-12);
}

UNIT_MAIN(UNIT(the_silence_is_the_clocks_delay), UNIT(a_wide_casing_or_a_spike_is_no_silence),
          UNIT(a_move_is_interpolated_and_ends_with_the_record))
