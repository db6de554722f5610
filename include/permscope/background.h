/* Learns the background signals (problem/background.h) from wells' whole records.
 *
 * A record is columns(t) . beta + response + drift + noise. The response to pumping is any smooth
 * curve in the logarithm of the time since the rate changed, so no aquifer is assumed, and what a
 * signal shares with such a curve stays uncertain. The aquifer's fit settles that part. Each set of
 * signals is weighed by its evidence in all the records, and beta is averaged over the sets. */
#ifndef PERMSCOPE_BACKGROUND_H
#define PERMSCOPE_BACKGROUND_H

#include <permscope/problem/background.h>

/* The air's pressure, the first column, is followed by its lags. */
enum {
  PSC_AIR_LAGS = 3,
  PSC_TIDAL_CONSTITUENTS = 5,
  PSC_DAILY_HARMONICS = 8,
  PSC_SIGNAL_COLUMNS = 1 + PSC_AIR_LAGS + 2 * PSC_TIDAL_CONSTITUENTS + 2 * PSC_DAILY_HARMONICS + 1
};

/* A barometer's record, in metres of water and in the order of time. A count of 0 stands for none.
 */
typedef struct {
  size_t count;
  double *time, *pressure;
  double (*lagged)[PSC_AIR_LAGS]; /* set by psc_air_lag */
} psc_air;

psc_status psc_air_lag(psc_scope *scope, psc_air *air);

typedef struct {
  double time;     /* on the barometer's clock */
  double age;      /* since the last change of rate; not above 0 before the first */
  double drawdown; /* from any datum, which may change where a period opens */
  bool opens;      /* it is the first since a change of rate */
} psc_record_sample;

typedef struct {
  /* Given: */
  size_t count;
  const psc_record_sample *samples; /* those at rest come first */
  double onset;                     /* of the first pumping */
  /* Found: */
  unsigned signals; /* that the record is able to show */
  double noise;     /* the sd of a reading during pumping */
  double drift;     /* the sd that the level wanders in a second */
  double mean[PSC_SIGNAL_COLUMNS];
  double root[PSC_SIGNAL_COLUMNS][PSC_SIGNAL_COLUMNS]; /* beta = mean + root' z */
  /* Without pumping, the drawdown at the onset is rest - rest_columns . beta, with this sd: */
  bool rested; /* else the record does not tell */
  double rest, rest_sd, rest_columns[PSC_SIGNAL_COLUMNS];
} psc_record_fit;

/* Looks for `signals`, a set of bits. */
psc_status psc_background_fit(psc_scope *scope, const psc_air *air, unsigned signals, size_t count,
                              psc_record_fit *records, double probability[PSC_SIGNALS]);

/* What a record's background is measured from, in one test. */
typedef struct {
  double time, level, sd, columns[PSC_SIGNAL_COLUMNS];
} psc_datum;

/* The level at rest that the fit found; or a level that was taken for 0 at `time`. */
psc_datum psc_datum_at_rest(const psc_record_fit *fit);
psc_datum psc_datum_at(const psc_air *air, const psc_record_fit *fit, double time);
/* The mean drawdown that the background causes. */
double psc_background_mean(const psc_air *air, const psc_record_fit *fit, const psc_datum *datum,
                           double time);

/* What stays uncertain of the background at a series's readings, as problem/background.h has it. */
typedef struct {
  size_t count;
  const double *time, *drawdown;
  double *loads, *variance; /* found */
  double efficiency_loads[PSC_BACKGROUND_RANK], efficiency_sd;
} psc_background_series;

psc_status psc_background_reduce(psc_scope *scope, const psc_air *air, const psc_record_fit *fit,
                                 const psc_datum *datum, psc_background_series *series);

#endif
