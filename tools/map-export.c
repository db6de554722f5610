#include <permscope/cli.h>
#include <permscope/study/field_set.h>

#include <math.h>
#include <string.h>

static const psc_about ABOUT = {
    "map-export", "write a summary's maps for a GIS",
    "Writes the transmissivity's median and 95 % interval in m2/s, the same of any storage field, "
    "and the probability of each facies. Each is a GeoTIFF in the folder of the output, which is "
    "netCDF and has them all. They leave out the padding, and carry the mesh's coordinate system. "
    "With --problem, cells outside the aquifer's outline have no data, and a known thickness adds "
    "the conductivity in m/s.",
    "map-export --summary summary.nc -o maps/maps.nc"};

typedef struct {
  psc_scope *scope;
  const psc_summary *summary;
  psc_lines outline;
  double thickness; /* of the pumped aquifer, or 0 */
  psc_list layers;
} map_set;

/* Adds exp(values) / divisor, or with a divisor of 0 the values themselves. */
static psc_status add_layer(map_set *maps, psc_layer layer, double divisor) {
  const psc_mesh *mesh = &maps->summary->sampled.mesh;
  double *values;
  PSC_NEED(layer.name);
  PSC_NEED(layer.meaning);
  PSC_NEW(maps->scope, values, psc_mesh_cells(mesh));
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
    const bool inside = psc_inside_outline(&maps->outline, mesh->x.centres[c % mesh->x.n],
                                           mesh->y.centres[c / mesh->x.n]);
    values[c] = !inside ? NAN : divisor > 0 ? exp(layer.values[c]) / divisor : layer.values[c];
  }
  layer.values = values;
  return psc_list_add(maps->scope, &maps->layers, &layer, 1, sizeof layer);
}

static psc_status add_interval(map_set *maps, size_t series, const char *name, const char *unit,
                               double divisor) {
  static const struct {
    psc_statistic statistic;
    const char *suffix, *words;
  } PARTS[] = {{PSC_MEDIAN, "", "median"},
               {PSC_LOWER, "_lower", "2.5 % quantile"},
               {PSC_UPPER, "_upper", "97.5 % quantile"}};
  for (size_t k = 0; k < PSC_COUNT(PARTS) && maps->summary->statistics[series]; k++) {
    const psc_layer layer = {psc_format(maps->scope, "%s%s", name, PARTS[k].suffix),
                             psc_format(maps->scope, "%s of the %s", PARTS[k].words, name), unit,
                             psc_summary_of(maps->summary, series, PARTS[k].statistic)};
    PSC_TRY(add_layer(maps, layer, divisor));
  }
  return PSC_OK;
}

static psc_status add_statistics(map_set *maps) {
  const psc_summary *summary = maps->summary;
  PSC_TRY(add_interval(maps, PSC_LOG_KAPPA, "transmissivity", "m2 s-1", 1));
  if (maps->thickness > 0)
    PSC_TRY(add_interval(maps, PSC_LOG_KAPPA, "conductivity", "m s-1", maps->thickness));
  PSC_TRY(add_interval(maps, PSC_LOG_STORAGE_FIELD, "storage", "1", 1));

  for (size_t f = 0; f < summary->sampled.facies; f++) {
    const psc_layer layer = {
        psc_format(maps->scope, "facies_%zu_probability", f),
        psc_format(maps->scope, "probability of facies %zu, counting from 0", f), "1",
        summary->probability + f * psc_mesh_cells(&summary->sampled.mesh)};
    PSC_TRY(add_layer(maps, layer, 0));
  }
  return PSC_OK;
}

