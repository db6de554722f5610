/* Dual averaging of the logarithm of the step size (Hoffman and Gelman 2014, algorithm 5). */
#ifndef PERMSCOPE_SAMPLER_STEP_SIZE_H
#define PERMSCOPE_SAMPLER_STEP_SIZE_H

#include <stdbool.h>

/* Checkpoints hold these as doubles, in this order. */
typedef struct {
  double step_size;
  double anchor;    /* what the logarithm is drawn to */
  double shortfall; /* the mean of the wanted less the actual acceptance */
  double average;   /* of the logarithm */
  double updates;
} psc_tuner;

psc_tuner psc_tuner_from(double step_size);
/* For a new metric: what has been learnt then counts as much as a few steps. */
void psc_tuner_carry_over(psc_tuner *tuner);
void psc_tuner_update(psc_tuner *tuner, double shortfall);
/* The step size that the updates so far speak for. */
double psc_tuner_settled(const psc_tuner *tuner);

#endif
