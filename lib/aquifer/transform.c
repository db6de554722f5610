/* Turns rates, slugs and the readings' times into weights on one contour. All earlier changes of
 * rate fold into one state, so the cost is that of the readings plus that of the rates. */
#include "laplace.h"
#include "wells.h"

#include <math.h>

/* The hyperbola p(u) = mu (1 + sin(i u - ANGLE)) of Weideman and Trefethen (2007). The trapezoidal
 * rule converges within STRIP of it, and mu is VERTEX over the last lag. */
static const double ANGLE = M_PI_4, STRIP = 0.75, VERTEX = 2;
/* The inversion may use up this share of the tolerance. */
static const double ERROR_SHARE = 0.1;
/* A point whose exp(p t) has fallen by this many e-folds more than the error needs is dropped. */
static const double SPARE_FOLDS = 6;
/* The first stage of a well loss comes up to this many times sooner than the next reading or event.
 */
static const double LOSS_LEAD = 20;

static size_t end_of_felt(const psc_problem *problem, const psc_events *e, size_t run,
                          double time) {
  return problem->steady ? e->run_starts[run + 1] : psc_end_of_felt(e, run, time);
}

/* The least lag that is needed at a time that follows the events of a run up to `end`. */
static double least_lag(const psc_problem *problem, const psc_events *e, size_t end, double time) {
  const double lag = time - psc_event_start(e, end - 1);
  return psc_loss_needs_steps(problem, psc_event_well(e, end - 1)) ? lag / LOSS_LEAD : lag;
}

static double least_lag_between_events(const psc_problem *problem, const psc_events *e) {
  double least = INFINITY;
  for (size_t run = 0; run < e->run_count; run++)
    for (size_t k = e->run_starts[run] + 1; k < e->run_starts[run + 1]; k++)
      if (psc_loss_needs_steps(problem, psc_event_well(e, k)) &&
          psc_event_start(e, k) > psc_event_start(e, k - 1))
        least = fmin(least, least_lag(problem, e, k, psc_event_start(e, k)));
  return least;
}

/* Counts the shares, and finds the range of their lags. */
static void survey_lags(const psc_problem *problem, psc_transform *transform) {
  const psc_events *e = &transform->events;
  const psc_readings *readings = &problem->readings;
  psc_contour *contour = &transform->contour;
  contour->first = least_lag_between_events(problem, e);
  for (size_t r = 0; r < readings->count; r++)
    for (size_t run = e->first_run[readings->test[r]]; run < e->first_run[readings->test[r] + 1];
         run++) {
      const size_t end = end_of_felt(problem, e, run, readings->time[r]);
      if (end == e->run_starts[run]) continue;
      transform->count++;
      contour->first = fmin(contour->first, least_lag(problem, e, end, readings->time[r]));
      contour->last =
          fmax(contour->last, readings->time[r] - psc_event_start(e, e->run_starts[run]));
    }
  if (transform->count == 0 || problem->steady) contour->first = contour->last = 1;
}

static double folds_of(const psc_problem *problem) {
  return -log(ERROR_SHARE * problem->tolerance);
}

static psc_status lay_contour(psc_scope *scope, const psc_problem *problem, psc_contour *contour) {
  const double folds = problem->steady ? 1 : folds_of(problem), mu = VERTEX / contour->last;
  const double step = 2 * M_PI * STRIP / (folds + VERTEX / 2);
  const double reach = acosh((1 + folds / (mu * contour->first)) / sin(ANGLE));
  contour->count = problem->steady ? 1 : (size_t)ceil(reach / step);
  PSC_NEW(scope, contour->p, contour->count);
  PSC_NEW(scope, contour->per_p, contour->count);
  PSC_NEW(scope, contour->weight, contour->count);
  if (problem->steady) return PSC_OK;

  /* The lower half of the contour mirrors the upper one. */
  for (size_t n = 0; n < contour->count; n++) {
    const psc_complex angle = psc_complex_of(-ANGLE, ((double)n + 0.5) * step);
    contour->p[n] = mu * (1 + csin(angle));
    contour->per_p[n] = psc_inverse(contour->p[n]);
    contour->weight[n] = step * mu / M_PI * ccos(angle);
  }
  return PSC_OK;
}

static psc_status fold_events(psc_scope *scope, psc_transform *transform) {
  const psc_events *e = &transform->events;
  const psc_contour *contour = &transform->contour;
  const psc_pumping *pumping = e->pumping;
  const size_t points = contour->count;
  PSC_NEW(scope, transform->states, e->count * points);
  for (size_t run = 0; run < e->run_count; run++)
    for (size_t k = e->run_starts[run]; k < e->run_starts[run + 1]; k++) {
      const size_t row = e->rows[k];
      const double change = psc_rate_change(pumping, row),
                   volume = pumping->volume ? pumping->volume[row] : 0;
      for (size_t n = 0; n < points; n++) {
        psc_complex *state = transform->states + k * points + n;
        *state = change * contour->per_p[n] + volume;
        if (k == e->run_starts[run]) continue;
        /* No reading feels an event after a pause that is longer than the last lag. */
        const double pause = fmin(psc_event_start(e, k) - psc_event_start(e, k - 1), contour->last);
        *state += *(state - points) * psc_decay(contour->p[n] * pause);
      }
    }
  return PSC_OK;
}

static void weigh(const psc_problem *problem, const psc_transform *transform, psc_complex *weights,
                  psc_share *share) {
  const psc_contour *contour = &transform->contour;
  share->source = psc_event_well(&transform->events, share->event);
  share->rate = problem->pumping.rate[transform->events.rows[share->event]];
  share->weights = weights;
  if (problem->steady) {
    weights[share->length++] = share->rate;
    return;
  }

  const psc_complex *state = transform->states + share->event * contour->count;
  const double lowest = -(folds_of(problem) + SPARE_FOLDS) / share->lag;
  for (size_t n = 0; n < contour->count && creal(contour->p[n]) > lowest; n++)
    weights[share->length++] = contour->weight[n] * state[n] * cexp(contour->p[n] * share->lag);
}

psc_status psc_transform_new(psc_scope *scope, const psc_problem *problem,
                             psc_transform *transform) {
  const psc_events *e = &transform->events;
  *transform = (psc_transform){0};
  PSC_TRY(psc_events_new(scope, &problem->pumping, problem->test_count, &transform->events));
  survey_lags(problem, transform);
  PSC_TRY(lay_contour(scope, problem, &transform->contour));
  if (!problem->steady) PSC_TRY(fold_events(scope, transform));

  psc_complex *weights;
  PSC_NEW(scope, transform->shares, transform->count);
  PSC_NEW(scope, weights, transform->count * transform->contour.count);
  const psc_readings *readings = &problem->readings;
  psc_share *share = transform->shares;
  for (size_t r = 0; r < readings->count; r++)
    for (size_t run = e->first_run[readings->test[r]]; run < e->first_run[readings->test[r] + 1];
         run++) {
      const size_t end = end_of_felt(problem, e, run, readings->time[r]);
      if (end == e->run_starts[run]) continue;
      *share = (psc_share){
          .reading = r, .event = end - 1, .lag = readings->time[r] - psc_event_start(e, end - 1)};
      weigh(problem, transform, weights, share);
      weights += share++->length;
    }
  return PSC_OK;
}
