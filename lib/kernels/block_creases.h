/* The solve of tiles.h for a block, with a slot's tiles in its lanes of the packs. */
#include "packs.h"

#include <string.h>

/* Each slot's value in one lane, repeated in all its lanes. */
UNROLLED pack repeat_lane(pack v, size_t lane) {
  pack repeated;
#pragma GCC unroll 16
  for (size_t at = 0; at < PACK; at++) repeated[at] = v[at - at % PSC_LANES + lane];
  return repeated;
}

UNROLLED pack swap_lanes(pack v, size_t distance) {
  pack swapped;
#pragma GCC unroll 16
  for (size_t at = 0; at < PACK; at++) swapped[at] = v[at ^ distance];
  return swapped;
}

/* In each slot, lane k gets the sum of the lanes of v[k]. */
UNROLLED pack sum_lanes(const pack v[4]) {
  pack sums = ZERO;
  for (size_t k = 0; k < 4; k++) {
    pack only;
    for (size_t at = 0; at < PACK; at++) only[at] = (real)(at % PSC_LANES == k);
    const pack pairs = v[k] + swap_lanes(v[k], 1);
    sums += only * (pairs + swap_lanes(pairs, 2));
  }
  return sums;
}

UNROLLED void forward_tiles(size_t side, const pack *tiles, size_t width, size_t chunk, pack *x,
                            pack *solved) {
  for (size_t i = 0; i < side; i++, x += width) {
    const pack *row = tiles + 4 * psc_triangle(i), *inverse = row + 4 * i;
    pack sum[CHUNK][4] = {0};
    for (size_t j = 0; j < 4 * i; j += 4)
      for (size_t k = 0; k < 4; k++)
        for (size_t c = 0; c < chunk; c++) sum[c][k] += row[j + k] * solved[(j + k) * chunk + c];
    for (size_t c = 0; c < chunk; c++) {
      const pack rest = x[c] - ((sum[c][0] + sum[c][1]) + (sum[c][2] + sum[c][3]));
      const pack value = (inverse[0] * repeat_lane(rest, 0) + inverse[1] * repeat_lane(rest, 1)) +
                         (inverse[2] * repeat_lane(rest, 2) + inverse[3] * repeat_lane(rest, 3));
#pragma GCC unroll 4
      for (size_t k = 0; k < 4; k++) solved[(4 * i + k) * chunk + c] = repeat_lane(value, k);
      x[c] = value;
    }
  }
}

UNROLLED void backward_tiles(size_t side, const pack *tiles, size_t width, size_t chunk, pack *x) {
  for (size_t j = side; j-- > 0;) {
    pack sum[CHUNK][4] = {0};
    for (size_t i = side - 1; i > j; i--)
      for (size_t c = 0; c < chunk; c++)
        for (size_t k = 0; k < 4; k++)
          sum[c][k] += tiles[4 * (psc_triangle(i) + j) + k] * x[i * width + c];
    const pack *inverse = tiles + 4 * (psc_triangle(j) + j);
    for (size_t c = 0; c < chunk; c++) {
      const pack rest = x[j * width + c] - sum_lanes(sum[c]);
      x[j * width + c] = sum_lanes((const pack[]){inverse[0] * rest, inverse[1] * rest,
                                                  inverse[2] * rest, inverse[3] * rest});
    }
  }
}

static void solve_tiles(size_t side, const void *tiles, size_t width, void *block, void *work) {
  pack *x = block;
  size_t first = 0;
  for (; first + CHUNK <= width; first += CHUNK) {
    forward_tiles(side, tiles, width, CHUNK, x + first, work);
    backward_tiles(side, tiles, width, CHUNK, x + first);
  }
  for (; first < width; first++) {
    forward_tiles(side, tiles, width, 1, x + first, work);
    backward_tiles(side, tiles, width, 1, x + first);
  }
}

UNROLLED void add_repeated(size_t width, const pack *given, size_t lane, pack only, pack *sums) {
  for (size_t v = 0; v < width; v++) sums[v] += only * repeat_lane(given[v], lane);
}

static void add_lane(size_t width, const void *from, size_t source, void *to, size_t target) {
  const pack *given = (const pack *)from + source / PSC_LANES * width;
  pack *sums = (pack *)to + target / PSC_LANES * width, only;
  for (size_t at = 0; at < PACK; at++) only[at] = (real)(at % PSC_LANES == target % PSC_LANES);
    /* A shuffle must be known when it is compiled. */
#pragma GCC unroll 4
  for (size_t lane = 0; lane < PSC_LANES; lane++)
    if (lane == source % PSC_LANES) add_repeated(width, given, lane, only, sums);
}

static void set_slot(size_t count, const double *from, size_t slot, void *to) {
  for (size_t i = 0; i < count; i++)
    for (size_t lane = 0; lane < PSC_LANES; lane++)
      ((real *)to)[i * PACK + slot * PSC_LANES + lane] = (real)from[i * PSC_LANES + lane];
}
