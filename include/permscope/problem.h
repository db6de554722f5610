/* The flow problem, c du/dt - div(kappa grad u) = f, and what is observed of it. */
#ifndef PERMSCOPE_PROBLEM_H
#define PERMSCOPE_PROBLEM_H

#include <permscope/linalg.h>
#include <permscope/problem/background.h>
#include <permscope/problem/conditions.h>
#include <permscope/problem/lines.h>
#include <permscope/problem/stack.h>
#include <permscope/problem/unknowns.h>

typedef enum { PSC_NOFLOW, PSC_HEAD, PSC_FLUX } psc_boundary_kind;

typedef struct {
  psc_boundary_kind kind;
  double value[3]; /* a head is value . (1, x, y); a flux is value[0], inward, per unit length */
} psc_boundary;

enum { PSC_PLUME_X, PSC_PLUME_Y, PSC_PLUME_SD, PSC_PLUME_HEIGHT, PSC_PLUME_SIZE };

/* From `start` on, `well` is pumped at `rate` in `test`. Sorted by test, well and start. */
typedef struct {
  size_t count;
  size_t *test, *well;
  double *start, *rate;
  double *volume; /* taken out at once at `start`, as by a slug; NULL if there is no slug */
} psc_pumping;

typedef struct {
  size_t count;
  size_t *point, *test;
  size_t *use;  /* 1 if fitted, 0 if only predicted */
  size_t *line; /* in the user's table */
  double *time;
  double *observed, *sigma; /* NULL if not measured */
  bool infer_sigma;         /* sigma is then known only up to a common factor */
  psc_background background;
} psc_readings;

typedef enum { PSC_INDEPENDENT, PSC_CORRELATED, PSC_ERROR_MODELS } psc_error_kind;
extern const char *const psc_error_names[PSC_ERROR_MODELS + 1];

/* The last is no aquifer: it leaves the choice to the evidence. */
typedef enum {
  PSC_CONFINED,
  PSC_LEAKY,
  PSC_UNCONFINED,
  PSC_FRACTURED,
  PSC_ANY_AQUIFER
} psc_aquifer_kind;
enum { PSC_AQUIFER_KINDS = PSC_ANY_AQUIFER };
extern const char *const psc_aquifer_names[PSC_ANY_AQUIFER + 2];

/* A straight boundary at an unknown place. The last leaves the choice to the evidence. */
typedef enum { PSC_NO_BOUNDARY, PSC_BARRIER, PSC_RIVER, PSC_ANY_BOUNDARY } psc_unmapped_boundary;
extern const char *const psc_unmapped_names[PSC_ANY_BOUNDARY + 2];

/* By well. Each is NULL if no well has it. */
typedef struct {
  double *radius;        /* 0 for a point */
  double *casing_radius; /* 0 for no storage in the well */
  double *skin; /* NaN where it is not given; the problem's scalar priors state it for the model */
} psc_bores;

/* The sizes, in SI, of the units in the user's own tables; 0 where they name none. They only
 * decide how results are shown. */
typedef struct {
  double position, level, time, rate;
} psc_table_units;

typedef struct {
  psc_mesh mesh;
  psc_boundary sides[PSC_SIDES];
  size_t plume_count;
  double *plumes;
  double recharge, storage;
  psc_conditions conditions;
  bool steady;
  double dt;        /* 0: exact in time */
  double tolerance; /* of the expansion in time; 0: take every step */
  size_t point_count;
  double *x, *y;
  /* A pumping study predicts drawdowns, and its points are its wells. */
  size_t test_count;
  const char **test_names, **well_names;
  psc_pumping pumping;
  psc_readings readings;
  psc_error_kind errors;
  psc_table_units table_units;
  /* Real aquifers and wells: */
  /* The study names a kind of aquifer, or finite wells, layers or lines. Exact solutions then
   * correct the grid near the wells. */
  bool near_field;
  bool gridless; /* they stand alone: the aquifer is uniform and unbounded */
  psc_aquifer_kind aquifer;
  double thickness; /* 0 if not given; it only turns T into K */
  psc_unmapped_boundary unmapped;
  psc_stack stack;
  psc_bores bores;
  psc_lines rivers, outline;
  psc_scalar_prior scalar_priors[PSC_UNKNOWNS]; /* of the aquifer, the wells and the errors */
} psc_problem;

static inline bool psc_has_radius(const psc_problem *problem, size_t well) {
  return problem->bores.radius && problem->bores.radius[well] > 0;
}

static inline double psc_casing_radius(const psc_problem *problem, size_t well) {
  return problem->bores.casing_radius ? problem->bores.casing_radius[well] : 0;
}

/* By point: whether it is read or pumped. The others play no part, and may lie anywhere. */
psc_status psc_points_used(psc_scope *scope, const psc_problem *problem, bool **used);
/* Whether padding on every side, and nothing else, stands for an aquifer without end. */
bool psc_is_unbounded(const psc_problem *problem);

/* The priors that hold unless a value is given; docs/aquifers.md gives their reasons. Where the
 * kind is open, leakage and delayed storage are more likely than not too small to matter. */
psc_status psc_default_prior(psc_scope *scope, psc_unknown unknown, psc_aquifer_kind kind,
                             psc_scalar_prior *scalar);
/* States skins, casings and well losses: as given, or unknown where a well's own readings can tell.
 * A `well_loss` above 0 is the known one of every well with a radius. */
psc_status psc_state_wells(psc_scope *scope, double well_loss, psc_problem *problem);

/* An unknown's values: those of `at`, or else the problem's own, or else NULL. */
const double *psc_values_of(const psc_problem *problem, const psc_parameters *at,
                            psc_unknown unknown);
double psc_log_storage_of(const psc_problem *problem, const psc_parameters *at);

/* When a test first pumps a well; infinite if it never does. */
double psc_pump_start(const psc_problem *problem, size_t test, size_t well);
bool psc_is_pumped(const psc_problem *problem, size_t test, size_t well);
bool psc_pumps_several_wells(const psc_problem *problem);
/* Whether it has slugs, and no rate but 0. */
bool psc_has_only_slugs(const psc_problem *problem);
/* By how much row `p` raises the rate of its well. */
double psc_rate_change(const psc_pumping *pumping, size_t p);
/* Whether `time` is a whole number of steps. */
bool psc_on_step(double time, double dt);
/* Checks everything that the solvers rely on. */
psc_status psc_problem_check(psc_scope *scope, const psc_problem *problem);
/* Where and when the readings are taken: data fit any problem with the same layout. */
uint64_t psc_problem_layout(const psc_problem *problem);
uint64_t psc_problem_fingerprint(const psc_problem *problem);
/* A copy of `problem` without data that observes every given point at every given time, points
 * fastest. */
psc_status psc_problem_probe(psc_scope *scope, const psc_problem *problem, size_t points, double *x,
                             double *y, size_t times, const double *time, psc_problem *probe);
/* Adds `count` points at (0, 0), without names or bores. All that is kept by point is copied, so a
 * problem that shared it is left as it was. */
psc_status psc_problem_add_points(psc_scope *scope, size_t count, psc_problem *problem);
psc_status psc_readings_new(psc_scope *scope, size_t count, psc_readings *readings);

#endif
