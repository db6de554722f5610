/* Every kernel of every set that the processor runs, against plain loops, at awkward sizes. It
 * needs no library but C's, so that `make test-aarch64` can build it for another processor. */
#include "either_precision.h"

#include <permscope/kernels/blocks.h>
#include <permscope/multiscale/hierarchy.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The rows of a vector that an entry of a stencil joins. */
static void locate_entry(const psc_block_shape *s, size_t entry, size_t *row, size_t *column) {
  const size_t unknown = entry / (9 * s->block), node = unknown / s->block,
               way = entry / s->block % 9;
  const size_t a = node % (s->nx + 1), b = node / (s->nx + 1);
  *row = ((b + 1) * (s->nx + 3) + a + 1) * s->block + unknown % s->block;
  *column = ((b + way / 3) * (s->nx + 3) + a + way % 3) * s->block + entry % s->block;
}

static size_t entries_of(const psc_block_shape *s) {
  return (s->nx + 1) * (s->ny + 1) * 9 * s->block * s->block;
}

/* For `pack` numbers in a lane. */
static double *plain_product(const trial *t, const psc_block_shape *s, size_t pack,
                             const void *matrix, const void *x) {
  double *y = zeros(t, s->rows * s->width * pack);
  for (size_t entry = 0, row, column; entry < entries_of(s); entry++) {
    locate_entry(s, entry, &row, &column);
    for (size_t k = 0; k < s->width * pack; k++)
      y[row * s->width * pack + k] +=
          get(t, matrix, entry * pack + k % pack) * get(t, x, column * s->width * pack + k);
  }
  return y;
}

static void compare_all(trial *t, size_t count, const void *found, const double *expected) {
  for (size_t i = 0; i < count; i++) compare(t, get(t, found, i), expected[i]);
}

static void check_block_stencils(trial *t, const psc_block_kernels *kernels,
                                 const psc_block_shape *s) {
  const size_t pack = kernels->slots * PSC_LANES, line = s->width * pack;
  const void *matrix = noise(t, entries_of(s) * pack), *x = noise(t, s->rows * line),
             *u = noise(t, s->rows * line);
  void *y = zeros(t, s->rows * line), *sums = copy_of(t, entries_of(s) * pack, matrix);
  kernels->apply(s, matrix, x, y);
  compare_all(t, s->rows * line, y, plain_product(t, s, pack, matrix, x));

  kernels->add_products(s, u, x, sums);
  for (size_t at = 0, row, column; at < entries_of(s) * pack; at++) {
    double sum = get(t, matrix, at);
    locate_entry(s, at / pack, &row, &column);
    for (size_t k = at % pack; k < line; k += pack)
      sum += get(t, u, row * line + k) * get(t, x, column * line + k);
    compare(t, get(t, sums, at), sum);
  }
}

static void check_block_products(trial *t, const psc_block_kernels *kernels,
                                 const psc_block_shape *s) {
  const size_t pack = kernels->slots * PSC_LANES, line = s->width * pack, size = s->rows * line;
  const void *x = noise(t, size), *u = noise(t, size), *weights = noise(t, 2 * s->width * line);
  void *products = noise(t, s->width * line), *y = copy_of(t, size, u), *both = noise(t, size);
  kernels->gram(s, x, u, products);
  kernels->mix(s, 1, &x, weights, true, y);
  kernels->mix(s, 2, (const void *[]){x, u}, weights, false, both);

  for (size_t lane = 0; lane < pack; lane++)
    for (size_t i = 0, own = lane; i < s->width; i++, own += pack) {
      for (size_t other = lane; other <= own; other += pack) {
        double sum = 0;
        for (size_t row = 0; row < size; row += line)
          sum += get(t, x, row + own) * get(t, u, row + other);
        compare(t, get(t, products, i * line + other), sum);
      }

      for (size_t row = 0; row < size; row += line) {
        double of_x = 0, of_u = 0;
        for (size_t k = 0; k < s->width; k++) {
          of_x += get(t, x, row + k * pack + lane) * get(t, weights, k * line + own);
          of_u += get(t, u, row + k * pack + lane) * get(t, weights, (s->width + k) * line + own);
        }
        compare(t, get(t, y, row + own), get(t, u, row + own) + of_x);
        compare(t, get(t, both, row + own), of_x + of_u);
      }
    }
}

