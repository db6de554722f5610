/* Correlated errors. One filter runs along each test, series after series, at a cost linear in the
 * readings. permscope/errors.h lists the terms, and error_filter.h holds the arithmetic. */
#include "background_states.h"
#include "filter_order.h"

#include <math.h>

static const psc_error_tails TAILS = {.degrees = 5, .wild = 4, .least_model = 0.01};
/* An inferred white error stays above this share of the signal, even if every reading is fitted. */
static const double LEAST_WHITE = 1e-5;
static const double NUDGE = 1e-4, LARGEST_PRODUCT = 1e100;

typedef struct {
  double of[PSC_UNKNOWNS]; /* 0 for a term that is not stated */
  double fading; /* 1 / memory; without a stated memory, errors last for their whole series */
} error_sizes;

typedef struct {
  const psc_problem *problem;
  const psc_readings *readings;
  psc_error_tails tails;
  psc_filter_order order;
  bool white_inferred;
  double sigma_unit; /* the typical sigma if its size is inferred, and else 1 */
  double least_white, log_normaliser;
  psc_unknown well_term; /* the size of the model's term in a pumped well */
  /* At the last misfit: */
  error_sizes sizes;
  double *predicted;
  filter_step *steps;
  filter_state *before; /* what was known before each step, if a gradient was taken */
} correlated;

psc_status psc_correlated_errors_new(psc_scope *scope, const psc_problem *problem,
                                     psc_error_tails tails, void **state) {
  const psc_readings *readings = &problem->readings;
  const psc_scalar_prior *priors = problem->scalar_priors;
  const bool white_inferred = readings->infer_sigma || !readings->sigma;
  if (white_inferred && priors[PSC_LOG_WHITE_ERROR].count == 0)
    return PSC_FAIL(scope, "correlated errors need given sigmas, or a prior for their white term");
  if (priors[PSC_LOG_MODEL_ERROR].count == 0) tails.least_model = 0;

  correlated *errors;
  PSC_NEW(scope, errors, 1);
  *errors = (correlated){
      .problem = problem,
      .readings = readings,
      .tails = tails,
      .white_inferred = white_inferred,
      .sigma_unit = white_inferred ? psc_typical_sigma(readings) : 1,
      .log_normaliser = lgamma((tails.degrees + 1) / 2) - lgamma(tails.degrees / 2) -
                        log(tails.degrees * M_PI) / 2,
      .well_term = priors[PSC_LOG_WELL_ERROR].count ? PSC_LOG_WELL_ERROR : PSC_LOG_MODEL_ERROR};
  *state = errors;
  PSC_NEW(scope, errors->predicted, readings->count);
  PSC_NEW(scope, errors->steps, readings->count);
  PSC_NEW(scope, errors->before, readings->count);
  PSC_TRY(psc_filter_order_new(scope, problem, &errors->order));
  if (white_inferred && errors->order.fitted > 0) {
    PSC_TRY(psc_signal_size(scope, problem, &errors->least_white));
    errors->least_white *= LEAST_WHITE;
  }
  return PSC_OK;
}

static psc_status start(psc_scope *scope, const psc_problem *problem, void **state) {
  return psc_correlated_errors_new(scope, problem, TAILS, state);
}

static double least_model(psc_error_tails tails, bool pumped_well) {
  return pumped_well ? tails.least_model / 2 : tails.least_model;
}

double psc_model_error_sd(const psc_parameters *at, bool pumped_well) {
  const double *own = pumped_well ? at->values[PSC_LOG_WELL_ERROR] : NULL;
  const double *size = own ? own : at->values[PSC_LOG_MODEL_ERROR];
  return size ? exp(*size) + least_model(TAILS, pumped_well) : 0;
}

