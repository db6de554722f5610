#include <permscope/cli.h>

static const psc_about ABOUT = {
    "mesh-gen", "make a rectangular grid",
    "Divides a rectangle into equal cells. Padding adds growing cells around it, so that a pumping "
    "test sees an unbounded aquifer. Only the multiscale models need a coarse grid.",
    "mesh-gen --cells 80x80 --coarse 8x8 -o mesh.nc"};

static psc_status set_padding(psc_scope *scope, const psc_numbers *sides, size_t pad[PSC_SIDES]) {
  if (sides->rows == 0) return PSC_OK;
  if (sides->last_length != 1 && sides->last_length != PSC_SIDES)
    return PSC_MISUSE(scope, "--pad: give one number, or four: left, right, bottom and top");

  for (size_t s = 0; s < PSC_SIDES; s++) {
    const double cells = sides->values[sides->last_length == 1 ? 0 : s];
    if (!(cells >= 0 && cells <= PSC_MAX_SIDE && cells == (double)(size_t)cells))
      return PSC_MISUSE(scope, "--pad: '%g' is not a whole number from 0 to the limit of %d", cells,
                        PSC_MAX_SIDE);
    pad[s] = (size_t)cells;
  }
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  size_t cells[2], coarse[2] = {0, 0};
  psc_numbers sides = {0};
  double growth = 1.3;
  psc_numbers extent = {.values = (double[]){0, 1, 0, 1}};
  const char *output = NULL, *crs = NULL;
  const psc_option options[] = {
      {"--cells", PSC_PAIR, cells, "NXxNY", "cells in the extent", .required = true, .least = 1,
       .most = PSC_MAX_SIDE},
      {"--coarse", PSC_PAIR, coarse, "NXxNY",
       "coarse cells; they must divide the cells, padding included", .least = 1,
       .most = PSC_MAX_SIDE},
      {"--extent", PSC_NUMBERS, &extent, "X0,X1,Y0,Y1", "the rectangle (default 0,1,0,1)",
       .least = 4, .most = 4},
      {"--pad", PSC_NUMBERS, &sides, "N|LEFT,RIGHT,BOTTOM,TOP",
       "growing cells added on every side, or on each", .least = 1, .most = PSC_SIDES},
      {"--growth", PSC_POSITIVE, &growth, "G", "ratio of each padding cell to the one before",
       .required = false},
      {"--crs", PSC_TEXT, &crs, "EPSG:CODE",
       "the coordinate system; the extent is in metres whatever its unit", .required = false},
      PSC_OUTPUT_OPTION(output, "the mesh to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  const double *ends = extent.values;
  if (!(ends[0] < ends[1] && ends[2] < ends[3]))
    return PSC_MISUSE(tool->scope, "--extent: X0 must be below X1, and Y0 below Y1");
  if (growth < 1) return PSC_MISUSE(tool->scope, "--growth must be at least 1");

  psc_crs system = {0};
  if (crs) PSC_TRY_AT(tool->scope, "--crs", psc_crs_find(tool->scope, crs, &system));

  psc_mesh mesh = {.crs = system.name};
  size_t pad[PSC_SIDES] = {0};
  PSC_TRY(set_padding(tool->scope, &sides, pad));
  PSC_TRY(psc_axis_new(tool->scope, cells[0], ends[0], ends[1], pad + PSC_LEFT, growth, &mesh.x));
  PSC_TRY(psc_axis_new(tool->scope, cells[1], ends[2], ends[3], pad + PSC_BOTTOM, growth, &mesh.y));
  mesh.x.coarse = coarse[0];
  mesh.y.coarse = coarse[1];
  if (psc_mesh_finish(tool->scope, &mesh) != PSC_OK) {
    const bool undivided =
        coarse[0] > 0 && (mesh.x.n % coarse[0] != 0 || mesh.y.n % coarse[1] != 0);
    return PSC_MISUSE(tool->scope, "%s%s", undivided ? "--coarse: " : "", psc_message(tool->scope));
  }
  PSC_TRY(psc_mesh_write(tool->job, output, &mesh));
  printf("mesh: %zux%zu cells on %.10g,%.10g,%.10g,%.10g\n", mesh.x.n, mesh.y.n, mesh.x.edges[0],
         mesh.x.edges[mesh.x.n], mesh.y.edges[0], mesh.y.edges[mesh.y.n]);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