static void check_block_sums(trial *t, const psc_block_kernels *kernels, size_t count) {
  const size_t pack = kernels->slots * PSC_LANES;
  const psc_by_slot by[3] = {{{1, 2, 3, 4}}, {{-1, 0.5, 0, 2}}, {{0.25, -3, 1, 7}}};
  const void *const x[3] = {noise(t, count * pack), noise(t, count * pack), noise(t, count * pack)};
  double *lanes = zeros(t, 2 * count * PSC_LANES), *added = lanes + count * PSC_LANES;
  for (size_t i = 0; i < 2 * count * PSC_LANES; i++) lanes[i] = uniform(t);
  double *summed = copy_of(t, count * PSC_LANES, lanes);
  void *combined = zeros(t, count * pack), *shifted = zeros(t, count * pack);
  kernels->combine(count, by, x, combined);
  kernels->shift(count, lanes, by, added, shifted);
  kernels->sum_slots(count, x[0], by, summed);

  for (size_t at = 0; at < count * pack; at++) {
    const size_t slot = at % pack / PSC_LANES, lane = at / pack * PSC_LANES + at % PSC_LANES;
    double sum = 0;
    for (size_t k = 0; k < 3; k++) sum += by[k].of[slot] * get(t, x[k], at);
    compare(t, get(t, combined, at), sum);
    compare(t, get(t, shifted, at), lanes[lane] + by->of[slot] * added[lane]);
    summed[lane] -= by->of[slot] * get(t, x[0], at);
  }
  for (size_t i = 0; i < count * PSC_LANES; i++) compare(t, summed[i], lanes[i]);
}

/* Symmetric, with a dominant diagonal, and unlike in each of `pack` lanes. */
static void *definite_stencil(const trial *t, const psc_block_shape *s, size_t pack) {
  void *matrix = zeros(t, entries_of(s) * pack);
  for (size_t at = 0, row, column; at < entries_of(s) * pack; at++) {
    locate_entry(s, at / pack, &row, &column);
    set(t, matrix, at,
        sin((double)(row * column + at % pack)) + (row == column) * 10.0 * (double)s->block);
  }
  return matrix;
}

/* The fronts solve for the inside of each quadrant, with its creases held at zero. */
static void check_block_solve(trial *t, const psc_block_kernels *kernels, const psc_block_shape *s,
                              bool sparse) {
  const size_t pack = kernels->slots * PSC_LANES, line = s->width * pack;
  const psc_fold fold = psc_fold_of(2 * s->nx, 2 * s->ny, s->block);
  psc_dissection plan;
  must(psc_dissection_new(t->scope, &fold, (bool[PSC_SIDES]){false}, &plan));
  void *matrix = definite_stencil(t, s, pack), *live = zeros(t, s->rows * pack),
       *x = zeros(t, s->rows * line);
  void *factor = zeros(t, plan.factor_size * pack),
       *work = zeros(t, (plan.work_size + s->rows) * line);
  for (const psc_front *front = plan.fronts; front < plan.fronts + plan.front_count; front++)
    for (size_t k = 0; k < front->pivots * line; k++) {
      set(t, live, front->rows[k / line] * pack + k % pack, 1);
      if (!sparse || uniform(t) > 0.98)
        set(t, x, front->rows[k / line] * line + k % line, uniform(t));
    }

  const void *load = copy_of(t, s->rows * line, x);
  compare(t, kernels->factor(plan.fronts, plan.front_count, matrix, live, factor, work), true);
  kernels->forward(plan.fronts, plan.front_count, factor, s->width, sparse, x, work);
  for (size_t at = 0; at < s->rows * line; at++)
    set(t, x, at, get(t, x, at) * get(t, live, at / line * pack));
  kernels->backward(plan.fronts, plan.front_count, factor, s->width, x, work);
  const double *image = plain_product(t, s, pack, matrix, x);
  for (size_t at = 0; at < s->rows * line; at++)
    compare(t, image[at] * get(t, live, at / line * pack), get(t, load, at));
}