static error_sizes completed(error_sizes sizes) {
  const double memory = sizes.of[PSC_LOG_ERROR_MEMORY];
  sizes.fading = memory > 0 ? 1 / memory : 0;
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

static psc_unknown model_term(const correlated *errors, const psc_observation *here) {
  return here->pumped ? errors->well_term : PSC_LOG_MODEL_ERROR;
}

/* The part of a reading's white variance that scales with the white term's size. */
static inline double noise_variance(const correlated *errors, const error_sizes *sizes, size_t r) {
  const double *sigma = errors->readings->sigma;
  const double sd = sizes->of[PSC_LOG_WHITE_ERROR] * (sigma ? sigma[r] / errors->sigma_unit : 1);
  return sd * sd;
}

static inline void set_terms(const correlated *errors, const error_sizes *sizes,
                             const psc_observation *here, filter_step *step) {
  const size_t r = here->reading;
  const double *predicted = errors->predicted, *size = sizes->of;
  const double slope = (predicted[here->later] - predicted[here->earlier]) * here->per_span;
  const double least = least_model(errors->tails, here->pumped) *
                       (here->fitted ? here->envelope : fabs(predicted[r]));
  step->load.fading = (pair){size[PSC_LOG_DRIFT_ERROR],
                             size[model_term(errors, here)] * fabs(predicted[r]) + least};
  step->load.lasting =
      (pair){size[PSC_LOG_LAG_ERROR] * slope, size[PSC_LOG_RATE_ERROR] * predicted[r]};
  step->white = noise_variance(errors, sizes, r) + errors->least_white * errors->least_white;
  step->kept = here->opens_series ? 0 : exp(-here->gap * sizes->fading);
  step->opens_series = here->opens_series;
  step->opens_test = here->opens_test;

  const psc_background *background = &errors->readings->background;
  if (!background->loads) return;
  const double *loads = background->loads + r * PSC_BACKGROUND_RANK;
  step->load.major = (pair){loads[0], loads[1]};
  step->load.minor = (pair){loads[2], loads[3]};
  step->white += background->variance[r];
}

/* Predicts a reading's error, and learns from it if it is fitted. `before` may be NULL. */
INLINE void advance(const correlated *errors, const psc_observation *here, filter_state *known,
                    filter_step *step, filter_state *before) {
  const double *observed = errors->readings->observed;
  filter_predict(known, step);
  if (before) *before = *known;
  if (observed)
    filter_read(errors->tails, observed[here->reading] - errors->predicted[here->reading], step);
  if (here->fitted) filter_update(step, known);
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
  const double *sizes = errors->sizes.of;
  double by_sizes[PSC_UNKNOWNS] = {0};
  filter_state by_known = {0};
  if (by_predicted) psc_zero(errors->order.count, by_predicted);

  for (size_t k = errors->order.count; k-- > 0;) {
    const psc_observation *here = &errors->order.each[k];
    const filter_step *step = &errors->steps[k];
    const filter_state *before = &errors->before[k];
    step_gradient own = {0};
    if (here->fitted) own = filter_update_reversed(errors->tails, step, before, &by_known);
    by_sizes[PSC_LOG_ERROR_MEMORY] +=
        here->gap * errors->sizes.fading * filter_predict_reversed(step, before, &by_known);

    const psc_unknown model = model_term(errors, here);
    const double value = errors->predicted[here->reading];
    const double by_magnitude = own.load.of[MODEL] * sizes[model];
    by_sizes[model] += by_magnitude * fabs(value);
    by_sizes[PSC_LOG_WHITE_ERROR] +=
        2 * own.white * noise_variance(errors, &errors->sizes, here->reading);
    by_sizes[PSC_LOG_DRIFT_ERROR] += own.load.of[DRIFT] * step->load.of[DRIFT];
    by_sizes[PSC_LOG_LAG_ERROR] += own.load.of[LAG] * step->load.of[LAG];
    by_sizes[PSC_LOG_RATE_ERROR] += own.load.of[RATE] * step->load.of[RATE];
    if (!by_predicted) continue;

    const double by_rise = own.load.of[LAG] * sizes[PSC_LOG_LAG_ERROR] * here->per_span;
    by_predicted[here->later] += by_rise;
    by_predicted[here->earlier] -= by_rise;
    by_predicted[here->reading] += by_magnitude * ((value > 0) - (value < 0)) +
                                   own.load.of[RATE] * sizes[PSC_LOG_RATE_ERROR] - own.error;
  }

  if (!errors->white_inferred) by_sizes[PSC_LOG_WHITE_ERROR] = 0;
  for (size_t u = PSC_LOG_WHITE_ERROR; by && u <= PSC_LOG_WELL_ERROR; u++)
    if (by->values[u]) *by->values[u] += by_sizes[u];
}

static double misfit(void *state, const psc_parameters *at, const double *predicted,
                     double *by_predicted, psc_parameters *by) {
  correlated *errors = state;
  const psc_filter_order *order = &errors->order;
  const double degrees = errors->tails.degrees, per_degree = 1 / degrees;
  const bool with_gradient = by_predicted || by;
  errors->sizes = sizes_at(errors, at);
  psc_copy(order->count, predicted, errors->predicted);
  for (size_t k = 0; k < order->count; k++)
    set_terms(errors, &errors->sizes, &order->each[k], &errors->steps[k]);

  filter_state known = {0};
  log_sum variances = {0, 1}, surprises = {0, 1};
  for (size_t k = 0; k < order->count; k++) {
    filter_step *step = &errors->steps[k];
    advance(errors, &order->each[k], &known, step, with_gradient ? &errors->before[k] : NULL);
    if (!order->each[k].fitted) continue;
    if (!(step->variance > 0)) return INFINITY;
    add_log(&variances, step->variance);
    add_log(&surprises, 1 + step->square * per_degree);
  }

  if (with_gradient) differentiate(errors, by_predicted, by);
  return total(variances) / 2 + (degrees + 1) / 2 * total(surprises) -
         (double)order->fitted * errors->log_normaliser;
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
    double *value = &values[errors->order.each[k].reading];
    const double gain = step->trust * step->precision;
    if (!transposed) carried = times(carried, filter_keep(step));

    if (!errors->order.each[k].fitted) {
      *value = 0;
    } else if (transposed) {
      *value = *value * whitening_weight(errors, step) + gain * dot_states(step->spread, carried);
      carried = plus(carried, -*value, step->load);
    } else {
      const double innovation = *value - dot_states(step->load, carried);
      carried = plus(carried, gain * innovation, step->spread);
      *value = innovation * whitening_weight(errors, step);
    }
    if (transposed) carried = times(carried, filter_keep(step));
  }
}

