/* A grid, or a stack of grids, from any program's netCDF file. */
#include "grid_mapping.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>
#include <strings.h>

enum { MOST_RANK = 6, MOST_CODES = 8 };

typedef struct psc_grid_variable {
  psc_file *file;
  char name[NC_MAX_NAME + 1];
  int id, rank, dimensions[MOST_RANK];
  size_t lengths[MOST_RANK];
  char dimension_names[MOST_RANK][NC_MAX_NAME + 1];
  int axes[2]; /* the dimensions that are x and y */
  bool descending[2];
  double *stored;
} variable;

static bool is_grid(const psc_file *file, int id, char *name) {
  int rank = 0;
  nc_type type = NC_CHAR;
  nc_inq_var(file->root, id, name, &type, &rank, NULL, NULL);
  return rank >= 2 && type != NC_CHAR && type < NC_STRING && !strstr(name, "bounds") &&
         !strstr(name, "bnds");
}

static psc_status choose(variable *v, const char *wanted) {
  psc_file *file = v->file;
  psc_text names = {.scope = file->scope};
  int variables = 0, grids = 0;
  nc_inq_nvars(file->root, &variables);
  for (int id = 0; id < variables; id++) {
    if (!is_grid(file, id, v->name) ||
        (!wanted && file->kind && strcmp(v->name, "area") == 0 && strcmp(file->kind, "mesh") != 0))
      continue;
    v->id = id;
    if (strcmp(v->name, wanted ? wanted : "log_kappa") == 0) return PSC_OK;
    PSC_TRY(psc_append(&names, "%s%s", grids++ ? ", " : "", v->name));
  }
  if (grids == 0)
    return PSC_FAIL(file->scope, "%s: has no variable with two dimensions", file->path);
  if (grids == 1 && !wanted) return is_grid(file, v->id, v->name) ? PSC_OK : PSC_FAILED;
  return PSC_FAIL(file->scope, "%s: has no grid '%s'; give --variable one of %s", file->path,
                  wanted ? wanted : "log_kappa", names.text);
}

/* 'x', 'y' or 0, from a dimension's coordinate variable or its name. */
static char direction_of(const variable *v, int d) {
  const char *name = v->dimension_names[d];
  int id;
  const char *axis = nc_inq_varid(v->file->root, name, &id) == NC_NOERR
                         ? psc_file_text(v->file, id, "axis")
                         : NULL;
  if (axis) name = axis;
  static const char *const prefixes[] = {"x",   "y",    "nx",    "ny",  "lon",
                                         "lat", "east", "north", "col", "row"};
  for (size_t p = 0; p < PSC_COUNT(prefixes); p++)
    if (strncasecmp(name, prefixes[p], strlen(prefixes[p])) == 0) return p % 2 ? 'y' : 'x';
  return '\0';
}

/* Edges lie midway between the centres. Without coordinates there are none. */
static psc_status read_axis(const variable *v, int d, psc_axis *axis, bool *descending,
                            double *unit) {
  psc_file *file = v->file;
  const size_t n = axis->n = v->lengths[d];
  int id, rank = 0, dimension = -1;
  if (n < 2 || nc_inq_varid(file->root, v->dimension_names[d], &id) != NC_NOERR) return PSC_OK;
  nc_inq_varndims(file->root, id, &rank);
  if (rank != 1 || nc_inq_vardimid(file->root, id, &dimension) != NC_NOERR ||
      dimension != v->dimensions[d])
    return PSC_OK;
  double *centres;
  PSC_NEW(file->scope, centres, n);
  PSC_NEW(file->scope, axis->edges, n + 1);
  PSC_NEW(file->scope, axis->widths, n);
  if (!psc_file_check(file, nc_get_var_double(file->root, id, centres), v->dimension_names[d]))
    return file->status;

  /* Our own files are in metres, but for maps in their coordinate system's unit. */
  *unit = 1;
  if (!file->kind) PSC_TRY(psc_axis_unit_read(file, id, v->dimension_names[d], unit));
  if (file->kind && psc_io_has_attribute(file, "metres_per_unit"))
    psc_io_number(file, "metres_per_unit", unit);
  for (size_t i = 0; *unit > 0 && i < n; i++) centres[i] *= *unit;

  *descending = centres[1] < centres[0];
  for (size_t i = 1; i < n; i++)
    axis->edges[*descending ? n - i : i] = (centres[i - 1] + centres[i]) / 2;
  axis->edges[0] = 2 * centres[*descending ? n - 1 : 0] - axis->edges[1];
  axis->edges[n] = 2 * centres[*descending ? 0 : n - 1] - axis->edges[n - 1];
  for (size_t i = 0; i < n; i++) {
    axis->widths[i] = axis->edges[i + 1] - axis->edges[i];
    const bool ordered =
        i == 0 || (*descending ? centres[i] < centres[i - 1] : centres[i] > centres[i - 1]);
    if (!ordered || !(fabs(centres[i]) < 1e30))
      return PSC_FAIL(file->scope, "%s: the coordinates %s neither rise nor fall throughout",
                      file->path, v->dimension_names[d]);
  }
  return PSC_OK;
}

