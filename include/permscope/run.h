/* Work that joins the numerics to files: running a chain, and summarising chains. */
#ifndef PERMSCOPE_RUN_H
#define PERMSCOPE_RUN_H

#include <permscope/chain.h>
#include <permscope/statistics.h>

/* Called now and then with the work done. Returning false asks for a stop. */
typedef struct {
  void *state;
  bool (*report)(void *state, size_t done, size_t total);
} psc_observer;

typedef struct {
  psc_sampler *sampler;
  psc_posterior *posterior; /* what the sampler's target is */
  const char *name;
  uint64_t settings; /* the fingerprint of the sampler's own */
  size_t steps, thin;
  bool average; /* keep the mean of kappa over the steps that thinning drops */
  double checkpoint_seconds;
  const char *output;
  psc_observer observer;
} psc_run;

/* Totals over the steps after the warm-up; `failed` includes the warm-up. */
enum {
  PSC_TOTAL_ACCEPTED,
  PSC_TOTAL_DIVERGED,
  PSC_TOTAL_FAILED,
  PSC_TOTAL_EVALUATIONS,
  PSC_LAST_STEP_SIZE,
  PSC_TOTALS
};

uint64_t psc_posterior_fingerprint(const psc_posterior *posterior);
/* Starts, resumes or extends the chain, and writes it. */
psc_status psc_run_chain(psc_job *job, const psc_run *run, double totals[PSC_TOTALS]);

/* The series that describe the posterior come first. */
enum { PSC_DESCRIBED = PSC_ACCEPTANCE };

#define PSC_CONVERGED_RHAT 1.05
#define PSC_CONVERGED_ESS 100.0

typedef struct {
  psc_sampled sampled;
  size_t chains, draws;
  double *statistics[PSC_DESCRIBED]; /* [statistic][width]; NULL for an absent series */
  double *best;                      /* the field of the draw with the highest density */
  double *probability;               /* [facies][cell] */
  double *most_probable;
  double *log_density; /* by reading: the log of its mean likelihood over the draws */
  double *chain_means; /* [chain][misfit, then each facies' value, then each one's area] */
  double acceptance, divergences, failures;
  double worst_rhat, least_ess_bulk, least_ess_tail;
  bool converged;
  const char *verdict; /* in plain words, with what to change */
} psc_summary;

static inline double *psc_summary_of(const psc_summary *summary, size_t series,
                                     psc_statistic statistic) {
  return summary->statistics[series] + statistic * psc_series_width(&summary->sampled, series);
}

psc_status psc_summarise(psc_scope *scope, const psc_chain_set *set, psc_summary *summary);
psc_status psc_summary_judge(psc_scope *scope, psc_summary *summary);
psc_status psc_summary_write(psc_job *job, const char *path, psc_summary *summary);
psc_status psc_summary_read(psc_job *job, const char *path, psc_summary *summary);

/* How the posterior mean prediction meets the fitted readings, or those held out. */
typedef struct {
  size_t count;
  double rms, rms_in_sigmas;
  double coverage;    /* by the 95 % prediction intervals */
  double log_density; /* the mean over the readings */
} psc_fit;

/* The posterior mean of the factor of the sigmas: 1 unless it was inferred. */
double psc_noise_scale(const psc_summary *summary);
psc_fit psc_summary_fit(const psc_summary *summary, bool fitted);
/* A few lines on the chains, the fit and the scalars; and the scores, if `truth` is not NULL. */
psc_status psc_summary_tell(const psc_summary *summary, const double *truth, psc_text *text);
psc_status psc_summary_score(psc_scope *scope, const psc_summary *summary, const double *truth,
                             psc_scores *scores);

/* Predicts for many fields on every core, a batch at a time. */
typedef struct psc_batch psc_batch;

struct psc_batch {
  size_t size;
  double *log_kappa, *log_storage; /* inputs, by field */
  double *predicted;
  bool *solved;
  const psc_experiment *experiment;
  psc_model_spec spec;
  psc_team team;
};

/* `fields` is how many there will be in all. */
psc_status psc_batch_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         size_t fields, psc_batch **batch);
/* `first` numbers the fields in the message if one cannot be solved. */
psc_status psc_batch_run(psc_scope *scope, psc_batch *batch, size_t first, size_t count);
/* Loads `count` of `wanted` evenly spaced draws, from number `first` on. */
psc_status psc_batch_load(psc_batch *batch, const psc_chain_set *set, size_t wanted, size_t first,
                          size_t count);
/* A seeded draw of the prior, its TV term aside. `latent` is work space. */
void psc_prior_draw(psc_prior_map *map, uint64_t seed, psc_stream stream, uint64_t index,
                    double *latent);

enum { PSC_TRAINING_SAMPLES = 200 };
/* What a basis remembers of its prior: the variance, and the lengths in cells. */
void psc_training_of(const psc_prior *prior, double training[3]);
psc_status psc_basis_train(psc_scope *scope, const psc_prior *prior, size_t terms, size_t samples,
                           uint64_t seed, psc_basis *basis);

/* The columns of the two studies' files. */
enum {
  PSC_E_MODEL,
  PSC_E_FUNCTIONS,
  PSC_E_TERMS,
  PSC_E_INFINITY,
  PSC_E_TWO,
  PSC_E_SECONDS,
  PSC_E_PAPER_INFINITY,
  PSC_E_PAPER_TWO,
  PSC_E_PAPER_SECONDS,
  PSC_ERROR_COLUMNS
};
enum {
  PSC_K_FUNCTIONS,
  PSC_K_DIVERGENCE,
  PSC_K_ERROR,
  PSC_K_SD,
  PSC_K_EFFECTIVE,
  PSC_K_FORWARD,
  PSC_K_FORWARD_ERROR,
  PSC_KL_COLUMNS
};

typedef struct {
  const char *name, *meaning;
  double *values;
} psc_column;

typedef struct {
  size_t rows;
  psc_column columns[PSC_ERROR_COLUMNS];
  const char *text; /* the table as printed */
} psc_study;

/* `kind` is "errors" or "kl". */
psc_status psc_study_new(psc_scope *scope, const char *kind, size_t rows, psc_study *study);
psc_status psc_study_write(psc_job *job, const char *path, const char *kind, psc_study *study);
psc_status psc_study_read(psc_job *job, const char *path, const char *kind, psc_study *study);

/* Fills in the errors and times of the rows that `specs` describe, over draws of the prior. */
psc_status psc_error_sweep(psc_scope *scope, const psc_problem *problem, const psc_prior *prior,
                           const psc_model_spec *specs, size_t draws, uint64_t seed,
                           psc_observer observer, psc_study *study);
/* Fills in one row of a KL study from a chain of the surrogate `spec`. */
psc_status psc_kl_row(psc_scope *scope, const psc_experiment *experiment, const psc_prior *prior,
                      psc_model_spec spec, const psc_chain_set *set, size_t prior_draws,
                      uint64_t seed, size_t row, psc_study *study);

#endif
