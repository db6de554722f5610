/* Each piece that is written by hand, beside the library call that it replaces. */
#include "../support/baseline.h"
#include "../support/race.h"

#include <cblas.h>
#include <gsl/gsl_sort.h>
#include <lapacke.h>
#include <math.h>

/* The sizes of case 1. */
enum {
  CELLS = 6400,
  SOLVES = 15,
  DRAWS = 2400,
  COARSE = 243,
  BAND = 32,
  CREASES = 160,
  FUNCTIONS = 12,
  NODES = 121,
  MEMBERS = 49,
  PAIRS = 240,
  PATCH = 400,
  ROOM = CREASES * CREASES
};

typedef struct {
  const psc_kernels *kernels;
  double *input, *output, *spare, *matrix;
  float *floats;
  psc_sort_item *items;
  psc_dissection plan;
  psc_cholesky factor;
  psc_space space;
  baseline *plain;
  size_t turn;
} bench;

static void exponentials(void *state, size_t library) {
  const bench *b = state;
  if (!library) b->kernels->exponential(CELLS, b->input, 0, 700, b->output);
  for (size_t c = 0; library && c < CELLS; c++) b->output[c] = exp(b->input[c]);
}

static void sorts(void *state, size_t library) {
  bench *b = state;
  /* Fresh values each time, or the processor learns the comparisons by heart. */
  const double *draws = b->input + b->turn++ * 997 % (ROOM - DRAWS);
  if (library)
    gsl_sort_index((size_t *)b->items, draws, 1, DRAWS);
  else
    psc_sort(DRAWS, draws, b->items);
}

static void factor_and_solve(bench *b, size_t solves) {
  psc_cholesky_factor(&b->factor, b->space.matrix);
  for (size_t s = 0; s < solves; s++) {
    psc_copy(b->space.fold.size, b->space.load, b->output);
    psc_cholesky_solve(&b->factor, b->output);
  }
}

static void fine_systems(void *state, size_t library) {
  bench *b = state;
  if (library)
    baseline_refactor_and_solve(b->plain);
  else
    factor_and_solve(b, 1);
}

/* Dense factorisations take the same time on any positive definite matrix. */
static void coarse_systems(void *state, size_t library) {
  bench *b = state;
  if (!library) {
    factor_and_solve(b, SOLVES);
    return;
  }
  for (size_t k = 0; k < (size_t)COARSE * (BAND + 1); k++) b->matrix[k] = k % (BAND + 1) ? 1 : 100;
  LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', COARSE, BAND, b->matrix, BAND + 1);
  for (size_t s = 0; s < SOLVES; s++) {
    psc_copy(COARSE, b->input, b->output);
    LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', COARSE, BAND, 1, b->matrix, BAND + 1, b->output,
                        COARSE);
  }
}

static void creases(void *state, size_t library) {
  const bench *b = state;
  for (size_t k = 0; k < (library ? (size_t)CREASES * CREASES : 16 * psc_triangle(CREASES / 4));
       k++)
    b->matrix[k] = 1;
  for (size_t i = 0; i < CREASES; i++)
    b->matrix[library ? i * (CREASES + 1) : psc_tile_entry(i, i)] = 500;
  if (library)
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', CREASES, b->matrix, CREASES);
  else
    b->kernels->factor_tiles(CREASES / 4, b->matrix);
  for (size_t s = 0; s < SOLVES; s++) {
    psc_copy(CREASES, b->input, b->output);
    if (library)
      LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', CREASES, 1, b->matrix, CREASES, b->output,
                          CREASES);
    else
      b->kernels->solve_tiles(CREASES / 4, b->matrix, b->output);
  }
}

static void grams(void *state, size_t library) {
  const bench *b = state;
  if (!library)
    b->kernels->gram(&(psc_cell_grid){.nx = 10, .ny = 10}, FUNCTIONS, b->input, b->spare,
                     b->output);
  for (size_t lane = 0; library && lane < PSC_LANES; lane++)
    psc_gemm(PSC_NT, FUNCTIONS, FUNCTIONS + 2, NODES, 1, b->input + lane * FUNCTIONS * NODES,
             b->spare + lane * (FUNCTIONS + 2) * NODES, 0, b->output);
}

static void local_functions(void *state, size_t library) {
  const bench *b = state;
  const float *left = b->floats, *table = left + (size_t)MEMBERS * PATCH;
  float *result = (float *)b->output;
  if (library)
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, MEMBERS, PAIRS, PATCH, 1, left, PATCH,
                table, PAIRS, 0, result, PAIRS);
  else
    b->kernels->multiply_by_strips(MEMBERS, PATCH, PAIRS, left, table, result);
}

static void compare(const char *ours, const char *theirs, void (*run)(void *, size_t), bench *b) {
  double seconds[2];
  time_rivals(run, b, 2, seconds);
  printf("%-34s %8.1f us, %5.1f times faster than %s\n", ours, 1e6 * seconds[0],
         seconds[1] / seconds[0], theirs);
}

static void prepare_system(psc_scope *scope, bench *b, const double *kappa) {
  b->space.ops->set_field(&b->space, kappa);
  b->space.ops->assemble(&b->space, 1, 0.005);
  MUST(scope, psc_dissection_new(scope, &b->space.fold, b->space.fixed, &b->plan));
  MUST(scope, psc_cholesky_new(scope, &b->plan, &b->factor));
}

int main(void) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  MUST(scope, psc_blas_start(scope));
  const psc_problem *problem = make_case_one(scope, 80, 8);
  const psc_forcing *forcing = &make_experiment(scope, problem)->forcing;
  bench b = {.kernels = psc_kernels_best(),
             .input = random_doubles(scope, ROOM, 0.3, 1),
             .spare = random_doubles(scope, ROOM, 1, 2),
             .output = doubles(scope, ROOM),
             .matrix = doubles(scope, ROOM),
             .floats = psc_alloc(scope, (size_t)(MEMBERS + PAIRS) * PATCH, sizeof(float)),
             .items = psc_alloc(scope, 2 * (size_t)DRAWS, sizeof *b.items),
             .plain = baseline_new(scope, problem)};
  double *kappa = doubles(scope, CELLS);
  for (size_t k = 0; k < ROOM; k++) b.input[k] = (float)b.input[k];
  for (size_t c = 0; c < CELLS; c++) kappa[c] = exp(b.input[c]);
  printf("\n");
  baseline_predict(b.plain, b.input, b.output);
  MUST(scope, psc_fine_space_new(scope, forcing, &b.space));
  prepare_system(scope, &b, kappa);
  compare("fine factorisation and one solve", "CHOLMOD", fine_systems, &b);
  MUST(scope, psc_coarse_space_new(
                  scope, forcing, &psc_locals_frozen,
                  make_basis(scope, make_prior(scope, problem->mesh, 1, 1, 0), 3, 0), &b.space));
  prepare_system(scope, &b, kappa);
  compare("coarse factorisation and 15 solves", "LAPACK's band Cholesky", coarse_systems, &b);
  compare("the creases, likewise", "LAPACK's dense Cholesky", creases, &b);
  compare("four elements' Gram matrices", "dgemm", grams, &b);
  compare("the forms of 49 neighbourhoods", "sgemm", local_functions, &b);
  compare("6,400 exponentials", "the C library", exponentials, &b);
  compare("ranking 2,400 draws", "GSL's sort", sorts, &b);
  psc_scope_free(scope);
  return 0;
}
