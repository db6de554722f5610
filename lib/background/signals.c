/* The barometer acts through a response function (Rasmussen and Crawford, 1997), here a sum of
 * exponentials. Tides of the earth and of the sea have the same five main constituents. A
 * neighbour's pump repeats each day in any shape, and so has harmonics. */
#include "signals.h"

#include <math.h>

#define HOUR 3600.0
#define DAY (24 * HOUR)

enum {
  AIR,
  LAGS,
  TIDES = LAGS + PSC_AIR_LAGS,
  HARMONICS = TIDES + 2 * PSC_TIDAL_CONSTITUENTS,
  TREND = HARMONICS + 2 * PSC_DAILY_HARMONICS
};

static const double LAG_TIMES[PSC_AIR_LAGS] = {HOUR / 2, 2 * HOUR, 8 * HOUR};

/* M2, S2, N2, K1 and O1, with their sizes in the equilibrium tide. */
static const struct {
  double period, size;
} CONSTITUENTS[PSC_TIDAL_CONSTITUENTS] = {{12.4206012 * HOUR, 1},
                                          {12 * HOUR, 0.47},
                                          {12.6583475 * HOUR, 0.19},
                                          {23.9344696 * HOUR, 0.58},
                                          {25.8193417 * HOUR, 0.42}};

/* The prior sds, by strength. That of the barometer says how much of the response lags. */
static const double EFFICIENCY_SD = 0.6;
static const double LAG_SDS[1 + STRENGTHS] = {0, 0, 0.1, 0.4};
static const double AMPLITUDE_SDS[1 + STRENGTHS] = {0, 0.005, 0.03, 0.2}; /* m */
static const double TREND_SDS[1 + STRENGTHS] = {0, 0.005, 0.02, 0.08};    /* m a day */

double psc_signal_prior(psc_signal signal) {
  return signal == PSC_BAROMETER ? 0.5 : 0.25;
}

double psc_strength_prior(size_t strength) {
  return (double)(1U << (STRENGTHS - strength)) / ((1U << STRENGTHS) - 1);
}

void psc_signal_sds(psc_strengths strengths, double sds[COLUMNS]) {
  sds[AIR] = strengths.of[PSC_BAROMETER] > 0 ? EFFICIENCY_SD : 0;
  for (size_t k = 0; k < PSC_AIR_LAGS; k++) sds[LAGS + k] = LAG_SDS[strengths.of[PSC_BAROMETER]];
  for (size_t k = 0; k < PSC_TIDAL_CONSTITUENTS; k++)
    sds[TIDES + 2 * k] = sds[TIDES + 2 * k + 1] =
        AMPLITUDE_SDS[strengths.of[PSC_TIDE]] * CONSTITUENTS[k].size;
  /* The harmonics of a switched pump's drawdown fall off between those of a step and of a kink. */
  for (size_t k = 0; k < PSC_DAILY_HARMONICS; k++) {
    const double order = (double)k + 1;
    sds[HARMONICS + 2 * k] = sds[HARMONICS + 2 * k + 1] =
        AMPLITUDE_SDS[strengths.of[PSC_DAILY]] / (order * sqrt(order));
  }
  sds[TREND] = TREND_SDS[strengths.of[PSC_TREND]];
}

/* A lag's column is the part of the pressure that the well has yet to answer. It decays with the
 * lag's time, while the pressure changes at an even pace. */
static double lagged_after(double lagged, double change, double span, double lag_time) {
  const double x = span / lag_time;
  return x > 0 ? lagged * exp(-x) - change * expm1(-x) / x : lagged + change;
}

psc_status psc_air_lag(psc_scope *scope, psc_air *air) {
  PSC_NEW(scope, air->lagged, air->count);
  for (size_t k = 1; k < air->count; k++)
    for (size_t j = 0; j < PSC_AIR_LAGS; j++)
      air->lagged[k][j] =
          lagged_after(air->lagged[k - 1][j], air->pressure[k] - air->pressure[k - 1],
                       air->time[k] - air->time[k - 1], LAG_TIMES[j]);
  return PSC_OK;
}

/* Past the ends of its record, the pressure stays as it is. */
static void air_columns(const psc_air *air, double time, double columns[COLUMNS]) {
  size_t k = 0;
  for (size_t end = air->count; k + 1 < end;) {
    const size_t middle = (k + end) / 2;
    if (air->time[middle] <= time)
      k = middle;
    else
      end = middle;
  }

  const double span = fmax(time - air->time[k], 0);
  const double change =
      k + 1 < air->count && span > 0
          ? (air->pressure[k + 1] - air->pressure[k]) * span / (air->time[k + 1] - air->time[k])
          : 0;
  columns[AIR] = air->pressure[k] + change - air->pressure[0];
  for (size_t j = 0; j < PSC_AIR_LAGS; j++)
    columns[LAGS + j] = lagged_after(air->lagged[k][j], change, span, LAG_TIMES[j]);
}

static void wave(double turns, double *columns) {
  columns[0] = cos(2 * M_PI * turns);
  columns[1] = sin(2 * M_PI * turns);
}

void psc_signal_columns(const psc_air *air, double onset, double time, double columns[COLUMNS]) {
  for (size_t k = AIR; k < TIDES; k++) columns[k] = 0;
  if (air->count > 0) air_columns(air, time, columns);
  for (size_t k = 0; k < PSC_TIDAL_CONSTITUENTS; k++)
    wave((time - onset) / CONSTITUENTS[k].period, columns + TIDES + 2 * k);
  for (size_t k = 0; k < PSC_DAILY_HARMONICS; k++)
    wave((double)(k + 1) * (time - onset) / DAY, columns + HARMONICS + 2 * k);
  columns[TREND] = (time - onset) / DAY;
}

size_t psc_samples_at_rest(const psc_record_fit *record) {
  size_t count = 0;
  while (count < record->count && record->samples[count].age <= 0) count++;
  return count;
}

/* A cycle needs a day's record with four readings to its shortest period. A trend needs a record at
 * rest, since it would otherwise stand in for leakage or a boundary. */
unsigned psc_signals_shown(const psc_air *air, const psc_record_fit *record) {
  const psc_record_sample *samples = record->samples;
  double resolved = 0;
  size_t covered = 0;
  for (size_t k = 0; k < record->count; k++) {
    const double gap = k > 0 ? samples[k].time - samples[k - 1].time : 0;
    if (gap > 0 && gap <= 3 * HOUR) resolved += gap;
    covered += air->count > 0 && samples[k].time >= air->time[0] &&
               samples[k].time <= air->time[air->count - 1];
  }

  unsigned signals = resolved >= DAY ? 1U << PSC_TIDE | 1U << PSC_DAILY : 0;
  if (2 * covered > record->count) signals |= 1U << PSC_BAROMETER;
  if (psc_samples_at_rest(record) >= FEWEST_AT_REST) signals |= 1U << PSC_TREND;
  return signals;
}
