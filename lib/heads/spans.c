/* Breaks the readings into step responses, and groups those into spans of lags. */
#include <permscope/heads.h>

#include <math.h>
#include <stdlib.h>

/* A factorisation costs about this many solves. */
enum { FACTOR_COST = 8, MOST_SPANS = 24, MOST_STEPS = 1000000 };

typedef struct {
  double lag, weight;
  size_t source, reading;
} step;

typedef struct {
  psc_scope *scope;
  const psc_problem *problem;
  psc_chebyshev *series;
  step *steps; /* by lag */
  size_t count, sources;
} span_builder;

/* Counts the steps, and lists them too if there is a list. */
static size_t list_steps(const psc_problem *problem, step *steps) {
  const psc_readings *readings = &problem->readings;
  const psc_pumping *pumping = &problem->pumping;
  size_t count = 0;
  for (size_t r = 0; r < readings->count; r++)
    for (size_t p = 0; p < psc_max(pumping->count, 1); p++) {
      step next = {readings->time[r], 1, PSC_BACKGROUND, r};
      if (pumping->count > 0) {
        if (pumping->test[p] != readings->test[r]) continue;
        next.lag -= pumping->start[p];
        next.weight = psc_rate_change(pumping, p);
        next.source = pumping->well[p];
      }
      if (problem->dt > 0) next.lag = round(next.lag / problem->dt) * problem->dt;
      if (problem->steady) next.lag = 1;
      /* A reading at the moment of a step, to rounding, has not felt it yet. */
      if (next.lag <= 1e-12 * readings->time[r] || next.weight == 0) continue;
      if (steps) steps[count] = next;
      count++;
    }
  return count;
}

static int by_lag(const void *left, const void *right) {
  const step *a = left, *b = right;
  if (a->lag != b->lag) return a->lag < b->lag ? -1 : 1;
  if (a->reading != b->reading) return a->reading < b->reading ? -1 : 1;
  return (a->source > b->source) - (a->source < b->source);
}

static psc_source *source_in(psc_span *span, size_t source) {
  size_t s = 0;
  while (s < span->source_count && span->sources[s].source != source) s++;
  if (s == span->source_count) span->sources[span->source_count++].source = source;
  return &span->sources[s];
}

static psc_status fill_span(const span_builder *builder, const step *steps, size_t count,
                            psc_span *span) {
  size_t lags = 0;
  PSC_NEW(builder->scope, span->sources, builder->problem->pumping.count + 1);
  for (size_t k = 0; k < count; k++) {
    source_in(span, steps[k].source)->count++;
    lags += k == 0 || steps[k].lag != steps[k - 1].lag;
  }
  for (size_t s = 0; s < span->source_count; s++) {
    PSC_NEW(builder->scope, span->sources[s].responses, span->sources[s].count);
    span->sources[s].count = 0;
  }
  PSC_NEW(builder->scope, span->coefficients, lags * span->length);
  for (size_t k = 0, lag = 0; k < count; k++) {
    if (k == 0 || steps[k].lag != steps[k - 1].lag) {
      double *row = span->coefficients + lag++ * span->length;
      if (!span->powers)
        psc_chebyshev_fit(builder->series, steps[k].lag, span->shift, span->length, row);
      for (size_t n = 0; span->powers && n < (size_t)round(steps[k].lag / span->shift); n++)
        row[n] = 1;
    }
    psc_source *source = source_in(span, steps[k].source);
    source->responses[source->count++] = (psc_response){
        (uint32_t)steps[k].reading, (uint32_t)builder->problem->readings.point[steps[k].reading],
        (uint32_t)(lag - 1), steps[k].weight};
  }
  return PSC_OK;
}

/* Splits the lags into `parts` equal ratios. Returns the cost in solves, and lists the spans that
 * are not empty with the index at which each ends. */
