#include <permscope/cli.h>

static const psc_about ABOUT = {
    "snapshots", "find the local functions at a reference field",
    "Solves GMsFEM's spectral problem on harmonic snapshots in each type of coarse neighbourhood. "
    "The result serves the models frozen, local and gmsfem, and is the first stage of vs.",
    "snapshots --mesh mesh.nc --functions 3 -o snapshots.nc"};

static psc_status run(psc_tool *tool) {
  const char *mesh_path = NULL, *at = NULL, *output = NULL;
  size_t functions = 3;
  const psc_option options[] = {
      {"--mesh", PSC_INPUT, &mesh_path, "FILE", "from mesh-gen, with --coarse", .required = true},
      {"--functions", PSC_WHOLE, &functions, "N", "local functions a coarse node", .least = 1,
       .most = PSC_MAX_FUNCTIONS},
      {"--at", PSC_INPUT, &at, "FILE", "the reference field (default: a uniform one)",
       .required = false},
      PSC_OUTPUT_OPTION(output, "the snapshots to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_mesh mesh;
  psc_basis basis;
  double *reference = NULL;
  PSC_TRY(psc_mesh_read(tool->job, mesh_path, &mesh));
  if (at) PSC_TRY(psc_field_read(tool->job, at, &mesh, &reference));
  PSC_TRY_AT(tool->scope, mesh_path,
             psc_basis_new(tool->scope, &mesh, functions, reference, &basis));
  PSC_TRY(psc_basis_write(tool->job, output, PSC_SNAPSHOTS, &basis));
  printf("snapshots: %zu functions on each of %zu types of neighbourhood\n", functions,
         basis.types);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
