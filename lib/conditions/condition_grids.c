/* An initial head and sources, from other programs' grids. */
#include <permscope/conditions.h>
#include <permscope/grids.h>

/* Of a netCDF file it takes the variable `usual`, or else the only grid. */
static psc_status read_grid(psc_job *job, const char *path, const char *usual, psc_raster *raster) {
  if (!psc_file_is_netcdf(path)) return psc_raster_read(job, path, NULL, SIZE_MAX, raster);
  psc_file *file;
  psc_raster_stack stack;
  PSC_TRY(psc_file_open(job, path, NULL, &file));
  const char *variable = psc_io_has(file, usual) ? usual : NULL;
  PSC_TRY(psc_file_close(file));
  PSC_TRY(psc_raster_stack_open(job, path, variable, &stack));
  if (stack.count > 1)
    return PSC_FAIL(job->scope, "%s: %s has %zu grids along %s, where one is needed", path,
                    stack.name, stack.count, stack.along);
  PSC_TRY(psc_raster_stack_read(&stack, 0));
  *raster = stack.raster;
  const size_t size = raster->x.n * raster->y.n;
  return psc_job_inherit(job, "grid", psc_hash_values(PSC_HASH_START, raster->values, size), NULL);
}

static bool lies_on_nodes(const psc_axis *grid, double unit, const psc_axis *axis) {
  bool holds = grid->n == axis->n + 1;
  for (size_t k = 0; holds && grid->edges && k <= axis->n; k++)
    holds = grid->edges[k] < axis->edges[k] / unit && axis->edges[k] / unit < grid->edges[k + 1];
  return holds;
}

/* The two cells whose centres give a node's value by a line through them, and their weights. */
static void cells_at(const psc_axis *axis, size_t node, size_t cells[2], double weights[2]) {
  cells[1] = psc_min(psc_max(node, 1), axis->n - 1);
  cells[0] = cells[1] - (cells[1] > 0);
  const double from = axis->centres[cells[0]], to = axis->centres[cells[1]];
  weights[1] = to > from ? (axis->edges[node] - from) / (to - from) : 0;
  weights[0] = 1 - weights[1];
}

static void cells_to_nodes(const psc_mesh *mesh, const double *by_cell, double *by_node) {
  for (size_t n = 0; n < psc_mesh_nodes(mesh); n++) {
    size_t columns[2], rows[2];
    double in_x[2], in_y[2];
    cells_at(&mesh->x, n % (mesh->x.n + 1), columns, in_x);
    cells_at(&mesh->y, n / (mesh->x.n + 1), rows, in_y);
    for (size_t c = 0; c < 4; c++)
      by_node[n] += in_x[c % 2] * in_y[c / 2] * by_cell[rows[c / 2] * mesh->x.n + columns[c % 2]];
  }
}

psc_status psc_initial_head_read(psc_job *job, const char *path, psc_problem *problem) {
  const psc_mesh *mesh = &problem->mesh;
  psc_raster raster;
  double unit;
  PSC_TRY(read_grid(job, path, "head", &raster));
  PSC_TRY_AT(job->scope, path, psc_raster_place(job->scope, &raster, mesh, &unit));
  if (lies_on_nodes(&raster.x, unit, &mesh->x) && lies_on_nodes(&raster.y, unit, &mesh->y)) {
    if (!psc_all_finite(psc_mesh_nodes(mesh), raster.values))
      return PSC_FAIL(job->scope, "%s: has NODATA; an initial head needs every node", path);
    problem->conditions.initial_head = raster.values;
    return PSC_OK;
  }
  double *by_cell;
  PSC_NEW(job->scope, by_cell, psc_mesh_cells(mesh));
  PSC_NEW(job->scope, problem->conditions.initial_head, psc_mesh_nodes(mesh));
  PSC_TRY_AT(job->scope, path, psc_raster_spread(job->scope, &raster, mesh, by_cell));
  cells_to_nodes(mesh, by_cell, problem->conditions.initial_head);
  return PSC_OK;
}

psc_status psc_source_grids_read(psc_job *job, size_t count, const char *const *paths,
                                 psc_problem *problem) {
  psc_conditions *conditions = &problem->conditions;
  const size_t cells = psc_mesh_cells(&problem->mesh);
  PSC_NEW(job->scope, conditions->grids, count * cells);
  conditions->grid_count = count;
  for (size_t g = 0; g < count; g++) {
    psc_raster raster;
    PSC_TRY(read_grid(job, paths[g], "source", &raster));
    PSC_TRY_AT(
        job->scope, paths[g],
        psc_raster_spread(job->scope, &raster, &problem->mesh, conditions->grids + g * cells));
  }
  return PSC_OK;
}
