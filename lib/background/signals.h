/* The signals as columns of a regression, and the priors of their coefficients. */
#ifndef PERMSCOPE_BACKGROUND_SIGNALS_H
#define PERMSCOPE_BACKGROUND_SIGNALS_H

#include <permscope/background.h>

enum { COLUMNS = PSC_SIGNAL_COLUMNS, STRENGTHS = 3 };

/* By signal: 0 where it is absent, and else from 1 for weak to STRENGTHS for strong. */
typedef struct {
  size_t of[PSC_SIGNALS];
} psc_strengths;

void psc_signal_columns(const psc_air *air, double onset, double time, double columns[COLUMNS]);
/* The prior sd of each coefficient; 0 for those of a signal that is absent. */
void psc_signal_sds(psc_strengths strengths, double sds[COLUMNS]);
/* The prior probability that a site has a signal; and of a strength, given that it has. */
double psc_signal_prior(psc_signal signal);
double psc_strength_prior(size_t strength);
/* The signals that a record is able to show, as a set of bits. */
unsigned psc_signals_shown(const psc_air *air, const psc_record_fit *record);
size_t psc_samples_at_rest(const psc_record_fit *record);

enum { FEWEST_AT_REST = 3 };

#endif
