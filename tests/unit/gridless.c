/* The gridless model's Bessel functions, image wells and rings, against independent solutions. */
#include "one_test.h"

#include <permscope/kernels/complex.h>

#include <complex.h>
#include <gsl/gsl_sf_expint.h>
#include <stdlib.h>

/* exp(z) K_n(z) is the integral of exp(-z (cosh t - 1)) cosh(n t) for t > 0. */
static psc_bessel integrate_k(double complex z) {
  psc_bessel sum = {-0.5, -0.5};
  for (int k = 0; k < 1500; k++) {
    const double complex term = cexp(-z * (cosh(0.01 * k) - 1));
    sum.order0 += term;
    sum.order1 += term * cosh(0.01 * k);
  }
  return (psc_bessel){0.01 * sum.order0, 0.01 * sum.order1};
}

static void check_bessel(psc_bessel found, psc_bessel exact, double complex factor) {
  assert_below(cabs(found.order0 / (factor * exact.order0) - 1), 1e-8);
  assert_below(cabs(found.order1 / (factor * exact.order1) - 1), 1e-8);
}

static void check_bessels_along(double angle) {
  enum { SIZES = 45 };
  static const char *const limits[] = {"portable", "avx2", "avx512"};
  double complex q[SIZES];
  psc_bessel k[SIZES], found[SIZES];
  for (int n = 0; n < SIZES; n++) {
    q[n] = pow(1.3, n - 28) * cexp(I * angle) / 2;
    k[n] = integrate_k(2 * q[n]);
  }

  for (size_t limit = 0; limit < 3; limit++) {
    setenv("PERMSCOPE_KERNELS", limits[limit], 1);
    for (int lost = 0; lost <= 2; lost++) {
      const size_t count = SIZES - 2 * (size_t)lost;
      psc_complex_kernels_best()->bessel_k(count, q, 2, 2 - lost, found);
      for (size_t n = 0; n < count; n++) check_bessel(found[n], k[n], cexp(-lost * q[n]));
    }
  }
}

static void bessel_functions_match_their_integrals(void **state) {
  (void)state;
  for (int turn = 0; turn <= 4; turn++) check_bessels_along(0.3 * turn);
}

/* With Tx = 4 Ty, an image lies along T n from its well, and not along the line's normal n. */
static void an_unmapped_boundary_is_an_image_well(void **state) {
  const double *time = log_times(*state, 12, 10, 1e5), c = cos(2.2), s = sin(2.2),
               shift = 2 * 30 / (4 * c * c + s * s), image[] = {4 * c * shift, s * shift};
  for (int sign = -1; sign <= 1; sign += 2) {
    psc_problem *problem = one_test(*state, square_mesh(*state, 2, 50, 1, 2), 2, (double[]){1, 9},
                                    (double[]){2, 11}, 12, time);
    problem->gridless = true;
    know(*state, problem, PSC_LOG_ANISOTROPY, 4);
    know(*state, problem, sign > 0 ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE, 30);
    know_value(*state, problem, PSC_BOUNDARY_DIRECTION, 2.2);

    double exact[12];
    for (size_t k = 0; k < 12; k++)
      exact[k] = theis(hypot(8 / M_SQRT2, 9 * M_SQRT2), time[k]) +
                 sign * theis(hypot((8 - image[0]) / M_SQRT2, (9 - image[1]) * M_SQRT2), time[k]);
    assert_below(relative_error(12, uniform_prediction(*state, problem), exact), 1e-6);
    problem->y[1] = 48;
    assert_true(psc_largest(12, uniform_prediction(*state, problem)) == 0);
  }
}

/* A well 10 m from the pump, as the line comes nearer and passes it. */
static void drawdown_is_continuous_across_a_boundary(void **state) {
  psc_problem *problem = one_test(*state, square_mesh(*state, 2, 50, 1, 2), 2, (double[]){0, 10},
                                  (double[]){0, 0}, 2, (double[]){100, 1000});
  problem->gridless = true;
  for (psc_unknown line = PSC_LOG_RIVER_DISTANCE; line >= PSC_LOG_BARRIER_DISTANCE; line--) {
    const double on_line = line == PSC_LOG_BARRIER_DISTANCE ? 2 * theis(10, 100) : 0;
    for (int side = -1; side <= 1; side += 2) {
      know(*state, problem, line, 10 + side * 1e-6);
      assert_near(*uniform_prediction(*state, problem), on_line, 1e-4);
    }
    know(*state, problem, line, 9);
    assert_true(*uniform_prediction(*state, problem) == 0);
  }
}

static void absent_values_leave_theis(void **state) {
  const double *time = log_times(*state, 12, 10, 1e5);
  psc_problem *problem = one_test(*state, square_mesh(*state, 2, 50, 1, 2), 2, (double[]){0, 10},
                                  (double[]){0, 0}, 12, time);
  problem->gridless = true;
  const double *plain = uniform_prediction(*state, problem);
  for (psc_unknown u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].absent != 0 && psc_unknown_table[u].extent == PSC_SCALAR)
      know_value(*state, problem, u, psc_unknown_table[u].absent);
  assert_true(largest_difference(12, uniform_prediction(*state, problem), plain) == 0);
}

static double line_source(double distance, double time) {
  const double u = distance * distance * S / (4 * T * time);
  return u > 500 ? 0 : RATE / (4 * M_PI * T) * gsl_sf_expint_E1(u);
}

/* The second well is 10 m from the pumped one, and acts as if at 12 m. */
static void rings_divide_the_fall_of_theis_curves(void **state) {
  const double *time = log_times(*state, 16, 1, 1e7), contrasts[] = {2, 0.7, 1.3};
  double exact[16], field[4] = {log(T), log(T), log(T), log(T)};
  psc_problem *problem = one_test(*state, square_mesh(*state, 1, 50, 0, 2), 2, (double[]){0, 10},
                                  (double[]){0, 0}, 16, time);
  problem->gridless = true;
  const psc_parameters at = {
      field, .values = {[PSC_LOG_APPARENT_DISTANCE] = (double[]){0, log(1.2)},
                        [PSC_LOG_NEAR_CONTRAST] = (double[]){0, log(contrasts[0])},
                        [PSC_LOG_MIDDLE_CONTRAST] = (double[]){log(contrasts[1]), 0},
                        [PSC_LOG_FAR_CONTRAST] = (double[]){0, log(contrasts[2])}}};
  for (size_t t = 0; t < 16; t++) {
    exact[t] = line_source(12 * 27, time[t]);
    for (size_t ring = 0; ring < 3; ring++) {
      const double edge = 12 * pow(3, (double)ring);
      exact[t] += (line_source(edge, time[t]) - line_source(3 * edge, time[t])) / contrasts[ring];
    }
  }
  double *predicted = doubles(*state, 16);
  assert_true(psc_model_predict(make_model(*state, problem, FINE), &at, predicted));
  assert_below(relative_error(16, predicted, exact), 1e-4);
}

UNIT_MAIN(UNIT(an_unmapped_boundary_is_an_image_well),
          UNIT(drawdown_is_continuous_across_a_boundary), UNIT(absent_values_leave_theis),
          UNIT(rings_divide_the_fall_of_theis_curves), UNIT(bessel_functions_match_their_integrals))
