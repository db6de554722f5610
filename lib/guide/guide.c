/* What may steer HMC's trajectories. The candidates are compared first on draws around the
 * mode, and again on the chain's own states after each window of its warm-up. */
#include "selection.h"

#include <math.h>

static const psc_guide_tuning DEFAULTS = {.steps = 10,
                                          .level_set_steps = 80,
                                          .metric_cost = 4,
                                          .cell_cost = 160,
                                          .roaming = 1.5,
                                          .level_set_roaming = 2.5,
                                          .first_level_set_roaming = 0.6,
                                          .wariness = 4,
                                          .informed_share = 0.6,
                                          .fewest_points = 3,
                                          .smoothing = 0.1,
                                          .tolerances = {1e-2, 1e-3, 1e-4},
                                          .functions = {3, 5, 7},
                                          .table_cost = 10,
                                          .least_growth = 1.4,
                                          .trimming_error = 0.1,
                                          .nudge = 0.003,
                                          .most_difference_work = 2e11};

static psc_model_spec nearest_spec(const psc_guide *guide) {
  return psc_model_with_gradient(guide->exact->spec);
}

static const char *rough_name(psc_scope *scope, const psc_guide *guide, const psc_problem *problem,
                              psc_model_spec spec) {
  const size_t ratio = (size_t)1 << spec.halvings;
  const char *grid = spec.halvings == 0
                         ? ""
                         : psc_format(scope, " on multiscale cells of %s%zux%zu",
                                      problem->test_count ? "up to " : "", ratio, ratio);
  const char *padding = spec.trimmed == 0 ? "" : " with less padding";
  if (!grid) return NULL;
  if (problem->tolerance == guide->exact->experiment->problem->tolerance)
    return psc_format(scope, "%s%s%s in single precision", guide->fallback_name, grid, padding);
  return psc_format(scope, "%s%s%s at a tolerance of %g", guide->fallback_name, grid, padding,
                    problem->tolerance);
}

/* At the problem's own tolerance, if that is looser. */
static psc_status try_at(psc_selection *s, psc_model_spec spec, double tolerance, double *cost) {
  psc_scope *holder = psc_scope_child(s->guide->scope);
  PSC_NEED(holder);
  const psc_experiment *experiment;
  PSC_TRY(psc_experiment_loosen(holder, s->guide->exact->experiment, tolerance, &experiment));
  return psc_selection_try(s, holder, experiment, spec,
                           rough_name(s->scope, s->guide, experiment->problem, spec), cost);
}

/* The nearest model in single precision, at each tolerance that is looser than the problem's, or
 * else at its own. Sets `cheapest` to their least cost. */
static psc_status try_rough(psc_selection *s, size_t halvings, double *cheapest) {
  const psc_guide_tuning *tuning = s->guide->tuning;
  psc_model_spec spec = nearest_spec(s->guide);
  spec.rough = true;
  spec.halvings = halvings;

  for (size_t t = 0; t < PSC_COUNT(tuning->tolerances); t++) {
    PSC_TRY(try_at(s, spec, tuning->tolerances[t], t == 0 ? cheapest : NULL));
    if (!psc_can_loosen(s->guide->exact->experiment->problem, tuning->tolerances[t])) break;
  }
  return PSC_OK;
}

/* A padding reaches far enough for any aquifer that the prior allows, and so further than the
 * drawdowns do. The winner gives up one more of its cells, for as long as that is hardly felt. */
static psc_status try_paddings(psc_selection *s) {
  const psc_guide *guide = s->guide;
  if (!guide->chosen || !guide->chosen->posterior->spec.rough) return PSC_OK;
  const psc_experiment *experiment = guide->chosen->posterior->experiment;
  const psc_mesh *mesh = &guide->exact->prior->mesh;
  const double tolerance = experiment->problem->tolerance;
  const size_t widest =
      psc_max(psc_max(mesh->x.pad[0], mesh->x.pad[1]), psc_max(mesh->y.pad[0], mesh->y.pad[1]));
  psc_model_spec spec = guide->chosen->posterior->spec;
  if (!experiment->aquifer || spec.kind != PSC_FINE) return PSC_OK;

  s->largest_error = hypot(guide->disagreement, guide->tuning->trimming_error);
  while (spec.trimmed == guide->chosen->posterior->spec.trimmed && ++spec.trimmed <= widest)
    PSC_TRY(try_at(s, spec, tolerance, NULL));
  s->largest_error = INFINITY;
  return PSC_OK;
}

/* From the coarsest grid down, until they cost too much to win. */
static psc_status try_grids(psc_selection *s, size_t most_halvings, size_t fewest) {
  double cost = 0;
  for (size_t halvings = most_halvings + 1;
       halvings-- > fewest && psc_selection_within_reach(s, s->guide->tuning->least_growth * cost);)
    PSC_TRY(try_rough(s, halvings, &cost));
  return PSC_OK;
}

/* The mode's field, or the mean of a chain's. */
static psc_status central_field(const psc_selection *s, psc_scope *scope, double **field) {
  psc_posterior *exact = s->guide->exact;
  const size_t cells = psc_mesh_cells(&exact->prior->mesh), count = s->typical ? s->count : 1;
  PSC_NEW(scope, *field, cells);
  for (size_t p = 0; p < count; p++)
    psc_axpy(cells, 1 / (double)count,
             psc_posterior_parameters(exact, s->test_points + p * s->guide->mode->metric.dimension)
                 ->log_kappa,
             *field);
  return PSC_OK;
}

