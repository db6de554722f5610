/* Reads the draws of field files, chains and other programs' netCDF files alike. */
#include <permscope/study/field_set.h>

#include <string.h>

psc_field_set psc_field_set_of(const psc_chain_set *chains) {
  psc_field_set set = {.mesh = &chains->sampled->mesh,
                       .count = chains->total,
                       .has_storage_field = psc_has_series(chains->sampled, PSC_LOG_STORAGE_FIELD),
                       .chains = chains};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) set.widths[u] = psc_series_width(chains->sampled, u);
  return set;
}

static psc_status open_chains(psc_job *job, const char *path, psc_field_set *set) {
  psc_chain_set *chains;
  PSC_NEW(job->scope, chains, 1);
  PSC_TRY(psc_chain_set_open(job, &path, 1, chains));
  *set = psc_field_set_of(chains);
  return PSC_OK;
}

static psc_status open_fields(psc_job *job, const char *path, psc_field_set *set) {
  psc_fields *fields;
  PSC_NEW(job->scope, fields, 1);
  PSC_TRY(psc_fields_open(job, path, NULL, fields));
  *set = (psc_field_set){.mesh = &fields->mesh,
                         .count = fields->draws,
                         .has_storage_field = fields->has_storage_field,
                         .fields = fields};
  memcpy(set->widths, fields->widths, sizeof set->widths);
  return PSC_OK;
}

/* Where a grid has coordinates, each must lie nearest to its own cell. */
static psc_status check_coordinates(psc_scope *scope, char name, const psc_axis *found, double unit,
                                    const psc_axis *wanted) {
  for (size_t i = 0; found->edges && i < wanted->n; i++)
    if (wanted->centres[i] / unit < found->edges[i] ||
        wanted->centres[i] / unit > found->edges[i + 1])
      return PSC_FAIL(scope,
                      "its cell %zu along %c lies from %.10g to %.10g, but the mesh's is centred "
                      "at %.10g; give it the mesh's coordinates, or none",
                      i, name, found->edges[i], found->edges[i + 1], wanted->centres[i] / unit);
  return PSC_OK;
}

static psc_status check_grid(psc_scope *scope, const psc_raster *grid, const psc_mesh *mesh) {
  if (grid->x.n != mesh->x.n || grid->y.n != mesh->y.n)
    return PSC_FAIL(scope,
                    "log_kappa has %zu values along x and %zu along y, but the mesh has %zux%zu "
                    "cells; field-gen --from puts another grid on a mesh",
                    grid->x.n, grid->y.n, mesh->x.n, mesh->y.n);
  double unit;
  PSC_TRY(psc_raster_place(scope, grid, mesh, &unit));
  PSC_TRY(check_coordinates(scope, 'x', &grid->x, unit, &mesh->x));
  return check_coordinates(scope, 'y', &grid->y, unit, &mesh->y);
}

/* Reads every grid once, so that a hole is found before any work, and the outputs name the input.
 */
static psc_status open_grids(psc_job *job, const char *path, const psc_mesh *mesh,
                             psc_field_set *set) {
  psc_raster_stack *grids;
  if (!mesh) return PSC_MISUSE(job->scope, "%s: has no mesh of its own; give --mesh", path);
  PSC_NEW(job->scope, grids, 1);
  PSC_TRY(psc_raster_stack_open(job, path, "log_kappa", grids));
  PSC_TRY_AT(job->scope, path, check_grid(job->scope, &grids->raster, mesh));
  uint64_t hash = PSC_HASH_START;
  for (size_t draw = 0; draw < grids->count; draw++) {
    PSC_TRY(psc_raster_stack_read(grids, draw));
    hash = psc_hash_values(hash, grids->raster.values, psc_mesh_cells(mesh));
  }
  *set = (psc_field_set){.mesh = mesh, .count = grids->count, .grids = grids};
  return psc_job_inherit(job, "grid", hash, NULL);
}

static void warn_of_unread(const psc_file *file) {
  for (size_t u = PSC_LOG_STORAGE; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].subject == PSC_OF_FLOW && psc_io_has(file, psc_unknown_table[u].name))
      psc_note(file->scope,
               "warning: %s: %s is not read; another program's file gives only log_kappa",
               file->path, psc_unknown_table[u].name);
}

psc_status psc_field_set_open(psc_job *job, const char *path, const psc_mesh *mesh,
                              psc_field_set *set) {
  psc_file *file;
  PSC_TRY(psc_file_open(job, path, NULL, &file));
  const bool has_field = psc_io_has(file, "log_kappa");
  if (!file->kind && has_field) warn_of_unread(file);
  PSC_TRY(psc_file_close(file));
  if (!file->kind && !has_field)
    return PSC_FAIL(job->scope,
                    "%s: has no variable log_kappa; import another with field-gen --from", path);

  if (!file->kind)
    PSC_TRY(open_grids(job, path, mesh, set));
  else if (strcmp(file->kind, "chain") == 0)
    PSC_TRY(open_chains(job, path, set));
  else
    PSC_TRY(open_fields(job, path, set));
  set->path = path;
  if (!mesh) return PSC_OK;
  PSC_TRY(psc_need_mesh(job->scope, path, set->mesh, mesh));
  set->mesh = mesh; /* whose coarse grid may differ */
  return PSC_OK;
}

psc_status psc_field_set_check(psc_scope *scope, const psc_field_set *set,
                               const psc_problem *problem) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_extent extent = psc_unknown_table[u].extent;
    if (set->widths[u] == 0 || (extent != PSC_ON_WELLS && extent != PSC_ON_LAYERS)) continue;
    const size_t wanted = extent == PSC_ON_WELLS ? problem->point_count : problem->stack.count;
    if (set->widths[u] != wanted)
      return PSC_FAIL(scope, "%s: has %s for %zu %s, but the problem has %zu", set->path,
                      psc_unknown_table[u].name, set->widths[u],
                      extent == PSC_ON_WELLS ? "wells" : "layers", wanted);
  }
  return PSC_OK;
}

static psc_status read_chain(const psc_field_set *set, size_t draw, const psc_problem *problem,
                             const psc_parameters *at) {
  PSC_TRY(psc_chain_set_draw(set->chains, PSC_LOG_KAPPA, draw, at->log_kappa));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (set->widths[u] > 0 && at->values[u])
      PSC_TRY(psc_chain_set_draw(set->chains, u, draw, at->values[u]));
  if (!set->has_storage_field || !at->storage_field) return PSC_OK;

  PSC_TRY(psc_chain_set_draw(set->chains, PSC_LOG_STORAGE_FIELD, draw, at->storage_field));
  const double uniform = psc_log_storage_of(problem, at);
  for (size_t c = 0; c < psc_mesh_cells(set->mesh); c++) at->storage_field[c] -= uniform;
  return PSC_OK;
}

psc_status psc_field_set_read(const psc_field_set *set, size_t draw, const psc_problem *problem,
                              const psc_parameters *at) {
  if (set->chains) return read_chain(set, draw, problem, at);
  if (set->grids) {
    PSC_TRY(psc_raster_stack_read(set->grids, draw));
    psc_copy(psc_mesh_cells(set->mesh), set->grids->raster.values, at->log_kappa);
    return PSC_OK;
  }
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (set->widths[u] > 0 && at->values[u])
      psc_copy(set->widths[u], set->fields->values[u] + draw * set->widths[u], at->values[u]);
  return psc_fields_move(set->fields, draw, 1, at->log_kappa,
                         set->has_storage_field ? at->storage_field : NULL);
}
