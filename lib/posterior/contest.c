#include "contest.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* The gradients in a trajectory: a level set's interfaces are walls, and keep the steps short. */
enum { LEAPS = 10, LEVEL_SET_LEAPS = 80 };
enum { FEWEST_PILOTS = 3 };
/* What a leap costs beside its model: for each entry of the metric, and for each cell. */
static const double METRIC_COST = 4, CELL_COST = 160;
/* A chain roams further than the pilots, and meets errors about this many times theirs. A
 * level set's rare bodies hold the largest, and the chain would stick to them. */
static const double ROAMING = 1.5, LEVEL_SET_ROAMING = 3.5;
/* But draws of the mode's Gaussian break through its walls, and err four to eight times as much as
 * a chain does. Taken at their word, they would leave its first window to the dearest guide. */
static const double FIRST_LEVEL_SET_ROAMING = 0.6;
/* The share of an error's square that lies where a chain's predictions vary. */
static const double INFORMED_SHARE = 0.6;

static size_t readings_of(const psc_contest *c) {
  return c->guide->exact->experiment->problem->readings.count;
}

static size_t dimension_of(const psc_contest *c) {
  return c->guide->mode->metric.dimension;
}

static size_t cells_of(const psc_contest *c) {
  return psc_mesh_cells(&c->guide->exact->prior->mesh);
}

double psc_leap_cost(const psc_guide *guide, double model_cost) {
  const psc_metric *metric = &guide->mode->metric;
  return 2 * model_cost + METRIC_COST * (double)(psc_metric_rank(metric) * metric->dimension) +
         CELL_COST * (double)psc_mesh_cells(&guide->exact->prior->mesh);
}

/* Effective draws for the work, were the error in the potential normal with this sd. */
static double merit_of(const psc_contest *c, double cost, double disagreement) {
  const psc_posterior *exact = c->guide->exact;
  const double leaps = exact->prior->facies > 0 ? LEVEL_SET_LEAPS : LEAPS;
  const double work = leaps * psc_leap_cost(c->guide, cost) + psc_model_cost(exact->model);
  const double among_facies = c->typical ? LEVEL_SET_ROAMING : FIRST_LEVEL_SET_ROAMING;
  const double roaming = exact->prior->facies > 0 ? among_facies : ROAMING;
  const double accepted = PSC_ACCEPTANCE_AIM * erfc(roaming * c->caution * disagreement / 2);
  return accepted / (2 - accepted) / work;
}

bool psc_contest_within_reach(const psc_contest *c, double cost) {
  return merit_of(c, cost, 0) > c->merit;
}

/* Gives the entrant the exact gradient at the mode, where it has just predicted. */
static void tilt(const psc_contest *c, psc_surrogate *entrant) {
  const psc_guide *guide = c->guide;
  psc_copy(dimension_of(c), guide->tilt, entrant->tilt);
  psc_copy(cells_of(c), guide->field_tilt, entrant->field_tilt);
  psc_add_tilts(entrant->posterior, guide->by_predicted, -1, c->work, entrant->tilt,
                entrant->field_tilt);
}

/* Tilts the entrant, and shifts it by its error at the mode or, if the pilots are typical, by its
 * mean error at them. Leaves what remains of each pilot's errors, and what the tilt adds there. */
static bool correct(const psc_contest *c, psc_surrogate *entrant, double *tilts) {
  psc_posterior *posterior = entrant->posterior;
  const size_t readings = readings_of(c), averaged = c->typical ? c->count : 1;
  psc_zero(readings, entrant->shift);
  for (size_t p = 0; p < c->count; p++) {
    const double *latent = c->pilots + p * dimension_of(c);
    double *errors = c->errors + p * readings;
    if (!psc_posterior_predict(posterior, latent)) return false;
    if (p == 0) tilt(c, entrant);
    tilts[p] = psc_dot(dimension_of(c), entrant->tilt, latent) +
               psc_dot(cells_of(c), entrant->field_tilt, posterior->parameters.at.log_kappa);

    psc_copy(readings, posterior->predicted, errors);
    psc_axpy(readings, -1, c->predicted + p * readings, errors);
    if (p < averaged) psc_axpy(readings, -1 / (double)averaged, errors, entrant->shift);
  }

  for (size_t p = 0; p < c->count; p++)
    psc_axpy(readings, 1, entrant->shift, c->errors + p * readings);
  return psc_all_finite(c->count, tilts);
}

/* The misfit at the posterior's last parameters, of one pilot's predictions plus some errors. */
static double misfit_with(const psc_contest *c, psc_posterior *posterior, size_t pilot, double sign,
                          const double *errors) {
  psc_copy(readings_of(c), c->predicted + pilot * readings_of(c), c->trial);
  psc_axpy(readings_of(c), sign, errors, c->trial);
  return psc_misfit(&posterior->likelihood, &posterior->parameters.at, c->trial, NULL, NULL);
}

/* The sd of the entrant's error in the potential. Draws of the mode's Gaussian may fit the data far
 * worse than a chain does, which would magnify their errors; so those are laid on the mode's
 * residuals, and their size tells what a chain's varying residuals would add. */
