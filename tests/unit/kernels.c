/* The hand-written kernels against LAPACK and the C library, at awkward sizes. The suite runs once
 * with the processor's best kernels and once with the portable ones. */
#include "unit.h"

#include <lapacke.h>

typedef struct {
  psc_fold fold;
  size_t n;
  double *folded, *dense;
} lattice;

static size_t unknown_of(const psc_fold *fold, size_t i, size_t j, size_t k) {
  const size_t corner = k / fold->block;
  return ((j + corner / 2) * (fold->nx + 1) + i + corner % 2) * fold->block + k % fold->block;
}

/* Random positive definite element matrices, added up in both forms. */
static lattice random_lattice(psc_scope *scope, size_t nx, size_t ny, size_t block) {
  lattice l = {.fold = psc_fold_of(nx, ny, block), .n = (nx + 1) * (ny + 1) * block};
  const size_t m = 4 * block;
  l.folded = doubles(scope, l.fold.matrix_size);
  l.dense = doubles(scope, l.n * l.n);
  for (size_t cell = 0; cell < nx * ny; cell++) {
    const size_t i = cell % nx, j = cell / nx;
    const double *root = random_doubles(scope, m * m, 1, cell);
    for (size_t p = 0; p < m; p++)
      for (size_t q = 0; q < m; q++) {
        const double value = psc_dot(m, root + p * m, root + q * m) + (p == q);
        l.folded[psc_fold_entry(&l.fold, i, j, p / block, p % block, q / block) +
                 q % block * PSC_LANES] += value;
        l.dense[unknown_of(&l.fold, i, j, p) * l.n + unknown_of(&l.fold, i, j, q)] += value;
      }
  }
  return l;
}

static void fix_sides(lattice *l, const bool fixed[PSC_SIDES], double *load) {
  const psc_fold *fold = &l->fold;
  for (size_t u = 0; u < l->n; u++) {
    const size_t i = u / fold->block % (fold->nx + 1), j = u / fold->block / (fold->nx + 1);
    if (!(fixed[0] && i == 0) && !(fixed[1] && i == fold->nx) && !(fixed[2] && j == 0) &&
        !(fixed[3] && j == fold->ny))
      continue;
    for (size_t v = 0; v < l->n; v++) l->dense[u * l->n + v] = l->dense[v * l->n + u] = u == v;
    load[u] = 0;
  }
}

static void check_solve(psc_scope *parent, size_t nx, size_t ny, size_t block, unsigned sides) {
  psc_scope *scope = psc_scope_child(parent);
  lattice l = random_lattice(scope, nx, ny, block);
  const bool fixed[PSC_SIDES] = {sides & 1, sides & 2, sides & 4, sides & 8};
  const size_t shares = nx * ny * 4 * block;
  double *x = doubles(scope, l.fold.size), *expected = doubles(scope, l.n);
  const double *load = random_doubles(scope, shares, 1, 1);
  size_t(*places)[2] = psc_alloc(scope, shares, sizeof *places);
  for (size_t s = 0; s < shares; s++) {
    const size_t cell = s / (4 * block), k = s % (4 * block);
    places[s][0] =
        psc_fold_corner(&l.fold, cell % nx, cell / nx, k / block) + k % block * PSC_LANES;
    places[s][1] = unknown_of(&l.fold, cell % nx, cell / nx, k);
    x[places[s][0]] += load[s];
    expected[places[s][1]] += load[s];
  }
  fix_sides(&l, fixed, expected);
  assert_int_equal(
      LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', (int)l.n, 1, l.dense, (int)l.n, expected, (int)l.n), 0);
  psc_dissection plan;
  psc_cholesky factor;
  MUST(scope, psc_dissection_new(scope, &l.fold, fixed, &plan));
  MUST(scope, psc_cholesky_new(scope, &plan, &factor));
  assert_true(psc_cholesky_factor(&factor, l.folded));
  psc_cholesky_solve(&factor, x);
  for (size_t s = 0; s < shares; s++) assert_near(x[places[s][0]], expected[places[s][1]], 1e-11);
  psc_scope_free(scope);
}

static void dissection_matches_lapack_on_every_small_lattice(void **state) {
  for (size_t nx = 1; nx <= 7; nx++)
    for (size_t ny = 1; ny <= 6; ny++)
      for (unsigned sides = 0; sides < 16; sides++)
        check_solve(*state, nx, ny, 1 + sides % 3, sides);
}

static void dissection_matches_lapack_on_deep_and_thin_lattices(void **state) {
  check_solve(*state, 23, 18, 1, 5);
  check_solve(*state, 2, 61, 2, 10);
  check_solve(*state, 97, 1, 1, 1);
  check_solve(*state, 9, 10, 5, 0);
}

static void an_indefinite_matrix_is_refused_wherever_the_fault_lies(void **state) {
  const bool fixed[PSC_SIDES] = {false};
  for (size_t cell = 0; cell < 30; cell++) {
    lattice l = random_lattice(*state, 6, 5, 1);
    psc_dissection plan;
    psc_cholesky factor;
    MUST(*state, psc_dissection_new(*state, &l.fold, fixed, &plan));
    MUST(*state, psc_cholesky_new(*state, &plan, &factor));
    l.folded[psc_fold_entry(&l.fold, cell % 6, cell / 6, 0, 0, 0)] = cell % 2 ? -1e3 : NAN;
    assert_false(psc_cholesky_factor(&factor, l.folded));
  }
}

static void the_exponential_matches_the_c_library(void **state) {
  for (size_t count = 1; count < 70; count++) {
    double *x = random_doubles(*state, count, (double)count, count), *y = doubles(*state, count);
    assert_true(psc_kernels_best()->exponential(count, x, 0.5, 700, y));
    for (size_t i = 0; i < count; i++) assert_near(y[i] / exp(x[i] + 0.5), 1, 5e-16);
    x[count / 2] = count % 2 ? NAN : -701;
    assert_false(psc_kernels_best()->exponential(count, x, 0.5, 700, y));
  }
}

UNIT_MAIN(UNIT(dissection_matches_lapack_on_every_small_lattice),
          UNIT(dissection_matches_lapack_on_deep_and_thin_lattices),
          UNIT(an_indefinite_matrix_is_refused_wherever_the_fault_lies),
          UNIT(the_exponential_matches_the_c_library))
