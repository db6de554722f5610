/* Each kernel's useful operations a second, as a share of what the processor's multipliers can do.
 */
#include "../support/fixtures.h"
#include "../support/race.h"

#include <permscope/kernels/blocks.h>
#include <permscope/multiscale/hierarchy.h>

#include <stdlib.h>
#include <string.h>

/* The sizes of case 1, and of nine wells. */
enum {
  CELLS = 80,
  ELEMENT = 10,
  FUNCTIONS = 12,
  MEMBERS = 49,
  PAIRS = 240,
  PATCH = 400,
  PADDED = 74,
  WELLS = 9
};
enum { CHAINS = 12, ROUNDS = 10000, ROOM = 1 << 22 };

#define MULTIPLY_ADD(bytes)                                                                        \
  typedef double wide __attribute__((vector_size(bytes)));                                         \
  wide sums[CHAINS], factor = (wide){0} + *seed;                                                   \
  for (size_t c = 0; c < CHAINS; c++) sums[c] = factor * (double)c;                                \
  for (size_t r = 0; r < ROUNDS; r++)                                                              \
    for (size_t c = 0; c < CHAINS; c++) sums[c] = sums[c] * factor + factor;                       \
  for (size_t c = 0; c < CHAINS; c++) memcpy(out + c * (bytes) / sizeof *out, &sums[c], bytes);    \
  return 2.0 * ROUNDS * CHAINS * (bytes) / sizeof(double)

#ifdef __x86_64__
__attribute__((target("avx512f"))) static double spin_avx512(const double *seed, double *out) {
  MULTIPLY_ADD(64);
}

__attribute__((target("avx2,fma"))) static double spin_avx2(const double *seed, double *out) {
  MULTIPLY_ADD(32);
}
#endif

static double spin_portable(const double *seed, double *out) {
  MULTIPLY_ADD(16);
}

typedef struct {
  bool single;
  void *in, *out, *load, *work; /* the first holds halves */
  psc_quilt quilt;
  psc_quilt_factor factor;
  void *matrix;
  psc_hierarchy hierarchy;
  double *kappa;
  const psc_block_kernels *blocks;
  psc_block_shape shape;
  psc_dissection plan;
  void *block_matrix, *live, *panels;
  double flops[MOST_RIVALS];
} bench;

/* Each of these returns its operations. */
static double spin(bench *b) {
  const double half = 0.5, lanes = b->single ? 2 : 1;
#ifdef __x86_64__
  if (psc_instructions_best() == PSC_AVX512) return lanes * spin_avx512(&half, b->out);
  if (psc_instructions_best() == PSC_AVX2) return lanes * spin_avx2(&half, b->out);
#endif
  return lanes * spin_portable(&half, b->out);
}

static double factor_quilt(bench *b) {
  if (!psc_quilt_factorise(&b->factor, b->matrix)) abort();
  return b->quilt.factor_flops;
}

static double solve_quilt(bench *b) {
  psc_quilt_solve(&b->factor, b->load);
  return b->quilt.solve_flops;
}

static double halve(bench *b) {
  psc_hierarchy_set_field(&b->hierarchy, b->kappa);
  return b->hierarchy.flops;
}

static double elements(bench *b) {
  if (b->single) {
    psc_kernels_best()->multiply_by_strips(MEMBERS, PATCH, PAIRS, b->in, b->in, b->out);
    return 2.0 * MEMBERS * PATCH * PAIRS;
  }
  psc_kernels_best()->gram(&(psc_cell_grid){.nx = ELEMENT, .ny = ELEMENT}, FUNCTIONS, b->in,
                           (double *)b->in + ROOM / 2, b->out);
  return 2.0 * PSC_LANES * (ELEMENT + 1) * (ELEMENT + 1) *
         (double)(psc_triangle(FUNCTIONS) + 2 * (size_t)FUNCTIONS);
}

static double block_values(const bench *b) {
  return (double)(b->blocks->slots * WELLS * (PADDED + 1) * (PADDED + 1));
}

static double factor_block(bench *b) {
  const double creases = (double)b->plan.crease_size;
  if (!b->blocks->factor(b->plan.fronts, b->plan.front_count, b->block_matrix, b->live, b->panels,
                         b->work))
    abort();
  return (double)b->blocks->slots * (b->plan.factor_flops - creases * creases * creases / 3);
}

static double solve_block(bench *b) {
  const double creases = (double)b->plan.crease_size;
  b->blocks->forward(b->plan.fronts, b->plan.front_count, b->panels, WELLS, false, b->load,
                     b->work);
  b->blocks->backward(b->plan.fronts, b->plan.front_count, b->panels, WELLS, b->load, b->work);
  return (double)(b->blocks->slots * WELLS) * (b->plan.solve_flops - 2 * creases * creases);
}

