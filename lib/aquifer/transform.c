/* Turns rates, slugs and the readings' times into weights on one contour. All earlier changes of
 * rate fold into one state, so the cost is that of the readings plus that of the rates. */
#include "laplace.h"

#include <math.h>

/* A reading this soon after a change, as a share of its time, was meant to be at that moment. */
static const double SIMULTANEOUS = 1e-9;
/* The hyperbola p(u) = mu (1 + sin(i u - ANGLE)) of Weideman and Trefethen (2007). The trapezoidal
 * rule converges within STRIP of it, and mu is VERTEX over the last lag. */
static const double ANGLE = M_PI_4, STRIP = 0.75, VERTEX = 2;
/* The inversion may use up this share of the tolerance. */
static const double ERROR_SHARE = 0.1;
/* A point whose exp(p t) has fallen by this many e-folds more than the error needs is dropped. */
static const double SPARE_FOLDS = 6;

/* The rows of the pumping table that change anything, in runs of one well in one test. */
typedef struct {
  const psc_problem *problem;
  size_t count, *rows;
  size_t run_count, *run_starts; /* into `rows`, and one more for the end */
  size_t *first_run;             /* by test, and one more */
  psc_complex *states; /* [row][point]: the transform of the rates so far, from that row's start */
} events;

static psc_status list_events(psc_scope *scope, const psc_problem *problem, events *e) {
  const psc_pumping *pumping = &problem->pumping;
  *e = (events){.problem = problem};
  PSC_NEW(scope, e->rows, pumping->count);
  PSC_NEW(scope, e->run_starts, pumping->count + 1);
  PSC_NEW(scope, e->first_run, problem->test_count + 1);

  for (size_t p = 0; p < pumping->count; p++) {
    if (psc_rate_change(pumping, p) == 0 && !(pumping->volume && pumping->volume[p] != 0)) continue;
    const size_t before = e->count ? e->rows[e->count - 1] : p;
    if (e->count == 0 || pumping->test[before] != pumping->test[p] ||
        pumping->well[before] != pumping->well[p]) {
      e->run_starts[e->run_count++] = e->count;
      e->first_run[pumping->test[p] + 1]++;
    }
    e->rows[e->count++] = p;
  }

  e->run_starts[e->run_count] = e->count;
  for (size_t test = 0; test < problem->test_count; test++)
    e->first_run[test + 1] += e->first_run[test];
  return PSC_OK;
}

static double start_of(const events *e, size_t event) {
  return e->problem->pumping.start[e->rows[event]];
}

/* One past the last event of a run that a reading at `time` has felt. */
static size_t end_of_felt(const events *e, size_t run, double time) {
  size_t low = e->run_starts[run], high = e->run_starts[run + 1];
  if (e->problem->steady) return high;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (time - start_of(e, middle) > SIMULTANEOUS * time)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Counts the shares, and finds the range of their lags. */
static void survey_lags(const events *e, psc_transform *transform) {
  const psc_readings *readings = &e->problem->readings;
  psc_contour *contour = &transform->contour;
  contour->first = INFINITY;
  for (size_t r = 0; r < readings->count; r++)
    for (size_t run = e->first_run[readings->test[r]]; run < e->first_run[readings->test[r] + 1];
         run++) {
      const size_t end = end_of_felt(e, run, readings->time[r]);
      if (end == e->run_starts[run]) continue;
      transform->count++;
      contour->first = fmin(contour->first, readings->time[r] - start_of(e, end - 1));
      contour->last = fmax(contour->last, readings->time[r] - start_of(e, e->run_starts[run]));
    }
  if (transform->count == 0 || e->problem->steady) contour->first = contour->last = 1;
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
  PSC_NEW(scope, contour->weight, contour->count);
  if (problem->steady) return PSC_OK;

  /* The lower half of the contour mirrors the upper one. */
  for (size_t n = 0; n < contour->count; n++) {
    const psc_complex angle = psc_complex_of(-ANGLE, ((double)n + 0.5) * step);
    contour->p[n] = mu * (1 + csin(angle));
    contour->weight[n] = step * mu / M_PI * ccos(angle);
  }
  return PSC_OK;
}

static psc_status fold_events(psc_scope *scope, const psc_contour *contour, events *e) {
  const psc_pumping *pumping = &e->problem->pumping;
  const size_t points = contour->count;
  PSC_NEW(scope, e->states, e->count * points);
  for (size_t run = 0; run < e->run_count; run++)
    for (size_t k = e->run_starts[run]; k < e->run_starts[run + 1]; k++) {
      const size_t row = e->rows[k];
      const double change = psc_rate_change(pumping, row),
                   volume = pumping->volume ? pumping->volume[row] : 0;
      for (size_t n = 0; n < points; n++) {
        psc_complex *state = e->states + k * points + n;
        *state = change * psc_inverse(contour->p[n]) + volume;
        if (k == e->run_starts[run]) continue;
        /* No reading feels an event after a pause that is longer than the last lag. */
        const double pause = fmin(start_of(e, k) - start_of(e, k - 1), contour->last);
        *state += *(state - points) * cexp(contour->p[n] * pause);
      }
    }
  return PSC_OK;
}

static void weigh(const events *e, const psc_contour *contour, size_t event, double lag,
                  psc_complex *weights, psc_share *share) {
  const psc_pumping *pumping = &e->problem->pumping;
  share->source = pumping->well[e->rows[event]];
  share->rate = pumping->rate[e->rows[event]];
  share->weights = (const double *)weights;
  if (e->problem->steady) {
    weights[0] = share->rate;
    share->length = 2;
    return;
  }

  const double lowest = -(folds_of(e->problem) + SPARE_FOLDS) / lag;
  for (size_t n = 0; n < contour->count && creal(contour->p[n]) > lowest; n++) {
    weights[n] = conj(contour->weight[n] * e->states[event * contour->count + n] *
                      cexp(contour->p[n] * lag));
    share->length += 2;
  }
}

psc_status psc_transform_new(psc_scope *scope, const psc_problem *problem,
                             psc_transform *transform) {
  psc_scope *passing = psc_scope_child(scope);
  PSC_NEED(passing);
  events e;
  psc_contour *contour = &transform->contour;
  *transform = (psc_transform){0};
  PSC_TRY(list_events(passing, problem, &e));
  survey_lags(&e, transform);
  PSC_TRY(lay_contour(scope, problem, contour));
  if (!problem->steady) PSC_TRY(fold_events(passing, contour, &e));

  psc_complex *weights;
  PSC_NEW(scope, transform->shares, transform->count);
  PSC_NEW(scope, weights, transform->count * contour->count);
  const psc_readings *readings = &problem->readings;
  psc_share *share = transform->shares;
  for (size_t r = 0; r < readings->count; r++)
    for (size_t run = e.first_run[readings->test[r]]; run < e.first_run[readings->test[r] + 1];
         run++) {
      const size_t end = end_of_felt(&e, run, readings->time[r]);
      if (end == e.run_starts[run]) continue;
      share->reading = r;
      weigh(&e, contour, end - 1, readings->time[r] - start_of(&e, end - 1), weights, share);
      weights += share++->length / 2;
    }

  psc_scope_free(passing);
  return PSC_OK;
}
