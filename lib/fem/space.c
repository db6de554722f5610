/* What all spaces share. */
#include <permscope/fem.h>

psc_status psc_space_start(psc_scope *scope, const psc_forcing *forcing, psc_fold fold,
                           psc_space *space) {
  *space = (psc_space){.forcing = forcing, .fold = fold};
  PSC_NEW(scope, space->matrix, fold.matrix_size);
  PSC_NEW(scope, space->lift_load, fold.size);
  PSC_NEW(scope, space->load, fold.size);
  const size_t width = 4 * fold.block;
  PSC_NEW(scope, space->point_entries, forcing->point_count * width);
  PSC_NEW(scope, space->point_weights, forcing->point_count * width);
  const size_t rx = forcing->mesh->x.n / fold.nx, ry = forcing->mesh->y.n / fold.ny;
  for (size_t p = 0; p < forcing->point_count; p++)
    for (size_t k = 0; k < width; k++) {
      const psc_location *at = &forcing->points[p];
      const size_t node = psc_fold_corner(&fold, at->i / rx, at->j / ry, k / fold.block);
      space->point_entries[p * width + k] = (uint32_t)(node + k % fold.block * PSC_LANES);
    }
  return PSC_OK;
}

double psc_space_read(const psc_space *space, size_t point, const double *x) {
  const size_t width = 4 * space->fold.block;
  const uint32_t *entry = space->point_entries + point * width;
  const double *weight = space->point_weights + point * width;
  double sum = 0;
  for (size_t k = 0; k < width; k += 4)
    sum += (weight[k] * x[entry[k]] + weight[k + 1] * x[entry[k + 1]]) +
           (weight[k + 2] * x[entry[k + 2]] + weight[k + 3] * x[entry[k + 3]]);
  return sum;
}

void psc_space_inject(const psc_space *space, size_t point, double strength, double *load) {
  const size_t width = 4 * space->fold.block;
  for (size_t k = point * width; k < (point + 1) * width; k++)
    load[space->point_entries[k]] += strength * space->point_weights[k];
}

psc_status psc_cell_grid_new(psc_scope *scope, size_t nx, size_t ny, psc_cell_grid *grid) {
  const size_t across = (nx + 2) * PSC_LANES, up = (ny + 2) * PSC_LANES;
  double *in_x, *in_y;
  PSC_NEW(scope, in_x, 2 * across);
  PSC_NEW(scope, in_y, 2 * up);
  *grid = (psc_cell_grid){nx, ny, in_x, in_y, in_x + across, in_y + up};
  return PSC_OK;
}

void psc_cell_grid_set(psc_cell_grid *grid, size_t lane, size_t a, size_t b, double hx, double hy) {
  const size_t column = (a + 1) * PSC_LANES + lane, row = (b + 1) * PSC_LANES + lane;
  ((double *)grid->hx)[column] = hx;
  ((double *)grid->inverse_hx)[column] = 1 / hx;
  ((double *)grid->hy)[row] = hy;
  ((double *)grid->inverse_hy)[row] = 1 / hy;
}

psc_status psc_fold_mesh(psc_scope *scope, const psc_mesh *mesh, const psc_fold *fold,
                         psc_cell_grid *grid, uint32_t **places) {
  PSC_TRY(psc_cell_grid_new(scope, fold->qx, fold->qy, grid));
  PSC_NEW(scope, *places, psc_mesh_cells(mesh));
  for (size_t j = 0; j < mesh->y.n; j++)
    for (size_t i = 0; i < mesh->x.n; i++) {
      const size_t place = psc_fold_cell(fold, i, j), row = place / PSC_LANES,
                   stride = fold->qx + 3;
      (*places)[j * mesh->x.n + i] = (uint32_t)place;
      psc_cell_grid_set(grid, place % PSC_LANES, row % stride - 1, row / stride - 1,
                        mesh->x.widths[i], mesh->y.widths[j]);
    }
  return PSC_OK;
}
