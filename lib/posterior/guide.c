/* What may steer HMC's trajectories. The candidates meet in a contest: first on draws around the
 * mode, and again on the chain's own states after each window of its warm-up. */
#include "contest.h"

/* In typical slopes. It rounds the kink that would otherwise cost trajectories their accuracy. */
static const double SMOOTHING = 0.1;
/* The nudge is large beside the rounding of single-precision local functions. */
static const double NUDGE = 0.003, MOST_DIFFERENCE_WORK = 2e11;
static const double LOOSE_TOLERANCES[] = {1e-2, 1e-3, 1e-4};
static const size_t FUNCTIONS[] = {3, 5, 7};
/* A frozen basis costs at least this for each cell and each product of an element's functions. */
static const double TABLE_COST = 10;
/* And the next finer grid at least this many times the last. */
static const double LEAST_GROWTH = 1.4;
/* Errors count this many times once a guide has misled the chain. */
static const double WARINESS = 4;

static const char *rough_name(psc_scope *scope, const psc_guide *guide, const psc_problem *problem,
                              size_t halvings) {
  const size_t ratio = (size_t)1 << halvings;
  const char *grid = halvings == 0 ? ""
                                   : psc_format(scope, " on multiscale cells of %s%zux%zu",
                                                problem->test_count ? "up to " : "", ratio, ratio);
  if (!grid) return NULL;
  if (problem->tolerance == guide->exact->experiment->problem->tolerance)
    return psc_format(scope, "%s%s in single precision", guide->fallback_name, grid);
  return psc_format(scope, "%s%s at a tolerance of %g", guide->fallback_name, grid,
                    problem->tolerance);
}

/* The nearest model in single precision, at each tolerance that is looser than the problem's, or
 * else at its own. Sets `cheapest` to their least cost. */
static psc_status try_rough(psc_contest *c, size_t halvings, double *cheapest) {
  const psc_experiment *own = c->guide->exact->experiment;
  psc_model_spec spec = c->guide->nearest->posterior->spec;
  spec.rough = true;
  spec.halvings = halvings;

  const psc_experiment *experiment = NULL;
  for (size_t t = 0; t < PSC_COUNT(LOOSE_TOLERANCES) && experiment != own; t++) {
    psc_scope *holder = psc_scope_child(c->guide->scope);
    PSC_NEED(holder);
    PSC_TRY(psc_experiment_loosen(holder, own, LOOSE_TOLERANCES[t], &experiment));
    PSC_TRY(psc_contest_enter(c, holder, experiment, spec,
                              rough_name(c->scope, c->guide, experiment->problem, halvings),
                              t == 0 ? cheapest : NULL));
  }
  return PSC_OK;
}

/* From the coarsest grid down, until they cost too much to win. */
static psc_status try_grids(psc_contest *c, size_t most_halvings, size_t fewest) {
  double cost = 0;
  for (size_t halvings = most_halvings + 1;
       halvings-- > fewest && psc_contest_within_reach(c, LEAST_GROWTH * cost);)
    PSC_TRY(try_rough(c, halvings, &cost));
  return PSC_OK;
}

/* The mode's field, or the mean of a chain's. */
static psc_status central_field(const psc_contest *c, psc_scope *scope, double **field) {
  psc_posterior *exact = c->guide->exact;
  const size_t cells = psc_mesh_cells(&exact->prior->mesh), count = c->typical ? c->count : 1;
  PSC_NEW(scope, *field, cells);
  for (size_t p = 0; p < count; p++)
    psc_axpy(cells, 1 / (double)count,
             psc_posterior_parameters(exact, c->pilots + p * c->guide->mode->metric.dimension)
                 ->log_kappa,
             *field);
  return PSC_OK;
}

static psc_status try_frozen(psc_contest *c, size_t functions) {
  const psc_experiment *experiment = c->guide->exact->experiment;
  const psc_mesh *mesh = &experiment->problem->mesh;
  if (!psc_contest_within_reach(
          c, TABLE_COST * (double)(psc_mesh_cells(mesh) * psc_triangle(4 * functions))))
    return PSC_OK;

  psc_scope *holder = psc_scope_child(c->guide->scope);
  PSC_NEED(holder);
  psc_basis *basis;
  double *field;
  PSC_NEW(holder, basis, 1);
  PSC_TRY(central_field(c, holder, &field));
  if (psc_basis_new(holder, mesh, functions, field, basis) != PSC_OK)
    return psc_contest_withdraw(c, holder);
  return psc_contest_enter(c, holder, experiment,
                           (psc_model_spec){.kind = PSC_FROZEN, .basis = basis, .gradient = true},
                           psc_format(c->scope, "frozen with %zu functions, built %s", functions,
                                      c->typical ? "in the warm-up" : "at the mode"),
                           NULL);
}

