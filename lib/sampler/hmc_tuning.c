/* HMC's warm-up: the step size after every step; and at the end of each of a few growing windows
 * the metric, the length of a trajectory, and whether the guide is good enough. */
#include "hmc.h"

#include <math.h>

/* A rotation by more than this no longer resolves anything that the kicks do. */
static const double LARGEST_STEP = 1, SMALLEST_STEP = 1e-8;
/* A guide is dropped if the target accepts less than this share of what the guide would. */
static const double WORST_GUIDANCE = 0.6;
static const double TOLERATED_EXCESS = 1.4, MOST_SOFTENING = 4;
enum { SHORTEST_WINDOW = 40 };

void psc_tuner_restart(double tuner[PSC_TUNER], double step_size) {
  psc_zero(PSC_TUNER, tuner);
  tuner[PSC_STEP_SIZE] = step_size;
  tuner[PSC_ANCHOR] = log(1.5 * step_size);
}

void psc_tuner_update(double tuner[PSC_TUNER], double shortfall, bool last) {
  const double n = ++tuner[PSC_UPDATES];
  tuner[PSC_SHORTFALL] += (shortfall - tuner[PSC_SHORTFALL]) / (n + 10);
  const double wanted = tuner[PSC_ANCHOR] - sqrt(n) / 0.2 * tuner[PSC_SHORTFALL];
  const double log_step = fmax(fmin(wanted, log(LARGEST_STEP)), log(SMALLEST_STEP));
  tuner[PSC_AVERAGE] += (log_step - tuner[PSC_AVERAGE]) * pow(n, -0.75);
  tuner[PSC_STEP_SIZE] = exp(last ? tuner[PSC_AVERAGE] : log_step);
}

typedef struct {
  uint64_t start, end;
  bool first;
} window;

/* The last window ends three quarters through the warm-up, and each starts at 0.4 of its end. */
static window window_around(uint64_t warmup, uint64_t index) {
  window around = {.end = warmup - warmup / 4};
  for (;;) {
    around.start = around.end * 2 / 5;
    around.first = around.start < SHORTEST_WINDOW;
    if (index >= around.start || around.first) return around;
    around.end = around.start;
  }
}

static double variance_along(const psc_hmc *hmc, size_t count, const double *direction,
                             size_t axis) {
  const double *centre = hmc->metric.centre;
  const double middle = direction ? psc_dot(hmc->dimension, direction, centre) : centre[axis];
  double sum = 0;
  for (const double *state = hmc->states; state < hmc->states + count * hmc->dimension;
       state += hmc->dimension)
    sum += pow((direction ? psc_dot(hmc->dimension, direction, state) : state[axis]) - middle, 2);
  return sum / (double)(count - 1);
}

/* The most by which the states' spread exceeds what the metric expects, allowing for the luck of
 * the largest among many variances. Motion that way is slower by the same factor. */
static double excess_spread(const psc_hmc *hmc, size_t count) {
  const psc_metric *metric = &hmc->metric;
  const size_t rank = psc_metric_rank(metric);
  double widest = 0;
  for (size_t k = 0; k < rank; k++) {
    const double *direction = metric->directions + k * hmc->dimension;
    widest = fmax(widest, variance_along(hmc, count, direction, 0) * (1 + metric->curvatures[k]));
  }
  for (size_t i = 0; i < hmc->dimension; i++) {
    double expected = 1;
    for (size_t k = 0; k < rank; k++)
      expected -= pow(metric->directions[k * hmc->dimension + i], 2) *
                  (1 - 1 / (1 + metric->curvatures[k]));
    widest = fmax(widest, variance_along(hmc, count, NULL, i) / fmax(expected, 1e-12));
  }
  const double luck = 1 + sqrt(log((double)(rank + hmc->dimension)) / (double)count);
  return fmax(1, sqrt(widest) / luck);
}

static psc_status close_window(psc_scope *scope, psc_sampler *sampler, size_t count,
                               uint64_t index) {
  psc_hmc *hmc = sampler->state;
  psc_zero(hmc->dimension, hmc->metric.centre);
  for (size_t s = 0; s < count; s++)
    psc_axpy(hmc->dimension, 1 / (double)count, hmc->states + s * hmc->dimension,
             hmc->metric.centre);
  const psc_metric_source *source = hmc->spec.source;
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_SKETCH, index);
  if (source)
    PSC_TRY(source->fit(scope, source->state, psc_hmc_guide(hmc), hmc->states, count, &random,
                        &hmc->metric));
  /* A window shows only some of the directions that the curvature makes too slow, so take those as
   * a sign for all. Where walls elsewhere set the step size, that costs nothing up to a point. */
  const double softening =
      source ? fmin(fmax(1, excess_spread(hmc, count) / TOLERATED_EXCESS), MOST_SOFTENING) : 1;
  psc_scale(hmc->metric.capacity, 1 / (softening * softening), hmc->metric.curvatures);
  PSC_TRY(psc_metric_soften(scope, &hmc->metric, hmc->states, count));
  hmc->duration = M_PI_2 * excess_spread(hmc, count);
  for (size_t r = 0; r < hmc->spec.replicas; r++)
    psc_tuner_restart(hmc->tuners[r], exp(hmc->tuners[r][PSC_AVERAGE]));
  return PSC_OK;
}

psc_status psc_hmc_adapt(psc_scope *scope, psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  const window around = window_around(sampler->schedule.warmup, index);
  const uint64_t length = around.end - around.start, left = around.end - index - 1;
  if (index + 1 == around.start || index + 1 == around.end) {
    const bool misled = hmc->chances[PSC_EXACT] < WORST_GUIDANCE * hmc->chances[PSC_GUIDED];
    psc_zero(PSC_POTENTIALS, hmc->chances);
    if (misled && hmc->spec.fallback && hmc->fell_back == 0) {
      hmc->fell_back = 1;
      PSC_TRY(psc_hmc_refresh(scope, hmc));
    }
  }
  if (index < around.start || index >= around.end || around.end < SHORTEST_WINDOW) return PSC_OK;
  /* Each place keeps the last state of its share of the window. */
  const size_t count = psc_min(hmc->state_capacity, length);
  psc_copy(hmc->dimension, sampler->position,
           hmc->states + (index - around.start) * count / length * hmc->dimension);
  return left == 0 ? close_window(scope, sampler, count, index) : PSC_OK;
}
