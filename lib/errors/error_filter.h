/* One step of the filter behind correlated errors, forward and in reverse. It is Kalman's (1960),
 * with Student's density for an innovation, and an update that matches the moments of "this reading
 * is sound" and "it is wild" (Bar-Shalom and Tse, 1975). Each density depends on earlier readings
 * alone, so their product is a proper likelihood that can be drawn from. */
#ifndef PERMSCOPE_ERRORS_ERROR_FILTER_H
#define PERMSCOPE_ERRORS_ERROR_FILTER_H

#include <permscope/errors.h>

/* Each state is standard normal before any reading. The first two fade along a series. The last
 * are the z of problem/background.h: constant states, through which the filter applies Woodbury's
 * identity one reading at a time. */
enum { DRIFT, MODEL, LAG, RATE, BACKGROUND, STATES = BACKGROUND + PSC_BACKGROUND_RANK };
enum { FADING_STATES = LAG };

/* The states in pairs, so that any processor takes two at once. */
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

typedef union {
  struct {
    pair fading, lasting, major, minor; /* the last two are the background's */
  };
  double of[STATES];
} states;
_Static_assert(sizeof(states) == 4 * sizeof(pair), "the pairs hold every state");

#define EACH_STATE(i) _Pragma("GCC unroll 8") for (size_t i = 0; (i) < STATES; (i)++)
#define INLINE static inline __attribute__((always_inline))

INLINE states scaled(double factor, states a) {
  return (states){{factor * a.fading, factor * a.lasting, factor * a.major, factor * a.minor}};
}

INLINE states plus(states a, double factor, states b) {
  return (states){{a.fading + factor * b.fading, a.lasting + factor * b.lasting,
                   a.major + factor * b.major, a.minor + factor * b.minor}};
}

INLINE states times(states a, states b) {
  return (states){
      {a.fading * b.fading, a.lasting * b.lasting, a.major * b.major, a.minor * b.minor}};
}

INLINE double dot_states(states a, states b) {
  const pair sums =
      (a.fading * b.fading + a.lasting * b.lasting) + (a.major * b.major + a.minor * b.minor);
  return sums[0] + sums[1];
}

/* A symmetric matrix times a vector. */
INLINE states apply(const states rows[STATES], states a) {
  states even = scaled(a.of[0], rows[0]), odd = scaled(a.of[1], rows[1]);
#pragma GCC unroll 4
  for (size_t i = 2; i < STATES; i += 2) {
    even = plus(even, a.of[i], rows[i]);
    odd = plus(odd, a.of[i + 1], rows[i + 1]);
  }
  return plus(even, 1, odd);
}

/* What is known of the states; or a gradient by that. */
typedef struct {
  states mean, covariance[STATES];
} filter_state;

/* A reading's error is load . states + white noise. */
typedef struct {
  states load, spread; /* spread = covariance load */
  double kept;         /* of the fading states, since the reading before */
  bool opens_series, opens_test;
  double white;              /* a variance */
  double expected, variance; /* of the error, given earlier readings */
  /* Once it is read: */
  double innovation, precision, square; /* square = innovation^2 precision */
  double trust;                         /* from 1 if it is sound to 0 if it is wild */
} filter_step;

/* The share of each state that a step keeps from the reading before. */
INLINE states filter_keep(const filter_step *step) {
  const double lasts = !step->opens_series;
  return (states){
      {{step->kept, step->kept}, {lasts, !step->opens_test}, {lasts, lasts}, {lasts, lasts}}};
}

/* Only the rate's error outlasts a series. */
static inline void filter_open_series(bool opens_test, filter_state *known) {
  const double rate = known->mean.of[RATE], variance = known->covariance[RATE].of[RATE];
  *known = (filter_state){0};
  EACH_STATE(i) known->covariance[i].of[i] = 1;
  if (opens_test) return;
  known->mean.of[RATE] = rate;
  known->covariance[RATE].of[RATE] = variance;
}

INLINE void filter_fade(double kept, filter_state *known) {
  const double fresh = 1 - kept * kept;
  known->mean.fading *= kept;
  EACH_STATE(i) known->covariance[i].fading *= kept;
  known->covariance[DRIFT] = scaled(kept, known->covariance[DRIFT]);
  known->covariance[MODEL] = scaled(kept, known->covariance[MODEL]);
  known->covariance[DRIFT].fading += (pair){fresh, 0};
  known->covariance[MODEL].fading += (pair){0, fresh};
}

/* Carries `known` to a step whose load, white and what it keeps are set, and predicts its error. */
INLINE void filter_predict(filter_state *restrict known, filter_step *restrict step) {
  if (step->opens_series)
    filter_open_series(step->opens_test, known);
  else
    filter_fade(step->kept, known);

  step->spread = apply(known->covariance, step->load);
  step->expected = dot_states(step->load, known->mean);
  step->variance = dot_states(step->load, step->spread) + step->white;
}

INLINE void filter_read(psc_error_tails tails, double error, filter_step *step) {
  step->innovation = error - step->expected;
  step->precision = 1 / step->variance;
  step->square = step->innovation * step->innovation * step->precision;
  const double wildness = step->square * (1 / (tails.wild * tails.wild));
  step->trust = 1 / (1 + wildness * wildness);
}

/* Mistrust widens the covariance, so a filter that a wild first reading has misled soon recovers.
 */
INLINE double filter_narrowing(const filter_step *step) {
  return step->trust * step->precision * (1 - (1 - step->trust) * step->square);
}

INLINE void filter_update(const filter_step *restrict step, filter_state *restrict known) {
  const double narrowing = filter_narrowing(step);
  known->mean = plus(known->mean, step->trust * (step->innovation * step->precision), step->spread);
  EACH_STATE(i)
  known->covariance[i] = plus(known->covariance[i], -narrowing * step->spread.of[i], step->spread);
}

typedef struct {
  double error, white;
  states load;
} step_gradient;

/* Turns `by` from the gradient by what is known after a fitted reading into that by what was known
 * `before` it, with the reading's own misfit added. */
INLINE step_gradient filter_update_reversed(psc_error_tails tails, const filter_step *restrict step,
                                            const filter_state *restrict before,
                                            filter_state *restrict by) {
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
  const states by_load = plus(plus(apply(before->covariance, by_spread), by_variance, step->spread),
                              -by_error, before->mean);
  const states half_load = scaled(0.5, step->load);
  by->mean = plus(by->mean, -by_error, step->load);
  EACH_STATE(i)
  by->covariance[i] =
      plus(plus(by->covariance[i], by_spread.of[i], half_load), half_load.of[i], by_spread);
  return (step_gradient){by_error, by_variance, by_load};
}

/* Carries `by` back to the reading before. Returns the gradient by ln keep of the fading states. */
INLINE double filter_predict_reversed(const filter_step *restrict step,
                                      const filter_state *restrict before,
                                      filter_state *restrict by) {
  double by_log_keep = 0;
  for (size_t i = 0; i < FADING_STATES; i++)
    by_log_keep +=
        by->mean.of[i] * before->mean.of[i] +
        2 * (dot_states(by->covariance[i], before->covariance[i]) - by->covariance[i].of[i]);

  const states keep = filter_keep(step);
  by->mean = times(by->mean, keep);
  EACH_STATE(i)
  by->covariance[i] = times(by->covariance[i], scaled(keep.of[i], keep));
  return by_log_keep;
}

#endif
