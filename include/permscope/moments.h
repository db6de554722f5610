/* All that a pumping study needs of the grid. With A the stiffness, leakage and river beds, M the
 * storage, b a point source, K = A + shift M and T = shift inverse(K) M, the moments between two
 * points are
 *
 *     m[0] = b' inverse(K) b,     m[k + 1] = b' C_k(2 T - 1) T inverse(K) b,
 *
 * where C_k are Chebyshev's polynomials. They are symmetric in the two points, and n solves from
 * each of them give 2 n. Fixed heads are 0. */
#ifndef PERMSCOPE_MOMENTS_H
#define PERMSCOPE_MOMENTS_H

#include <permscope/kernels/blocks.h>
#include <permscope/model/spec.h>

enum { PSC_MOST_SHIFTS = 16, PSC_MOST_MOMENTS = 32 };

/* A river in one cell. A takes a conductance times w w', for the weights w of its place. */
typedef struct {
  psc_location place;
  double length, conductance; /* the second is of a metre of the bed alone, as the map gives it */
  /* The head has a kink at the river, which a cell smooths away. The resistance lost with it is
   * `kink` over the transmissivity across the river, of which `across_x` is that along x. */
  double kink, across_x;
} psc_bed;

typedef struct {
  size_t shift_count;
  double shifts[PSC_MOST_SHIFTS]; /* a steady problem has the one shift 0, and one moment */
  size_t terms; /* moments of each shift; an even number, or up to 3, costs least */
  size_t pair_count;
  size_t *source,
      *point; /* by pair, among the forcing's points; no pair is there twice, either way round */
  size_t bed_count;
  psc_bed *beds;
  const psc_block_kernels *kernels; /* NULL for those of psc_moments_kernels */
} psc_moment_request;

/* By cell; or a gradient by all that. */
typedef struct {
  double *along_x, *along_y; /* the transmissivities */
  double *capacity;          /* the weight of M */
  double *leakance;          /* the weight of the mass matrix in A */
  double *beds;              /* by bed, its whole conductance */
} psc_medium;

psc_status psc_medium_new(psc_scope *scope, size_t cells, size_t beds, psc_medium *medium);

typedef struct psc_moments psc_moments;

/* The kernels that serve so many shifts best. Their slots take that many shifts for the price of
 * one. */
const psc_block_kernels *psc_moments_kernels(psc_model_spec spec, size_t shifts);

/* For the fine model and every multiscale one; with a gradient for those that have one. */
psc_status psc_moments_new(psc_scope *scope, const psc_forcing *forcing,
                           const psc_moment_request *request, psc_model_spec spec,
                           psc_moments **moments);
/* Fills [pair][shift][term]. False if a matrix cannot be factored. */
bool psc_moments_solve(psc_moments *moments, const psc_medium *medium, double *values);
/* Sets `by` to the gradient of weights . values at the last solve; it may be taken many times. */
void psc_moments_adjoint(psc_moments *moments, const double *weights, psc_medium *by);
/* As psc_model_flops and psc_model_cost, for one solve. */
double psc_moments_flops(const psc_moments *moments);
double psc_moments_cost(const psc_moments *moments);

#endif
