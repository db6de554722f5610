/* The least and the largest factor on a scenario's rates that keep all its readings within their
 * bounds at once. In each draw a reading is a f + b f^2, where b is a well's own loss, so each draw
 * allows one range of f. The answers are the ends of the f that enough of these ranges hold. */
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
static psc_status narrow(psc_scope *scope, const psc_plan *plan, psc_shown_unit level,
                         const psc_forecast *forecast, const double *linear, size_t reading,
                         span *spans) {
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
      "%s:%zu: no rate can meet the %s of %g %s at well '%s', where the plan gives %.3g %s; "
      "a fall of the water level counts as positive",
      plan->tables.readings, readings->line[reading], bound == PSC_LIMIT ? "limit" : "target",
      plan->bounds.value[bound][reading] / level.size, level.name,
      plan->problem.well_names[readings->point[reading]], mean / level.size, level.name);
}

static double ranges_holding(size_t draws, const span *spans, double factor) {
  double held = 0;
  for (size_t d = 0; d < draws; d++) held += spans[d].least <= factor && spans[d].most >= factor;
  return held;
}

/* Its least lies above its most if no factor is held by `needed` ranges. `most_held` is then the
 * best that any factor does. */
static span factors_held(size_t draws, const span *spans, double needed, double *most_held) {
  span ends = {INFINITY, 0};
  *most_held = 0;
  for (const span *own = spans; own < spans + draws; own++) {
    if (!is_possible(*own)) continue;
    const double at_most = own->most > ends.most ? ranges_holding(draws, spans, own->most) : 0;
    if (at_most >= needed) ends.most = own->most;
    if (own->least < ends.least && ranges_holding(draws, spans, own->least) >= needed)
      ends.least = own->least;
    *most_held = fmax(*most_held, at_most);
  }
  return ends;
}

static double strongest_rate(const psc_pumping *pumping, size_t test) {
  double strongest = 0;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && fabs(pumping->rate[p]) > fabs(strongest))
      strongest = pumping->rate[p];
  return strongest;
}

static double where_bound(double factor) {
  return factor < BOUNDLESS ? factor : 0;
}

/* `work` holds the draws' own factors, and is left with them in order. */
static void set_bound(double factor, double rate, size_t draws, size_t test, double *work,
                      psc_rate_bound *bound) {
  const psc_range own = psc_range_of(draws, work, 1, work);
  if (where_bound(factor) == 0) return;
  bound->factor[test] = factor;
  bound->rate[test] = rate * factor;
  bound->median[test] = rate * where_bound(own.median);
  bound->lower[test] = rate * where_bound(rate > 0 ? own.lower : own.upper);
  bound->upper[test] = rate * where_bound(rate > 0 ? own.upper : own.lower);
}

static psc_status settle(psc_scope *scope, const psc_plan *plan, const psc_report_units *units,
                         const double *linear, size_t test, psc_forecast *forecast) {
  const psc_readings *readings = &plan->problem.readings;
  const size_t draws = forecast->draws;
  span *spans;
  double *least, *most, held;
  PSC_NEW(scope, spans, draws);
  PSC_NEW(scope, least, draws);
  PSC_NEW(scope, most, draws);
  for (size_t d = 0; d < draws; d++) spans[d] = (span){0, INFINITY};
  for (size_t r = 0; r < readings->count; r++)
    if (readings->test[r] == test && psc_is_bounded(&plan->bounds, r))
      PSC_TRY(narrow(scope, plan, units->level, forecast, linear, r, spans));
  for (size_t d = 0; d < draws; d++) {
    least[d] = fmin(spans[d].least, BOUNDLESS * BOUNDLESS);
    most[d] = fmin(spans[d].most, BOUNDLESS * BOUNDLESS);
  }

  const double needed = forecast->confidence * (double)draws,
               rate = strongest_rate(&plan->problem.pumping, test);
  const span ends = factors_held(draws, spans, needed, &held);
  set_bound(ends.least, rate, draws, test, least, &forecast->least);
  set_bound(ends.most, rate, draws, test, most, &forecast->largest);
  if (ends.least <= ends.most) return PSC_OK;

  const psc_shown_unit unit = units->rate;
  return PSC_FAIL(scope,
                  "%s: no rate can meet both the limits and the targets of test '%s' with %g %% "
                  "confidence; the best does with %.0f %%. The targets need at least %.4g %s, "
                  "and the limits allow at most %.4g %s. Move the wells, ease a limit or a target, "
                  "or lower --confidence (FORECAST_CONFIDENCE)",
                  plan->tables.readings, plan->problem.test_names[test], 100 * forecast->confidence,
                  floor(100 * held / (double)draws),
                  rate * least[(size_t)ceil(needed) - 1] / unit.size, unit.name,
                  rate * most[draws - (size_t)ceil(needed)] / unit.size, unit.name);
}

static psc_status rate_bound_new(psc_scope *scope, size_t tests, psc_rate_bound *bound) {
  double **arrays[] = {&bound->factor, &bound->rate, &bound->median, &bound->lower, &bound->upper};
  for (size_t k = 0; k < PSC_COUNT(arrays); k++) PSC_NEW(scope, *arrays[k], tests);
  return PSC_OK;
}

psc_status psc_find_rates(psc_scope *scope, const psc_plan *plan, const psc_report_units *units,
                          const double *linear, psc_forecast *forecast) {
  PSC_TRY(rate_bound_new(scope, plan->problem.test_count, &forecast->least));
  PSC_TRY(rate_bound_new(scope, plan->problem.test_count, &forecast->largest));
  for (size_t test = 0; test < plan->problem.test_count; test++) {
    psc_scope *scratch = psc_scope_child(scope);
    PSC_NEED(scratch);
    PSC_TRY(settle(scratch, plan, units, linear, test, forecast));
    psc_scope_free(scratch);
  }
  return PSC_OK;
}
