/* The two suppliers of the transfer between wells: the grid, and exact solutions. Each adds to the
 * transfers going forward, and to the gradients in the adjoint. */
#ifndef PERMSCOPE_AQUIFER_LAYER_H
#define PERMSCOPE_AQUIFER_LAYER_H

#include "images.h"
#include "merged.h"
#include "network.h"

/* By well, what rings.h makes of ground that varies. Each is NULL if the model lacks it. */
enum { PSC_RINGS = 3 };
typedef struct {
  double *log_distance, *log_contrasts[PSC_RINGS];
} psc_rings;

psc_rings psc_rings_in(const psc_parameters *at);

/* The aquifer, as the suppliers see it; or a gradient by that. */
typedef struct {
  double *log_kappa, *storage_field; /* by cell; the second may be NULL */
  psc_complex *storage;              /* by point of the contour: p S + p Sy / (1 + p tau) */
  double late_storage;               /* what that is over p, at the last lag */
  bool delayed;                      /* Sy is not 0 */
  double leakance;                   /* 1 / c */
  double bed_conductance;            /* of a metre of every river; 0 for those of the map */
  double log_anisotropy;
  double *skin; /* by well */
  /* Only without a grid: */
  psc_images images, corner;
  psc_images_gradient by_images, by_corner; /* in a gradient, in place of those */
  psc_rings rings;
} psc_layer;

/* Sets the straight boundary and the rings, which only a gridless model has. */
void psc_layer_surround(const psc_problem *problem, const psc_parameters *at, psc_layer *layer);

/* The moments that the grid is asked for, and what they say of any smooth function f of its
 * eigenvalues: b' f b is the sum of moment[m] combination[m][k] projection[k][l] f(nodes[l]). */
typedef struct {
  psc_moment_request request;
  size_t node_count;
  double *nodes, *projection, *combination;
} psc_spectrum;

psc_status psc_spectrum_new(psc_scope *scope, const psc_problem *problem,
                            const psc_contour *contour, const psc_network *network,
                            psc_model_spec spec, psc_spectrum *spectrum);

/* By cell, the share of it that lies inside the outline. */
psc_status psc_active_shares(psc_scope *scope, const psc_problem *problem, double **shares);
psc_status psc_river_beds(psc_scope *scope, const psc_problem *problem,
                          psc_moment_request *request);

/* The cells that a layer is given on, and the grid that is solved. */
typedef struct {
  size_t cells;
  double *active;
  psc_merged *merged; /* NULL if the two are the same */
  const psc_problem *problem;
  const psc_forcing *forcing;
} psc_grid_choice;

typedef struct psc_gridded psc_gridded;
psc_status psc_gridded_new(psc_scope *scope, const psc_grid_choice *grid,
                           const psc_contour *contour, const psc_spectrum *spectrum,
                           psc_model_spec spec, psc_gridded **gridded);
bool psc_gridded_forward(psc_gridded *gridded, const psc_layer *layer, psc_complex *transfer);
void psc_gridded_adjoint(psc_gridded *gridded, const psc_layer *layer,
                         const psc_complex *by_transfer, psc_layer *by);
const psc_moments *psc_gridded_moments(const psc_gridded *gridded);

/* What the grid, were it uniform and unbounded, makes of each pair: for T = 1 and q^2 = k / T, the
 * sum of weights[l] nodes[l] / (nodes[l] + q^2). */
typedef struct {
  size_t node_count;
  double *nodes;
  double floor; /* the least q^2 for which the grid passes for unbounded */
  /* The weights are a Chebyshev series in the logarithm of the anisotropy, from `low` to `high`. */
  size_t degrees;
  double low, high;
  double *weights; /* [degree][pair][node] */
} psc_lattice;

psc_status psc_lattice_new(psc_scope *scope, const psc_problem *problem, const psc_network *network,
                           psc_lattice *lattice);
/* The weights, [pair][node], and their derivatives, at an anisotropy within the range. */
void psc_lattice_weights(const psc_lattice *lattice, size_t pairs, double log_anisotropy,
                         double *weights, double *slopes);

/* The exact solution for a uniform aquifer. With a lattice it is taken at each pair's local
 * properties, less the lattice's, which makes it a correction to the grid. */
typedef struct psc_exact psc_exact;
psc_status psc_exact_new(psc_scope *scope, const psc_problem *problem, const psc_contour *contour,
                         const psc_network *network, const psc_lattice *lattice, psc_exact **exact);
/* `areas` are those of the casings: a well without one is a line source. */
void psc_exact_forward(psc_exact *exact, const psc_layer *layer, const double *areas,
                       psc_complex *transfer);
void psc_exact_adjoint(psc_exact *exact, const psc_layer *layer, const psc_complex *by_transfer,
                       psc_layer *by);

#endif
