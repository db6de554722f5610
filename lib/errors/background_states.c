/* The background's states are constant along a series, so the filter ends each series with all that
 * it says of them. The other series of a test speak only through the rate's error. So that is drawn
 * from the end of the test, and each series's states are drawn given it. */
#include "background_states.h"

#include <math.h>

enum { RANK = PSC_BACKGROUND_RANK };

typedef struct {
  const psc_problem *problem;
  const psc_filter_order *order;
  const filter_step *steps;
  psc_random *random;
} filtered;

static double deviate(const filtered *f) {
  return f->random ? psc_normal(f->random) : 0;
}

/* Runs the filter over the series that opens at step `k`, and returns the step after it. */
static size_t run_series(const filtered *f, size_t k, filter_state *known) {
  do {
    filter_step step = f->steps[k];
    filter_predict(known, &step);
    if (f->order->each[k].fitted) filter_update(&step, known);
  } while (++k < f->order->count && !f->steps[k].opens_series);
  return k;
}

static double draw_state(const filtered *f, const filter_state *known, size_t state) {
  return known->mean.of[state] + sqrt(fmax(known->covariance[state].of[state], 0)) * deviate(f);
}

static void condition(size_t state, double value, filter_state *known) {
  const states spread = known->covariance[state];
  if (!(spread.of[state] > 0)) return;
  known->mean = plus(known->mean, (value - known->mean.of[state]) / spread.of[state], spread);
  EACH_STATE(i)
  known->covariance[i] = plus(known->covariance[i], -spread.of[i] / spread.of[state], spread);
}

static void draw_series(const filtered *f, filter_state known, double rate, double z[RANK]) {
  condition(RATE, rate, &known);
  for (size_t j = 0; j < RANK; j++) {
    z[j] = draw_state(f, &known, BACKGROUND + j);
    condition(BACKGROUND + j, z[j], &known);
  }
}

static void add_to_efficiency(const psc_readings *readings, size_t reading, const double z[RANK],
                              double *efficiency) {
  const psc_efficiencies *given = &readings->background.efficiency;
  const size_t well = readings->point[reading];
  if (efficiency && given->mean && given->test[well] == readings->test[reading])
    efficiency[well] += psc_dot(RANK, given->loads + well * RANK, z);
}

/* Returns the step after the test that opens at `first`. */
static size_t draw_test(const filtered *f, size_t first, double *left, double *efficiency) {
  const psc_readings *readings = &f->problem->readings;
  filter_state known = {0};
  size_t end = first;
  do end = run_series(f, end, &known);
  while (end < f->order->count && !f->steps[end].opens_test);
  const double rate = draw_state(f, &known, RATE);

  for (size_t k = first; k < end;) {
    const size_t next = run_series(f, k, &known);
    double z[RANK];
    draw_series(f, known, rate, z);
    add_to_efficiency(readings, f->order->each[k].reading, z, efficiency);
    for (; k < next; k++) {
      const size_t r = f->order->each[k].reading;
      if (left) left[r] = psc_dot(RANK, readings->background.loads + r * RANK, z);
    }
  }
  return end;
}

void psc_background_states(const psc_problem *problem, const psc_filter_order *order,
                           const filter_step *steps, psc_random *random, double *left,
                           double *efficiency) {
  const filtered f = {problem, order, steps, random};
  const psc_background *background = &problem->readings.background;
  const psc_efficiencies *given = &background->efficiency;
  if (left) psc_zero(order->count, left);
  for (size_t well = 0; efficiency && well < problem->point_count; well++)
    efficiency[well] = given->mean ? given->mean[well] + given->sd[well] * deviate(&f) : 0;
  for (size_t k = 0; background->loads && k < order->count;) k = draw_test(&f, k, left, efficiency);
}