/* Each slot has a matrix of its own, and the loads are its products with known vectors. */
static void check_block_tiles(trial *t, const psc_block_kernels *kernels, size_t side,
                              size_t width) {
  const size_t n = 4 * side, pack = kernels->slots * PSC_LANES, line = width * pack;
  const void *known = noise(t, side * line);
  void *x = zeros(t, side * line), *packed = zeros(t, 4 * psc_triangle(side) * pack);
  for (size_t slot = 0; slot < kernels->slots; slot++) {
    double *tiles = zeros(t, 16 * psc_triangle(side));
    for (size_t at = 0; at < n * n; at++) {
      const size_t i = at / n, j = at % n;
      const double entry = sin((double)(i * j + slot)) + (i == j ? (double)n : 0);
      if (j <= i) tiles[psc_tile_entry(i, j)] = entry;
      for (size_t v = 0; v < width; v++) {
        const size_t to = psc_pack_place(kernels, i, width, v, slot);
        set(t, x, to,
            get(t, x, to) + entry * get(t, known, psc_pack_place(kernels, j, width, v, slot)));
      }
    }
    compare(t, psc_kernels_best()->factor_tiles(side, tiles), true);
    kernels->set_slot(4 * psc_triangle(side), tiles, slot, packed);
  }

  kernels->solve_tiles(side, packed, width, x, zeros(t, n * line));
  void *reversed = zeros(t, side * line);
  for (size_t i = 0; i < n; i++) kernels->add_lane(width, x, i, reversed, n - 1 - i);
  for (size_t i = 0; i < n; i++)
    for (size_t v = 0; v < width; v++)
      for (size_t slot = 0; slot < kernels->slots; slot++)
        compare(t, get(t, reversed, psc_pack_place(kernels, n - 1 - i, width, v, slot)),
                get(t, known, psc_pack_place(kernels, i, width, v, slot)));
}

static void check_blocks(trial *t) {
  const psc_block_kernels *kernels = psc_block_kernels_best(t->single, PSC_MOST_SLOTS);
  for (size_t width = 1; width <= 8; width++) {
    psc_block_shape s = {
        .nx = 2 + width % 5, .ny = 7 - width % 3, .block = 1 + width % 4 / 3, .width = width};
    s.rows = (s.nx + 3) * (s.ny + 3) * s.block;
    check_block_stencils(t, kernels, &s);
    check_block_products(t, kernels, &s);
    check_block_sums(t, kernels, width);
    check_block_solve(t, kernels, &s, width % 2);
    check_block_tiles(t, kernels, 1 + width % 5, width);
  }
}

/* The integral of the product of two hats on a cell's side, or of their slopes. */
static double on_line(bool same, double width, bool slopes) {
  return slopes ? (same ? 1 : -1) / width : width * (same ? 2 : 1) / 6;
}

static double stiffness_between(size_t p, size_t q, double hx, double hy) {
  return on_line(p % 2 == q % 2, hx, true) * on_line(p / 2 == q / 2, hy, false) +
         on_line(p % 2 == q % 2, hx, false) * on_line(p / 2 == q / 2, hy, true);
}

static double *widths_of(trial *t, size_t count) {
  double *widths = zeros(t, count);
  for (size_t i = 0; i < count; i++) widths[i] = 1 + uniform(t) / 2;
  return widths;
}

