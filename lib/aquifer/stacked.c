#include "stacked.h"

#include "spacing.h"
#include "zones.h"

#include <permscope/layers.h>

/* In m. A steady flow to a river needs no other water, but its modes must decay. */
static const double FARTHEST = 1e8;

struct psc_stacked {
  const psc_problem *problem;
  const psc_network *network;
  size_t points;
  psc_layered layered;
  psc_exact *one_layer; /* NULL without a grid */
  psc_complex *flat;    /* its transfers */
  psc_zones zones;
  psc_spacing spacing;
  size_t path_count;
  psc_screen_path *paths;
  double *at_shifts;       /* [pair][shift] */
  psc_complex *to_contour; /* [shift][point] */
};

static psc_status find_roles(psc_scope *scope, const psc_problem *problem,
                             const psc_network *network, psc_well_role **roles) {
  PSC_NEW(scope, *roles, problem->point_count);
  for (const size_t *well = network->used; well < network->used + network->used_count; well++)
    (*roles)[*well] = (psc_well_role){.used = true, .has_level = network->is_cased[*well]};
  for (size_t row = 0; row < problem->pumping.count; row++) {
    psc_well_role *role = &(*roles)[problem->pumping.well[row]];
    role->pumped = role->used;
  }
  return PSC_OK;
}

psc_status psc_stacked_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                           const psc_network *network, bool gradient, psc_stacked **stacked) {
  psc_stacked *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_stacked){.problem = problem, .network = network, .points = contour->count};
  *stacked = s;
  psc_well_role *roles;
  psc_shifts shifts;
  PSC_TRY(find_roles(scope, problem, network, &roles));
  PSC_TRY(psc_shifts_new(scope, contour->first, problem->steady ? 0 : contour->last,
                         problem->tolerance, &shifts));
  PSC_TRY(
      psc_layered_new(scope, problem, roles, &shifts, network->pair_count, gradient, &s->layered));
  PSC_TRY(psc_zones_new(scope, problem, network, false, &s->zones));
  PSC_TRY(psc_spacing_new(scope, problem, network, &s->spacing));

  if (!problem->gridless) {
    PSC_TRY(psc_exact_new(scope, problem, contour, network, NULL, &s->one_layer));
    PSC_NEW(scope, s->flat, network->pair_count * s->points);
  }
  PSC_NEW(scope, s->paths, network->pair_count * PSC_PATHS);
  PSC_NEW(scope, s->at_shifts, network->pair_count * shifts.count);
  PSC_NEW(scope, s->to_contour, shifts.count * s->points);
  for (size_t j = 0; j < shifts.count; j++)
    for (size_t n = 0; n < s->points; n++)
      s->to_contour[j * s->points + n] = psc_shift_weight(&shifts, j, contour->p[n]);
  return PSC_OK;
}

static void set_screens(psc_stacked *s, const psc_layer *layer) {
  for (const size_t *well = s->network->used; well < s->network->used + s->network->used_count;
       well++) {
    psc_screen *screen = psc_screen_of(&s->layered, *well);
    if (!screen->cylinder) continue;
    screen->radius = s->spacing.bores[*well].radius.length;
    screen->skin = fmax(layer->skin[*well], 0);
  }
}

static void list_paths(psc_stacked *s) {
  s->path_count = 0;
  for (size_t pair = 0; pair < s->network->pair_count; pair++) {
    const psc_well_pair *wells = &s->spacing.pairs[pair];
    for (const psc_path *path = wells->paths; path < wells->paths + wells->path_count; path++)
      s->paths[s->path_count++] = (psc_screen_path){.a = s->layered.screen_of[wells->a],
                                                    .b = s->layered.screen_of[wells->b],
                                                    .pair = pair,
                                                    .distance = path->own ? 0 : path->distance,
                                                    .weight = path->weight};
  }
}

bool psc_stacked_forward(psc_stacked *s, const psc_parameters *at, const psc_layer *layer,
                         const double *areas, psc_complex *transfer) {
  const psc_problem *problem = s->problem;
  psc_zones_forward(&s->zones, layer);
  const psc_properties *region = &s->zones.zones->is;
  const double log_s = problem->steady ? 0 : psc_log_storage_of(problem, at) + region->log_capacity;
  psc_ground ground = psc_ground_at(problem, at, region->log_kappa, log_s);
  if (problem->steady && ground.leakance == 0) {
    if (layer->images.sign >= 0) return false;
    ground.leakance = exp(region->log_kappa) / (FARTHEST * FARTHEST);
  }

  psc_spacing_set(&s->spacing, layer, layer->log_anisotropy, areas);
  set_screens(s, layer);
  if (!psc_layered_solve(&s->layered, &ground)) return false;
  list_paths(s);
  psc_layered_transfers(&s->layered, s->path_count, s->paths, s->at_shifts);
  psc_gemm(PSC_NN, s->network->pair_count, 2 * s->points, s->layered.shifts.count, 1, s->at_shifts,
           (double *)s->to_contour, 1, (double *)transfer);
  if (!s->one_layer) return true;

  const size_t size = 2 * s->network->pair_count * s->points;
  psc_zero(size, (double *)s->flat);
  psc_exact_forward(s->one_layer, layer, areas, s->flat);
  psc_axpy(size, -1, (double *)s->flat, (double *)transfer);
  return true;
}
