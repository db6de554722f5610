/* The worth of readings that have not been taken. The best linear estimate of an aim a from
 * readings y lowers its variance by trace(Cay inverse(Cyy + I) Cya), whatever they turn out to be
 * (Goldstein and Wooff, 2007; for wells, Leube, Geiges and Nowak, 2012). The draws supply the
 * covariances.
 *
 * One sample of Cay on both sides would count its own noise as worth. So the two sides take their
 * draws from different stretches of the chains, which leaves the product unbiased. */
#include "parts.h"

#include <math.h>

static size_t stretch_of(size_t draw, size_t draws) {
  return draw * PSC_STRETCHES / draws;
}

void psc_centre_columns(size_t draws, size_t width, double *values, double *means) {
  psc_zero(width, means);
  for (size_t d = 0; d < draws; d++) psc_axpy(width, 1 / (double)draws, values + d * width, means);
  for (size_t d = 0; d < draws; d++) psc_axpy(width, -1, means, values + d * width);
}

psc_status psc_aim_new(psc_scope *scope, size_t draws, size_t width, double *values, psc_aim *aim) {
  double *means, variance = 0, pairs = 0;
  aim->draws = draws;
  PSC_NEW(scope, means, width);
  PSC_NEW(scope, aim->products, draws * draws);
  psc_centre_columns(draws, width, values, means);
  psc_gemm(PSC_NT, draws, draws, width, 1, values, values, 0, aim->products);

  for (size_t a = 0; a < draws; a++) {
    variance += aim->products[a * draws + a] / (double)(draws - 1);
    for (size_t b = 0; b < draws; b++) {
      const bool apart = stretch_of(a, draws) != stretch_of(b, draws);
      if (!apart) aim->products[a * draws + b] = 0;
      pairs += apart;
    }
  }
  if (!(variance > 1e-20 * psc_dot(width, means, means)))
    return PSC_FAIL(scope,
                    "what is aimed at is the same in all draws, so no well can tell more of it");
  psc_scale(draws * draws, 1 / (variance * pairs), aim->products);
  return PSC_OK;
}

/* The readings in the directions, and the units, in which Cyy + I is the identity. */
static psc_status standardise(psc_scope *scope, size_t draws, size_t width, const double *readings,
                              double **scores) {
  double *vectors, *variances;
  PSC_NEW(scope, vectors, width * width);
  PSC_NEW(scope, variances, width);
  PSC_NEW(scope, *scores, draws * width);
  psc_gemm(PSC_TN, width, width, draws, 1 / (double)(draws - 1), readings, readings, 0, vectors);
  PSC_TRY(psc_eigen(scope, width, vectors, variances));

  for (size_t k = 0; k < width; k++)
    psc_scale(width, 1 / sqrt(1 + fmax(variances[k], 0)), vectors + k * width);
  psc_gemm(PSC_NT, draws, width, width, 1, readings, vectors, 0, *scores);
  return PSC_OK;
}

psc_status psc_worth_of(psc_scope *parent, const psc_aim *aim, size_t width, const double *readings,
                        psc_worth *worth) {
  psc_scope *scope = psc_scope_child(parent);
  double *scores, *images;
  PSC_NEED(scope);
  PSC_TRY(standardise(scope, aim->draws, width, readings, &scores));
  PSC_NEW(scope, images, aim->draws * width);
  psc_gemm(PSC_NN, aim->draws, width, aim->draws, 1, aim->products, scores, 0, images);

  *worth = (psc_worth){0};
  for (size_t d = 0; d < aim->draws; d++) {
    const double part = psc_dot(width, scores + d * width, images + d * width);
    worth->parts[stretch_of(d, aim->draws)] += part;
    worth->fall += part;
  }
  psc_scope_free(scope);
  return PSC_OK;
}

/* Each stretch comes in on both sides, which doubles its scatter (Hoeffding, 1948). */
double psc_worth_error(const psc_worth *worth, const psc_worth *other) {
  const double mean = (worth->fall - other->fall) / PSC_STRETCHES;
  double squares = 0;
  for (size_t s = 0; s < PSC_STRETCHES; s++)
    squares += pow(worth->parts[s] - other->parts[s] - mean, 2);
  return 2 * sqrt(squares * PSC_STRETCHES / (PSC_STRETCHES - 1));
}