/* Solves (M + A) x = load for an x that is known, where the load is summed cell by cell. */
static void check_quilt_of(trial *t, size_t nx, size_t ny) {
  const psc_quilt_kernels *kernels = psc_quilt_kernels_best(t->single);
  const double *hx = widths_of(t, nx), *hy = widths_of(t, ny),
               *nodes = widths_of(t, (nx + 1) * (ny + 1));
  psc_quilt quilt;
  psc_quilt_factor factor;
  psc_cell_grid grids[PSC_SQUARES];
  must(psc_quilt_new(t->scope, kernels, nx, ny, (bool[PSC_SIDES]){false}, &quilt));
  must(psc_quilt_factor_new(t->scope, &quilt, &factor));
  const psc_squares *s = &quilt.squares;
  must(psc_squares_grids(t->scope, s, nx, hx, ny, hy, grids));

  const size_t size = PSC_SQUARES * s->rows;
  void *kappa = zeros(t, size), *known = zeros(t, size),
       *matrix = zeros(t, PSC_SQUARES * quilt.entries);
  void *load = zeros(t, size), *by_mass = zeros(t, size), *forms = zeros(t, size);
  double *plain_load = zeros(t, size), *plain_mass = zeros(t, size), *plain_forms = zeros(t, size);
  for (size_t k = 0; k < 16 * nx * ny; k++) {
    const size_t i = k / 16 % nx, j = k / 16 / nx, p = k % 4, q = k / 4 % 4;
    const size_t cell = psc_squares_corner(s, i, j, 0), place = psc_squares_corner(s, i, j, p);
    const double own = nodes[(j + p / 2) * (nx + 1) + i + p % 2],
                 other = nodes[(j + q / 2) * (nx + 1) + i + q % 2];
    const double mass =
        on_line(p % 2 == q % 2, hx[i], false) * on_line(p / 2 == q / 2, hy[j], false);
    set(t, kappa, cell, (double)(1 + k / 16 % 7));
    set(t, known, place, own);
    plain_mass[place] += mass * other;
    plain_load[place] +=
        (mass + get(t, kappa, cell) * stiffness_between(p, q, hx[i], hy[j])) * other;
    plain_forms[cell] += own * stiffness_between(p, q, hx[i], hy[j]) * other;
  }

  for (size_t g = 0; g < s->groups; g++) {
    void *entries = psc_squares_part(s, matrix, quilt.entries, g),
         *x = psc_squares_part(s, known, s->rows, g);
    kernels->assemble_cells(&grids[g], psc_squares_part(s, kappa, s->rows, g), 1, 1, entries);
    kernels->apply_stencil(s->sx, s->sy, 1, entries, x, psc_squares_part(s, load, s->rows, g));
    kernels->apply_mass(&grids[g], x, psc_squares_part(s, by_mass, s->rows, g), zeros(t, size));
    kernels->add_cell_forms(&grids[g], 1, x, x, psc_squares_part(s, forms, s->rows, g));
  }
  compare_all(t, size, load, plain_load);
  compare_all(t, size, by_mass, plain_mass);
  compare_all(t, size, forms, plain_forms);

  compare(t, psc_quilt_factorise(&factor, matrix), true);
  psc_quilt_solve(&factor, load);
  for (size_t at = 0; at < size; at++)
    if (get(t, known, at) != 0) compare(t, get(t, load, at), get(t, known, at));
}

static void check_quilts(trial *t) {
  check_quilt_of(t, 12, 13);
  check_quilt_of(t, 43, 22);
}

/* The top's links are homogeneous in kappa, so the gradient of any sum of them gives that sum back;
 * and for a uniform field they are those of its own bilinear cells. */
