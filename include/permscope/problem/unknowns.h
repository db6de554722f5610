/* The unknowns other than fields. Each is one row of psc_unknown_table, which priors, files,
 * chains, summaries, verdicts and reports all walk. */
#ifndef PERMSCOPE_PROBLEM_UNKNOWNS_H
#define PERMSCOPE_PROBLEM_UNKNOWNS_H

#include <permscope/base.h>

/* Released latent vectors end in the first two, so new rows go after them. */
typedef enum {
  PSC_MEAN_LOG_KAPPA,
  PSC_LOG_STORAGE,
  /* Of the aquifer and its wells: */
  PSC_LOG_RESISTANCE,
  PSC_LOG_DELAYED_STORAGE,
  PSC_LOG_DELAY,
  PSC_LOG_ANISOTROPY,
  PSC_SKIN,
  PSC_LOG_CASING_RADIUS,
  PSC_LOG_WELL_LOSS,
  PSC_LOG_BED_CONDUCTANCE,
  /* Of layers. The pumped one takes its Kh and Ss from T and S. */
  PSC_LOG_CONDUCTIVITY,
  PSC_LOG_VERTICAL_RATIO,
  PSC_LOG_SPECIFIC_STORAGE,
  PSC_LOG_SPECIFIC_YIELD,
  PSC_LOG_DRAINAGE_DELAY,
  PSC_LOG_DRAINAGE_SPREAD,
  /* Of a straight boundary, as seen from the first pumped well: */
  PSC_LOG_BARRIER_DISTANCE,
  PSC_LOG_RIVER_DISTANCE,
  PSC_BOUNDARY_DIRECTION,
  PSC_LOG_CORNER_DISTANCE, /* to a second barrier, at a right angle */
  /* Of ground that varies, as each well feels it (lib/aquifer/rings.h): */
  PSC_LOG_APPARENT_DISTANCE,
  PSC_LOG_NEAR_CONTRAST,
  PSC_LOG_MIDDLE_CONTRAST,
  PSC_LOG_FAR_CONTRAST,
  /* Of the times of the test that first pumps a well (model/timing.h): */
  PSC_TIME_OFFSET,
  PSC_CHANGE_OFFSET,
  PSC_CLOCK_OFFSET,
  /* Of the prior's fields: */
  PSC_LOG_VARIANCE,
  PSC_LOG_LENGTH,
  PSC_LOG_STORAGE_VARIANCE,
  PSC_LOG_TEXTURE,
  /* Of correlated errors: */
  PSC_LOG_WHITE_ERROR,
  PSC_LOG_DRIFT_ERROR,
  PSC_LOG_MODEL_ERROR,
  PSC_LOG_RATE_ERROR,
  PSC_LOG_LAG_ERROR,
  PSC_LOG_ERROR_MEMORY,
  PSC_LOG_WELL_ERROR,
  PSC_UNKNOWNS
} psc_unknown;

/* What stands for ln 0, and with the other sign for the logarithm of infinity. */
#define PSC_LOG_ZERO (-100.0)

/* What a quantity has one value for. */
typedef enum {
  PSC_SCALAR,
  PSC_ON_AXES,
  PSC_ON_WELLS,
  PSC_ON_LAYERS,
  PSC_ON_FACIES,
  PSC_ON_READINGS,
  PSC_ON_CELLS,
  PSC_EXTENTS
} psc_extent;

/* The dimensions of each extent in a file. */
extern const char *const psc_extent_shapes[PSC_EXTENTS];

typedef enum { PSC_OF_FLOW, PSC_OF_FIELDS, PSC_OF_ERRORS } psc_subject;
enum { PSC_LOW_TAIL = 1, PSC_HIGH_TAIL = 2 };

typedef struct {
  const char *name, *meaning; /* in files */
  const char *label;          /* for people */
  const char *unit;           /* of what people see, in a pumping study; empty for a pure number */
  bool logarithm;             /* people see its exponential */
  psc_extent extent;
  psc_subject subject;
  bool transient;    /* a steady problem does not depend on it */
  bool correction;   /* people are shown it only if its interval is clear of 0 */
  bool nuisance;     /* people are not shown it */
  bool unjudged;     /* the verdict of convergence passes it over */
  unsigned harmless; /* the tails of its prior in which it draws no warning */
  /* Its value in a draw whose model does without it, where models differ in that; else 0. */
  double absent;
  const char *quantity; /* its name among the results of a pumping study, or NULL */
} psc_unknown_info;

extern const psc_unknown_info psc_unknown_table[PSC_UNKNOWNS];

/* Whether `values`, which may be NULL, give the unknown a part in the model. */
static inline bool psc_has_value(psc_unknown unknown, const double *values) {
  const double absent = psc_unknown_table[unknown].absent;
  return values && (absent == 0 || *values != absent);
}

/* The prior of an unknown: independent normal entries, known where the sd is
 * 0, and bent smoothly to stay within any ceiling and floor. A count of 0 states nothing. */
typedef struct {
  size_t count;
  double *mean, *sd;
  double *start; /* where a search should begin, or NULL for the mean */
  bool circular; /* an angle that is uniform within half a turn of the mean */
  bool capped, floored;
  double ceiling, floor;
  double tails; /* above 0, an entry is mean + sd sinh(tails z) / tails for a standard normal z */
} psc_scalar_prior;

/* `count` entries with the same prior. */
psc_status psc_scalar_prior_new(psc_scope *scope, size_t count, double mean, double sd,
                                psc_scalar_prior *scalar);
/* The entries that are not known. Each takes one standard normal latent value. */
size_t psc_scalar_prior_dimension(const psc_scalar_prior *scalar);
void psc_scalar_prior_forward(const psc_scalar_prior *scalar, const double *latent, double *values);
void psc_scalar_prior_adjoint(const psc_scalar_prior *scalar, const double *latent,
                              const double *by_values, double *by_latent);
/* The latent values that give `values`, or come nearest. */
void psc_scalar_prior_invert(const psc_scalar_prior *scalar, const double *values, double *latent);

/* By entry. */
typedef struct {
  double *lower, *upper;
} psc_expected;

/* Where a value is no surprise: within the central 99 %, and not pressed against a bound. */
psc_status psc_scalar_prior_expect(psc_scope *scope, const psc_scalar_prior *scalar,
                                   psc_expected *range);

/* Adds the stated scalar_priors from row `first` on, so that one that is not stated changes no
 * hash. */
uint64_t psc_scalar_priors_hash(uint64_t hash, const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                                size_t first);
psc_status psc_scalar_priors_check(psc_scope *scope,
                                   const psc_scalar_prior scalar_priors[PSC_UNKNOWNS]);

/* All that a model or an error model is evaluated at; or a gradient by all that. */
typedef struct {
  double *log_kappa;            /* by cell */
  double *storage_field;        /* by cell, what is added to log_storage; NULL if nothing is */
  double *values[PSC_UNKNOWNS]; /* NULL for one that is not stated: the problem's then holds */
} psc_parameters;

/* Room for the field, and for the values of the stated scalar priors. */
psc_status psc_parameters_new(psc_scope *scope, size_t cells, bool storage_field,
                              const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                              psc_parameters *parameters);
void psc_parameters_clear(size_t cells, const psc_scalar_prior scalar_priors[PSC_UNKNOWNS],
                          psc_parameters *parameters);

#endif
