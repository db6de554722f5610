/* Runs the kernels over the shifts, a batch of lanes at a time. */
#include "screens.h"

#include <math.h>
#include <string.h>

/* Beyond this factor from 1, products of the ground's numbers could overflow. */
static const double EXTREME = 1e25;

static psc_status batch_new(psc_scope *scope, const psc_profile *profile, size_t width,
                            psc_layer_modes *modes) {
  const size_t lane = width * sizeof(double), size = profile->size;
  PSC_NEED(modes->storage = psc_alloc(scope, profile->layer_count, lane));
  PSC_NEED(modes->top = psc_alloc(scope, 1, lane));
  PSC_NEED(modes->decay = psc_alloc(scope, size, lane));
  PSC_NEED(modes->rows = psc_alloc(scope, profile->row_count * size, lane));
  PSC_NEED(modes->walls = psc_alloc(scope, profile->screen_count * size, lane));
  PSC_NEED(modes->strength = psc_alloc(scope, profile->screen_count * size, lane));
  PSC_NEED(modes->level = psc_alloc(scope, profile->screen_count, lane));
  return PSC_OK;
}

static size_t batch_count(const psc_layered *layered) {
  return layered->shifts.poles ? layered->shifts.count / layered->kernels->width : 1;
}

psc_status psc_layered_new(psc_scope *scope, const psc_problem *problem, const psc_well_role *roles,
                           const psc_shifts *shifts, size_t pair_count, bool gradient,
                           psc_layered *layered) {
  psc_sublayers *sublayers;
  PSC_NEW(scope, sublayers, 1);
  PSC_TRY(psc_sublayers_new(scope, problem, roles, sublayers));
  *layered = (psc_layered){.profile = {.size = sublayers->unknowns,
                                       .sublayer_count = sublayers->count,
                                       .layer_count = problem->stack.count,
                                       .sublayers = sublayers->sublayers},
                           .kernels = psc_layer_kernels_best(),
                           .stack = &problem->stack,
                           .shifts = *shifts,
                           .pair_count = pair_count};
  psc_profile *profile = &layered->profile;
  PSC_NEW(scope, profile->horizontal, profile->layer_count);
  PSC_NEW(scope, profile->vertical, profile->layer_count);
  PSC_TRY(psc_screens_new(scope, problem, roles, sublayers, gradient, layered));

  const size_t width = layered->kernels->width;
  PSC_NEW(scope, layered->work, psc_layer_work(profile) * width);
  PSC_NEW(scope, layered->sums, pair_count * width);
  PSC_NEW(scope, layered->batches, batch_count(layered));
  for (size_t b = 0; b < batch_count(layered); b++)
    PSC_TRY(batch_new(scope, profile, width, &layered->batches[b]));
  return PSC_OK;
}

static bool is_ordinary(double value) {
  return value > 1 / EXTREME && value < EXTREME;
}

static bool set_profile(psc_profile *profile, const psc_ground *ground) {
  for (size_t k = 0; k < profile->layer_count; k++) {
    const psc_layer_properties *is = &ground->layers[k];
    if (!is_ordinary(is->horizontal) || !is_ordinary(is->vertical) || !(is->storage < EXTREME))
      return false;
    profile->horizontal[k] = is->horizontal;
    profile->vertical[k] = is->vertical;
  }
  return true;
}

static void set_storage(const psc_layered *layered, size_t batch) {
  const psc_ground *ground = &layered->ground;
  const size_t width = layered->kernels->width;
  double *storage = layered->batches[batch].storage, *top = layered->batches[batch].top;
  for (size_t lane = 0; lane < width; lane++) {
    const double p = layered->shifts.p[batch * width + lane];
    for (size_t k = 0; k < layered->profile.layer_count; k++)
      storage[k * width + lane] = p * ground->layers[k].storage;
    storage[layered->stack->pumped * width + lane] +=
        p * ground->matrix_storage / (1 + p * ground->matrix_delay);

    top[lane] = ground->leakance;
    for (size_t d = 0; d < PSC_DRAINAGE_DELAYS; d++)
      top[lane] +=
          p * ground->specific_yield / PSC_DRAINAGE_DELAYS / (1 + p * ground->drainage_delays[d]);
  }
}

static bool find_modes(psc_layered *layered) {
  psc_profile *profile = &layered->profile;
  if (!set_profile(profile, &layered->ground)) return false;
  for (size_t s = 0; s < profile->screen_count; s++) {
    psc_screen_weigh(profile, &layered->openings[s], &profile->screens[s]);
    layered->openings[s].radius = NAN;
  }
  for (size_t b = 0; b < batch_count(layered); b++) {
    set_storage(layered, b);
    if (!layered->kernels->find_modes(profile, &layered->batches[b], layered->work)) return false;
  }
  return true;
}

bool psc_layered_solve(psc_layered *layered, const psc_ground *ground) {
  // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): equal bits give equal modes
  if (!layered->solved || memcmp(ground, &layered->ground, sizeof *ground) != 0) {
    layered->ground = *ground;
    layered->solved = find_modes(layered);
  }

  for (size_t s = 0; layered->solved && s < layered->profile.screen_count; s++) {
    const psc_screen *screen = &layered->profile.screens[s];
    psc_opening *opening = &layered->openings[s];
    if (opening->radius == screen->radius && opening->skin == screen->skin) continue;
    opening->radius = screen->radius;
    opening->skin = screen->skin;
    for (size_t b = 0; b < batch_count(layered); b++)
      layered->kernels->open_screen(&layered->profile, &layered->batches[b], s, layered->work);
  }
  return layered->solved;
}

void psc_layered_transfers(const psc_layered *layered, size_t count, const psc_screen_path *paths,
                           double *transfer) {
  const size_t width = layered->kernels->width;
  for (size_t b = 0; b < batch_count(layered); b++) {
    psc_zero(layered->pair_count * width, layered->sums);
    layered->kernels->add_paths(&layered->profile, &layered->batches[b], count, paths,
                                layered->sums);
    for (size_t pair = 0; pair < layered->pair_count; pair++)
      for (size_t lane = 0; lane < width; lane++)
        transfer[pair * layered->shifts.count + b * width + lane] =
            layered->sums[pair * width + lane];
  }
}
