/* Shifts a model's predictions in time without solving again. Within a period a drawdown is smooth,
 * so a cubic Hermite spline through the predictions gives it at any age from the first reading's
 * on. Before that it follows Theis's curve. An offset of 0 returns the predictions unchanged. */
#include "periods.h"

#include <permscope/model/timing.h>
#include <permscope/problem/curves.h>

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_expint.h>
#include <math.h>

/* A period's first knot is at its start, and the others are at its readings' distinct ages. */
typedef struct {
  size_t reading;
  double age;
  double from_before, to_after; /* its slope is these times the rises on either side */
} knot;

/* A spline's value and slope at a knot, or a gradient by them. */
typedef struct {
  double value, slope;
} node;

typedef struct {
  psc_series_period of;
  size_t first, end;   /* its knots */
  psc_unknown unknown; /* that is its offset */
  double reach;        /* its first value is the last before it, plus this times that one's slope */
  double offset;       /* at the last prediction */
} spline;

typedef struct {
  psc_model inner;
  const psc_problem *problem;
  size_t spline_count, knot_count;
  spline *splines;
  knot *knots;
  node *nodes, *by_nodes;
  size_t *datum;   /* by reading: the one that it counts from, or SIZE_MAX; NULL if none does */
  double *weights; /* for the inner model's adjoint */
} retimed;

/* Slopes are those of a parabola in ln t. A lone reading has only its rise from the start. */
static void weigh_slopes(knot *knots, size_t count) {
  if (count == 2) knots[1].from_before = 1 / knots[1].age;
  for (size_t j = 1; count > 2 && j < count; j++) {
    const double before = j > 1 ? log(knots[j].age / knots[j - 1].age) : 0;
    const double after = j + 1 < count ? log(knots[j + 1].age / knots[j].age) : 0;
    const double share = before == 0 ? 0 : after == 0 ? 1 : after / (before + after);
    knots[j].from_before = before > 0 ? share / (before * knots[j].age) : 0;
    knots[j].to_after = after > 0 ? (1 - share) / (after * knots[j].age) : 0;
  }
}

static void add_spline(retimed *m, psc_series_period period) {
  const psc_readings *readings = &m->problem->readings;
  const psc_scalar_prior *own = &m->problem->scalar_priors[PSC_CLOCK_OFFSET];
  const bool by_own_clock =
      psc_is_own_start(readings, &period) && own->count > 0 && own->sd[period.pumped] > 0;
  spline *s = &m->splines[m->spline_count++];
  *s = (spline){.of = period,
                .first = m->knot_count++,
                .unknown = by_own_clock ? PSC_CLOCK_OFFSET : period.offset};
  for (size_t k = 0; k < period.count; k++) {
    const double age = readings->time[period.readings[k]] - period.start;
    if (age > m->knots[m->knot_count - 1].age)
      m->knots[m->knot_count++] = (knot){.reading = period.readings[k], .age = age};
  }
  s->end = m->knot_count;
  weigh_slopes(m->knots + s->first, s->end - s->first);
  if (!period.follows) return;
  const double age = m->knots[s->first - 1].age;
  s->reach = age * log((period.start - s[-1].of.start) / age);
}

/* A parabola's slopes at the first two readings have the line's between them as their mean. */
static bool has_parabola(const spline *s) {
  return s->end - s->first > 3;
}

static double second_over_first(const retimed *m, const spline *s) {
  return m->knots[s->first + 2].age / m->knots[s->first + 1].age;
}

/* Without a reading in the period before, the level at the start is the first reading's. */
static void set_nodes(const retimed *m, const spline *s, const double *predicted) {
  const knot *knots = m->knots;
  node *nodes = m->nodes, *start = &nodes[s->first];
  for (size_t j = s->first + 1; j < s->end; j++) nodes[j].value = predicted[knots[j].reading];
  start->value = s->of.follows     ? start[-1].value + s->reach * start[-1].slope
                 : s->of.from_rest ? 0
                                   : start[1].value;
  for (size_t j = s->first + 1; j < s->end; j++)
    nodes[j].slope = knots[j].from_before * (nodes[j].value - nodes[j - 1].value) +
                     knots[j].to_after * (nodes[psc_min(j + 1, s->end - 1)].value - nodes[j].value);
  if (has_parabola(s))
    start[1].slope = 2 * start[1].slope - second_over_first(m, s) * start[2].slope;
}

