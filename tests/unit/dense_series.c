/* The density of the readings, and the number of wells, must not move T. */
#include "unit.h"

#include <gsl/gsl_sf_expint.h>

enum { FIRST = PSC_LOG_WHITE_ERROR, SIZES = 6, LOG_T = SIZES, LOG_S_OVER_T, UNKNOWNS };

typedef struct {
  psc_problem problem;
  psc_likelihood likelihood;
  psc_parameters at;
  double *shape, *predicted, shaped_for;
} site;

/* Theis's drawdowns for T = 1e-3 and S = 1e-4, at 30 to 60 m from a well that gives 5 L/s. */
static void evaluate_theis(site *s, double log_t, double log_s_over_t) {
  const psc_readings *readings = &s->problem.readings;
  for (size_t r = 0; r < readings->count && s->shaped_for != log_s_over_t; r++) {
    const double distance =
        30 + 30 * (double)readings->point[r] / (double)(s->problem.point_count - 1);
    const double u = distance * distance * 0.1 * exp(log_s_over_t) / (4 * readings->time[r]);
    s->shape[r] = u < 500 ? 5 / (4 * M_PI) * gsl_sf_expint_E1(u) : 0;
  }
  s->shaped_for = log_s_over_t;
  for (size_t r = 0; r < readings->count; r++) s->predicted[r] = s->shape[r] * exp(-log_t);
}

/* Readings at even steps through 12,000 s. */
static site *site_new(psc_scope *scope, size_t wells, size_t each, double noise) {
  site *s = psc_alloc(scope, 1, sizeof *s);
  const size_t count = wells * each;
  psc_readings *readings = &s->problem.readings;
  s->problem = (psc_problem){.test_count = 1, .point_count = wells, .errors = PSC_CORRELATED};
  MUST(scope, psc_readings_new(scope, count, readings));
  readings->sigma = doubles(scope, count);
  readings->infer_sigma = true;
  for (size_t r = 0; r < count; r++) {
    const size_t step = r / wells + 1;
    readings->point[r] = r % wells;
    readings->time[r] = 12000 * (double)step / (double)each;
    readings->use[r] = 1;
    readings->sigma[r] = 1;
  }

  s->shape = doubles(scope, count);
  s->predicted = doubles(scope, count);
  s->shaped_for = NAN;
  evaluate_theis(s, 0, 0);
  readings->observed = random_doubles(scope, count, noise, 1);
  psc_axpy(count, 1, s->predicted, readings->observed);
  MUST(scope, psc_state_errors(scope, &s->problem));
  MUST(scope, psc_likelihood_new(scope, &s->problem, &s->likelihood));
  MUST(scope, psc_parameters_new(scope, 1, false, s->problem.scalar_priors, &s->at));
  return s;
}

static double energy(site *s, const double x[UNKNOWNS]) {
  for (size_t u = 0; u < SIZES; u++)
    psc_scalar_prior_forward(&s->problem.scalar_priors[FIRST + u], &x[u], s->at.values[FIRST + u]);
  evaluate_theis(s, x[LOG_T], x[LOG_S_OVER_T]);
  return psc_misfit(&s->likelihood, &s->at, s->predicted, NULL, NULL) + psc_dot(SIZES, x, x) / 2;
}

/* A compass search from T wrong by the factor exp(x[LOG_T]). Returns the least energy. */
static double descend(site *s, double x[UNKNOWNS]) {
  enum { SWEEPS = 40 };
  double steps[UNKNOWNS] = {-0.5, -0.5, -0.5, -0.5, -0.5, 0.5, 0.02, 0.01}, least = energy(s, x);
  for (size_t n = 0; n < (size_t)SWEEPS * UNKNOWNS; n++) {
    const size_t k = n % UNKNOWNS;
    x[k] += steps[k];
    const double tried = energy(s, x);
    if (!(tried < least)) x[k] -= steps[k];
    steps[k] *= tried < least ? 1.5 : -0.5;
    least = fmin(least, tried);
  }
  return least;
}

static double best_log_t(psc_scope *scope, size_t wells, size_t each, double noise) {
  site *s = site_new(scope, wells, each, noise);
  double near[UNKNOWNS] = {0}, far[UNKNOWNS] = {[LOG_T] = 5};
  const double found = descend(s, near) < descend(s, far) ? near[LOG_T] : far[LOG_T];
  print_message("%zu wells, %zu readings each, noise %g m: ln T is off by %.4f\n", wells, each,
                noise, found);
  return found;
}

static void a_hundred_times_the_readings_leave_t_where_it_is(void **state) {
  const double noises[] = {0, 0.005};
  for (size_t k = 0; k < PSC_COUNT(noises); k++) {
    const double sparse = best_log_t(*state, 2, 30, noises[k]);
    assert_near(sparse, 0, 0.01);
    assert_near(best_log_t(*state, 2, 3000, noises[k]), sparse, 0.01);
  }
}

static void three_hundred_wells_give_the_true_t(void **state) {
  assert_near(best_log_t(*state, 300, 20, 0), 0, 0.01);
}

/* The readings flatten by up to 8 %, which Theis's curve cannot follow. */
static void a_wrong_shape_is_not_hidden_by_predicting_less(void **state) {
  for (size_t each = 30; each <= 900; each *= 30) {
    site *s = site_new(*state, 4, each, 0.002);
    const psc_readings *readings = &s->problem.readings;
    for (size_t r = 0; r < readings->count; r++)
      readings->observed[r] += 4 * tanh(s->predicted[r] / 4) - s->predicted[r];
    MUST(*state, psc_likelihood_new(*state, &s->problem, &s->likelihood));
    double near[UNKNOWNS] = {0}, far[UNKNOWNS] = {[LOG_T] = 2, [PSC_LOG_MODEL_ERROR - FIRST] = 2};
    energy(s, descend(s, near) < descend(s, far) ? near : far);
    const double share =
        psc_sum(readings->count, s->predicted) / psc_sum(readings->count, readings->observed);
    print_message("%zu readings each: %.2f of the drawdown is predicted\n", each, share);
    assert_near(share, 1, 0.2);
  }
}

UNIT_MAIN(UNIT(a_wrong_shape_is_not_hidden_by_predicting_less),
          UNIT(a_hundred_times_the_readings_leave_t_where_it_is),
          UNIT(three_hundred_wells_give_the_true_t))
