/* The uniform analysis of a pumping study: each kind of aquifer fitted, and weighed by its
 * evidence. */
#ifndef PERMSCOPE_UNIFORM_H
#define PERMSCOPE_UNIFORM_H

#include <permscope/formats.h>

typedef struct {
  psc_aquifer_kind kind;
  psc_scalar_prior scalar_priors[PSC_UNKNOWNS]; /* each starts at the mode */
  double *draws[PSC_UNKNOWNS];                  /* [draw][entry]; NULL in a quick analysis */
  double *predicted;                            /* at the mode */
  double log_evidence;                          /* up to a constant that all kinds share */
  double probability;
  double rms; /* of the fitted readings, at the mode */
  /* The fit by plain least squares, as other programs make it: */
  struct {
    double transmissivity, storage, rms;
  } plain;
  bool adequate;
  const char *verdict; /* on the fit */
} psc_uniform_fit;

typedef struct {
  size_t count, best, draws, readings;
  psc_uniform_fit fits[PSC_AQUIFER_KINDS];
  uint64_t problem;    /* its fingerprint */
  const char *text;    /* the table and the findings, as printed */
  const char *warning; /* where kinds fit alike and disagree; else empty */
} psc_analysis;

typedef struct {
  psc_aquifer_kind kind; /* that the study goes on with, unless it is left to the evidence */
  bool all_kinds;        /* fit the others too */
  bool known_storage;    /* the problem's */
  bool quick;            /* least squares alone, with Laplace's evidence */
  uint64_t seed;
} psc_analysis_spec;

/* A mesh without cells stands for an unbounded aquifer. */
psc_status psc_analyse(psc_scope *scope, const psc_problem *problem, psc_analysis_spec spec,
                       psc_analysis *analysis);
/* Sets the text and the warning. */
psc_status psc_analysis_tell(psc_scope *scope, const psc_problem *problem, psc_analysis *analysis);

/* An entry's value at the mode, or `absent` if the kind does not have the unknown. */
static inline double psc_fit_mode(const psc_uniform_fit *fit, psc_unknown unknown, size_t entry,
                                  double absent) {
  return fit->scalar_priors[unknown].count > 0 ? fit->scalar_priors[unknown].start[entry] : absent;
}

/* The parameters of a draw, but for the field. */
psc_parameters psc_fit_draw(const psc_uniform_fit *fit, size_t draw);

psc_status psc_analysis_write(psc_job *job, const char *path, psc_analysis *analysis);
/* `problem` may be NULL; otherwise the analysis of another one is refused. */
psc_status psc_analysis_read(psc_job *job, const char *path, const psc_problem *problem,
                             psc_analysis *analysis);
/* Gives a prior the best kind's scalar priors where it states none, and the mode to start from. */
void psc_analysis_inform(const psc_analysis *analysis, psc_prior *prior);

#endif
