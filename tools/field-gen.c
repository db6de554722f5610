#include <permscope/cli.h>
#include <permscope/cli/field_import.h>

#include <math.h>
#include <string.h>
#include <strings.h>

static const psc_about ABOUT = {
    "field-gen", "make, import or export a field of log permeability",
    "Takes a field from shapes, a constant, draws of a prior, or a file: a matrix whose first line "
    "is the lowest y, an ASCII grid of ESRI or GRASS, GeoTIFF, or netCDF from any program. Of a "
    "chain, "
    "or of log_kappa(draw, y, x), it takes every draw unless --index or --draws chooses. An output "
    "named *.tif or *.asc is a "
    "GeoTIFF or an ESRI grid without the padding, so --from summary.nc --variable mean exports a "
    "result.",
    "field-gen --mesh mesh.nc --shapes shapes.csv -o truth.nc"};

typedef struct {
  const char *mesh, *shapes, *from, *variable, *prior, *output;
  double constant;
  size_t index, draws, seed;
  bool linear;
} flags;

static bool ends_in(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot, extension) == 0;
}

static bool is_for_gis(const char *path) {
  return ends_in(path, ".asc") || ends_in(path, ".tif") || ends_in(path, ".tiff");
}

static psc_status export(psc_scope *scope, const char *path, const psc_mesh *mesh,
                         const double *field) {
  if (ends_in(path, ".asc")) return psc_esri_write(scope, path, mesh, field);
  psc_crs crs;
  if (mesh->crs) PSC_TRY(psc_crs_find(scope, mesh->crs, &crs));
  return psc_geotiff_write(scope, path, mesh, mesh->crs ? &crs : NULL,
                           &(psc_layer){.meaning = "field", .unit = "1", .values = field});
}

static psc_status draw_from_prior(psc_tool *tool, const flags *f, psc_fields *fields) {
  psc_prior prior;
  psc_prior_map map;
  double *latent;
  PSC_TRY(psc_prior_read(tool->job, f->prior, &prior));
  if (f->mesh) PSC_TRY(psc_need_mesh(tool->scope, f->prior, &prior.mesh, &fields->mesh));
  if (prior.tv > 0)
    psc_note(tool->scope, "the draws are from the prior's Gaussian part; a sampler without data "
                          "includes its TV term");
  PSC_TRY(psc_prior_map_new(tool->scope, &prior, &map));
  PSC_NEW(tool->scope, latent, psc_prior_dimension(&prior));
  fields->mesh = prior.mesh;
  fields->has_storage_field = map.at.storage_field != NULL;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    fields->widths[u] = prior.scalar_priors[u].count;
    if (fields->widths[u] > 0)
      PSC_NEW(tool->scope, fields->values[u], f->draws * fields->widths[u]);
  }
  for (size_t draw = 0; draw < f->draws; draw++) {
    psc_prior_draw(&map, f->seed, PSC_STREAM_FIELD, draw, latent);
    for (size_t u = 0; u < PSC_UNKNOWNS; u++)
      if (fields->values[u])
        psc_copy(fields->widths[u], map.at.values[u], fields->values[u] + draw * fields->widths[u]);
  }

  if (is_for_gis(f->output)) return export(tool->scope, f->output, &prior.mesh, map.at.log_kappa);
  PSC_TRY(psc_fields_create(tool->job, f->output, "field", fields));
  for (size_t draw = 0; draw < f->draws; draw++) {
    psc_prior_draw(&map, f->seed, PSC_STREAM_FIELD, draw, latent);
    PSC_TRY(psc_fields_move(fields, draw, 1, map.at.log_kappa, map.at.storage_field));
  }
  return psc_file_commit(fields->file);
}

static psc_status make_constant(psc_tool *tool, const flags *f, const psc_mesh *mesh,
                                double *field) {
  if (f->linear && !(f->constant > 0))
    return PSC_MISUSE(tool->scope, "--constant must be positive with --linear");
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++)
    field[c] = f->linear ? log(f->constant) : f->constant;
  return PSC_OK;
}