static void check_hierarchy(trial *t) {
  enum { SIDE = 48, CELLS = SIDE * SIDE };
  double edges[SIDE + 1], widths[SIDE], kappa[CELLS], by_kappa[CELLS];
  for (size_t i = 0; i <= SIDE; i++) edges[i] = (double)i;
  for (size_t i = 0; i < SIDE; i++) widths[i] = 1;
  const psc_axis axis = {.n = SIDE, .edges = edges, .widths = widths};
  const psc_mesh mesh = {.x = axis, .y = axis};
  double *nothing = zeros(t, psc_mesh_nodes(&mesh));
  const psc_quilt_kernels *kernels = psc_quilt_kernels_best(t->single);
  const psc_squares top = psc_squares_of(kernels, SIDE / 4, SIDE / 4);
  psc_hierarchy hierarchy;
  must(psc_hierarchy_new(t->scope, kernels,
                         &(psc_forcing){.mesh = &mesh, .lift = nothing, .load = nothing}, 2,
                         &hierarchy));

  for (size_t varied = 0; varied < 2; varied++) {
    double sum = 0;
    for (size_t c = 0; c < CELLS; c++) kappa[c] = varied ? exp(uniform(t)) : 6;
    psc_hierarchy_set_field(&hierarchy, kappa);
    for (size_t k = 0; k < (size_t)PSC_LINKS * CELLS / 16; k++) {
      const size_t link = k % PSC_LINKS, cell = k / PSC_LINKS;
      const size_t at = link * PSC_SQUARES * top.rows +
                        psc_squares_corner(&top, cell % (SIDE / 4), cell / (SIDE / 4), 0);
      if (!varied) compare(t, get(t, hierarchy.top->values, at), link < 4 ? 1 : 2);
      set(t, hierarchy.top->by, at, uniform(t));
      sum += get(t, hierarchy.top->by, at) * get(t, hierarchy.top->values, at);
    }
    psc_hierarchy_adjoint(&hierarchy, by_kappa);
    for (size_t c = 0; c < CELLS; c++) sum -= by_kappa[c] * kappa[c];
    compare(t, sum, 0);
  }
}

/* The whole folded Cholesky, with its creases, for a solution of ones. */
static void check_fold(trial *t, const psc_block_shape *s) {
  const psc_fold fold = psc_fold_of(2 * s->nx, 2 * s->ny, s->block);
  psc_dissection plan;
  psc_cholesky factor;
  must(psc_dissection_new(t->scope, &fold, (bool[PSC_SIDES]){false}, &plan));
  must(psc_cholesky_new(t->scope, &plan, &factor));
  const double *matrix = definite_stencil(t, s, PSC_LANES);
  double *x = zeros(t, fold.size);
  plan.kernels->apply_stencil(s->nx, s->ny, s->block, matrix, plan.live, x);
  compare_all(t, fold.size, x, plain_product(t, s, PSC_LANES, matrix, plan.live));
  compare(t, psc_cholesky_factor(&factor, matrix), true);
  psc_cholesky_solve(&factor, x);
  compare_all(t, fold.size, x, plan.live);
}

static void check_elements(trial *t, const psc_block_shape *s, size_t count) {
  const psc_kernels *kernels = psc_kernels_best();
  const psc_cell_grid grid = {.nx = s->nx, .ny = s->ny};
  const size_t size = psc_function_lanes(s->nx, s->ny) * PSC_LANES;
  const double *matrix = noise(t, entries_of(s) * PSC_LANES),
               *images = noise(t, (count + 2) * size);
  double *functions = zeros(t, count * size), *products = zeros(t, count * (count + 2) * PSC_LANES);
  kernels->apply_stencil_many(&grid, count, matrix, images, functions);
  kernels->gram(&grid, count, functions, images, products);

  for (size_t i = 0; i < count; i++) {
    compare_all(t, s->rows * PSC_LANES, functions + i * size,
                plain_product(t, s, PSC_LANES, matrix, images + i * size));
    for (size_t k = 0; k < (i + 3) * PSC_LANES; k++) {
      double sum = 0;
      for (size_t at = k % PSC_LANES; at < size; at += PSC_LANES)
        sum += functions[i * size + at] * images[k / PSC_LANES * size + at];
      compare(t, products[i * (count + 2) * PSC_LANES + k], sum);
    }
  }
}

