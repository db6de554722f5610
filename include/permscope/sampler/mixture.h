/* A mixture that stands in for a posterior of a few unknowns, and proposes moves in it. Each
 * component is Student's density behind a triangular map. Densities are relative to the standard
 * normal's constant, which targets leave out too. Nothing here allocates once the mixture is made.
 */
#ifndef PERMSCOPE_SAMPLER_MIXTURE_H
#define PERMSCOPE_SAMPLER_MIXTURE_H

#include <permscope/sampler/density.h>
#include <permscope/sampler/transport.h>

enum { PSC_MOST_COMPONENTS = 8, PSC_STUDENT_DEGREES = 6 };

typedef struct {
  size_t dimension, count;
  size_t borrowed;         /* so many come first, and a fit changes only their weights */
  double *weights, *steps; /* by component; the steps are of Hamiltonian moves */
  psc_transport maps[PSC_MOST_COMPONENTS];
  size_t *orders;
  double *centres, *roots, *straight_roots; /* of the maps, one after another */
  double scale; /* of a local move: from 0, which stays, to 1, which forgets where it was */
  double log_constants[PSC_MOST_COMPONENTS];
  double *work;
} psc_mixture;

/* It has room for the most components, and none yet. */
psc_status psc_mixture_new(psc_scope *scope, size_t dimension, psc_mixture *mixture);
/* `root` is the lower Cholesky factor of the inverse scale matrix. */
void psc_mixture_add(psc_mixture *mixture, double weight, const double *centre, const double *root);
/* Adds a component from a posterior that lacks some of the entries, which get their prior. Entry i
 * of `map` becomes entry places[i], and those ascend; NULL keeps them. Call it before
 * psc_mixture_add. */
void psc_mixture_borrow(psc_mixture *mixture, double weight, const psc_transport *map,
                        const size_t *places);
/* Scales the weights to sum to 1. Call it after any change, before the functions below. */
void psc_mixture_finish(psc_mixture *mixture);
void psc_mixture_copy(const psc_mixture *from, psc_mixture *to);

/* Of a point, by component: its whitened length, squared, and the share of the density. */
typedef struct {
  double distances[PSC_MOST_COMPONENTS], shares[PSC_MOST_COMPONENTS];
  double log_density;
} psc_membership;

psc_membership psc_mixture_membership(const psc_mixture *mixture, const double *point);
double psc_mixture_log_density(const psc_mixture *mixture, const double *point);

/* Each of these leaves the mixture unchanged, so Hastings' ratio is that of its densities. */
typedef enum {
  PSC_FRESH_DRAW,
  PSC_LOCAL_MOVE, /* pCN within one component (Grumitt, Karamanis and Seljak, 2024) */
  PSC_MODE_JUMP   /* to the same whitened place in another component, which keeps what both share */
} psc_mixture_move;

/* False if the move would stay where it is. */
bool psc_mixture_propose(const psc_mixture *mixture, psc_mixture_move move, psc_random *random,
                         const double *from, double *to);

#endif
