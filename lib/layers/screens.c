#include "screens.h"

#include <math.h>

/* The geometric mean of the vertical wavenumbers in an even inflow, times its length: exp(1 -
 * gamma). With it, one mode has Hvorslev's (1951) shape factor. */
static const double BOX_WAVENUMBER = 1.5262;

static double bottom_of(const psc_sublayer *sub) {
  return sub->top + sub->thickness;
}

static psc_status lay(psc_scope *scope, const psc_sublayers *s, psc_opening *opening,
                      psc_screen *screen) {
  const psc_depths open = opening->depths;
  const psc_sublayer *first = s->sublayers, *const end = first + s->count;
  while (first + 1 < end && bottom_of(first) <= open.top + s->slack) first++;
  const psc_sublayer *last = first;
  while (last + 1 < end && bottom_of(last) < open.bottom - s->slack) last++;
  opening->first_sublayer = (size_t)(first - s->sublayers);
  opening->sublayer_count = (size_t)(last - first) + 1;
  screen->first = first->first;
  screen->count = last->first + last->terms - first->first;
  PSC_NEW(scope, opening->lengths, opening->sublayer_count);
  PSC_NEW(scope, opening->means, screen->count);
  PSC_NEW(scope, screen->mean, screen->count);

  double longest = 0;
  for (const psc_sublayer *sub = first; sub <= last; sub++) {
    const double from = fmax(open.top - sub->top, 0),
                 to = fmin(open.bottom - sub->top, sub->thickness);
    opening->lengths[sub - first] = fmax(to - from, s->slack);
    if (opening->lengths[sub - first] > longest) screen->layer = sub->layer;
    longest = fmax(longest, opening->lengths[sub - first]);
    for (size_t t = 0; t < sub->terms; t++)
      opening->means[sub->first + t - screen->first] = psc_term_mean(
          &s->elements[sub->terms], t, 2 * from / sub->thickness - 1, 2 * to / sub->thickness - 1);
  }
  return PSC_OK;
}

/* The screen of an earlier plain piezometer at the same depths, or else the next free one. */
static size_t place_for(const psc_layered *layered, psc_depths depths, bool plain) {
  size_t s = plain ? 0 : layered->profile.screen_count;
  for (; s < layered->profile.screen_count; s++) {
    const psc_screen *screen = &layered->profile.screens[s];
    const psc_depths *other = &layered->openings[s].depths;
    if (!screen->cylinder && other->top == depths.top && other->bottom == depths.bottom) break;
  }
  return s;
}

/* Rows follow the order of the unknowns, so those of one screen stand together. */
static psc_status number_rows(psc_scope *scope, bool all_rows, psc_profile *profile) {
  size_t *unit_row;
  PSC_NEW(scope, unit_row, profile->size);
  profile->row_count = 0;
  const psc_screen *const end = profile->screens + profile->screen_count;
  for (size_t i = 0; i < profile->size; i++) {
    bool needed = all_rows;
    for (const psc_screen *s = profile->screens; s < end; s++)
      needed |= s->one_level && s->first <= i && i < s->first + s->count;
    unit_row[i] = needed ? profile->row_count++ : SIZE_MAX;
  }
  for (psc_screen *s = profile->screens; s < end; s++)
    s->row = s->one_level ? unit_row[s->first] : profile->row_count++;
  profile->unit_row = unit_row;
  profile->all_rows = all_rows;
  return PSC_OK;
}

