#include "well_loss.h"

#include <math.h>
#include <string.h>

/* Newton's method stops after a change of the flows that is this small a share of them. */
static const double SETTLED = 1e-7;
enum { MOST_ITERATIONS = 200 };

/* One step's equations: at each stage, flow = base + by_term . terms, and h = C flow |flow|. */
typedef struct {
  double base[PSC_STAGES], by_term[PSC_STAGES][2];
  double terms[2], flow[PSC_STAGES];
  double fall[PSC_STAGES]; /* of the level under the rate Q, in the linear model */
} collocation;

struct psc_well_losses {
  const psc_problem *problem;
  const psc_transform *transform;
  const psc_coupling *coupling;
  const psc_loss_steps *steps;
  const psc_complex_kernels *kernels;
  size_t points;
  /* At the last prediction: */
  bool any;
  double *coefficients;                /* C, by well */
  psc_complex *weighted, *by_weighted; /* [pair][point]: the transfer times the contour's weight */
  psc_complex *falling, *by_falling;   /* that of one well to itself, times p */
  collocation *solved;                 /* by step */
  double *heads, *by_heads;            /* h, by stage */
  psc_complex *states, *by_states;     /* [stage][point]: of dh/dt, as a rate */
  psc_complex *past;                   /* the state between steps, or its adjoint */
};

psc_status psc_well_losses_new(psc_scope *scope, const psc_problem *problem,
                               const psc_transform *transform, const psc_coupling *coupling,
                               const psc_loss_steps *steps, psc_well_losses **losses) {
  const size_t points = transform->contour.count, stages = PSC_STAGES * steps->step_count,
               pairs = stages > 0 ? coupling->network->read_count : 0;
  psc_well_losses *l;
  PSC_NEW(scope, l, 1);
  *l = (psc_well_losses){.problem = problem,
                         .transform = transform,
                         .coupling = coupling,
                         .steps = steps,
                         .kernels = coupling->kernels,
                         .points = points};
  PSC_NEW(scope, l->coefficients, problem->point_count);
  PSC_NEW(scope, l->weighted, pairs * points);
  PSC_NEW(scope, l->by_weighted, pairs * points);
  PSC_NEW(scope, l->falling, points);
  PSC_NEW(scope, l->by_falling, points);
  PSC_NEW(scope, l->solved, steps->step_count);
  PSC_NEW(scope, l->heads, stages);
  PSC_NEW(scope, l->by_heads, stages);
  PSC_NEW(scope, l->states, stages * points);
  PSC_NEW(scope, l->by_states, stages * points);
  PSC_NEW(scope, l->past, points);
  *losses = l;
  return PSC_OK;
}

/* One that is unknown counts only where the parameters give it a value. */
static double coefficient_of(const psc_problem *problem, const psc_parameters *at, size_t well) {
  const psc_scalar_prior *prior = &problem->scalar_priors[PSC_LOG_WELL_LOSS];
  if (!psc_may_lose(problem, well) || (!at->values[PSC_LOG_WELL_LOSS] && prior->sd[well] > 0))
    return 0;
  const double logarithm = psc_values_of(problem, at, PSC_LOG_WELL_LOSS)[well];
  return logarithm > PSC_LOG_ZERO ? exp(logarithm) : 0;
}

/* x solves J x = right, or J' x = right, where J is the Jacobian of h - C flow |flow| by the terms.
 */
static void solve_linearised(const collocation *c, double coefficient, bool transposed,
                             const double right[2], double x[2]) {
  double j[2][2];
  for (size_t i = 0; i < PSC_STAGES; i++) {
    const double at = PSC_RADAU_POINTS[i], slope = 2 * coefficient * fabs(c->flow[i]);
    j[i][0] = at - slope * c->by_term[i][0];
    j[i][1] = at * at - slope * c->by_term[i][1];
  }
  const double scale = 1 / (j[0][0] * j[1][1] - j[0][1] * j[1][0]);
  x[0] = scale * (j[1][1] * right[0] - j[transposed][!transposed] * right[1]);
  x[1] = scale * (j[0][0] * right[1] - j[!transposed][transposed] * right[0]);
}

