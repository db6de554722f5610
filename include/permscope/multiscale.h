/* Coarse spaces: each coarse node's hat times a few local functions on its neighbourhood. */
#ifndef PERMSCOPE_MULTISCALE_H
#define PERMSCOPE_MULTISCALE_H

#include <permscope/fem.h>

typedef enum { PSC_FINE, PSC_GMSFEM, PSC_LOCAL, PSC_VS, PSC_FROZEN, PSC_MODELS } psc_model_kind;
extern const char *const psc_model_names[PSC_MODELS + 1];

enum { PSC_MAX_FUNCTIONS = 32, PSC_MAX_TERMS = 200 };

/* Local functions for each type of neighbourhood. Every array has the type as its first index and
 * is padded to the largest neighbourhood: `cells` or `nodes` in its last. */
typedef struct {
  size_t rx, ry; /* fine cells in a coarse one */
  size_t types, functions, terms;
  /* Built at a field that varies: every coarse node is then its own type. Otherwise a type serves
   * all neighbourhoods of its shape, at any scale. */
  bool positional;
  size_t *nx, *ny;
  double *hx, *hy;      /* [2 rx], [2 ry] */
  double *eigenvalues;  /* [functions] */
  double *reference;    /* [functions][nodes]: the spectral functions at the reference field */
  double *selected;     /* [terms][cells]: kappa of the greedy samples */
  double *modes;        /* [terms][nodes]: the separated terms of the ensemble problem */
  double *residuals;    /* [terms + 1]: the largest dual norm over the training samples */
  double *parts;        /* [terms][functions][nodes]: the modes, split among the functions */
  double trained_on[3]; /* the prior's variance, and its lengths in cells */
} psc_basis;

static inline size_t psc_basis_cells(const psc_basis *basis) {
  return 4 * basis->rx * basis->ry;
}

static inline size_t psc_basis_nodes(const psc_basis *basis) {
  return (2 * basis->rx + 1) * (2 * basis->ry + 1);
}

psc_patch psc_basis_patch(const psc_basis *basis, size_t type);

/* The cells around one coarse node. */
typedef struct {
  size_t i, j; /* the first fine cell */
  psc_patch patch;
} psc_neighbourhood;

static inline size_t psc_coarse_nodes(const psc_mesh *mesh) {
  return (mesh->x.coarse + 1) * (mesh->y.coarse + 1);
}

psc_neighbourhood psc_neighbourhood_of(const psc_mesh *mesh, size_t coarse_node);
void psc_neighbourhood_cut(const psc_mesh *mesh, const psc_neighbourhood *around,
                           const double *field, double *local);
/* Sorts the mesh's neighbourhoods into types, for a basis that has no functions yet. */
psc_status psc_basis_classify(psc_scope *scope, const psc_mesh *mesh, bool positional,
                              psc_basis *basis);
/* The type of each coarse node; fails, with the reason, where the local geometry differs. */
psc_status psc_basis_place(psc_scope *scope, const psc_basis *basis, const psc_mesh *mesh,
                           size_t **type_of_node);

/* Work space for the spectral problem on harmonic snapshots. */
typedef struct psc_spectral psc_spectral;
psc_status psc_spectral_new(psc_scope *scope, const psc_basis *basis, psc_spectral **spectral);
/* The lowest functions, in rows of psc_basis_nodes, each with a weighted mean square of 1. */
bool psc_spectral_solve(psc_spectral *spectral, const psc_patch *patch, const double *kappa,
                        double *eigenvalues, double *functions);
/* Stage 1: the spectral functions at a field, or at a uniform one for NULL. */
psc_status psc_basis_new(psc_scope *scope, const psc_mesh *mesh, size_t functions,
                         const double *log_kappa, psc_basis *basis);

/* Stage 2: greedy separation of one type's ensemble problem over `count` samples of kappa, in
 * rows of psc_basis_cells. psc_separation_start makes room for the terms. */
psc_status psc_separation_start(psc_scope *scope, size_t terms, psc_basis *basis);
psc_status psc_separate(psc_scope *scope, psc_basis *basis, size_t type, size_t count,
                        const double *samples);
/* The sum of a type's reference functions. */
void psc_ensemble_sum(const psc_basis *basis, size_t type, double *sum);
/* Stage 3: the physical parts of each function. */
psc_status psc_ensemble_recover(psc_scope *scope, psc_basis *basis);
/* The weights eta(kappa) of one type, the plain way. */
psc_status psc_ensemble_weights(psc_scope *scope, const psc_basis *basis, size_t type,
                                const double *kappa, double *eta);

/* The local functions of every coarse node for the current field. Single precision only perturbs
 * the basis: the Galerkin problem in it is still solved in double. */
typedef struct psc_locals psc_locals;

typedef struct {
  psc_status (*start)(psc_scope *scope, psc_locals *locals);
  bool (*update)(psc_locals *locals, const double *kappa); /* NULL if they never change */
} psc_locals_ops;

struct psc_locals {
  const psc_locals_ops *ops;
  void *state;
  const psc_basis *basis;
  const psc_mesh *mesh;
  size_t *type_of_node;
  float **values; /* by coarse node: [functions][the neighbourhood's own nodes] */
  double flops;
};

extern const psc_locals_ops psc_locals_gmsfem, psc_locals_harmonic, psc_locals_separated,
    psc_locals_frozen;

/* NULL for the fine model. */
const psc_locals_ops *psc_model_locals(psc_model_kind kind);
psc_status psc_locals_new(psc_scope *scope, const psc_locals_ops *ops, const psc_basis *basis,
                          const psc_mesh *mesh, psc_locals *locals);
/* Keeps a coarse stencil definite where its functions are nearly dependent. */
void psc_damp_dependent(const psc_fold *fold, double *matrix);
psc_status psc_coarse_space_new(psc_scope *scope, const psc_forcing *forcing,
                                const psc_locals_ops *ops, const psc_basis *basis,
                                psc_space *space);

#endif
