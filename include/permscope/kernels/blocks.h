/* The inner loops for many right-hand sides at once.
 *
 * They work on "packs": the four lanes of psc_fold for each of `slots` separate matrices of one
 * pattern, in double or in single precision. A pack fills a vector register. A block holds `width`
 * vectors, [row][vector], and a matrix or a factor has a pack where kernels.h has lanes. */
#ifndef PERMSCOPE_KERNELS_BLOCKS_H
#define PERMSCOPE_KERNELS_BLOCKS_H

#include <permscope/kernels.h>

enum { PSC_MOST_SLOTS = 4 };

/* The lattice of a quadrant, with `block` unknowns a node and so `rows` rows in all. */
typedef struct {
  size_t nx, ny, block, rows, width;
} psc_block_shape;

/* One number for each slot. */
typedef struct {
  double of[PSC_MOST_SLOTS];
} psc_by_slot;

typedef struct {
  const char *name;
  size_t slots;
  bool single;

  /* As psc_kernels' factor_fronts. */
  bool (*factor)(const psc_front *fronts, size_t count, const void *matrix, const void *live,
                 void *factor, void *work);
  /* With `sparse`, fronts whose rows hold only zeros are passed over. */
  void (*forward)(const psc_front *fronts, size_t count, const void *factor, size_t width,
                  bool sparse, void *x, void *work);
  void (*backward)(const psc_front *fronts, size_t count, const void *factor, size_t width, void *x,
                   void *work);
  /* As psc_kernels' solve_tiles, for a block of `side` rows. `work` holds 4 `side` such rows. */
  void (*solve_tiles)(size_t side, const void *tiles, size_t width, void *x, void *work);
  /* Adds one unknown of a block to one of another, in every vector and slot. `source` and `target`
   * are offsets in plain lanes. */
  void (*add_lane)(size_t width, const void *from, size_t source, void *to, size_t target);
  /* Puts plain lanes into one slot. */
  void (*set_slot)(size_t count, const double *from, size_t slot, void *to);
  /* y = matrix x for a stencil, and its adjoint: sums += the products of y's and x's entries. */
  void (*apply)(const psc_block_shape *shape, const void *matrix, const void *x, void *y);
  void (*add_products)(const psc_block_shape *shape, const void *y, const void *x, void *sums);
  /* products[i][j] = the product of vectors i of a and j of b, at least for j <= i. */
  void (*gram)(const psc_block_shape *shape, const void *a, const void *b, void *products);
  /* y = the sum of x[k] weights[k], for `count` matrices of [width][width]; with `add`, plus y. */
  void (*mix)(const psc_block_shape *shape, size_t count, const void *const x[],
              const void *weights, bool add, void *y);
  /* y = weights[0] x[0] + weights[1] x[1] + weights[2] x[2]; y may be any of them. */
  void (*combine)(size_t count, const psc_by_slot weights[3], const void *const x[3], void *y);
  /* Fills each slot with base + weight added, from plain lanes; and adds the slots, weighted, to
   * plain lanes. */
  void (*shift)(size_t count, const double *base, const psc_by_slot *weights, const double *added,
                void *to);
  void (*sum_slots)(size_t count, const void *from, const psc_by_slot *weights, double *to);
} psc_block_kernels;

/* The widest set that this processor runs in that precision, with no more than `most_slots`. */
const psc_block_kernels *psc_block_kernels_best(bool single, size_t most_slots);

static inline size_t psc_pack_bytes(const psc_block_kernels *kernels) {
  return kernels->slots * PSC_LANES * (kernels->single ? sizeof(float) : sizeof(double));
}

/* The place of a number among packs, where `lanes` is its offset in plain lanes. */
static inline size_t psc_pack_place(const psc_block_kernels *kernels, size_t lanes, size_t width,
                                    size_t vector, size_t slot) {
  return ((lanes / PSC_LANES * width + vector) * kernels->slots + slot) * PSC_LANES +
         lanes % PSC_LANES;
}

static inline double psc_pack_get(const psc_block_kernels *kernels, const void *packs,
                                  size_t place) {
  return kernels->single ? ((const float *)packs)[place] : ((const double *)packs)[place];
}

static inline void psc_pack_set(const psc_block_kernels *kernels, void *packs, size_t place,
                                double value) {
  if (kernels->single)
    ((float *)packs)[place] = (float)value;
  else
    ((double *)packs)[place] = value;
}

#endif
