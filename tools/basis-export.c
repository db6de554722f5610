#include <permscope/cli.h>
#include <permscope/formats/heads.h>

static const psc_about ABOUT = {
    "basis-export", "write a multiscale model's functions for a given field",
    "Writes basis(node, function, y, x) and local(node, function, y, x), for xarray or any other "
    "reader of netCDF to plot. With --node it writes one coarse node's neighbourhood, and for vs "
    "its separated terms too.",
    "basis-export --basis basis.nc --field truth.nc --node 0.375,0.25 -o functions.nc"};

static bool nearest_coarse_node(const psc_axis *axis, double position, size_t *index) {
  const size_t ratio = axis->n / axis->coarse;
  size_t cell;
  double fraction;
  if (!psc_axis_locate(axis, position, &cell, &fraction)) return false;
  const double *edges = axis->edges + cell / ratio * ratio;
  *index = cell / ratio + (position - edges[0] > edges[ratio] - position);
  return true;
}

static psc_status read_field(psc_tool *tool, const psc_field_set *fields, size_t index,
                             double **log_kappa) {
  if (index >= fields->count || (fields->count > 1 && !psc_given(tool, "--index")))
    return PSC_FAIL(tool->scope, "%s: holds %zu fields; choose one with --index, counting from 0",
                    fields->path, fields->count);
  PSC_NEW(tool->scope, *log_kappa, psc_mesh_cells(fields->mesh));
  return psc_field_set_read(fields, index, NULL, &(psc_parameters){.log_kappa = *log_kappa});
}

static psc_status run(psc_tool *tool) {
  const char *field = NULL, *mesh_path = NULL, *output = NULL;
  psc_model_flags model = {.kind = PSC_VS};
  psc_numbers node = {0};
  size_t index = 0;
  const psc_option options[] = {
      PSC_BASIS_OPTIONS(model, psc_model_names),
      {"--field", PSC_INPUT, &field, "FILE", "as forward takes it", .required = true},
      {"--index", PSC_WHOLE, &index, "K", "which of several fields, from 0", .most = PSC_MAX_DRAWS},
      {"--mesh", PSC_INPUT, &mesh_path, "FILE", "for a --field that another program wrote",
       .required = false},
      {"--node", PSC_NUMBERS, &node, "X,Y", "only the coarse node nearest to this point",
       .least = 2, .most = 2},
      PSC_OUTPUT_OPTION(output, "the functions to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (model.kind == PSC_FINE)
    return PSC_MISUSE(tool->scope, "--model: the fine model has no local functions");

  psc_mesh given;
  psc_field_set fields;
  psc_model_spec spec;
  psc_basis_view *views;
  double *log_kappa;
  if (mesh_path) PSC_TRY(psc_mesh_read(tool->job, mesh_path, &given));
  PSC_TRY(psc_field_set_open(tool->job, field, mesh_path ? &given : NULL, &fields));
  PSC_TRY(read_field(tool, &fields, index, &log_kappa));
  const psc_mesh *mesh = fields.mesh;
  PSC_TRY(psc_basis_load(tool, &model, mesh, NULL, &spec));
  PSC_TRY_AT(tool->scope, field,
             psc_view_field(tool->scope, spec.basis, spec.kind, mesh, log_kappa, &views));

  size_t i = 0, j = 0;
  if (node.rows > 0 && !(nearest_coarse_node(&mesh->x, node.values[0], &i) &&
                         nearest_coarse_node(&mesh->y, node.values[1], &j)))
    return PSC_FAIL(tool->scope, "--node: (%g, %g) lies outside the mesh", node.values[0],
                    node.values[1]);
  PSC_TRY(node.rows > 0 ? psc_view_write(tool->job, output, &views[j * (mesh->x.coarse + 1) + i])
                        : psc_views_write(tool->job, output, mesh, views));
  printf("functions: %zu of the %s model at %zu of %zu coarse nodes\n", spec.basis->functions,
         psc_model_names[spec.kind], node.rows > 0 ? 1 : psc_coarse_nodes(mesh),
         psc_coarse_nodes(mesh));
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