/* From a file or a constant, with any shapes painted over each. */
static psc_status make_fields(psc_tool *tool, const flags *f, psc_fields *fields) {
  psc_import import = {.count = 1};
  const psc_mesh *mesh = &fields->mesh;
  if (f->from) {
    const psc_import_flags source = {f->from, f->variable, f->index, f->linear};
    PSC_TRY(psc_import_open(tool->job, source, f->mesh ? mesh : NULL, &import));
    fields->mesh = *import.mesh;
  }
  fields->draws = psc_given(tool, "--draws") ? psc_min(f->draws, import.count) : import.count;
  if (fields->draws > 1 && is_for_gis(f->output))
    return PSC_FAIL(tool->scope, "%s: has %zu draws; choose one with --index, counting from 0",
                    f->from, import.count);

  double *field, *painted, largest = 0;
  PSC_NEW(tool->scope, field, psc_mesh_cells(mesh));
  PSC_NEW(tool->scope, painted, psc_mesh_cells(mesh));
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) painted[c] = NAN;
  if (f->shapes) PSC_TRY(psc_shapes_paint(tool->job, f->shapes, mesh, painted));
  if (!is_for_gis(f->output)) PSC_TRY(psc_fields_create(tool->job, f->output, "field", fields));
  for (size_t k = 0; k < fields->draws; k++) {
    PSC_TRY(f->from
                ? psc_import_read(&import, psc_spaced_draw(k, fields->draws, import.count), field)
                : make_constant(tool, f, mesh, field));
    largest = fmax(largest, psc_largest(psc_mesh_cells(mesh), field));
    for (size_t c = 0; c < psc_mesh_cells(mesh); c++)
      if (!isnan(painted[c])) field[c] = painted[c];
    if (is_for_gis(f->output)) return export(tool->scope, f->output, mesh, field);
    PSC_TRY(psc_fields_move(fields, k, 1, field, NULL));
  }
  if (f->from && largest > 100)
    psc_note(
        tool->scope,
        "warning: %s has values too large for logarithms; if they are kappa itself, add --linear",
        f->from);
  return psc_file_commit(fields->file);
}

static psc_status run(psc_tool *tool) {
  flags f = {.index = SIZE_MAX, .draws = 1, .seed = 1};
  const psc_option options[] = {
      {"--mesh", PSC_INPUT, &f.mesh, "FILE",
       "from mesh-gen; a prior or a permscope file brings its own", .required = false},
      {"--shapes", PSC_INPUT, &f.shapes, "FILE",
       "a table of shape,x,y,radius,value[,radius_y,angle], painted over the constant or the file",
       .required = false},
      {"--constant", PSC_NUMBER, &f.constant, "V", "one value everywhere (default 0)",
       .required = false},
      {"--from", PSC_INPUT, &f.from, "FILE",
       "a matrix, an ASCII grid, GeoTIFF, netCDF or a chain; a coarser one is spread over the "
       "cells",
       .required = false},
      {"--variable", PSC_TEXT, &f.variable, "NAME",
       "in the netCDF file (default log_kappa, or the only grid)", .required = false},
      {"--index", PSC_WHOLE, &f.index, "K",
       "the one draw, band or place along a third dimension to take, from 0",
       .most = PSC_MAX_DRAWS},
      {"--linear", PSC_FLAG, &f.linear, "", "--from or --constant gives kappa, not its logarithm",
       .required = false},
      {"--prior", PSC_INPUT, &f.prior, "FILE", "draw from this prior, without its TV term",
       .required = false},
      {"--draws", PSC_WHOLE, &f.draws, "N",
       "from the prior; or at most so many of the file's, evenly spaced", .least = 1,
       .most = PSC_MAX_DRAWS},
      PSC_SEED_OPTION(f.seed),
      PSC_OUTPUT_OPTION(f.output, "the field to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  const int backgrounds = psc_given(tool, "--constant") + (f.from != NULL) + (f.prior != NULL);
  if (backgrounds > 1 || (backgrounds == 0 && !f.shapes) || (f.prior && (f.shapes || f.linear)))
    return PSC_MISUSE(tool->scope, "give one of --shapes, --constant, --from and --prior; only "
                                   "--shapes goes with --constant or --from");
  if (f.draws > 1 && (!(f.prior || f.from) || psc_given(tool, "--index") || is_for_gis(f.output)))
    return PSC_MISUSE(tool->scope,
                      "--draws needs --prior or --from, netCDF output, and no --index");
  if (!f.mesh && !f.prior && !f.from)
    return PSC_MISUSE(tool->scope, "--mesh FILE is missing; see --help");

  if (ends_in(f.output, ".csv"))
    return PSC_MISUSE(
        tool->scope,
        "--output: the formats are netCDF (.nc), GeoTIFF (.tif) and ESRI ASCII (.asc)");

  psc_fields fields = {.draws = f.draws};
  if (f.mesh) PSC_TRY(psc_mesh_read(tool->job, f.mesh, &fields.mesh));
  PSC_TRY(f.prior ? draw_from_prior(tool, &f, &fields) : make_fields(tool, &f, &fields));
  printf("field: %zu of %zux%zu cells\n", fields.draws, fields.mesh.x.n, fields.mesh.y.n);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