static size_t numbers_of(const variable *v, const char *attribute, size_t room, double *numbers) {
  size_t length = 0;
  if (nc_inq_attlen(v->file->root, v->id, attribute, &length) != NC_NOERR || length > room)
    return 0;
  return nc_get_att_double(v->file->root, v->id, attribute, numbers) == NC_NOERR ? length : 0;
}

/* What a cell that was never written holds. Every byte may be data. */
static double default_fill(nc_type type) {
  switch (type) {
  case NC_BYTE:
  case NC_UBYTE:
    return NAN;
  case NC_SHORT:
    return NC_FILL_SHORT;
  case NC_USHORT:
    return NC_FILL_USHORT;
  case NC_INT:
    return NC_FILL_INT;
  case NC_UINT:
    return NC_FILL_UINT;
  case NC_INT64:
    return (double)NC_FILL_INT64;
  case NC_UINT64:
    return (double)NC_FILL_UINT64;
  default:
    return NC_FILL_DOUBLE;
  }
}

/* The classic formats have no unsigned types, so an attribute says that a signed one wraps. */
static double wrap_of(const variable *v, nc_type type) {
  const char *is_unsigned = psc_file_text(v->file, v->id, "_Unsigned");
  size_t bytes = 0;
  if (!is_unsigned || strcasecmp(is_unsigned, "true") != 0 || type == NC_FLOAT || type == NC_DOUBLE)
    return 0;
  nc_inq_type(v->file->root, type, NULL, &bytes);
  return ldexp(1, 8 * (int)bytes);
}

static double unwrapped(double value, double wrap) {
  return value < 0 ? value + wrap : value;
}

/* netCDF neither masks nor scales, and the mask applies to the stored values (CF 1.8, 2.5.1). */
static psc_status unpack(const variable *v, size_t count, const char *which, double *values) {
  nc_type type = NC_DOUBLE;
  nc_inq_vartype(v->file->root, v->id, &type);
  double codes[MOST_CODES] = {default_fill(type)}, scale = 1, offset = 0,
         range[2] = {-INFINITY, INFINITY};
  numbers_of(v, "_FillValue", 1, codes);
  const size_t code_count = 1 + numbers_of(v, "missing_value", MOST_CODES - 1, codes + 1);
  numbers_of(v, "scale_factor", 1, &scale);
  numbers_of(v, "add_offset", 1, &offset);
  numbers_of(v, "valid_range", 2, range);
  numbers_of(v, "valid_min", 1, &range[0]);
  numbers_of(v, "valid_max", 1, &range[1]);

  const double wrap = wrap_of(v, type), slack = type == NC_FLOAT ? 1e-7 : 0;
  const double low = unwrapped(range[0], wrap), high = unwrapped(range[1], wrap);
  for (size_t i = 0; i < count; i++) {
    const double stored = unwrapped(values[i], wrap), margin = slack * fabs(stored);
    bool missing = stored < low - margin || stored > high + margin;
    for (size_t k = 0; k < code_count; k++)
      missing |= fabs(stored - unwrapped(codes[k], wrap)) <= margin;
    values[i] = stored * scale + offset;
    if (missing || !isfinite(values[i]))
      return PSC_FAIL(v->file->scope,
                      "%s: %s has a fill or missing value, or one outside its valid range, at "
                      "element %zu%s; a field needs every cell",
                      v->file->path, v->name, i, which);
  }
  return PSC_OK;
}

