/* Bilinear elements on several rectangles at once, one in each lane. */
#ifndef PERMSCOPE_KERNELS_CELLS_H
#define PERMSCOPE_KERNELS_CELLS_H

#include "lanes.h"

/* A cell's matrix has four distinct entries, by how the two nodes lie. */
typedef struct {
  lanes same, along_x, along_y, across;
} cell_entries;

static inline cell_entries entries_of(lanes kx, lanes ky, lanes m) {
  return (cell_entries){2 * (kx + ky) + 4 * m, ky + 2 * (m - kx), kx + 2 * (m - ky), m - kx - ky};
}

/* A node's row, from the four cells around it. */
static inline void put_stencil(const cell_entries *sw, const cell_entries *se,
                               const cell_entries *nw, const cell_entries *ne, lanes *row) {
  row[0] = sw->across;
  row[1] = sw->along_y + se->along_y;
  row[2] = se->across;
  row[3] = sw->along_x + nw->along_x;
  row[4] = (sw->same + se->same) + (nw->same + ne->same);
  row[5] = se->along_x + ne->along_x;
  row[6] = nw->across;
  row[7] = nw->along_y + ne->along_y;
  row[8] = ne->across;
}

/* The cell at (a, b), counted from the ghost ring. */
static inline cell_entries cell_at(const psc_cell_grid *grid, const void *kappa, double mass,
                                   double stiffness, size_t a, size_t b) {
  const lanes hx = ((const lanes *)grid->hx)[a], hy = ((const lanes *)grid->hy)[b];
  const lanes k = ((const lanes *)kappa)[b * (grid->nx + 3) + a] * (real)(stiffness / 6);
  const lanes kx = k * hy * ((const lanes *)grid->inverse_hx)[a];
  const lanes ky = k * hx * ((const lanes *)grid->inverse_hy)[b];
  const lanes m = hx * hy * (real)(mass / 36);
  return entries_of(kx, ky, m);
}

static void assemble_cells(const psc_cell_grid *shared, const void *kappa, double mass,
                           double stiffness, void *matrix) {
  const psc_cell_grid grid = *shared;
  lanes *row = (lanes *)matrix;
  for (size_t b = 0; b <= grid.ny; b++) {
    cell_entries sw = {ZERO, ZERO, ZERO, ZERO}, nw = sw;
    for (size_t a = 0; a <= grid.nx; a++, row += 9) {
      const cell_entries se = cell_at(&grid, kappa, mass, stiffness, a + 1, b);
      const cell_entries ne = cell_at(&grid, kappa, mass, stiffness, a + 1, b + 1);
      put_stencil(&sw, &se, &nw, &ne, row);
      sw = se;
      nw = ne;
    }
  }
}

/* The mass matrix is a tensor product: one pass along y, then one along x. */
static void apply_mass(const psc_cell_grid *grid, const void *input, void *output, void *work) {
  const size_t nx = grid->nx, ny = grid->ny, stride = nx + 3;
  const lanes *hx = (const lanes *)grid->hx, *hy = (const lanes *)grid->hy;
  lanes *line = (lanes *)work;
  line[0] = line[nx + 2] = ZERO;
  for (size_t b = 1; b <= ny + 1; b++) {
    const lanes *x = (const lanes *)input + b * stride, *south = x - stride, *north = x + stride;
    const lanes below = hy[b - 1] * (real)(1.0 / 36), above = hy[b] * (real)(1.0 / 36),
                middle = 2 * (below + above);
    lanes *y = (lanes *)output + b * stride;
    for (size_t a = 1; a <= nx + 1; a++)
      line[a] = below * south[a] + middle * x[a] + above * north[a];
    for (size_t a = 1; a <= nx + 1; a++)
      y[a] = hx[a - 1] * (line[a - 1] + 2 * line[a]) + hx[a] * (2 * line[a] + line[a + 1]);
  }
}

/* Six times the integral of the product of two lines over a unit interval, from their ends. */
static inline lanes line_product(lanes u0, lanes u1, lanes v0, lanes v1) {
  return (u0 + u1) * (v0 + v1) + u0 * v0 + u1 * v1;
}

static void add_cell_forms(const psc_cell_grid *grid, double scale, const void *left,
                           const void *right, void *forms) {
  const size_t nx = grid->nx, ny = grid->ny, s = nx + 3;
  const lanes *hx = (const lanes *)grid->hx, *inverse_hx = (const lanes *)grid->inverse_hx;
  for (size_t b = 1; b <= ny; b++) {
    const lanes hy = ((const lanes *)grid->hy)[b] * (real)(scale / 6);
    const lanes inverse_hy = ((const lanes *)grid->inverse_hy)[b] * (real)(scale / 6);
    for (size_t a = 1; a <= nx; a++) {
      const lanes *u = (const lanes *)left + b * s + a, *v = (const lanes *)right + b * s + a;
      const lanes in_x = line_product(u[1] - u[0], u[s + 1] - u[s], v[1] - v[0], v[s + 1] - v[s]);
      const lanes in_y = line_product(u[s] - u[0], u[s + 1] - u[1], v[s] - v[0], v[s + 1] - v[1]);
      ((lanes *)forms)[b * s + a] += hy * inverse_hx[a] * in_x + inverse_hy * hx[a] * in_y;
    }
  }
}

#endif