static double rise_at(const collocation *c, size_t stage) {
  return (c->terms[0] + c->terms[1] * PSC_RADAU_POINTS[stage]) * PSC_RADAU_POINTS[stage];
}

/* dh/dt */
static double speed_at(const collocation *c, const psc_loss_step *step, size_t stage) {
  return (c->terms[0] + 2 * c->terms[1] * PSC_RADAU_POINTS[stage]) / step->length;
}

static bool collocate(collocation *c, double coefficient, double head) {
  for (size_t i = 0; i < PSC_STAGES; i++) {
    c->terms[i] = 0;
    c->flow[i] = c->base[i];
  }
  for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    double misses[PSC_STAGES], change[2], moved = 0, size = 0;
    for (size_t i = 0; i < PSC_STAGES; i++)
      misses[i] = coefficient * c->flow[i] * fabs(c->flow[i]) - head - rise_at(c, i);
    solve_linearised(c, coefficient, false, misses, change);

    for (size_t i = 0; i < PSC_STAGES; i++) {
      const double more = c->by_term[i][0] * change[0] + c->by_term[i][1] * change[1];
      c->terms[i] += change[i];
      c->flow[i] += more;
      moved += fabs(more);
      size += fabs(c->flow[i]) + fabs(c->base[i]);
    }
    if (moved <= SETTLED * size) return true;
  }
  return false;
}

static double fall_of(const psc_well_losses *l, const psc_complex *state) {
  return l->kernels->real_dot(l->points, l->falling, state);
}

static bool take_step(psc_well_losses *l, size_t well, size_t index, double head) {
  const psc_loss_step *step = &l->steps->steps[index];
  const double area = l->coupling->areas[well];
  psc_complex *states = l->states + PSC_STAGES * index * l->points;
  collocation *c = &l->solved[index];
  for (size_t i = 0; i < PSC_STAGES; i++) {
    l->kernels->multiply(l->points, step->decay[i], l->past, states + i * l->points);
    c->fall[i] = fall_of(l, step->pumped[i]);
    c->base[i] = step->rate - area * (c->fall[i] - area * fall_of(l, states + i * l->points));
    c->by_term[i][0] = area * (area * fall_of(l, step->of_term[i][0]) - 1 / step->length);
    c->by_term[i][1] =
        area * (area * fall_of(l, step->of_term[i][1]) - 2 * PSC_RADAU_POINTS[i] / step->length);
  }
  if (!collocate(c, l->coefficients[well], head)) return false;

  for (size_t i = 0; i < PSC_STAGES; i++) {
    l->heads[PSC_STAGES * index + i] = head + rise_at(c, i);
    for (size_t term = 0; term < 2; term++)
      psc_add_row(l->points, c->terms[term], step->of_term[i][term], states + i * l->points);
  }
  /* The next step starts a dh/dt of its own, so this one's is switched off. */
  memcpy(l->past, states + l->points, l->points * sizeof *l->past);
  psc_add_row(l->points, -speed_at(c, step, 1), l->transform->contour.per_p, l->past);
  return true;
}

static size_t own_transfer(const psc_well_losses *l, size_t well) {
  return l->coupling->network->own_pair[well] * l->points;
}

static void start_run(psc_well_losses *l, const psc_loss_run *run) {
  l->kernels->multiply(l->points, l->transform->contour.p, l->weighted + own_transfer(l, run->well),
                       l->falling);
  memset(l->past, 0, l->points * sizeof *l->past);
}

static bool is_stepped(const psc_well_losses *l, size_t well) {
  return l->coefficients[well] > 0 && l->coupling->network->is_cased[well];
}

