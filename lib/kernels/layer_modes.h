/* The modes of a profile of sublayers.
 *
 * The eigenvalues of A can span more than a double resolves, and the smallest matter most. So the
 * matrix that is decomposed is sigma inverse(A + sigma B). The profile is a ladder of conductances,
 * which gives that inverse by sums of positive terms. */
#ifndef PERMSCOPE_KERNELS_LAYER_MODES_H
#define PERMSCOPE_KERNELS_LAYER_MODES_H

#include <permscope/kernels/layers.h>

#include "eigen.h"

/* A sublayer between heads u and v at its faces takes the flows own u - mutual v and own v - mutual
 * u. `excess` is own^2 - mutual^2. */
typedef struct {
  lanes own, mutual, excess;
  lanes below;  /* the conductance of all that lies under its top face */
  lanes passed; /* v / u, for a source above */
} rung;

/* In 1/m2: that of flow around a well's screen. */
static const double USUAL_EIGENVALUE = 1;

/* The geometric mean of the eigenvalues that matter, which balances their rounding errors. */
static lanes balancing_shift(const psc_profile *profile, const psc_layer_modes *modes) {
  const lanes *storage = modes->storage, top = *(const lanes *)modes->top;
  lanes stored = ZERO;
  double transmissivity = 0, resistance = 0;
  for (size_t e = 0; e < profile->sublayer_count; e++) {
    const psc_sublayer *sub = &profile->sublayers[e];
    stored += storage[sub->layer] * sub->thickness;
    transmissivity += profile->horizontal[sub->layer] * sub->thickness;
    resistance += sub->thickness / profile->vertical[sub->layer];
  }
  const lanes least = (stored + top / (1 + top * resistance)) / transmissivity;
  return lanes_sqrt(least * (least + USUAL_EIGENVALUE));
}

/* What a tight sublayer adds to its even and its odd conductance, in units of 4 Kv / h, and the
 * slopes of that by ln y, where y = x^2 = p Ss h^2 / 4 Kv. The exact ones are x tanh x and x coth
 * x. */
typedef struct {
  lanes value[2], slope[2];
} boundary_layer;

UNROLLED boundary_layer boundary_layer_of(const psc_sublayer *sub, lanes storage, double vertical) {
  const double least = 1e-6; /* below this y the terms are exact to rounding */
  const lanes y =
      lanes_max(storage * (sub->thickness * sub->thickness / (4 * vertical)), lanes_of(least));
  const lanes x = lanes_sqrt(y), fall = lanes_exp(lanes_max(-2 * x, lanes_of(-100)));
  const lanes even = x * (1 - fall) / (1 + fall), odd = y / even;
  boundary_layer added = {{even, odd - 1},
                          {(even + y - even * even) / 2, (odd + y - odd * odd) / 2}};
  for (size_t t = 0; t < sub->terms; t++) {
    const lanes drawn = sub->share[t] * sub->stiffness[t] / (sub->stiffness[t] + 4 * y);
    added.value[t % 2] -= sub->share[t] * drawn * y;
    added.slope[t % 2] -= drawn * drawn * y;
  }
  return added;
}

/* Also gives, for each term, its response to a source of its own while the faces are held, and its
 * `coupling` to them. */
static void condense(const psc_profile *profile, const psc_layer_modes *modes, lanes sigma,
                     size_t index, rung *ladder, lanes *held, lanes *coupling) {
  const psc_sublayer *sub = &profile->sublayers[index];
  const double conductance = profile->vertical[sub->layer] / sub->thickness;
  const lanes storage = ((const lanes *)modes->storage)[sub->layer];
  const lanes mass = sigma * profile->horizontal[sub->layer] * sub->thickness,
              sink = storage * sub->thickness + mass;
  const lanes scale = lanes_sqrt(mass) / 2;
  lanes by_parity[2] = {ZERO, lanes_of(4 * conductance)};
  for (size_t t = 0; t < sub->terms; t++) {
    const double link = sub->stiffness[t] * conductance;
    const lanes response = 1 / (link + sink), drawn = sub->share[t] * link * response;
    held[sub->first + t] = mass * response;
    coupling[sub->first + t] = scale * drawn;
    by_parity[t % 2] += sub->share[t] * drawn * sink;
  }

  if (sub->tight) {
    const boundary_layer added = boundary_layer_of(sub, storage, profile->vertical[sub->layer]);
    for (size_t t = 0; t < 2; t++) by_parity[t] += 4 * conductance * added.value[t];
  }

  rung *r = &ladder[index];
  const lanes under = index + 1 < profile->sublayer_count ? r[1].below : ZERO;
  r->own = (by_parity[1] + by_parity[0]) / 4;
  r->mutual = (by_parity[1] - by_parity[0]) / 4;
  r->excess = by_parity[0] * by_parity[1] / 4;
  const lanes per_sum = 1 / (r->own + under);
  r->below = (r->excess + r->own * under) * per_sum;
  r->passed = r->mutual * per_sum;
}

