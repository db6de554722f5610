/* One pumping test in a uniform aquifer, for the tests of the pumping model. */
#ifndef PERMSCOPE_TESTS_ONE_TEST_H
#define PERMSCOPE_TESTS_ONE_TEST_H

#include "unit.h"

#include <gsl/gsl_sf_expint.h>

static const double T = 1e-3, S = 2e-4, RATE = 0.005;

static inline psc_mesh square_mesh(psc_scope *scope, size_t cells, double half, size_t pad,
                                   double growth) {
  psc_mesh mesh = {0};
  MUST(scope, psc_axis_new(scope, cells, -half, half, (size_t[]){pad, pad}, growth, &mesh.x));
  MUST(scope, psc_axis_new(scope, cells, -half, half, (size_t[]){pad, pad}, growth, &mesh.y));
  MUST(scope, psc_mesh_finish(scope, &mesh));
  return mesh;
}

static inline double *copy_of(psc_scope *scope, size_t count, const double *values) {
  double *copy = doubles(scope, count);
  psc_copy(count, values, copy);
  return copy;
}

/* Well 0 is pumped from time 0, and the last well is read. */
static inline psc_problem *one_test(psc_scope *scope, psc_mesh mesh, size_t wells, const double *x,
                                    const double *y, size_t times, const double *time) {
  static size_t zero[1];
  psc_problem *problem = psc_alloc(scope, 1, sizeof *problem);
  psc_problem bare = {
      .mesh = mesh, .storage = S, .tolerance = 1e-6, .test_count = 1, .near_field = true};
  bare.pumping = (psc_pumping){1, zero, zero, doubles(scope, 1), copy_of(scope, 1, &RATE), NULL};
  for (size_t s = 0; s < PSC_SIDES; s++) bare.sides[s].kind = PSC_HEAD;
  MUST(scope, psc_problem_probe(scope, &bare, 1, copy_of(scope, wells, x), copy_of(scope, wells, y),
                                times, time, problem));
  problem->point_count = wells;
  for (size_t r = 0; r < times; r++) problem->readings.point[r] = wells - 1;
  return problem;
}

static inline void know(psc_scope *scope, psc_problem *problem, psc_unknown unknown, double value) {
  if (value > 0)
    MUST(scope, psc_scalar_prior_new(scope, 1, log(value), 0, &problem->scalar_priors[unknown]));
}

static inline double *uniform_prediction(psc_scope *scope, const psc_problem *problem) {
  double *field = doubles(scope, psc_mesh_cells(&problem->mesh));
  for (size_t c = 0; c < psc_mesh_cells(&problem->mesh); c++) field[c] = log(T);
  return predict(scope, problem, FINE, field);
}

static inline double relative_error(size_t count, const double *found, const double *exact) {
  return largest_difference(count, found, exact) / psc_largest(count, exact);
}

static inline double theis(double distance, double time) {
  const double u = distance * distance * S / (4 * T * time);
  return time > 0 && u < 500 ? RATE / (4 * M_PI * T) * gsl_sf_expint_E1(u) : 0;
}

static inline const double *log_times(psc_scope *scope, size_t count, double first, double last) {
  double *time = doubles(scope, count);
  for (size_t k = 0; k < count; k++)
    time[k] = first * pow(last / first, (double)k / (double)(count - 1));
  return time;
}

static inline void know_value(psc_scope *scope, psc_problem *problem, psc_unknown unknown,
                              double value) {
  MUST(scope, psc_scalar_prior_new(scope, 1, value, 0, &problem->scalar_priors[unknown]));
}

#endif
