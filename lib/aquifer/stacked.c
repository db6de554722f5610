#include "stacked.h"

#include "spacing.h"
#include "stack_map.h"
#include "wells.h"

/* In 1/s. A steady flow from a boundary needs no other water, but its modes must decay. */
static const double LEAST_LEAKANCE = 1e-19;

struct psc_stacked {
  const psc_problem *problem;
  const psc_network *network;
  size_t points;
  psc_layered layered;
  psc_stack_map *map; /* NULL without a grid */
  psc_zones zones;
  psc_spacing spacing;
  psc_complex *to_contour; /* [shift][point] */
  /* At the last prediction: */
  psc_ground ground, by_ground;
  size_t path_count;
  psc_screen_path *paths, *by_paths;
  double *at_shifts;                       /* [pair][shift] */
  psc_complex *on_contour, *by_on_contour; /* [pair][point] */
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

static psc_status add_layered(psc_scope *scope, const psc_contour *contour, bool gradient,
                              psc_stacked *s) {
  const psc_problem *problem = s->problem;
  const psc_network *network = s->network;
  psc_well_role *roles;
  psc_shifts shifts;
  PSC_TRY(find_roles(scope, problem, network, &roles));
  PSC_TRY(psc_shifts_new(scope, contour->first, problem->steady ? 0 : contour->last,
                         problem->tolerance, &shifts));
  PSC_TRY(
      psc_layered_new(scope, problem, roles, &shifts, network->pair_count, gradient, &s->layered));
  PSC_TRY(psc_spacing_new(scope, problem, network, &s->spacing));

  PSC_NEW(scope, s->paths, network->pair_count * PSC_PATHS);
  PSC_NEW(scope, s->by_paths, network->pair_count * PSC_PATHS);
  PSC_NEW(scope, s->on_contour, network->pair_count * s->points);
  PSC_NEW(scope, s->by_on_contour, network->pair_count * s->points);
  PSC_NEW(scope, s->at_shifts, network->pair_count * shifts.count);
  PSC_NEW(scope, s->to_contour, shifts.count * s->points);
  for (size_t j = 0; j < shifts.count; j++)
    for (size_t n = 0; n < s->points; n++)
      s->to_contour[j * s->points + n] = psc_shift_weight(&shifts, j, contour->p[n]);
  return PSC_OK;
}

/* Without the correction near the wells, the lumped grid stands alone. */
static bool is_grid_alone(const psc_stacked *s) {
  return s->map && !s->problem->near_field;
}

psc_status psc_stacked_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                           const psc_network *network, bool gradient, psc_stacked **stacked) {
  psc_stacked *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_stacked){.problem = problem, .network = network, .points = contour->count};
  *stacked = s;
  PSC_TRY(
      psc_zones_new(scope, problem, network, !problem->gridless && problem->near_field, &s->zones));
  if (!problem->gridless)
    PSC_TRY(psc_stack_map_new(scope, problem, contour, network, &s->zones, &s->by_ground, &s->map));
  return is_grid_alone(s) ? PSC_OK : add_layered(scope, contour, gradient, s);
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

void psc_stacked_set(psc_stacked *s, const psc_parameters *at, psc_layer *layer) {
  const psc_problem *problem = s->problem;
  psc_zones_forward(&s->zones, layer);
  const psc_properties *region = &s->zones.zones->is;
  const double log_s = problem->steady ? 0 : psc_log_storage_of(problem, at) + region->log_capacity;
  s->ground = psc_ground_at(problem, at, region->log_kappa, log_s);

  /* Under a closed top, a steady flow spreads through all layers on its way from the boundaries. */
  const bool closed = problem->steady && s->ground.leakance == 0;
  if (closed && (s->map || layer->images.sign < 0)) s->ground.leakance = LEAST_LEAKANCE;
  if (s->map) psc_stack_map_lump(s->map, &s->ground, closed, layer);
}

bool psc_stacked_transfers(psc_stacked *s, const psc_layer *layer, const double *areas,
                           psc_complex *transfer) {
  if (s->problem->steady && s->ground.leakance == 0) return false;
  if (is_grid_alone(s)) return true;
  psc_spacing_set(&s->spacing, layer, layer->log_anisotropy, areas);
  set_screens(s, layer);
  if (!psc_layered_solve(&s->layered, &s->ground)) return false;

  list_paths(s);
  psc_layered_transfers(&s->layered, s->path_count, s->paths, s->at_shifts);
  psc_gemm(PSC_NN, s->network->pair_count, 2 * s->points, s->layered.shifts.count, 1, s->at_shifts,
           (double *)s->to_contour, 0, (double *)(s->map ? s->on_contour : transfer));
  if (s->map) psc_stack_map_blend(s->map, layer, areas, s->on_contour, transfer);
  return true;
}

