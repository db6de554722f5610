/* One step of the filter behind correlated errors, forward and in reverse. It is Kalman's (1960),
 * with Student's density for an innovation, and an update that matches the moments of "this reading
 * is sound" and "it is wild" (Bar-Shalom and Tse, 1975). Each density depends on earlier readings
 * alone, so their product is a proper likelihood that can be drawn from. */
#ifndef PERMSCOPE_ERRORS_ERROR_FILTER_H
#define PERMSCOPE_ERRORS_ERROR_FILTER_H

#include <permscope/errors.h>

/* Each state is standard normal before any reading. The first two fade along a curve. */
enum { DRIFT, MODEL, LAG, RATE, STATES, FADING_STATES = LAG };

/* The states as two vectors, the fading and the lasting, so that any processor takes two at once.
 */
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

typedef struct {
  pair fading, lasting;
} states;

static inline double entry(states a, size_t state) {
  return state < FADING_STATES ? a.fading[state] : a.lasting[state - FADING_STATES];
}

static inline states scaled(double factor, states a) {
  return (states){factor * a.fading, factor * a.lasting};
}

static inline states plus(states a, double factor, states b) {
  return (states){a.fading + factor * b.fading, a.lasting + factor * b.lasting};
}

static inline states times(states a, states b) {
  return (states){a.fading * b.fading, a.lasting * b.lasting};
}

static inline double dot_states(states a, states b) {
  const pair sums = a.fading * b.fading + a.lasting * b.lasting;
  return sums[0] + sums[1];
}

/* A symmetric matrix times a vector. */
static inline states apply(const states rows[STATES], states a) {
  return plus(plus(scaled(entry(a, 0), rows[0]), entry(a, 1), rows[1]), 1,
              plus(scaled(entry(a, 2), rows[2]), entry(a, 3), rows[3]));
}

static const states IDENTITY[STATES] = {
    {{1, 0}, {0, 0}}, {{0, 1}, {0, 0}}, {{0, 0}, {1, 0}}, {{0, 0}, {0, 1}}};

/* What is known of the states; or a gradient by that. */
typedef struct {
  states mean, covariance[STATES];
} knowledge;

/* A reading's error is load . states + white noise. */
typedef struct {
  knowledge before;
  states keep;               /* of each state, since the reading before */
  states load, spread;       /* spread = covariance load */
  double white;              /* a variance */
  double expected, variance; /* of the error, given earlier readings */
  /* Once it is read: */
  double innovation, precision, square; /* square = innovation^2 precision */
  double trust;                         /* from 1 if it is sound to 0 if it is wild */
} filter_step;

/* Carries `known` to a step whose keep, load and white are set, and predicts its error. */
static inline void filter_predict(const knowledge *restrict known, filter_step *restrict step) {
  knowledge *before = &step->before;
  before->mean = times(step->keep, known->mean);
  for (size_t i = 0; i < STATES; i++) {
    const double keep = entry(step->keep, i);
    before->covariance[i] =
        plus(times(scaled(keep, step->keep), known->covariance[i]), 1 - keep * keep, IDENTITY[i]);
  }

  step->spread = apply(before->covariance, step->load);
  step->expected = dot_states(step->load, before->mean);
  step->variance = dot_states(step->load, step->spread) + step->white;
}

static inline void filter_read(psc_error_tails tails, double error, filter_step *step) {
  step->innovation = error - step->expected;
  step->precision = 1 / step->variance;
  step->square = step->innovation * step->innovation * step->precision;
  const double wildness = step->square * (1 / (tails.wild * tails.wild));
  step->trust = 1 / (1 + wildness * wildness);
}

/* Doubt widens the covariance, so a filter that a wild first reading has misled soon recovers. */
static inline double filter_narrowing(const filter_step *step) {
  return step->trust * step->precision * (1 - (1 - step->trust) * step->square);
}

static inline void filter_update(const filter_step *restrict step, knowledge *restrict known) {
  const double narrowing = filter_narrowing(step);
  known->mean =
      plus(step->before.mean, step->trust * (step->innovation * step->precision), step->spread);
  for (size_t i = 0; i < STATES; i++)
    known->covariance[i] =
        plus(step->before.covariance[i], -narrowing, scaled(entry(step->spread, i), step->spread));
}

typedef struct {
  double error, white;
  states load;
} step_gradient;

/* Turns `by` from the gradient by what is known after a fitted reading into that by what was known
 * before it, with the reading's own misfit added. */
static inline step_gradient filter_update_reversed(psc_error_tails tails,
                                                   const filter_step *restrict step,
                                                   knowledge *restrict by) {
  const double trust = step->trust, square = step->square, precision = step->precision;
  const double pull = step->innovation * precision, shift = trust * pull;
  const double narrowing = filter_narrowing(step);
  const states turned = apply(by->covariance, step->spread);
  const double by_shift = dot_states(by->mean, step->spread);
  const double by_narrowing = -dot_states(turned, step->spread);

  const double per_wild = trust * (1 / (tails.wild * tails.wild));
  const double by_trust =
      by_shift * pull + by_narrowing * (precision * (1 - (1 - 2 * trust) * square));
  const double by_square = (tails.degrees + 1) / (2 * (tails.degrees + square)) -
                           by_narrowing * (precision * trust * (1 - trust)) -
                           by_trust * (2 * per_wild * per_wild * square);
  const double by_error = by_shift * (trust * precision) + by_square * (2 * pull);
  const double by_variance =
      precision * (0.5 - by_shift * shift - by_narrowing * narrowing - by_square * square);

  const states by_spread =
      plus(plus(scaled(shift, by->mean), -2 * narrowing, turned), by_variance, step->load);
  const states by_load =
      plus(plus(apply(step->before.covariance, by_spread), by_variance, step->spread), -by_error,
           step->before.mean);
  const states half_load = scaled(0.5, step->load);
  by->mean = plus(by->mean, -by_error, step->load);
  for (size_t i = 0; i < STATES; i++)
    by->covariance[i] = plus(plus(by->covariance[i], entry(by_spread, i), half_load),
                             entry(half_load, i), by_spread);
  return (step_gradient){by_error, by_variance, by_load};
}

/* Carries `by` back to the reading before. Returns the gradient by ln keep of the fading states. */
static inline double filter_predict_reversed(const filter_step *restrict step,
                                             knowledge *restrict by) {
  double by_log_keep = 0;
  for (size_t i = 0; i < FADING_STATES; i++)
    by_log_keep += entry(by->mean, i) * entry(step->before.mean, i) +
                   2 * (dot_states(by->covariance[i], step->before.covariance[i]) -
                        entry(by->covariance[i], i));

  by->mean = times(by->mean, step->keep);
  for (size_t i = 0; i < STATES; i++)
    by->covariance[i] = times(by->covariance[i], scaled(entry(step->keep, i), step->keep));
  return by_log_keep;
}

#endif
