/* Chooses what steers HMC's trajectories. Each candidate is corrected at the mode and tried on
 * draws around it. Costs are counted, not timed, so the machine's load does not sway the choice. */
#include <permscope/posterior/guide.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { PILOTS = 16, LEAPS = 30 };
/* In typical slopes. It rounds the kink that would otherwise cost trajectories their accuracy. */
static const double SMOOTHING = 0.1;
/* The nudge is large beside the rounding of single-precision local functions. */
static const double NUDGE = 0.003, MOST_DIFFERENCE_WORK = 2e11;
/* A chain roams further than the pilots, and meets errors about this many times theirs. */
static const double ROAMING = 2.5;
static const double LOOSE_TOLERANCES[] = {1e-2, 1e-3};
static const size_t FUNCTIONS[] = {3, 5, 7};

typedef struct {
  psc_scope *scope;
  psc_guide *guide;
  psc_posterior *exact;
  double *pilots, misfits[PILOTS];
  double merit;
  psc_scope *winner;    /* holds the best surrogate so far */
  const char *obstacle; /* why the last candidate to drop out did */
} contest;

/* Effective draws for the work, were the error in the potential normal with this sd. */
static double merit_of(const contest *c, const psc_surrogate *candidate, double disagreement) {
  const psc_metric *metric = &c->guide->mode->metric;
  const double overhead = 8 * (double)(psc_metric_rank(metric) * metric->dimension) +
                          200 * (double)psc_mesh_cells(&c->exact->prior->mesh);
  const double work = LEAPS * (2 * psc_model_cost(candidate->posterior->model) + overhead) +
                      psc_model_cost(c->exact->model);
  const double accepted = 0.8 * erfc(ROAMING * disagreement / 2);
  return accepted / (2 - accepted) / work;
}

static double disagreement_of(const contest *c, psc_surrogate *candidate) {
  const size_t dimension = c->guide->mode->metric.dimension;
  double errors[PILOTS];
  size_t count = 0;
  for (size_t p = 0; p < PILOTS; p++) {
    const double *latent = c->pilots + p * dimension;
    if (isinf(c->misfits[p])) continue;
    if (!psc_surrogate_evaluate(candidate, latent, NULL)) return INFINITY;
    errors[count++] = candidate->weight.misfit + candidate->tilted - c->misfits[p];
  }
  return count > 1 ? gsl_stats_sd(errors, 1, count) : INFINITY;
}

/* Keeps the candidate that `holder` holds if it is the best so far, and frees the loser. */
static psc_status judge(contest *c, psc_scope *holder, psc_surrogate *candidate, const char *name) {
  PSC_NEED(name);
  double merit = -1, disagreement = INFINITY;
  if (merit_of(c, candidate, 0) > c->merit &&
      psc_surrogate_match(holder, candidate, c->guide->nearest, c->guide->mode->metric.centre) ==
          PSC_OK) {
    disagreement = disagreement_of(c, candidate);
    merit = merit_of(c, candidate, disagreement);
  }
  if (isinf(disagreement)) {
    merit = -1;
    c->obstacle = "it cannot be solved near the mode";
  }

  psc_scope *loser = holder;
  if (merit > c->merit) {
    loser = c->winner;
    c->winner = holder;
    c->merit = merit;
    c->guide->chosen = candidate;
    c->guide->name = name;
    c->guide->disagreement = disagreement;
  }
  if (loser) psc_scope_free(loser);
  return PSC_OK;
}

static psc_status try_loose(contest *c, double tolerance) {
  const psc_problem *problem = c->exact->experiment->problem;
  if (problem->steady || tolerance <= problem->tolerance) {
    c->obstacle = problem->steady ? "a steady problem has no tolerance in time"
                                  : "the problem's own tolerance is as loose";
    return PSC_OK;
  }

  psc_scope *holder = psc_scope_child(c->scope);
  PSC_NEED(holder);
  psc_problem *loose;
  psc_experiment *experiment;
  psc_surrogate *candidate;
  PSC_NEW(holder, loose, 1);
  PSC_NEW(holder, experiment, 1);
  *loose = *problem;
  loose->tolerance = tolerance;
  PSC_TRY(psc_experiment_new(holder, loose, experiment));
  psc_model_spec spec = c->guide->nearest->posterior->spec;
  spec.rough = true;
  PSC_TRY(psc_surrogate_new(holder, experiment, c->exact->prior, spec, &candidate));
  return judge(c, holder, candidate,
               psc_format(holder, "%s at a tolerance of %g", c->guide->fallback_name, tolerance));
}

