#include <permscope/formats.h>

#include <string.h>

static void transfer_axis(psc_file *file, char letter, psc_axis *axis) {
  const char name[] = {letter, '\0'}, capital[] = {(char)(letter - 'x' + 'X'), '\0'};
  char bounds[] = "?_bounds", shape[] = "? side", coarse[] = "coarse_?", pad[] = "pad_?";
  bounds[0] = shape[0] = coarse[7] = pad[4] = letter;
  psc_io_dimension(file, name, &axis->n, PSC_MAX_SIDE);
  psc_io_count(file, coarse, &axis->coarse, PSC_MAX_SIDE);
  psc_io_count(file, pad, &axis->pad[0], PSC_MAX_SIDE);
  const char *high = letter == 'x' ? "pad_right" : "pad_top";
  if (file->writing ? axis->pad[1] != axis->pad[0] : psc_io_has_attribute(file, high))
    psc_io_count(file, high, &axis->pad[1], PSC_MAX_SIDE);
  else
    axis->pad[1] = axis->pad[0];
  double *pairs = psc_alloc(file->scope, 2 * axis->n, sizeof *pairs);
  if (!file->writing) axis->edges = psc_alloc(file->scope, axis->n + 1, sizeof *axis->edges);
  if (!pairs || !axis->edges) file->status = PSC_FAILED;
  if (file->status != PSC_OK) return;
  for (size_t k = 0; k < 2 * axis->n; k++) pairs[k] = axis->edges[(k + 1) / 2];
  if (file->writing) psc_io_doubles(file, name, name, &axis->centres, "cell centre");
  psc_io_label(file, name, "axis", capital);
  psc_io_label(file, name, "bounds", bounds);
  psc_io_doubles(file, bounds, shape, &pairs, "cell edges");
  for (size_t k = 0; k < 2 * axis->n; k++) axis->edges[(k + 1) / 2] = pairs[k];
}

/* Other programs weigh means by them. They follow from the edges, so only a mesh's own file has
 * them in its fingerprint. */
static void write_areas(psc_file *file, const psc_mesh *mesh) {
  const uint64_t fingerprint = file->fingerprint;
  double *areas = psc_alloc(file->scope, psc_mesh_cells(mesh), sizeof *areas);
  if (!areas) file->status = PSC_FAILED;
  if (file->status != PSC_OK) return;

  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) areas[c] = psc_cell_area(mesh, c);
  psc_io_doubles(file, "area", "y x", &areas, "cell area");
  psc_io_label(file, "area", "standard_name", "cell_area");
  if (strcmp(file->kind, "mesh") != 0) file->fingerprint = fingerprint;
}

void psc_io_mesh(psc_file *file, psc_mesh *mesh) {
  size_t sides = 2;
  if (!file->writing) *mesh = (psc_mesh){0};
  psc_io_dimension(file, "side", &sides, 2);
  psc_file_require(file, sides == 2, "it has no mesh");
  transfer_axis(file, 'x', &mesh->x);
  transfer_axis(file, 'y', &mesh->y);
  if (file->writing ? mesh->crs != NULL : psc_io_has_attribute(file, "crs"))
    psc_io_text(file, "crs", &mesh->crs);
  if (file->writing && file->group == file->root) write_areas(file, mesh);
  if (!file->writing && file->status == PSC_OK)
    psc_file_require(file, psc_mesh_finish(file->scope, mesh) == PSC_OK, psc_message(file->scope));
}

psc_status psc_need_mesh(psc_scope *scope, const char *path, const psc_mesh *found,
                         const psc_mesh *wanted) {
  if (psc_mesh_same(found, wanted)) return PSC_OK;
  const psc_mesh *both[] = {found, wanted};
  const char *described[2];
  for (size_t k = 0; k < 2; k++) {
    const psc_axis *x = &both[k]->x, *y = &both[k]->y;
    PSC_NEED(described[k] =
                 psc_format(scope, "%zux%zu cells on %.10g,%.10g,%.10g,%.10g", x->n, y->n,
                            x->edges[0], x->edges[x->n], y->edges[0], y->edges[y->n]));
  }
  return PSC_FAIL(scope, "%s: made for another mesh (%s, not %s); make it again from the same mesh",
                  path, described[0], described[1]);
}

psc_status psc_mesh_read(psc_job *job, const char *path, psc_mesh *mesh) {
  psc_file *file;
  PSC_TRY(psc_file_open(job, path, "mesh", &file));
  psc_io_mesh(file, mesh);
  return psc_file_close(file);
}

psc_status psc_mesh_write(psc_job *job, const char *path, psc_mesh *mesh) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "mesh", &file));
  psc_io_mesh(file, mesh);
  return psc_file_commit(file);
}
