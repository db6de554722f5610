/* Where a quilt's vectors hold their numbers. */
#include <permscope/linalg/quilt.h>

psc_squares psc_squares_of(const psc_quilt_kernels *kernels, size_t nx, size_t ny) {
  const size_t sx = (nx + PSC_QUILT_SIDE - 1) / PSC_QUILT_SIDE;
  const size_t sy = (ny + PSC_QUILT_SIDE - 1) / PSC_QUILT_SIDE;
  return (psc_squares){kernels, sx, sy, PSC_SQUARES / kernels->width, (sx + 3) * (sy + 3)};
}

psc_status psc_squares_array(psc_scope *scope, const psc_squares *squares, size_t lanes,
                             void **array) {
  PSC_NEED(*array = psc_alloc(scope, lanes * PSC_SQUARES, psc_real_bytes(squares->kernels)));
  return PSC_OK;
}

void *psc_squares_part(const psc_squares *squares, const void *array, size_t lanes, size_t group) {
  return (char *)array + group * lanes * squares->kernels->width * psc_real_bytes(squares->kernels);
}

size_t psc_squares_node(const psc_squares *squares, size_t square, size_t a, size_t b) {
  const size_t width = squares->kernels->width, row = (b + 1) * (squares->sx + 3) + a + 1;
  return (square / width * squares->rows + row) * width + square % width;
}

size_t psc_squares_corner(const psc_squares *squares, size_t i, size_t j, size_t corner) {
  return psc_squares_node(squares, j / squares->sy * PSC_QUILT_SIDE + i / squares->sx,
                          i % squares->sx + corner % 2, j % squares->sy + corner / 2);
}

static void set_width(const psc_quilt_kernels *kernels, size_t cell, size_t lane, double width,
                      void *widths, void *inverses) {
  psc_real_set(kernels, widths, (cell + 1) * kernels->width + lane, width);
  psc_real_set(kernels, inverses, (cell + 1) * kernels->width + lane, 1 / width);
}

psc_status psc_squares_grids(psc_scope *scope, const psc_squares *squares, size_t nx,
                             const double *hx, size_t ny, const double *hy, psc_cell_grid *grids) {
  const psc_quilt_kernels *kernels = squares->kernels;
  const size_t sx = squares->sx, sy = squares->sy, room = (psc_max(sx, sy) + 2) * kernels->width;
  for (psc_cell_grid *grid = grids; grid < grids + squares->groups; grid++) {
    *grid = (psc_cell_grid){.nx = sx, .ny = sy};
    void **arrays[] = {&grid->hx, &grid->hy, &grid->inverse_hx, &grid->inverse_hy};
    for (size_t k = 0; k < PSC_COUNT(arrays); k++)
      PSC_NEED(*arrays[k] = psc_alloc(scope, room, psc_real_bytes(kernels)));
  }

  for (size_t square = 0; square < PSC_SQUARES; square++) {
    const psc_cell_grid *grid = &grids[square / kernels->width];
    const size_t lane = square % kernels->width;
    for (size_t a = 0, i = square % PSC_QUILT_SIDE * sx; a < sx && i < nx; a++, i++)
      set_width(kernels, a, lane, hx[i], grid->hx, grid->inverse_hx);
    for (size_t b = 0, j = square / PSC_QUILT_SIDE * sy; b < sy && j < ny; b++, j++)
      set_width(kernels, b, lane, hy[j], grid->hy, grid->inverse_hy);
  }
  return PSC_OK;
}
