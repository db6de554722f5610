/* A mixture of Student's densities that stands in for a posterior of a few unknowns, and proposes
 * moves in it. Densities are relative to the standard normal's constant, which targets leave out
 * too. Nothing here allocates once the mixture is made. */
#ifndef PERMSCOPE_SAMPLER_MIXTURE_H
#define PERMSCOPE_SAMPLER_MIXTURE_H

#include <permscope/sampler/density.h>

enum { PSC_MOST_COMPONENTS = 8 };

typedef struct {
  size_t dimension, count;
  double *weights, *centres;
  double *roots; /* the lower Cholesky factor of each component's inverse scale matrix */
  double scale;  /* of a local move: from 0, which stays, to 1, which forgets where it was */
  double step;   /* of a Hamiltonian move */
  double log_constants[PSC_MOST_COMPONENTS];
  double *work;
} psc_mixture;

/* It has room for the most components, and none yet. */
psc_status psc_mixture_new(psc_scope *scope, size_t dimension, psc_mixture *mixture);
void psc_mixture_add(psc_mixture *mixture, double weight, const double *centre, const double *root);
/* Scales the weights to sum to 1. Call it after any change, before the functions below. */
void psc_mixture_finish(psc_mixture *mixture);
void psc_mixture_copy(const psc_mixture *from, psc_mixture *to);

/* Of a point, by component: Mahalanobis's distance, squared, and the share of the density. */
typedef struct {
  double distances[PSC_MOST_COMPONENTS], shares[PSC_MOST_COMPONENTS];
  double log_density;
} psc_membership;

psc_membership psc_mixture_membership(const psc_mixture *mixture, const double *point);
/* Gives a standard normal vector the scale matrix of the component with this root. */
void psc_unwhiten(size_t dimension, const double *root, double *values);
double psc_mixture_log_density(const psc_mixture *mixture, const double *point);
void psc_mixture_draw(const psc_mixture *mixture, psc_random *random, double *point);
/* A move that leaves the mixture unchanged, so that Hastings' ratio is that of its densities, as
 * for a fresh draw: pCN within one component (Grumitt, Karamanis and Seljak, 2024). */
void psc_mixture_move(const psc_mixture *mixture, psc_random *random, const double *from,
                      double *to);

/* Divides the heaviest component in two, so that a fit can follow a bent posterior. */
void psc_mixture_split(psc_mixture *mixture, psc_random *random);
/* One step of expectation-maximisation toward `count` points, which are worth `effective`
 * independent ones. A component with few of them stays near where it was. */
void psc_mixture_fit(psc_mixture *mixture, const double *points, size_t count, double effective);

#endif
