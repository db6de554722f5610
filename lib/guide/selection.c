#include "selection.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

static size_t readings_of(const psc_selection *s) {
  return s->guide->exact->experiment->problem->readings.count;
}

static size_t dimension_of(const psc_selection *s) {
  return s->guide->mode->metric.dimension;
}

static size_t cells_of(const psc_selection *s) {
  return psc_mesh_cells(&s->guide->exact->prior->mesh);
}

double psc_leapfrog_cost(const psc_guide *guide, double model_cost) {
  const psc_metric *metric = &guide->mode->metric;
  return 2 * model_cost +
         guide->tuning->metric_cost * (double)(psc_metric_rank(metric) * metric->dimension) +
         guide->tuning->cell_cost * (double)psc_mesh_cells(&guide->exact->prior->mesh);
}

/* Effective draws for the work, were the error in the potential normal with this sd. */
static double efficiency_of(const psc_selection *s, double cost, double disagreement) {
  const psc_posterior *exact = s->guide->exact;
  const double steps =
      exact->prior->facies > 0 ? s->guide->tuning->level_set_steps : s->guide->tuning->steps;
  const double work = steps * psc_leapfrog_cost(s->guide, cost) + psc_model_cost(exact->model);
  const double among_facies =
      s->typical ? s->guide->tuning->level_set_roaming : s->guide->tuning->first_level_set_roaming;
  const double roaming = exact->prior->facies > 0 ? among_facies : s->guide->tuning->roaming;
  const double accepted = PSC_ACCEPTANCE_AIM * erfc(roaming * s->caution * disagreement / 2);
  return accepted / (2 - accepted) / work;
}

bool psc_selection_within_reach(const psc_selection *s, double cost) {
  return efficiency_of(s, cost, 0) > s->efficiency;
}

/* Gives the candidate the exact gradient at the mode, where it has just predicted. */
static void tilt(const psc_selection *s, psc_surrogate *candidate) {
  const psc_guide *guide = s->guide;
  psc_copy(dimension_of(s), guide->tilt, candidate->tilt);
  psc_copy(cells_of(s), guide->field_tilt, candidate->field_tilt);
  psc_add_tilts(candidate->posterior, guide->by_predicted, -1, s->work, candidate->tilt,
                candidate->field_tilt);
}

/* Tilts the candidate, and shifts it by its error at the mode or, if the test points are typical,
 * by its mean error at them. Leaves what remains of each point's errors, and what the tilt adds
 * there. */
static bool correct(const psc_selection *s, psc_surrogate *candidate, double *tilts) {
  psc_posterior *posterior = candidate->posterior;
  const size_t readings = readings_of(s), averaged = s->typical ? s->count : 1;
  psc_zero(readings, candidate->shift);
  for (size_t p = 0; p < s->count; p++) {
    const double *latent = s->test_points + p * dimension_of(s);
    double *errors = s->errors + p * readings;
    if (!psc_posterior_predict(posterior, latent)) return false;
    if (p == 0) tilt(s, candidate);
    tilts[p] = psc_dot(dimension_of(s), candidate->tilt, latent) +
               psc_dot(cells_of(s), candidate->field_tilt, posterior->parameters.at.log_kappa);

    psc_copy(readings, posterior->predicted, errors);
    psc_axpy(readings, -1, s->predicted + p * readings, errors);
    if (p < averaged) psc_axpy(readings, -1 / (double)averaged, errors, candidate->shift);
  }

  for (size_t p = 0; p < s->count; p++)
    psc_axpy(readings, 1, candidate->shift, s->errors + p * readings);
  return psc_all_finite(s->count, tilts);
}

/* The misfit at the posterior's last parameters, of one test point's predictions plus some errors.
 */
static double misfit_with(const psc_selection *s, psc_posterior *posterior, size_t point,
                          double sign, const double *errors) {
  psc_copy(readings_of(s), s->predicted + point * readings_of(s), s->trial);
  psc_axpy(readings_of(s), sign, errors, s->trial);
  return psc_misfit(&posterior->likelihood, &posterior->parameters.at, s->trial, NULL, NULL);
}

/* The sd of the candidate's error in the potential. Draws of the mode's Gaussian may fit the data
 * far worse than a chain does, which would magnify their errors; so those are laid on the mode's
 * residuals, and their size tells what a chain's varying residuals would add. */
static double disagreement_of(const psc_selection *s, psc_surrogate *candidate) {
  psc_posterior *posterior = candidate->posterior;
  double plain[PSC_TEST_POINTS + 1], tilted[PSC_TEST_POINTS + 1], varying = 0;
  if (s->count < s->guide->tuning->fewest_points || !correct(s, candidate, tilted)) return INFINITY;
  for (size_t p = 0; p < s->count; p++) {
    const double *errors = s->errors + p * readings_of(s);
    const size_t base = s->typical ? p : 0;
    if (base == p) psc_posterior_parameters(posterior, s->test_points + p * dimension_of(s));
    const double misfit = misfit_with(s, posterior, base, 0, errors);
    plain[p] = misfit_with(s, posterior, base, 1, errors) - misfit;
    tilted[p] += plain[p];
    if (!s->typical) varying += fabs(plain[p] + misfit_with(s, posterior, 0, -1, errors) - misfit);
  }

  /* Where the error is ragged, as at the edges of facies, its slope at one point only misleads. */
  const double without = gsl_stats_variance(plain, 1, s->count),
               with = gsl_stats_variance(tilted, 1, s->count);
  if (!(with < without)) psc_surrogate_untilt(candidate);
  const double variance =
      fmin(with, without) + s->guide->tuning->informed_share * varying / (double)(s->count - 1);
  return isfinite(variance) ? sqrt(variance) : INFINITY;
}

