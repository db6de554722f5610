/* Correlated errors. One filter runs along each test, curve after curve, at a cost linear in the
 * readings. posterior/errors.h lists the terms, and error_filter.h holds the arithmetic. */
#include "error_filter.h"
#include "late_start.h"

#include <permscope/problem/curves.h>

#include <math.h>

static const psc_error_tails TAILS = {.degrees = 5, .wild = 4, .least_model = 0.01};
/* A slope spans at least this much of the clock to each side (Bourdet, Ayoub and Pirard, 1989). */
static const double SLOPE_SPAN = 0.1;
/* An inferred white error stays above this share of the signal, even if every reading is fitted. */
static const double LEAST_WHITE = 1e-5;
/* The clock of a pumped well that answers late may be off by this many times its silence. */
static const double DOUBTED_SILENCES = 2;
static const double NUDGE = 1e-4, LARGEST_PRODUCT = 1e100;

static const psc_unknown SIZE_OF[STATES] = {PSC_LOG_DRIFT_ERROR, PSC_LOG_MODEL_ERROR,
                                            PSC_LOG_LAG_ERROR, PSC_LOG_RATE_ERROR};

/* What never changes about a reading, in the filter's order. */
typedef struct {
  size_t reading, earlier, later; /* its slope is taken between the last two */
  double per_span;                /* 0 where there is no slope */
  double gap;                     /* of the clock, since the reading before */
  double doubt;                   /* the sd that a late start adds to its white term */
  double least;                   /* the share that is added to its model term */
  double sigma;                   /* relative to the typical one if it is inferred */
  pair lasts;        /* 1 where the lag, and the rate, are those of the reading before */
  psc_unknown model; /* the size of its model term */
  bool fitted, opens_curve;
} station;

typedef struct {
  double of[PSC_UNKNOWNS]; /* 0 for a term that is not stated */
  states of_states;
  double fading; /* 1 / memory; without a stated memory, errors last for their whole curve */
} error_sizes;

typedef struct {
  const psc_readings *readings;
  psc_error_tails tails;
  const psc_problem *problem;
  station *stations;
  size_t fitted;
  bool white_inferred;
  double typical_sigma, least_white, log_normaliser;
  /* At the last misfit: */
  error_sizes sizes;
  double *predicted;
  filter_step *steps;
} correlated;

static void lay_out_curve(const correlated *errors, const size_t *order, size_t count,
                          const double *clock, station *stations) {
  const psc_readings *readings = errors->readings;
  size_t earlier = 0, later = 0;
  for (size_t k = 0; k < count; k++) {
    const size_t r = order[k];
    stations[k] = (station){.reading = r,
                            .earlier = r,
                            .later = r,
                            .gap = k > 0 ? clock[r] - clock[order[k - 1]] : 0,
                            .sigma = readings->sigma ? readings->sigma[r] : 1,
                            .fitted = readings->observed && readings->use[r],
                            .least = errors->problem->scalar_priors[PSC_LOG_MODEL_ERROR].count
                                         ? errors->tails.least_model
                                         : 0,
                            .lasts = {k > 0, 1},
                            .model = PSC_LOG_MODEL_ERROR,
                            .opens_curve = k == 0};
    if (errors->white_inferred) stations[k].sigma /= errors->typical_sigma;
    if (clock[r] <= 0) {
      earlier = k + 1;
      continue;
    }

    while (earlier < k && clock[order[earlier + 1]] <= clock[r] - SLOPE_SPAN) earlier++;
    while (later + 1 < count && clock[order[later]] < clock[r] + SLOPE_SPAN) later++;
    const double span = clock[order[later]] - clock[order[earlier]];
    stations[k].earlier = order[earlier];
    stations[k].later = order[later];
    stations[k].per_span = span > 0 ? 1 / span : 0;
  }
}

/* Much of a pumped well's drawdown is its skin's, and its lag its casing's, which the model has. */
static void adapt_to_pump(const correlated *errors, const size_t *order, size_t count,
                          station *stations) {
  const psc_readings *readings = errors->readings;
  const double start =
      psc_pump_start(errors->problem, readings->test[*order], readings->point[*order]);
  if (isinf(start)) return;

  const psc_own_curve curve = {readings, order, count, start};
  const double silence = readings->observed ? psc_silence(&curve) : 0;
  for (size_t k = 0; k < count; k++) {
    stations[k].per_span = 0;
    stations[k].least /= 2;
    if (errors->problem->scalar_priors[PSC_LOG_WELL_ERROR].count > 0)
      stations[k].model = PSC_LOG_WELL_ERROR;
    if (silence > 0) stations[k].doubt = psc_move_within(&curve, k, DOUBTED_SILENCES * silence);
  }
}