static double draw_error(const correlated *errors, const filter_step *step, psc_random *random) {
  const double degrees = errors->tails.degrees, normal = psc_normal(random);
  return step->expected +
         normal * sqrt(step->variance * degrees / psc_chi_squared(random, degrees));
}

/* Fitted readings are drawn together, as in a repeat of the tests. One that is held out is drawn
 * given the fitted readings that the filter took before it. */
static double replicate(void *state, psc_random *random, double *replicated,
                        double *log_densities) {
  const correlated *errors = state;
  const bool measured = errors->readings->observed;
  const double degrees = errors->tails.degrees;
  filter_state known = {0};

  for (size_t k = 0; k < errors->readings->count; k++) {
    const psc_observation *here = &errors->order.each[k];
    const filter_step *actual = &errors->steps[k];
    filter_step repeat = *actual;
    filter_predict(&known, &repeat);
    const bool held_out = measured && !here->fitted;
    const double error = draw_error(errors, held_out ? actual : &repeat, random);
    replicated[here->reading] = errors->predicted[here->reading] + error;

    filter_read(errors->tails, error, &repeat);
    if (!held_out) filter_update(&repeat, &known);
    if (measured)
      log_densities[here->reading] = errors->log_normaliser - log(actual->variance) / 2 -
                                     (degrees + 1) / 2 * log1p(actual->square / degrees);
  }
  return errors->white_inferred ? errors->sizes.of[PSC_LOG_WHITE_ERROR] / errors->sigma_unit : 1;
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
  filter_state known = {0};
  double sum = 0;
  for (size_t k = 0; k < errors->readings->count; k++) {
    const filter_step *actual = &errors->steps[k];
    filter_step step = {0};
    set_terms(errors, &nudged, &errors->order.each[k], &step);
    advance(errors, &errors->order.each[k], &known, &step, NULL);
    if (!errors->order.each[k].fitted) continue;
    const double moved = step.expected - actual->expected;
    const double widened = step.variance * actual->precision - 1;
    sum += (degrees + 1) * moved * moved * actual->precision + degrees * widened * widened / 2;
  }
  return sum / ((degrees + 3) * NUDGE * NUDGE);
}

static void background_left(const void *state, psc_random *random, double *left,
                            double *efficiency) {
  const correlated *errors = state;
  psc_background_states(errors->problem, &errors->order, errors->steps, random, left, efficiency);
}

const psc_error_ops psc_correlated_errors = {start,     misfit,      whiten,
                                             replicate, information, background_left};
