/* Many functions on four coarse elements at once. */
#include "lanes.h"

static inline size_t vector_lanes(const psc_cell_grid *grid) {
  return (grid->nx + 3) * (grid->ny + 3);
}

static void tabulate_hat(const psc_cell_grid *grid, size_t corner, const lanes *free, lanes *hat) {
  const size_t nx = grid->nx, ny = grid->ny;
  const lanes *hx = (const lanes *)grid->hx, *hy = (const lanes *)grid->hy;
  lanes width = ZERO, height = ZERO, y = ZERO;
  for (size_t a = 1; a <= nx; a++) width += hx[a];
  for (size_t b = 1; b <= ny; b++) height += hy[b];
  const lanes per_area = 1 / (width * height);
  const double east = corner % 2 == 1, north = corner >= 2;
  for (size_t b = 0; b <= ny; b++) {
    y += hy[b];
    const lanes in_y = (north * y + (1 - north) * (height - y)) * per_area;
    lanes x = ZERO;
    for (size_t a = 0, at = (b + 1) * (nx + 3) + 1; a <= nx; a++, at++) {
      x += hx[a];
      hat[at] = (east * x + (1 - east) * (width - x)) * in_y;
      if (free) hat[at] *= free[at];
    }
  }
}

static void weigh_by_hat(const psc_cell_grid *grid, size_t corner, const double *free,
                         const psc_window windows[PSC_LANES], size_t count, double *work,
                         double *functions) {
  typedef float narrow_lanes __attribute__((vector_size(PSC_LANES * sizeof(float))));
  const size_t nx = grid->nx, ny = grid->ny;
  tabulate_hat(grid, corner, (const lanes *)free, (lanes *)work);
  for (size_t f = 0; f < count; f++)
    for (size_t b = 0; b <= ny; b++) {
      const float *from[PSC_LANES];
      for (size_t l = 0; l < PSC_LANES; l++)
        from[l] = windows[l].first + f * windows[l].layer + b * windows[l].row;
      const lanes *hat = (const lanes *)work + (b + 1) * (nx + 3) + 1;
      lanes *to = (lanes *)functions + f * vector_lanes(grid) + (b + 1) * (nx + 3) + 1;
      for (size_t a = 0; a <= nx; a++) {
        const narrow_lanes values = {from[0][a], from[1][a], from[2][a], from[3][a]};
        to[a] = __builtin_convertvector(values, lanes) * hat[a];
      }
    }
}

/* A node's stencil stays in registers while the functions pass by. */
static void apply_stencil_many(const psc_cell_grid *grid, size_t count, const double *matrix,
                               const double *input, double *output) {
  const size_t nx = grid->nx, ny = grid->ny, s = nx + 3, size = vector_lanes(grid);
  const lanes *row = (const lanes *)matrix;
  for (size_t b = 0; b <= ny; b++)
    for (size_t a = 0; a <= nx; a++, row += 9) {
      lanes k[9];
      for (size_t e = 0; e < 9; e++) k[e] = row[e];
      const lanes *x = (const lanes *)input + b * s + a;
      lanes *y = (lanes *)output + (b + 1) * s + a + 1;
      for (size_t f = 0; f < count; f++, x += size, y += size)
        *y = (k[0] * x[0] + k[1] * x[1] + k[2] * x[2]) +
             (k[3] * x[s] + k[4] * x[s + 1] + k[5] * x[s + 2]) +
             (k[6] * x[2 * s] + k[7] * x[2 * s + 1] + k[8] * x[2 * s + 2]);
    }
}

static void gram(const psc_cell_grid *grid, size_t count, const double *functions,
                 const double *images, double *products) {
  const size_t size = vector_lanes(grid), first = grid->nx + 4, end = size - first;
  for (size_t i = 0; i < count; i += 4)
    for (size_t j = 0; j < i + 6; j += 2) {
      const lanes *u = (const lanes *)functions + i * size, *v = (const lanes *)images + j * size;
      lanes sum[4][2] = {{ZERO}};
      for (size_t k = first; k < end; k++)
        for (size_t r = 0; r < 4; r++)
          for (size_t c = 0; c < 2; c++) sum[r][c] += u[r * size + k] * v[c * size + k];
      for (size_t r = 0; r < 4; r++)
        for (size_t c = 0; c < 2; c++)
          ((lanes *)products)[(i + r) * (count + 2) + j + c] = sum[r][c];
    }
}
