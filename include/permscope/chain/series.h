/* What a draw may hold. Files name their series, so the order here means nothing to them. */
#ifndef PERMSCOPE_CHAIN_SERIES_H
#define PERMSCOPE_CHAIN_SERIES_H

#include <permscope/formats.h>
#include <permscope/problem/candidates.h>
#include <permscope/problem/curves.h>

/* Each psc_unknown is a series too, under its own number. */
typedef enum {
  PSC_LOG_KAPPA = PSC_UNKNOWNS,
  PSC_LOG_STORAGE_FIELD,
  PSC_LEVEL,
  PSC_SIGMA,
  PSC_CANDIDATE,
  PSC_BACKGROUND_LEFT,
  PSC_EFFICIENCY,
  PSC_FACIES_VALUE,
  PSC_FACIES_AREA,
  PSC_MISFIT,
  PSC_LP,
  PSC_PREDICTED,
  PSC_REPLICATED,
  PSC_LOG_LIKELIHOOD,
  PSC_ACCEPTANCE,
  PSC_DIVERGING,
  PSC_FAILURES,
  PSC_EVALUATIONS,
  PSC_STEP,
  PSC_ENERGY,
  PSC_CUT_SHORT,
  PSC_EXCHANGE_RATE,
  PSC_KAPPA_AVERAGE,
  PSC_SERIES
} psc_series;

/* What is done with a series. */
enum {
  PSC_DESCRIBED = 1, /* a summary has its statistics */
  PSC_JUDGED = 2,    /* it must converge */
  PSC_SHOWN = 4,     /* findings and reports give its interval */
  PSC_REQUIRED = 8,  /* every chain has it */
  PSC_OPTIONAL = 16  /* chains of one posterior may differ in whether they have it */
};

typedef struct {
  const char *group, *name, *meaning;
  psc_extent extent;
  psc_storage storage;
  unsigned roles;
  const char *label, *unit; /* as in psc_unknown_info, if it is shown */
  bool logarithm;
} psc_series_info;

psc_series_info psc_series_about(size_t series);

static inline bool psc_series_is(size_t series, unsigned role) {
  return psc_series_about(series).roles & role;
}

/* What chains must agree on to be summarised together, and how they were made. */
typedef struct {
  psc_mesh mesh;
  psc_readings
      readings;      /* without lines; and without points, tests and times if `design` is empty */
  psc_design design; /* format 1 has none: its clock is NULL */
  size_t facies;
  double *thresholds;
  size_t wells; /* 0 in a study of heads */
  const char **well_names;
  psc_stack stack;
  psc_unmapped_boundary unmapped;
  size_t signals_sought, signals_found; /* of the background, with the bit 1 << signal for each */
  size_t series_count, series[PSC_SERIES]; /* in the order of a record */
  psc_expected expected[PSC_UNKNOWNS];     /* by their priors; format 1 has none */
  bool fixed_field;
  uint64_t posterior, problem; /* fingerprints */
  const char *model, *sampler, *aquifer;
  size_t functions; /* of a multiscale model */
} psc_sampled;

/* PSC_ANY_AQUIFER where the kind was sampled with the field. */
psc_aquifer_kind psc_sampled_kind(const psc_sampled *sampled);
bool psc_has_series(const psc_sampled *sampled, size_t series);
void psc_add_series(psc_sampled *sampled, size_t series);
/* Drops the series that `other` lacks. */
void psc_keep_shared_series(psc_sampled *sampled, const psc_sampled *other);
/* 0 if the series is absent. A record is all series of one draw, end to end. */
size_t psc_series_width(const psc_sampled *sampled, size_t series);
size_t psc_series_offset(const psc_sampled *sampled, size_t series);
size_t psc_record_size(const psc_sampled *sampled);

/* Takes the design, and where and when each reading was taken, from the problem that was sampled.
 */
psc_status psc_sampled_place(psc_scope *scope, const psc_problem *problem, psc_sampled *sampled);
/* Gives `problem` the sampled data. Fails unless it is then the problem that was sampled. */
psc_status psc_sampled_match(psc_scope *scope, const psc_sampled *sampled, psc_problem *problem);

bool psc_sampled_same(const psc_sampled *a, const psc_sampled *b);
void psc_io_sampled(psc_file *file, psc_sampled *sampled);

#endif
