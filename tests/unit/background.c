/* Background signals, learnt from simulated records of two days at rest, a day of pumping and a day
 * of recovery. SEEDS in the environment sets how many sites are tried. */
#include "unit.h"

#include <permscope/background.h>

#include <gsl/gsl_sf_expint.h>
#include <stdlib.h>

enum {
  WELLS = 2,
  STEPS = 192,
  EARLY = 20,
  MOST = STEPS + 2 * EARLY,
  ALL = (1 << PSC_SIGNALS) - 1,
  RANK = PSC_BACKGROUND_RANK
};
static const double HOUR = 3600, DAY = 86400, STEP = 1800, NOISE = 0.002, DRIFT_A_DAY = 0.002;

typedef struct {
  double efficiency, lag; /* the well answers the air this much later */
  double tide, daily, trend;
  bool no_rest; /* the records begin with the pumping */
} signals;

typedef struct {
  signals has;
  double phases[6], rest[WELLS]; /* the second is the drift at the start */
  psc_air air;
  psc_record_sample samples[WELLS][MOST];
  psc_record_fit fits[WELLS];
  double probability[PSC_SIGNALS];
} site;

static size_t seeds(size_t usual) {
  const char *text = getenv("SEEDS");
  return text ? strtoul(text, NULL, 10) : usual;
}

/* In metres of water. */
static double weather(const site *s, double time) {
  const double days[] = {6.1, 2.7, 1.13, 0.5}, sizes[] = {0.08, 0.04, 0.012, 0.005};
  double sum = 10;
  for (size_t k = 0; k < PSC_COUNT(days); k++)
    sum += sizes[k] * sin(2 * M_PI * time / (days[k] * DAY) + s->phases[k]);
  return sum;
}

static double theis(double diffusion_time, double age) {
  return age > diffusion_time / 100 ? gsl_sf_expint_E1(diffusion_time / age) : 0;
}

/* The neighbour has pumped ten hours a day for years, and its mean is taken off. */
static double neighbour(double time) {
  const double hours = fmod(time + 100 * DAY, DAY) / HOUR;
  return hours < 10 ? 1 - 2 * exp(-hours / 3)
                    : 2 * exp((10 - hours) / 3) - 1 - 0.07 * (24 - hours) / 14;
}

static double true_background(const site *s, double time) {
  return s->has.efficiency * weather(s, time - s->has.lag) + s->has.trend * time / DAY +
         s->has.tide * (sin(2 * M_PI * time / (12.42 * HOUR) + s->phases[4]) +
                        0.4 * sin(2 * M_PI * time / (25.82 * HOUR) + s->phases[5])) +
         s->has.daily * neighbour(time + s->phases[4] * HOUR);
}

static void record(site *s, size_t well, psc_random *random) {
  const double diffusion_time = 60 * pow(10, (double)well);
  double time = s->has.no_rest ? 0 : -2 * DAY, drift = 0;
  size_t count = 0;
  for (; time < 2 * DAY; count++) {
    const double since = time >= DAY ? DAY : 0, age = time - since;
    const double step = time < 0 || age >= STEP ? STEP : age == 0 ? STEP / 64 : age;
    time += step;
    drift += DRIFT_A_DAY * sqrt(step / DAY) * psc_normal(random);
    if (time <= 0) s->rest[well] = drift;
    const double response =
        0.15 * (theis(diffusion_time, time) - theis(diffusion_time, time - DAY));
    const double measured = response + true_background(s, time) - true_background(s, 0) + drift +
                            NOISE * psc_normal(random);
    s->samples[well][count] =
        (psc_record_sample){time, time - since, measured, count == 0 || (age == 0 && time > 0)};
  }
  s->fits[well] = (psc_record_fit){.count = count, .samples = s->samples[well]};
}

static site *fit_site(psc_scope *scope, signals has, uint64_t seed) {
  site *s = psc_alloc(scope, 1, sizeof *s);
  psc_random random = psc_random_at(seed, 0, PSC_STREAM_NOISE, 0);
  s->has = has;
  for (size_t k = 0; k < PSC_COUNT(s->phases); k++) s->phases[k] = 2 * M_PI * psc_uniform(&random);
  s->air = (psc_air){STEPS + 49, doubles(scope, STEPS + 49), doubles(scope, STEPS + 49), NULL};
  for (size_t k = 0; k < s->air.count; k++) {
    s->air.time[k] = STEP * (double)k - 3 * DAY;
    s->air.pressure[k] = round(weather(s, s->air.time[k]) * 1000) / 1000;
  }

  for (size_t well = 0; well < WELLS; well++) record(s, well, &random);
  MUST(scope, psc_air_lag(scope, &s->air));
  MUST(scope, psc_background_fit(scope, &s->air, ALL, WELLS, s->fits, s->probability));
  return s;
}

