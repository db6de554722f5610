/* Chooses what steers HMC's trajectories. Each candidate is corrected at the mode and tried on
 * draws around it. Costs are counted, not timed, so the machine's load does not sway the choice. */
#include <permscope/posterior.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { PILOTS = 16, LEAPS = 10 };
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
  psc_scope *winner; /* holds the best surrogate so far */
} contest;

/* Effective draws for the work, were the error in the potential normal with this sd. */
static double merit_of(const contest *c, const psc_posterior *candidate, double disagreement) {
  const psc_metric *metric = &c->guide->mode->metric;
  const double overhead = 8 * (double)(psc_metric_rank(metric) * metric->dimension) +
                          200 * (double)psc_mesh_cells(&c->exact->prior->mesh);
  const double work =
      LEAPS * (2 * psc_model_cost(candidate->model) + overhead) + psc_model_cost(c->exact->model);
  const double accepted = 0.8 * erfc(ROAMING * disagreement / 2);
  return accepted / (2 - accepted) / work;
}

static double disagreement_of(const contest *c, psc_posterior *candidate) {
  const size_t dimension = c->guide->mode->metric.dimension;
  double errors[PILOTS];
  size_t count = 0;
  for (size_t p = 0; p < PILOTS; p++) {
    const double *latent = c->pilots + p * dimension;
    if (isinf(c->misfits[p])) continue;
    if (!psc_posterior_evaluate(candidate, latent, NULL)) return INFINITY;
    const double tilt = candidate->tilt ? psc_dot(dimension, candidate->tilt, latent) : 0;
    errors[count++] = candidate->misfit + tilt - c->misfits[p];
  }
  return count > 1 ? gsl_stats_sd(errors, 1, count) : INFINITY;
}

