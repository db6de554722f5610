/* A well loss behind a casing, against finite volumes on rings. */
#include "one_test.h"

static const double WELL = 0.1, CASING = 0.15, AREA = M_PI * 0.15 * 0.15, RING_RATIO = 1.05;
enum { RINGS = 220, PIEZOMETER_RING = 60, TIMES = 14, READINGS = 2 * TIMES };

typedef struct {
  double loss, slug;
  double start[3], rate[3];
} well_test;

typedef struct {
  double level, rings[RINGS];
} drawdowns;

/* A step of backward Euler. Elimination from the outside leaves the first ring as a + b flow. */
static void advance(const well_test *test, double rate, double step, drawdowns *s) {
  const double link = 2 * M_PI * T / log(RING_RATIO);
  double a[RINGS + 1] = {0}, b[RINGS + 1] = {0}, square = pow(WELL * pow(RING_RATIO, RINGS), 2);
  for (size_t r = RINGS; r-- > 0;) {
    square /= RING_RATIO * RING_RATIO;
    const double mass = M_PI * S * square * (RING_RATIO - (r > 0 ? 1 / RING_RATIO : 1)) / step,
                 scale = 1 / (mass + link * (1 + (r > 0) - b[r + 1]));
    a[r] = scale * (mass * s->rings[r] + link * a[r + 1]);
    b[r] = scale * (r > 0 ? link : 1);
  }

  const double drive = s->level + rate * step / AREA - a[0], linear = b[0] + step / AREA,
               flow = 2 * drive / (linear + sqrt(linear * linear + 4 * test->loss * fabs(drive)));
  s->level += (rate - flow) * step / AREA;
  for (size_t r = 0; r < RINGS; r++) s->rings[r] = a[r] + b[r] * (r > 0 ? s->rings[r - 1] : flow);
}

/* The well's and the piezometer's readings in turn. Steps grow with the lag, by `growth`. */
static double *by_rings(psc_scope *scope, const well_test *test, const double *time,
                        double growth) {
  double *found = doubles(scope, READINGS), now = 0;
  drawdowns s = {.level = test->slug};
  for (size_t k = 0, period = 0; k < TIMES; k++) {
    while (now < time[k]) {
      if (period < 2 && now >= test->start[period + 1]) period++;
      const double next = fmin(fmin(now + growth * (now - test->start[period] + 0.1), time[k]),
                               period < 2 ? test->start[period + 1] : INFINITY);
      advance(test, test->rate[period], next - now, &s);
      now = next;
    }
    found[2 * k] = s.level;
    found[2 * k + 1] = s.rings[PIEZOMETER_RING];
  }
  return found;
}

static psc_problem *problem_of(psc_scope *scope, const well_test *test, const double *time) {
  static size_t zeros[3];
  double twice[READINGS];
  for (size_t r = 0; r < READINGS; r++) twice[r] = time[r / 2];
  psc_problem *problem = one_test(scope, square_mesh(scope, 6, 9, 12, 1.9), 2,
                                  (double[]){0, WELL * pow(RING_RATIO, PIEZOMETER_RING)},
                                  (double[]){0, 0}, READINGS, twice);
  for (size_t r = 0; r < READINGS; r++) problem->readings.point[r] = r % 2;
  problem->gridless = true;
  problem->pumping = (psc_pumping){3,
                                   zeros,
                                   zeros,
                                   copy_of(scope, 3, test->start),
                                   copy_of(scope, 3, test->rate),
                                   copy_of(scope, 3, (double[]){AREA * test->slug, 0, 0})};
  problem->bores = (psc_bores){copy_of(scope, 2, (double[]){WELL, 0}),
                               copy_of(scope, 2, (double[]){CASING, 0}), doubles(scope, 2)};
  MUST(scope, psc_state_wells(scope, test->loss, problem));
  return problem;
}

static const double TIME[TIMES] = {3,    10,   30,   100,  300,  1000, 1010,
                                   1060, 1400, 2005, 2030, 2100, 2400, 6000};

