/* The posterior mode, in rounds. Each sharpens the TV term or the level set's interfaces, measures
 * the curvature, and descends along a cheap surrogate that is matched to the model where it starts.
 */
#include "descent.h"
#include "mirror.h"

#include <permscope/posterior/evidence.h>

#include <math.h>

enum { MOST_ROUNDS = 30, MOST_EVIDENCE_STEPS = 12, NEARBY_STATES = 32, TV_ROUNDS = 2 };
/* Smoothing is in typical slopes, and width in units of the level. */
static const double FIRST_SMOOTHING = 1, LAST_SMOOTHING = 0.01, SMOOTHING_RATIO = 0.1;
static const double FIRST_WIDTH = 0.5, WIDTH_RATIO = 0.55;
/* Moments cost about the same at both, and the rounds would circle about a looser one's error. */
static const double LOOSE_TOLERANCE = 1e-2, LOOSE_MOMENTS = 1e-3;
enum { SEARCH_CELLS = 40 }; /* along each axis of a surrogate's grid, at least */
/* A round that gains fewer nats has moved too little to change the data's curvature. */
static const double SHORT_WAY = 10;

typedef struct {
  size_t iterations;
  double slope;   /* of the whitened energy, at which a round ends */
  double settled; /* the gain, in nats, at which the search does */
} patience;

/* A level set's chains wander far from any mode, so they gain nothing from a precise one. Nor do
 * those that move the hyperparameters, which the mode holds. */
static const patience PRECISE = {120, 0.003, 0.05}, MODERATE = {100, 0.1, 1}, ROUGH = {60, 0.3, 1};

/* A level set's density peaks where the level hugs a threshold everywhere and mimics a smooth
 * field. That peak is so narrow that it holds no probability. Charging about this many nats for
 * each degree of freedom so pinned stands in for the lost volume, and keeps the search among fields
 * made of facies. An axis has some freedoms for each correlation length, and some for its ends. */
static const double NATS_A_FREEDOM = 0.7, FREEDOMS_A_LENGTH = 1.6, END_FREEDOMS = 2.8;

/* While interfaces are wide, an outer facies tends to take an inner one's value and leave it empty,
 * and a contrast of the wrong sign leaves the whole background between two facies. So every second
 * start holds the values for this many rounds: at their means or, for two, at the opposite
 * contrast. */
enum { HELD_ROUNDS = 3 };
static const double START_SPREAD = 0.5, FARTHEST_HELD = 3;

typedef struct {
  psc_posterior *exact;
  psc_surrogate *nearest; /* of `exact`, with a gradient */
  psc_objective objective;
  bool *held;
  bool by_evidence; /* there are hyperparameters to set */
  psc_mode *mode;
  psc_gauss_newton data;
  psc_scope *data_holder;
  double gain; /* of the last round, in nats; infinite if the next has far to go */
} search;

static double freedoms_along(const psc_axis *axis, double length) {
  double freedoms = END_FREEDOMS;
  for (size_t i = 0; i < axis->n; i++)
    freedoms += fmin(1, FREEDOMS_A_LENGTH * axis->widths[i] / length);
  return fmin(freedoms, (double)axis->n);
}

static double blur_weight_of(const psc_prior *prior) {
  if (prior->facies == 0) return 0;
  return NATS_A_FREEDOM * freedoms_along(&prior->mesh.x, prior->length[0]) *
         freedoms_along(&prior->mesh.y, prior->length[1]);
}

psc_status psc_mode_held(psc_scope *scope, const psc_prior *prior, bool **held) {
  PSC_NEW(scope, *held, psc_prior_dimension(prior));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    if (psc_unknown_table[u].subject != PSC_OF_FIELDS) continue;
    for (size_t k = 0; k < psc_scalar_prior_dimension(&prior->scalar_priors[u]); k++)
      (*held)[psc_prior_offset(prior, u) + k] = true;
  }
  return PSC_OK;
}