static bool any_fitted(const psc_readings *readings, const size_t *order, size_t count) {
  for (size_t k = 0; k < count; k++)
    if (readings->use[order[k]]) return true;
  return false;
}

/* Curves that are held out come last in their test, and so learn its rate from all the others. */
static psc_status lay_out(psc_scope *scope, correlated *errors) {
  const psc_readings *readings = errors->readings;
  psc_curves curves;
  double *clock;
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  PSC_TRY(psc_reading_clock(scope, errors->problem, &clock));

  station *next = errors->stations;
  for (size_t first = 0, end = 0; first < curves.count; first = end) {
    const size_t test = readings->test[curves.order[curves.starts[first]]];
    while (end < curves.count && readings->test[curves.order[curves.starts[end]]] == test) end++;

    station *opening = next;
    for (size_t pass = 0; pass < 2; pass++)
      for (size_t c = first; c < end; c++) {
        const size_t *order = curves.order + curves.starts[c];
        const size_t count = curves.starts[c + 1] - curves.starts[c];
        if (any_fitted(readings, order, count) != (pass == 0)) continue;
        lay_out_curve(errors, order, count, clock, next);
        adapt_to_pump(errors, order, count, next);
        next += count;
      }
    opening->lasts = (pair){0, 0};
  }
  return PSC_OK;
}

psc_status psc_correlated_errors_new(psc_scope *scope, const psc_problem *problem,
                                     psc_error_tails tails, void **state) {
  const psc_readings *readings = &problem->readings;
  correlated *errors;
  PSC_NEW(scope, errors, 1);
  *errors =
      (correlated){.readings = readings,
                   .tails = tails,
                   .problem = problem,
                   .white_inferred = readings->infer_sigma || !readings->sigma,
                   .typical_sigma = psc_typical_sigma(readings),
                   .log_normaliser = lgamma((tails.degrees + 1) / 2) - lgamma(tails.degrees / 2) -
                                     log(tails.degrees * M_PI) / 2};
  *state = errors;
  if (errors->white_inferred && problem->scalar_priors[PSC_LOG_WHITE_ERROR].count == 0)
    return PSC_FAIL(scope, "correlated errors need given sigmas, or a prior for their white term");
  PSC_NEW(scope, errors->stations, readings->count);
  PSC_NEW(scope, errors->predicted, readings->count);
  PSC_NEW(scope, errors->steps, readings->count);

  psc_scope *scratch = psc_scope_child(scope);
  PSC_NEED(scratch);
  PSC_TRY(lay_out(scratch, errors));
  for (size_t k = 0; k < readings->count; k++) errors->fitted += errors->stations[k].fitted;
  if (errors->white_inferred && errors->fitted > 0) {
    PSC_TRY(psc_signal_size(scratch, problem, &errors->least_white));
    errors->least_white *= LEAST_WHITE;
  }
  psc_scope_free(scratch);
  return PSC_OK;
}

static psc_status start(psc_scope *scope, const psc_problem *problem, void **state) {
  return psc_correlated_errors_new(scope, problem, TAILS, state);
}

static error_sizes completed(error_sizes sizes) {
  const double memory = sizes.of[PSC_LOG_ERROR_MEMORY];
  sizes.fading = memory > 0 ? 1 / memory : 0;
  sizes.of_states = (states){{sizes.of[SIZE_OF[DRIFT]], sizes.of[SIZE_OF[MODEL]]},
                             {sizes.of[SIZE_OF[LAG]], sizes.of[SIZE_OF[RATE]]}};
  return sizes;
}

static error_sizes sizes_at(const correlated *errors, const psc_parameters *at) {
  error_sizes sizes = {0};
  for (size_t u = PSC_LOG_WHITE_ERROR; u <= PSC_LOG_WELL_ERROR; u++) {
    const double *value = psc_values_of(errors->problem, at, u);
    if (value) sizes.of[u] = exp(*value);
  }
  if (!errors->white_inferred) sizes.of[PSC_LOG_WHITE_ERROR] = 1;
  return completed(sizes);
}

static double fixed_variance(const correlated *errors, const station *here) {
  return errors->least_white * errors->least_white + here->doubt * here->doubt;
}

