#include <permscope/cli.h>

#include <math.h>
#include <string.h>

static const psc_about ABOUT = {
    "map-export", "write a summary's maps for a GIS",
    "Writes the transmissivity's median and 95 % interval in m2/s, the same of any storage field, "
    "and "
    "the probability of each facies. Each is a GeoTIFF in the folder of the output, which is "
    "netCDF "
    "and has them all. They leave out the padding, and carry the mesh's coordinate system.",
    "map-export --summary summary.nc -o maps/maps.nc"};

static psc_status add_interval(psc_scope *scope, const psc_summary *summary, size_t series,
                               psc_layer about, psc_list *layers) {
  static const struct {
    psc_statistic statistic;
    const char *suffix, *words;
  } PARTS[] = {{PSC_MEDIAN, "", "median"},
               {PSC_LOWER, "_lower", "2.5 % quantile"},
               {PSC_UPPER, "_upper", "97.5 % quantile"}};
  const size_t cells = psc_mesh_cells(&summary->sampled.mesh);

  for (size_t k = 0; k < PSC_COUNT(PARTS) && summary->statistics[series]; k++) {
    const double *logarithms = psc_summary_of(summary, series, PARTS[k].statistic);
    double *values;
    PSC_NEW(scope, values, cells);
    for (size_t c = 0; c < cells; c++) values[c] = exp(logarithms[c]);

    psc_layer layer = {.unit = about.unit, .values = values};
    PSC_NEED(layer.name = psc_format(scope, "%s%s", about.name, PARTS[k].suffix));
    PSC_NEED(layer.meaning = psc_format(scope, "%s of the %s", PARTS[k].words, about.name));
    PSC_TRY(psc_list_add(scope, layers, &layer, 1, sizeof layer));
  }
  return PSC_OK;
}

static psc_status list_layers(psc_scope *scope, const psc_summary *summary, psc_list *layers) {
  PSC_TRY(add_interval(scope, summary, PSC_LOG_KAPPA,
                       (psc_layer){.name = "transmissivity", .unit = "m2 s-1"}, layers));
  PSC_TRY(add_interval(scope, summary, PSC_LOG_STORAGE_FIELD,
                       (psc_layer){.name = "storage", .unit = "1"}, layers));

  for (size_t f = 0; f < summary->sampled.facies; f++) {
    psc_layer layer = {.unit = "1",
                       .values = summary->probability + f * psc_mesh_cells(&summary->sampled.mesh)};
    PSC_NEED(layer.name = psc_format(scope, "facies_%zu_probability", f));
    PSC_NEED(layer.meaning = psc_format(scope, "probability of facies %zu, counting from 0", f));
    PSC_TRY(psc_list_add(scope, layers, &layer, 1, sizeof layer));
  }
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *path = NULL, *system = NULL, *output = NULL;
  const psc_option options[] = {
      {"--summary", PSC_INPUT, &path, "FILE", "from summarize", .required = true},
      {"--crs", PSC_TEXT, &system, "EPSG:CODE", "the coordinate system, if the mesh has none",
       .required = false},
      PSC_OUTPUT_OPTION(output, "the netCDF file to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_scope *scope = tool->scope;
  psc_summary summary;
  psc_list list = {0};
  PSC_TRY(psc_summary_read(tool->job, path, &summary));
  PSC_TRY(list_layers(scope, &summary, &list));

  const psc_mesh *mesh = &summary.sampled.mesh;
  psc_crs found;
  const psc_crs *crs = system || mesh->crs ? &found : NULL;
  if (crs) PSC_TRY(psc_crs_find(scope, system ? system : mesh->crs, &found));
  if (crs && mesh->crs && strcmp(crs->name, mesh->crs) != 0)
    return PSC_FAIL(scope, "%s: is in %s, not %s; drop --crs, and convert the maps with gdalwarp",
                    path, mesh->crs, crs->name);

  const psc_layer *layers = list.items;
  const char *slash = strrchr(output, '/');
  for (size_t k = 0; k < list.count; k++) {
    const char *name = psc_format(scope, "%.*s%s.tif", slash ? (int)(slash + 1 - output) : 0,
                                  output, layers[k].name);
    PSC_NEED(name);
    PSC_TRY(psc_geotiff_write(scope, name, mesh, crs, &layers[k]));
  }
  PSC_TRY(psc_layers_write(tool->job, output, mesh, crs, layers, list.count));
  printf("maps: %zu of %zux%zu cells, in %s\n", list.count, psc_core_cells(&mesh->x),
         psc_core_cells(&mesh->y),
         crs ? crs->title : "the wells' own coordinates; set CRS to name their system");
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
