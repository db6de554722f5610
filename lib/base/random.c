/* Philox from Random123, dressed as a GSL generator so that GSL supplies the distributions. */
#include <permscope/base/random.h>

#include <Random123/philox.h>
#include <gsl/gsl_randist.h>

static void refill(psc_random *random) {
  const philox4x64_key_t key = {{random->key[0], random->key[1]}};
  for (size_t at = 0; at < PSC_RANDOM_BUFFER; at += 8) {
    const philox4x64_ctr_t counter = {
        {random->counter[0]++, random->counter[1], random->counter[2], random->counter[3]}};
    const philox4x64_ctr_t bits = philox4x64(counter, key);
    for (size_t k = 0; k < 4; k++) {
      random->buffer[at + 2 * k] = (uint32_t)bits.v[k];
      random->buffer[at + 2 * k + 1] = (uint32_t)(bits.v[k] >> 32);
    }
  }
  random->left = PSC_RANDOM_BUFFER;
}

static unsigned long next_word(void *state) {
  psc_random *random = state;
  if (random->left == 0) refill(random);
  return random->buffer[--random->left];
}

static double next_fraction(void *state) {
  return ((double)next_word(state) + 0.5) / 4294967296.0;
}

static const gsl_rng_type PHILOX = {.name = "philox4x64",
                                    .max = UINT32_MAX,
                                    .size = sizeof(psc_random),
                                    .get = next_word,
                                    .get_double = next_fraction};

psc_random psc_random_at(uint64_t seed, uint64_t chain, psc_stream stream, uint64_t index) {
  return (psc_random){.key = {seed, chain}, .counter = {0, index, stream, 0}};
}

double psc_uniform(psc_random *random) {
  return next_fraction(random);
}

double psc_normal(psc_random *random) {
  return gsl_ran_gaussian_ziggurat(&(gsl_rng){&PHILOX, random}, 1);
}

void psc_normals(psc_random *random, size_t count, double *values) {
  for (size_t i = 0; i < count; i++) values[i] = psc_normal(random);
}

double psc_chi_squared(psc_random *random, double degrees) {
  return gsl_ran_chisq(&(gsl_rng){&PHILOX, random}, degrees);
}

size_t psc_choose(psc_random *random, size_t count, const double *weights) {
  double total = 0;
  for (size_t k = 0; k < count; k++) total += weights[k];
  double left = total * psc_uniform(random);
  size_t chosen = 0;
  while (chosen + 1 < count && left >= weights[chosen]) left -= weights[chosen++];
  return chosen;
}