static double split(const span_builder *builder, size_t parts, psc_span *spans, size_t *ends,
                    size_t *count) {
  const double first = builder->steps[0].lag,
               ratio = builder->steps[builder->count - 1].lag / first;
  double cost = 0;
  *count = 0;
  for (size_t part = 1, start = 0, end = 0; part <= parts; part++, start = end) {
    const double limit =
        part == parts ? INFINITY : first * pow(ratio, (double)part / (double)parts);
    while (end < builder->count && builder->steps[end].lag <= limit) end++;
    if (end == start) continue;
    psc_span span = {.mass = 1};
    span.length = psc_chebyshev_length(builder->series, builder->steps[start].lag,
                                       builder->steps[end - 1].lag, &span.shift);
    if (span.length == SIZE_MAX) return INFINITY;
    cost += (double)(FACTOR_COST + builder->sources * span.length);
    spans[*count] = span;
    ends[(*count)++] = end;
  }
  return cost;
}

/* Takes the cheapest of all steps one by one and of every split into spans. */
static psc_status choose_spans(span_builder *builder, psc_spans *chosen, size_t *ends) {
  const psc_problem *problem = builder->problem;
  const double first = builder->steps[0].lag, last = builder->steps[builder->count - 1].lag;
  const double dt = problem->steady ? 1 : problem->dt;
  double best = INFINITY;
  if (dt > 0 && last / dt <= MOST_STEPS) {
    const size_t length = (size_t)round(last / dt);
    chosen->spans[0] =
        (psc_span){.mass = !problem->steady, .shift = dt, .powers = true, .length = length};
    chosen->count = 1;
    ends[0] = builder->count;
    best = (double)(FACTOR_COST + builder->sources * length);
  }
  if (!problem->steady && problem->tolerance > 0) {
    PSC_TRY(psc_chebyshev_new(builder->scope, problem->dt, problem->tolerance, &builder->series));
    const size_t most = (size_t)fmin(1 + log10(last / first), MOST_SPANS);
    for (size_t parts = 1; parts <= most; parts++) {
      psc_span spans[MOST_SPANS];
      size_t trial_ends[MOST_SPANS], count;
      const double cost = split(builder, parts, spans, trial_ends, &count);
      if (cost >= best) continue;
      best = cost;
      chosen->count = count;
      for (size_t s = 0; s < count; s++) {
        chosen->spans[s] = spans[s];
        ends[s] = trial_ends[s];
      }
    }
  }
  if (isfinite(best)) return PSC_OK;
  return PSC_FAIL(builder->scope,
                  "times from %g to %g are too far apart for the tolerance %g; raise it", first,
                  last, problem->tolerance);
}

static size_t count_sources(const psc_pumping *pumping) {
  size_t count = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    size_t earlier = 0;
    while (pumping->well[earlier] != pumping->well[p]) earlier++;
    count += earlier == p;
  }
  return psc_max(count, 1);
}

psc_status psc_spans_new(psc_scope *scope, const psc_problem *problem, psc_spans *chosen) {
  *chosen = (psc_spans){0};
  span_builder builder = {.scope = scope,
                          .problem = problem,
                          .count = list_steps(problem, NULL),
                          .sources = count_sources(&problem->pumping)};
  if (builder.count == 0) return PSC_OK;
  psc_scope *passing = psc_scope_child(scope);
  PSC_NEED(passing);
  PSC_NEW(passing, builder.steps, builder.count);
  list_steps(problem, builder.steps);
  qsort(builder.steps, builder.count, sizeof *builder.steps, by_lag);
  size_t ends[MOST_SPANS] = {0};
  PSC_NEW(scope, chosen->spans, MOST_SPANS);
  PSC_TRY(choose_spans(&builder, chosen, ends));
  for (size_t s = 0, start = 0; s < chosen->count; start = ends[s++])
    PSC_TRY(fill_span(&builder, builder.steps + start, ends[s] - start, &chosen->spans[s]));
  psc_scope_free(passing);
  return PSC_OK;
}
