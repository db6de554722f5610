/* Splits the ensemble problem's modes among the local functions, which then share its weights. */
#include <permscope/multiscale.h>

typedef struct {
  psc_patch_matrix stiffness;
  double *solution, *image;
} workspace;

void psc_ensemble_sum(const psc_basis *basis, size_t type, double *sum) {
  const size_t nodes = psc_basis_nodes(basis);
  psc_zero(nodes, sum);
  for (size_t f = 0; f < basis->functions; f++)
    psc_axpy(nodes, 1, basis->reference + (type * basis->functions + f) * nodes, sum);
}

static psc_status workspace_new(psc_scope *scope, const psc_basis *basis, workspace *work) {
  PSC_NEW(scope, work->solution, psc_basis_nodes(basis));
  PSC_NEW(scope, work->image, psc_basis_nodes(basis));
  return psc_patch_matrix_new(scope, 2 * basis->rx, 2 * basis->ry, &work->stiffness);
}

/* Each weight minimises the energy along its mode. Leaves the stiffness matrix assembled. */
static void weigh(workspace *work, const psc_basis *basis, size_t type, const double *kappa,
                  double *eta) {
  const psc_patch patch = psc_basis_patch(basis, type);
  const size_t nodes = psc_patch_nodes(&patch);
  psc_patch_assemble(&work->stiffness, &patch, kappa, 0, 1);
  psc_ensemble_sum(basis, type, work->solution);
  for (size_t k = 0; k < basis->terms; k++) {
    const double *mode = basis->modes + (type * basis->terms + k) * psc_basis_nodes(basis);
    psc_patch_apply(&work->stiffness, mode, work->image);
    const double energy = psc_dot(nodes, work->image, mode);
    eta[k] = energy > 0 ? -psc_dot(nodes, work->image, work->solution) / energy : 0;
    psc_axpy(nodes, eta[k], mode, work->solution);
  }
}

psc_status psc_ensemble_weights(psc_scope *scope, const psc_basis *basis, size_t type,
                                const double *kappa, double *eta) {
  workspace work;
  PSC_TRY(workspace_new(scope, basis, &work));
  weigh(&work, basis, type, kappa, eta);
  return PSC_OK;
}

psc_status psc_ensemble_recover(psc_scope *scope, psc_basis *basis) {
  const size_t nodes = psc_basis_nodes(basis), size = basis->functions * nodes;
  workspace work;
  double eta[PSC_MAX_TERMS] = {0};
  PSC_TRY(workspace_new(scope, basis, &work));
  PSC_NEW(scope, basis->parts, basis->types * basis->terms * size);
  for (size_t type = 0; type < basis->types; type++)
    for (size_t k = 0; k < basis->terms; k++) {
      const double *kappa = basis->selected + (type * basis->terms + k) * psc_basis_cells(basis);
      weigh(&work, basis, type, kappa, eta);
      if (!psc_patch_factor(&work.stiffness))
        return PSC_FAIL(scope, "sample %zu of the rule is no valid field; run vs-build again",
                        k + 1);
      for (size_t f = 0; f < basis->functions; f++) {
        double *parts = basis->parts + type * basis->terms * size + f * nodes;
        psc_copy(nodes, basis->reference + type * size + f * nodes, work.solution);
        for (size_t q = 0; q < k; q++) psc_axpy(nodes, eta[q], parts + q * size, work.solution);
        psc_patch_apply(&work.stiffness, work.solution, parts + k * size);
        psc_patch_solve(&work.stiffness, parts + k * size);
        psc_scale(nodes, -1, parts + k * size);
      }
    }
  return PSC_OK;
}