static inline void pose(const correlated *errors, const error_sizes *sizes, const station *here,
                        filter_step *step) {
  const double *predicted = errors->predicted, value = predicted[here->reading];
  const double slope = (predicted[here->later] - predicted[here->earlier]) * here->per_span;
  const states scales = {.fading = {1, value}, .lasting = {slope, value}};
  step->load = times(sizes->of_states, scales);
  /* Of the prediction, the least share would pay a fit that is closer than that to predict less. */
  const double reading = here->fitted ? errors->readings->observed[here->reading] : value;
  step->load.fading[MODEL] = value * sizes->of[here->model] + reading * here->least;

  const double white = sizes->of[PSC_LOG_WHITE_ERROR] * here->sigma;
  step->white = white * white + fixed_variance(errors, here);
  const double kept = here->opens_curve ? 0 : exp(-here->gap * sizes->fading);
  step->keep = (states){.fading = {kept, kept}, .lasting = here->lasts};
}

/* Predicts a posed reading's error, and learns from it if it is fitted. */
static inline void advance(const correlated *errors, const station *here, knowledge *known,
                           filter_step *step) {
  const double *observed = errors->readings->observed;
  filter_predict(known, step);
  if (observed)
    filter_read(errors->tails, observed[here->reading] - errors->predicted[here->reading], step);
  if (here->fitted)
    filter_update(step, known);
  else
    *known = step->before;
}

/* A sum of logarithms, of which few need to be taken. */
typedef struct {
  double sum, product;
} log_sum;

static inline void add_log(log_sum *logs, double factor) {
  logs->product *= factor;
  if (logs->product < LARGEST_PRODUCT && logs->product > 1 / LARGEST_PRODUCT) return;
  *logs = (log_sum){logs->sum + log(logs->product), 1};
}

static double total(log_sum logs) {
  return logs.sum + log(logs.product);
}

static void differentiate(const correlated *errors, double *by_predicted, psc_parameters *by) {
  const double *sizes = errors->sizes.of, rate = errors->sizes.fading;
  double by_sizes[PSC_UNKNOWNS] = {0};
  states by_states = {0};
  knowledge by_known = {0};
  if (by_predicted) psc_zero(errors->readings->count, by_predicted);

  for (size_t k = errors->readings->count; k-- > 0;) {
    const station *here = &errors->stations[k];
    const filter_step *step = &errors->steps[k];
    step_gradient own = {0};
    if (here->fitted) own = filter_update_reversed(errors->tails, step, &by_known);
    by_sizes[PSC_LOG_ERROR_MEMORY] += here->gap * rate * filter_predict_reversed(step, &by_known);
    by_sizes[PSC_LOG_WHITE_ERROR] += 2 * own.white * (step->white - fixed_variance(errors, here));
    by_states = plus(by_states, 1, times(own.load, step->load));
    by_sizes[here->model] +=
        entry(own.load, MODEL) * errors->predicted[here->reading] * sizes[here->model];
    if (!by_predicted) continue;

    const double by_rise = entry(own.load, LAG) * sizes[PSC_LOG_LAG_ERROR] * here->per_span;
    by_predicted[here->later] += by_rise;
    by_predicted[here->earlier] -= by_rise;
    by_predicted[here->reading] += entry(own.load, MODEL) * sizes[here->model] +
                                   entry(own.load, RATE) * sizes[PSC_LOG_RATE_ERROR] - own.error;
  }

  for (size_t i = 0; i < STATES; i++)
    if (i != MODEL) by_sizes[SIZE_OF[i]] = entry(by_states, i);
  if (!errors->white_inferred) by_sizes[PSC_LOG_WHITE_ERROR] = 0;
  for (size_t u = PSC_LOG_WHITE_ERROR; by && u <= PSC_LOG_WELL_ERROR; u++)
    if (by->values[u]) *by->values[u] += by_sizes[u];
}

static double misfit(void *state, const psc_parameters *at, const double *predicted,
                     double *by_predicted, psc_parameters *by) {
  correlated *errors = state;
  const size_t count = errors->readings->count;
  const double degrees = errors->tails.degrees, per_degree = 1 / degrees;
  errors->sizes = sizes_at(errors, at);
  psc_copy(count, predicted, errors->predicted);
  for (size_t k = 0; k < count; k++)
    pose(errors, &errors->sizes, &errors->stations[k], &errors->steps[k]);

  knowledge known = {0};
  log_sum variances = {0, 1}, surprises = {0, 1};
  for (size_t k = 0; k < count; k++) {
    filter_step *step = &errors->steps[k];
    advance(errors, &errors->stations[k], &known, step);
    if (!errors->stations[k].fitted) continue;
    if (!(step->variance > 0)) return INFINITY;
    add_log(&variances, step->variance);
    add_log(&surprises, 1 + step->square * per_degree);
  }

  if (by_predicted || by) differentiate(errors, by_predicted, by);
  return total(variances) / 2 + (degrees + 1) / 2 * total(surprises) -
         (double)errors->fitted * errors->log_normaliser;
}

