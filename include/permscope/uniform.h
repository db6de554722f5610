/* The uniform analysis of a pumping study: each candidate model fitted, and weighed by its
 * evidence. */
#ifndef PERMSCOPE_UNIFORM_H
#define PERMSCOPE_UNIFORM_H

#include <permscope/formats.h>
#include <permscope/problem/candidates.h>
#include <permscope/sampler/mixture.h>
#include <permscope/tables/shown_units.h>

typedef struct {
  psc_aquifer_kind kind;
  psc_setting setting;
  bool allowed;                                 /* by the problem; the others are only compared */
  psc_scalar_prior scalar_priors[PSC_UNKNOWNS]; /* each starts at the mode */
  double *draws[PSC_UNKNOWNS];                  /* [draw][entry]; NULL in a quick analysis */
  psc_mixture proposal; /* fitted to the latent draws; without components in a file of format 2 */
  double *predicted;    /* at the mode */
  double log_evidence;  /* up to a constant that all candidates share */
  double probability;
  double rms; /* of the fitted readings, at the mode */
  /* The fit by plain least squares, as other programs make it: */
  struct {
    double transmissivity, storage, rms;
    double *values[PSC_UNKNOWNS]; /* as in psc_parameters; files do not keep them */
  } plain;
  bool adequate, tested;
  const char *verdict; /* on the fit */
} psc_uniform_fit;

/* Every kind that was tried is there, and of the other candidates those that have any chance. */
typedef struct {
  size_t count, draws, readings;
  size_t best; /* the most probable that is allowed */
  psc_uniform_fit fits[PSC_CANDIDATES];
  bool open_kind;       /* one layer of any kind: a study with fields samples the kind too */
  double response_time; /* see psc_response_time; 0 in a file of an earlier release */
  uint64_t problem;     /* its fingerprint */
  const char *text;     /* the table and the findings, as printed */
  const char *warning;  /* from psc_analysis_warn, in the units of the tables */
} psc_analysis;

typedef struct {
  psc_aquifer_kind kind; /* that the study goes on with, unless it is left to the evidence */
  bool all_kinds;        /* fit the others too */
  bool known_storage;    /* the problem's */
  bool quick;            /* least squares alone, with Laplace's evidence and no boundaries */
  psc_scalar_prior mean, log_storage; /* of ln T and ln S; a count of 0 takes the default */
  uint64_t seed;
} psc_analysis_spec;

/* A mesh without cells stands for an unbounded aquifer. */
psc_status psc_analyse(psc_scope *scope, const psc_problem *problem, psc_analysis_spec spec,
                       psc_analysis *analysis);
/* A line for each way in which the fits disagree; empty if they do not. */
psc_status psc_analysis_warn(psc_scope *scope, const psc_analysis *analysis,
                             const psc_report_units *units, const char **warnings);
/* Sets the text and the warning. */
psc_status psc_analysis_tell(psc_scope *scope, const psc_problem *problem, psc_analysis *analysis);

/* What a study's chains drew from. */
typedef enum { PSC_ALL_ALLOWED, PSC_ONE_CANDIDATE, PSC_WITH_FIELDS } psc_study_scope;
/* Adds a line for each reason that the analysis gives to doubt such a study. */
psc_status psc_analysis_doubt(const psc_analysis *analysis, psc_study_scope sampled,
                              const psc_report_units *units, psc_text *doubts);

static inline psc_candidate psc_fit_candidate(const psc_uniform_fit *fit) {
  return (psc_candidate){fit->kind, fit->setting};
}

/* An entry's value at the mode, or `absent` if the candidate does not have the unknown. */
static inline double psc_fit_mode(const psc_uniform_fit *fit, psc_unknown unknown, size_t entry,
                                  double absent) {
  return fit->scalar_priors[unknown].count > 0 ? fit->scalar_priors[unknown].start[entry] : absent;
}

/* The parameters of a draw, but for the field. */
psc_parameters psc_fit_draw(const psc_uniform_fit *fit, size_t draw);
/* A bit for each of an analysis' fits. */
typedef unsigned psc_fit_set;

psc_fit_set psc_allowed_fits(const psc_analysis *analysis);
/* By fit, its probability were `fits` the only ones. */
void psc_analysis_shares(const psc_analysis *analysis, psc_fit_set fits,
                         double shares[PSC_CANDIDATES]);
/* Whether a table shows a fit. An improbable one is shown only if it is a kind by itself. */
bool psc_fit_is_listed(const psc_analysis *analysis, size_t fit);
/* The probability of a setting, over all kinds. */
double psc_setting_probability(const psc_analysis *analysis, psc_setting setting);

psc_status psc_analysis_write(psc_job *job, const char *path, psc_analysis *analysis);
/* `problem` may be NULL; otherwise the analysis of another one is refused. */
psc_status psc_analysis_read(psc_job *job, const char *path, const psc_problem *problem,
                             psc_analysis *analysis);

/* Gives a prior the best candidate's scalar priors where it states none, and the mode to start
 * from. If it has `fields` and the kind is open, it gets every kind's unknowns. */
psc_status psc_analysis_inform(psc_scope *scope, const psc_analysis *analysis, bool fields,
                               psc_prior *prior);

#endif
