/* What moves the water besides the pumping: the weather, tides, a neighbour's pump and a trend.
 *
 * These signals are linear in their coefficients, which the whole records give a Gaussian
 * distribution. Its mean is already taken off the observed drawdowns. What is left of it, in each
 * series, is loads . z with z standard normal, and correlated errors integrate z out. */
#ifndef PERMSCOPE_PROBLEM_BACKGROUND_H
#define PERMSCOPE_PROBLEM_BACKGROUND_H

#include <permscope/base.h>

typedef enum { PSC_BAROMETER, PSC_TIDE, PSC_DAILY, PSC_TREND, PSC_SIGNALS } psc_signal;
extern const char *const psc_signal_names[PSC_SIGNALS + 1];

/* The entries of z in one series. */
enum { PSC_BACKGROUND_RANK = 4 };

/* The wells' whole records, thinned only a little. Sorted by well, test and time. */
typedef struct {
  size_t count;
  size_t *point, *test;
  double *time;       /* in the test's own; the days before its start are negative */
  double *drawdown;   /* as measured: the fall from the level at the start */
  double *background; /* the part of that which the mean of the signals explains */
} psc_whole_records;

/* A well's barometric efficiency is mean + loads . z + sd e, with the z of its series in `test`
 * and e standard normal. It is the lasting fall of the level for a rise of the air's pressure. */
typedef struct {
  double *mean, *sd, *loads; /* by well; sd is 0 in a well that has none */
  size_t *test;
} psc_efficiencies;

/* All but the last are NULL if no background was fitted. */
typedef struct {
  double *probability;         /* by signal, that the site has it; 0 if it was not looked for */
  double *loads;               /* by reading and entry of z */
  double *variance;            /* by reading: what the loads leave out, taken as white */
  psc_efficiencies efficiency; /* NULL without a barometer */
  psc_whole_records records;
  /* By reading: 1 if the record began while a listed well was already pumping. Its level at rest is
   * then unknown, and drawdowns count from the series's first reading. NULL if there is none. */
  size_t *from_first;
} psc_background;

/* Whether the records leave no real doubt of a signal. */
bool psc_signal_is_claimed(const psc_background *background, psc_signal signal);
bool psc_has_efficiency(const psc_background *background, size_t well);
/* Leaves the hash as it is if all is NULL. */
uint64_t psc_background_hash(uint64_t hash, const psc_background *background, size_t readings);

/* Reads "auto", "none", or names of signals with commas or spaces between, as a set with the bit
 * 1 << signal for each. */
psc_status psc_signals_parse(psc_scope *scope, const char *text, unsigned *signals);

#endif