static psc_status add_draws(psc_job *job, map_set *maps, const char *path, size_t most) {
  const psc_mesh *mesh = &maps->summary->sampled.mesh;
  psc_field_set fields;
  psc_parameters at = {0};
  PSC_TRY(psc_field_set_open(job, path, mesh, &fields));
  PSC_NEW(maps->scope, at.log_kappa, psc_mesh_cells(mesh));

  const size_t count = psc_min(most, fields.count);
  for (size_t k = 0; k < count; k++) {
    PSC_TRY(psc_field_set_read(&fields, psc_spaced_draw(k, count, fields.count), NULL, &at));
    psc_layer layer = {psc_format(maps->scope, "transmissivity_draw_%zu", k),
                       "one draw of the transmissivity", "m2 s-1", at.log_kappa};
    PSC_TRY(add_layer(maps, layer, 1));
    layer = (psc_layer){psc_format(maps->scope, "conductivity_draw_%zu", k),
                        "one draw of the conductivity", "m s-1", at.log_kappa};
    if (maps->thickness > 0) PSC_TRY(add_layer(maps, layer, maps->thickness));
  }
  return PSC_OK;
}

static psc_status heed_problem(psc_job *job, const char *path, map_set *maps) {
  psc_problem problem;
  PSC_TRY(psc_problem_read(job, path, &problem));
  PSC_TRY(psc_need_mesh(job->scope, path, &problem.mesh, &maps->summary->sampled.mesh));
  const psc_stack *stack = &problem.stack;
  maps->outline = problem.outline;
  maps->thickness = stack->count > 0 ? stack->bottom[stack->pumped] - stack->top[stack->pumped]
                                     : problem.thickness;
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *path = NULL, *problem = NULL, *field = NULL, *system = NULL, *output = NULL;
  size_t draws = 10;
  const psc_option options[] = {
      {"--summary", PSC_INPUT, &path, "FILE", "from summarize", .required = true},
      {"--problem", PSC_INPUT, &problem, "FILE", "from problem-gen, for its outline and thickness",
       .required = false},
      {"--field", PSC_INPUT, &field, "FILE", "a chain, whose draws are written too",
       .required = false},
      {"--draws", PSC_WHOLE, &draws, "N", "at most so many of them, evenly spaced", .least = 1,
       .most = 1000},
      {"--crs", PSC_TEXT, &system, "EPSG:CODE", "the coordinate system, if the mesh has none",
       .required = false},
      PSC_OUTPUT_OPTION(output, "the netCDF file to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (psc_given(tool, "--draws") && !field) return PSC_MISUSE(tool->scope, "--draws needs --field");

  psc_scope *scope = tool->scope;
  psc_summary summary;
  map_set maps = {.scope = scope, .summary = &summary};
  PSC_TRY(psc_summary_read(tool->job, path, &summary));
  if (problem) PSC_TRY(heed_problem(tool->job, problem, &maps));
  PSC_TRY(add_statistics(&maps));
  if (field) PSC_TRY(add_draws(tool->job, &maps, field, draws));

  const psc_mesh *mesh = &summary.sampled.mesh;
  psc_crs found;
  const psc_crs *crs = system || mesh->crs ? &found : NULL;
  if (crs) PSC_TRY(psc_crs_find(scope, system ? system : mesh->crs, &found));
  if (crs && mesh->crs && strcmp(crs->name, mesh->crs) != 0)
    return PSC_FAIL(scope, "%s: is in %s, not %s; drop --crs, and convert the maps with gdalwarp",
                    path, mesh->crs, crs->name);

  const psc_layer *layers = maps.layers.items;
  const char *slash = strrchr(output, '/');
  for (size_t k = 0; k < maps.layers.count; k++) {
    const char *name = psc_format(scope, "%.*s%s.tif", slash ? (int)(slash + 1 - output) : 0,
                                  output, layers[k].name);
    PSC_NEED(name);
    PSC_TRY(psc_geotiff_write(scope, name, mesh, crs, &layers[k]));
  }
  PSC_TRY(psc_layers_write(tool->job, output, mesh, crs, layers, maps.layers.count));
  printf("maps: %zu of %zux%zu cells, in %s\n", maps.layers.count, psc_core_cells(&mesh->x),
         psc_core_cells(&mesh->y),
         crs ? crs->title : "the wells' own coordinates; set CRS to name their system");
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