/* Finds the two axes among the dimensions. The others count the grids. */
static psc_status find_axes(variable *v, psc_raster_stack *stack) {
  psc_file *file = v->file;
  int *axes = v->axes;
  nc_inq_varndims(file->root, v->id, &v->rank);
  if (v->rank > MOST_RANK)
    return PSC_FAIL(file->scope, "%s: %s has too many dimensions", file->path, v->name);
  nc_inq_vardimid(file->root, v->id, v->dimensions);
  axes[0] = axes[1] = -1;
  for (int d = 0; d < v->rank; d++) {
    nc_inq_dim(file->root, v->dimensions[d], v->dimension_names[d], &v->lengths[d]);
    const char direction = direction_of(v, d);
    if (direction) axes[direction - 'x'] = d;
  }
  if (axes[0] < 0 || axes[1] < 0) {
    axes[0] = v->rank - 1;
    axes[1] = v->rank - 2;
    psc_note(file->scope, "%s: taking %s as x and %s as y", file->path, v->dimension_names[axes[0]],
             v->dimension_names[axes[1]]);
  }
  stack->count = 1;
  for (int d = 0; d < v->rank; d++) {
    const bool axis = d == axes[0] || d == axes[1];
    if (v->lengths[d] == 0 ||
        v->lengths[d] > (axis ? 4 * (size_t)PSC_MAX_SIDE : PSC_MAX_DRAWS / stack->count))
      return PSC_FAIL(file->scope, "%s: %s has %zu values along %s; that is none, or too many",
                      file->path, v->name, v->lengths[d], v->dimension_names[d]);
    if (axis || v->lengths[d] == 1) continue;
    stack->count *= v->lengths[d];
    stack->along = v->dimension_names[d];
  }
  return PSC_OK;
}

static psc_status place(variable *v, psc_raster *raster) {
  psc_file *file = v->file;
  double units[2] = {0, 0};
  PSC_TRY(read_axis(v, v->axes[0], &raster->x, &v->descending[0], &units[0]));
  PSC_TRY(read_axis(v, v->axes[1], &raster->y, &v->descending[1], &units[1]));
  raster->in_metres = units[0] > 0 || units[1] > 0;
  if (raster->x.edges && raster->y.edges && (units[0] > 0) != (units[1] > 0) &&
      units[0] + units[1] != 1)
    return PSC_FAIL(file->scope, "%s: only one of the coordinates has a unit; give both one",
                    file->path);

  const char *crs;
  PSC_TRY(psc_grid_mapping_read(file, v->id, units[0], &crs));
  return crs && raster->x.edges ? psc_raster_set_crs(file->scope, file->path, crs, raster) : PSC_OK;
}

psc_status psc_raster_stack_open(psc_job *job, const char *path, const char *name,
                                 psc_raster_stack *stack) {
  variable *v;
  PSC_NEW(job->scope, v, 1);
  *stack = (psc_raster_stack){.name = v->name, .variable = v};
  psc_raster *raster = &stack->raster;
  PSC_TRY(psc_file_open(job, path, NULL, &v->file));
  PSC_TRY(choose(v, name));
  PSC_TRY(find_axes(v, stack));
  PSC_TRY(place(v, raster));
  PSC_NEW(job->scope, v->stored, raster->x.n * raster->y.n);
  PSC_NEW(job->scope, raster->values, raster->x.n * raster->y.n);
  return PSC_OK;
}

psc_status psc_raster_stack_read(psc_raster_stack *stack, size_t index) {
  const variable *v = stack->variable;
  char which[40] = "";
  if (stack->count > 1) snprintf(which, sizeof which, " of grid %zu", index);
  size_t start[MOST_RANK], count[MOST_RANK];
  for (int d = v->rank; d-- > 0;) {
    const bool axis = d == v->axes[0] || d == v->axes[1];
    count[d] = axis ? v->lengths[d] : 1;
    start[d] = axis ? 0 : index % v->lengths[d];
    if (!axis) index /= v->lengths[d];
  }
  const size_t nx = stack->raster.x.n, ny = stack->raster.y.n;
  if (!psc_file_check(v->file, nc_get_vara_double(v->file->root, v->id, start, count, v->stored),
                      v->name))
    return v->file->status;
  PSC_TRY(unpack(v, nx * ny, which, v->stored));
  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++) {
      const size_t a = v->descending[0] ? nx - 1 - i : i, b = v->descending[1] ? ny - 1 - j : j;
      stack->raster.values[j * nx + i] =
          v->stored[v->axes[0] > v->axes[1] ? b * nx + a : a * ny + b];
    }
  return PSC_OK;
}

psc_status psc_raster_read_netcdf(psc_job *job, const char *path, const char *name, size_t draw,
                                  psc_raster *raster) {
  psc_raster_stack stack;
  PSC_TRY(psc_raster_stack_open(job, path, name, &stack));
  if (stack.count > 1 && draw >= stack.count)
    return PSC_FAIL(job->scope,
                    "%s: %s has %zu values along %s; choose one with --index, counting from 0",
                    path, stack.name, stack.count, stack.along);
  PSC_TRY(psc_raster_stack_read(&stack, stack.count > 1 ? draw : 0));
  *raster = stack.raster;
  const size_t size = raster->x.n * raster->y.n;
  PSC_TRY(
      psc_job_inherit(job, "grid", psc_hash_values(PSC_HASH_START, raster->values, size), NULL));
  return psc_file_close(stack.variable->file);
}