psc_status psc_screens_new(psc_scope *scope, const psc_problem *problem, const psc_well_role *roles,
                           const psc_sublayers *sublayers, bool all_rows, psc_layered *layered) {
  psc_profile *profile = &layered->profile;
  PSC_NEW(scope, layered->screen_of, problem->point_count);
  PSC_NEW(scope, layered->openings, problem->point_count);
  PSC_NEW(scope, profile->screens, problem->point_count);
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!roles[w].used) continue;
    const bool cylinder = psc_has_radius(problem, w) && (roles[w].pumped || roles[w].has_level);
    const psc_depths depths = psc_open_depths(problem, w);
    const size_t s = layered->screen_of[w] = place_for(layered, depths, !cylinder);
    if (s < profile->screen_count) continue;

    profile->screen_count++;
    layered->openings[s].depths = depths;
    profile->screens[s] =
        (psc_screen){.one_level = cylinder && roles[w].pumped && !roles[w].even_inflow,
                     .radius = cylinder ? problem->bores.radius[w] : 0,
                     .cylinder = cylinder};
    PSC_TRY(lay(scope, sublayers, &layered->openings[s], &profile->screens[s]));
  }
  PSC_TRY(number_rows(scope, all_rows, profile));
  /* Many screens cost less as sums of all rows than as rows of their own. */
  return profile->row_count > profile->size ? number_rows(scope, true, profile) : PSC_OK;
}

/* How much of a sublayer's open length its terms cannot represent. */
static double missed_length_in(const psc_profile *profile, const psc_opening *opening,
                               size_t index) {
  const psc_sublayer *first = profile->sublayers + opening->first_sublayer, *sub = first + index;
  const double *means = opening->means + sub->first - first->first,
               length = opening->lengths[index];
  return length * fmax(1 - length / sub->thickness * psc_dot(sub->terms, means, means), 0);
}

/* The sublayers resolve the share f of an even inflow, at about f times its wavenumber. The rest
 * has the wavenumber that keeps the mean of the logarithms. */
static void weigh_missed(const psc_profile *profile, const psc_opening *opening,
                         psc_screen *screen) {
  const psc_sublayer *sub = profile->sublayers + opening->first_sublayer;
  double missed_length = 0, missed = 0;
  for (size_t e = 0; e < opening->sublayer_count; e++, sub++) {
    const double part = missed_length_in(profile, opening, e);
    missed_length += part;
    missed += profile->horizontal[sub->layer] * part;
  }

  const double length = psc_sum(opening->sublayer_count, opening->lengths),
               share = fmax(missed_length / length, 1e-6);
  const double wavenumber = BOX_WAVENUMBER / length * pow(1 - share, (share - 1) / share);
  screen->missed = missed / (screen->transmissivity * screen->transmissivity);
  screen->vertical = wavenumber * wavenumber * profile->vertical[screen->layer] /
                     profile->horizontal[screen->layer];
}

void psc_screen_weigh(const psc_profile *profile, const psc_opening *opening, psc_screen *screen) {
  const psc_sublayer *sub = profile->sublayers + opening->first_sublayer;
  screen->transmissivity = 0;
  for (size_t e = 0; e < opening->sublayer_count; e++, sub++) {
    const double conductivity = profile->horizontal[sub->layer];
    const double weight = opening->lengths[e] * sqrt(conductivity / sub->thickness);
    screen->transmissivity += conductivity * opening->lengths[e];
    for (size_t t = 0, i = sub->first - screen->first; t < sub->terms; t++, i++)
      screen->mean[i] = weight * opening->means[i];
  }
  for (size_t i = 0; i < screen->count; i++) screen->mean[i] /= screen->transmissivity;
  if (screen->cylinder && !screen->one_level) weigh_missed(profile, opening, screen);
}

void psc_screen_weigh_adjoint(const psc_profile *profile, const psc_opening *opening,
                              const psc_screen *screen, const psc_screen *by_screen,
                              const psc_profile_gradient *by) {
  const psc_sublayer *sub = profile->sublayers + opening->first_sublayer;
  const double total = screen->transmissivity,
               by_total = by_screen->transmissivity - psc_sum(screen->count, by_screen->mean) -
                          2 * by_screen->missed,
               by_missed =
                   screen->missed > 0 ? by_screen->missed / (screen->missed * total * total) : 0;
  for (size_t e = 0; e < opening->sublayer_count; e++, sub++)
    by->log_horizontal[sub->layer] +=
        psc_sum(sub->terms, by_screen->mean + sub->first - screen->first) +
        profile->horizontal[sub->layer] * (by_total * opening->lengths[e] / total +
                                           by_missed * missed_length_in(profile, opening, e));
  by->log_vertical[screen->layer] += by_screen->vertical;
  by->log_horizontal[screen->layer] -= by_screen->vertical;
}