/* The nearest model at a loose tolerance in time and on a multiscale grid, where it can be. */
static psc_status choose_surrogate(psc_scope *scope, search *s) {
  const psc_posterior *nearest = s->nearest->posterior;
  const psc_problem *problem = nearest->experiment->problem;
  const size_t narrowest = psc_min(problem->mesh.x.n, problem->mesh.y.n);
  psc_model_spec spec = nearest->spec;
  while (spec.halvings < psc_model_most_halvings(problem, spec.kind) &&
         narrowest >> (spec.halvings + 1) >= SEARCH_CELLS)
    spec.halvings++;

  const psc_experiment *loose;
  PSC_TRY(psc_experiment_loosen(scope, nearest->experiment,
                                nearest->experiment->aquifer ? LOOSE_MOMENTS : LOOSE_TOLERANCE,
                                &loose));
  s->objective.surrogate = s->nearest;
  if (loose == nearest->experiment && spec.halvings == 0) return PSC_OK;
  return psc_surrogate_new(scope, loose, nearest->prior, spec, &s->objective.surrogate);
}

static psc_status prepare(psc_scope *scope, search *s) {
  const psc_prior *prior = s->exact->prior;
  PSC_TRY(psc_surrogate_nearest(scope, s->exact, &s->nearest));
  PSC_TRY(choose_surrogate(scope, s));
  PSC_TRY(psc_mode_held(scope, prior, &s->held));
  s->objective.held = s->held;
  s->objective.blur_weight = blur_weight_of(prior);
  for (size_t i = 0; i < s->mode->metric.dimension; i++) s->by_evidence |= s->held[i];
  return PSC_OK;
}

/* A free texture would take the bodies' place before they have formed. So a level set is first
 * fitted without. */
static void keep_plain(search *s) {
  const psc_prior *prior = s->exact->prior;
  const size_t end = s->mode->metric.dimension;
  s->by_evidence = false;
  if (prior->scalar_priors[PSC_LOG_TEXTURE].count == 0) return;
  for (size_t i = end - psc_modes_count(&prior->modes); i < end; i++) s->held[i] = true;
}

static void choose_start(search *s, uint64_t seed, uint64_t start) {
  psc_metric *metric = &s->mode->metric;
  psc_random random = psc_random_at(seed, start, PSC_STREAM_FIT, 0);
  psc_prior_start(s->exact->prior, metric->centre);
  for (size_t i = 0; start > 0 && i < metric->dimension; i++)
    if (!s->held[i]) metric->centre[i] += START_SPREAD * psc_normal(&random);
}

static void hold_values(search *s, bool held) {
  const psc_prior *prior = s->exact->prior;
  double *latent = s->mode->metric.centre;
  for (size_t k = 0; k < prior->facies; k++) {
    s->held[psc_facies_latent(prior, k)] = held;
    if (held) latent[psc_facies_latent(prior, k)] = 0;
  }
  if (!held || prior->facies != 2 || prior->facies_sd[1] == 0) return;

  const double expected = prior->facies_mean[1] - prior->facies_mean[0];
  const double opposite = -copysign(fmax(fabs(expected), prior->facies_sd[1]), expected);
  latent[psc_facies_latent(prior, 1)] =
      fmax(-FARTHEST_HELD, fmin((opposite - expected) / prior->facies_sd[1], FARTHEST_HELD));
}

static void blur_to(double width, psc_posterior *posterior) {
  posterior->parameters.width = width;
  posterior->current = false;
}

static void set_width(search *s, double width) {
  blur_to(width, s->exact);
  blur_to(width, s->nearest->posterior);
  blur_to(width, s->objective.surrogate->posterior);
}

/* Returns whether round `round` has the final sharpness. */
static bool sharpen(search *s, size_t round) {
  const psc_prior *prior = s->exact->prior;
  const double smoothing = FIRST_SMOOTHING * pow(SMOOTHING_RATIO, (double)round);
  const double width = FIRST_WIDTH * pow(WIDTH_RATIO, (double)round);
  s->objective.surrogate->smoothing = fmax(smoothing, LAST_SMOOTHING) * s->exact->tv.typical_slope;
  if (prior->facies > 0 && s->exact->parameters.width > prior->width) s->gain = INFINITY;
  set_width(s, fmax(width, prior->width));

  if (prior->facies > 0) return width <= prior->width;
  return s->exact->tv.weight == 0 || smoothing * sqrt(SMOOTHING_RATIO) < LAST_SMOOTHING;
}