/* A surrogate that cannot be built, for lack of memory or of a coarse grid, drops out. */
static psc_status try_frozen(contest *c, size_t functions) {
  psc_posterior *exact = c->exact;
  psc_scope *holder = psc_scope_child(c->scope);
  PSC_NEED(holder);
  psc_basis *basis;
  psc_surrogate *candidate;
  PSC_NEW(holder, basis, 1);
  const psc_model_spec spec = {.kind = PSC_FROZEN, .basis = basis, .gradient = true};
  if (psc_posterior_evaluate(exact, c->guide->mode->metric.centre, NULL) &&
      psc_basis_new(holder, &exact->experiment->problem->mesh, functions,
                    exact->parameters.at.log_kappa, basis) == PSC_OK &&
      psc_surrogate_new(holder, exact->experiment, exact->prior, spec, &candidate) == PSC_OK)
    return judge(c, holder, candidate,
                 psc_format(holder, "frozen with %zu functions, built at the mode", functions));
  psc_scope_free(holder);
  PSC_NEED(c->obstacle = psc_format(c->scope, "%s", psc_message(c->scope)));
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

static psc_status draw_pilots(contest *c, psc_posterior *exact) {
  const psc_metric *metric = &c->guide->mode->metric;
  const psc_target target = psc_posterior_target(exact);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 2);
  PSC_NEW(c->scope, c->pilots, PILOTS * metric->dimension);
  for (size_t p = 0; p < PILOTS; p++) {
    double potential, *pilot = c->pilots + p * metric->dimension;
    const bool drawn = psc_disperse(&random, metric, 1, 1, &target, pilot, &potential);
    c->misfits[p] = drawn ? exact->misfit : INFINITY;
  }
  return PSC_OK;
}

static psc_status try_candidates(contest *c, psc_guide_choice choice) {
  if (choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_LOOSE)
    for (size_t t = 0; t < PSC_COUNT(LOOSE_TOLERANCES); t++)
      PSC_TRY(try_loose(c, LOOSE_TOLERANCES[t]));
  if (choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_FROZEN)
    for (size_t f = 0; f < PSC_COUNT(FUNCTIONS); f++) PSC_TRY(try_frozen(c, FUNCTIONS[f]));
  return PSC_OK;
}

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide) {
  *guide = (psc_guide){.mode = mode};
  PSC_TRY(psc_surrogate_nearest(scope, exact, &guide->nearest));
  const bool same_model = psc_model_has_gradient(exact->spec.kind);
  if (!same_model) {
    PSC_TRY(psc_surrogate_shift(scope, guide->nearest, exact, mode->metric.centre));
    PSC_TRY(tilt_by_differences(scope, guide->nearest, exact, &mode->metric));
  }
  guide->chosen = guide->nearest;
  guide->name = guide->fallback_name = psc_model_names[guide->nearest->posterior->spec.kind];

  /* At the mode the nearest model stands in for the exact one, and has a gradient to match. */
  contest c = {.scope = scope, .guide = guide, .exact = guide->nearest->posterior};
  PSC_TRY(draw_pilots(&c, exact));
  guide->disagreement = same_model ? 0 : disagreement_of(&c, guide->nearest);
  c.merit = choice == PSC_GUIDE_AUTO ? merit_of(&c, guide->nearest, guide->disagreement) : -0.5;
  PSC_TRY(try_candidates(&c, choice));
  if (choice != PSC_GUIDE_AUTO && guide->chosen == guide->nearest) guide->refusal = c.obstacle;

  guide->chosen->smoothing = guide->nearest->smoothing = SMOOTHING * exact->tv.typical_slope;
  return PSC_OK;
}

psc_status psc_guide_move(psc_scope *scope, psc_guide *guide, const psc_metric *around) {
  (void)scope, (void)guide, (void)around;
  return PSC_OK;
}
