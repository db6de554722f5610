/* Puts the fields of any file on a mesh. */
#include <permscope/cli/field_import.h>

#include <math.h>
#include <string.h>

static bool is_kind(const psc_file *file, const char *kind) {
  return file->kind && strcmp(file->kind, kind) == 0;
}

static psc_status take_mesh(psc_file *file, psc_import *import) {
  if (file && file->kind && !is_kind(file, "layers") && !psc_io_has(file, "x_bounds"))
    return PSC_FAIL(file->scope, "%s: a %s file, which holds no field on cells%s", file->path,
                    file->kind,
                    psc_io_has(file, "reference") ? "; basis-export writes its functions" : "");
  if (import->mesh) return PSC_OK;
  if (!file || !file->kind || is_kind(file, "layers"))
    return PSC_MISUSE(import->job->scope, "--mesh FILE is missing; see --help");
  psc_mesh *mesh;
  PSC_NEW(file->scope, mesh, 1);
  psc_io_mesh(file, mesh);
  import->mesh = mesh;
  return file->status;
}

static psc_status open_own(psc_import *import) {
  psc_field_set *own = &import->own;
  psc_scope *scope = import->job->scope;
  PSC_TRY(psc_field_set_open(import->job, import->flags.path, NULL, own));
  import->count = own->count;
  import->raster = (psc_raster){.x = own->mesh->x, .y = own->mesh->y, .in_metres = true};
  PSC_NEW(scope, import->raster.values, psc_mesh_cells(own->mesh));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (own->chains && own->widths[u] > 0 && psc_unknown_table[u].subject == PSC_OF_FLOW &&
        u != PSC_MEAN_LOG_KAPPA) {
      psc_note(scope, "%s: only log_kappa is taken, and not %s; forward takes the chain whole",
               own->path, psc_unknown_table[u].name);
      break;
    }
  return PSC_OK;
}

/* A third dimension may be time or depth, so it counts fields only in log_kappa, or by its name. */
static psc_status open_stack(psc_import *import) {
  psc_raster_stack *stack = &import->stack;
  PSC_TRY(psc_raster_stack_open(import->job, import->flags.path, import->flags.variable, stack));
  if (stack->count > 1 && strcmp(stack->name, "log_kappa") != 0 &&
      strcmp(stack->along, "draw") != 0)
    return PSC_FAIL(import->job->scope,
                    "%s: %s has %zu values along %s; choose one with --index, counting from 0",
                    import->flags.path, stack->name, stack->count, stack->along);
  import->count = stack->count;
  import->raster = stack->raster;
  uint64_t hash = PSC_HASH_START;
  for (size_t draw = 0; draw < stack->count; draw++) {
    PSC_TRY(psc_raster_stack_read(stack, draw));
    hash = psc_hash_values(hash, stack->raster.values, stack->raster.x.n * stack->raster.y.n);
  }
  return psc_job_inherit(import->job, "grid", hash, NULL);
}

/* The fields of an ensemble share a grid, so that is put on the mesh only once. */
static psc_status find_sources(psc_import *import) {
  psc_scope *scope = import->job->scope;
  const psc_raster *raster = &import->raster;
  for (size_t k = 0; k < raster->x.n * raster->y.n; k++) raster->values[k] = (double)k;
  PSC_NEW(scope, import->sources, psc_mesh_cells(import->mesh));
  PSC_TRY_AT(scope, import->flags.path,
             psc_raster_spread(scope, raster, import->mesh, import->sources));
  return PSC_OK;
}

psc_status psc_import_open(psc_job *job, psc_import_flags flags, const psc_mesh *mesh,
                           psc_import *import) {
  *import = (psc_import){.job = job, .flags = flags, .mesh = mesh};
  psc_file *file = NULL;
  if (psc_file_is_netcdf(flags.path)) PSC_TRY(psc_file_open(job, flags.path, NULL, &file));
  PSC_TRY(take_mesh(file, import));
  if (file) PSC_TRY(psc_file_close(file));

  const bool of_log_kappa = !flags.variable || strcmp(flags.variable, "log_kappa") == 0;
  if (file && is_kind(file, "chain") && !of_log_kappa)
    return PSC_FAIL(job->scope, "%s: a chain gives only log_kappa; its summary has more",
                    flags.path);
  if (file && is_kind(file, "chain"))
    PSC_TRY(open_own(import));
  else if (file && flags.index == SIZE_MAX)
    PSC_TRY(open_stack(import));
  if (import->count == 0)
    PSC_TRY(psc_raster_read(job, flags.path, flags.variable, flags.index, &import->raster));
  else if (flags.index != SIZE_MAX && flags.index >= import->count)
    return PSC_FAIL(job->scope, "%s: has %zu draws; choose one with --index, counting from 0",
                    flags.path, import->count);
  if (import->count == 0 || flags.index != SIZE_MAX) import->count = 1;
  return import->count > 1 ? find_sources(import) : PSC_OK;
}

psc_status psc_import_read(psc_import *import, size_t draw, double *log_kappa) {
  psc_scope *scope = import->job->scope;
  const psc_import_flags *flags = &import->flags;
  const psc_raster *raster = &import->raster;
  if (flags->index != SIZE_MAX) draw = flags->index;
  if (import->stack.count > 0) PSC_TRY(psc_raster_stack_read(&import->stack, draw));
  if (import->own.count > 0)
    PSC_TRY(psc_field_set_read(&import->own, draw, NULL,
                               &(psc_parameters){.log_kappa = raster->values}));

  for (size_t k = 0; flags->linear && k < raster->x.n * raster->y.n; k++) {
    if (raster->values[k] <= 0)
      return PSC_FAIL(
          scope,
          "%s: column %zu of row %zu from the lowest y is %g, but --linear needs positive values",
          flags->path, k % raster->x.n + 1, k / raster->x.n + 1, raster->values[k]);
    raster->values[k] = log(raster->values[k]);
  }
  if (!import->sources)
    PSC_TRY_AT(scope, flags->path, psc_raster_spread(scope, raster, import->mesh, log_kappa));
  for (size_t c = 0; import->sources && c < psc_mesh_cells(import->mesh); c++)
    log_kappa[c] = raster->values[(size_t)import->sources[c]];
  return PSC_OK;
}