static void set_nodes_adjoint(const retimed *m, const spline *s) {
  const knot *knots = m->knots;
  node *by = m->by_nodes, *start = &by[s->first];
  if (has_parabola(s)) {
    start[2].slope -= second_over_first(m, s) * start[1].slope;
    start[1].slope *= 2;
  }
  for (size_t j = s->first + 1; j < s->end; j++) {
    by[j - 1].value -= knots[j].from_before * by[j].slope;
    by[j].value += (knots[j].from_before - knots[j].to_after) * by[j].slope;
    by[psc_min(j + 1, s->end - 1)].value += knots[j].to_after * by[j].slope;
  }
  if (s->of.follows) {
    start[-1].value += start->value;
    start[-1].slope += s->reach * start->value;
  } else if (!s->of.from_rest) {
    start[1].value += start->value;
  }
  for (size_t j = s->first + 1; j < s->end; j++) m->weights[knots[j].reading] += by[j].value;
}

/* The spline at an age is weights . the nodes `left` and `right`, and likewise its slope. */
typedef struct {
  size_t left, right;
  node value[2], slope[2];
} stencil;

/* Theis's curve E1(u a1 / a) through the first reading, at the age a1, with the u that gives it
 * that reading's logarithmic slope q = exp(-u) / E1(u). The softplus below inverts this to 5 %. The
 * curve is proportional to the nodes, so its derivatives by them are weights that give its value
 * too. */
static stencil first_rise(const retimed *m, size_t start, double age) {
  const double flattest = 0.03, steepest = 30, vanished = 500;
  const double first = m->knots[start + 1].age,
               rise = m->nodes[start + 1].value - m->nodes[start].value;
  const double exact = first * m->nodes[start + 1].slope / rise,
               q = fmin(fmax(exact, flattest), steepest);
  const double grown = exp(q - M_EULER - 1 / q), u = log1p(grown), x = u * first / age;
  const double per_whole = 1 / gsl_sf_expint_E1(u), fading = exp(-x) * per_whole;
  const double share = x < vanished ? gsl_sf_expint_E1(x) * per_whole : 0;

  const double by_log_u = share * per_whole / (1 + grown) - fading;
  const double by_q = q == exact ? by_log_u * grown / (1 + grown) * (1 + 1 / (q * q)) / u : 0;
  const double risen = share - q * by_q;
  return (stencil){start,
                   start + 1,
                   {{1 - risen, 0}, {risen, first * by_q}},
                   {{-fading / age, 0}, {fading / age, 0}}};
}

/* Before the start it stands still, and past its last knot it goes on straight in ln t. `left`
 * follows ages that ascend. */
static inline stencil stencil_at(const retimed *m, const spline *s, double age, size_t left) {
  const knot *knots = m->knots;
  if (!(age > 0)) return (stencil){left, left, .value = {{1, 0}}};
  while (left + 1 < s->end && knots[left + 1].age <= age) left++;
  if (left == s->first) return first_rise(m, left, age);
  const double from = knots[left].age;
  if (left + 1 == s->end)
    return (stencil){left, left, {{1, from * log(age / from)}}, {{0, from / age}}};

  const double span = knots[left + 1].age - from, per_span = 1 / span, x = (age - from) * per_span,
               y = 1 - x;
  const double risen = x * x * (3 - 2 * x), pace = 6 * x * y * per_span;
  return (stencil){left,
                   left + 1,
                   {{1 - risen, span * x * y * y}, {risen, -span * x * x * y}},
                   {{-pace, y * (1 - 3 * x)}, {pace, x * (1 - 3 * y)}}};
}

static inline double combine(const node weights[2], node left, node right) {
  return weights[0].value * left.value + weights[0].slope * left.slope +
         weights[1].value * right.value + weights[1].slope * right.slope;
}

static inline void add_node(double factor, node weights, node *sum) {
  sum->value += factor * weights.value;
  sum->slope += factor * weights.slope;
}

static double shifted_age(const retimed *m, const spline *s, size_t r) {
  return m->problem->readings.time[r] - s->of.start - s->offset;
}

static void shift(const retimed *m, const psc_parameters *at, spline *s, double *predicted) {
  const double *offsets = psc_values_of(m->problem, at, s->unknown);
  s->offset = offsets ? offsets[s->of.pumped] : 0;
  set_nodes(m, s, predicted);
  stencil here = {.left = s->first};
  for (const size_t *r = s->of.readings; r < s->of.readings + s->of.count; r++) {
    here = stencil_at(m, s, shifted_age(m, s, *r), here.left);
    predicted[*r] = combine(here.value, m->nodes[here.left], m->nodes[here.right]);
  }
}

