/* The adjoint of the transfers.
 *
 * Every transfer is a form x' f(inverse(B) A) inverse(B) y. In the modes, its change is the sum of
 * x(k) y(l) (f[k, l] dA(k, l) - (lambda f)[k, l] dB(k, l)), where the brackets are divided
 * differences between eigenvalues (Daleckii and Krein, 1965). These stay finite where two modes
 * coincide, as those at the two ends of a screen do. */
#ifndef PERMSCOPE_KERNELS_LAYER_ADJOINT_H
#define PERMSCOPE_KERNELS_LAYER_ADJOINT_H

#include "layer_modes.h"
#include "layer_screens.h"

/* Eigenvalues closer than this share take the derivative for their divided difference. */
static const double COINCIDENT = 1e-6;

/* A vector in the modes, with the sums over the forms that it enters of f(k) y(k) and f'(k) y(k).
 */
typedef struct {
  lanes *vector, *by_value, *by_slope;
} form_end;

typedef struct {
  const psc_profile *profile;
  const psc_layer_modes *modes;
  const psc_profile_gradient *by;
  lanes *by_strength, *by_slope, *impedance; /* [screen][mode] */
  lanes *by_level;                           /* by screen */
  lanes *by_a, *by_b;                        /* packed: what multiplies dA, and -dB */
  lanes *slopes;                             /* packed: by_a, for modes that coincide */
  lanes *spare;
} adjoint_pass;

static void path_adjoint(const adjoint_pass *pass, size_t index, const psc_screen_path *path,
                         lanes by_transfer) {
  const size_t size = pass->profile->size;
  const lanes *decay = pass->modes->decay, *walls = pass->modes->walls,
              *strength = pass->modes->strength;
  const double share = open_share(pass->profile, path), open = share * path->distance,
               radius_a = pass->profile->screens[path->a].radius,
               radius_b = pass->profile->screens[path->b].radius;
  const lanes by_sum = PER_TURN * path->weight * by_transfer;
  lanes sum = ZERO, by_distance = ZERO, by_open = ZERO, by_a = ZERO, by_b = ZERO;
  for (size_t k = 0, a = path->a * size, b = path->b * size; k < size; k++, a++, b++) {
    if (has_vanished(decay[k] * path->distance, share)) continue;
    const lanes q = decay[k], both = strength[a] * strength[b];
    const bessel at = bessel_k(q * path->distance, share);
    const lanes f = walls[a] * walls[b] * at.k0, falling = walls[a] * walls[b] * at.k1;
    /* The slopes of the walls' logarithms, by z. */
    const lanes wall_a = q * radius_a * pass->impedance[a] - 1,
                wall_b = q * radius_b * pass->impedance[b] - 1;
    const lanes slope =
        (f * (radius_a * wall_a + radius_b * wall_b + open) - falling * path->distance) / (2 * q);
    pass->by_strength[a] += by_sum * f * strength[b];
    pass->by_strength[b] += by_sum * f * strength[a];
    pass->by_slope[a] += by_sum * slope * strength[b];
    pass->by_slope[b] += by_sum * slope * strength[a];

    sum += both * f;
    by_distance -= both * falling * q;
    by_open += both * f * q;
    by_a += both * f * q * wall_a;
    by_b += both * f * q * wall_b;
  }

  const lanes by_radii = share < 1 ? by_open : ZERO;
  pass->by->paths[index].weight += lanes_sum(PER_TURN * by_transfer * sum);
  pass->by->paths[index].distance += lanes_sum(by_sum * (by_distance + by_open - by_radii));
  pass->by->screens[path->a].radius += lanes_sum(by_sum * (by_a + by_radii));
  pass->by->screens[path->b].radius += lanes_sum(by_sum * (by_b + by_radii));
}

/* Until divide_differences, by_a sums f(k) - f(l), and by_b sums f(k) + f(l). */
static void add_form_end(const adjoint_pass *pass, form_end end) {
  for (size_t k = 0, at = 0; k < pass->profile->size; k++)
    for (size_t l = 0; l <= k; l++, at++) {
      const lanes forth = end.by_value[k] * end.vector[l], back = end.by_value[l] * end.vector[k];
      pass->by_a[at] += forth - back;
      pass->by_b[at] += forth + back;
      pass->slopes[at] += end.by_slope[k] * end.vector[l] + end.by_slope[l] * end.vector[k];
    }
}

static lanes impedance_slope(lanes z, lanes impedance) {
  return z * impedance * impedance - 1 / z;
}

/* The inflow x shifts with Z. Sets `partner` to the y for which that and the level change by
 * y' dZ x, in the modes. */
