/* The matrices A and M of a medium in some space, as stencils on a folded lattice. */
#ifndef PERMSCOPE_MOMENTS_SYSTEM_H
#define PERMSCOPE_MOMENTS_SYSTEM_H

#include <permscope/moments.h>

typedef struct psc_system psc_system;

typedef struct {
  /* Fills the two matrices, and the points' weights. False if the space cannot be built. */
  bool (*assemble)(psc_system *system, const psc_medium *medium);
  void (*adjoint)(psc_system *system, const double *by_flow, const double *by_storage,
                  psc_medium *by);
} psc_system_ops;

struct psc_system {
  const psc_system_ops *ops;
  void *state;
  const psc_moment_request *request;
  psc_space space;        /* only its lattice and its points */
  double *flow, *storage; /* A and M */
  bool fine;
  double flops; /* of an assembly */
};

psc_status psc_system_start(psc_scope *scope, const psc_forcing *forcing,
                            const psc_moment_request *request, psc_fold fold, psc_system *system);
/* Adds a bed in lattice cell (i, j), where `weights` are those of that cell's unknowns. */
void psc_system_add_bed(const psc_system *system, size_t i, size_t j, double conductance,
                        const double *weights);
/* The gradient by its conductance. */
double psc_system_bed_adjoint(const psc_system *system, size_t i, size_t j, const double *by_flow,
                              const double *weights);

psc_status psc_fine_system_new(psc_scope *scope, const psc_forcing *forcing,
                               const psc_moment_request *request, psc_system *system);
psc_status psc_coarse_system_new(psc_scope *scope, const psc_forcing *forcing,
                                 const psc_moment_request *request, psc_model_spec spec,
                                 psc_system *system);

#endif
