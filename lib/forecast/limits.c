/* The largest factor on a scenario's rates that keeps all its readings within their bounds at once.
 * In each draw a reading is a f + b f^2, where b is a well's own loss, so each draw allows one
 * range of f. The answer is the largest f that enough of these ranges hold. */
#include "parts.h"

#include <math.h>

/* A reading that needs this factor to reach its bound does not feel the pumping. */
static const double BOUNDLESS = 1e6;

typedef struct {
  double least, most;
} span;

/* The factor at which a rising reading reaches `level`. */
static double factor_for(double linear, double quadratic, double level) {
  if (level <= 0) return 0;
  if (isinf(level)) return INFINITY;
  return 2 * level / (linear + sqrt(linear * linear + 4 * fmax(quadratic, 0) * level));
}

static span allowed_by(const psc_bounds *bounds, size_t reading, double linear, double value) {
  const double limit =
      bounds->given[PSC_LIMIT][reading] ? bounds->value[PSC_LIMIT][reading] : INFINITY;
  const double target =
      bounds->given[PSC_TARGET][reading] ? bounds->value[PSC_TARGET][reading] : -INFINITY;
  if (linear == 0) return (span){0, target <= 0 && limit >= 0 ? INFINITY : 0};
  if (linear > 0)
    return (span){factor_for(linear, value - linear, target),
                  factor_for(linear, value - linear, limit)};
  return (span){factor_for(-linear, linear - value, -limit),
                factor_for(-linear, linear - value, -target)};
}

static bool is_possible(span allowed) {
  return allowed.most > 0 && allowed.least <= fmin(allowed.most, BOUNDLESS);
}

/* Narrows each draw's range by one reading. Fails if that alone leaves too few. */
static psc_status narrow(psc_scope *scope, const psc_plan *plan, const psc_forecast *forecast,
                         const double *linear, size_t reading, span *spans) {
  const psc_readings *readings = &plan->problem.readings;
  double possible = 0;
  for (size_t d = 0; d < forecast->draws; d++) {
    const size_t at = d * readings->count + reading;
    const span own = allowed_by(&plan->bounds, reading, linear[at], forecast->values[at]);
    spans[d] = (span){fmax(spans[d].least, own.least), fmin(spans[d].most, own.most)};
    possible += is_possible(own);
  }
  if (possible >= forecast->confidence * (double)forecast->draws) return PSC_OK;

  const double mean = forecast->mean[reading];
  const bool of_limit =
      plan->bounds.given[PSC_LIMIT][reading] && plan->bounds.value[PSC_LIMIT][reading] <= 0;
  const psc_bound bound =
      of_limit || !plan->bounds.given[PSC_TARGET][reading] ? PSC_LIMIT : PSC_TARGET;
  return PSC_FAIL(
      scope,
      "%s:%zu: no rate can meet the %s of %g m at well '%s', where the plan gives %.3g m; "
      "a fall of the water level counts as positive",
      plan->tables.readings, readings->line[reading], bound == PSC_LIMIT ? "limit" : "target",
      plan->bounds.value[bound][reading], plan->problem.well_names[readings->point[reading]], mean);
}

/* Returns 0 if no factor is held by `needed` ranges; `most_held` is then the best that any does. */
static double largest_held(size_t draws, const span *spans, double needed, double *most_held) {
  double largest = 0;
  *most_held = 0;
  for (const span *end = spans; end < spans + draws; end++) {
    if (!is_possible(*end) || end->most <= largest) continue;
    double held = 0;
    for (size_t d = 0; d < draws; d++)
      held += spans[d].least <= end->most && spans[d].most >= end->most;
    *most_held = fmax(*most_held, held);
    if (held >= needed) largest = end->most;
  }
  return largest;
}

static double strongest_rate(const psc_pumping *pumping, size_t test) {
  double strongest = 0;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && fabs(pumping->rate[p]) > fabs(strongest))
      strongest = pumping->rate[p];
  return strongest;
}

static psc_status settle(psc_scope *scope, const psc_plan *plan, const double *linear, size_t test,
                         span *spans, psc_forecast *forecast) {
  const psc_readings *readings = &plan->problem.readings;
  const double draws = (double)forecast->draws;
  for (size_t d = 0; d < forecast->draws; d++) spans[d] = (span){0, INFINITY};
  for (size_t r = 0; r < readings->count; r++)
    if (readings->test[r] == test && psc_is_bounded(&plan->bounds, r))
      PSC_TRY(narrow(scope, plan, forecast, linear, r, spans));

  double held;
  const double factor = largest_held(forecast->draws, spans, forecast->confidence * draws, &held);
  if (factor == 0)
    return PSC_FAIL(scope,
                    "%s: no rate can meet both the limits and the targets of test '%s' with %g %% "
                    "confidence; the best does with %.0f %%",
                    plan->tables.readings, plan->problem.test_names[test],
                    100 * forecast->confidence, floor(100 * held / draws));
  forecast->factor[test] = factor < BOUNDLESS ? factor : 0;
  forecast->rate[test] = forecast->factor[test] * strongest_rate(&plan->problem.pumping, test);
  return PSC_OK;
}

psc_status psc_find_largest_rates(psc_scope *scope, const psc_plan *plan, const double *linear,
                                  psc_forecast *forecast) {
  span *spans;
  PSC_NEW(scope, spans, forecast->draws);
  PSC_NEW(scope, forecast->factor, plan->problem.test_count);
  PSC_NEW(scope, forecast->rate, plan->problem.test_count);
  for (size_t test = 0; test < plan->problem.test_count; test++)
    PSC_TRY(settle(scope, plan, linear, test, spans, forecast));
  return PSC_OK;
}
