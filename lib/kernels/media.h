/* The matrices of cells.h for cells with two transmissivities and a weight of their own on the
 * mass. */
#include "cells.h"

/* What a unit of each of a cell's three values adds, in sixths and in thirty-sixths. */
typedef struct {
  lanes in_x, in_y, mass;
} cell_units;

static inline cell_units units_at(const psc_cell_grid *grid, size_t a, size_t b) {
  const lanes hx = ((const lanes *)grid->hx)[a], hy = ((const lanes *)grid->hy)[b];
  return (cell_units){hy * ((const lanes *)grid->inverse_hx)[a] * (1.0 / 6),
                      hx * ((const lanes *)grid->inverse_hy)[b] * (1.0 / 6), hx * hy * (1.0 / 36)};
}

static inline cell_entries medium_at(const psc_cell_grid *grid, const psc_cell_values *values,
                                     size_t a, size_t b) {
  const size_t at = b * (grid->nx + 3) + a;
  const cell_units unit = units_at(grid, a, b);
  const lanes mass = unit.mass * ((const lanes *)values->mass)[at];
  if (!values->along_x) return entries_of(ZERO, ZERO, mass);
  return entries_of(unit.in_x * ((const lanes *)values->along_x)[at],
                    unit.in_y * ((const lanes *)values->along_y)[at], mass);
}

static void assemble_medium(const psc_cell_grid *shared, const psc_cell_values *given,
                            double *matrix) {
  const psc_cell_grid grid = *shared;
  const psc_cell_values values = *given;
  lanes *row = (lanes *)matrix;
  for (size_t b = 0; b <= grid.ny; b++) {
    cell_entries sw = {ZERO, ZERO, ZERO, ZERO}, nw = sw;
    for (size_t a = 0; a <= grid.nx; a++, row += 9) {
      const cell_entries se = medium_at(&grid, &values, a + 1, b),
                         ne = medium_at(&grid, &values, a + 1, b + 1);
      put_stencil(&sw, &se, &nw, &ne, row);
      sw = se;
      nw = ne;
    }
  }
}

static void medium_adjoint(const psc_cell_grid *grid, const double *by_matrix,
                           const psc_cell_values *by) {
  const size_t nx = grid->nx;
  for (size_t b = 0; b < grid->ny; b++)
    for (size_t a = 0; a < nx; a++) {
      const lanes *sw = (const lanes *)by_matrix + 9 * (b * (nx + 1) + a), *se = sw + 9,
                  *nw = sw + 9 * (nx + 1), *ne = nw + 9;
      const lanes same = (sw[4] + se[4]) + (nw[4] + ne[4]),
                  along_x = (sw[5] + se[3]) + (nw[5] + ne[3]);
      const lanes along_y = (sw[7] + nw[1]) + (se[7] + ne[1]),
                  across = (sw[8] + ne[0]) + (se[6] + nw[2]);

      const size_t at = (b + 1) * (nx + 3) + a + 1;
      const cell_units unit = units_at(grid, a + 1, b + 1);
      if (by->along_x)
        ((lanes *)by->along_x)[at] = unit.in_x * (2 * (same - along_x) + (along_y - across));
      if (by->along_y)
        ((lanes *)by->along_y)[at] = unit.in_y * (2 * (same - along_y) + (along_x - across));
      ((lanes *)by->mass)[at] = unit.mass * (4 * same + 2 * (along_x + along_y) + across);
    }
}
