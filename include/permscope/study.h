/* Summaries of chains, and their verdicts. */
#ifndef PERMSCOPE_STUDY_H
#define PERMSCOPE_STUDY_H

#include <permscope/chain.h>
#include <permscope/statistics.h>
#include <permscope/study/adequacy.h>
#include <permscope/study/results.h>
#include <permscope/tables/shown_units.h>

#define PSC_CONVERGED_RHAT 1.05
#define PSC_CONVERGED_ESS 100.0
/* The largest share of the trajectories, kept or thinned away, that may diverge. */
#define PSC_CONVERGED_DIVERGENCES 0.01

/* Red: the chains have not converged, or the model does not fit. Amber: there is another doubt. */
typedef enum { PSC_GREEN, PSC_AMBER, PSC_RED, PSC_COLOURS } psc_colour;
extern const char *const psc_colour_names[PSC_COLOURS];

typedef struct {
  psc_sampled sampled;
  size_t chains, draws;
  double *statistics[PSC_SERIES]; /* [statistic][width]; NULL for an absent series */
  /* By unknown, the share of the draws whose model has it. Its moments and quantiles are theirs. */
  double presence[PSC_UNKNOWNS];
  double candidates[PSC_CANDIDATES]; /* their shares of the draws; all 0 unless they were pooled */
  double *best;                      /* the field of the draw with the highest density */
  double *probability;               /* [facies][cell] */
  double *most_probable;
  double *log_density; /* by reading: the log of its mean likelihood over the draws */
  double *chain_means; /* [chain][misfit, then each facies' value, then each one's area] */
  double acceptance, divergences, failures;
  double worst_rhat, least_ess_bulk, least_ess_tail;
  bool converged;
  const char *verdict; /* in plain words, with what to change */
  psc_adequacy fit;    /* the second verdict */
  const char *strain;  /* a warning that the data strain a prior, or NULL */
  psc_colour colour;
  const char *doubts; /* every reason why it is not green, each on a line that ends in a newline */
  const char *model;  /* of a pumping study, by its usual name and source; else empty */
  psc_results results;
} psc_summary;

/* Whether the model has an unknown more probably than not. */
static inline bool psc_summary_has(const psc_summary *summary, psc_unknown unknown) {
  return summary->presence[unknown] > 0.5;
}

static inline double *psc_summary_of(const psc_summary *summary, size_t series,
                                     psc_statistic statistic) {
  return summary->statistics[series] + statistic * psc_series_width(&summary->sampled, series);
}

psc_status psc_summarise(psc_scope *scope, const psc_chain_set *set, psc_summary *summary);
psc_status psc_summary_judge(psc_scope *scope, const psc_chain_set *set, psc_summary *summary);
/* Whether the chains of a level set disagree, as they do in different modes. */
bool psc_summary_suggests_modes(const psc_summary *summary);
/* Sets the second verdict, from the posterior mean of the predictions. */
psc_status psc_summary_judge_fit(psc_scope *scope, psc_summary *summary);
/* Sets `strain`. psc_summarise words it in SI. */
psc_status psc_summary_judge_priors(psc_scope *scope, const psc_report_units *units,
                                    psc_summary *summary);
/* Sets the colour, the doubts and the model from the verdicts. `further` holds lines of doubt that
 * the chains cannot show. */
psc_status psc_summary_conclude(psc_scope *scope, const char *further, psc_summary *summary);
/* Whether a series of cells has one value in each draw. */
bool psc_summary_is_uniform(const psc_summary *summary, size_t series);
psc_status psc_summary_write(psc_job *job, const char *path, psc_summary *summary);
psc_status psc_summary_read(psc_job *job, const char *path, psc_summary *summary);

/* The posterior means of the field and the unknowns. */
psc_parameters psc_summary_means(const psc_summary *summary);

/* One column of a series that is shown to people. */
typedef struct {
  size_t series, column;
  const char *label;
  const char *unit; /* of what people see; empty if there is none, or none is known */
} psc_quantity_shown;

/* Those that vary from draw to draw and that the problem depends on. */
psc_status psc_summary_quantities(psc_scope *scope, const psc_summary *summary,
                                  psc_quantity_shown **list, size_t *count);

/* How the posterior mean prediction meets the fitted readings, or those held out. */
typedef struct {
  size_t count;
  double rms, rms_in_sigmas;
  double coverage;    /* by the 95 % prediction intervals */
  double log_density; /* the mean over the readings */
} psc_fit;

/* The factor that turns the sigmas into the sd of the white errors: 1 unless it was inferred. */
double psc_noise_scale(const psc_summary *summary);
psc_fit psc_summary_fit(const psc_summary *summary, bool fitted);
/* A few lines on the chains, the fit and the scalars; and the scores, if `truth` is not NULL. */
psc_status psc_summary_tell(const psc_summary *summary, const double *truth, psc_text *text);
psc_status psc_summary_score(psc_scope *scope, const psc_summary *summary, const double *truth,
                             psc_scores *scores);

#endif