static bool solve_runs(psc_well_losses *l, const psc_complex *coupled) {
  for (size_t at = 0; at < l->coupling->network->read_count * l->points; at += l->points)
    l->kernels->multiply(l->points, l->transform->contour.weight, coupled + at, l->weighted + at);
  for (const psc_loss_run *run = l->steps->runs; run < l->steps->runs + l->steps->run_count;
       run++) {
    if (!is_stepped(l, run->well)) continue;
    start_run(l, run);
    for (size_t k = run->first; k < run->end; k++)
      if (!take_step(l, run->well, k, k > run->first ? l->heads[PSC_STAGES * k - 1] : 0))
        return false;
  }
  return true;
}

static bool is_in_source(const psc_well_losses *l, const psc_share *share) {
  return l->problem->readings.point[share->reading] == share->source;
}

static double loss_without_casing(const psc_well_losses *l, const psc_share *share) {
  return is_in_source(l, share) ? l->coefficients[share->source] * share->rate * fabs(share->rate)
                                : 0;
}

static size_t transfer_of(const psc_well_losses *l, size_t share) {
  return l->coupling->network->pair_of_share[share] * l->points;
}

/* The linear model's drawdown under the rate dh/dt. */
static double response_at(const psc_well_losses *l, size_t share, size_t stage) {
  return l->kernels->real_dot(l->points, l->weighted + transfer_of(l, share),
                              l->states + stage * l->points);
}

static double stepped_change(const psc_well_losses *l, size_t index) {
  const psc_share *share = &l->transform->shares[index];
  const psc_loss_reading *reading = &l->steps->readings[index];
  double sum = 0;
  for (size_t k = 0, stage = reading->stage; k < 3; k++, stage++)
    sum += reading->weights[k] * ((is_in_source(l, share) ? l->heads[stage] : 0) -
                                  l->coupling->areas[share->source] * response_at(l, index, stage));
  return sum;
}

bool psc_well_losses_forward(psc_well_losses *l, const psc_parameters *at,
                             const psc_complex *coupled, double *predicted) {
  const psc_network *network = l->coupling->network;
  l->any = false;
  for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
    l->coefficients[*well] = coefficient_of(l->problem, at, *well);
    l->any |= l->coefficients[*well] > 0;
  }
  if (!l->any) return true;

  if (l->steps->run_count > 0 && !solve_runs(l, coupled)) return false;
  for (size_t s = 0; s < l->transform->count; s++) {
    const psc_share *share = &l->transform->shares[s];
    predicted[share->reading] +=
        is_stepped(l, share->source) ? stepped_change(l, s) : loss_without_casing(l, share);
  }
  return true;
}

/* Returns the derivative by the casing's area. */
static double stepped_change_adjoint(psc_well_losses *l, size_t index, double by_change) {
  const psc_share *share = &l->transform->shares[index];
  const psc_loss_reading *reading = &l->steps->readings[index];
  double by_area = 0;
  for (size_t k = 0, stage = reading->stage; k < 3; k++, stage++) {
    const double by_stage = by_change * reading->weights[k],
                 by_response = -by_stage * l->coupling->areas[share->source];
    if (is_in_source(l, share)) l->by_heads[stage] += by_stage;
    by_area -= by_stage * response_at(l, index, stage);
    psc_add_row(l->points, by_response, l->weighted + transfer_of(l, index),
                l->by_states + stage * l->points);
    psc_add_row(l->points, by_response, l->states + stage * l->points,
                l->by_weighted + transfer_of(l, index));
  }
  return by_area;
}

/* The multipliers of a step's equations, from all that depends on its terms. */
static void find_multipliers(psc_well_losses *l, size_t well, size_t index, double multipliers[2]) {
  const psc_loss_step *step = &l->steps->steps[index];
  psc_complex *by_states = l->by_states + PSC_STAGES * index * l->points;
  const double by_speed = -l->kernels->real_dot(l->points, l->past, l->transform->contour.per_p);
  double by_terms[2] = {by_speed / step->length, 2 * by_speed / step->length};
  psc_add_row(l->points, 1, l->past, by_states + l->points);
  for (size_t i = 0; i < PSC_STAGES; i++) {
    const double at = PSC_RADAU_POINTS[i];
    for (size_t term = 0; term < 2; term++)
      by_terms[term] +=
          l->by_heads[PSC_STAGES * index + i] * (term == 0 ? at : at * at) +
          l->kernels->real_dot(l->points, by_states + i * l->points, step->of_term[i][term]);
  }
  solve_linearised(&l->solved[index], l->coefficients[well], true, by_terms, multipliers);
}

