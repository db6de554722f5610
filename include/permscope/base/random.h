/* Counter-based random numbers. A variate depends only on where it is drawn, so threads need no
 * ordering and a resumed chain needs no saved generator. */
#ifndef PERMSCOPE_BASE_RANDOM_H
#define PERMSCOPE_BASE_RANDOM_H

#include <permscope/base.h>

/* Keeps apart the streams of tools that are given the same seed. */
typedef enum {
  PSC_STREAM_FIELD,
  PSC_STREAM_NOISE,
  PSC_STREAM_TRAINING,
  PSC_STREAM_STEP,
  PSC_STREAM_START,
  PSC_STREAM_RECORD,
  PSC_STREAM_SKETCH,
  PSC_STREAM_FIT,
  PSC_STREAM_HOLD_OUT,
  PSC_STREAM_BEYOND,
  PSC_STREAM_MODEL_ERROR
} psc_stream;

enum { PSC_RANDOM_BUFFER = 64 };

typedef struct {
  uint64_t key[2], counter[4];
  uint32_t buffer[PSC_RANDOM_BUFFER];
  size_t left;
} psc_random;

psc_random psc_random_at(uint64_t seed, uint64_t chain, psc_stream stream, uint64_t index);
/* In the open interval (0, 1). */
double psc_uniform(psc_random *random);
double psc_normal(psc_random *random);
void psc_normals(psc_random *random, size_t count, double *values);
/* An index, as likely as its weight. The weights need not sum to 1. */
size_t psc_choose(psc_random *random, size_t count, const double *weights);
double psc_chi_squared(psc_random *random, double degrees);

#endif
