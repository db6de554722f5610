/* What a plan will do, and where a new well would teach most. docs/forecasts.md has the methods. */
#ifndef PERMSCOPE_FORECAST_H
#define PERMSCOPE_FORECAST_H

#include <permscope/prior.h>
#include <permscope/study.h>
#include <permscope/survey/plan.h>

/* All that a finished study knows. */
typedef struct {
  const psc_problem *problem;
  const psc_prior *prior;
  const psc_chain_set *chains;
  const psc_summary *summary;
} psc_inference;

enum { PSC_FEWEST_DRAWS = 40, PSC_MOST_DRAWS = 10000 };

typedef struct {
  size_t draws; /* at most */
  uint64_t seed;
  double confidence;
  /* Of the maps. They are chosen where these are NULL. */
  const double *extent, *time, *limit;
  bool maps;
  const char *units; /* of the findings, such as "ft gpm"; NULL for those of the tables */
} psc_forecast_spec;

typedef enum { PSC_MAP_MEAN, PSC_MAP_UPPER, PSC_MAP_PASSING, PSC_MAP_LAYERS } psc_map_layer;

/* One map for each of the first scenarios. Cells outside the outline hold 0. */
typedef struct {
  psc_mesh grid;
  size_t count, *test;
  double *time;
  bool limited;
  double limit;
  double *layers[PSC_MAP_LAYERS]; /* [map][cell] */
} psc_forecast_maps;

/* One end of the rates that a scenario may have. All are by scenario, and 0 if nothing binds. */
typedef struct {
  double *factor,
      *rate; /* with the forecast's confidence: on all its rates, and its highest then */
  double *median, *lower, *upper; /* of the highest rate at which a draw just meets its bounds */
} psc_rate_bound;

/* The flow from rivers to the wells, in m3/s: rows in the order of scenario, river and time. */
typedef struct {
  size_t count;
  size_t *test, *river;  /* river 0 is all of them; several are also counted from 1 */
  double *time, *pumped; /* the second is the sum of the wells' rates then */
  double *mean, *lower, *upper;
  /* Files do not keep it. A few draws without the river can pull the mean out of the interval. */
  double *median;
} psc_depletion;

typedef struct {
  psc_problem site; /* a file keeps its points, names and readings */
  psc_bounds bounds;
  uint64_t posterior, ensemble; /* fingerprints: of the chains, and of the draws taken */
  size_t draws;
  double *values;               /* [draw][reading] */
  double *mean, *lower, *upper; /* by reading */
  double *failing;              /* by reading: the probability of breaking its bounds */
  double confidence;
  psc_rate_bound least, largest; /* at which all targets and limits hold */
  psc_depletion depletion;
  psc_forecast_maps maps;
  const char *text, *warnings; /* a finding a line */
} psc_forecast;

psc_status psc_forecast_make(psc_scope *scope, const psc_inference *study, const psc_plan *plan,
                             psc_forecast_spec spec, psc_forecast *forecast);
psc_status psc_forecast_write(psc_job *job, const char *path, psc_forecast *forecast);
psc_status psc_forecast_read(psc_job *job, const char *path, psc_forecast *forecast);
psc_status psc_forecast_write_csv(psc_scope *scope, const char *path, const psc_forecast *forecast);
psc_status psc_limits_write_csv(psc_scope *scope, const char *path, const psc_forecast *forecast);
psc_status psc_depletion_write_csv(psc_scope *scope, const char *path,
                                   const psc_forecast *forecast);

/* A new well is read while the study's tests are repeated, or is pumped while the old are read. */
typedef enum { PSC_NEW_OBSERVATION, PSC_NEW_TEST, PSC_WELL_USES } psc_well_use;
extern const char *const psc_well_use_names[PSC_WELL_USES + 1];

typedef struct {
  psc_well_use use;
  size_t draws, side; /* the grid has `side` cells along its longer side, or is none */
  const psc_candidates *candidates; /* NULL ranks the grid's cells */
  const psc_forecast *forecast;     /* NULL aims at the map of log_kappa */
  const char *part;                 /* one scenario or well of the forecast, or NULL for all */
} psc_ranking_spec;

/* A fall is the expected one, as a share of the present variance. */
typedef struct {
  size_t count; /* the best comes first */
  const char **names;
  double *x, *y, *fall, *error;
  psc_mesh grid;
  double *map; /* the fall by cell, 0 outside the outline; NULL without a grid */
  uint64_t posterior;
  const char *text, *warnings;
} psc_ranking;

psc_status psc_rank_places(psc_scope *scope, const psc_inference *study, psc_ranking_spec spec,
                           psc_ranking *ranking);
psc_status psc_ranking_write(psc_job *job, const char *path, psc_ranking *ranking);
psc_status psc_ranking_read(psc_job *job, const char *path, psc_ranking *ranking);
psc_status psc_ranking_write_csv(psc_scope *scope, const char *path, const psc_ranking *ranking);

#endif