static double disagreement_of(const psc_contest *c, psc_surrogate *entrant) {
  psc_posterior *posterior = entrant->posterior;
  double plain[PSC_WITNESSES + 1], tilted[PSC_WITNESSES + 1], varying = 0;
  if (c->count < FEWEST_PILOTS || !correct(c, entrant, tilted)) return INFINITY;
  for (size_t p = 0; p < c->count; p++) {
    const double *errors = c->errors + p * readings_of(c);
    const size_t base = c->typical ? p : 0;
    if (base == p) psc_posterior_parameters(posterior, c->pilots + p * dimension_of(c));
    const double misfit = misfit_with(c, posterior, base, 0, errors);
    plain[p] = misfit_with(c, posterior, base, 1, errors) - misfit;
    tilted[p] += plain[p];
    if (!c->typical) varying += fabs(plain[p] + misfit_with(c, posterior, 0, -1, errors) - misfit);
  }

  /* Where the error is ragged, as at the edges of facies, its slope at one point only misleads. */
  const double without = gsl_stats_variance(plain, 1, c->count),
               with = gsl_stats_variance(tilted, 1, c->count);
  if (!(with < without)) psc_surrogate_untilt(entrant);
  const double variance = fmin(with, without) + INFORMED_SHARE * varying / (double)(c->count - 1);
  return isfinite(variance) ? sqrt(variance) : INFINITY;
}

void psc_guide_fall_back(psc_guide *guide) {
  if (guide->holder) psc_scope_free(guide->holder);
  guide->holder = NULL;
  guide->chosen = guide->nearest;
  guide->name = guide->fallback_name;
  guide->disagreement = guide->fallback_disagreement;
}

psc_status psc_contest_withdraw(psc_contest *c, psc_scope *holder) {
  psc_scope_free(holder);
  PSC_NEED(c->obstacle = psc_format(c->guide->scope, "%s", psc_message(c->scope)));
  return PSC_OK;
}

psc_status psc_contest_enter(psc_contest *c, psc_scope *holder, const psc_experiment *experiment,
                             psc_model_spec spec, const char *name, double *cost) {
  psc_guide *guide = c->guide;
  psc_surrogate *entrant;
  PSC_NEED(name);
  if (psc_surrogate_new(holder, experiment, guide->exact->prior, spec, &entrant) != PSC_OK)
    return psc_contest_withdraw(c, holder);

  const double own_cost = psc_model_cost(entrant->posterior->model);
  const double disagreement =
      psc_contest_within_reach(c, own_cost) ? disagreement_of(c, entrant) : INFINITY;
  const double merit = merit_of(c, own_cost, disagreement);
  if (cost) *cost = own_cost;
  if (isinf(disagreement) || merit <= c->merit) {
    c->obstacle = "it cannot be solved near the mode";
    psc_scope_free(holder);
    return PSC_OK;
  }

  psc_guide_fall_back(guide);
  PSC_NEED(guide->name = psc_format(guide->scope, "%s", name));
  entrant->smoothing = guide->nearest->smoothing;
  guide->chosen = entrant;
  guide->holder = holder;
  guide->disagreement = disagreement;
  c->merit = merit;
  return PSC_OK;
}

static void add_pilot(psc_contest *c, const double *latent) {
  psc_posterior *exact = c->guide->exact;
  if (!psc_posterior_evaluate(exact, latent, NULL)) return;
  psc_copy(dimension_of(c), latent, c->pilots + c->count * dimension_of(c));
  psc_copy(readings_of(c), exact->predicted, c->predicted + c->count++ * readings_of(c));
}

static void add_pilots(psc_contest *c, const double *states, size_t count) {
  const psc_metric *metric = &c->guide->mode->metric;
  add_pilot(c, metric->centre);
  for (size_t s = 0; s < psc_min(count, PSC_WITNESSES); s++)
    add_pilot(c, states + s * metric->dimension);
  if (c->typical) return;

  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 2);
  for (size_t p = 0; p < PSC_WITNESSES; p++) {
    psc_metric_draw(metric, &random, 1, c->work);
    add_pilot(c, c->work);
  }
}

psc_status psc_contest_open(psc_guide *guide, const double *states, size_t count, double caution,
                            bool forced, psc_contest *c) {
  *c = (psc_contest){.guide = guide,
                     .scope = psc_scope_child(guide->scope),
                     .typical = count > 0,
                     .caution = caution};
  PSC_NEED(c->scope);
  PSC_NEW(c->scope, c->pilots, (PSC_WITNESSES + 1) * dimension_of(c));
  PSC_NEW(c->scope, c->predicted, (PSC_WITNESSES + 1) * readings_of(c));
  PSC_NEW(c->scope, c->errors, (PSC_WITNESSES + 1) * readings_of(c));
  PSC_NEW(c->scope, c->trial, readings_of(c));
  PSC_NEW(c->scope, c->work, dimension_of(c));
  add_pilots(c, states, count);

  /* The fallback is corrected once, so that it depends on nothing that a chain has met. */
  if (!c->typical && !psc_model_has_gradient(guide->exact->spec.kind))
    guide->fallback_disagreement = disagreement_of(c, guide->nearest);
  psc_guide_fall_back(guide);
  const double cost = psc_model_cost(guide->nearest->posterior->model);
  c->merit = forced ? -1 : merit_of(c, cost, guide->disagreement);
  return PSC_OK;
}
