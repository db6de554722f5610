/* Many functions on four coarse elements at once. */
#include "lanes.h"

/* Where a register holds the lanes of two nodes, neighbours go through it together. Tiles of
 * products are as wide as the registers allow. */
#ifdef __AVX512F__
enum { ABREAST = 2, TILE = 4, WIDEST_TILE = 6 };
#else
enum { ABREAST = 1, TILE = 2, WIDEST_TILE = 2 };
#endif
typedef double abreast
    __attribute__((vector_size(ABREAST * sizeof(lanes)), aligned(sizeof(lanes)), may_alias));

typedef union {
  abreast together;
  lanes nodes[ABREAST];
} neighbours;

static inline size_t vector_lanes(const psc_cell_grid *grid) {
  return psc_function_lanes(grid->nx, grid->ny);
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

static inline abreast three_products(const neighbours *entries, const lanes *x) {
  return entries[0].together * *(const abreast *)x +
         entries[1].together * *(const abreast *)(x + 1) +
         entries[2].together * *(const abreast *)(x + 2);
}

/* The nodes' stencils stay in registers while the functions pass by. */
static void apply_stencil_many(const psc_cell_grid *grid, size_t count, const double *matrix,
                               const double *input, double *output) {
  const size_t nx = grid->nx, ny = grid->ny, s = nx + 3, size = vector_lanes(grid);
  for (size_t b = 0; b <= ny; b++)
    for (size_t next = 0; next <= nx; next += ABREAST) {
      const size_t a = psc_min(next, nx + 1 - ABREAST); /* the last node may be done twice */
      const lanes *row = (const lanes *)matrix + 9 * (b * (nx + 1) + a);
      neighbours k[9];
      for (size_t e = 0; e < 9; e++)
        for (size_t n = 0; n < ABREAST; n++) k[e].nodes[n] = row[9 * n + e];

      const lanes *x = (const lanes *)input + b * s + a;
      lanes *y = (lanes *)output + (b + 1) * s + a + 1;
      for (size_t f = 0; f < count; f++, x += size, y += size)
        *(abreast *)y =
            three_products(k, x) + three_products(k + 3, x + s) + three_products(k + 6, x + 2 * s);
    }
}

/* Four functions against `columns` images. It may run a node into the ghost ring at either end,
 * where the functions are zero. */
UNROLLED void gram_tile(const psc_cell_grid *grid, size_t columns, const lanes *u, const lanes *v,
                        size_t step, lanes *products) {
  const size_t size = vector_lanes(grid), ghosts = grid->nx + 4;
  const size_t end = (grid->nx + 3) * (grid->ny + 3) - ghosts;
  abreast sum[4][WIDEST_TILE] = {{{0}}};
  for (size_t k = ghosts - ghosts % ABREAST; k < end; k += ABREAST)
    for (size_t c = 0; c < columns; c++)
      for (size_t r = 0; r < 4; r++)
        sum[r][c] += *(const abreast *)(u + r * size + k) * *(const abreast *)(v + c * size + k);

#pragma GCC unroll 6
  for (size_t c = 0; c < columns; c++)
#pragma GCC unroll 4
    for (size_t r = 0; r < 4; r++) {
      const neighbours split = {sum[r][c]};
      lanes total = split.nodes[0];
      for (size_t n = 1; n < ABREAST; n++) total += split.nodes[n];
      products[r * step + c] = total;
    }
}

static void gram(const psc_cell_grid *grid, size_t count, const double *functions,
                 const double *images, double *products) {
  const size_t size = vector_lanes(grid), step = count + 2;
  for (size_t i = 0; i < count; i += 4) {
    const lanes *u = (const lanes *)functions + i * size, *v = (const lanes *)images;
    lanes *row = (lanes *)products + i * step;
    size_t j = 0;
    for (; j + WIDEST_TILE < i + 6; j += TILE)
      gram_tile(grid, TILE, u, v + j * size, step, row + j);
    gram_tile(grid, WIDEST_TILE, u, v + j * size, step, row + j);
  }
}
