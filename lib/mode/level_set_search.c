/* The search for a level set's mode. Its density peaks where the level hugs a threshold everywhere
 * and mimics a smooth field. That peak is so narrow that it holds no probability. So the search
 * pays for each degree of freedom that is pinned there, in place of the lost volume. That keeps it
 * among fields made of facies. */
#include "mirror.h"
#include "searches.h"

#include <math.h>

static const struct {
  psc_precision precision; /* chains wander far from any mode, so a rough one will do */
  double first_width,
      width_ratio;       /* of the interfaces in units of the level, from round to round */
  double nats_a_freedom; /* the charge */
  double freedoms_a_length, end_freedoms; /* of an axis: by correlation length, and for its ends */
  size_t held_rounds;   /* for which every second start holds the facies' values */
  double farthest_held; /* in sds of their prior */
} TUNING = {.precision = {{60, 0.3}, 1},
            .first_width = 0.5,
            .width_ratio = 0.55,
            .nats_a_freedom = 0.7,
            .freedoms_a_length = 1.6,
            .end_freedoms = 2.8,
            .held_rounds = 3,
            .farthest_held = 3};

static double freedoms_along(const psc_axis *axis, double length) {
  double freedoms = TUNING.end_freedoms;
  for (size_t i = 0; i < axis->n; i++)
    freedoms += fmin(1, TUNING.freedoms_a_length * axis->widths[i] / length);
  return fmin(freedoms, (double)axis->n);
}

static void charge_for_blur(psc_search *s) {
  const psc_prior *prior = s->prior;
  s->blur_weight = TUNING.nats_a_freedom * freedoms_along(&prior->mesh.x, prior->length[0]) *
                   freedoms_along(&prior->mesh.y, prior->length[1]);
}

/* A free texture would take the bodies' place before they have formed. */
static void hold_texture(psc_search *s) {
  const size_t end = s->mode->metric.dimension;
  if (s->prior->scalar_priors[PSC_LOG_TEXTURE].count == 0) return;
  for (size_t i = end - psc_modes_count(&s->prior->modes); i < end; i++) s->held[i] = true;
}

/* While interfaces are wide, an outer facies tends to take an inner one's value and leave it empty,
 * and a contrast of the wrong sign leaves the whole background between two facies. So the values
 * can be held: at their means or, for two, at the opposite contrast. */
static void hold_values(psc_search *s, bool held) {
  const psc_prior *prior = s->prior;
  double *latent = s->mode->metric.centre;
  for (size_t k = 0; k < prior->facies; k++) {
    s->held[psc_facies_latent(prior, k)] = held;
    if (held) latent[psc_facies_latent(prior, k)] = 0;
  }
  if (!held || prior->facies != 2 || prior->facies_sd[1] == 0) return;

  const double expected = prior->facies_mean[1] - prior->facies_mean[0];
  const double opposite = -copysign(fmax(fabs(expected), prior->facies_sd[1]), expected);
  latent[psc_facies_latent(prior, 1)] =
      fmax(-TUNING.farthest_held,
           fmin((opposite - expected) / prior->facies_sd[1], TUNING.farthest_held));
}

static void blur(psc_search *s, double width) {
  if (s->model) psc_surrogate_blur(s->model, width);
  psc_surrogate_blur(s->nearest, width);
  psc_surrogate_blur(s->cheap, width);
}

static double width_in(const psc_search *s, size_t round) {
  return fmax(TUNING.first_width * pow(TUNING.width_ratio, (double)round), s->prior->width);
}

/* Swaps the facies' roles, if that lowers the energy. */
static psc_status try_mirror(psc_search *s) {
  psc_metric *metric = &s->mode->metric;
  double *mirrored, *gradient, before, after;
  PSC_NEW(s->scope, mirrored, metric->dimension);
  PSC_NEW(s->scope, gradient, metric->dimension);
  psc_copy(metric->dimension, metric->centre, mirrored);
  PSC_TRY(psc_mirror(s->scope, s->cheap->posterior, s->held, mirrored));

  /* The surrogate's tilt holds only near where it was matched. */
  psc_surrogate_untilt(s->cheap);
  if (psc_search_energy(s, metric->centre, &before, gradient) &&
      psc_search_energy(s, mirrored, &after, gradient) && after < before) {
    psc_copy(metric->dimension, mirrored, metric->centre);
    s->gain = INFINITY;
  }
  return PSC_OK;
}

psc_status psc_search_level_set(psc_search *s, uint64_t seed, uint64_t start) {
  const size_t held_rounds = start % 2 == 0 ? TUNING.held_rounds : 0;
  charge_for_blur(s);
  hold_texture(s);
  psc_search_start(s, seed, start);

  bool mirrored = false;
  for (size_t round = 0; round < s->tuning->most_rounds; round++) {
    psc_search_sharpen(s, round);
    blur(s, width_in(s, round));
    if (round > 0 && width_in(s, round - 1) > s->prior->width) s->gain = INFINITY;
    hold_values(s, round < held_rounds);
    PSC_TRY(psc_search_measure(s));
    PSC_TRY(psc_search_descend(s, TUNING.precision));
    if (round < held_rounds || width_in(s, round) > s->prior->width) continue;

    if (!mirrored) PSC_TRY(try_mirror(s));
    mirrored = true;
    if (psc_search_settled(s, TUNING.precision)) break;
  }
  blur(s, s->prior->width);
  return PSC_OK;
}

/* The evidence of a Gaussian says little of a level set, so its length and its texture's sd stay
 * where they started, and are left to the chains. */
psc_status psc_search_texture(psc_search *s) {
  charge_for_blur(s);
  psc_search_sharpen(s, s->tuning->most_rounds);
  PSC_TRY(psc_search_measure(s));
  return psc_search_descend(s, TUNING.precision);
}
