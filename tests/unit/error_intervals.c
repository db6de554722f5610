/* The posterior of T under correlated errors, with denser readings and with a wild one. */
#include "error_cases.h"

typedef struct {
  double mean, sd;
} estimate;

/* The posterior of ln T under the default priors, by Metropolis steps in one unknown at a time. */
static estimate infer_log_t(psc_scope *scope, psc_problem *problem) {
  enum { SWEEPS = 700, WARMUP = 150, UNKNOWNS = SIZES + 2 };
  MUST(scope, psc_state_errors(scope, problem));
  psc_likelihood likelihood = likelihood_of(scope, problem);
  psc_parameters at;
  MUST(scope, psc_parameters_new(scope, 1, false, problem->scalar_priors, &at));
  psc_random random = psc_random_at(7, 0, PSC_STREAM_STEP, 0);
  double x[UNKNOWNS] = {0}, steps[UNKNOWNS] = {0.3, 0.5, 0.5, 1, 1, 1, 0.05, 0.2};
  double *predicted = curves_at(scope, &problem->readings, 0, 0);
  double current = INFINITY, sum = 0, squares = 0;

  for (size_t n = 0; n < (size_t)SWEEPS * UNKNOWNS; n++) {
    const size_t k = n % UNKNOWNS;
    const double kept = x[k];
    x[k] += steps[k] * psc_normal(&random);
    for (size_t u = 0; u < SIZES; u++)
      psc_scalar_prior_forward(&problem->scalar_priors[FIRST + u], &x[u], at.values[FIRST + u]);
    psc_scope *scratch = psc_scope_child(scope);
    double *tried =
        k < SIZES ? predicted : curves_at(scratch, &problem->readings, x[SIZES], x[SIZES + 1]);
    const double energy =
        psc_misfit(&likelihood, &at, tried, NULL, NULL) + psc_dot(SIZES, x, x) / 2;
    const bool accepted = log(psc_uniform(&random)) < current - energy;
    if (accepted) current = energy;
    if (accepted && k >= SIZES) psc_copy(problem->readings.count, tried, predicted);
    if (!accepted) x[k] = kept;
    psc_scope_free(scratch);

    if (n < (size_t)WARMUP * UNKNOWNS) {
      steps[k] *= accepted ? 1.12 : 0.92;
      continue;
    }
    sum += x[SIZES] / ((SWEEPS - WARMUP) * UNKNOWNS);
    squares += x[SIZES] * x[SIZES] / ((SWEEPS - WARMUP) * UNKNOWNS);
  }
  return (estimate){sum, sqrt(squares - sum * sum)};
}

/* The same measurements, with every `stride`th time kept. */
static psc_problem *thinned(psc_scope *scope, const psc_problem *dense, size_t per_decade,
                            size_t stride) {
  psc_problem *sparse = make_tests(scope, per_decade);
  const size_t curves = (size_t)WELLS * TESTS;
  sparse->readings.observed = doubles(scope, sparse->readings.count);
  for (size_t r = 0; r < sparse->readings.count; r++)
    sparse->readings.observed[r] =
        dense->readings.observed[r / curves * stride * curves + r % curves];
  return sparse;
}

static void intervals_do_not_depend_on_the_density_of_readings(void **state) {
  psc_problem *dense = make_tests(*state, 40);
  simulate(*state, dense, 8);
  const estimate few = infer_log_t(*state, thinned(*state, dense, 4, 10));
  const estimate many = infer_log_t(*state, dense);
  print_message("ln T: %.4f +- %.4f, and %.4f +- %.4f with ten times the readings\n", few.mean,
                few.sd, many.mean, many.sd);
  assert_near(many.sd / few.sd, 1, 0.25);
  assert_below(fabs(many.mean), 3 * many.sd);
}

/* The mean of ln T on a grid, with the errors' sizes known. */
static estimate integrate_log_t(psc_scope *scope, const psc_problem *problem, double **grid) {
  psc_likelihood likelihood = likelihood_of(scope, problem);
  const double centre = misfit_of(&likelihood, grid[15]);
  double mass = 0, sum = 0, squares = 0;
  for (size_t k = 0; k <= 30; k++) {
    const double x = 0.01 * ((double)k - 15),
                 weight = exp(centre - misfit_of(&likelihood, grid[k]));
    mass += weight;
    sum += weight * x;
    squares += weight * x * x;
  }
  return (estimate){sum / mass, sqrt(squares / mass - sum * sum / (mass * mass))};
}

static void one_wild_reading_does_not_move_the_result(void **state) {
  for (size_t per_decade = 5; per_decade <= 50; per_decade *= 10) {
    psc_problem *problem = make_tests(*state, per_decade);
    simulate(*state, problem, 9);
    double *grid[31], *observed = problem->readings.observed;
    for (size_t k = 0; k <= 30; k++)
      grid[k] = curves_at(*state, &problem->readings, 0.01 * ((double)k - 15), 0);
    const estimate sound = integrate_log_t(*state, problem, grid);

    const size_t n = problem->readings.count, places[] = {0, n / 2, n - 1, n - 6};
    for (size_t p = 0; p < PSC_COUNT(places); p++)
      for (int power = -3; power <= 6; power++) {
        const double kept = observed[places[p]];
        observed[places[p]] += pow(-3, power);
        const estimate spoilt = integrate_log_t(*state, problem, grid);
        observed[places[p]] = kept;
        assert_near(spoilt.mean, sound.mean, 0.4 * sound.sd);
        assert_near(spoilt.sd / sound.sd, 1, 0.15);
      }
  }
}

UNIT_MAIN(UNIT(intervals_do_not_depend_on_the_density_of_readings),
          UNIT(one_wild_reading_does_not_move_the_result))
