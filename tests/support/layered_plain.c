#include "layered_plain.h"

#include <gsl/gsl_sf_bessel.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static const double FIRST_LAG = 30, LAST_LAG = 3e5;

layered_paths *layered_paths_new(psc_scope *scope, const layered_site *site, const char *kernels) {
  const psc_problem *problem = layered_problem(scope, site, 0, 1, &LAST_LAG);
  layered_paths *p = psc_alloc(scope, 1, sizeof *p);
  psc_well_role roles[SITE_WELLS];
  psc_shifts shifts;
  for (size_t w = 0; w < site->well_count; w++)
    roles[w] =
        (psc_well_role){.used = true, .pumped = w == 0, .has_level = site->wells[w].casing > 0};
  MUST(scope, psc_shifts_new(scope, FIRST_LAG, LAST_LAG, problem->tolerance, &shifts));

  const char *limit = getenv("PERMSCOPE_KERNELS"),
             *before = psc_format(scope, "%s", limit ? limit : "");
  setenv("PERMSCOPE_KERNELS", kernels, 1);
  MUST(scope,
       psc_layered_new(scope, problem, roles, &shifts, site->well_count, false, &p->layered));
  setenv("PERMSCOPE_KERNELS", before, 1);

  psc_screen_of(&p->layered, 0)->skin = site->wells->skin;
  for (size_t w = 0; w < site->well_count; w++)
    p->paths[w] = (psc_screen_path){0, p->layered.screen_of[w], w,
                                    hypot(site->wells[w].x, site->wells[w].y), 1};
  p->ground = site->ground;
  p->path_count = site->well_count;
  p->size = p->path_count * shifts.count;
  const size_t all = 2 * p->layered.profile.size + SITE_WELLS;
  p->work = doubles(scope, 2 * all * all);
  return p;
}

void transfers_by_kernels(layered_paths *p, double *transfer) {
  p->layered.solved = false;
  if (!psc_layered_solve(&p->layered, &p->ground)) abort();
  psc_layered_transfers(&p->layered, p->path_count, p->paths, transfer);
}

/* Adds weight (sum of factors[k] x[places[k]])^2 to the energy. */
static void add_square(size_t side, double *matrix, double weight, const size_t places[3],
                       const double factors[3]) {
  for (size_t a = 0; a < 3; a++)
    for (size_t b = 0; b < 3; b++)
      matrix[places[a] * side + places[b]] += weight * factors[a] * factors[b];
}

/* The heads at the faces come first, and then the terms. */
static void assemble(const layered_paths *p, double shift, double *matrix) {
  const psc_profile *profile = &p->layered.profile;
  const size_t faces = profile->sublayer_count + 1, side = faces + profile->size;
  psc_zero(side * side, matrix);
  *matrix = p->ground.leakance;
  for (size_t d = 0; d < 3; d++)
    *matrix += shift * p->ground.specific_yield / (3 + 3 * shift * p->ground.drainage_delays[d]);

  for (size_t e = 0; e < profile->sublayer_count; e++) {
    const psc_sublayer *sub = &profile->sublayers[e];
    const double conductance = p->ground.layers[sub->layer].vertical / sub->thickness,
                 stored = shift * p->ground.layers[sub->layer].storage * sub->thickness,
                 x = sqrt(stored / conductance) / 2;
    double missed[2] = {4 * conductance * x * tanh(x), 4 * conductance * (x / tanh(x) - 1)};
    for (size_t t = 0; t < sub->terms; t++) {
      const size_t i = faces + sub->first + t;
      const double link = sub->stiffness[t] * conductance, half = sub->share[t] / 2;
      add_square(side, matrix, link, (size_t[]){i, e, e + 1},
                 (double[]){-1, t % 2 ? -half : half, half});
      matrix[i * side + i] += stored;
      missed[t % 2] -= sub->share[t] * sub->share[t] / (1 / link + 1 / stored);
    }
    const size_t ends[] = {e, e + 1, e};
    add_square(side, matrix, conductance + sub->tight * missed[1] / 4, ends, (double[]){-1, 1, 0});
    add_square(side, matrix, sub->tight * missed[0] / 4, ends, (double[]){1, 1, 0});
  }
}