static void drop_chosen(psc_guide *guide) {
  if (guide->holder) psc_scope_free(guide->holder);
  guide->holder = NULL;
  guide->chosen = NULL;
  guide->name = guide->fallback_name;
  guide->disagreement = guide->fallback_disagreement;
}

psc_status psc_guide_fall_back(psc_guide *guide) {
  drop_chosen(guide);
  if (!guide->nearest) {
    PSC_NEED(guide->nearest_holder = psc_scope_child(guide->scope));
    PSC_TRY(psc_surrogate_nearest(guide->nearest_holder, guide->exact, &guide->nearest));
    guide->nearest->smoothing = guide->smoothing;
  }
  guide->chosen = guide->nearest;
  return PSC_OK;
}

/* The model's own gradient takes the most memory of all guides, and has no correction to keep. */
static void release_nearest(psc_guide *guide) {
  if (!guide->nearest || !psc_model_has_gradient(guide->exact->spec.kind)) return;
  psc_scope_free(guide->nearest_holder);
  guide->nearest_holder = NULL;
  guide->nearest = NULL;
}

psc_status psc_selection_withdraw(psc_selection *s, psc_scope *holder) {
  psc_scope_free(holder);
  PSC_NEED(s->obstacle = psc_format(s->guide->scope, "%s", psc_message(s->scope)));
  return PSC_OK;
}

psc_status psc_selection_try(psc_selection *s, psc_scope *holder, const psc_experiment *experiment,
                             psc_model_spec spec, const char *name, double *cost) {
  psc_guide *guide = s->guide;
  psc_surrogate *candidate;
  PSC_NEED(name);
  if (psc_surrogate_new(holder, experiment, guide->exact->prior, spec, &candidate) != PSC_OK)
    return psc_selection_withdraw(s, holder);

  const double own_cost = psc_model_cost(candidate->posterior->model);
  const double disagreement =
      psc_selection_within_reach(s, own_cost) ? disagreement_of(s, candidate) : INFINITY;
  const double efficiency = efficiency_of(s, own_cost, disagreement);
  if (cost) *cost = own_cost;
  if (!(disagreement < s->largest_error) || efficiency <= s->efficiency) {
    s->obstacle = "it cannot be solved near the mode";
    psc_scope_free(holder);
    return PSC_OK;
  }

  drop_chosen(guide);
  PSC_NEED(guide->name = psc_format(guide->scope, "%s", name));
  candidate->smoothing = guide->smoothing;
  guide->chosen = candidate;
  guide->holder = holder;
  guide->disagreement = disagreement;
  s->efficiency = efficiency;
  return PSC_OK;
}

static void add_test_point(psc_selection *s, const double *latent) {
  psc_posterior *exact = s->guide->exact;
  if (!psc_posterior_evaluate(exact, latent, NULL)) return;
  psc_copy(dimension_of(s), latent, s->test_points + s->count * dimension_of(s));
  psc_copy(readings_of(s), exact->predicted, s->predicted + s->count++ * readings_of(s));
}

static void add_test_points(psc_selection *s, const double *states, size_t count) {
  const psc_metric *metric = &s->guide->mode->metric;
  add_test_point(s, metric->centre);
  for (size_t k = 0; k < psc_min(count, PSC_TEST_POINTS); k++)
    add_test_point(s, states + k * metric->dimension);
  if (s->typical) return;

  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 2);
  for (size_t p = 0; p < PSC_TEST_POINTS; p++) {
    psc_metric_draw(metric, &random, 1, s->work);
    add_test_point(s, s->work);
  }
}

psc_status psc_selection_open(psc_guide *guide, const double *states, size_t count, double caution,
                              bool forced, psc_selection *s) {
  *s = (psc_selection){.guide = guide,
                       .scope = psc_scope_child(guide->scope),
                       .typical = count > 0,
                       .caution = caution,
                       .largest_error = INFINITY};
  PSC_NEED(s->scope);
  PSC_NEW(s->scope, s->test_points, (PSC_TEST_POINTS + 1) * dimension_of(s));
  PSC_NEW(s->scope, s->predicted, (PSC_TEST_POINTS + 1) * readings_of(s));
  PSC_NEW(s->scope, s->errors, (PSC_TEST_POINTS + 1) * readings_of(s));
  PSC_NEW(s->scope, s->trial, readings_of(s));
  PSC_NEW(s->scope, s->work, dimension_of(s));
  drop_chosen(guide);
  release_nearest(guide);
  add_test_points(s, states, count);

  /* The fallback is corrected once, so that it depends on nothing that a chain has met. */
  if (!s->typical && !psc_model_has_gradient(guide->exact->spec.kind))
    guide->fallback_disagreement = disagreement_of(s, guide->nearest);
  guide->disagreement = guide->fallback_disagreement;
  s->efficiency = forced ? -1 : efficiency_of(s, guide->fallback_cost, guide->disagreement);
  return PSC_OK;
}

psc_status psc_selection_close(psc_selection *s) {
  psc_scope_free(s->scope);
  return s->guide->chosen ? PSC_OK : psc_guide_fall_back(s->guide);
}