static unsigned claims(site *s) {
  unsigned set = 0;
  for (size_t k = 0; k < PSC_SIGNALS; k++)
    set |= (unsigned)psc_signal_is_claimed(&(psc_background){.probability = s->probability}, k)
           << k;
  return set;
}

static void plain_records_claim_no_signal(void **state) {
  const size_t count = seeds(20);
  size_t claimed = 0;
  for (uint64_t seed = 0; seed < count; seed++)
    claimed += claims(fit_site(*state, (signals){.no_rest = seed % 4 == 3}, seed)) != 0;
  print_message("a signal is claimed at %zu of %zu plain sites\n", claimed, count);
  assert_true(10 * claimed <= count);
}

static void efficiencies_lie_inside_their_intervals(void **state) {
  const size_t count = seeds(20);
  size_t inside = 0;
  double width = 0;
  for (uint64_t seed = 0; seed < count; seed++) {
    const signals has = {.efficiency = 0.2 + 0.1 * (double)(seed % 7),
                         .lag = HOUR * (double)(seed % 3) / 2,
                         .trend = 0.01 * (double)(seed % 2)};
    site *s = fit_site(*state, has, seed);
    assert_true(claims(s) & 1U << PSC_BAROMETER);
    for (const psc_record_fit *fit = s->fits; fit < s->fits + WELLS; fit++) {
      double variance = 0;
      for (size_t j = 0; j < PSC_SIGNAL_COLUMNS; j++) variance += fit->root[j][0] * fit->root[j][0];
      inside += fabs(fit->mean[0] - has.efficiency) < 1.96 * sqrt(variance);
      width += 1.96 * sqrt(variance) / (double)(WELLS * count);
    }
  }
  print_message("%zu of %zu efficiencies lie inside intervals of +- %.3f\n", inside, WELLS * count,
                width);
  assert_true(10 * inside >= 9 * count * WELLS);
  assert_below(width, 0.1);
}

/* The RMS error of the first well's background after the start, in metres and in its own sds. */
static void measure_errors(psc_scope *scope, site *s, double *rms, double *in_sds) {
  enum { TIMES = 48 };
  const psc_record_fit *fit = s->fits;
  const psc_datum datum = fit->rested ? psc_datum_at_rest(fit) : psc_datum_at(&s->air, fit, 0);
  double time[TIMES], drawdown[TIMES] = {0}, loads[TIMES * RANK], variance[TIMES];
  for (size_t k = 0; k < TIMES; k++) time[k] = HOUR * (double)(k + 1);
  psc_background_series series = {TIMES, time, drawdown, loads, variance, {0}, 0};
  MUST(scope, psc_background_reduce(scope, &s->air, fit, &datum, &series));

  double squares = 0, stated = 0;
  for (size_t k = 0; k < TIMES; k++) {
    squares += pow(psc_background_mean(&s->air, fit, &datum, time[k]) - s->rest[0] -
                       true_background(s, time[k]) + true_background(s, 0),
                   2);
    stated += psc_dot(RANK, loads + k * RANK, loads + k * RANK) + variance[k];
  }
  *rms = sqrt(squares / TIMES);
  *in_sds = sqrt(squares / stated);
}

static void each_signal_is_named_and_taken_off(void **state) {
  const signals cases[PSC_SIGNALS] = {[PSC_BAROMETER] = {.efficiency = 0.6, .lag = 3600},
                                      [PSC_TIDE] = {.tide = 0.1},
                                      [PSC_DAILY] = {.daily = 0.05},
                                      [PSC_TREND] = {.trend = 0.04}};
  for (size_t k = 0; k < PSC_SIGNALS; k++) {
    site *s = fit_site(*state, cases[k], k);
    double rms, in_sds;
    measure_errors(*state, s, &rms, &in_sds);
    print_message("%s: %.1f mm, or %.2f sds, are left\n", psc_signal_names[k], 1000 * rms, in_sds);
    assert_int_equal(claims(s), 1U << k);
    assert_below(rms, 0.005);
    assert_below(in_sds, 2);
  }
}

static void signals_are_found_without_a_record_at_rest(void **state) {
  site *s = fit_site(*state, (signals){.efficiency = 0.6, .tide = 0.1, .no_rest = true}, 5);
  double rms, in_sds;
  measure_errors(*state, s, &rms, &in_sds);
  print_message("%.1f mm, or %.2f sds, are left\n", 1000 * rms, in_sds);
  assert_true(claims(s) & 1U << PSC_TIDE);
  assert_true(s->probability[PSC_TREND] == 0);
  assert_below(in_sds, 2);
}

UNIT_MAIN(UNIT(plain_records_claim_no_signal), UNIT(efficiencies_lie_inside_their_intervals),
          UNIT(each_signal_is_named_and_taken_off),
          UNIT(signals_are_found_without_a_record_at_rest))