/* Student's information about a location, less for a wild reading and as usual on average. */
static double whitening_weight(const correlated *errors, const filter_step *step) {
  const double degrees = errors->tails.degrees;
  return (degrees + 1) * sqrt(step->precision / ((degrees + 3) * (degrees + step->square)));
}

/* With its gains held, the filter is a triangular map from errors to innovations. */
static void whiten(void *state, bool transposed, double *values) {
  const correlated *errors = state;
  const size_t count = errors->readings->count;
  states carried = {0};

  for (size_t n = 0; n < count; n++) {
    const size_t k = transposed ? count - 1 - n : n;
    const filter_step *step = &errors->steps[k];
    double *value = &values[errors->stations[k].reading];
    const double gain = step->trust * step->precision;
    if (!transposed) carried = times(carried, step->keep);

    if (!errors->stations[k].fitted) {
      *value = 0;
    } else if (transposed) {
      *value = *value * whitening_weight(errors, step) + gain * dot_states(step->spread, carried);
      carried = plus(carried, -*value, step->load);
    } else {
      const double innovation = *value - dot_states(step->load, carried);
      carried = plus(carried, gain * innovation, step->spread);
      *value = innovation * whitening_weight(errors, step);
    }
    if (transposed) carried = times(carried, step->keep);
  }
}

static double draw_error(const correlated *errors, const filter_step *step, psc_random *random) {
  const double degrees = errors->tails.degrees, normal = psc_normal(random);
  return step->expected +
         normal * sqrt(step->variance * degrees / psc_chi_squared(random, degrees));
}

/* Fitted readings are drawn together, as in a repeat of the tests. One that is held out is drawn
 * given the fitted readings before it. */
static double replicate(void *state, psc_random *random, double *replicated,
                        double *log_densities) {
  const correlated *errors = state;
  const bool measured = errors->readings->observed;
  const double degrees = errors->tails.degrees;
  knowledge known = {0};

  for (size_t k = 0; k < errors->readings->count; k++) {
    const station *here = &errors->stations[k];
    const filter_step *actual = &errors->steps[k];
    filter_step repeat = *actual;
    filter_predict(&known, &repeat);
    const bool held_out = measured && !here->fitted;
    const double error = draw_error(errors, held_out ? actual : &repeat, random);
    replicated[here->reading] = errors->predicted[here->reading] + error;

    filter_read(errors->tails, error, &repeat);
    if (held_out)
      known = repeat.before;
    else
      filter_update(&repeat, &known);
    if (measured)
      log_densities[here->reading] = errors->log_normaliser - log(actual->variance) / 2 -
                                     (degrees + 1) / 2 * log1p(actual->square / degrees);
  }
  return errors->white_inferred ? errors->sizes.of[PSC_LOG_WHITE_ERROR] / errors->typical_sigma : 1;
}

/* Fisher's information, from how a nudge moves the centre and the scale of each innovation (Lange,
 * Little and Taylor, 1989). */
static double information(const void *state, psc_unknown unknown) {
  const correlated *errors = state;
  if (errors->sizes.of[unknown] == 0) return 0;
  if (unknown == PSC_LOG_WHITE_ERROR && !errors->white_inferred) return 0;
  error_sizes nudged = errors->sizes;
  nudged.of[unknown] *= 1 + NUDGE;
  nudged = completed(nudged);

  const double degrees = errors->tails.degrees;
  knowledge known = {0};
  double sum = 0;
  for (size_t k = 0; k < errors->readings->count; k++) {
    const filter_step *actual = &errors->steps[k];
    filter_step step = {0};
    pose(errors, &nudged, &errors->stations[k], &step);
    advance(errors, &errors->stations[k], &known, &step);
    if (!errors->stations[k].fitted) continue;
    const double moved = step.expected - actual->expected;
    const double widened = step.variance * actual->precision - 1;
    sum += (degrees + 1) * moved * moved * actual->precision + degrees * widened * widened / 2;
  }
  return sum / ((degrees + 3) * NUDGE * NUDGE);
}

const psc_error_ops psc_correlated_errors = {start, misfit, whiten, replicate, information};
