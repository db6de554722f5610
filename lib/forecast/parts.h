/* The parts of a forecast and of a ranking. */
#ifndef PERMSCOPE_FORECAST_PARTS_H
#define PERMSCOPE_FORECAST_PARTS_H

#include <permscope/draws.h>
#include <permscope/forecast.h>
#include <permscope/tables/shown_units.h>

#include <math.h>

/* What holds in fewer of the draws is not worth a word. */
#define PSC_NOTABLE_SHARE 0.05

/* As psc_draws_take, but fails if there are too few for an interval. */
psc_status psc_take_draws(psc_scope *scope, const psc_inference *study, const psc_problem *site,
                          size_t most, psc_draws *draws);
/* The error of the model itself, as a factor on one curve of one draw. */
double psc_model_error_factor(const psc_draws *draws, size_t draw, uint64_t seed, size_t curve,
                              bool pumped_well);
/* Applies one for each point of each test to `predicted`, which is [draw][reading]. */
void psc_add_model_error(const psc_draws *draws, const psc_problem *site, uint64_t seed,
                         double *predicted);

typedef struct {
  double mean, median, lower, upper;
} psc_range;

/* Of draws that lie `stride` apart. `work` has room for them, and is left with them in order. */
psc_range psc_range_of(size_t draws, const double *values, size_t stride, double *work);

/* When row `p` gives way to the next of its well; infinite if it is the last. */
static inline double psc_rate_end(const psc_pumping *pumping, size_t p) {
  const bool changes = p + 1 < pumping->count && pumping->test[p + 1] == pumping->test[p] &&
                       pumping->well[p + 1] == pumping->well[p];
  return changes ? pumping->start[p + 1] : INFINITY;
}

/* Gives a plan's problem the mesh that it needs, or none. */
psc_status psc_plan_domain(psc_scope *scope, const psc_draws *draws, const psc_plan *plan,
                           psc_problem *problem);
/* Sets the least and the largest rates. `linear` are the forecast's values without well losses. */
psc_status psc_find_rates(psc_scope *scope, const psc_plan *plan, const psc_report_units *units,
                          const double *linear, psc_forecast *forecast);
/* It has no rows unless a river is mapped, or most draws have one. */
psc_status psc_forecast_depletion(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                                  uint64_t seed, psc_depletion *depletion);
/* The most that it moves, as a share of the thickness; 0 if there is none, or no thickness. */
psc_status psc_water_table_move(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                                double *share);

/* Nearly square cells over an extent, `side` of them along its longer side. */
psc_status psc_grid_new(psc_scope *scope, const double extent[PSC_SIDES], size_t side,
                        psc_mesh *grid);
/* Adds a point for each cell inside the outline. `cells` gets the cell of each. */
psc_status psc_add_grid_points(psc_scope *scope, const psc_mesh *grid, psc_problem *problem,
                               size_t **cells, size_t *count);
psc_status psc_map_forecast(psc_scope *scope, const psc_draws *draws, psc_forecast_spec spec,
                            psc_forecast *forecast);

/* Lines about a forecast, as they are written. */
typedef struct {
  psc_text text;
  const psc_forecast *forecast;
  const psc_draws *draws;
  psc_report_units units;
} psc_wording;

psc_status psc_forecast_tell(psc_wording *to);
psc_status psc_forecast_warn(psc_wording *to);
psc_status psc_append_duration(psc_text *text, double seconds);
/* A warning for each doubt of the study. */
psc_status psc_repeat_doubts(psc_text *text, const psc_summary *summary);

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