/* Eliminates the faces. Gives modes[mode][unknown]. */
static void find_modes(const layered_paths *p, double shift, double *matrix, double *modes,
                       double *decay) {
  const psc_profile *profile = &p->layered.profile;
  const size_t size = profile->size, faces = profile->sublayer_count + 1, side = faces + size;
  assemble(p, shift, matrix);
  for (size_t k = 0; k < faces; k++)
    for (size_t i = k + 1; i < side; i++)
      psc_axpy(side - k, -matrix[i * side + k] / matrix[k * side + k], matrix + k * side + k,
               matrix + i * side + k);

  for (const psc_sublayer *sub = profile->sublayers; sub < profile->sublayers + faces - 1; sub++)
    for (size_t t = 0; t < sub->terms; t++)
      decay[sub->first + t] = 1 / sqrt(p->ground.layers[sub->layer].horizontal * sub->thickness);
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < size; j++)
      modes[i * size + j] = decay[i] * decay[j] * matrix[(faces + i) * side + faces + j];
  if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', (int)size, modes, (int)size, decay) != 0) abort();
  for (size_t k = 0; k < size; k++) decay[k] = sqrt(decay[k]);
}

static double wall_of(const psc_screen *screen, double decay) {
  const double z = decay * screen->radius;
  return screen->cylinder ? 1 / (z * gsl_sf_bessel_K1_scaled(z)) : 1;
}

/* Returns the level. */
static double find_inflow(const psc_screen *screen, size_t size, const double *modes,
                          const double *decay, double *matrix, double *inflow) {
  const size_t count = screen->count;
  psc_zero(count * count, matrix);
  for (size_t k = 0; k < size; k++) {
    const double *mode = modes + k * size + screen->first,
                 impedance =
                     wall_of(screen, decay[k]) * gsl_sf_bessel_K0_scaled(decay[k] * screen->radius);
    for (size_t i = 0; i < count; i++)
      psc_axpy(count, impedance * mode[i], mode, matrix + i * count);
  }
  for (size_t i = 0; i < count; i++) matrix[i * count + i] += screen->skin;
  psc_copy(count, screen->mean, inflow);
  if (LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', (int)count, 1, matrix, (int)count, inflow, (int)count) !=
      0)
    abort();
  const double total = screen->transmissivity * psc_dot(count, screen->mean, inflow);
  psc_scale(count, 1 / total, inflow);
  return 1 / (2 * M_PI * screen->transmissivity * total);
}

void transfers_by_lapack(const layered_paths *p, double *transfer) {
  const psc_profile *profile = &p->layered.profile;
  const size_t size = profile->size, shifts = p->layered.shifts.count;
  const psc_screen *source = profile->screens;
  double *decay = p->work, *inflow = decay + size, *modes = inflow + size,
         *matrix = modes + size * size;
  psc_zero(p->size, transfer);
  for (size_t j = 0; j < shifts; j++) {
    find_modes(p, p->layered.shifts.p[j], matrix, modes, decay);
    transfer[j] = find_inflow(source, size, modes, decay, matrix, inflow);
    for (size_t k = 0; k < size; k++) {
      const double *mode = modes + k * size, q = decay[k];
      const double strength =
          wall_of(source, q) * psc_dot(source->count, inflow, mode + source->first) / (2 * M_PI);
      for (const psc_screen_path *path = p->paths + 1; path < p->paths + p->path_count; path++) {
        const psc_screen *read = &profile->screens[path->b];
        transfer[path->pair * shifts + j] +=
            strength * wall_of(read, q) * psc_dot(read->count, read->mean, mode + read->first) *
            gsl_sf_bessel_K0_scaled(q * path->distance) *
            exp(q * (source->radius + read->radius - path->distance));
      }
    }
  }
}