/* Goes down the profile. `reached` holds the head at the present face for a source in each term
 * above it. */
static void invert(const psc_profile *profile, const rung *ladder, lanes above, const lanes *held,
                   const lanes *coupling, lanes *reached, lanes *matrix) {
  lanes at_top = 1 / (above + ladder->below);
  for (size_t e = 0; e < profile->sublayer_count; e++) {
    const rung *r = &ladder[e];
    const size_t first = profile->sublayers[e].first, terms = profile->sublayers[e].terms;
    above = (r->excess + r->own * above) / (r->own + above);
    const lanes at_bottom = 1 / (above + (e + 1 < profile->sublayer_count ? r[1].below : ZERO)),
                across = at_top * r->passed;
    const lanes within[3] = {at_bottom + 2 * across + at_top, at_bottom - at_top,
                             at_bottom - 2 * across + at_top};

    for (size_t t = 0; t < terms; t++) {
      lanes *row = matrix + psc_triangle(first + t);
      const lanes felt = coupling[first + t] * (t % 2 ? r->passed - 1 : r->passed + 1);
      for (size_t j = 0; j < first; j++) row[j] = felt * reached[j];
      for (size_t u = 0; u <= t; u++)
        row[first + u] = coupling[first + t] * coupling[first + u] * within[t % 2 + u % 2];
      row[first + t] += held[first + t];
    }

    for (size_t j = 0; j < first; j++) reached[j] *= r->passed;
    for (size_t t = 0; t < terms; t++)
      reached[first + t] = coupling[first + t] * (t % 2 ? at_bottom - across : at_bottom + across);
    at_top = at_bottom;
  }
}

static void start_rows(const psc_profile *profile, lanes *rows) {
  const size_t size = profile->size;
  memset(rows, 0, profile->row_count * size * sizeof *rows);
  for (size_t i = 0; i < size; i++)
    if (profile->unit_row[i] != SIZE_MAX) rows[profile->unit_row[i] * size + i] = lanes_of(1);
  for (const psc_screen *s = profile->screens; s < profile->screens + profile->screen_count; s++)
    for (size_t i = 0; !s->one_level && i < s->count; i++)
      rows[s->row * size + s->first + i] = lanes_of(s->mean[i]);
}

static void average_rows(const psc_profile *profile, lanes *rows) {
  const size_t size = profile->size;
  for (const psc_screen *s = profile->screens; s < profile->screens + profile->screen_count; s++) {
    if (s->one_level) continue;
    lanes *mean = rows + s->row * size;
    memset(mean, 0, size * sizeof *mean);
    for (size_t i = 0; i < s->count; i++)
      for (size_t k = 0; k < size; k++) mean[k] += s->mean[i] * rows[(s->first + i) * size + k];
  }
}

static bool find_modes(const psc_profile *profile, const psc_layer_modes *modes, void *work) {
  const size_t size = profile->size;
  lanes *held = work, *coupling = held + size, *reached = coupling + size, *matrix = reached + size;
  rung *ladder = (rung *)(matrix + psc_triangle(size));
  const lanes sigma = balancing_shift(profile, modes);
  for (size_t e = profile->sublayer_count; e-- > 0;)
    condense(profile, modes, sigma, e, ladder, held, coupling);
  invert(profile, ladder, *(const lanes *)modes->top, held, coupling, reached, matrix);
  start_rows(profile, modes->rows);

  lanes *values = modes->decay;
  const size_t rotated = profile->all_rows ? size : profile->row_count;
  const eigenproblem problem = {size, rotated, matrix, modes->rows, values, held, coupling};
  if (!decompose(&problem)) return false;
  if (profile->all_rows) average_rows(profile, modes->rows);
  /* Modes that rounding cannot tell from the limits 0 and 1 stay just within them. */
  for (size_t k = 0; k < size; k++)
    values[k] = lanes_sqrt(sigma * lanes_max(1 - values[k], lanes_of(NEGLIGIBLE)) /
                           lanes_max(values[k], lanes_of(NEGLIGIBLE)));
  return true;
}

#endif
