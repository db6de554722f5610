/* What draws say about a quantity, and how far that can be trusted. */
#ifndef PERMSCOPE_STATISTICS_H
#define PERMSCOPE_STATISTICS_H

#include <permscope/problem/mesh.h>

typedef enum {
  PSC_MEAN,
  PSC_SD,
  PSC_LOWER, /* 2.5 % */
  PSC_Q25,
  PSC_MEDIAN,
  PSC_Q95,
  PSC_UPPER, /* 97.5 % */
  PSC_RHAT,
  PSC_ESS_BULK,
  PSC_ESS_TAIL,
  PSC_EXP_MEAN, /* the mean of the exponential, and its Monte Carlo standard error */
  PSC_EXP_ERROR,
  PSC_STATISTICS
} psc_statistic;

/* Of the statistics from PSC_LOWER to PSC_UPPER. */
static inline double psc_quantile_level(size_t statistic) {
  static const double LEVELS[] = {0.025, 0.25, 0.5, 0.95, 0.975};
  return LEVELS[statistic - PSC_LOWER];
}

/* R-hat stops here; draws that never moved, or are too few to judge, get it and an ESS of 1. */
#define PSC_WORST_RHAT 999.0

/* Work space for chains of given lengths, whose draws are passed end to end. Moments and quantiles
 * use every draw; diagnostics use as many from the end of each chain as the shortest has. */
typedef struct psc_describer psc_describer;
psc_status psc_describer_new(psc_scope *scope, size_t chains, const size_t *lengths,
                             psc_describer **describer);
/* Vehtari et al. (2021): split, rank-normalised and folded R-hat, and bulk and tail ESS. */
void psc_describe(psc_describer *describer, const double *draws, double statistics[PSC_STATISTICS]);
/* Adds the last two statistics, which psc_describe leaves at 0. */
void psc_describe_exponential(psc_describer *describer, const double *draws,
                              double statistics[PSC_STATISTICS]);
/* The Monte Carlo standard error of the mean, from the autocorrelation. */
double psc_standard_error(psc_describer *describer, const double *draws);

/* Geyer's effective sample size of `chains` series of one length, which it centres in place. */
typedef struct psc_ess_work psc_ess_work;
psc_status psc_ess_work_new(psc_scope *scope, size_t chains, size_t length, psc_ess_work **work);
double psc_ess(psc_ess_work *work, double *series);
double psc_rhat(const psc_ess_work *work, const double *series);

typedef struct {
  uint64_t key;
  size_t index;
} psc_sort_item;

/* Fills `items` with the indices in order of value. It needs room for 2 * count. */
void psc_sort(size_t count, const double *values, psc_sort_item *items);

typedef struct {
  double divergence, error;
  double sd;              /* of the differences */
  double effective_draws; /* that carry the normalising constant */
} psc_divergence;

/* KL(approximate || exact) from D = misfit - approximate misfit at draws of the approximation. */
psc_status psc_divergence_of(psc_scope *scope, size_t chains, const size_t *lengths,
                             const double *differences, psc_divergence *divergence);

enum { PSC_LISTED_BLOCKS = 8 };

/* A connected region of one true value, with the posterior mean averaged over it. */
typedef struct {
  double truth, mean, area, x, y;
} psc_block;

/* A posterior against the truth, over the cells that are not padding; docs/report.md defines the
 * scores. A uniform truth has no blocks, and only the first two. */
typedef struct {
  double rms_error, coverage;
  bool has_blocks;
  double relative_error, overlap, block_coverage;
  size_t block_count; /* the largest are listed */
  psc_block blocks[PSC_LISTED_BLOCKS];
} psc_scores;

psc_status psc_score(psc_scope *scope, const psc_mesh *mesh, const double *truth,
                     const double *mean, const double *lower, const double *upper,
                     psc_scores *scores);

#endif
