/* Coarse neighbourhoods, and which of them can share local functions. */
#include <permscope/multiscale.h>

#include <math.h>

psc_patch psc_basis_patch(const psc_basis *basis, size_t type) {
  return (psc_patch){basis->nx[type], basis->ny[type], basis->hx + type * 2 * basis->rx,
                     basis->hy + type * 2 * basis->ry};
}

static void span_around(const psc_axis *axis, size_t node, size_t *first, size_t *count) {
  const size_t ratio = axis->n / axis->coarse;
  *first = node == 0 ? 0 : (node - 1) * ratio;
  *count = psc_min(node + 1, axis->coarse) * ratio - *first;
}

psc_neighbourhood psc_neighbourhood_of(const psc_mesh *mesh, size_t coarse_node) {
  psc_neighbourhood around;
  span_around(&mesh->x, coarse_node % (mesh->x.coarse + 1), &around.i, &around.patch.nx);
  span_around(&mesh->y, coarse_node / (mesh->x.coarse + 1), &around.j, &around.patch.ny);
  around.patch.hx = mesh->x.widths + around.i;
  around.patch.hy = mesh->y.widths + around.j;
  return around;
}

void psc_neighbourhood_cut(const psc_mesh *mesh, const psc_neighbourhood *around,
                           const double *field, double *local) {
  const size_t nx = around->patch.nx;
  for (size_t j = 0; j < around->patch.ny; j++)
    psc_copy(nx, field + (around->j + j) * mesh->x.n + around->i, local + j * nx);
}

static bool proportional(size_t count, const double *a, const double *b, double scale) {
  for (size_t i = 0; i < count; i++)
    if (fabs(a[i] - scale * b[i]) > 1e-6 * a[i]) return false;
  return true;
}

/* Harmonic functions in the plane do not change when both axes are scaled alike. */
static bool has_shape(const psc_basis *basis, size_t type, const psc_patch *patch) {
  const psc_patch known = psc_basis_patch(basis, type);
  const double scale = patch->hx[0] / known.hx[0];
  return known.nx == patch->nx && known.ny == patch->ny &&
         proportional(patch->nx, patch->hx, known.hx, scale) &&
         proportional(patch->ny, patch->hy, known.hy, scale);
}

/* The type that serves a node, or basis->types if none does. */
static size_t find_type(const psc_basis *basis, size_t node, const psc_patch *patch) {
  if (basis->positional)
    return node < basis->types && has_shape(basis, node, patch) ? node : basis->types;
  size_t type = 0;
  while (type < basis->types && !has_shape(basis, type, patch)) type++;
  return type;
}

static psc_status need_coarse_grid(psc_scope *scope, const psc_mesh *mesh) {
  if (mesh->x.coarse > 0) return PSC_OK;
  return PSC_FAIL(scope,
                  "the mesh has no coarse grid; give it one in mesh-gen, or use the fine model");
}

psc_status psc_basis_classify(psc_scope *scope, const psc_mesh *mesh, bool positional,
                              psc_basis *basis) {
  PSC_TRY(need_coarse_grid(scope, mesh));
  *basis = (psc_basis){
      .rx = mesh->x.n / mesh->x.coarse, .ry = mesh->y.n / mesh->y.coarse, .positional = positional};
  const size_t nodes = psc_coarse_nodes(mesh);
  PSC_NEW(scope, basis->nx, nodes);
  PSC_NEW(scope, basis->ny, nodes);
  PSC_NEW(scope, basis->hx, nodes * 2 * basis->rx);
  PSC_NEW(scope, basis->hy, nodes * 2 * basis->ry);
  for (size_t node = 0; node < nodes; node++) {
    const psc_patch patch = psc_neighbourhood_of(mesh, node).patch;
    if (find_type(basis, node, &patch) < basis->types) continue;
    const size_t type = basis->types++;
    basis->nx[type] = patch.nx;
    basis->ny[type] = patch.ny;
    psc_copy(patch.nx, patch.hx, basis->hx + type * 2 * basis->rx);
    psc_copy(patch.ny, patch.hy, basis->hy + type * 2 * basis->ry);
  }
  return PSC_OK;
}

psc_status psc_basis_place(psc_scope *scope, const psc_basis *basis, const psc_mesh *mesh,
                           size_t **type_of_node) {
  PSC_TRY(need_coarse_grid(scope, mesh));
  const size_t rx = mesh->x.n / mesh->x.coarse, ry = mesh->y.n / mesh->y.coarse;
  const size_t nodes = psc_coarse_nodes(mesh);
  if (rx != basis->rx || ry != basis->ry)
    return PSC_FAIL(
        scope,
        "the basis is for coarse cells of %zux%zu fine cells, but this mesh has %zux%zu; "
        "build one for this mesh",
        basis->rx, basis->ry, rx, ry);
  if (basis->positional && basis->types != nodes)
    return PSC_FAIL(scope,
                    "the basis was built at a field on another mesh; build one for this mesh");
  PSC_NEW(scope, *type_of_node, nodes);
  for (size_t node = 0; node < nodes; node++) {
    const psc_patch patch = psc_neighbourhood_of(mesh, node).patch;
    (*type_of_node)[node] = find_type(basis, node, &patch);
    if ((*type_of_node)[node] == basis->types)
      return PSC_FAIL(scope,
                      "the basis has no neighbourhood with the cell shapes of this mesh (%zux%zu "
                      "cells, the first %g by %g); build one for this mesh",
                      patch.nx, patch.ny, patch.hx[0], patch.hy[0]);
  }
  return PSC_OK;
}