static void check_against_rings(psc_scope *scope, well_test test) {
  /* Richardson's extrapolation removes the steps' first order. */
  double *exact = by_rings(scope, &test, TIME, 0.005);
  psc_scale(READINGS, 2, exact);
  psc_axpy(READINGS, -1, by_rings(scope, &test, TIME, 0.01), exact);

  psc_problem *problem = problem_of(scope, &test, TIME);
  for (size_t gridless = 0; gridless < 2; gridless++) {
    problem->gridless = gridless;
    const double error = relative_error(READINGS, uniform_prediction(scope, problem), exact);
    print_message("# C = %g, slug of %g m: %.1e\n", test.loss, test.slug, error);
    assert_below(error, 1e-3);
  }
}

static void steps_and_recovery_keep_the_casings_balance(void **state) {
  for (int power = 0; power < 5; power++)
    check_against_rings(*state,
                        (well_test){800 * pow(10, power), 0, {0, 1000, 2000}, {.004, .008, 0}});
}

static void injection_and_slugs_lose_head_the_other_way(void **state) {
  check_against_rings(*state, (well_test){8e4, 0, {0, 1000, 2000}, {-0.006, 0.004, -0.002}});
  check_against_rings(*state, (well_test){8e4, -2, {0, 1000, 2000}, {0, 0, 0}});
}

static void changes_of_rate_may_crowd_between_readings(void **state) {
  check_against_rings(*state, (well_test){8e5, 0, {0, 0.01, 0.5}, {0.008, 0.002, 0.004}});
}

/* Samplers visit the tails of the priors, and a forecast stops at a draw without a solution. */
static void any_ground_and_any_loss_have_a_solution(void **state) {
  enum { DRAWS = 300, NORMALS = 4 * DRAWS };
  const well_test test = {1, 0.5, {0, 1000, 2000}, {0.004, 0.008, 0}};
  psc_problem *problem = problem_of(*state, &test, TIME);
  const size_t cells = psc_mesh_cells(&problem->mesh);
  const double *z = random_doubles(*state, NORMALS, 3, 1);
  double *field = doubles(*state, cells), predicted[READINGS];
  for (int digits = 3; digits <= 6; digits += 3) {
    problem->tolerance = pow(10, -digits);
    psc_model *model = make_model(*state, problem, FINE);
    size_t failed = 0;
    for (const double *draw = z; draw < z + NORMALS; draw += 4) {
      for (size_t c = 0; c < cells; c++) field[c] = log(T) + draw[0];
      const psc_parameters at = {.log_kappa = field,
                                 .values = {[PSC_LOG_STORAGE] = (double[]){log(S) + draw[1]},
                                            [PSC_LOG_WELL_LOSS] = (double[]){10 + draw[2], 0},
                                            [PSC_SKIN] = (double[]){draw[3] / 2, 0}}};
      failed += !psc_model_predict(model, &at, predicted);
    }
    assert_int_equal(failed, 0);
  }
}

static void without_a_casing_the_loss_follows_the_rate(void **state) {
  const well_test test = {2e4, 0, {0, 1000, 2000}, {0.004, -0.008, 0}};
  psc_problem *problem = problem_of(*state, &test, TIME);
  problem->bores.casing_radius = NULL;
  problem->scalar_priors[PSC_LOG_CASING_RADIUS].count = 0;
  const double *with = uniform_prediction(*state, problem);
  problem->scalar_priors[PSC_LOG_WELL_LOSS].count = 0;
  const double *without = uniform_prediction(*state, problem);
  for (size_t k = 0; k < TIMES; k++) {
    assert_near(with[2 * k] - without[2 * k],
                TIME[k] <= 1000   ? 0.32
                : TIME[k] <= 2000 ? -1.28
                                  : 0,
                1e-12);
    assert_true(with[2 * k + 1] == without[2 * k + 1]);
  }
}

UNIT_MAIN(UNIT(steps_and_recovery_keep_the_casings_balance),
          UNIT(injection_and_slugs_lose_head_the_other_way),
          UNIT(changes_of_rate_may_crowd_between_readings),
          UNIT(any_ground_and_any_loss_have_a_solution),
          UNIT(without_a_casing_the_loss_follows_the_rate))
