/* Solves with a few shifted matrices, one in each slot, for a block of wells. */
#ifndef PERMSCOPE_MOMENTS_BLOCKS_H
#define PERMSCOPE_MOMENTS_BLOCKS_H

#include "system.h"

typedef struct {
  const psc_block_kernels *kernels;
  const psc_system *system;
  psc_dissection dissection;
  psc_block_shape shape;
  void *matrix, *live, *work, *creases; /* packs; the last is a block on the creases alone */
  double *tiles;                        /* of one slot, while they are factored */
} psc_block_solver;

typedef struct {
  psc_by_slot shifts;
  void *panels, *tiles;
} psc_block_factor;

psc_status psc_block_solver_new(psc_scope *scope, const psc_block_kernels *kernels,
                                const psc_system *system, size_t width, psc_block_solver *solver);
psc_status psc_block_factor_new(psc_scope *scope, const psc_block_solver *solver,
                                psc_block_factor *factor);
psc_status psc_packs_new(psc_scope *scope, const psc_block_solver *solver, size_t count,
                         void **packs);

/* Puts plain lanes into every slot. */
void psc_block_repeat(const psc_block_solver *solver, size_t count, const double *lanes,
                      void *packs);

static inline size_t psc_block_size(const psc_block_solver *solver) {
  return solver->shape.rows * solver->shape.width;
}

void psc_block_clear(const psc_block_solver *solver, void *block);
/* Factors A + shift M for the factor's shifts. False if one is not positive definite. */
bool psc_block_factorise(const psc_block_solver *solver, psc_block_factor *factor);
/* Turns loads into solutions; `sparse` says that they are point sources. */
void psc_block_solve(const psc_block_solver *solver, const psc_block_factor *factor, bool sparse,
                     void *block);
/* One vector's value at a point, and the transpose. */
double psc_block_read(const psc_block_solver *solver, const void *block, size_t vector, size_t slot,
                      size_t point);
void psc_block_inject(const psc_block_solver *solver, void *block, size_t vector, size_t slot,
                      size_t point, double strength);

#endif
