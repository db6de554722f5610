/* Breaks the readings into step responses, and groups those into spans of lags. */
#include <permscope/heads.h>

#include <math.h>
#include <stdlib.h>

/* A factorisation costs about this many solves. */
enum { FACTOR_COST = 8, MOST_SPANS = 24, MOST_STEPS = 1000000 };

/* A change, as felt at one moment: by the readings of one test at one time. */
typedef struct {
  double lag, size;
  size_t source, moment;
} step;

typedef struct {
  size_t test, reading;
  double time;
} timed_reading;

typedef struct {
  psc_scope *scope, *passing; /* for the spans, and for all else */
  const psc_problem *problem;
  size_t change_count;
  const psc_change *changes;
  timed_reading *readings; /* by test and time */
  size_t moments, *firsts; /* each moment's first among them */
  psc_chebyshev *series;
  step *steps; /* by lag */
  size_t count, sources;
} span_builder;

static int by_moment(const void *left, const void *right) {
  const timed_reading *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  return (a->reading > b->reading) - (a->reading < b->reading);
}

static psc_status list_moments(span_builder *builder) {
  const psc_readings *readings = &builder->problem->readings;
  timed_reading *sorted;
  PSC_NEW(builder->passing, sorted, readings->count);
  PSC_NEW(builder->passing, builder->firsts, readings->count + 1);
  for (size_t r = 0; r < readings->count; r++)
    sorted[r] = (timed_reading){readings->test[r], r, readings->time[r]};
  qsort(sorted, readings->count, sizeof *sorted, by_moment);
  for (size_t k = 0; k < readings->count; k++)
    if (k == 0 || sorted[k].test != sorted[k - 1].test || sorted[k].time != sorted[k - 1].time)
      builder->firsts[builder->moments++] = k;
  builder->firsts[builder->moments] = readings->count;
  builder->readings = sorted;
  return PSC_OK;
}

/* Counts the steps, and lists them too if there is a list. */
static size_t list_steps(const span_builder *builder, step *steps) {
  const psc_problem *problem = builder->problem;
  size_t count = 0;
  for (size_t moment = 0; moment < builder->moments; moment++) {
    const timed_reading *now = &builder->readings[builder->firsts[moment]];
    for (const psc_change *c = builder->changes; c < builder->changes + builder->change_count;
         c++) {
      double lag = now->time - c->start;
      if (problem->dt > 0) lag = round(lag / problem->dt) * problem->dt;
      /* A reading at the moment of a step, to rounding, has not felt it yet. */
      const bool felt = problem->steady || lag > 1e-12 * now->time;
      if (!felt || c->test != now->test || c->size == 0) continue;
      if (steps) steps[count] = (step){problem->steady ? 1 : lag, c->size, c->source, moment};
      count++;
    }
  }
  return count;
}

static int by_lag(const void *left, const void *right) {
  const step *a = left, *b = right;
  if (a->lag != b->lag) return a->lag < b->lag ? -1 : 1;
  if (a->moment != b->moment) return a->moment < b->moment ? -1 : 1;
  return (a->source > b->source) - (a->source < b->source);
}

static size_t source_in(psc_span *span, size_t source) {
  size_t s = 0;
  while (s < span->source_count && span->sources[s].source != source) s++;
  if (s == span->source_count) span->sources[span->source_count++].source = source;
  return s;
}

static bool is_decay(const span_builder *builder) {
  return builder->changes->source == PSC_INITIAL;
}

static void expand(const span_builder *builder, const psc_span *span, double lag, double *series) {
  if (!span->powers) {
    psc_chebyshev_fit(builder->series, lag, span->shift, span->length, series);
    return;
  }
  const size_t taken = (size_t)round(lag / span->shift);
  for (size_t n = 0; n < span->length; n++)
    series[n] = is_decay(builder) ? n + 1 == taken : n < taken;
}

/* `rows` is by source and moment, and counts from 1: 0 stands for a moment that feels nothing. */
static psc_status list_responses(const span_builder *builder, const size_t *rows,
                                 psc_source *source) {
  size_t count = 0;
  for (size_t moment = 0; moment < builder->moments; moment++)
    if (rows[moment] > 0) count += builder->firsts[moment + 1] - builder->firsts[moment];
  PSC_NEW(builder->scope, source->responses, count);
  for (size_t moment = 0; moment < builder->moments; moment++)
    for (size_t k = builder->firsts[moment]; rows[moment] > 0 && k < builder->firsts[moment + 1];
         k++) {
      const size_t r = builder->readings[k].reading;
      source->responses[source->count++] = (psc_response){
          (uint32_t)r, (uint32_t)builder->problem->readings.point[r], (uint32_t)(rows[moment] - 1)};
    }
  return PSC_OK;
}