/* Keeps the candidate that `holder` holds if it is the best so far, and frees the loser. */
static psc_status judge(contest *c, psc_scope *holder, psc_posterior *candidate, const char *name) {
  PSC_NEED(name);
  double merit = -1, disagreement = INFINITY;
  if (merit_of(c, candidate, 0) > c->merit &&
      psc_posterior_correct(holder, candidate, c->exact, c->guide->mode->metric.centre) == PSC_OK) {
    disagreement = disagreement_of(c, candidate);
    merit = merit_of(c, candidate, disagreement);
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
  if (problem->steady || tolerance <= problem->tolerance) return PSC_OK;
  psc_scope *holder = psc_scope_child(c->scope);
  PSC_NEED(holder);
  psc_problem *loose;
  psc_experiment *experiment;
  psc_posterior *candidate;
  PSC_NEW(holder, loose, 1);
  PSC_NEW(holder, experiment, 1);
  *loose = *problem;
  loose->tolerance = tolerance;
  PSC_TRY(psc_experiment_new(holder, loose, experiment));
  PSC_TRY(
      psc_posterior_new(holder, experiment, c->exact->prior, c->guide->nearest->spec, &candidate));
  return judge(c, holder, candidate,
               psc_format(holder, "%s at a tolerance of %g", c->guide->fallback_name, tolerance));
}

/* A surrogate that cannot be built, for lack of memory or of a coarse grid, is just not offered. */
static psc_status try_frozen(contest *c, size_t functions) {
  psc_posterior *exact = c->exact;
  psc_scope *holder = psc_scope_child(c->scope);
  PSC_NEED(holder);
  psc_basis *basis;
  psc_posterior *candidate;
  PSC_NEW(holder, basis, 1);
  const psc_model_spec spec = {.kind = PSC_FROZEN, .basis = basis, .gradient = true};
  if (psc_posterior_evaluate(exact, c->guide->mode->metric.centre, NULL) &&
      psc_basis_new(holder, &exact->experiment->problem->mesh, functions,
                    exact->parameters.at.log_kappa, basis) == PSC_OK &&
      psc_posterior_new(holder, exact->experiment, exact->prior, spec, &candidate) == PSC_OK)
    return judge(c, holder, candidate,
                 psc_format(holder, "frozen with %zu functions, built at the mode", functions));
  psc_scope_free(holder);
  return PSC_OK;
}

/* Matches the gradient of a model that has no adjoint, if one solve a dimension is affordable. */
static psc_status tilt_by_differences(psc_scope *scope, psc_posterior *nearest,
                                      psc_posterior *exact, const psc_metric *at) {
  if (psc_model_cost(exact->model) * (double)at->dimension > MOST_DIFFERENCE_WORK) return PSC_OK;
  double *tilt, *latent;
  PSC_NEW(scope, tilt, at->dimension);
  PSC_NEW(scope, latent, at->dimension);
  for (size_t i = 0; i < at->dimension; i++) {
    psc_copy(at->dimension, at->centre, latent);
    latent[i] += NUDGE;
    if (psc_posterior_evaluate(exact, latent, NULL) &&
        psc_posterior_evaluate(nearest, latent, NULL))
      tilt[i] =
          (exact->misfit - nearest->misfit) / NUDGE; /* the shift makes them equal at the centre */
  }
  nearest->tilt = tilt;
  return PSC_OK;
}

static psc_status refit(psc_scope *scope, void *state, const psc_target *active,
                        const double *states, size_t count, psc_random *random,
                        psc_metric *metric) {
  const psc_guide *guide = state;
  return psc_metric_fit(scope, active->state, &guide->mode->data, states, count, random, metric);
}

psc_status psc_guide_new(psc_scope *scope, psc_posterior *exact, const psc_mode *mode,
                         psc_guide_choice choice, psc_guide *guide) {
  *guide = (psc_guide){.mode = mode, .source = {guide, refit}};
  PSC_TRY(psc_posterior_differentiable(scope, exact, &guide->nearest));
  const bool same_model = psc_model_has_gradient(exact->spec.kind);
  if (!same_model)
    PSC_TRY(psc_posterior_correct(scope, guide->nearest, exact, mode->metric.centre));
  if (!same_model) PSC_TRY(tilt_by_differences(scope, guide->nearest, exact, &mode->metric));
  guide->chosen = guide->nearest;
  guide->name = guide->fallback_name = psc_model_names[guide->nearest->spec.kind];
  /* At the mode the nearest model stands in for the exact one, and has a gradient to match. */
  contest c = {.scope = scope, .guide = guide, .exact = guide->nearest};
  const size_t dimension = mode->metric.dimension;
  PSC_NEW(scope, c.pilots, PILOTS * dimension);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 2);
  for (size_t p = 0; p < PILOTS; p++) {
    const psc_target target = psc_posterior_target(exact);
    double potential;
    c.misfits[p] =
        psc_disperse(&random, &mode->metric, 1, 1, &target, c.pilots + p * dimension, &potential)
            ? exact->misfit
            : INFINITY;
  }
  guide->disagreement = same_model ? 0 : disagreement_of(&c, guide->nearest);
  c.merit = choice == PSC_GUIDE_AUTO ? merit_of(&c, guide->nearest, guide->disagreement) : -0.5;
  for (size_t t = 0;
       (choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_LOOSE) && t < PSC_COUNT(LOOSE_TOLERANCES);
       t++)
    PSC_TRY(try_loose(&c, LOOSE_TOLERANCES[t]));
  for (size_t f = 0;
       (choice == PSC_GUIDE_AUTO || choice == PSC_GUIDE_FROZEN) && f < PSC_COUNT(FUNCTIONS); f++)
    PSC_TRY(try_frozen(&c, FUNCTIONS[f]));
  guide->chosen->smoothing = guide->nearest->smoothing = SMOOTHING * exact->tv.typical_slope;
  guide->fallback = psc_posterior_target(guide->nearest);
  return PSC_OK;
}

psc_hmc_spec psc_guide_spec(psc_guide *guide, psc_posterior *exact) {
  return (psc_hmc_spec){.target = psc_posterior_target(exact),
                        .guide = psc_posterior_target(guide->chosen),
                        .fallback = guide->chosen == guide->nearest ? NULL : &guide->fallback,
                        .metric = &guide->mode->metric,
                        .source = &guide->source,
                        .replicas = 1,
                        .most_leaps = PSC_MOST_LEAPS,
                        .acceptance = PSC_ACCEPTANCE_AIM};
}