static void check_plain_arrays(trial *t, size_t count) {
  const psc_kernels *kernels = psc_kernels_best();
  const double *x = noise(t, count), *u = noise(t, count), *widths = widths_of(t, count);
  double *powers = zeros(t, count), *steps = zeros(t, count), *sums = copy_of(t, count, widths);
  double *gx = copy_of(t, count, x), *gy = copy_of(t, count, u), total = 0;
  compare(t, kernels->exponential(count, x, 3, 700, powers), true);
  kernels->logistic(count, x, 0.2, 60, steps);
  kernels->recur(count, (double[3]){2, -3, 5}, x, u, sums);
  for (size_t i = 0; i < count; i++) total += widths[i] * hypot(hypot(x[i], u[i]), 0.1);
  compare(t, kernels->gradient_norms(count, widths, 0.1, true, gx, gy), total);

  for (size_t i = 0; i < count; i++) {
    compare(t, powers[i], exp(x[i] + 3));
    compare(t, steps[i], 1 / (1 + exp(60 * (0.2 - x[i]))));
    compare(t, sums[i], 2 * x[i] - 3 * u[i] + 5 * widths[i]);
    compare(t, gy[i], widths[i] * u[i] / hypot(hypot(x[i], u[i]), 0.1));
  }
}

static void check_strips(trial *t, size_t rows, size_t depth) {
  const size_t columns = 2 * (size_t)PSC_STRIP;
  const float *left = noise(t, rows * depth), *table = noise(t, depth * columns);
  float *result = zeros(t, rows * columns);
  psc_kernels_best()->multiply_by_strips(rows, depth, columns, left, table, result);
  for (size_t at = 0; at < rows * columns; at++) {
    double sum = 0;
    for (size_t k = 0; k < depth; k++)
      sum +=
          (double)left[at / columns * depth + k] * table[psc_strip_place(depth, k, at % columns)];
    compare(t, result[at], sum);
  }
}

static void check_lanes(trial *t) {
  for (size_t n = 1; n <= 17 && t->single; n++) check_strips(t, n, 1 + 3 * n);
  for (size_t n = 1; n <= 6 && !t->single; n++) {
    psc_block_shape s = {
        .nx = n, .ny = 2 + n % 3, .block = 1, .rows = (n + 3) * (5 + n % 3), .width = 1};
    check_elements(t, &s, 4 * (1 + n % 4));
    check_plain_arrays(t, n * n + 2);
    s.block = 1 + n % 3;
    s.rows *= s.block;
    check_fold(t, &s);
  }
}

int main(void) {
  static const char *const SETS[] = {
      [PSC_PORTABLE] = "portable", [PSC_AVX2] = "avx2", [PSC_AVX512] = "avx512"};
  static const struct {
    const char *name;
    void (*check)(trial *);
  } CHECKS[] = {{"lanes", check_lanes},
                {"blocks", check_blocks},
                {"quilts", check_quilts},
                {"hierarchies", check_hierarchy}};

  int failed = 0;
  for (size_t set = 0, number = 1; set < PSC_COUNT(SETS); set++) {
    setenv("PERMSCOPE_KERNELS", SETS[set], 1);
    for (size_t k = 0; k < 2 * PSC_COUNT(CHECKS) && psc_instructions_best() == set; k++) {
      trial t = {.scope = psc_scope_new(NULL, NULL), .single = k % 2, .seed = k};
      CHECKS[k / 2].check(&t);
      const bool sound = t.compared > 0 && t.worst < 1;
      printf("%s %zu - %s %s in %s precision: %zu values, within %.2g of the tolerance\n",
             sound ? "ok" : "not ok", number++, SETS[set], CHECKS[k / 2].name,
             t.single ? "single" : "double", t.compared, t.worst);
      failed |= !sound;
      psc_scope_free(t.scope);
    }
  }
  return failed;
}
