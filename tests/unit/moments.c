/* Every way to the moments between wells gives the same ones, and their gradient. */
/* Suite: portable */
#include "unit.h"

#include <permscope/moments.h>

enum { SHIFTS = 5, PAIRS = 7, MOST_TERMS = 6 };

static size_t SOURCES[PAIRS] = {0, 0, 0, 0, 1, 1, 2}, POINTS[PAIRS] = {0, 1, 2, 3, 2, 3, 3};

typedef struct {
  psc_moments *moments;
  psc_medium medium;
  size_t cells, count;
  double *values;
} trial;

static trial solved(psc_scope *scope, size_t terms, psc_model_spec spec) {
  const psc_problem *problem = make_pumping(scope, make_mesh(scope, 9, 8, 0, 0, 2), 4, 0.01, 0.5);
  psc_moment_request *request = psc_alloc(scope, 1, sizeof *request);
  *request = (psc_moment_request){.shift_count = SHIFTS,
                                  .shifts = {0.5, 2, 8, 30, 100},
                                  .terms = terms,
                                  .pair_count = PAIRS,
                                  .source = SOURCES,
                                  .point = POINTS};
  trial t = {.cells = psc_mesh_cells(&problem->mesh), .count = (size_t)PAIRS * SHIFTS * terms};
  MUST(scope, psc_moments_new(scope, &make_experiment(scope, problem)->forcing, request, spec,
                              &t.moments));
  MUST(scope, psc_medium_new(scope, t.cells, 0, &t.medium));
  double *const parts[] = {t.medium.along_x, t.medium.along_y, t.medium.capacity,
                           t.medium.leakance};
  for (size_t p = 0; p < PSC_COUNT(parts); p++) {
    const double *logs = random_doubles(scope, t.cells, 0.7, p);
    for (size_t c = 0; c < t.cells; c++) parts[p][c] = exp(logs[c]);
  }

  t.values = doubles(scope, t.count);
  assert_true(psc_moments_solve(t.moments, &t.medium, t.values));
  return t;
}

static void a_moment_does_not_depend_on_how_many_are_taken(void **state) {
  const trial plain = solved(*state, MOST_TERMS, FINE);
  const psc_model_spec specs[] = {FINE, {.gradient = true}, {.gradient = true, .rough = true}};
  for (size_t s = 0; s < PSC_COUNT(specs); s++)
    for (size_t terms = 1; terms <= MOST_TERMS; terms++) {
      const trial t = solved(*state, terms, specs[s]);
      for (size_t k = 0; k < t.count; k++)
        assert_near(t.values[k], plain.values[k / terms * MOST_TERMS + k % terms],
                    specs[s].rough ? 1e-5 : 1e-12);
    }
}

static void the_gradient_matches_differences(void **state) {
  const double step = 1e-5;
  for (size_t terms = 1; terms <= MOST_TERMS; terms++) {
    const trial t = solved(*state, terms, (psc_model_spec){.gradient = true});
    const double *weights = random_doubles(*state, t.count, 1, 7);
    psc_medium by;
    MUST(*state, psc_medium_new(*state, t.cells, 0, &by));
    psc_moments_adjoint(t.moments, weights, &by);

    double *const parts[][2] = {{t.medium.along_x, by.along_x},
                                {t.medium.along_y, by.along_y},
                                {t.medium.capacity, by.capacity},
                                {t.medium.leakance, by.leakance}};
    for (size_t p = 0; p < PSC_COUNT(parts); p++) {
      const double *direction = random_doubles(*state, t.cells, 1, 8 + p);
      double slope = 0;
      for (int sign = 1; sign >= -1; sign -= 2) {
        psc_axpy(t.cells, sign * step, direction, parts[p][0]);
        assert_true(psc_moments_solve(t.moments, &t.medium, t.values));
        slope += sign * psc_dot(t.count, weights, t.values) / (2 * step);
        psc_axpy(t.cells, -sign * step, direction, parts[p][0]);
      }
      assert_near(psc_dot(t.cells, parts[p][1], direction), slope, 1e-7);
    }
  }
}

UNIT_MAIN(UNIT(a_moment_does_not_depend_on_how_many_are_taken),
          UNIT(the_gradient_matches_differences))
