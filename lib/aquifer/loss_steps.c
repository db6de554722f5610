/* The time steps of the well losses. After each change of rate they grow by a fixed factor, from a
 * length that the next reading sets. They do not depend on the parameters. */
#include "well_loss.h"

#include <math.h>

/* Step k ends where the lag is (growth^k - 1) times this share of the next reading's lag. */
static const double GROWTH = 1.4, FIRST_SHARE = 0.5;

/* The time from one event to the next, or to the last reading. */
typedef struct {
  double length;
  double next_reading; /* its lag; 0 if no reading follows */
  size_t first, count; /* of its steps */
} period;

static double offset_of(const period *p) {
  return FIRST_SHARE * p->next_reading;
}

static double log_span(const period *p, double lag) {
  return log1p(lag / offset_of(p));
}

static double lag_at(const period *p, size_t step) {
  return offset_of(p) * expm1(log_span(p, p->length) * (double)step / (double)p->count);
}

static void find_readings(const psc_transform *transform, period *periods) {
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    period *p = &periods[share->event];
    p->length = fmax(p->length, share->lag);
    if (p->next_reading == 0 || share->lag < p->next_reading) p->next_reading = share->lag;
  }
}

static void count_steps(const psc_events *events, size_t run, period *periods,
                        psc_loss_steps *steps) {
  const size_t first = events->run_starts[run], end = events->run_starts[run + 1];
  for (size_t k = end - 1; k-- > first;) {
    if (periods[k + 1].next_reading == 0) continue;
    period *p = &periods[k];
    p->length = psc_event_start(events, k + 1) - psc_event_start(events, k);
    if (p->next_reading == 0) p->next_reading = p->length + periods[k + 1].next_reading;
  }

  const size_t first_step = steps->step_count;
  for (period *p = periods + first; p < periods + end && p->next_reading > 0; p++) {
    p->first = steps->step_count;
    p->count = (size_t)ceil(log_span(p, p->length) / log(GROWTH));
    steps->step_count += p->count;
  }
  if (steps->step_count > first_step)
    steps->runs[steps->run_count++] =
        (psc_loss_run){psc_event_well(events, first), first_step, steps->step_count};
}

/* exp(z) - 1, without cancellation. */
static psc_complex complex_expm1(psc_complex z) {
  const double half = sin(cimag(z) / 2);
  return psc_complex_of(expm1(creal(z)) * cos(cimag(z)) - 2 * half * half,
                        exp(creal(z)) * sin(cimag(z)));
}

static psc_status lay_step(psc_scope *scope, const psc_contour *contour, const psc_complex *pumped,
                           double lag, psc_loss_step *step) {
  const size_t points = contour->count;
  /* The term in 1 / p^2 does not decay with time, so the contour's last point also stands for the
   * geometric series of those that would follow it. */
  const double beyond = 1 / (1 - cabs(contour->p[points - 2] * contour->per_p[points - 1]));
  psc_complex *rows;
  PSC_NEW(scope, rows, points * 4 * PSC_STAGES);
  for (size_t i = 0; i < PSC_STAGES; i++, rows += 4 * points) {
    const double passed = PSC_RADAU_POINTS[i] * step->length;
    step->pumped[i] = rows;
    step->decay[i] = rows + points;
    step->of_term[i][0] = rows + 2 * points;
    step->of_term[i][1] = rows + 3 * points;
    for (size_t n = 0; n < points; n++) {
      const psc_complex change = complex_expm1(contour->p[n] * passed),
                        scale = contour->per_p[n] / step->length;
      step->pumped[i][n] = pumped[n] * psc_decay(contour->p[n] * (lag + passed));
      step->decay[i][n] = psc_decay(contour->p[n] * passed);
      step->of_term[i][0][n] = step->decay[i][n] * scale;
      step->of_term[i][1][n] = 2 * change * scale * scale;
    }
    step->of_term[i][1][points - 1] *= beyond;
  }
  return PSC_OK;
}

static psc_status lay_period(psc_scope *scope, const psc_transform *transform, size_t event,
                             const period *p, psc_loss_step *steps) {
  const psc_events *events = &transform->events;
  for (size_t k = 0; k < p->count; k++) {
    steps[k].length = lag_at(p, k + 1) - lag_at(p, k);
    steps[k].rate = events->pumping->rate[events->rows[event]];
    PSC_TRY(lay_step(scope, &transform->contour,
                     transform->states + event * transform->contour.count, lag_at(p, k),
                     steps + k));
  }
  return PSC_OK;
}

/* No reading lies in a period's first step, so the stage that ends the step before is its own. */
static psc_loss_reading place_reading(const period *p, double lag) {
  const size_t step =
      psc_min((size_t)((double)p->count * log_span(p, lag) / log_span(p, p->length)), p->count - 1);
  const double x = (lag - lag_at(p, step)) / (lag_at(p, step + 1) - lag_at(p, step)),
               middle = PSC_RADAU_POINTS[0];
  return (psc_loss_reading){PSC_STAGES * (p->first + step) - 1,
                            {(x - middle) * (x - 1) / middle, x * (x - 1) / (middle * (middle - 1)),
                             x * (x - middle) / (1 - middle)}};
}

psc_status psc_loss_steps_new(psc_scope *scope, const psc_problem *problem,
                              const psc_transform *transform, psc_loss_steps *steps) {
  const psc_events *events = &transform->events;
  period *periods;
  *steps = (psc_loss_steps){0};
  PSC_NEW(scope, periods, events->count);
  PSC_NEW(scope, steps->runs, events->run_count);
  find_readings(transform, periods);
  for (size_t run = 0; run < events->run_count; run++)
    if (psc_loss_needs_steps(problem, psc_event_well(events, events->run_starts[run])))
      count_steps(events, run, periods, steps);
  if (steps->step_count == 0) return PSC_OK;

  PSC_NEW(scope, steps->steps, steps->step_count);
  PSC_NEW(scope, steps->readings, transform->count);
  for (size_t k = 0; k < events->count; k++)
    PSC_TRY(lay_period(scope, transform, k, &periods[k], steps->steps + periods[k].first));
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    if (periods[share->event].count > 0)
      steps->readings[s] = place_reading(&periods[share->event], share->lag);
  }
  return PSC_OK;
}