static void one_level_adjoint(const adjoint_pass *pass, size_t index, lanes by_level,
                              lanes *partner, lanes *spare) {
  const psc_profile *profile = pass->profile;
  const psc_screen *screen = &profile->screens[index];
  const size_t size = profile->size;
  const lanes *rows = (lanes *)pass->modes->rows + screen->row * size;
  lanes *x = spare, *y = x + size, *z = y + size;
  factor_screen(screen, size, rows, pass->impedance + index * size, x, z);
  find_inflow(screen, z, x);
  for (size_t i = 0; i < screen->count; i++)
    y[i] = dot_lanes(size, rows + i * size, pass->by_strength + index * size);
  solve_screen(screen->count, z, y);

  lanes total = by_level;
  for (size_t i = 0; i < screen->count; i++)
    total += screen->mean[i] * screen->transmissivity * y[i];
  for (size_t i = 0; i < screen->count; i++) y[i] = total * x[i] - y[i];
  combine_rows(screen->count, size, y, rows, partner);

  for (const psc_sublayer *sub = profile->sublayers;
       sub < profile->sublayers + profile->sublayer_count; sub++) {
    if (sub->first < screen->first || sub->first >= screen->first + screen->count) continue;
    const size_t i = sub->first - screen->first;
    const double by_skin = lanes_sum(dot_lanes(sub->terms, x + i, y + i));
    pass->by->screens[index].skin += by_skin;
    pass->by->log_horizontal[sub->layer] -= screen->skin * by_skin;
  }
}

/* What the level of an even inflow has beside its modes. */
static void even_level_adjoint(const adjoint_pass *pass, size_t index, lanes by_level) {
  const psc_screen *screen = &pass->profile->screens[index];
  psc_screen *by = &pass->by->screens[index];
  const lanes q = missed_decay(pass->profile, pass->modes, screen), z = q * screen->radius;
  const lanes impedance = respond(screen, q).impedance,
              by_z = by_level * screen->missed * impedance_slope(z, impedance),
              by_square = by_z * screen->radius / (2 * q),
              by_log_storage = by_square * (q * q - screen->vertical);
  by->skin += lanes_sum(by_level) / screen->transmissivity;
  by->transmissivity -= lanes_sum(by_level) * screen->skin / screen->transmissivity;
  by->missed += lanes_sum(by_level * impedance) * screen->missed;
  by->vertical += lanes_sum(by_square) * screen->vertical;
  by->radius += lanes_sum(by_z * q);
  ((lanes *)pass->by->log_storage)[screen->layer] += by_log_storage;
  pass->by->log_horizontal[screen->layer] -= lanes_sum(by_log_storage);
}

static void screen_adjoint(const adjoint_pass *pass, size_t index) {
  const size_t size = pass->profile->size;
  const psc_screen *screen = &pass->profile->screens[index];
  const lanes *decay = pass->modes->decay, *impedance = pass->impedance + index * size,
              by_level = PER_TURN * pass->by_level[index];
  const form_end own = {(lanes *)pass->modes->strength + index * size,
                        pass->by_strength + index * size, pass->by_slope + index * size};
  const form_end partner = {pass->spare, pass->spare + size, pass->spare + 2 * size};
  if (screen->one_level) {
    one_level_adjoint(pass, index, by_level, partner.vector, pass->spare + size);
  } else if (screen->cylinder) {
    even_level_adjoint(pass, index, by_level);
    for (size_t k = 0; k < size; k++) partner.vector[k] = by_level * own.vector[k];
  }

  lanes by_radius = ZERO;
  for (size_t k = 0; screen->cylinder && k < size; k++) {
    const lanes by_z = impedance_slope(decay[k] * screen->radius, impedance[k]),
                slope = by_z * screen->radius / (2 * decay[k]);
    by_radius += own.vector[k] * partner.vector[k] * by_z * decay[k];
    own.by_value[k] += impedance[k] * partner.vector[k];
    own.by_slope[k] += slope * partner.vector[k];
    partner.by_value[k] = impedance[k] * own.vector[k];
    partner.by_slope[k] = slope * own.vector[k];
  }
  pass->by->screens[index].radius += lanes_sum(by_radius);

  /* The partner of an even inflow is a multiple of its own vector. */
  if (screen->one_level) add_form_end(pass, partner);
  for (size_t k = 0; screen->cylinder && !screen->one_level && k < size; k++) {
    own.by_value[k] += by_level * partner.by_value[k];
    own.by_slope[k] += by_level * partner.by_slope[k];
  }
  add_form_end(pass, own);
  for (size_t i = 0; !screen->one_level && i < screen->count; i++) {
    const lanes *row = (lanes *)pass->modes->rows + (screen->first + i) * size;
    pass->by->screens[index].mean[i] +=
        screen->mean[i] * lanes_sum(dot_lanes(size, row, own.by_value));
  }
}

static void divide_differences(const adjoint_pass *pass) {
  const lanes *decay = pass->modes->decay;
  for (size_t k = 0, at = 0; k < pass->profile->size; k++)
    for (size_t l = 0; l <= k; l++, at++) {
      const lanes sum = decay[k] * decay[k] + decay[l] * decay[l],
                  difference = (decay[k] - decay[l]) * (decay[k] + decay[l]);
      const lane_mask apart = lanes_abs(difference) > COINCIDENT * sum;
      const lanes by_a = choose(apart, pass->by_a[at], pass->slopes[at]) /
                         choose(apart, 2 * difference, lanes_of(4));
      const double copies = l < k ? 2 : 1;
      pass->by_a[at] = copies * by_a;
      pass->by_b[at] = copies * (by_a * sum / 2 + pass->by_b[at] / 4);
    }
}