static psc_status try_candidates(psc_contest *c, bool frozen_too) {
  const psc_guide_choice choice = c->guide->choice;
  const psc_problem *problem = c->guide->exact->experiment->problem;
  const size_t halvings = psc_model_most_halvings(problem, c->guide->nearest->posterior->spec.kind);
  if (choice == PSC_GUIDE_AUTO) PSC_TRY(try_grids(c, halvings, 0));

  if (choice == PSC_GUIDE_HALVED && halvings == 0)
    c->obstacle = "it needs the fine model, on a grid with enough cells to merge";
  if (choice == PSC_GUIDE_HALVED) PSC_TRY(try_grids(c, halvings, 1));

  if (choice == PSC_GUIDE_LOOSE && problem->steady)
    c->obstacle = "a steady problem has no tolerance in time";
  else if (choice == PSC_GUIDE_LOOSE && problem->tolerance >= LOOSE_TOLERANCES[0])
    c->obstacle = "the problem's own tolerance is as loose";
  else if (choice == PSC_GUIDE_LOOSE)
    PSC_TRY(try_grids(c, 0, 0));

  for (size_t f = 0; f < PSC_COUNT(FUNCTIONS) && frozen_too; f++)
    PSC_TRY(try_frozen(c, FUNCTIONS[f]));
  return PSC_OK;
}

/* Matches the gradient of a model that has no adjoint, if one solve a dimension is affordable. */
static psc_status tilt_by_differences(psc_scope *scope, psc_surrogate *nearest,
                                      psc_posterior *exact, const psc_metric *at) {
  if (psc_model_cost(exact->model) * (double)at->dimension > MOST_DIFFERENCE_WORK) return PSC_OK;
  double *tilt, *latent;
  PSC_NEW(scope, tilt, at->dimension);
  PSC_NEW(scope, latent, at->dimension);
  for (size_t i = 0; i < at->dimension; i++) {
    psc_copy(at->dimension, at->centre, latent);
    latent[i] += NUDGE;
    if (psc_posterior_evaluate(exact, latent, NULL) &&
        psc_surrogate_evaluate(nearest, latent, NULL))
      tilt[i] = (exact->misfit - nearest->weight.misfit) /
                NUDGE; /* the shift makes them equal at the centre */
  }
  psc_copy(at->dimension, tilt, nearest->tilt);
  return PSC_OK;
}

/* At the mode the nearest model stands in for the exact one, and has a gradient to match. */
static psc_status anchor(psc_guide *guide) {
  psc_surrogate *nearest = guide->nearest;
  psc_posterior *posterior = nearest->posterior;
  const psc_metric *at = &guide->mode->metric;
  if (!psc_model_has_gradient(guide->exact->spec.kind)) {
    PSC_TRY(psc_surrogate_shift(guide->scope, nearest, guide->exact, at->centre));
    PSC_TRY(tilt_by_differences(guide->scope, nearest, guide->exact, at));
  }

  double *work;
  PSC_NEW(guide->scope, guide->by_predicted, posterior->experiment->problem->readings.count);
  PSC_NEW(guide->scope, guide->tilt, at->dimension);
  PSC_NEW(guide->scope, guide->field_tilt, psc_mesh_cells(&posterior->prior->mesh));
  PSC_NEW(guide->scope, work, at->dimension);
  if (!psc_surrogate_evaluate(nearest, at->centre, NULL))
    return PSC_FAIL(guide->scope, "the model cannot be solved at the mode; check the prior's mean");
  psc_misfit(&posterior->likelihood, &posterior->parameters.at, nearest->predicted,
             guide->by_predicted, NULL);
  psc_add_tilts(posterior, guide->by_predicted, 1, work, guide->tilt, guide->field_tilt);
  psc_axpy(at->dimension, 1, nearest->tilt, guide->tilt);
  return PSC_OK;
}

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide) {
  *guide = (psc_guide){.scope = scope, .exact = exact, .mode = mode, .choice = choice};
  PSC_TRY(psc_surrogate_nearest(scope, exact, &guide->nearest));
  guide->fallback_name = psc_model_names[guide->nearest->posterior->spec.kind];
  guide->nearest->smoothing = SMOOTHING * exact->tv.typical_slope;
  PSC_TRY(anchor(guide));

  psc_contest contest;
  PSC_TRY(psc_contest_open(guide, NULL, 0, 1, choice != PSC_GUIDE_AUTO, &contest));
  PSC_TRY(try_candidates(&contest, choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_FROZEN));
  if (choice != PSC_GUIDE_AUTO && guide->chosen == guide->nearest)
    guide->refusal = contest.obstacle;
  guide->rebuilds = guide->chosen != guide->nearest && !guide->chosen->posterior->spec.rough;
  psc_scope_free(contest.scope);
  return PSC_OK;
}

psc_status psc_guide_move(psc_guide *guide, size_t misled, const double *states, size_t count) {
  const bool forced = guide->choice != PSC_GUIDE_AUTO;
  if (misled > 1 || (misled > 0 && (forced || count == 0))) {
    if (guide->chosen != guide->nearest) guide->dropped = guide->name;
    psc_guide_fall_back(guide);
    return PSC_OK;
  }
  if (count == 0 || guide->choice == PSC_GUIDE_EXACT || guide->refusal) return PSC_OK;

  psc_contest contest;
  PSC_TRY(psc_contest_open(guide, states, count, misled ? WARINESS : 1, forced, &contest));
  PSC_TRY(try_candidates(&contest, guide->rebuilds));
  psc_scope_free(contest.scope);
  return PSC_OK;
}
