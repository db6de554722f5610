/* One step of the filter behind correlated errors, forward and in reverse. It is Kalman's (1960),
 * with Student's density for an innovation, and an update that matches the moments of "this reading
 * is sound" and "it is wild" (Bar-Shalom and Tse, 1975). Each density depends on earlier readings
 * alone, so their product is a proper likelihood that can be drawn from. */
#ifndef PERMSCOPE_POSTERIOR_ERROR_FILTER_H
#define PERMSCOPE_POSTERIOR_ERROR_FILTER_H

#include <permscope/posterior/errors.h>

/* Each state is standard normal before any reading. The first two fade along a curve. */
enum { DRIFT, MODEL, LAG, RATE, STATES, FADING_STATES = LAG };

/* What is known of the states; or a gradient by that. */
typedef struct {
  double mean[STATES], covariance[STATES][STATES];
} knowledge;

/* A reading's error is load . states + white noise. */
typedef struct {
  knowledge before;
  double keep[STATES];                 /* of each state, since the reading before */
  double load[STATES], spread[STATES]; /* spread = covariance load */
  double white;                        /* a variance */
  double expected, variance;           /* of the error, given earlier readings */
  /* Once it is read: */
  double innovation, precision, square; /* square = innovation^2 precision */
  double trust;                         /* from 1 if it is sound to 0 if it is wild */
} filter_step;

static inline double dot_states(const double *a, const double *b) {
  return (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3]);
}

/* Carries `known` to a step whose keep, load and white are set, and predicts its error. */
static inline void filter_predict(const knowledge *restrict known, filter_step *restrict step) {
  knowledge *before = &step->before;
  for (size_t i = 0; i < STATES; i++) {
    before->mean[i] = step->keep[i] * known->mean[i];
    for (size_t j = 0; j < STATES; j++) {
      const double kept = step->keep[i] * step->keep[j];
      before->covariance[i][j] = kept * known->covariance[i][j] + (i == j ? 1 - kept : 0);
    }
  }

  for (size_t i = 0; i < STATES; i++)
    step->spread[i] = dot_states(before->covariance[i], step->load);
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
  return step->trust * (1 - (1 - step->trust) * step->square) * step->precision;
}

static inline void filter_update(const filter_step *restrict step, knowledge *restrict known) {
  const double shift = step->trust * step->innovation * step->precision;
  const double narrowing = filter_narrowing(step);
  for (size_t i = 0; i < STATES; i++) {
    known->mean[i] = step->before.mean[i] + shift * step->spread[i];
    for (size_t j = 0; j < STATES; j++)
      known->covariance[i][j] =
          step->before.covariance[i][j] - narrowing * (step->spread[i] * step->spread[j]);
  }
}

typedef struct {
  double error, white, load[STATES];
} step_gradient;

/* Turns `by` from the gradient by what is known after a fitted reading into that by what was known
 * before it, with the reading's own misfit added. */
static inline step_gradient filter_update_reversed(psc_error_tails tails,
                                                   const filter_step *restrict step,
                                                   knowledge *restrict by) {
  const double trust = step->trust, square = step->square, precision = step->precision;
  const double pull = step->innovation * precision, shift = trust * pull;
  const double narrowing = filter_narrowing(step);
  double turned[STATES];
  for (size_t i = 0; i < STATES; i++) turned[i] = dot_states(by->covariance[i], step->spread);
  const double by_shift = dot_states(by->mean, step->spread);
  const double by_narrowing = -dot_states(turned, step->spread);

  const double per_wild = 1 / (tails.wild * tails.wild);
  const double by_trust =
      by_shift * pull + by_narrowing * precision * (1 - (1 - 2 * trust) * square);
  const double by_square = (tails.degrees + 1) / (2 * (tails.degrees + square)) -
                           by_narrowing * precision * trust * (1 - trust) -
                           by_trust * 2 * (trust * per_wild) * (trust * per_wild) * square;
  step_gradient out = {.error = by_shift * trust * precision + 2 * by_square * pull,
                       .white = precision * (0.5 - by_square * square - by_shift * shift -
                                             by_narrowing * narrowing)};

  double by_spread[STATES];
  for (size_t i = 0; i < STATES; i++)
    by_spread[i] = shift * by->mean[i] - 2 * narrowing * turned[i] + out.white * step->load[i];
  for (size_t i = 0; i < STATES; i++) {
    out.load[i] = out.white * step->spread[i] + dot_states(step->before.covariance[i], by_spread) -
                  out.error * step->before.mean[i];
    by->mean[i] -= out.error * step->load[i];
    for (size_t j = 0; j < STATES; j++)
      by->covariance[i][j] += (by_spread[i] * step->load[j] + step->load[i] * by_spread[j]) / 2;
  }
  return out;
}

/* Carries `by` back to the reading before. Returns the gradient by ln keep of the fading states. */
static inline double filter_predict_reversed(const filter_step *restrict step,
                                             knowledge *restrict by) {
  double by_log_keep = 0;
  for (size_t i = 0; i < FADING_STATES; i++)
    by_log_keep +=
        by->mean[i] * step->before.mean[i] +
        2 * (dot_states(by->covariance[i], step->before.covariance[i]) - by->covariance[i][i]);

  for (size_t i = 0; i < STATES; i++) {
    by->mean[i] *= step->keep[i];
    for (size_t j = 0; j < STATES; j++) by->covariance[i][j] *= step->keep[i] * step->keep[j];
  }
  return by_log_keep;
}

#endif
