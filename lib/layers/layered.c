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
  PSC_NEED(modes->impedance = psc_alloc(scope, profile->screen_count * size, lane));
  PSC_NEED(modes->strength = psc_alloc(scope, profile->screen_count * size, lane));
  PSC_NEED(modes->level = psc_alloc(scope, profile->screen_count, lane));
  return PSC_OK;
}

static psc_status gradient_new(psc_scope *scope, const psc_profile *profile, size_t width,
                               psc_profile_gradient *by) {
  PSC_NEW(scope, by->log_horizontal, profile->layer_count);
  PSC_NEW(scope, by->log_vertical, profile->layer_count);
  PSC_NEED(by->log_storage = psc_alloc(scope, profile->layer_count * width, sizeof(double)));
  PSC_NEED(by->top = psc_alloc(scope, width, sizeof(double)));
  PSC_NEW(scope, by->screens, profile->screen_count);
  for (size_t s = 0; s < profile->screen_count; s++)
    PSC_NEW(scope, by->screens[s].mean, profile->screens[s].count);
  return PSC_OK;
}

/* All the shifts of a steady state are the same, so one batch serves. */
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
  return gradient ? gradient_new(scope, profile, width, &layered->by) : PSC_OK;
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

static void storage_adjoint(const psc_layered *layered, size_t batch, psc_ground *by) {
  const psc_ground *ground = &layered->ground;
  const size_t width = layered->kernels->width, pumped = layered->stack->pumped;
  const double *by_log_storage = layered->by.log_storage, *by_top = layered->by.top;
  for (size_t lane = 0; lane < width; lane++) {
    const double p = layered->shifts.p[batch * width + lane],
                 released = 1 / (1 + p * ground->matrix_delay),
                 matrix = ground->matrix_storage * released,
                 by_matrix = by_log_storage[pumped * width + lane] * matrix /
                             (matrix + ground->layers[pumped].storage);
    for (size_t k = 0; k < layered->profile.layer_count; k++)
      by->layers[k].storage += by_log_storage[k * width + lane] - (k == pumped ? by_matrix : 0);
    by->matrix_storage += by_matrix;
    by->matrix_delay += by_matrix * (released - 1);

    by->leakance += by_top[lane] * ground->leakance;
    for (size_t d = 0; d < PSC_DRAINAGE_DELAYS; d++) {
      const double drained = 1 / (1 + p * ground->drainage_delays[d]),
                   by_yield =
                       by_top[lane] * p * ground->specific_yield / PSC_DRAINAGE_DELAYS * drained;
      by->specific_yield += by_yield;
      by->drainage_delays[d] += by_yield * (drained - 1);
    }
  }
}

static void clear_gradient(const psc_profile *profile, size_t path_count,
                           const psc_profile_gradient *by) {
  psc_zero(profile->layer_count, by->log_horizontal);
  psc_zero(profile->layer_count, by->log_vertical);
  memset(by->paths, 0, path_count * sizeof *by->paths);
  for (size_t s = 0; s < profile->screen_count; s++) {
    by->screens[s] = (psc_screen){.mean = by->screens[s].mean};
    psc_zero(profile->screens[s].count, by->screens[s].mean);
  }
}

void psc_layered_adjoint(psc_layered *layered, size_t count, const psc_screen_path *paths,
                         const double *by_transfer, psc_ground *by_ground,
                         psc_screen_path *by_paths) {
  const psc_profile *profile = &layered->profile;
  const size_t width = layered->kernels->width;
  psc_profile_gradient *by = &layered->by;
  by->paths = by_paths;
  clear_gradient(profile, count, by);
  for (size_t b = 0; b < batch_count(layered); b++) {
    for (size_t pair = 0; pair < layered->pair_count; pair++)
      for (size_t lane = 0; lane < width; lane++)
        layered->sums[pair * width + lane] =
            by_transfer[pair * layered->shifts.count + b * width + lane];
    layered->kernels->adjoint(profile, &layered->batches[b], count, paths, layered->sums, by,
                              layered->work);
    storage_adjoint(layered, b, by_ground);
  }

  for (size_t s = 0; s < profile->screen_count; s++)
    psc_screen_weigh_adjoint(profile, &layered->openings[s], &profile->screens[s], &by->screens[s],
                             by);
  for (size_t k = 0; k < profile->layer_count; k++) {
    by_ground->layers[k].horizontal += by->log_horizontal[k];
    by_ground->layers[k].vertical += by->log_vertical[k];
  }
}

double psc_layered_flops(const psc_layered *layered) {
  const size_t size = layered->profile.size, bessel = 80;
  const size_t modes = size * size * (4 * size / 3 + 8 * layered->profile.row_count + 30);
  return (double)(layered->shifts.count * (modes + bessel * size * (layered->pair_count + 1)));
}
