/* Sums and moves of a quilt's vectors. */
#include "lanes.h"

static void combine(size_t count, const double weights[3], const void *u, const void *v,
                    void *result) {
  const real a = (real)weights[0], b = (real)weights[1], c = (real)weights[2];
  lanes *y = result;
  for (size_t i = 0; i < count; i++)
    y[i] = a * ((const lanes *)u)[i] + b * ((const lanes *)v)[i] + c * y[i];
}

static double dot(size_t count, const void *u, const void *v) {
  lanes sum = ZERO;
  for (size_t i = 0; i < count; i++) sum += ((const lanes *)u)[i] * ((const lanes *)v)[i];
  return lanes_sum(sum);
}

static void add_lanes(const psc_move *moves, size_t count, const void *x, void *y) {
  for (size_t m = 0; m < count; m++) ((lanes *)y)[moves[m].to] += ((const lanes *)x)[moves[m].from];
}

static void add_moves(const psc_move *moves, size_t count, const void *x, void *y) {
  for (size_t m = 0; m < count; m++) ((real *)y)[moves[m].to] += ((const real *)x)[moves[m].from];
}

static void return_moves(const psc_move *moves, size_t count, const void *y, void *x) {
  for (size_t m = 0; m < count; m++) ((real *)x)[moves[m].from] = ((const real *)y)[moves[m].to];
}

static void scatter(size_t count, const uint32_t *places, const double *x, void *y) {
  for (size_t i = 0; i < count; i++) ((real *)y)[places[i]] = (real)x[i];
}

static void gather(size_t count, const uint32_t *places, const void *y, double *x) {
  for (size_t i = 0; i < count; i++) x[i] = ((const real *)y)[places[i]];
}
