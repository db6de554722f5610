/* Local functions that are found one neighbourhood at a time: frozen, harmonic and spectral. */
#include <permscope/multiscale.h>

typedef struct {
  psc_spectral *spectral;
  psc_patch_matrix stiffness;
  double *kappa, *functions;
} local_solver;

static void publish(const psc_locals *locals, size_t node, const double *functions) {
  const psc_patch patch = psc_basis_patch(locals->basis, locals->type_of_node[node]);
  const size_t nodes = psc_patch_nodes(&patch), stride = psc_basis_nodes(locals->basis);
  for (size_t f = 0; f < locals->basis->functions; f++)
    for (size_t n = 0; n < nodes; n++)
      locals->values[node][f * nodes + n] = (float)functions[f * stride + n];
}

static const double *reference_of(const psc_locals *locals, size_t node) {
  const psc_basis *basis = locals->basis;
  return basis->reference + locals->type_of_node[node] * basis->functions * psc_basis_nodes(basis);
}

static psc_status start_frozen(psc_scope *scope, psc_locals *locals) {
  for (size_t node = 0; node < psc_coarse_nodes(locals->mesh); node++) {
    PSC_NEW(scope, locals->values[node], locals->basis->functions * psc_basis_nodes(locals->basis));
    publish(locals, node, reference_of(locals, node));
  }
  return PSC_OK;
}

static psc_status start_solver(psc_scope *scope, psc_locals *locals) {
  const psc_basis *basis = locals->basis;
  local_solver *solver;
  PSC_NEW(scope, solver, 1);
  locals->state = solver;
  PSC_TRY(psc_spectral_new(scope, basis, &solver->spectral));
  PSC_TRY(psc_patch_matrix_new(scope, 2 * basis->rx, 2 * basis->ry, &solver->stiffness));
  PSC_NEW(scope, solver->kappa, psc_basis_cells(basis));
  PSC_NEW(scope, solver->functions, basis->functions * psc_basis_nodes(basis));
  for (size_t node = 0; node < psc_coarse_nodes(locals->mesh); node++) {
    const psc_patch patch = psc_basis_patch(basis, locals->type_of_node[node]);
    const size_t nodes = psc_patch_nodes(&patch), rim = 2 * (patch.nx + patch.ny),
                 extension = nodes * (4 * patch.nx + 18);
    const size_t spectral = rim * (extension + 36 * nodes + 2 * rim * nodes + 3 * rim * rim);
    locals->flops +=
        (double)(nodes * patch.nx * patch.nx +
                 (locals->ops == &psc_locals_gmsfem ? spectral : basis->functions * extension));
  }
  return start_frozen(scope, locals);
}

static bool update_harmonic(psc_locals *locals, const double *kappa) {
  local_solver *solver = locals->state;
  const size_t stride = psc_basis_nodes(locals->basis), functions = locals->basis->functions;
  for (size_t node = 0; node < psc_coarse_nodes(locals->mesh); node++) {
    const psc_neighbourhood around = psc_neighbourhood_of(locals->mesh, node);
    psc_neighbourhood_cut(locals->mesh, &around, kappa, solver->kappa);
    psc_patch_assemble(&solver->stiffness, &around.patch, solver->kappa, 0, 1);
    if (!psc_patch_factor(&solver->stiffness)) return false;
    psc_copy(functions * stride, reference_of(locals, node), solver->functions);
    for (size_t f = 0; f < functions; f++)
      psc_patch_extend(&solver->stiffness, solver->functions + f * stride);
    publish(locals, node, solver->functions);
  }
  return true;
}

static bool update_spectral(psc_locals *locals, const double *kappa) {
  local_solver *solver = locals->state;
  for (size_t node = 0; node < psc_coarse_nodes(locals->mesh); node++) {
    const psc_neighbourhood around = psc_neighbourhood_of(locals->mesh, node);
    double eigenvalues[PSC_MAX_FUNCTIONS];
    psc_neighbourhood_cut(locals->mesh, &around, kappa, solver->kappa);
    if (!psc_spectral_solve(solver->spectral, &around.patch, solver->kappa, eigenvalues,
                            solver->functions))
      return false;
    publish(locals, node, solver->functions);
  }
  return true;
}

const psc_locals_ops psc_locals_frozen = {start_frozen, NULL};
const psc_locals_ops psc_locals_harmonic = {start_solver, update_harmonic};
const psc_locals_ops psc_locals_gmsfem = {start_solver, update_spectral};

psc_status psc_locals_new(psc_scope *scope, const psc_locals_ops *ops, const psc_basis *basis,
                          const psc_mesh *mesh, psc_locals *locals) {
  *locals = (psc_locals){.ops = ops, .basis = basis, .mesh = mesh};
  PSC_TRY(psc_basis_place(scope, basis, mesh, &locals->type_of_node));
  PSC_NEW(scope, locals->values, psc_coarse_nodes(mesh));
  return ops->start(scope, locals);
}