/* A model without a gradient is followed through its nearest neighbour, shifted to agree. */
static psc_status match(psc_scope *scope, search *s) {
  const double *centre = s->mode->metric.centre;
  if (!psc_model_has_gradient(s->exact->spec.kind))
    PSC_TRY(psc_surrogate_shift(scope, s->nearest, s->exact, centre));
  if (s->objective.surrogate == s->nearest) return PSC_OK;
  PSC_TRY(psc_surrogate_match(scope, s->objective.surrogate, s->nearest, centre));

  /* The tilt grows with the residuals, and would mislead once a long descent has removed them. */
  if (s->gain > SHORT_WAY) psc_surrogate_untilt(s->objective.surrogate);
  return PSC_OK;
}

static psc_status measure(psc_scope *scope, search *s) {
  if (s->data_holder) psc_scope_free(s->data_holder);
  PSC_NEED(s->data_holder = psc_scope_child(scope));
  return psc_gauss_newton_at(s->data_holder, s->objective.surrogate->posterior,
                             s->mode->metric.centre, &s->data);
}

static psc_status descend(psc_scope *scope, search *s, patience wanted) {
  psc_metric *metric = &s->mode->metric;
  for (size_t k = 0; k < s->data.count; k++)
    for (size_t i = 0; i < metric->dimension; i++)
      if (s->held[i]) s->data.rows[k * metric->dimension + i] = 0;
  const psc_surrogate *surrogate = s->objective.surrogate;
  PSC_TRY(psc_metric_fit(scope, surrogate->posterior, surrogate->smoothing, &s->data,
                         metric->centre, 1, metric));

  psc_minimum descent;
  PSC_TRY(match(scope, s));
  PSC_TRY(psc_minimise(scope, &s->objective, wanted.slope, wanted.iterations, metric, &descent));
  s->mode->evaluations += descent.evaluations;
  s->gain = descent.gain;
  return PSC_OK;
}

static psc_status step_by_evidence(psc_scope *scope, search *s, double *change) {
  psc_posterior *posterior = s->objective.surrogate->posterior;
  double *latent = s->mode->metric.centre;
  if (!psc_posterior_evaluate(posterior, latent, NULL))
    return PSC_FAIL(scope, "the model overflows or cannot be factored at the mode");
  return psc_evidence_step(scope, posterior, &s->data, latent, change);
}

/* Swaps the facies' roles, if that lowers the energy. */
static psc_status try_mirror(psc_scope *scope, search *s) {
  psc_metric *metric = &s->mode->metric;
  double *mirrored, *gradient, before, after;
  PSC_NEW(scope, mirrored, metric->dimension);
  PSC_NEW(scope, gradient, metric->dimension);
  psc_copy(metric->dimension, metric->centre, mirrored);
  PSC_TRY(psc_mirror(scope, s->exact, s->held, mirrored));

  /* The surrogate's tilt holds only near where it was matched. */
  psc_surrogate_untilt(s->objective.surrogate);
  if (psc_objective_evaluate(&s->objective, metric->centre, &before, gradient) &&
      psc_objective_evaluate(&s->objective, mirrored, &after, gradient) && after < before) {
    psc_copy(metric->dimension, mirrored, metric->centre);
    s->gain = INFINITY;
  }
  return PSC_OK;
}

