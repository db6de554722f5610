/* The parts of a forecast and of a ranking. */
#ifndef PERMSCOPE_FORECAST_PARTS_H
#define PERMSCOPE_FORECAST_PARTS_H

#include "ensemble.h"

typedef struct {
  double mean, lower, upper;
} psc_range;

/* Of draws that lie `stride` apart. `work` has room for them. */
psc_range psc_range_of(size_t draws, const double *values, size_t stride, double *work);

/* Sets the largest factors and rates. `linear` are the forecast's values without well losses. */
psc_status psc_find_largest_rates(psc_scope *scope, const psc_plan *plan, const double *linear,
                                  psc_forecast *forecast);

/* Nearly square cells over an extent, `side` of them along its longer side. */
psc_status psc_grid_new(psc_scope *scope, const double extent[PSC_SIDES], size_t side,
                        psc_mesh *grid);
/* Adds a point for each cell inside the outline. `cells` gets the cell of each. */
psc_status psc_add_grid_points(psc_scope *scope, const psc_mesh *grid, psc_problem *problem,
                               size_t **cells, size_t *count);
psc_status psc_map_forecast(psc_scope *scope, const psc_ensemble *ensemble, psc_forecast_spec spec,
                            psc_forecast *forecast);

psc_status psc_forecast_tell(psc_scope *scope, const psc_ensemble *ensemble,
                             psc_forecast *forecast);
/* "Well A after 30 d", and the like. */
psc_status psc_name_reading(psc_text *text, const psc_problem *site, size_t reading);
psc_status psc_append_duration(psc_text *text, double seconds);
/* A line for each verdict that the study has failed. */
psc_status psc_warn_of_verdicts(psc_text *text, const psc_summary *summary);
psc_status psc_forecast_warn(psc_scope *scope, const psc_ensemble *ensemble,
                             psc_forecast *forecast);

/* The readings that new wells at the points from `first` on would give: `each` of them a well, one
 * well after the other. Their errors are known, and as large as the study's. */
psc_status psc_design_readings(psc_scope *scope, const psc_inference *study, psc_well_use use,
                               size_t first, psc_problem *probe, size_t *each);

/* What is to be known better, as the products between its draws. */
typedef struct {
  size_t draws;
  double *products;
} psc_aim;

/* `values` are [draw][width], and are centred in place. Fails if they do not vary. */
psc_status psc_aim_new(psc_scope *scope, size_t draws, size_t width, double *values, psc_aim *aim);

enum { PSC_STRETCHES = 10 };

/* The fall in the aim's variance, as a share of it; and what each stretch of the draws adds to
 * that. */
typedef struct {
  double fall, parts[PSC_STRETCHES];
} psc_worth;

/* The standard error of one worth less another. */
double psc_worth_error(const psc_worth *worth, const psc_worth *other);
/* `readings` are [draw][width], centred, and in units in which their errors are white. */
psc_status psc_worth_of(psc_scope *scope, const psc_aim *aim, size_t width, const double *readings,
                        psc_worth *worth);
/* Takes each column's mean out of [draw][width] values; `means` has room for them. */
void psc_centre_columns(size_t draws, size_t width, double *values, double *means);

#endif