/* However often a source has changed, a reading takes one row of coefficients from it. */
static psc_status fill_span(const span_builder *builder, const step *steps, size_t count,
                            psc_span *span) {
  size_t *rows, row_count = 0;
  double *series;
  PSC_NEW(builder->scope, span->sources, builder->sources);
  PSC_NEW(builder->passing, rows, builder->sources * builder->moments);
  PSC_NEW(builder->passing, series, span->length);
  for (const step *s = steps; s < steps + count; s++) {
    size_t *row = &rows[source_in(span, s->source) * builder->moments + s->moment];
    if (*row == 0) *row = ++row_count;
  }
  PSC_NEW(builder->scope, span->coefficients, row_count * span->length);
  for (const step *s = steps; s < steps + count; s++) {
    if (s == steps || s->lag != s[-1].lag) expand(builder, span, s->lag, series);
    const size_t row = rows[source_in(span, s->source) * builder->moments + s->moment] - 1;
    psc_axpy(span->length, s->size, series, span->coefficients + row * span->length);
  }
  for (size_t s = 0; s < span->source_count; s++)
    PSC_TRY(list_responses(builder, rows + s * builder->moments, &span->sources[s]));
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
    PSC_TRY(psc_chebyshev_new(builder->passing, problem->dt, problem->tolerance, is_decay(builder),
                              &builder->series));
    const size_t most = (size_t)fmin(1 + log10(last / first), MOST_SPANS);
    for (size_t parts = 1; parts <= most; parts++) {
      psc_span spans[MOST_SPANS];
      size_t split_ends[MOST_SPANS], count;
      const double cost = split(builder, parts, spans, split_ends, &count);
      if (cost >= best) continue;
      best = cost;
      chosen->count = count;
      for (size_t s = 0; s < count; s++) {
        chosen->spans[s] = spans[s];
        ends[s] = split_ends[s];
      }
    }
  }
  if (isfinite(best)) return PSC_OK;
  return PSC_FAIL(builder->scope,
                  "times from %g to %g are too far apart for the tolerance %g; raise it", first,
                  last, problem->tolerance);
}

static size_t count_sources(size_t count, const psc_change *changes) {
  size_t sources = 0;
  for (size_t c = 0; c < count; c++) {
    size_t earlier = 0;
    while (changes[earlier].source != changes[c].source) earlier++;
    sources += earlier == c;
  }
  return sources;
}

psc_status psc_spans_of(psc_scope *scope, const psc_problem *problem, size_t count,
                        const psc_change *changes, psc_spans *chosen) {
  *chosen = (psc_spans){0};
  span_builder builder = {.scope = scope,
                          .problem = problem,
                          .change_count = count,
                          .changes = changes,
                          .sources = count_sources(count, changes)};
  PSC_NEED(builder.passing = psc_scope_child(scope));
  PSC_TRY(list_moments(&builder));
  builder.count = list_steps(&builder, NULL);
  PSC_NEW(builder.passing, builder.steps, builder.count);
  list_steps(&builder, builder.steps);
  qsort(builder.steps, builder.count, sizeof *builder.steps, by_lag);

  size_t ends[MOST_SPANS] = {0};
  PSC_NEW(scope, chosen->spans, MOST_SPANS);
  if (builder.count > 0) PSC_TRY(choose_spans(&builder, chosen, ends));
  for (size_t s = 0, start = 0; s < chosen->count; start = ends[s++])
    PSC_TRY(fill_span(&builder, builder.steps + start, ends[s] - start, &chosen->spans[s]));
  psc_scope_free(builder.passing);
  return PSC_OK;
}

psc_status psc_spans_new(psc_scope *scope, const psc_problem *problem, psc_spans *chosen) {
  const psc_pumping *pumping = &problem->pumping;
  if (pumping->count == 0)
    return psc_spans_of(scope, problem, 1, &(psc_change){.source = PSC_BACKGROUND, .size = 1},
                        chosen);
  psc_change *changes;
  PSC_NEW(scope, changes, pumping->count);
  for (size_t p = 0; p < pumping->count; p++)
    changes[p] = (psc_change){pumping->test[p], pumping->well[p], pumping->start[p],
                              psc_rate_change(pumping, p)};
  return psc_spans_of(scope, problem, pumping->count, changes, chosen);
}
