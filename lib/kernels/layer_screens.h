/* Wells in the modes of a profile.
 *
 * A unit of flow into a cylinder, in a mode that decays by q, lowers its wall by the impedance
 * K0(z) / (2 pi z K1(z)) with z = q r_w. A screen with one level has the inflow x that solves
 * Z x = level, where Z sums those impedances over the modes and adds the skin. */
#ifndef PERMSCOPE_KERNELS_LAYER_SCREENS_H
#define PERMSCOPE_KERNELS_LAYER_SCREENS_H

#include <permscope/kernels/layers.h>

#include "bessel.h"
#include "eigen.h"

static const double PER_TURN = 1 / (2 * M_PI);

/* Both times 2 pi. */
typedef struct {
  lanes wall, impedance;
} bore_response;

static inline bore_response respond(const psc_screen *screen, lanes decay) {
  const lanes z = decay * screen->radius;
  const bessel k = bessel_k(z, 1);
  const lanes wall = 1 / (z * k.k1);
  return (bore_response){wall, wall * k.k0};
}

static lanes missed_decay(const psc_profile *profile, const psc_layer_modes *modes,
                          const psc_screen *screen) {
  const lanes *storage = modes->storage;
  return lanes_sqrt(screen->vertical + storage[screen->layer] / profile->horizontal[screen->layer]);
}

/* Z = L D L', packed, with the inverse of D on the diagonal. `scaled` is work space. */
static void factor_screen(const psc_screen *screen, size_t size, const lanes *rows,
                          const lanes *impedance, lanes *scaled, lanes *z) {
  for (size_t i = 0; i < screen->count; i++) {
    lanes *row = z + psc_triangle(i);
    for (size_t k = 0; k < size; k++) scaled[k] = rows[i * size + k] * impedance[k];
    for (size_t j = 0; j <= i; j++) row[j] = dot_lanes(size, scaled, rows + j * size);

    for (size_t j = 0; j < i; j++) {
      scaled[j] = row[j] - dot_lanes(j, scaled, z + psc_triangle(j));
      row[j] = scaled[j] * z[psc_triangle(j) + j];
    }
    row[i] = 1 / (row[i] + screen->skin - dot_lanes(i, scaled, row));
  }
}

static void solve_screen(size_t count, const lanes *z, lanes *x) {
  for (size_t i = 0; i < count; i++) x[i] -= dot_lanes(i, z + psc_triangle(i), x);
  for (size_t i = 0; i < count; i++) x[i] *= z[psc_triangle(i) + i];
  for (size_t i = count; i-- > 0;)
    for (size_t j = 0; j < i; j++) x[j] -= z[psc_triangle(i) + j] * x[i];
}

/* The inflow for a unit of flow in all. Returns the level, times 2 pi. A head of 1 along the screen
 * is `mean` times the transmissivity. */
static lanes find_inflow(const psc_screen *screen, const lanes *z, lanes *inflow) {
  lanes total = ZERO;
  for (size_t i = 0; i < screen->count; i++)
    inflow[i] = lanes_of(screen->mean[i] * screen->transmissivity);
  solve_screen(screen->count, z, inflow);
  for (size_t i = 0; i < screen->count; i++)
    total += screen->mean[i] * screen->transmissivity * inflow[i];
  const lanes level = 1 / total;
  for (size_t i = 0; i < screen->count; i++) inflow[i] *= level;
  return level;
}

static void combine_rows(size_t count, size_t size, const lanes *weights, const lanes *rows,
                         lanes *sum) {
  for (size_t k = 0; k < size; k++) sum[k] = weights[0] * rows[k];
  for (size_t i = 1; i < count; i++)
    for (size_t k = 0; k < size; k++) sum[k] += weights[i] * rows[i * size + k];
}

/* Wells of one radius have the same walls. */
static void set_walls(const psc_profile *profile, const psc_layer_modes *modes, size_t index) {
  const size_t size = profile->size;
  const psc_screen *screen = &profile->screens[index];
  lanes *walls = modes->walls, *impedance = modes->impedance;
  size_t alike = 0;
  while (alike < index && profile->screens[alike].radius != screen->radius) alike++;
  for (size_t k = 0; k < size; k++) {
    bore_response bore = {lanes_of(1), ZERO};
    if (alike < index)
      bore = (bore_response){walls[alike * size + k], impedance[alike * size + k]};
    else if (screen->cylinder)
      bore = respond(screen, ((const lanes *)modes->decay)[k]);
    walls[index * size + k] = bore.wall;
    impedance[index * size + k] = bore.impedance;
  }
}

static void open_screen(const psc_profile *profile, const psc_layer_modes *modes, size_t index,
                        void *work) {
  const size_t size = profile->size;
  const psc_screen *screen = &profile->screens[index];
  const lanes *rows = (lanes *)modes->rows + screen->row * size,
              *impedance = (lanes *)modes->impedance + index * size;
  lanes *strength = (lanes *)modes->strength + index * size, *level = (lanes *)modes->level + index;
  lanes *inflow = work, *z = inflow + size;
  set_walls(profile, modes, index);
  if (screen->one_level) {
    factor_screen(screen, size, rows, impedance, inflow, z);
    *level = PER_TURN * find_inflow(screen, z, inflow);
    combine_rows(screen->count, size, inflow, rows, strength);
    return;
  }

  memcpy(strength, rows, size * sizeof *strength);
  if (!screen->cylinder) return;
  lanes sum = screen->skin / screen->transmissivity +
              screen->missed * respond(screen, missed_decay(profile, modes, screen)).impedance;
  for (size_t k = 0; k < size; k++) sum += rows[k] * rows[k] * impedance[k];
  *level = PER_TURN * sum;
}

/* The share of a path that lies within the two cylinders. */
static double open_share(const psc_profile *profile, const psc_screen_path *path) {
  return fmin(
      (profile->screens[path->a].radius + profile->screens[path->b].radius) / path->distance, 1);
}

static void add_paths(const psc_profile *profile, const psc_layer_modes *modes, size_t count,
                      const psc_screen_path *paths, void *transfer) {
  const size_t size = profile->size;
  const lanes *decay = modes->decay, *walls = modes->walls, *strength = modes->strength;
  for (const psc_screen_path *path = paths; path < paths + count; path++) {
    if (path->distance == 0) {
      ((lanes *)transfer)[path->pair] += path->weight * ((lanes *)modes->level)[path->a];
      continue;
    }
    const double share = open_share(profile, path);
    lanes sum = ZERO;
    for (size_t k = 0, a = path->a * size, b = path->b * size; k < size; k++, a++, b++)
      if (!has_vanished(decay[k] * path->distance, share))
        sum += strength[a] * walls[a] * strength[b] * walls[b] *
               bessel_k(decay[k] * path->distance, share).k0;
    ((lanes *)transfer)[path->pair] += PER_TURN * path->weight * sum;
  }
}

#endif