static psc_status run_rounds(psc_scope *scope, search *s, size_t held_rounds) {
  const bool facies = s->exact->prior->facies > 0;
  const patience wanted = facies ? ROUGH : s->by_evidence ? MODERATE : PRECISE;
  bool mirror_due = facies;
  for (size_t round = 0; round < MOST_ROUNDS; round++) {
    const bool sharp = sharpen(s, round) && round >= held_rounds;
    hold_values(s, round < held_rounds);
    if (facies || s->by_evidence || s->gain > SHORT_WAY) PSC_TRY(measure(scope, s));

    double change = s->by_evidence && round == 0 ? INFINITY : 0;
    if (s->by_evidence && round > 0 && round <= MOST_EVIDENCE_STEPS) {
      PSC_TRY(step_by_evidence(scope, s, &change));
      if (change > SHORT_WAY) PSC_TRY(measure(scope, s));
    }
    const bool tilted = s->gain <= SHORT_WAY || s->objective.surrogate == s->nearest;
    PSC_TRY(descend(scope, s, wanted));
    if (!sharp) continue;

    if (mirror_due) PSC_TRY(try_mirror(scope, s));
    mirror_due = false;
    if (tilted && fmax(s->gain, change) < wanted.settled) break;
  }
  return PSC_OK;
}

/* The mode's curvature goes to `owner`. */
static psc_status conclude(psc_scope *owner, search *s) {
  psc_posterior *exact = s->exact;
  psc_mode *mode = s->mode;
  const double *latent = mode->metric.centre;
  PSC_TRY(psc_gauss_newton_at(owner, s->objective.surrogate->posterior, latent, &mode->data));
  if (!psc_posterior_evaluate(exact, latent, NULL))
    return PSC_FAIL(owner, "the model overflows or cannot be factored at the mode");

  mode->energy =
      exact->potential + psc_dot(mode->metric.dimension, latent, latent) / 2 +
      psc_prior_blur(&exact->parameters, s->objective.blur_weight, exact->by.log_kappa, NULL);
  return PSC_OK;
}

psc_status psc_mode_find(psc_scope *parent, psc_posterior *exact, uint64_t seed, uint64_t start,
                         psc_mode *mode) {
  const bool facies = exact->prior->facies > 0;
  *mode = (psc_mode){0};
  PSC_TRY(psc_metric_new(parent, psc_prior_dimension(exact->prior), &mode->metric));
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);

  search s = {.exact = exact, .mode = mode, .gain = INFINITY};
  PSC_TRY(prepare(scope, &s));
  if (facies) keep_plain(&s);
  choose_start(&s, seed, start);
  const psc_status status = run_rounds(scope, &s, facies && start % 2 == 0 ? HELD_ROUNDS : 0);
  set_width(&s, exact->prior->width);
  PSC_TRY(status);

  PSC_TRY(conclude(parent, &s));
  psc_scope_free(scope);
  return PSC_OK;
}

/* Lets go of the texture. The evidence of a Gaussian says little of a level set, so its length and
 * its texture's sd stay where they started, and are left to the chains. */
static psc_status add_texture(psc_scope *parent, psc_posterior *exact, psc_mode *mode) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  search s = {.exact = exact, .mode = mode};
  PSC_TRY(prepare(scope, &s));
  s.objective.surrogate->smoothing = LAST_SMOOTHING * exact->tv.typical_slope;

  PSC_TRY(measure(scope, &s));
  PSC_TRY(descend(scope, &s, ROUGH));
  PSC_TRY(conclude(parent, &s));
  psc_scope_free(scope);
  return PSC_OK;
}

psc_status psc_mode_widen(psc_scope *scope, psc_posterior *exact, psc_mode *mode) {
  psc_metric *metric = &mode->metric;
  if (exact->prior->scalar_priors[PSC_LOG_TEXTURE].count > 0)
    PSC_TRY(add_texture(scope, exact, mode));
  if (exact->tv.weight == 0) return psc_metric_fit(scope, exact, 0, &mode->data, NULL, 0, metric);

  double *states;
  PSC_NEW(scope, states, NEARBY_STATES * metric->dimension);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, 1);
  for (size_t round = 0; round < TV_ROUNDS; round++) {
    for (size_t s = 0; s < NEARBY_STATES; s++)
      psc_metric_draw(metric, &random, 1, states + s * metric->dimension);
    PSC_TRY(psc_metric_fit(scope, exact, 0, &mode->data, states, NEARBY_STATES, metric));
  }
  return PSC_OK;
}
