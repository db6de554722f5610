/* Unpacks a basis into plain arrays. */
#include <permscope/multiscale/view.h>

#include <math.h>

/* A type whose first residual is below this has nothing to separate. */
static const double ROUNDING = 1e-10;

size_t psc_basis_inner_type(const psc_basis *basis) {
  size_t inner = 0;
  for (size_t type = 1; type < basis->types; type++)
    if (basis->nx[type] * basis->ny[type] > basis->nx[inner] * basis->ny[inner]) inner = type;
  return inner;
}

double psc_basis_residual(const psc_basis *basis, size_t terms) {
  double worst = 0;
  for (size_t type = 0; type < basis->types; type++) {
    const double *residuals = basis->residuals + type * (basis->terms + 1);
    if (residuals[0] > ROUNDING) worst = fmax(worst, residuals[terms] / residuals[0]);
  }
  return worst;
}

static psc_status axis_of(psc_scope *scope, size_t cells, const double *widths, double low,
                          psc_axis *axis) {
  *axis = (psc_axis){.n = cells};
  PSC_NEW(scope, axis->edges, cells + 1);
  axis->edges[0] = low;
  for (size_t i = 0; i < cells; i++) axis->edges[i + 1] = axis->edges[i] + widths[i];
  return PSC_OK;
}

/* Copies a type's `rows` out of an array that is padded to the largest neighbourhood. */
static psc_status unpad(psc_scope *scope, const psc_basis *basis, size_t type, size_t rows,
                        const double *padded, double **plain) {
  if (!padded) return PSC_OK;
  const psc_patch patch = psc_basis_patch(basis, type);
  const size_t nodes = psc_patch_nodes(&patch);
  PSC_NEW(scope, *plain, rows * nodes);
  for (size_t row = 0; row < rows; row++)
    psc_copy(nodes, padded + (type * rows + row) * psc_basis_nodes(basis), *plain + row * nodes);
  return PSC_OK;
}

static psc_status view_at(psc_scope *scope, const psc_basis *basis, size_t type,
                          const psc_patch *patch, double x, double y, psc_basis_view *view) {
  *view = (psc_basis_view){.functions = basis->functions, .terms = basis->terms};
  PSC_TRY(axis_of(scope, patch->nx, patch->hx, x, &view->mesh.x));
  PSC_TRY(axis_of(scope, patch->ny, patch->hy, y, &view->mesh.y));
  PSC_TRY(psc_mesh_finish(scope, &view->mesh));
  return unpad(scope, basis, type, basis->functions, basis->reference, &view->local);
}

static psc_status view_terms(psc_scope *scope, const psc_basis *basis, size_t type,
                             psc_basis_view *view) {
  PSC_TRY(unpad(scope, basis, type, basis->terms, basis->modes, &view->modes));
  return unpad(scope, basis, type, basis->terms * basis->functions, basis->parts, &view->parts);
}

psc_status psc_view_type(psc_scope *scope, const psc_basis *basis, size_t type,
                         psc_basis_view *view) {
  const psc_patch patch = psc_basis_patch(basis, type);
  PSC_TRY(view_at(scope, basis, type, &patch, 0, 0, view));
  return view_terms(scope, basis, type, view);
}

/* The hat that is 1 at node `peak` of a neighbourhood's axis, at node `i`. */
static double hat(const psc_axis *axis, size_t peak, size_t i) {
  if (i == peak) return 1;
  const double end = axis->edges[i < peak ? 0 : axis->n];
  return (axis->edges[i] - end) / (axis->edges[peak] - end);
}

static psc_status view_node(psc_scope *scope, const psc_locals *locals, size_t node,
                            psc_basis_view *view) {
  const psc_mesh *mesh = locals->mesh;
  const psc_basis *basis = locals->basis;
  const psc_neighbourhood around = psc_neighbourhood_of(mesh, node);
  PSC_TRY(view_at(scope, basis, locals->type_of_node[node], &around.patch, mesh->x.edges[around.i],
                  mesh->y.edges[around.j], view));
  const size_t nodes = psc_patch_nodes(&around.patch), row = around.patch.nx + 1;
  const size_t peak_i = node % (mesh->x.coarse + 1) * basis->rx - around.i,
               peak_j = node / (mesh->x.coarse + 1) * basis->ry - around.j;
  PSC_NEW(scope, view->basis, basis->functions * nodes);
  for (size_t k = 0; k < basis->functions * nodes; k++) {
    view->local[k] = locals->values[node][k];
    view->basis[k] = view->local[k] * hat(&view->mesh.x, peak_i, k % nodes % row) *
                     hat(&view->mesh.y, peak_j, k % nodes / row);
  }
  return PSC_OK;
}

psc_status psc_view_field(psc_scope *scope, const psc_basis *basis, psc_model_kind kind,
                          const psc_mesh *mesh, const double *log_kappa, psc_basis_view **views) {
  psc_locals locals;
  psc_basis_view *types;
  double *kappa, *nearby;
  PSC_TRY(psc_locals_new(scope, psc_model_locals(kind), basis, mesh, &locals));
  PSC_NEW(scope, kappa, psc_mesh_cells(mesh));
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) kappa[c] = exp(log_kappa[c]);
  if (!psc_all_finite(psc_mesh_cells(mesh), kappa) ||
      (locals.ops->update && !locals.ops->update(&locals, kappa)))
    return PSC_FAIL(scope, "the field overflows, or its contrast is too large");

  PSC_NEW(scope, types, basis->types);
  for (size_t type = 0; type < basis->types; type++)
    PSC_TRY(view_terms(scope, basis, type, &types[type]));
  PSC_NEW(scope, nearby, psc_basis_cells(basis));
  PSC_NEW(scope, *views, psc_coarse_nodes(mesh));
  for (size_t node = 0; node < psc_coarse_nodes(mesh); node++) {
    psc_basis_view *view = &(*views)[node];
    const size_t type = locals.type_of_node[node];
    PSC_TRY(view_node(scope, &locals, node, view));
    if (!psc_all_finite(view->functions * psc_mesh_nodes(&view->mesh), view->local))
      return PSC_FAIL(scope, "the field's contrast is too large");
    view->modes = types[type].modes;
    view->parts = types[type].parts;
    if (kind != PSC_VS) continue;
    const psc_neighbourhood around = psc_neighbourhood_of(mesh, node);
    psc_neighbourhood_cut(mesh, &around, kappa, nearby);
    PSC_NEW(scope, view->weights, basis->terms);
    PSC_TRY(psc_ensemble_weights(scope, basis, type, nearby, view->weights));
  }
  return PSC_OK;
}
