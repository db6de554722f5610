/* The metric's fit, its widening and its inverse. */
#include "unit.h"

#include "../../lib/sampler/inverse.h"

#include <permscope/curvature.h>
#include <permscope/linalg/columns.h>

/* Two bands of columns and a part of a third. */
enum { LONG = 2 * PSC_BAND_COLUMNS + 37 };

static void a_fit_has_the_curvature_of_its_rows_wherever_they_lie(void **state) {
  enum { ROWS = 11 };
  double *rows = random_doubles(*state, (size_t)ROWS * LONG, 1, 1);
  const double *x = random_doubles(*state, LONG, 1, 3);
  double twice = psc_dot(LONG, x, x);
  for (size_t r = 0; r < ROWS; r++) twice += pow(psc_dot(LONG, rows + r * LONG, x), 2);

  for (size_t in_place = 0; in_place < 2; in_place++) {
    psc_metric metric;
    MUST(*state, psc_metric_new(*state, LONG, &metric));
    const psc_gauss_newton data = {ROWS, in_place ? metric.directions : rows};
    if (in_place) psc_copy((size_t)ROWS * LONG, rows, data.rows);
    MUST(*state, psc_metric_fit(*state, &(psc_posterior){0}, 0, &data, NULL, 0, &metric));
    assert_int_equal(psc_metric_rank(&metric), ROWS);
    assert_near(2 * psc_metric_energy(&metric, 1, x) / twice, 1, 1e-10);
  }
}

static void widening_keeps_long_directions_orthonormal(void **state) {
  enum { RANK = 6, STATES = 40 };
  psc_metric metric;
  MUST(*state, psc_metric_new(*state, LONG, &metric));
  psc_copy((size_t)RANK * LONG, random_doubles(*state, (size_t)RANK * LONG, 1, 1),
           metric.directions);
  MUST(*state, psc_orthonormalise(*state, RANK, LONG, metric.directions));
  for (size_t k = 0; k < RANK; k++) metric.curvatures[k] = 100 - (double)k;

  double excess, products[RANK * RANK];
  MUST(*state,
       psc_metric_widen(*state, &metric, random_doubles(*state, (size_t)STATES * LONG, 1, 2),
                        STATES, &excess));
  assert_below(metric.curvatures[0], 20);
  psc_gemm(PSC_NT, RANK, RANK, LONG, 1, metric.directions, metric.directions, 0, products);
  for (size_t at = 0; at < PSC_COUNT(products); at++)
    assert_near(products[at], at / RANK == at % RANK, 1e-12);
}

static void widening_tells_a_wide_direction_from_chance(void **state) {
  enum { WIDE = 200, STATES = 120 };
  for (size_t sd = 1; sd <= 10; sd += 9) {
    psc_metric metric;
    MUST(*state, psc_metric_new(*state, WIDE, &metric));
    double excess, *states = random_doubles(*state, (size_t)STATES * WIDE, 0.01, 1);
    for (size_t k = 0; k < WIDE; k++) {
      metric.directions[k * WIDE + k] = 1;
      metric.curvatures[k] = 1e4 - 1;
    }
    for (size_t s = 0; s < STATES; s++) states[s * WIDE + 7] *= (double)sd;

    MUST(*state, psc_metric_widen(*state, &metric, states, STATES, &excess));
    assert_near(excess / pow((double)sd, 0.4), 1, 0.1);
    assert_near(1e4 / metric.curvatures[WIDE - 1] / pow((double)sd, 1.2), 1, 0.25);
    assert_below(1e4 / metric.curvatures[WIDE - 2], 1.25);
    if (sd > 1) assert_below(0.97, fabs(metric.directions[(WIDE - 1) * WIDE + 7]));
  }
}

static void the_rough_inverse_agrees_with_the_plain_one(void **state) {
  enum { WIDE = 301, RANK = 75 };
  psc_metric metric;
  psc_inverse inverse;
  MUST(*state, psc_metric_new(*state, WIDE, &metric));
  psc_copy((size_t)RANK * WIDE, random_doubles(*state, (size_t)RANK * WIDE, 1, 1),
           metric.directions);
  MUST(*state, psc_orthonormalise(*state, RANK, WIDE, metric.directions));
  for (size_t k = 0; k < RANK; k++) metric.curvatures[k] = 1e10 * pow(0.72, (double)k);
  MUST(*state, psc_inverse_new(*state, &metric, &inverse));
  assert_true(inverse.rough > 20);

  /* Forces are as large as H^1/2, and errors count in the metric's own units. */
  double *plain = random_doubles(*state, WIDE, 1, 2), *rough = doubles(*state, WIDE);
  psc_metric_apply(&metric, 0.7, 0.5, plain);
  psc_copy(WIDE, plain, rough);
  psc_metric_apply(&metric, 0.7, -1, plain);
  psc_inverse_apply(&inverse, 0.7, rough);
  psc_axpy(WIDE, -1, plain, rough);
  assert_below(sqrt(2 * psc_metric_energy(&metric, 0.7, rough) / WIDE), 1e-3);
}

/* Nine wells inform about 80 directions, however many cells there are. */
static void a_large_grid_keeps_room_for_the_informed_directions(void **state) {
  psc_metric metric;
  MUST(*state, psc_metric_new(*state, 110000, &metric));
  assert_true(metric.capacity >= 100);
}

UNIT_MAIN(UNIT(a_fit_has_the_curvature_of_its_rows_wherever_they_lie),
          UNIT(widening_keeps_long_directions_orthonormal),
          UNIT(widening_tells_a_wide_direction_from_chance),
          UNIT(the_rough_inverse_agrees_with_the_plain_one),
          UNIT(a_large_grid_keeps_room_for_the_informed_directions))
