/* Arrays in single or double precision, and their comparison with plain values, for loops.c. */
#ifndef PERMSCOPE_TESTS_EITHER_PRECISION_H
#define PERMSCOPE_TESTS_EITHER_PRECISION_H

#include <permscope/base.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  psc_scope *scope;
  bool single;
  uint64_t seed;
  double worst; /* error, in units of the precision's tolerance */
  size_t compared;
} trial;

static inline void must(psc_status status) {
  if (status != PSC_OK) abort();
}

static inline void compare(trial *t, double found, double expected) {
  const double error =
      fabs(found - expected) / fmax(1, fabs(expected)) / (t->single ? 3e-4 : 1e-11);
  t->worst = isnan(error) ? INFINITY : fmax(t->worst, error);
  t->compared++;
}

static inline double uniform(trial *t) {
  t->seed = t->seed * 6364136223846793005U + 1442695040888963407U;
  return (double)(t->seed >> 48) / 32768 - 1;
}

static inline double get(const trial *t, const void *array, size_t place) {
  return t->single ? ((const float *)array)[place] : ((const double *)array)[place];
}

static inline void set(const trial *t, void *array, size_t place, double value) {
  if (t->single)
    ((float *)array)[place] = (float)value;
  else
    ((double *)array)[place] = value;
}

static inline void *zeros(const trial *t, size_t count) {
  void *array = psc_alloc(t->scope, count, sizeof(double));
  if (!array) abort();
  return array;
}

static inline void *noise(trial *t, size_t count) {
  void *array = zeros(t, count);
  for (size_t i = 0; i < count; i++) set(t, array, i, uniform(t));
  return array;
}

static inline void *copy_of(const trial *t, size_t count, const void *array) {
  return memcpy(zeros(t, count), array, count * sizeof(double));
}

#endif