/* v' matrix v, for a packed matrix that counts each entry off the diagonal twice. */
static lanes quadratic_form(size_t size, const lanes *matrix, const lanes *v) {
  lanes sum = ZERO;
  for (size_t k = 0; k < size; k++) sum += v[k] * dot_lanes(k + 1, matrix + psc_triangle(k), v);
  return sum;
}

/* Each term's own equation tells how far it lies from what the faces would give it, and so gives
 * the faces' mean (v + u) / 2 and half difference (v - u) / 2. */
static void sublayer_adjoint(const adjoint_pass *pass, const psc_sublayer *sub) {
  const size_t size = pass->profile->size;
  const lanes *decay = pass->modes->decay, storage = ((lanes *)pass->modes->storage)[sub->layer];
  const double horizontal = pass->profile->horizontal[sub->layer],
               vertical = pass->profile->vertical[sub->layer],
               conductance = vertical / sub->thickness,
               per_mass = 1 / (horizontal * sub->thickness);
  lanes *apart = pass->spare, *faces[2] = {apart + size, apart + 2 * size};
  lanes by_vertical = ZERO, by_horizontal = ZERO, by_storage = ZERO;
  memset(faces[0], 0, 2 * size * sizeof(lanes));
  for (size_t t = 0; t < sub->terms; t++) {
    const lanes *row = (lanes *)pass->modes->rows + (sub->first + t) * size;
    const double link = sub->stiffness[t] * conductance, weight = sub->share[t] * (t % 2 ? 3 : 1);
    for (size_t k = 0; k < size; k++) {
      apart[k] = (decay[k] * decay[k] * horizontal - storage) * (sub->thickness / link) * row[k];
      faces[t % 2][k] += weight * (row[k] - apart[k]);
    }
    by_vertical += link * quadratic_form(size, pass->by_a, apart);
    by_storage += storage * sub->thickness * quadratic_form(size, pass->by_a, row);
    by_horizontal -= quadratic_form(size, pass->by_b, row);
  }

  const lanes odd = 4 * conductance * quadratic_form(size, pass->by_a, faces[1]);
  by_vertical += odd;
  if (sub->tight) {
    const boundary_layer added = boundary_layer_of(sub, storage, vertical);
    const lanes even = 4 * conductance * quadratic_form(size, pass->by_a, faces[0]),
                by_log_y = added.slope[0] * even + added.slope[1] * odd;
    by_vertical += added.value[0] * even + added.value[1] * odd - by_log_y;
    by_storage += by_log_y;
  }
  pass->by->log_horizontal[sub->layer] += lanes_sum(by_horizontal);
  pass->by->log_vertical[sub->layer] += per_mass * lanes_sum(by_vertical);
  ((lanes *)pass->by->log_storage)[sub->layer] += per_mass * by_storage;
  if (sub->first > 0) return;

  for (size_t k = 0; k < size; k++) faces[0][k] -= faces[1][k];
  *(lanes *)pass->by->top = per_mass * quadratic_form(size, pass->by_a, faces[0]);
}

static adjoint_pass start_pass(const psc_profile *profile, const psc_layer_modes *modes,
                               const psc_profile_gradient *by, lanes *work) {
  const size_t size = profile->size, all = profile->screen_count * size,
               packed = psc_triangle(size);
  adjoint_pass pass = {profile,
                       modes,
                       by,
                       .by_strength = work,
                       .by_slope = work + all,
                       .impedance = modes->impedance,
                       .by_level = work + 2 * all};
  pass.by_a = pass.by_level + profile->screen_count;
  pass.by_b = pass.by_a + packed;
  pass.slopes = pass.by_b + packed;
  pass.spare = pass.slopes + packed;
  memset(work, 0, (size_t)(pass.spare - work) * sizeof *work);
  memset(by->log_storage, 0, profile->layer_count * sizeof(lanes));
  return pass;
}

static void paths_adjoint(const psc_profile *profile, const psc_layer_modes *modes, size_t count,
                          const psc_screen_path *paths, const void *by_transfer,
                          const psc_profile_gradient *by, void *work) {
  const adjoint_pass pass = start_pass(profile, modes, by, work);
  for (size_t index = 0; index < count; index++) {
    const psc_screen_path *path = &paths[index];
    const lanes by_pair = ((const lanes *)by_transfer)[path->pair];
    if (path->distance > 0) {
      path_adjoint(&pass, index, path, by_pair);
      continue;
    }
    pass.by_level[path->a] += path->weight * by_pair;
    by->paths[index].weight += lanes_sum(by_pair * ((lanes *)modes->level)[path->a]);
  }

  for (size_t s = 0; s < profile->screen_count; s++) screen_adjoint(&pass, s);
  divide_differences(&pass);
  for (size_t e = 0; e < profile->sublayer_count; e++)
    sublayer_adjoint(&pass, &profile->sublayers[e]);
}

#endif