typedef struct {
  double log_coefficient, area, head; /* the last is h as the step begins */
} step_gradient;

static step_gradient step_adjoint(psc_well_losses *l, size_t well, size_t index) {
  const psc_loss_step *step = &l->steps->steps[index];
  const collocation *c = &l->solved[index];
  const double area = l->coupling->areas[well];
  double multipliers[PSC_STAGES];
  find_multipliers(l, well, index, multipliers);

  step_gradient by = {0};
  memset(l->past, 0, l->points * sizeof *l->past);
  for (size_t i = 0, stage = PSC_STAGES * index; i < PSC_STAGES; i++, stage++) {
    const double by_flow = multipliers[i] * 2 * l->coefficients[well] * fabs(c->flow[i]);
    psc_complex *by_state = l->by_states + stage * l->points;
    by.head += l->by_heads[stage] - multipliers[i];
    by.log_coefficient += by_flow * c->flow[i] / 2;
    by.area += by_flow * (2 * (c->flow[i] - step->rate) / area + c->fall[i] + speed_at(c, step, i));
    psc_add_row(l->points, -by_flow * area, step->pumped[i], l->by_falling);
    psc_add_row(l->points, by_flow * area * area, l->states + stage * l->points, l->by_falling);
    psc_add_row(l->points, by_flow * area * area, l->falling, by_state);
    l->kernels->add_product(l->points, 1, step->decay[i], by_state, l->past);
  }
  return by;
}

/* Returns the derivative by the logarithm of the coefficient. */
static double run_adjoint(psc_well_losses *l, const psc_loss_run *run, double *by_areas) {
  double by_log_coefficient = 0;
  start_run(l, run);
  memset(l->by_falling, 0, l->points * sizeof *l->by_falling);
  for (size_t k = run->end; k-- > run->first;) {
    const step_gradient by = step_adjoint(l, run->well, k);
    by_log_coefficient += by.log_coefficient;
    by_areas[run->well] += by.area;
    if (k > run->first) l->by_heads[PSC_STAGES * k - 1] += by.head;
  }
  l->kernels->add_product(l->points, 1, l->transform->contour.p, l->by_falling,
                          l->by_weighted + own_transfer(l, run->well));
  return by_log_coefficient;
}

void psc_well_losses_adjoint(psc_well_losses *l, const double *weights, psc_parameters *by,
                             psc_complex *by_coupled, double *by_areas) {
  if (!l->any) return;
  const size_t stages = PSC_STAGES * l->steps->step_count,
               size = stages > 0 ? l->coupling->network->read_count * l->points : 0;
  psc_zero(stages, l->by_heads);
  memset(l->by_states, 0, stages * l->points * sizeof *l->by_states);
  memset(l->by_weighted, 0, size * sizeof *l->by_weighted);

  for (size_t s = 0; s < l->transform->count; s++) {
    const psc_share *share = &l->transform->shares[s];
    if (is_stepped(l, share->source))
      by_areas[share->source] += stepped_change_adjoint(l, s, weights[share->reading]);
    else
      psc_add_gradient(by, PSC_LOG_WELL_LOSS, share->source,
                       weights[share->reading] * loss_without_casing(l, share));
  }
  for (const psc_loss_run *run = l->steps->runs; run < l->steps->runs + l->steps->run_count; run++)
    if (is_stepped(l, run->well))
      psc_add_gradient(by, PSC_LOG_WELL_LOSS, run->well, run_adjoint(l, run, by_areas));
  for (size_t at = 0; at < size; at += l->points)
    l->kernels->add_product(l->points, 1, l->transform->contour.weight, l->by_weighted + at,
                            by_coupled + at);
}
