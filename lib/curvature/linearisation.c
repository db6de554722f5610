/* The linear model that stands for a bent one over a chain's states (statistical linearisation:
 * Garcia-Fernandez, Svensson, Morelande and Sarkka 2015). Its Jacobian is the mean one, and what it
 * leaves out counts as further noise. Its posterior is then as wide as the true one, where the
 * curvature at any one state would only tell how thin that is. */
#include "rows.h"

#include <math.h>

enum { MOST_STATES = 8 };

static const struct {
  double nudge;      /* in sds of the metric: far above a guide's rounding */
  size_t samples;    /* of the noise, for each of its dimensions */
  double negligible; /* the variance of the predictions that the range may leave out */
} TUNING = {.negligible = 2, .nudge = 0.1, .samples = 4};

typedef struct {
  psc_posterior *posterior;
  const psc_metric *metric;
  psc_random *random;
  size_t count;
  const double *states[MOST_STATES];
  double *predicted; /* at each of them */
  psc_range range;
  double *direction, *nudged;
} linearisation;

/* Takes some of the states, evenly. The errors keep the sizes that they have at the last. */
static void choose_states(linearisation *l, psc_surrogate *surrogate, const double *states,
                          size_t count) {
  const size_t used = psc_min(count, MOST_STATES), readings = l->range.readings;
  for (size_t s = 0; s < used; s++) {
    const double *state = states + ((s + 1) * count / used - 1) * l->metric->dimension;
    if (!psc_surrogate_evaluate(surrogate, state, NULL)) continue;
    psc_copy(readings, l->posterior->predicted, l->predicted + l->count * readings);
    l->states[l->count++] = state;
  }
  if (l->count > 0) psc_surrogate_evaluate(surrogate, l->states[l->count - 1], NULL);
}

static void draw_direction(const linearisation *l) {
  psc_normals(l->random, l->metric->dimension, l->direction);
  psc_metric_apply(l->metric, 1, -0.5, l->direction);
}

/* The whitened slope of the predictions along the direction, at one of the states. */
static bool find_image(const linearisation *l, size_t state, double *image) {
  const size_t readings = l->range.readings;
  psc_copy(l->metric->dimension, l->states[state], l->nudged);
  psc_axpy(l->metric->dimension, TUNING.nudge, l->direction, l->nudged);
  if (!psc_posterior_predict(l->posterior, l->nudged)) return false;

  for (size_t r = 0; r < readings; r++)
    image[r] = (l->posterior->predicted[r] - l->predicted[state * readings + r]) / TUNING.nudge;
  psc_whiten(&l->posterior->likelihood, false, image);
  return true;
}

static void find_range(linearisation *l) {
  double *image;
  for (size_t turn = 0; (image = psc_range_next(&l->range)); turn++) {
    draw_direction(l);
    if (!find_image(l, turn % l->count, image)) psc_zero(l->range.readings, image);
    psc_range_extend(&l->range);
  }
}

/* The covariance, within the range, of what a linear model leaves out. For a quadratic one that is
 * half the covariance of its slopes from state to state. */
static psc_status measure_noise(psc_scope *scope, const linearisation *l, double *covariance) {
  const size_t rank = l->range.count;
  double *image, *slopes, *mean, freedoms = 0;
  PSC_NEW(scope, image, l->range.readings);
  PSC_NEW(scope, slopes, l->count * rank);
  PSC_NEW(scope, mean, rank);

  for (size_t taken = 0; l->count > 1 && taken < TUNING.samples * rank; taken += l->count) {
    size_t found = 0;
    draw_direction(l);
    for (size_t s = 0; s < l->count; s++)
      if (find_image(l, s, image))
        psc_gemv(rank, l->range.readings, l->range.vectors, image, slopes + found++ * rank);
    if (found < 2) continue;

    psc_zero(rank, mean);
    for (size_t s = 0; s < found; s++) psc_axpy(rank, 1 / (double)found, slopes + s * rank, mean);
    for (size_t s = 0; s < found; s++) psc_axpy(rank, -1, mean, slopes + s * rank);
    psc_gemm(PSC_TN, rank, rank, found, 1, slopes, slopes, 1, covariance);
    freedoms += (double)(found - 1);
  }
  psc_scale(rank * rank, 0.5 / fmax(freedoms, 1), covariance);
  return PSC_OK;
}