static void shift_adjoint(const retimed *m, const spline *s, psc_parameters *by) {
  double by_offset = 0;
  stencil here = {.left = s->first};
  for (const size_t *r = s->of.readings; r < s->of.readings + s->of.count; r++) {
    here = stencil_at(m, s, shifted_age(m, s, *r), here.left);
    by_offset -= m->weights[*r] * combine(here.slope, m->nodes[here.left], m->nodes[here.right]);
    add_node(m->weights[*r], here.value[0], &m->by_nodes[here.left]);
    add_node(m->weights[*r], here.value[1], &m->by_nodes[here.right]);
    m->weights[*r] = 0;
  }
  set_nodes_adjoint(m, s);
  if (by->values[s->unknown]) by->values[s->unknown][s->of.pumped] += by_offset;
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  retimed *m = state;
  const size_t count = m->problem->readings.count;
  if (!m->inner.ops->predict(m->inner.state, at, predicted)) return false;
  for (size_t k = 0; k < m->spline_count; k++) shift(m, at, &m->splines[k], predicted);
  if (!m->datum) return true;

  psc_copy(count, predicted, m->weights);
  for (size_t r = 0; r < count; r++)
    if (m->datum[r] != SIZE_MAX) predicted[r] -= m->weights[m->datum[r]];
  return true;
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  retimed *m = state;
  const size_t count = m->problem->readings.count;
  psc_copy(count, weights, m->weights);
  for (size_t r = 0; m->datum && r < count; r++)
    if (m->datum[r] != SIZE_MAX) m->weights[m->datum[r]] -= weights[r];
  for (size_t j = 0; j < m->knot_count; j++) m->by_nodes[j] = (node){0};
  for (size_t k = m->spline_count; k-- > 0;) shift_adjoint(m, &m->splines[k], by);
  m->inner.ops->adjoint(m->inner.state, m->weights, by);
}

static double flops(const void *state) {
  const psc_model *inner = &((const retimed *)state)->inner;
  return inner->ops->flops(inner->state);
}

static double cost(const void *state) {
  const psc_model *inner = &((const retimed *)state)->inner;
  return inner->ops->cost(inner->state);
}

static double time_basis(void *state) {
  const psc_model *inner = &((const retimed *)state)->inner;
  return inner->ops->time_basis ? inner->ops->time_basis(inner->state) : 0;
}

static const psc_model_ops RETIMED = {predict, adjoint, flops, cost, time_basis};

static psc_status make_splines(psc_scope *scope, retimed *m) {
  psc_series_period *periods;
  size_t count;
  PSC_TRY(psc_series_periods_new(scope, m->problem, &periods, &count));
  const size_t most = m->problem->readings.count + count;
  PSC_NEW(scope, m->splines, count);
  PSC_NEW(scope, m->knots, most);
  PSC_NEW(scope, m->nodes, most);
  PSC_NEW(scope, m->by_nodes, most);
  for (size_t k = 0; k < count; k++) add_spline(m, periods[k]);
  return PSC_OK;
}

static psc_status find_datums(psc_scope *scope, retimed *m) {
  const psc_readings *readings = &m->problem->readings;
  psc_curves curves;
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  PSC_NEW(scope, m->datum, readings->count);
  for (size_t c = 0; c < curves.count; c++)
    for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++) {
      const size_t r = curves.order[k];
      m->datum[r] = readings->background.from_first[r] ? curves.order[curves.starts[c]] : SIZE_MAX;
    }
  return PSC_OK;
}

psc_status psc_model_retime(psc_scope *scope, const psc_problem *problem, psc_model *model) {
  const psc_readings *readings = &problem->readings;
  const bool shifts = problem->scalar_priors[PSC_TIME_OFFSET].count > 0 ||
                      problem->scalar_priors[PSC_CHANGE_OFFSET].count > 0;
  if (!readings->observed || !(shifts || readings->background.from_first)) return PSC_OK;

  retimed *m;
  PSC_NEW(scope, m, 1);
  *m = (retimed){.inner = *model, .problem = problem};
  PSC_NEW(scope, m->weights, readings->count);
  if (shifts) PSC_TRY(make_splines(scope, m));
  if (readings->background.from_first) PSC_TRY(find_datums(scope, m));
  *model = (psc_model){&RETIMED, m};
  return PSC_OK;
}