static double apply_block(bench *b) {
  b->blocks->apply(&b->shape, b->block_matrix, b->in, b->out);
  return 17 * block_values(b);
}

static double gram_block(bench *b) {
  b->blocks->gram(&b->shape, b->in, b->load, b->out);
  return (WELLS + 1) * block_values(b);
}

static double mix_block(bench *b) {
  b->blocks->mix(&b->shape, 2, (const void *[]){b->in, b->work}, b->load, false, b->out);
  return 4 * WELLS * block_values(b);
}

static const struct {
  const char *name;
  double (*run)(bench *);
} KERNELS[] = {{"multiply-adds alone", spin},
               {"quilt: factorisation", factor_quilt},
               {"quilt: solve", solve_quilt},
               {"hierarchy: one halving", halve},
               {"vs: Gram, and local functions", elements},
               {"nine wells: factorisation", factor_block},
               {"nine wells: solve", solve_block},
               {"nine wells: stencil", apply_block},
               {"nine wells: Gram", gram_block},
               {"nine wells: mixing", mix_block}};

static void run(void *state, size_t rival) {
  bench *b = state;
  b->flops[rival] = KERNELS[rival].run(b);
}

/* No kernel's time depends on its numbers, so matrices are diagonal and loads zero. */
static void *filled(psc_scope *scope, bool single, size_t count, size_t width, size_t period,
                    double value) {
  void *array = doubles(scope, count);
  for (size_t at = 0; at < count; at++)
    psc_real_set(psc_quilt_kernels_best(single), array, at,
                 at / width % period == period / 2 ? value : 0);
  return array;
}

static void prepare(psc_scope *scope, bench *b) {
  const psc_quilt_kernels *kernels = psc_quilt_kernels_best(b->single);
  const psc_forcing *forcing = &make_experiment(scope, make_case_one(scope, CELLS, 0))->forcing;
  b->in = filled(scope, b->single, ROOM, 1, 1, 0.5);
  b->out = doubles(scope, ROOM);
  b->load = doubles(scope, ROOM);
  b->work = doubles(scope, ROOM);
  MUST(scope, psc_quilt_new(scope, kernels, CELLS, CELLS, forcing->fixed, &b->quilt));
  MUST(scope, psc_quilt_factor_new(scope, &b->quilt, &b->factor));
  b->matrix = filled(scope, b->single, PSC_SQUARES * b->quilt.entries, kernels->width, 9, 1);
  MUST(scope, psc_hierarchy_new(scope, kernels, forcing, 1, &b->hierarchy));
  b->kappa = filled(scope, false, (size_t)CELLS * CELLS, 1, 1, 1);

  const psc_fold fold = psc_fold_of(PADDED, PADDED, 1);
  b->blocks = psc_block_kernels_best(b->single, PSC_MOST_SLOTS);
  b->shape = (psc_block_shape){fold.qx, fold.qy, 1, fold.size / PSC_LANES, WELLS};
  MUST(scope, psc_dissection_new(scope, &fold, forcing->fixed, &b->plan));
  b->block_matrix = filled(scope, b->single, b->blocks->slots * fold.matrix_size,
                           b->blocks->slots * PSC_LANES, 9, 1);
  b->live = filled(scope, b->single, b->blocks->slots * fold.size, 1, 1, 1);
  b->panels = doubles(scope, b->blocks->slots * PSC_LANES * b->plan.factor_size);
}

int main(void) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  double rates[2][PSC_COUNT(KERNELS)];
  MUST(scope, psc_blas_start(scope));
  for (size_t single = 0; single < 2; single++) {
    bench b = {.single = single};
    prepare(scope, &b);
    time_rivals(run, &b, PSC_COUNT(KERNELS), rates[single]);
    for (size_t k = 0; k < PSC_COUNT(KERNELS); k++)
      rates[single][k] = b.flops[k] / rates[single][k] / 1e9;
  }

  printf("\nGflop/s with the %s kernels%s\n%-30s %14s %14s\n", psc_kernels_best()->name,
         psc_instructions_best() == PSC_AVX512 ? "" : " (no AVX-512)", "", "double", "single");
  for (size_t k = 0; k < PSC_COUNT(KERNELS); k++)
    printf("%-30s %7.1f %4.0f %% %7.1f %4.0f %%\n", KERNELS[k].name, rates[0][k],
           100 * rates[0][k] / rates[0][0], rates[1][k], 100 * rates[1][k] / rates[1][0]);
  psc_scope_free(scope);
  return 0;
}