/* The combinations of the predictions that have unit noise. Leapfrog steps must be short enough for
 * the worst bend or wall anyway. So all directions get its noise too, which costs little; and the
 * metric then brakes none where the posterior is wider than at these few states. */
static psc_status find_weights(psc_scope *scope, const linearisation *l, double walls,
                               double *weights) {
  const size_t rank = l->range.count, readings = l->range.readings;
  double *axes, *variances;
  PSC_NEW(scope, variances, rank);
  PSC_NEW(scope, axes, rank * rank);
  PSC_TRY(measure_noise(scope, l, axes));
  PSC_TRY(psc_eigen(scope, rank, axes, variances));

  const double least = 1 + fmax(walls, variances[0]);
  for (size_t k = 0; k < rank; k++)
    psc_scale(rank, 1 / sqrt(least + fmax(variances[k], 0)), axes + k * rank);
  psc_gemm(PSC_NN, rank, readings, rank, 1, axes, l->range.vectors, 0, weights);
  for (size_t k = 0; k < rank; k++)
    psc_whiten(&l->posterior->likelihood, true, weights + k * readings);
  return PSC_OK;
}

static void average_rows(const linearisation *l, const double *weights,
                         psc_gauss_newton *curvature) {
  const size_t dimension = l->metric->dimension;
  curvature->count = l->range.count;
  for (size_t s = 0; s < l->count; s++) {
    psc_posterior_predict(l->posterior, l->states[s]);
    for (size_t k = 0; k < curvature->count; k++) {
      psc_posterior_adjoint(l->posterior, weights + k * l->range.readings, l->nudged);
      if (psc_all_finite(dimension, l->nudged))
        psc_axpy(dimension, 1 / (double)l->count, l->nudged, curvature->rows + k * dimension);
    }
  }
}

/* The rows take much memory, so they take the place of the metric's directions where they fit. */
static psc_status make_rows(psc_scope *scope, const linearisation *l, const double *weights,
                            psc_metric *metric, psc_gauss_newton *data) {
  const psc_prior *prior = l->posterior->prior;
  const size_t dimension = metric->dimension, most = l->range.count + psc_other_rows(prior);
  psc_gauss_newton of_scales;
  PSC_TRY(psc_hyperparameter_rows(scope, l->posterior, metric, l->states[0], &of_scales));

  psc_metric_prune(metric, INFINITY);
  *data = (psc_gauss_newton){.rows = metric->directions};
  if (most + of_scales.count > metric->capacity)
    PSC_NEW(scope, data->rows, (most + of_scales.count) * dimension);
  average_rows(l, weights, data);
  PSC_TRY(psc_add_other_rows(scope, l->posterior, data));
  psc_copy(of_scales.count * dimension, of_scales.rows, data->rows + data->count * dimension);
  data->count += of_scales.count;
  return PSC_OK;
}

psc_status psc_metric_linearise(psc_scope *parent, psc_surrogate *surrogate, double walls,
                                const double *states, size_t count, psc_random *random,
                                psc_metric *metric) {
  psc_posterior *posterior = surrogate->posterior;
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  linearisation l = {.posterior = posterior, .metric = metric, .random = random};
  PSC_TRY(psc_range_new(scope, posterior, TUNING.negligible, &l.range));
  PSC_NEW(scope, l.predicted, MOST_STATES * l.range.readings);
  PSC_NEW(scope, l.direction, metric->dimension);
  PSC_NEW(scope, l.nudged, metric->dimension);
  choose_states(&l, surrogate, states, count);
  if (l.count == 0) return PSC_FAIL(scope, "the guide cannot be solved at the chain's states");

  double *weights;
  psc_gauss_newton data;
  find_range(&l);
  PSC_NEW(scope, weights, l.range.count * l.range.readings);
  if (l.range.count > 0) PSC_TRY(find_weights(scope, &l, walls, weights));
  PSC_TRY(make_rows(scope, &l, weights, metric, &data));
  PSC_TRY(psc_metric_fit(scope, posterior, surrogate->smoothing, &data, states, count, metric));

  const size_t rank = psc_metric_rank(metric);
  if (data.rows == metric->directions && data.count > rank)
    psc_zero((data.count - rank) * metric->dimension, data.rows + rank * metric->dimension);
  psc_scope_free(scope);
  return PSC_OK;
}
