/* The draws of a chain as ground that can be solved: for forecasts, rankings and exports. */
#ifndef PERMSCOPE_DRAWS_H
#define PERMSCOPE_DRAWS_H

#include <permscope/chain.h>
#include <permscope/model.h>
#include <permscope/prior.h>

/* The prior of a field, where no reading informs it. */
typedef struct {
  double mean, sd;
} psc_spread;

typedef struct {
  size_t index;                 /* in the chains, which keep its fields */
  double *values[PSC_UNKNOWNS]; /* as in psc_parameters; absent ones tell its candidate model */
  psc_aquifer_kind kind;
  psc_spread kappa;
} psc_draw;

/* The prior may be NULL. What it fixes is then taken from the problem, and fields can be solved
 * only on their own mesh. */
typedef struct {
  const psc_problem *problem;
  const psc_prior *prior;
  const psc_chain_set *chains;
} psc_draw_source;

typedef struct {
  psc_draw_source source;
  size_t count, wells; /* the second is of the site: a draw has values for so many */
  psc_draw *draws;     /* equally likely, in the order of the chains */
  bool uniform;        /* each has one transmissivity and one storage */
  uint64_t fingerprint;
} psc_draws;

/* Takes at most `most`, evenly spaced. `site` is the source's problem, perhaps with more wells. */
psc_status psc_draws_take(psc_scope *scope, psc_draw_source source, const psc_problem *site,
                          size_t most, psc_draws *draws);
/* In ground that varies, each observation well differs from the rest in its own way. Draws that of
 * the wells that no test used, from its prior; psc_draws_take has done so. */
psc_status psc_draws_vary_untested(psc_scope *scope, psc_draws *draws);
/* A copy of at most `most` of them, evenly spaced. Its draws may be given other `values`. */
psc_status psc_draws_thin(psc_scope *scope, const psc_draws *all, size_t most, psc_draws *fewer);
/* On the chains' mesh. `storage_field` may be NULL, and is left alone if the chains have none. */
psc_status psc_draw_fields(const psc_draws *draws, const psc_draw *draw, double *log_kappa,
                           double *storage_field);
/* Its scalars, without fields. */
psc_parameters psc_draw_parameters(const psc_draw *draw);
/* The value of a scalar unknown, or `otherwise` if the draw's model does without it. */
double psc_draw_value(const psc_draws *draws, const psc_draw *draw, psc_unknown unknown,
                      double otherwise);
/* The share of the draws whose model has an unknown. */
double psc_draws_share(const psc_draws *draws, psc_unknown unknown);
/* How far a drawdown spreads in `time`: a quantile, from 0 to 1, of the diffusion length. */
psc_status psc_draws_reach(psc_scope *scope, const psc_draws *draws, double time, double quantile,
                           double *reach);

/* A draw's unmapped boundary: the line on which normal . (x, y) = offset. */
typedef struct {
  psc_unmapped_boundary kind;
  double normal[2], offset;
} psc_straight_boundary;

psc_straight_boundary psc_draw_boundary(const psc_draws *draws, const psc_draw *draw);

/* A point's distance from the line; negative on the side away from the tested wells. */
static inline double psc_boundary_clearance(const psc_straight_boundary *line, double x, double y) {
  return line->offset - line->normal[0] * x - line->normal[1] * y;
}

/* Solves `problem` for each draw, into [draw][reading]. Its wells and rates may be other than the
 * source's, and its mesh may divide the source's padding and go on beyond it: `seed` draws the
 * ground there. */
psc_status psc_draws_predict(psc_scope *scope, const psc_draws *draws, const psc_problem *problem,
                             uint64_t seed, double **predicted);

/* What is kept of each draw's predictions. `reduce` adds to `width` zeros, on any thread. */
typedef struct {
  size_t width;
  void (*reduce)(const void *context, const psc_parameters *at, const double *predicted,
                 double *kept);
  const void *context;
} psc_reduction;

/* As psc_draws_predict, into [draw][width]. */
psc_status psc_draws_reduce(psc_scope *scope, const psc_draws *draws, const psc_problem *problem,
                            uint64_t seed, const psc_reduction *reduction, double **kept);

/* Marks `problem` as gridless if the draws are uniform and nothing bounds the aquifer. */
psc_status psc_drop_needless_grid(psc_scope *scope, const psc_draws *draws, psc_problem *problem);

#endif