static psc_status try_frozen(psc_selection *s, size_t functions) {
  const psc_experiment *experiment = s->guide->exact->experiment;
  const psc_mesh *mesh = &experiment->problem->mesh;
  if (!psc_selection_within_reach(s,
                                  s->guide->tuning->table_cost *
                                      (double)(psc_mesh_cells(mesh) * psc_triangle(4 * functions))))
    return PSC_OK;

  psc_scope *holder = psc_scope_child(s->guide->scope);
  PSC_NEED(holder);
  psc_basis *basis;
  double *field;
  PSC_NEW(holder, basis, 1);
  PSC_TRY(central_field(s, holder, &field));
  if (psc_basis_new(holder, mesh, functions, field, basis) != PSC_OK)
    return psc_selection_withdraw(s, holder);
  return psc_selection_try(s, holder, experiment,
                           (psc_model_spec){.kind = PSC_FROZEN, .basis = basis, .gradient = true},
                           psc_format(s->scope, "frozen with %zu functions, built %s", functions,
                                      s->typical ? "in the warm-up" : "at the mode"),
                           NULL);
}

static psc_status try_candidates(psc_selection *s, bool frozen_too) {
  const psc_guide_choice choice = s->guide->choice;
  const psc_problem *problem = s->guide->exact->experiment->problem;
  const size_t halvings = psc_model_most_halvings(problem, nearest_spec(s->guide).kind);
  if (choice == PSC_GUIDE_AUTO) {
    PSC_TRY(try_grids(s, halvings, 0));
    PSC_TRY(try_paddings(s));
  }

  if (choice == PSC_GUIDE_HALVED && halvings == 0)
    s->obstacle = "it needs the fine model, on a grid with enough cells to merge";
  if (choice == PSC_GUIDE_HALVED) PSC_TRY(try_grids(s, halvings, 1));

  if (choice == PSC_GUIDE_LOOSE && problem->steady)
    s->obstacle = "a steady problem has no tolerance in time";
  else if (choice == PSC_GUIDE_LOOSE && problem->tolerance >= s->guide->tuning->tolerances[0])
    s->obstacle = "the problem's own tolerance is as loose";
  else if (choice == PSC_GUIDE_LOOSE)
    PSC_TRY(try_grids(s, 0, 0));

  for (size_t f = 0; f < PSC_COUNT(s->guide->tuning->functions) && frozen_too; f++)
    PSC_TRY(try_frozen(s, s->guide->tuning->functions[f]));
  return PSC_OK;
}

/* Matches the gradient of a model that has no adjoint, if one solve a dimension is affordable. */
static psc_status tilt_by_differences(const psc_guide *guide) {
  psc_scope *scope = guide->scope;
  psc_surrogate *nearest = guide->nearest;
  psc_posterior *exact = guide->exact;
  const psc_metric *at = &guide->mode->metric;
  if (psc_model_cost(exact->model) * (double)at->dimension > guide->tuning->most_difference_work)
    return PSC_OK;
  double *tilt, *latent;
  PSC_NEW(scope, tilt, at->dimension);
  PSC_NEW(scope, latent, at->dimension);
  /* The shift makes the two misfits equal at the centre. */
  for (size_t i = 0; i < at->dimension; i++) {
    psc_copy(at->dimension, at->centre, latent);
    latent[i] += guide->tuning->nudge;
    if (psc_posterior_evaluate(exact, latent, NULL) &&
        psc_surrogate_evaluate(nearest, latent, NULL))
      tilt[i] = (exact->misfit - nearest->weight.misfit) / guide->tuning->nudge;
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
    PSC_TRY(tilt_by_differences(guide));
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
  *guide = (psc_guide){
      .scope = scope, .exact = exact, .mode = mode, .choice = choice, .tuning = &DEFAULTS};
  guide->fallback_name = psc_model_names[nearest_spec(guide).kind];
  guide->smoothing = guide->tuning->smoothing * exact->tv.typical_slope;
  PSC_TRY(psc_guide_fall_back(guide));
  guide->fallback_cost = psc_model_cost(guide->nearest->posterior->model);
  PSC_TRY(anchor(guide));

  psc_selection selection;
  PSC_TRY(psc_selection_open(guide, NULL, 0, 1, choice != PSC_GUIDE_AUTO, &selection));
  PSC_TRY(try_candidates(&selection, choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_FROZEN));
  if (choice != PSC_GUIDE_AUTO && !guide->chosen) guide->refusal = selection.obstacle;
  guide->rebuilds = guide->chosen && !guide->chosen->posterior->spec.rough;
  return psc_selection_close(&selection);
}

psc_status psc_guide_move(psc_guide *guide, size_t failures, const double *states, size_t count) {
  const bool forced = guide->choice != PSC_GUIDE_AUTO;
  if (failures > 1 || (failures > 0 && (forced || count == 0))) {
    if (guide->chosen != guide->nearest) guide->dropped = guide->name;
    return psc_guide_fall_back(guide);
  }
  if (count == 0 || guide->choice == PSC_GUIDE_EXACT || guide->refusal) return PSC_OK;

  psc_selection selection;
  PSC_TRY(psc_selection_open(guide, states, count, failures ? guide->tuning->wariness : 1, forced,
                             &selection));
  PSC_TRY(try_candidates(&selection, guide->rebuilds));
  return psc_selection_close(&selection);
}
