/* Turning the level upside down about its middle threshold, and the facies' values back to front,
 * gives the same field from two or three facies. The data cannot tell the two apart, and no descent
 * or trajectory leads from one to the other, but the prior often prefers one by far. */
#include "mirror.h"

#include <math.h>

enum { PROBED_SIDE = 20, PROBED_CELLS = PROBED_SIDE * PROBED_SIDE };
/* The variance by which the level may miss a constant. */
static const double SLACK = 1e-6;

static size_t probed_cell(const psc_mesh *mesh, size_t k) {
  const size_t i = k % PROBED_SIDE * (mesh->x.n - 1) / (PROBED_SIDE - 1);
  const size_t j = k / PROBED_SIDE * (mesh->y.n - 1) / (PROBED_SIDE - 1);
  return j * mesh->x.n + i;
}

static void add_level(psc_posterior *posterior, const double *latent, double sign, double *level) {
  psc_posterior_parameters(posterior, latent);
  for (size_t k = 0; k < PROBED_CELLS; k++)
    level[k] += sign * posterior->parameters.level[probed_cell(&posterior->prior->mesh, k)];
}

/* Row i of `response` is what a unit step in latent value i does to the level, which is linear in
 * all that are not held. */
static psc_status probe(psc_scope *scope, psc_posterior *posterior, const bool *held,
                        const double *latent, double *response) {
  const size_t dimension = psc_prior_dimension(posterior->prior);
  double *stepped, level[PROBED_CELLS] = {0};
  PSC_NEW(scope, stepped, dimension);
  psc_copy(dimension, latent, stepped);
  add_level(posterior, latent, -1, level);

  for (size_t i = 0; i < dimension; i++) {
    if (held[i]) continue;
    stepped[i] += 1;
    psc_copy(PROBED_CELLS, level, response + i * PROBED_CELLS);
    add_level(posterior, stepped, 1, response + i * PROBED_CELLS);
    stepped[i] = latent[i];
  }
  return PSC_OK;
}

/* The shortest latent vector whose level is 1 everywhere. */
static psc_status find_constant(psc_scope *scope, size_t dimension, const double *response,
                                double *constant) {
  double *axes, variances[PROBED_CELLS], ones[PROBED_CELLS], along[PROBED_CELLS];
  double weights[PROBED_CELLS] = {0};
  PSC_NEW(scope, axes, (size_t)PROBED_CELLS * PROBED_CELLS);
  psc_gemm(PSC_TN, PROBED_CELLS, PROBED_CELLS, dimension, 1, response, response, 0, axes);
  PSC_TRY(psc_eigen(scope, PROBED_CELLS, axes, variances));

  for (size_t k = 0; k < PROBED_CELLS; k++) ones[k] = 1;
  psc_gemv(PROBED_CELLS, PROBED_CELLS, axes, ones, along);
  for (size_t k = 0; k < PROBED_CELLS; k++) along[k] /= variances[k] + SLACK;
  psc_add_rows(PROBED_CELLS, PROBED_CELLS, 1, axes, along, weights);
  psc_gemv(dimension, PROBED_CELLS, response, weights, constant);
  return PSC_OK;
}

size_t psc_facies_latent(const psc_prior *prior, size_t facies) {
  return psc_modes_count(&prior->modes) + facies;
}

static void reverse_values(psc_posterior *posterior, double *latent) {
  const psc_prior *prior = posterior->prior;
  const double *values = posterior->parameters.values;
  psc_posterior_parameters(posterior, latent);
  for (size_t k = 0; k < prior->facies; k++)
    if (prior->facies_sd[k] > 0)
      latent[psc_facies_latent(prior, k)] +=
          (values[prior->facies - 1 - k] - values[k]) / prior->facies_sd[k];
}

psc_status psc_mirror(psc_scope *parent, psc_posterior *posterior, const bool *held,
                      double *latent) {
  const psc_prior *prior = posterior->prior;
  const size_t dimension = psc_prior_dimension(prior);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  double *response, *constant;
  PSC_NEW(scope, response, dimension * PROBED_CELLS);
  PSC_NEW(scope, constant, dimension);
  PSC_TRY(probe(scope, posterior, held, latent, response));
  PSC_TRY(find_constant(scope, dimension, response, constant));

  const double twice_middle = prior->thresholds[0] + prior->thresholds[prior->facies - 2];
  reverse_values(posterior, latent);
  for (size_t i = 0; i < dimension; i++)
    if (psc_largest(PROBED_CELLS, response + i * PROBED_CELLS) > 0)
      latent[i] = twice_middle * constant[i] - latent[i];
  psc_scope_free(scope);
  return PSC_OK;
}
