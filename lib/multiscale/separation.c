/* Greedy variable separation of the ensemble problem: the harmonic extension of the sum of a
 * neighbourhood's reference functions. */
#include <permscope/multiscale.h>

#include <math.h>

/* Residuals below this share of kappa are rounding errors, from which no term is made. */
static const double CONVERGED = 1e-11;

typedef struct {
  psc_patch patch;
  size_t count, nodes, cells;
  const double *samples;
  double *solutions; /* [count][nodes]: the separated form so far, at each sample */
  double *image, *riesz;
  psc_patch_matrix stiffness, laplacian;
} training;

psc_status psc_separation_start(psc_scope *scope, size_t terms, psc_basis *basis) {
  basis->terms = terms;
  PSC_NEW(scope, basis->selected, basis->types * terms * psc_basis_cells(basis));
  PSC_NEW(scope, basis->modes, basis->types * terms * psc_basis_nodes(basis));
  PSC_NEW(scope, basis->residuals, basis->types * (terms + 1));
  return PSC_OK;
}

/* Adds `mode`, if there is one, to a sample's solution. Returns the dual norm of what is left. */
static double improve(training *train, size_t sample, const double *mode) {
  const size_t nodes = psc_patch_nodes(&train->patch);
  double *solution = train->solutions + sample * train->nodes;
  psc_patch_assemble(&train->stiffness, &train->patch, train->samples + sample * train->cells, 0,
                     1);
  if (mode) {
    psc_patch_apply(&train->stiffness, mode, train->image);
    const double energy = psc_dot(nodes, train->image, mode);
    if (energy > 0)
      psc_axpy(nodes, -psc_dot(nodes, train->image, solution) / energy, mode, solution);
  }
  psc_patch_apply(&train->stiffness, solution, train->image);
  psc_copy(nodes, train->image, train->riesz);
  psc_patch_solve(&train->laplacian, train->riesz);
  return sqrt(fmax(psc_dot(nodes, train->image, train->riesz), 0));
}

static size_t worst_sample(training *train, const double *mode, double *residual) {
  size_t worst = 0;
  *residual = 0;
  for (size_t s = 0; s < train->count; s++) {
    const double norm = improve(train, s, mode);
    if (norm <= *residual) continue;
    *residual = norm;
    worst = s;
  }
  return worst;
}

static psc_status start_training(psc_scope *scope, const psc_basis *basis, size_t type,
                                 training *train) {
  PSC_NEW(scope, train->solutions, train->count * train->nodes);
  PSC_NEW(scope, train->image, train->nodes);
  PSC_NEW(scope, train->riesz, train->nodes);
  PSC_TRY(psc_patch_matrix_new(scope, train->patch.nx, train->patch.ny, &train->stiffness));
  PSC_TRY(psc_patch_matrix_new(scope, train->patch.nx, train->patch.ny, &train->laplacian));
  psc_patch_assemble(&train->laplacian, &train->patch, NULL, 0, 1);
  if (!psc_patch_factor(&train->laplacian))
    return PSC_FAIL(scope, "the cells are too elongated for local functions; use the fine model");
  for (size_t s = 0; s < train->count; s++)
    psc_ensemble_sum(basis, type, train->solutions + s * train->nodes);
  return PSC_OK;
}

psc_status psc_separate(psc_scope *parent, psc_basis *basis, size_t type, size_t count,
                        const double *samples) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  training train = {.patch = psc_basis_patch(basis, type),
                    .count = count,
                    .nodes = psc_basis_nodes(basis),
                    .cells = psc_basis_cells(basis),
                    .samples = samples};
  PSC_TRY(start_training(scope, basis, type, &train));
  double *residuals = basis->residuals + type * (basis->terms + 1);
  worst_sample(&train, NULL, &residuals[0]);
  size_t chosen = 0; /* the samples are random, so the first is the paper's random choice */
  for (size_t k = 0; k < basis->terms; k++) {
    const double *kappa = samples + chosen * train.cells;
    double *mode = basis->modes + (type * basis->terms + k) * train.nodes;
    psc_copy(train.cells, kappa, basis->selected + (type * basis->terms + k) * train.cells);
    if (residuals[k] > CONVERGED * kappa[0]) {
      psc_patch_assemble(&train.stiffness, &train.patch, kappa, 0, -1);
      psc_patch_apply(&train.stiffness, train.solutions + chosen * train.nodes, mode);
      psc_patch_assemble(&train.stiffness, &train.patch, kappa, 0, 1);
      if (!psc_patch_factor(&train.stiffness))
        return PSC_FAIL(scope, "a training sample has too large a contrast; lower the variance");
      psc_patch_solve(&train.stiffness, mode);
    }
    chosen = worst_sample(&train, mode, &residuals[k + 1]);
  }
  psc_scope_free(scope);
  return PSC_OK;
}