static void radius_adjoint(const psc_stacked *s, const psc_layer *layer, size_t well,
                           double by_logarithm, psc_layer *by) {
  by->log_anisotropy += by_logarithm * s->spacing.bores[well].radius.slope;
  if (layer->skin[well] < 0) by->skin[well] -= by_logarithm;
}

static void pair_adjoint(const psc_stacked *s, const psc_layer *layer, const psc_well_pair *wells,
                         const psc_screen_path *by_paths, psc_layer *by) {
  const double distance = wells->distance.length;
  double by_distance = by_paths[PSC_STRAIGHT].distance;
  if (wells->path_count > 1) {
    const psc_image by_image = {
        by_paths[PSC_FROM_IMAGE].distance / (2 * wells->paths[PSC_FROM_IMAGE].distance),
        by_paths[PSC_STRAIGHT].weight + layer->images.sign * by_paths[PSC_FROM_IMAGE].weight};
    psc_image_adjoint(s->problem, &layer->images, wells->a, wells->b, by_image, &by->by_images);
    by_distance += 2 * distance * by_image.excess;
  }
  if (wells->inside == SIZE_MAX)
    by->log_anisotropy += by_distance * distance * wells->distance.slope;
  else
    radius_adjoint(s, layer, wells->inside, by_distance * distance, by);
}

static void geometry_adjoint(const psc_stacked *s, const psc_layer *layer, psc_layer *by) {
  const psc_screen_path *by_paths = s->by_paths;
  for (const psc_well_pair *wells = s->spacing.pairs;
       wells < s->spacing.pairs + s->network->pair_count; by_paths += wells++->path_count)
    if (wells->path_count > 0) pair_adjoint(s, layer, wells, by_paths, by);

  for (const size_t *well = s->network->used; well < s->network->used + s->network->used_count;
       well++) {
    const psc_screen *screen = psc_screen_of(&s->layered, *well),
                     *by_screen = &s->layered.by.screens[s->layered.screen_of[*well]];
    if (!screen->cylinder) continue;
    radius_adjoint(s, layer, *well, by_screen->radius * screen->radius, by);
    if (layer->skin[*well] >= 0) by->skin[*well] += by_screen->skin;
  }
}

void psc_stacked_adjoint(psc_stacked *s, const psc_layer *layer, psc_complex *by_transfer,
                         psc_layer *by) {
  const size_t pairs = s->network->pair_count;
  s->by_ground = (psc_ground){0};
  for (size_t zone = 0; zone < s->zones.count; zone++)
    s->zones.zones[zone].by = (psc_properties){0};
  if (s->map) psc_stack_map_start_adjoint(s->map, by);
  if (is_grid_alone(s)) return;
  if (s->map) psc_stack_map_blend_adjoint(s->map, layer, by_transfer, s->by_on_contour, by);

  /* The real part of a product is a plain dot product with the conjugate. */
  for (size_t at = 0; at < pairs * s->points; at++)
    s->by_on_contour[at] = conj(s->map ? s->by_on_contour[at] : by_transfer[at]);
  psc_gemm(PSC_NT, pairs, s->layered.shifts.count, 2 * s->points, 1, (double *)s->by_on_contour,
           (double *)s->to_contour, 0, s->at_shifts);
  psc_layered_adjoint(&s->layered, s->path_count, s->paths, s->at_shifts, &s->by_ground,
                      s->by_paths);
  geometry_adjoint(s, layer, by);
}

void psc_stacked_set_adjoint(psc_stacked *s, const psc_layer *layer, psc_layer *by_layer,
                             psc_parameters *by) {
  if (s->map) psc_stack_map_lump_adjoint(s->map, layer, by_layer);
  double by_log_t, by_log_s;
  psc_ground_adjoint(&s->problem->stack, &s->by_ground, &by_log_t, &by_log_s, by);
  s->zones.zones->by.log_kappa += by_log_t;
  s->zones.zones->by.log_capacity += by_log_s;
  psc_add_gradient(by, PSC_LOG_STORAGE, 0, by_log_s);
  psc_zones_adjoint(&s->zones, layer, by_layer);
}

double psc_stacked_flops(const psc_stacked *s) {
  return is_grid_alone(s) ? 0 : psc_layered_flops(&s->layered);
}
